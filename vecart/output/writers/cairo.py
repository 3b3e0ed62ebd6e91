"""Plain PDF, and PNG, drawn from the SVG by cairosvg."""

import io
from typing import Any

import cairosvg
from PIL import Image

from vecart.model.document import Document
from vecart.output.writers.svg import svg_in

# Pixels an inch, as CSS defines them. It changes nothing here, since sizes are in millimeters.
_CSS_DPI = 96


def convert_to_pdf(document: Document) -> bytes:
    file = io.BytesIO()
    surface = cairosvg.surface.PDFSurface(
        cairosvg.parser.Tree(bytestring=svg_in(document, "mm")), file, _CSS_DPI
    )
    # With no date, the same drawing gives the same bytes.
    surface.cairo.set_metadata(cairosvg.surface.cairo.PDF_METADATA_CREATE_DATE, "")
    surface.finish()
    return file.getvalue()


class _InkSurface(cairosvg.surface.PNGSurface):  # type: ignore[misc]
    """cairosvg ignores mix-blend-mode, though cairo has it."""

    def draw(self, node: Any) -> None:
        if node.tag != "g" or node.get("mix-blend-mode") != "multiply":
            super().draw(node)
            return
        self.context.push_group()
        super().draw(node)
        self.context.pop_group_to_source()
        with self.context:
            self.context.set_operator(cairosvg.surface.cairo.OPERATOR_MULTIPLY)
            self.context.paint()


def render_pixels(document: Document, width: int, height: int) -> Image.Image:
    surface = _draw(document, width, height)
    mode, layout = ("RGBA", "BGRa") if document.transparent else ("RGB", "BGRX")
    return Image.frombuffer(mode, (width, height), surface.get_data(), "raw", layout, 0, 1)


def render_png(document: Document, width: int, height: int) -> bytes:
    """Slower than Pillow, but with no second copy of the pixels."""
    return bytes(_draw(document, width, height).write_to_png())


def _draw(document: Document, width: int, height: int) -> Any:
    # Stretched by under a pixel, so that rounding leaves no pale line along one side.
    svg = svg_in(document, "mm").replace(b"<svg ", b'<svg preserveAspectRatio="none" ', 1)
    tree = cairosvg.parser.Tree(bytestring=svg)
    background = None if document.transparent else "white"
    surface = _InkSurface(
        tree, None, _CSS_DPI, output_width=width, output_height=height, background_color=background
    ).cairo
    surface.flush()
    return surface
