"""The borders of a planar map as lines, arcs and cubics that share their end points."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Floats,
    Floats1D,
    Ints,
    Ints1D,
    Points,
    Points1D,
    Points2D,
    offsets_of,
    owners_of,
)
from vecart.base.kernels import helper, kernel
from vecart.geometry.paths import CONTROL, NODE, THROUGH, Paths
from vecart.geometry.vectors import along_arc, as_pairs, half_turn_through, magnitude

# The kinds of piece, from the simplest.
LINE, ARC, CUBIC = range(3)

# Steps along a line, an arc and a cubic. Chosen: more samples than even a tiny piece has freedoms.
_FEWEST_STEPS = np.array([2, 4, 6])
# Pixels between samples. Chosen: a cheap first look for pieces that come near the frame.
_COARSE_SPACING = 2
# Pixels. Derived: half of that spacing, about the furthest that a curve can be from a sample.
_NEAR_FRAME = _COARSE_SPACING / 2
# Pixels between samples. Chosen: a bulge that hides between these is too small to see.
_FINE_SPACING = 0.5
# Share of a bulge. Chosen: round n takes away this times (growth^n - 1), so the first are gentle.
_FLATTENING = 0.0005
# No unit. Chosen: more needs fewer rounds, and flattens further than is needed.
_FLATTENING_GROWTH = 1.6
# Rounds. Derived: 0.0005 (1.6^17 - 1) > 1, so the last round leaves a piece straight.
_FLATTENING_ROUNDS = 18
# Radians. Chosen: toward a half circle, a rounded radius moves an arc's middle more and more.
_WIDEST_ARC = np.radians(125)
# Radians. Chosen: an arc that turns by more than this is taken for half a circle or more.
_HALF_CIRCLE = 3.0
# Radians. Chosen: just over a right angle, so that such an arc is written in quarters.
_QUARTER_CIRCLE = 1.65


class CurveSamples(NamedTuple):
    """A polyline along each piece."""

    points: Points1D  # (samples,) pixels
    normals: Points1D  # (samples,) unit vectors toward the outer side
    offsets: Ints1D  # (pieces + 1,) where each piece's samples start
    # (samples, 4) moving a piece's point k by d moves a sample out by d . sensitivity[:, k]
    sensitivity: Points2D


@dataclass(frozen=True, eq=False)
class Curves:
    """Each row of `pieces` indexes four `points`: (a, a, b, b) for a line, (a, m, m, b) for an arc
    with its middle at m, and a cubic's four. `offsets` groups pieces into borders."""

    points: Points
    pieces: Ints
    kinds: Ints
    offsets: Ints

    def lengths(self) -> Floats:
        """The length of the polyline through each piece's four points, which is near its own."""
        return np.abs(np.diff(self.points[self.pieces], axis=1)).sum(1)

    def sampled(self, spacing: float) -> CurveSamples:
        """Samples about `spacing` pixels apart, at even steps of each piece's parameter t."""
        steps = np.ceil(self.lengths() / spacing).astype(np.int64)
        steps = np.maximum(steps, _FEWEST_STEPS[self.kinds])
        offsets = offsets_of(steps + 1)
        controls = self.points[self.pieces]
        halves = half_turn_through(controls[:, 0], controls[:, 1], controls[:, 3])
        points, normals = np.empty((2, offsets[-1]), np.complex128)
        samples = CurveSamples(points, normals, offsets, np.empty((len(points), 4), np.complex128))
        _sample_pieces(controls, self.kinds, halves, samples)
        return samples

    def within(self, size: complex) -> "Curves":
        """With any piece that bulges out of the picture flattened until it does not.

        Round 0 only picks the pieces near the frame. Each later one draws the handles of those
        that still cross it toward the places that they have on a straight piece.
        """
        points, suspects = self.points.copy(), np.flatnonzero(self.kinds != LINE)
        for round_ in range(_FLATTENING_ROUNDS):
            spacing, margin = (_COARSE_SPACING, _NEAR_FRAME) if round_ == 0 else (_FINE_SPACING, 0)
            curves = Curves(points, self.pieces[suspects], self.kinds[suspects], self.offsets)
            suspects = suspects[_find_pieces_near_frame(curves.sampled(spacing), size, margin)]
            if len(suspects) == 0:
                break
            a, b, c, d = self.pieces[suspects].T
            along = np.where(b == c, 1 / 2, 1 / 3) * (points[d] - points[a])
            straight_b, straight_c = points[a] + along, points[d] - along
            kept = 1 - min(1, _FLATTENING * (_FLATTENING_GROWTH**round_ - 1))
            # Both at once, since an arc's two handles are one point.
            points[b], points[c] = (
                straight_b + kept * (points[b] - straight_b),
                straight_c + kept * (points[c] - straight_c),
            )
        return Curves(points, self.pieces, self.kinds, self.offsets)

    def apart(self, chosen: Ints) -> Paths:
        """One open ring for each of the chosen pieces."""
        offsets = np.arange(len(chosen) + 1)
        return Curves(self.points, self.pieces[chosen], self.kinds[chosen], offsets).paths()

    def paths(self) -> Paths:
        """One open or closed ring a border, with long arcs divided."""
        a, b, c, d = self.points[self.pieces].T
        half = np.where(self.kinds == ARC, half_turn_through(a, b, d), 1e-9)
        turns = 2 * np.abs(half)
        widest = np.where(turns > _HALF_CIRCLE, _QUARTER_CIRCLE, _WIDEST_ARC)
        arc_parts = np.ceil(turns / widest).astype(np.int64)

        # After its start, a line writes one point, each part of an arc two, and a cubic three.
        counts = np.choose(self.kinds, [1, 2 * arc_parts, 3])
        slots = offsets_of(counts)
        piece = owners_of(slots)
        step = np.arange(slots[-1]) - slots[piece] + 1
        is_cubic, is_end = self.kinds[piece] == CUBIC, step == counts[piece]
        points = along_arc(a[piece], d[piece], half[piece], step / counts[piece])
        points = np.where(is_cubic, np.where(step == 1, b[piece], c[piece]), points)
        points = np.where(is_end, d[piece], points)
        arc_codes = np.where(step % 2 == 1, THROUGH, NODE)
        codes = np.where(is_end, NODE, np.where(is_cubic, CONTROL, arc_codes))

        # Only a border's first piece writes its start.
        starts = slots[self.offsets]
        points = np.insert(points, starts[:-1], a[self.offsets[:-1]])
        codes = np.insert(codes, starts[:-1], NODE).astype(np.uint8)
        rings = starts + np.arange(len(starts))
        return Paths(as_pairs(points), codes, rings, np.arange(len(rings)))


