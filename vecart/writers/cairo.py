"""PDF, EPS and PNG, drawn from the SVG by cairosvg."""

from PIL import Image

from vecart.drawing import Drawing
from vecart.errors import OutputError
from vecart.writers import check_page
from vecart.writers.svg import svg_in

try:
    import cairosvg
except OSError as error:
    raise OutputError(
        "PDF, EPS and PNG need the cairo library, which was not found. Install it "
        "(apt install libcairo2, brew install cairo, or GTK on Windows), or write SVG."
    ) from error


def write_pdf(drawing: Drawing) -> bytes:
    check_page("pdf", drawing.width, drawing.height, {})
    return bytes(cairosvg.svg2pdf(svg_in(drawing, "mm")))


def write_eps(drawing: Drawing) -> bytes:
    return bytes(cairosvg.svg2eps(svg_in(drawing, "mm")))


def rendered(drawing: Drawing, width: int, height: int) -> Image.Image:
    # Stretched by under a pixel, so that rounding leaves no pale line along one side.
    svg = svg_in(drawing, "mm").replace(b"<svg ", b'<svg preserveAspectRatio="none" ', 1)
    tree = cairosvg.parser.Tree(bytestring=svg)
    surface = cairosvg.surface.PNGSurface(
        tree, None, 96, output_width=width, output_height=height,
        background_color=None if drawing._transparent else "white",
    ).cairo  # fmt: skip
    surface.flush()
    image = Image.frombuffer("RGBA", (width, height), surface.get_data(), "raw", "BGRa", 0, 1)
    return image if drawing._transparent else image.convert("RGB")
