"""Rings that rounding would cross or collapse. They draw well, but editors and cutters trip."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, offsets_of
from vecart.geometry.paths import CONTROL, NODE, THROUGH, Paths
from vecart.model.layer import Layer
from vecart.output.writers.svg_path_data import measure_written_arcs

# Points. Chosen: a longer ring of cubics is worth more as curves than as a sound polygon.
_MOST_CURVED_POINTS = 100
# Steps of the last place. Chosen: a flattened curve strays about as far as rounding moves it.
_CHORD_ERROR = 0.5
# The same. Chosen: curves are tested more finely, since chords can miss a crossing.
_TESTED_CHORD_ERROR = 0.1
# Steps of the last place. Chosen: rounding can tie a loop in a cubic this small, which no eye sees.
_TINY_CUBIC = 4
# Chosen: a ring that still crosses itself then was not crossed by rounding.
_MOST_EXTRA_PLACES = 2


def without_tangles(layer: Layer, places: int) -> Layer:
    """Each filled ring that is not simple once rounded gives way to simple ones."""
    if layer.stroke_width is not None or len(layer.paths.points) == 0:
        return layer
    unit = 10.0**places
    paths = _straighten_slight_curves(layer.paths, unit)
    layer = replace(layer, paths=paths)
    rings = replace(paths, points=_round(paths, unit), shapes=np.arange(len(paths.rings)))
    counts, firsts = np.diff(paths.rings), paths.rings[:-1]
    is_straight = np.maximum.reduceat(paths.codes, firsts) == NODE
    has_cubics = np.logical_or.reduceat(paths.codes == CONTROL, firsts)
    is_all_arcs = 2 * np.add.reduceat(paths.codes == THROUGH, firsts, dtype=int) + 1 == counts
    # Nearly all cells and discs are plainly sound, and a full test would double the time to write.
    is_sound = (is_straight | is_all_arcs) & _find_convex(rings)
    doubtful = np.flatnonzero(~is_sound & (~has_cubics | (counts <= _MOST_CURVED_POINTS)))
    polygons = _enclose(rings.take(doubtful).flattened(_TESTED_CHORD_ERROR))
    is_tangled = ~shapely.is_valid(polygons) | shapely.is_empty(polygons)
    if not is_tangled.any():
        return layer

    tangled = doubtful[is_tangled]
    chords = _enclose(rings.take(tangled).flattened(_CHORD_ERROR))
    areas = shapely.make_valid(chords, method="structure", keep_collapsed=False)
    areas = shapely.set_precision(areas, 1)
    is_left = ~shapely.is_empty(areas)
    is_hole = replace(rings, points=paths.points).take(tangled).flattened(1 / unit).ring_areas() < 0
    mended = Paths.of_polygons(areas[is_left]).reversed(is_hole[is_left])
    # Each old ring is a shape here, so that one can give way to several.
    order = np.arange(len(rings))
    order[tangled] = -1
    order[tangled[is_left]] = len(rings) + np.arange(len(mended))
    both = [replace(rings, points=paths.points), mended.moved((1 / unit, 1 / unit))]
    new = Paths.concatenate(both).take(order[order >= 0])
    shapes = new.shapes[offsets_of(order >= 0)[paths.shapes]]
    return replace(layer, paths=replace(new, shapes=shapes)).take(np.flatnonzero(np.diff(shapes)))


def places_for_long_rings(layer: Layer, places: int) -> int:
    """More decimal places, if that keeps a ring simple which is too long to give way to chords."""
    paths = layer.paths
    if layer.stroke_width is not None or not (paths.codes == CONTROL).any():
        return places
    has_cubics = np.logical_or.reduceat(paths.codes == CONTROL, paths.rings[:-1])
    is_long = has_cubics & (np.diff(paths.rings) > _MOST_CURVED_POINTS)
    rings = replace(paths, shapes=np.arange(len(paths.rings))).take(np.flatnonzero(is_long))
    for finer in range(places, places + _MOST_EXTRA_PLACES + 1):
        rounded = replace(rings, points=_round(rings, 10.0**finer))
        chords = rounded.flattened(_CHORD_ERROR * 10 ** (finer - places))
        if shapely.is_valid(_enclose(chords)).all():
            return finer
    return places


def _straighten_slight_curves(paths: Paths, unit: float) -> Paths:
    """A tiny cubic becomes its chord, and so does an arc that would be written as a line."""
    cubics = np.flatnonzero(paths.codes == CONTROL)[::2, None] + np.arange(-1, 3)
    tiny = cubics[np.ptp(paths.points[cubics], axis=1).max(1) <= _TINY_CUBIC / unit]
    middles, _, _, is_flat = measure_written_arcs(paths, unit)
    if len(tiny) == 0 and not is_flat.any():
        return paths
    is_kept = np.ones(len(paths.points), bool)
    is_kept[tiny[:, 1:3]] = is_kept[middles[is_flat]] = False
    rings = offsets_of(is_kept)[paths.rings]
    return Paths(paths.points[is_kept], paths.codes[is_kept], rings, paths.shapes)


def _round(paths: Paths, unit: float) -> Floats:
    """In steps of the last place. An arc's middle is not written, and moves with its ends."""
    exact = paths.points * unit
    points, middles = np.rint(exact), np.flatnonzero(paths.codes == THROUGH)
    shifts = sum(points[middles + side] - exact[middles + side] for side in (-1, 1)) / 2
    points[middles] = exact[middles] + shifts
    return points


def _find_convex(rings: Paths) -> Bools:
    """Rings that turn left at every point."""
    x, y = np.diff(rings.points, axis=0, append=0).T
    firsts, lasts = rings.rings[:-1], rings.rings[1:] - 1
    x[lasts], y[lasts] = x[firsts], y[firsts]
    turns_left = np.append(x[:-1] * y[1:] > y[:-1] * x[1:], True)
    turns_left[lasts] = True
    return np.logical_and.reduceat(turns_left, firsts)


def _enclose(rings: Paths) -> Geometries:
    """A polygon for each ring of lines. One with under three corners is empty."""
    has_area = np.diff(rings.rings) > 3
    kept = rings.take(np.flatnonzero(has_area))
    polygons = np.full(len(rings), shapely.Polygon())
    kind = shapely.GeometryType.POLYGON
    polygons[has_area] = shapely.from_ragged_array(kind, kept.points, (kept.rings, kept.shapes))
    return polygons
