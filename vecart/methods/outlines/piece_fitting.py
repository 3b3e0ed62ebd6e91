"""Fit one line, arc or cubic to a stretch of a chain, by weighted least squares.

The error of a piece is sum_k w_k max(distance_k - dead_zone, 0)^2 over its samples k. The weight
w_k is the length that a sample stands for, times its trust, so errors are in pixels cubed.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Points
from vecart.base.kernels import helper
from vecart.geometry.vectors import magnitude
from vecart.methods.outlines.curves import ARC, CUBIC

# Samples. Chosen: bounds the work of one fit, however long its stretch.
MOST_SAMPLES = 64
# Share of a stretch's length. Chosen: extra weight at each end, which the next piece must meet.
_END_WEIGHT = 0.06
# Radians, half of an arc's turn. Chosen: near pi, three points no longer fix a circle well.
_WIDEST_HALF_TURN = 2.7
# No unit. Chosen: keeps the distance to a circle finite when the fit has no real radius.
_LEAST_SQUARED_GRADIENT = 0.25
# Share of a stretch's length. Chosen: a wobbly chain is a little longer than its true course.
_FREE_LENGTH_SHARE = 0.06
# Pixels. Chosen: the same allowance, for a stretch too short for the share to count.
_FREE_LENGTH = 0.3
# Pixels. Chosen: turns a squared mismatch in length into an error. More refuses more hairpins.
_LENGTH_WEIGHT = 0.1
# Rounds. Chosen: more fit a cubic closer, and each costs as much as the first.
_CUBIC_ROUNDS = 5
# No unit. Chosen: oversteps to converge in few rounds. From 2 on, the steps would not settle.
_OVERRELAXATION = 1.8
# No unit. Chosen: a miss along a cubic counts a little, or a sample beyond its end would be free.
_TANGENT_WEIGHT = 0.05
# Pixels. Chosen: a ridge that keeps the normal equations regular when samples coincide.
_RIDGE = 1e-9


class FitSpace(NamedTuple):
    """The arrays that one thread uses for fit after fit."""

    samples: Points  # (MOST_SAMPLES,) points of the stretch, relative to its first
    weights: Floats  # (MOST_SAMPLES,) w_k
    times: Floats  # (MOST_SAMPLES,) each sample's parameter on a cubic, 0 to 1
    system: Floats  # (4, 6) normal equations, with the right-hand sides for x and y last
    handles: Points  # (2,) those of the last piece that was fitted


@helper
def sample_stretch(
    points: Points, trust: Floats, span: tuple[int, int], count: int, length: float, space: FitSpace
) -> None:
    """Take `count` evenly spread samples from the first to the last point of `span`."""
    first, last = span
    samples, weights = space.samples, space.weights
    stride = (last - first) / (count - 1)
    for k in range(count):
        index = first + int(k * stride + 0.499)
        samples[k] = points[index] - points[first]
        share = length / count
        if k == 0 or k == count - 1:
            share += _END_WEIGHT * length
        weights[k] = trust[index] * share + 1e-9


@helper
def fit_piece(kind: int, count: int, length: float, dead_zone: float, space: FitSpace) -> float:
    """The error of a piece fitted to the `count` samples of a stretch `length` pixels long.

    Its handles are left in `space.handles`, relative to the first sample: a cubic's two
    control points, or twice a point near the middle of a line or an arc.
    """
    if kind == CUBIC:
        return _fit_cubic(count, dead_zone, space)
    is_arc = kind == ARC
    error = _fit_line_or_circle(is_arc, count, dead_zone, space)
    return error + _length_penalty(is_arc, space.handles[0], space.samples[count - 1], length)


@helper
def _fit_line_or_circle(is_arc: bool, count: int, dead_zone: float, space: FitSpace) -> float:
    """Minimize sum_k w_k F(x_k, y_k)^2, where F = c + b x + a (x^2 + y^2) - y; a = 0 for a line.

    The origin is the middle sample and x runs along the stretch. This algebraic fit is linear, and
    stays well posed as a circle flattens. On the curve |grad F|^2 = 1 + b^2 - 4 a c, so a sample's
    distance is about |F| / |grad F|.
    """
    samples, weights, _, system, handles = space
    middle = samples[count // 2]
    x_axis = samples[count - 1 - count // 4] - samples[count // 4]
    x_axis *= 1 / (magnitude(x_axis) + 1e-12)

    w = wx = wr = wxx = wxr = wrr = wy = wxy = wry = 0.0
    for k in range(count):
        z, weight = (samples[k] - middle) * x_axis.conjugate(), weights[k]
        x, r = weight * z.real, z.real * z.real + z.imag * z.imag
        w, wx, wr, wy = w + weight, wx + x, wr + weight * r, wy + weight * z.imag
        wxx, wxr, wxy = wxx + x * z.real, wxr + x * r, wxy + x * z.imag
        wrr, wry = wrr + weight * r * r, wry + weight * r * z.imag
    _set_row(system, 0, (w, wx, wr, 0.0, wy, 0.0))
    _set_row(system, 1, (wx, wxx, wxr, 0.0, wxy, 0.0))
    _set_row(system, 2, (wr, wxr, wrr, 0.0, wry, 0.0))
    _solve_system(system, 3 if is_arc else 2)
    c, b, a = system[0, 4], system[1, 4], system[2, 4] if is_arc else 0.0

    per_gradient = 1 / np.sqrt(max(1 + b * b - 4 * a * c, _LEAST_SQUARED_GRADIENT))
    error = 0.0
    for k in range(count):
        z = (samples[k] - middle) * x_axis.conjugate()
        miss = c + b * z.real + a * (z.real * z.real + z.imag * z.imag) - z.imag
        error += weights[k] * _square_excess(abs(miss) * per_gradient, dead_zone)
    handles[0] = handles[1] = middle + 1j * c * x_axis
    return error


@helper
def _length_penalty(is_arc: bool, through: complex, end: complex, length: float) -> float:
    """The error of a piece from 0 to `end` that is not as long as its stretch.

    A hairpin lies close to a line, and only its length gives it away. An arc that turns by 2 h is
    h / (2 sin(h / 2)) times as long as the two chords to its middle, `through`.
    """
    drawn = magnitude(end)
    if is_arc:
        turn = (end - through) * through.conjugate()
        half = abs(np.arctan2(turn.imag, turn.real)) + 1e-9
        is_whole_circle = end == 0
        if half > _WIDEST_HALF_TURN and not is_whole_circle:
            return np.inf
        drawn = (magnitude(through) + magnitude(end - through)) * half / (2 * np.sin(half / 2))
    free = _FREE_LENGTH_SHARE * length + _FREE_LENGTH
    return _LENGTH_WEIGHT * _square_excess(abs(length - drawn), free)


@helper
def _fit_cubic(count: int, dead_zone: float, space: FitSpace) -> float:
    """Minimize sum_k w_k |B(t_k) - z_k|^2 over the cubic B and the times t_k, in turns.

    With the times held, B's four coefficients are a linear least-squares problem. With B held, each
    time takes a Gauss-Newton step toward its sample's foot. Times start in proportion to chord
    length.
    """
    samples, _, times, system, handles = space
    times[0] = 0
    for k in range(1, count):
        times[k] = times[k - 1] + magnitude(samples[k] - samples[k - 1])
    per_length = 1 / (times[count - 1] + 1e-12)
    for k in range(count):
        times[k] *= per_length

    error = 0.0
    for _ in range(_CUBIC_ROUNDS):
        _fit_coefficients(count, space)
        error = _slide_times(count, dead_zone, space)
    # From the powers of t to the two inner points of the Bezier curve.
    start = complex(system[0, 4], system[0, 5])
    linear, square = complex(system[1, 4], system[1, 5]), complex(system[2, 4], system[2, 5])
    handles[0], handles[1] = start + linear * (1 / 3), start + (linear + linear + square) * (1 / 3)
    return error


@helper
def _fit_coefficients(count: int, space: FitSpace) -> None:
    """Leave the x and y of the coefficient of t^j in the last two columns of the system's row j."""
    samples, weights, times, system, _ = space
    # The sums of w t^j, w t^j x and w t^j y.
    m0 = m1 = m2 = m3 = m4 = m5 = m6 = x0 = x1 = x2 = x3 = y0 = y1 = y2 = y3 = 0.0
    for k in range(count):
        t, w0, x, y = times[k], weights[k], samples[k].real, samples[k].imag
        w1, square = w0 * t, t * t
        w2, w3 = w0 * square, w1 * square
        m0, m1, m2, m3 = m0 + w0, m1 + w1, m2 + w2, m3 + w3
        m4, m5, m6 = m4 + w3 * t, m5 + w3 * square, m6 + w3 * square * t
        x0, x1, x2, x3 = x0 + w0 * x, x1 + w1 * x, x2 + w2 * x, x3 + w3 * x
        y0, y1, y2, y3 = y0 + w0 * y, y1 + w1 * y, y2 + w2 * y, y3 + w3 * y
    _set_row(system, 0, (m0, m1, m2, m3, x0, y0))
    _set_row(system, 1, (m1, m2, m3, m4, x1, y1))
    _set_row(system, 2, (m2, m3, m4, m5, x2, y2))
    _set_row(system, 3, (m3, m4, m5, m6, x3, y3))
    _solve_system(system, 4)


