"""Douglas-Peucker on many polylines at once, with a tolerance for each point."""

import numpy as np

from vecart.base.arrays import Bools, Bools1D, Floats, Floats1D, Ints, Points, Points1D
from vecart.base.kernels import kernel
from vecart.geometry.vectors import magnitude


def select_essential_points(points: Points, offsets: Ints, tolerances: Floats) -> Bools:
    """Which points to keep, so that each other lies within its tolerance of the line through them.

    Polyline k is points[offsets[k]:offsets[k + 1]], and keeps its ends. `tolerances` has a positive
    distance for each point, in the points' unit. The method is Douglas and Peucker's (1973).
    """
    kept = np.zeros(len(points), bool)
    kept[offsets[:-1]] = kept[offsets[1:] - 1] = True
    _split_chords(points, tolerances, kept)
    return kept


@kernel
def _split_chords(points: Points1D, tolerances: Floats1D, kept: Bools1D) -> None:
    """Split each chord between kept points at the point furthest from it, until none is too far.

    Distances are to the segment, in tolerances. `kept` stands in for the recursion's stack: after
    a split, the next chord from the same start is the first half.
    """
    start = 0
    while start < len(points) - 1:
        end = start + 1
        while not kept[end]:
            end += 1
        chord = points[end] - points[start]
        worst, furthest = 1.0, start
        for i in range(start + 1, end):
            offset = points[i] - points[start]
            along = (offset * chord.conjugate()).real / (chord.real**2 + chord.imag**2 + 1e-18)
            nearest = min(max(along, 0.0), 1.0) * chord
            distance = magnitude(offset - nearest) / tolerances[i]
            if distance > worst:
                worst, furthest = distance, i
        if furthest == start:
            start = end
        else:
            kept[furthest] = True
