"""Strokes that meet, joined into trails that are drawn without a lift.

Strokes are the edges of a graph, and the places where their ends meet are its junctions. Stroke k
has the ends 2 k and 2 k + 1. A walk lists the end at which each stroke is begun.
"""

import numpy as np
import scipy

from vecart.base.arrays import Ints, Points, offsets_of, owners_of, take_runs
from vecart.base.graphs import label_connected
from vecart.geometry.paths import Paths
from vecart.geometry.vectors import as_pairs

# Millimeters. Derived: the finest pen inks such a gap anyway, and the least web is wider.
MEETING_GAP = 0.05
# In place of an end's partner: the trail stops here.
_FREE = -1


def join_trails(strokes: Paths) -> Paths:
    """The fewest trails that draw each stroke once. Each shape must be one ring.

    By Euler's theorem, one trail ends at each junction of an odd number of ends, and a connected
    part with no such junction is one closed trail.
    """
    # Ends that coincide go first, or a row of very short strokes would pass for one junction.
    for gap in (0, MEETING_GAP):
        junctions = _find_junctions(ends_of(strokes), gap)
        if np.bincount(junctions).max(initial=0) < 2:
            continue
        partners = _pair_opposite_ends(junctions, headings_of(strokes))
        _splice_closed_trails(partners, junctions)
        strokes = join_successive(follow_walk(strokes, _walk_trails(partners)), gap)
    return strokes


def ends_of(strokes: Paths) -> Points:
    """Where each end lies."""
    index = np.column_stack([strokes.rings[:-1], strokes.rings[1:] - 1]).ravel()
    return strokes.points[index] @ np.array([1, 1j])


def headings_of(strokes: Paths) -> Points:
    """The unit vector from each end toward the next point of its stroke."""
    first, last = strokes.rings[:-1], strokes.rings[1:] - 1
    inward = np.column_stack([np.minimum(first + 1, last), np.maximum(last - 1, first)]).ravel()
    return np.exp(1j * np.angle(strokes.points[inward] @ np.array([1, 1j]) - ends_of(strokes)))


def follow_walk(strokes: Paths, walk: Ints) -> Paths:
    """The strokes in the walk's order and directions."""
    forward, rings = take_runs(strokes.rings, walk // 2)
    owner = owners_of(rings)
    backward = forward[rings[owner] + rings[owner + 1] - 1 - np.arange(len(forward))]
    index = np.where((walk % 2 == 1)[owner], backward, forward)
    return Paths(strokes.points[index], strokes.codes[index], rings, np.arange(len(rings)))


def join_successive(strokes: Paths, gap: float = MEETING_GAP) -> Paths:
    """Each stroke runs on into the next, if they meet. No point moves: a line spans any gap."""
    ends = ends_of(strokes)
    gaps = np.abs(ends[2::2] - ends[1:-1:2])
    kept = np.ones(len(strokes.points), bool)
    kept[strokes.rings[1:-1][gaps == 0]] = False
    rings = offsets_of(kept)[np.delete(strokes.rings, 1 + np.flatnonzero(gaps <= gap))]
    return Paths(strokes.points[kept], strokes.codes[kept], rings, np.arange(len(rings)))


def _find_junctions(ends: Points, gap: float) -> Ints:
    places, place_of = np.unique(ends, return_inverse=True)
    near = scipy.spatial.cKDTree(as_pairs(places)).query_pairs(gap, output_type="ndarray")
    return label_connected(len(places), near[:, 0], near[:, 1])[place_of]


def _pair_opposite_ends(junctions: Ints, headings: Points) -> Ints:
    """For each end, the end into which it runs on: the one halfway round their junction.

    Of an odd number, the end in the middle of the fan stays free, as the stem of a T does. So
    trails run straight, and the head need not slow down.
    """
    degrees = np.bincount(junctions)
    fans = np.bincount(junctions, headings.real) + 1j * np.bincount(junctions, headings.imag)
    bearings = np.angle(headings * np.exp(-1j * np.angle(fans))[junctions])
    around = np.lexsort((bearings, junctions))
    junction = junctions[around]
    rank, degree = np.arange(len(around)) - offsets_of(degrees)[junction], degrees[junction]
    slots = np.flatnonzero(rank < degree // 2)
    one, other = around[slots], around[slots + (degree[slots] + 1) // 2]
    partners = np.full(len(junctions), _FREE)
    partners[one], partners[other] = other, one
    return partners


def _splice_closed_trails(partners: Ints, junctions: Ints) -> None:
    """Make each closed trail a detour of a trail that it touches, as in Hierholzer's algorithm.

    Two ends at one junction become partners, and so do the partners that they leave.
    """
    paired = np.flatnonzero(partners != _FREE)
    trails = label_connected(len(partners) // 2, paired // 2, partners[paired] // 2).repeat(2)
    is_open = np.bincount(trails, partners == _FREE) > 0
    hubs = np.unique(junctions, return_index=True)[1][junctions]
    may_splice = (trails != trails[hubs]) & np.isin(junctions, junctions[~is_open[trails]])
    merged = scipy.cluster.hierarchy.DisjointSet(np.unique(trails[may_splice]).tolist())
    for end in np.flatnonzero(may_splice).tolist():
        hub = hubs[end]
        merged.add(trails[hub])
        one, other = merged[trails[hub]], merged[trails[end]]
        if one == other or (is_open[one] and is_open[other]):
            continue
        merged.merge(one, other)
        is_open[merged[one]] = is_open[one] or is_open[other]
        for a, b in ((partners[hub], partners[end]), (hub, end)):
            if a != _FREE:
                partners[a] = b
            if b != _FREE:
                partners[b] = a


def _walk_trails(partners: Ints) -> Ints:
    """The open trails from a free end, and then the closed ones."""
    onward, is_drawn, walk = partners.tolist(), [False] * (len(partners) // 2), []
    for end in [*np.flatnonzero(partners == _FREE).tolist(), *range(0, len(partners), 2)]:
        while end != _FREE and not is_drawn[end // 2]:
            is_drawn[end // 2] = True
            walk.append(end)
            end = onward[end ^ 1]
    return np.array(walk, np.int64)
