"""Strips of material that tie a stencil's islands to its frame. Lengths are in millimeters."""

from typing import NamedTuple

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, Ints, Points
from vecart.geometry.vectors import as_pairs
from vecart.options.machine import SAFETY, Machine
from vecart.output.laser.thin_parts import cover_parts
from vecart.output.laser.visibility import Visibility
from vecart.output.laser.webs import find_owners, offset_round, sample_rims, split_polygons

# Least webs, when no width is asked for. Chosen: a bridge carries more than a web does.
_USUAL_BRIDGE = 1.5
# Gaps between the points where a bridge may end. Chosen: fewer points are faster to triangulate,
# but give longer and more slanted bridges. A set, which has several sheets to bridge, takes half
# as many.
_ANCHOR_SPACING = 0.5


class _BridgeSpans(NamedTuple):
    """Places for a bridge, cheapest first, each in both directions. Every field is (n,)."""

    starts: Points
    ends: Points
    # The pieces of material on which each starts and ends.
    start_pieces: Ints
    end_pieces: Ints
    costs: Floats


def choose_bridge_width(machine: Machine) -> float:
    """The distance between the cut paths on a bridge's two sides."""
    asked = machine.bridge or _USUAL_BRIDGE * machine.min_web
    return max(asked, machine.min_web) + machine.kerf + SAFETY


def leave_bridges(cuts: Geometries, lines: Geometries, machine: Machine) -> Geometries:
    """The cuts, less a strip along each center line. Its round ends bite into nothing beyond."""
    line, cut = shapely.STRtree(cuts).query(lines, "intersects")
    strips = offset_round(lines[line], choose_bridge_width(machine) / 2)
    spans, pair = shapely.get_parts(shapely.intersection(strips, cuts[cut]), return_index=True)
    is_beyond = ~shapely.intersects(spans, lines[line[pair]])
    for k in np.unique(pair[is_beyond]):
        strips[k] = shapely.difference(strips[k], cover_parts(spans[is_beyond & (pair == k)]))
    return leave_material(cuts, strips, np.stack([cut, np.arange(len(cut))]))


def leave_material(cuts: Geometries, patches: Geometries, pairs: Ints) -> Geometries:
    """The pieces left when patch pairs[1, k] is taken from cut pairs[0, k], for every k."""
    cuts = cuts.copy()
    for cut in np.unique(pairs[0]):
        own = patches[pairs[1, pairs[0] == cut]]
        cuts[cut] = shapely.difference(cuts[cut], shapely.union_all(own))
    return split_polygons(cuts)


def bridge_islands(
    cuts: Geometries, machine: Machine, seen: Visibility | None = None
) -> Geometries:
    """The cuts, less the shortest bridges that tie every island to the material around its cut.

    With `seen`, they are the least visible instead, and an island that would show less than its
    bridge is given up.
    """
    cuts, lines = cuts.copy(), []
    for k in np.flatnonzero(shapely.get_num_interior_rings(cuts) > 0):
        rings = shapely.get_rings(cuts[k])
        shores = shapely.polygons(rings)
        spans = _find_spans(shores, _ANCHOR_SPACING * machine.gap * (2 if seen else 1), seen)
        tree = _choose_spanning_tree(spans, len(shores))
        if seen:
            worths = shapely.area(shores) / choose_bridge_width(machine)
            tree, is_kept = _prune_tree(spans, tree, worths)
            cuts[k] = shapely.Polygon(rings[0], rings[1:][is_kept[1:]])
        lines += list(np.stack([as_pairs(spans.starts[tree]), as_pairs(spans.ends[tree])], axis=1))
    return leave_bridges(cuts, shapely.linestrings(lines), machine) if lines else cuts


def _prune_tree(spans: _BridgeSpans, tree: Ints, worths: Floats) -> tuple[Ints, Bools]:
    """Without the leaves but piece 0 that cost more than they are worth; and the pieces left."""
    is_kept = np.ones(len(worths), bool)
    while True:
        ends = np.stack([spans.start_pieces[tree], spans.end_pieces[tree]])
        is_leaf = (np.bincount(ends.ravel(), minlength=len(worths))[ends] == 1) & (ends > 0)
        is_dropped = is_leaf & (spans.costs[tree] > worths[ends])
        if not is_dropped.any():
            return tree, is_kept
        is_kept[ends[is_dropped]] = False
        tree = tree[~is_dropped.any(0)]


def _find_spans(pieces: Geometries, spacing: float, seen: Visibility | None) -> _BridgeSpans:
    """The Delaunay edges between rim points of different pieces.

    A Euclidean minimum spanning tree uses only Delaunay edges, so no other pair need be tried.
    """
    rim = sample_rims(pieces, spacing)
    piece_of = find_owners(pieces, rim)
    a, b = _list_delaunay_edges(rim.points)
    if seen:
        # A longer way may lie under a later layer, between two shores that it covers.
        ends = (rim.points + side * spacing * rim.normals for side in (-1, 1))
        is_covered = [shapely.contains_xy(seen.hidden, x.real, x.imag) for x in ends]
        covered = np.flatnonzero(np.any(is_covered, axis=0))
        more = covered[_list_delaunay_edges(rim.points[covered])]
        a, b = np.append(a, more[0]), np.append(b, more[1])
    joins_two = piece_of[a] != piece_of[b]
    a, b = a[joins_two], b[joins_two]
    # A sparse graph takes a length of 0 for no edge.
    costs = np.abs(rim.points[a] - rim.points[b]) + 1e-9
    if seen:
        costs *= seen.price(rim.points[a], rim.points[b])
    a, b, costs = np.append(a, b), np.append(b, a), np.tile(costs, 2)
    order = np.argsort(costs, kind="stable")
    a, b = a[order], b[order]
    return _BridgeSpans(rim.points[a], rim.points[b], piece_of[a], piece_of[b], costs[order])


def _list_delaunay_edges(points: Points) -> Ints:
    """Shaped (2, edges)."""
    if len(points) < 4:
        return np.zeros((2, 0), np.int64)
    # QJ joggles the points, many of which lie on one line.
    triangles = scipy.spatial.Delaunay(as_pairs(points), qhull_options="QJ").simplices
    return np.stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()])


def _choose_spanning_tree(spans: _BridgeSpans, piece_count: int) -> Ints:
    """The spans of least total cost that connect all the pieces: a minimum spanning tree."""
    keys = spans.start_pieces * piece_count + spans.end_pieces
    pairs, shortest = np.unique(keys, return_index=True)
    # scipy before 1.17 takes only 32-bit indices here.
    ends = (pieces[shortest].astype(np.int32) for pieces in (spans.start_pieces, spans.end_pieces))
    graph = scipy.sparse.coo_array(
        (spans.costs[shortest], tuple(ends)), shape=(piece_count, piece_count)
    )
    rows, columns = scipy.sparse.csgraph.minimum_spanning_tree(graph).nonzero()
    return shortest[np.searchsorted(pairs, rows.astype(np.int64) * piece_count + columns)]
