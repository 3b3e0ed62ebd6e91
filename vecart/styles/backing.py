"""A layer under abutting shapes, so that a renderer's anti-aliasing shows no light seams."""

import numpy as np
import shapely

from vecart.arrays import Bytes, Geometries
from vecart.drawing import Layer
from vecart.geometry.cells import grown
from vecart.paths import Paths

_OVERLAP_IN_SPACINGS = 0.2
_COLOUR_STEP = 17


def backing_layer(polygons: Geometries, colours: Bytes, outline: shapely.Geometry) -> Layer:
    """The same shapes, overlapping. Little of them shows, so a few colours do, in a few paths."""
    spacing = (shapely.area(outline) / max(len(polygons), 1)) ** 0.5
    rough = (np.rint(colours / _COLOUR_STEP) * _COLOUR_STEP).astype(np.uint8)
    order = np.lexsort(rough.T)
    overlap = _OVERLAP_IN_SPACINGS * spacing
    wider = grown(shapely.simplify(polygons[order], overlap / 4), overlap, outline)
    return Layer("backing", Paths.of_polygons(wider), rough[order], role="backing")