@helper
def _slide_times(count: int, dead_zone: float, space: FitSpace) -> float:
    """Add (z_k - B) . B' / |B'|^2 to each inner time, and return the error from before that."""
    samples, weights, times, system, _ = space
    x0, x1, x2, x3 = system[0, 4], system[1, 4], system[2, 4], system[3, 4]
    y0, y1, y2, y3 = system[0, 5], system[1, 5], system[2, 5], system[3, 5]
    error, end = 0.0, times[count - 1]
    for k in range(count):
        t = times[k]
        miss_x = samples[k].real - x0 - t * (x1 + t * (x2 + t * x3))
        miss_y = samples[k].imag - y0 - t * (y1 + t * (y2 + t * y3))
        dx, dy = x1 + t * (2 * x2 + 3 * t * x3), y1 + t * (2 * y2 + 3 * t * y3)
        per_squared_speed = 1 / (dx * dx + dy * dy + 1e-12)
        along, across = miss_x * dx + miss_y * dy, miss_y * dx - miss_x * dy
        squared = (across * across + _TANGENT_WEIGHT * along * along) * per_squared_speed
        error += weights[k] * _square_excess(np.sqrt(squared), dead_zone)
        times[k] = min(max(t + _OVERRELAXATION * along * per_squared_speed, 0.0), 1.0)
    times[0], times[count - 1] = 0, end
    return error


@helper
def _square_excess(distance: float, free: float) -> float:
    excess = max(distance - free, 0.0)
    return excess * excess


@helper
def _set_row(system: Floats, row: int, values: tuple[float, ...]) -> None:
    for column in range(6):
        system[row, column] = values[column]
    system[row, row] += _RIDGE


@helper
def _solve_system(system: Floats, unknowns: int) -> None:
    """Gauss-Jordan elimination, which leaves the solutions in place of the right-hand sides. A
    positive definite matrix needs no pivoting."""
    for pivot in range(unknowns):
        scale = 1 / system[pivot, pivot]
        for column in range(6):
            system[pivot, column] *= scale
        for row in range(unknowns):
            factor = system[row, pivot] if row != pivot else 0.0
            for column in range(6):
                system[row, column] -= factor * system[pivot, column]
