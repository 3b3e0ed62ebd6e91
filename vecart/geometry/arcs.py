"""Arcs to even chords, and back.

shapely knows only straight lines. So arcs go in as runs of equal chords, and whatever runs come
out of its clipping, scaling, merging and offsetting become true arcs again.
"""

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of, owners_of
from vecart.geometry.paths import RISE_MARGIN, THROUGH, Paths
from vecart.geometry.vectors import along_arc, as_pairs

# Radians from one chord to the next, at most. Chosen: a circle gets 13 chords or more.
_CHORD_TURN = 0.5
# Radians. A sharper turn is a true corner. Derived: a tenth more than chords are made to turn.
_SHARPEST_CHORD_TURN = 0.55
# Chords. Derived: it takes three to show two equal turns.
_FEWEST_CHORDS = 3
# Chosen: an arc whose rise is this many times under the tolerance is not worth three chords.
_FLATNESS = 10
# Radians. Chosen: an arc stays under half a turn even when it is rounded up by a chord.
_WIDEST_ARC = np.radians(125)
# A share of a length, or radians. Chosen: above rounding error, and too close to happen by chance.
_SAME = 1e-6


def arcs_to_chords(start: Points, end: Points, half: Floats, tolerance: float) -> Paths:
    """A polyline for each arc: one chord, or at least the three that show it to be an arc.

    An arc turns through 2 half radians, and rises |chord| tan(half / 2) / 2 above its chord. Cut
    in n, it rises about n^2 times less. `tolerance` bounds that, in the points' unit.
    """
    half = np.where(half == 0, 1e-12, half)
    rise = np.abs((end - start) / 2 * np.tan(half / 2))
    needed = np.maximum(np.sqrt(RISE_MARGIN * rise / tolerance), 2 * np.abs(half) / _CHORD_TURN)
    is_flat = rise < tolerance / _FLATNESS
    chords = np.where(is_flat, 1, np.maximum(np.ceil(needed), _FEWEST_CHORDS)).astype(np.int64)
    offsets = offsets_of(chords + 1)
    arc = owners_of(offsets)
    t = (np.arange(offsets[-1]) - offsets[arc]) / chords[arc]
    points = np.where(t == 1, end[arc], along_arc(start[arc], end[arc], half[arc], t))
    return Paths.of_lines(as_pairs(points), offsets)


def restore_arcs(lines: Paths, most_rise: float = np.inf) -> Paths:
    """Each run of three or more equal chords that turn equally becomes the arc through them,
    unless that would stray from them by over `most_rise`."""
    points = _start_outside_runs(lines.points @ np.array([1, 1j]), lines.rings)
    first, last, turn = _find_even_runs(points, lines.rings)
    is_near = np.abs((points[first + 1] - points[first]) * turn) / 8 <= most_rise
    start, end, half = _cut_runs_into_arcs(first[is_near], last[is_near], turn[is_near])

    # An arc's second point becomes its middle, and its other inner points are dropped.
    codes = lines.codes.copy()
    points[start + 1] = along_arc(points[start], points[end], half, 0.5)
    codes[start + 1] = THROUGH
    dropping = np.zeros(len(points) + 1, np.int64)
    dropping[start + 2] += 1
    dropping[end] -= 1
    kept = np.cumsum(dropping[:-1]) == 0
    return Paths(as_pairs(points[kept]), codes[kept], offsets_of(kept)[lines.rings], lines.shapes)


def _is_even(back: Points, ahead: Points) -> Bools:
    """Whether a point lies between two equal chords, and turns gently."""
    turn = np.abs(np.angle(ahead * back.conj()))
    is_equal = np.abs(np.abs(ahead) - np.abs(back)) < _SAME * np.abs(back)
    return is_equal & (turn > _SAME) & (turn < _SHARPEST_CHORD_TURN)


def _start_outside_runs(points: Points, rings: Ints) -> Points:
    """Each closed ring that starts within a run starts at its end instead. It overwrites `points`.

    The start would cut the run in two, and the shapes on its two sides would get different arcs.
    """
    is_long = np.diff(rings) > _FEWEST_CHORDS
    first, last = rings[:-1][is_long], rings[1:][is_long] - 1
    within = _is_even(points[last] - points[last - 1], points[first + 1] - points[first])
    within &= points[first] == points[last]
    for start, stop in zip(first[within], last[within], strict=True):
        ring = points[start:stop]
        even = _is_even(ring - np.roll(ring, 1), np.roll(ring, -1) - ring)
        points[start:stop] = np.roll(ring, -even.argmin())
        points[stop] = points[start]
    return points


def _find_even_runs(points: Points, rings: Ints) -> tuple[Ints, Ints, Floats]:
    """The first and last point of each run of even chords, and its turn at each, in radians."""
    back, ahead = points - np.roll(points, 1), np.roll(points, -1) - points
    turn = np.angle(ahead * back.conj())
    even = _is_even(back, ahead)
    even[rings[:-1]] = even[rings[1:] - 1] = False
    like_next = even & np.roll(even, -1) & (np.abs(turn - np.roll(turn, -1)) < _SAME)
    changes = np.flatnonzero(np.diff(like_next, prepend=False))
    first, last = changes[::2] - 1, changes[1::2] + 1
    # Of two runs that claim the same chord, the later is left as lines.
    apart = first >= np.append(0, last[:-1])[: len(first)]
    return first[apart], last[apart], turn[first[apart] + 1]


def _cut_runs_into_arcs(first: Ints, last: Ints, turn: Floats) -> tuple[Ints, Ints, Floats]:
    """The start point, end point and half turn of arcs that share out each run's chords evenly."""
    chords = last - first
    parts = np.ceil(chords * np.abs(turn) / _WIDEST_ARC).astype(np.int64)
    offsets = offsets_of(parts)
    run = owners_of(offsets)
    part = np.arange(offsets[-1]) - offsets[run]
    start = first[run] + chords[run] * part // parts[run]
    end = first[run] + chords[run] * (part + 1) // parts[run]
    return start, end, turn[run] * (end - start) / 2
