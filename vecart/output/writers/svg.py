"""SVG at true size, with a named layer a group and no transforms but on turned objects."""

import io
import re
from typing import Any
from xml.etree import ElementTree

import svgwrite

from vecart.base.colors import hex_color
from vecart.base.text import printable
from vecart.base.units import MM_PER_INCH
from vecart.geometry import bitmap_runs
from vecart.model.document import Document
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.output.writers.precision import decimal_places, path_breaks
from vecart.output.writers.svg_elements import PathElement, make_native_element
from vecart.output.writers.svg_gradients import OPACITY_PLACES, GradientElement
from vecart.output.writers.svg_path_data import decimal, path_data
from vecart.output.writers.tangles import places_for_long_rings, without_tangles

_INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
# XML allows the letters of any script in a name.
_NOT_IN_ID = re.compile("[^a-z0-9\xdf-\xf6\xf8-\u02ff\u0386-\u1fff\u3041-\ud7ff]+")

# Long paths are best, since shapes in one path abut with no seam. But readers set limits.
# Points. Chosen: some XML parsers stop at 64 kB an attribute, and a point takes up to 12 bytes.
# Illustrator drops a path of over 32,000.
_POINTS_PER_PATH = 5000
# Bytes. Chosen: libxml2 refuses a file of over 10 MB unless its attributes are short.
_BYTES_IN_LARGE_FILE = 9_500_000
# Points. Chosen: a smaller drawing stays within that at 19 bytes a point.
_POINTS_IN_LARGE_FILE = 500_000
# Points. Chosen: libxml2 2.9.14 opens 12 MB of 10 kB paths, but not of 100 kB paths.
_POINTS_PER_PATH_IF_LARGE = 500
# Bytes in a bitmap's corner, besides its decimals. Chosen: a letter, a sign, a digit and a point.
_BYTES_PER_CORNER = 4
# Decimal places of the page's size and of strokes. Chosen: they are few, so they can be fine.
_SIZE_PLACES = 4
# Decimal places of a caption's place and size. Chosen: far finer than its letters.
_CAPTION_PLACES = 3


def write_svg(document: Document) -> bytes:
    return svg_in(document, document.export.svg_units)


def svg_in(document: Document, units: str) -> bytes:
    """The size is in millimeters whatever the units, so readers that obey it are right too."""
    places = decimal_places(document)
    scale = 1.0 if units == "mm" else int(units) / MM_PER_INCH
    size, size_places = (document.width, document.height), max(places, _SIZE_PLACES)
    width, height = (decimal(side, size_places) for side in size)
    across, down = (decimal(scale * side, size_places) for side in size)
    # The validator is off because it needs hundreds of megabytes for a long path.
    svg = svgwrite.Drawing(size=(f"{width}mm", f"{height}mm"), debug=False)
    svg.update({"viewBox": f"0 0 {across} {down}", "xmlns:inkscape": _INKSCAPE})
    if not any(any(layer.paint.gradients) for layer in document.layers):
        svg.elements.clear()
    if document.title:
        svg.set_desc(title=printable(document.title))
    chunk = _choose_points_per_path(document, places)
    for number, layer in enumerate(document.layers, 1):
        group = svg.add(_make_group(svg, layer, number, scale, places))
        for shapes in layer.paths.in_batches():
            part = layer.take(shapes).moved((scale, scale))
            # A bitmap's rectangles cannot cross themselves.
            part = part if document.bitmap else without_tangles(part, places)
            own_places = places_for_long_rings(part, places)
            _add_paths(svg, group, part, f"g{number}", int(shapes[0]), own_places, chunk)
        if number > 1 and document.toolpaths and document.machine.device.dialect == "axidraw":
            # The mark at which AxiDraw pauses, for a change of pen.
            group["inkscape:label"] = f"!{group['inkscape:label']}"
    for caption in document.captions:
        x, y, font_size = (
            decimal(length * scale, _CAPTION_PLACES)
            for length in (caption.x, caption.y, caption.size)
        )
        font = {"font_size": font_size, "font_family": "Helvetica, sans-serif"}
        svg.add(svg.text(printable(caption.text), (x, y), **font))
    root = svg.get_xml()
    ElementTree.indent(root, "")
    file = io.BytesIO()
    file.write(b'<?xml version="1.0" encoding="utf-8"?>\n')
    ElementTree.ElementTree(root).write(file, "utf-8", xml_declaration=False)
    file.write(b"\n")
    return file.getvalue()


def _choose_points_per_path(document: Document, places: int) -> int:
    points = sum(len(layer.paths.points) for layer in document.layers)
    # A bitmap's dots all abut, and each of their corners takes only one short number.
    corner_bytes = places + _BYTES_PER_CORNER
    if document.bitmap and points * corner_bytes < _BYTES_IN_LARGE_FILE:
        return bitmap_runs.POINTS_PER_PATH
    return _POINTS_PER_PATH_IF_LARGE if points > _POINTS_IN_LARGE_FILE else _POINTS_PER_PATH


def _make_group(svg: Any, layer: Layer, number: int, scale: float, places: int) -> Any:
    name = printable(layer.name)
    # Illustrator and Figma show the id as the layer's name.
    group = svg.g(id=_NOT_IN_ID.sub("-", f"layer-{number}-{name}".lower()))
    group.update({"inkscape:groupmode": "layer", "inkscape:label": name})
    if layer.paint.overprints:
        group["style"] = "mix-blend-mode:multiply"
    paint = "fill" if layer.stroke_width is None else "stroke"
    if layer.stroke_width is not None:
        group.fill("none").stroke(
            width=decimal(scale * layer.stroke_width, _SIZE_PLACES),
            linecap="round",
            linejoin="round",
        )
    if layer.paint.opacity < 1 and not all(layer.paint.gradients or [None]):
        group[f"{paint}-opacity"] = decimal(layer.paint.opacity, OPACITY_PLACES)
    if layer.paint.is_solid:
        scaled = layer.paint.moved((scale, scale), (0, 0))
        group[paint] = _define_paint(svg, scaled, 0, f"g{number}", places)
    return group


def _add_paths(
    svg: Any, group: Any, part: Layer, prefix: str, start: int, places: int, chunk: int
) -> None:
    """`part` has a layer's shapes from the one numbered `start` on."""
    if len(part) == 0:
        return
    paint, breaks = "fill" if part.stroke_width is None else "stroke", path_breaks(part, chunk)
    elements, groups = part.elements, [group]
    for first, data in zip(breaks, path_data(part.paths, breaks, places), strict=False):
        shape = elements[first].primitive if elements else None
        path = make_native_element(shape, places) if shape else PathElement(d=data)
        if paint not in group.attribs:
            path[paint] = _define_paint(svg, part.paint, first, f"{prefix}-{start + first}", places)
            if f"{paint}-opacity" in group.attribs and part.paint.gradient_of(first):
                path[f"{paint}-opacity"] = "1"
        if elements:
            depth = elements[first].depth
            del groups[depth + 1 :]
            if any(next_one.depth > depth for next_one in elements[first + 1 : first + 2]):
                groups.append(groups[-1].add(svg.g()))
        groups[-1].add(path)


def _define_paint(svg: Any, paint: Paint, shape: int, name: str, places: int) -> str:
    """The value of a shape's `fill` or `stroke`. A gradient goes among the definitions."""
    gradient = paint.gradient_of(shape)
    if gradient is None:
        return hex_color(*paint.rgb[shape].tolist())
    svg.defs.add(GradientElement(gradient, name, places))
    return f"url(#{name})"
