"""Strips of material that tie a stencil's islands to its frame. Lengths are in millimeters."""

from typing import NamedTuple

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Floats, Geometries, Ints, Points
from vecart.geometry.vectors import as_pairs
from vecart.options.machine import SAFETY, Machine
from vecart.output.laser.thin_parts import cover_parts
from vecart.output.laser.webs import find_owners, offset_round, sample_rims, split_polygons

# Least webs, when no width is asked for. Chosen: a bridge carries more than a web does.
_USUAL_BRIDGE = 1.5
# Gaps between the points where a bridge may end. Chosen: fewer points are faster to triangulate,
# but give longer and more slanted bridges.
_ANCHOR_SPACING = 0.5


class _BridgeSpans(NamedTuple):
    """Places for a bridge, shortest first, each in both directions. Every field is (n,)."""

    starts: Points
    ends: Points
    # The pieces of material on which each starts and ends.
    start_pieces: Ints
    end_pieces: Ints
    lengths: Floats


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


def bridge_islands(cuts: Geometries, machine: Machine) -> Geometries:
    """The cuts, less the shortest bridges that tie every island to the material around its cut."""
    lines = []
    for cut in cuts[shapely.get_num_interior_rings(cuts) > 0]:
        shores = shapely.polygons(shapely.get_rings(cut))
        spans = _find_spans(shores, _ANCHOR_SPACING * machine.gap)
        tree = _choose_spanning_tree(spans, len(shores))
        lines += list(np.stack([as_pairs(spans.starts[tree]), as_pairs(spans.ends[tree])], axis=1))
    return leave_bridges(cuts, shapely.linestrings(lines), machine) if lines else cuts


def _find_spans(pieces: Geometries, spacing: float) -> _BridgeSpans:
    """The Delaunay edges between rim points of different pieces.

    A Euclidean minimum spanning tree uses only Delaunay edges, so no other pair need be tried.
    """
    rim = sample_rims(pieces, spacing)
    piece_of = find_owners(pieces, rim)
    # QJ joggles the points, many of which lie on one line.
    triangles = scipy.spatial.Delaunay(as_pairs(rim.points), qhull_options="QJ").simplices
    a, b = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    a, b = np.append(a, b), np.append(b, a)
    joins_two = piece_of[a] != piece_of[b]
    a, b = a[joins_two], b[joins_two]
    # A sparse graph takes a length of 0 for no edge.
    lengths = np.abs(rim.points[a] - rim.points[b]) + 1e-9
    order = np.argsort(lengths, kind="stable")
    a, b = a[order], b[order]
    return _BridgeSpans(rim.points[a], rim.points[b], piece_of[a], piece_of[b], lengths[order])


def _choose_spanning_tree(spans: _BridgeSpans, piece_count: int) -> Ints:
    """The spans of least total length that connect all the pieces: a minimum spanning tree."""
    keys = spans.start_pieces * piece_count + spans.end_pieces
    pairs, shortest = np.unique(keys, return_index=True)
    # scipy before 1.17 takes only 32-bit indices here.
    ends = (pieces[shortest].astype(np.int32) for pieces in (spans.start_pieces, spans.end_pieces))
    graph = scipy.sparse.coo_array(
        (spans.lengths[shortest], tuple(ends)), shape=(piece_count, piece_count)
    )
    rows, columns = scipy.sparse.csgraph.minimum_spanning_tree(graph).nonzero()
    return shortest[np.searchsorted(pairs, rows.astype(np.int64) * piece_count + columns)]
