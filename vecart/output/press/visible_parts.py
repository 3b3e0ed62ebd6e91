"""What shows of each layer, where those above it hide or erase it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from vecart.base.arrays import Geometries
from vecart.geometry.paths import Paths
from vecart.model.layer import Layer

# Millimeters. Chosen: a third of a platesetter's dot at 2,400 dpi.
_CHORD_ERROR = 0.003
# Millimeters. Derived: two flattened copies of one border lie closer than this.
_SLIVER = 2 * _CHORD_ERROR
# Sides of a quarter circle. Chosen: enough for a radius as small as a trap.
_ROUND_SIDES = 3


def areas_of(layer: Layer) -> Geometries:
    """The polygons that a layer inks."""
    shapes = layer.to_shapely(_CHORD_ERROR)
    if layer.stroke_width is not None:
        shapes = shapely.buffer(shapes, layer.stroke_width / 2, quad_segs=2 * _ROUND_SIDES)
    return shapely.get_parts(shapes)


def find_visible_parts(layer: Layer, covers: Sequence[Layer]) -> Geometries:
    """The layer's polygons, less those of the covers."""
    parts = areas_of(layer)
    for cover in covers:
        hiding = areas_of(cover)
        own, other = shapely.STRtree(hiding).query(parts, "intersects")
        hidden, starts = np.unique(own, return_index=True)
        unions = [shapely.union_all(hiding[group]) for group in np.split(other, starts)[1:]]
        parts[hidden] = shapely.difference(parts[hidden], np.array(unions, object))
        parts = _keep_polygons(parts)
    # An edge that lies under its cover's edge leaves slivers.
    return parts[~shapely.is_empty(shapely.buffer(parts, -_SLIVER, quad_segs=1))]


def spread_under(parts: Geometries, darker: Geometries, trap: float) -> Geometries:
    """The parts, grown by the trap only where the darker ones will hide that."""
    solid = _offset(_offset(shapely.multipolygons(parts), -_SLIVER), _SLIVER)
    room = merge_parts(np.concatenate([parts, darker]))
    return _keep_polygons(np.array([shapely.buffer(solid, trap, quad_segs=_ROUND_SIDES) & room]))


def merge_parts(parts: Geometries, inset: float = 0.0) -> shapely.Geometry:
    """Their union, with no cracks where they abut, drawn in by the inset."""
    merged = shapely.union_all(_offset(parts, _SLIVER))
    return merged.buffer(-_SLIVER - inset, quad_segs=_ROUND_SIDES)


def with_parts(layer: Layer, parts: Geometries) -> Layer:
    return replace(
        layer, paths=Paths.of_polygons(_keep_polygons(parts)), stroke_width=None, elements=()
    )


def _offset(shapes: Any, distance: float) -> Any:
    return shapely.buffer(shapes, distance, quad_segs=1)


def _keep_polygons(shapes: Geometries) -> Geometries:
    parts = shapely.get_parts(shapes)
    return parts[shapely.area(parts) > 0]