@kernel
def _sample_pieces(
    controls: Points2D, kinds: Ints1D, halves: Floats1D, samples: CurveSamples
) -> None:
    """From each piece's four points, its kind, and half its turn if it is an arc."""
    for piece in range(len(kinds)):
        first, last = samples.offsets[piece], samples.offsets[piece + 1] - 1
        a, b, c, d = controls[piece, 0], controls[piece, 1], controls[piece, 2], controls[piece, 3]
        if kinds[piece] == ARC:
            _sample_arc(a, d, halves[piece], first, last, samples)
        else:
            _sample_line_or_cubic((a, b, c, d), kinds[piece] == LINE, first, last, samples)


@helper
def _sample_line_or_cubic(
    controls: tuple[complex, complex, complex, complex],
    is_line: bool,
    first: int,
    last: int,
    samples: CurveSamples,
) -> None:
    """The point is sum_k weight_k(t) control_k, with Bernstein's weights. So control k's
    sensitivity is its weight times the normal."""
    a, b, c, d = controls
    for i in range(first, last + 1):
        t = (i - first) / (last - first)
        s = 1 - t
        weights, heading = (s, 0.0, 0.0, t), d - a
        if not is_line:
            weights = s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t
            heading = s * s * (b - a) + 2 * s * t * (c - b) + t * t * (d - c)
        # Summed from a, so that a line along the frame stays exactly on it.
        samples.points[i] = a + weights[1] * (b - a) + weights[2] * (c - a) + weights[3] * (d - a)
        samples.normals[i] = normal = _outward_normal(heading)
        for k in range(4):
            samples.sensitivity[i, k] = weights[k] * normal


@helper
def _sample_arc(
    start: complex, end: complex, half: float, first: int, last: int, samples: CurveSamples
) -> None:
    """The points are those of `along_arc`.

    When a circle shifts and grows, its motion along the normal is a constant plus a sinusoid of
    the angle. The motions of its start, middle and end fix that, by trigonometric interpolation
    in Lagrange's form: each point's weight is the product of the sines that vanish at the others.
    """
    # These turn back by a quarter and by a half of the arc's angle.
    quarter_back = complex(np.cos(half / 2), -np.sin(half / 2))
    half_back = quarter_back * quarter_back
    middle_normal = _outward_normal(end - start)
    scaled_normal, per_sine = middle_normal * (0.5 / quarter_back.real), -1 / quarter_back.imag
    for i in range(first, last + 1):
        angle = half * (i - first) / (last - first)
        turn = complex(np.cos(angle), np.sin(angle))
        samples.points[i] = start - (end - start) * (turn.imag / half_back.imag) * turn * half_back
        samples.normals[i] = middle_normal * turn * turn * half_back
        from_start, from_end = per_sine * turn.imag, per_sine * (turn * half_back).imag
        from_middle = per_sine * (turn * quarter_back).imag
        samples.sensitivity[i, 0] = from_middle * from_end * scaled_normal * half_back
        samples.sensitivity[i, 1], samples.sensitivity[i, 2] = (
            -from_start * from_end * middle_normal,
            0j,
        )
        samples.sensitivity[i, 3] = from_start * from_middle * scaled_normal * half_back.conjugate()


@helper
def _outward_normal(heading: complex) -> complex:
    length = max(magnitude(heading), 1e-12)
    return complex(heading.imag / length, -heading.real / length)


def _find_pieces_near_frame(samples: CurveSamples, size: complex, margin: float) -> Ints:
    """The pieces with a sample that is less than `margin` pixels inside the picture."""
    x, y = samples.points.real, samples.points.imag
    inside = np.minimum(np.minimum(x, size.real - x), np.minimum(y, size.imag - y))
    return np.unique(owners_of(samples.offsets)[inside < margin])
