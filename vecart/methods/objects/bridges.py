"""The ways in which an outline might go on out of sight, from one loose end to another."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Points
from vecart.geometry.paths import CONTROL, NODE, THROUGH, Paths
from vecart.geometry.vectors import along_arc, as_pairs
from vecart.methods.outlines.chain_segmentation import segment_chains
from vecart.methods.outlines.chains import Chains
from vecart.methods.outlines.optimal_segmentation import FitLimits

# Radians. Chosen: about how well a heading is known at a junction.
_SAME_HEADING = 0.06
# Pixels. Chosen: a shorter line may be part of any curve.
_LEAST_LINE = 3.0
# Chords. Chosen: a corner that lies further off is not believed.
_FARTHEST_CORNER = 4
# Shares of the handles that bend least. Chosen: shorter ones fit under a smaller cover.
_HANDLE_SHARES = 1, 0.6, 0.3
# Radians. Chosen: as in the visible outlines.
_WIDEST_ARC = math.radians(125)
# Radians, for both ends. Tuned on icon sets: ends that head further apart suggest no way.
_MOST_TURN = 3.2
# Measured: the segmentation strays by up to about this many of its tolerances.
_TOLERANCES_PER_STRAY = 4


class End(NamedTuple):
    """Where an outline goes out of sight, and its heading into the cover. `bend` is the curvature
    of its last piece on that way, and `reach` is that piece's length."""

    point: complex
    heading: complex
    bend: float
    reach: float

    @property
    def is_straight(self) -> bool:
        return self.reach > _LEAST_LINE and abs(self.bend) * self.reach < 2 * _SAME_HEADING


def measure_bending(start: End, end: End) -> float:
    """The bending energy of the smoothest way, times its length. A circle's is its turn squared.

    For small angles p and q from the chord, it is 4 (p^2 - p q + q^2).
    """
    p, q = _measure_angles(start, end)
    return 4 * (p * p - p * q + q * q)


def list_bridges(start: End, end: End) -> Iterator[Paths]:
    """The likeliest first: a line, a corner or an arc where the ends suggest one, then cubics."""
    (p, q), a, b = _measure_angles(start, end), start.point, end.point
    if max(abs(p), abs(q)) < _SAME_HEADING:
        yield draw([a, b], [NODE] * 2)
        return
    if start.is_straight and end.is_straight and p * q > 0 and abs(p + q) < math.pi:
        along = math.sin(q) / math.sin(p + q)
        if max(along, math.sin(p) / math.sin(p + q)) < _FARTHEST_CORNER:
            yield draw([a, a + along * abs(b - a) * start.heading, b], [NODE] * 3)
    bend = 2 * math.sin((p + q) / 2) / abs(b - a)
    is_round = (
        abs(p + q) < _MOST_TURN or max(abs(start.bend - bend), abs(end.bend + bend)) < abs(bend) / 2
    )
    if abs(p - q) < 2 * _SAME_HEADING and abs(p) < 0.9 * math.pi and is_round:
        parts = math.ceil(abs(p + q) / _WIDEST_ARC)
        ends, half = np.array([[a], [b]]), np.array([(p + q) / 2])
        points = along_arc(ends[0], ends[1], half, np.arange(1, 2 * parts) / (2 * parts))
        yield draw([a, *points, b], [NODE, THROUGH] * parts + [NODE])
    if abs(p) + abs(q) > _MOST_TURN:
        return
    # These handles make the cubic nearest to a circle, where the two angles are equal.
    first, second = (abs(b - a) / (3 * math.cos(min(abs(x), math.pi / 2) / 2) ** 2) for x in (q, p))
    for share in _HANDLE_SHARES:
        handles = a + share * first * start.heading, b + share * second * end.heading
        yield draw([a, *handles, b], [NODE, CONTROL, CONTROL, NODE])


def draw_through(points: Points, tolerance: float) -> Paths:
    """Few lines, arcs and cubics from the first point to the last, which may be the same."""
    size, is_loop = complex(np.inf, np.inf), points[0] == points[-1]
    chain = Chains(
        points,
        np.array([0, len(points)]),
        np.array([[0, int(not is_loop)]]),
        np.array([is_loop]),
        size,
    )
    limits = FitLimits(
        np.array([tolerance / _TOLERANCES_PER_STRAY]), np.array([tolerance / 2]), 0.0
    )
    return segment_chains(chain, np.ones(len(points)), limits)[0].paths()


def draw(points: Sequence[complex] | Points, codes: Sequence[int]) -> Paths:
    rings = np.array([0, len(codes)])
    return Paths(as_pairs(np.array(points)), np.array(codes, np.uint8), rings, np.arange(2))


def _measure_angles(start: End, end: End) -> tuple[float, float]:
    """The turns from the start's heading to the chord, and from that to the way out at the end."""
    chord = end.point - start.point + 1e-12
    return cmath.phase(chord / start.heading), cmath.phase(-end.heading / chord)


def chain(curves: list[Paths]) -> Paths:
    """Each starts where the one before it ends."""
    whole = Paths.concatenate(curves)
    is_new = ~np.isin(np.arange(len(whole.codes)), whole.rings[1:-1])
    return Paths(
        whole.points[is_new], whole.codes[is_new], np.array([0, is_new.sum()]), np.arange(2)
    )
