from dataclasses import replace

import numpy as np
import pytest
import shapely

from vecart.geometry.vectors import as_pairs
from vecart.methods.outlines.curves import ARC, CUBIC, LINE, Curves

ON_CIRCLE = 20 * np.exp(1j * np.array([0.3, 1.2, 2.1]))
PIECES = {
    LINE: (np.array([1 + 2j, 30 + 9j]), [0, 0, 1, 1]),
    ARC: (ON_CIRCLE, [0, 1, 1, 2]),
    CUBIC: (np.array([0, 10 + 12j, 25 - 6j, 30 + 4j]), [0, 1, 2, 3]),
}


@pytest.mark.parametrize("kind", PIECES)
def test_sensitivities_are_the_distances_that_a_nudge_moves_the_curve(kind):
    points, names = PIECES[kind]
    curves = Curves(points, np.array([names]), np.array([kind]), np.arange(2))
    samples = curves.sampled(2)
    nudges = 1e-3 * np.exp(2j * np.arange(len(points)))
    moves = (samples.sensitivity * nudges[names].conj()).real.sum(1)
    moved = samples.points + moves * samples.normals
    nudged = replace(curves, points=points + nudges)
    if kind == ARC:
        a, b, c = nudged.points
        ratio = (c - a) / (b - a)
        center = a + (b - a) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
        misses = np.abs(moved - center) - abs(a - center)
    else:
        line = nudged.paths().lines(1e-7)[0]
        misses = shapely.distance(line, shapely.points(as_pairs(moved[1:-1])))
    assert np.abs(moves).max() > 3e-4
    assert np.abs(misses).max() < 3e-6
