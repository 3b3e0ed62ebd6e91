"""Art that runs on past the trim, so that a cut a little off leaves no white edge."""

from dataclasses import replace
from itertools import product

import numpy as np
import shapely

from vecart.arrays import offsets_of
from vecart.drawing import Drawing, Layer
from vecart.geometry.cells import areas_only
from vecart.paths import Paths
from vecart.press.marks import enlarged

_CHORD_ERROR = 0.01
# Art that ends this near to the trim, in millimetres, was meant to reach it.
_AT_THE_EDGE = 0.5


def with_bleed(drawing: Drawing, bleed: float) -> Drawing:
    """The art is mirrored in each edge that it reaches, so none of it is scaled or cut off."""
    left, top, width, height = drawing._art_box
    across = _mirrors(left, width, drawing.width, bleed)
    down = _mirrors(top, height, drawing.height, bleed)
    layers = []
    for layer in drawing.layers:
        if layer.role == "paper":
            sheet = shapely.box(-bleed, -bleed, drawing.width + bleed, drawing.height + bleed)
            layers.append(replace(layer, _paths=Paths.of_polygons(np.array([sheet]))))
            continue
        parts = [layer, *(_mirrored(layer, x, y) for x, y in list(product(across, down))[1:])]
        colours = layer._rgb if len(layer._rgb) == 1 else np.vstack([p._rgb for p in parts])
        layers.append(replace(layer, _paths=Paths.joined([p._paths for p in parts]), _rgb=colours))
    page = enlarged(replace(drawing, layers=tuple(layers)), bleed)
    return replace(page, _insets=(bleed, 0))


# Along one axis: x becomes scale * x + shift, and is kept from low to high.
_Mirror = tuple[float, float, float, float]


def _mirrors(start: float, length: float, page: float, bleed: float) -> list[_Mirror]:
    """The art itself comes first."""
    end = start + length
    mirrors = [(1.0, 0.0, start, end)]
    if start < _AT_THE_EDGE:
        mirrors.append((-1, 2 * start, -bleed, start))
    if page - end < _AT_THE_EDGE:
        mirrors.append((-1, 2 * end, end, page + bleed))
    return mirrors


def _mirrored(layer: Layer, across: _Mirror, down: _Mirror) -> Layer:
    scale, shift, low, high = np.transpose([across, down])
    corners = layer._paths.bounds().reshape(-1, 2, 2) * scale + shift
    near = layer._take(np.flatnonzero(((corners.max(1) > low) & (corners.min(1) < high)).all(1)))
    if len(near) == 0:
        return near
    shapes = shapely.transform(near.to_shapely(_CHORD_ERROR), lambda xy: xy * scale + shift)
    shapes = shapely.intersection(shapely.make_valid(shapes), shapely.box(*low, *high))
    if layer.stroke_width is None:
        kept = np.flatnonzero(shapely.area(shapes) > 0)
        return replace(near._take(kept), _paths=Paths.of_polygons(areas_only(shapes[kept])))
    lines = shapely.get_parts(shapes)
    lines = lines[shapely.length(lines) > 0]
    rings = offsets_of(shapely.get_num_coordinates(lines))
    return replace(near, _paths=Paths.of_lines(shapely.get_coordinates(lines), rings))
