"""A layer under abutting shapes, so that a renderer's anti-aliasing shows no light seams."""

import numpy as np
import shapely

from vecart.base.arrays import Bytes, Geometries, slices_of
from vecart.geometry.partition import grow_polygons
from vecart.geometry.paths import Paths
from vecart.model.layer import Layer
from vecart.model.paint import Paint

# Spacings. How far each shape grows. Chosen: it covers a seam while a cell is a few pixels wide.
_OVERLAP_IN_SPACINGS = 0.2
# Share of the overlap. Chosen: simplifying by this much saves points, and leaves most of it.
_SIMPLIFYING_SHARE = 0.25
# Levels of 255. Chosen: 16 values a channel, including 0 and 255, so many shapes share a color.
_COLOR_STEP = 17
# Chosen: their working copies take about 50 MB.
_SHAPES_PER_BATCH = 50_000


def make_backing_layer(polygons: Geometries, colors: Bytes, outline: shapely.Geometry) -> Layer:
    """The same shapes, overlapping. Little of them shows, so a few colors do, in a few paths."""
    spacing = (shapely.area(outline) / max(len(polygons), 1)) ** 0.5
    rough_colors = (np.rint(colors / _COLOR_STEP) * _COLOR_STEP).astype(np.uint8)
    order = np.lexsort(rough_colors.T)
    overlap = _OVERLAP_IN_SPACINGS * spacing
    parts = []
    for batch in slices_of(len(order), _SHAPES_PER_BATCH):
        simplified = shapely.simplify(polygons[order[batch]], overlap * _SIMPLIFYING_SHARE)
        parts.append(Paths.of_polygons(grow_polygons(simplified, overlap, outline)))
    return Layer("backing", Paths.concatenate(parts), Paint(rough_colors[order]), role="backing")
