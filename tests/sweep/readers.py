"""Written files, as other people's programs read them. Lengths are in millimeters."""

import io
import re
import subprocess
from typing import NamedTuple
from xml.etree import ElementTree

import ezdxf
import ezdxf.path
import numpy as np
import pypdfium2
import svgelements
from PIL import Image

from tests.output.gcode_reader import run_gcode
from tests.support import rasterized

SVG, INKSCAPE = "{http://www.w3.org/2000/svg}", "{http://www.inkscape.org/namespaces/inkscape}"
SHAPES = {
    f"{SVG}{name}": getattr(svgelements, name.title())
    for name in ("path", "rect", "circle", "ellipse")
}
# Pixels a millimeter.
FINE = 5
# How far a chord may stray from its curve.
CHORD_ERROR = 0.001


class Layer(NamedTuple):
    name: str
    is_filled: bool
    lines: list


def read_svg(content):
    """The page's size, and its layers."""
    root = ElementTree.fromstring(content)
    size = [float(root.get(side).removesuffix("mm")) for side in ("width", "height")]
    unit = size[0] / float(root.get("viewBox").split()[2])
    layers = []
    for group in root.iter(f"{SVG}g"):
        paths = [_read_shape(shape) for shape in group.iter() if shape.tag in SHAPES]
        lines = [unit * line for path in paths for line in _flatten(path, CHORD_ERROR / unit)]
        layers.append(Layer(group.get(f"{INKSCAPE}label"), group.get("fill") != "none", lines))
    return size, layers


def _read_shape(element):
    if element.tag == f"{SVG}path":
        return svgelements.Path(element.get("d"))
    shape = SHAPES[element.tag](element.attrib)
    return svgelements.Path(shape.segments(transformed=True))


def _flatten(path, error):
    lines = []
    for segment in path:
        steps = 0
        if isinstance(segment, svgelements.Move):
            lines.append([])
        elif isinstance(segment, svgelements.Arc):
            steps = 2 + int(abs(segment.sweep) * (segment.rx / 8 / error) ** 0.5)
        elif isinstance(segment, svgelements.CubicBezier):
            bends = np.diff([complex(*point) for point in segment], 2)
            steps = 2 + int((0.75 * np.abs(bends).max() / error) ** 0.5)
        if steps:
            lines[-1] += np.asarray(segment.npoint(np.arange(1, steps) / steps)).tolist()
        lines[-1].append((segment.end.x, segment.end.y))
    # Relative steps add up to a ring's start only to about 1e-13.
    return [np.round(line, 9) for line in lines]


def render_svg(content, size):
    return Image.fromarray(rasterized(content.decode(), *(round(FINE * side) for side in size)))


def render_pdf(content):
    """The size and the look of each page."""
    return [
        (np.multiply(page.get_size(), 25.4 / 72), page.render(FINE * 25.4 / 72).to_pil())
        for page in pypdfium2.PdfDocument(content)
    ]


def render_eps(content):
    """Ghostscript inks every pixel that a shape touches, so it draws finer still."""
    right, top = map(float, re.search(rb"%%BoundingBox: \S+ \S+ (\S+) (\S+)", content).groups())
    # A whole A3 sheet would take too much memory.
    times = 8 if right * top < 200_000 else 3
    fine = times * FINE
    command = f"gs -q -dEPSCrop -dOverprint=/disable -r{fine * 25.4} -sDEVICE=ppmraw -o - -"
    drawn = subprocess.run(command.split(), input=content, capture_output=True, check=True)
    assert not drawn.stderr, drawn.stderr
    image = Image.open(io.BytesIO(drawn.stdout))
    return [(np.divide(image.size, fine), image.reduce(times))]


def render_png(content):
    image = Image.open(io.BytesIO(content))
    return [(25.4 * np.divide(image.size, image.info["dpi"]), on_paper(image, "white"))]


def on_paper(image, paper):
    sheet = Image.new("RGBA", image.size, paper)
    return Image.alpha_composite(sheet, image.convert("RGBA")).convert("RGB")


def read_dxf(path):
    document = ezdxf.readfile(path)
    assert not document.audit().has_errors
    shapes = (entity for entity in document.modelspace() if entity.dxftype() != "TEXT")
    paths = map(ezdxf.path.make_path, shapes)
    return [np.array([point.xyz[:2] for point in path.flattening(0.01, 1)]) for path in paths]


def read_gcode(path):
    """The lines along which the tool is on."""
    moves, is_left_on = run_gcode(path.read_bytes())
    assert not is_left_on, "the tool is left on"
    lines, place, was_on = [], 0j, False
    for move in moves:
        assert move.code or not move.is_on, "the tool is on during a travel"
        end = complex(*move.end)
        if move.is_on and not was_on:
            lines.append([place])
        if move.code in (2, 3):
            center, way = place + complex(move.words["I"], move.words["J"]), 2 * move.code - 5
            # GRBL's own limit, past which it gives error 33.
            assert abs(abs(end - center) - abs(place - center)) < 0.005, "an arc has two radii"
            turn = way * (way * np.angle((end - center) / (place - center)) % (2 * np.pi))
            lines[-1] += list(center + (place - center) * np.exp(1j * np.linspace(0, turn, 48)))
        if move.is_on:
            lines[-1].append(end)
        place, was_on = end, move.is_on
    return [np.column_stack([np.real(line), np.imag(line)]) for line in lines]


def read_hpgl(path):
    """hp2xx keeps sizes, but not the origin."""
    command = ["hp2xx", "-q", "-t", "-m", "gpt", "-f", "-", path.name]
    text = subprocess.run(command, cwd=path.parent, capture_output=True, text=True).stdout
    rows = "\n".join(row.strip() for row in text.splitlines() if not row.startswith("#"))
    return [
        np.array(line.split(), float).reshape(-1, 2) for line in rows.split("\n\n") if line.strip()
    ]
