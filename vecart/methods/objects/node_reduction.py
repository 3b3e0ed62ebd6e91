"""Drop the nodes that an outline has only because another one met it there."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Ints, Points, offsets_of, owners_of, take_runs
from vecart.geometry.paths import NODE, Paths
from vecart.geometry.vectors import as_pairs
from vecart.methods.objects.scene import Scene
from vecart.methods.outlines.chain_segmentation import place_controls
from vecart.methods.outlines.curves import Curves
from vecart.methods.outlines.optimal_segmentation import FitLimits, MarkedChains, choose_pieces

# Pixels between samples. Chosen: each piece also gets the few that fix it.
_SPACING = 1.0
# Precisions. Tuned on icon sets: for a piece that replaces several, the segmentation's tolerance
# and dead zone, and how far it may be from them anywhere.
_TOLERANCE, _DEAD_ZONE, _WORST_MISS = 0.4, 0.25, 1.5
# Pixels. Chosen: a kink between shorter pieces is less of a corner.
_CORNER_REACH = 3


def reduce_nodes(paths: Paths, scene: Scene) -> Paths:
    """The same shapes, with runs of pieces replaced by one where that is cheaper.

    This is the segmentation that made the pieces, allowed to break only at their nodes.
    """
    old, precision = _list_pieces(paths), scene.precision
    new = _merge_pieces(old, scene).paths()
    rings = replace(paths, shapes=new.shapes)
    is_better = np.diff(offsets_of(new.codes == NODE)[new.rings]) - 1 < np.diff(old.offsets)
    is_better &= shapely.is_simple(new.lines(precision / 4)) & (new.areas() * rings.areas() > 0)
    kept = Paths.concatenate([rings, new]).take(np.arange(len(new)) + len(new) * is_better)
    return replace(kept, shapes=paths.shapes)


def _merge_pieces(old: Curves, scene: Scene) -> Curves:
    precision = scene.precision
    points, starts, rings = _sample_rings(old)
    is_break, ones = np.zeros(len(points), bool), np.ones(len(rings) - 1)
    is_break[starts] = is_break[rings[1:] - 1] = True
    chosen = choose_pieces(
        MarkedChains(points, np.ones(len(points)), is_break, rings),
        FitLimits(_TOLERANCE * precision * ones, _DEAD_ZONE * precision * ones, 0.0),
    )
    ends = np.flatnonzero(chosen.origins >= 0)
    spans = np.column_stack([chosen.origins[ends], ends])
    first, stop = np.searchsorted(starts, spans).T
    is_merged = (stop - first > 1) & (points[spans[:, 0]] != points[ends])
    spans, ends, first, stop = (each[is_merged] for each in (spans, ends, first, stop))
    if not len(ends):
        return old
    kinds, controls = place_controls(points[spans], chosen.kinds[ends], chosen.handles[ends])
    numbers = np.arange(controls.size).reshape(-1, 4)
    lines = Curves(controls.ravel(), numbers, kinds, ends).apart(np.arange(len(ends)))

    # The segmentation looks at only a few points of a long piece, and does not hold its ends.
    index, offsets = take_runs(spans.ravel(), np.arange(0, spans.size, 2))
    index = np.insert(index, offsets[1:], ends)
    courses = shapely.linestrings(
        as_pairs(points[index]), indices=owners_of(offsets + np.arange(len(offsets)))
    )
    misses = shapely.hausdorff_distance(courses, lines.lines(precision / 4))
    is_near = (misses < _WORST_MISS * precision) & scene.find_inside(lines)
    pieces, all_kinds, is_kept = old.pieces.copy(), old.kinds.copy(), np.ones(len(starts), bool)
    is_kept[
        take_runs(np.column_stack([first + 1, stop]).ravel(), 2 * np.flatnonzero(is_near))[0]
    ] = False
    pieces[first[is_near]], all_kinds[first[is_near]] = (
        len(old.points) + numbers[is_near],
        kinds[is_near],
    )
    both = np.append(old.points, controls)
    return Curves(both, pieces[is_kept], all_kinds[is_kept], offsets_of(is_kept)[old.offsets])


def _sample_rings(curves: Curves) -> tuple[Points, Ints, Ints]:
    """Points along the rings, and the offsets of the pieces and of the rings among them."""
    samples = curves.sampled(_SPACING)
    # Each piece's last sample is the next one's first.
    is_kept = np.ones(len(samples.points), bool)
    is_kept[samples.offsets[1:] - 1] = False
    is_kept[samples.offsets[curves.offsets[1:]] - 1] = True
    points, places = samples.points[is_kept], offsets_of(is_kept)[samples.offsets]
    rings = places[curves.offsets]
    points[places[:-1]] = curves.points[curves.pieces[:, 0]]
    points[rings[1:] - 1] = points[rings[:-1]]
    return points, places[:-1], rings


def _list_pieces(paths: Paths) -> Curves:
    """Each ring starts anew at its sharpest node, since its first cannot be dropped."""
    nodes = np.flatnonzero(paths.codes == NODE)
    ring = owners_of(paths.rings)[nodes]
    is_piece = ring[:-1] == ring[1:]
    first, last, ring = nodes[:-1][is_piece], nodes[1:][is_piece], ring[1:][is_piece]
    kinds = last - first - 1
    pieces = np.column_stack([first, first + (kinds > 0), last - (kinds > 0), last])
    curves = Curves(paths.points @ np.array([1, 1j]), pieces, kinds, offsets_of(np.bincount(ring)))
    order = _start_at_corners(curves)
    return replace(curves, pieces=pieces[order], kinds=kinds[order])


def _start_at_corners(curves: Curves) -> Ints:
    """Failing a corner, a ring starts where one kind of piece gives way to another."""
    samples, offsets, lengths = curves.sampled(np.inf), curves.offsets, curves.lengths()
    before = np.arange(len(curves.kinds)) - 1
    before[offsets[:-1]] = offsets[1:] - 1
    leaving, arriving = (
        samples.normals[samples.offsets[:-1]],
        samples.normals[samples.offsets[1:] - 1],
    )
    kinks = np.abs(np.angle(leaving * arriving[before].conj()))
    merits = kinks * np.minimum(lengths, lengths[before]).clip(0, _CORNER_REACH)
    merits += 0.1 * (curves.kinds != curves.kinds[before])
    ring = owners_of(offsets)
    shifts = np.lexsort((-merits, ring))[offsets[:-1]] - offsets[:-1]
    return (
        offsets[ring]
        + (np.arange(len(ring)) + (shifts - offsets[:-1])[ring]) % np.diff(offsets)[ring]
    )
