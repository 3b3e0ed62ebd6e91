"""Fit one line, arc or cubic to a stretch of a chain, by weighted least squares.

The error of a piece is sum_k w_k max(distance_k - slack, 0)^2 over its samples k. The weight w_k
is the length that a sample stands for, times its trust, so errors are in pixels cubed.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Points
from vecart.base.kernels import helper, zeros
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
    system: Points  # (4, 5) normal equations, with the right-hand side as the last column
    solution: Points  # (4,) after a fit, [1] and [2] are the piece's handles


@helper
def new_fit_space() -> FitSpace:
    return FitSpace(
        zeros(MOST_SAMPLES, np.complex128),
        zeros(MOST_SAMPLES),
        zeros(MOST_SAMPLES),
        zeros((4, 5), np.complex128),
        zeros(4, np.complex128),
    )


@helper
def sample_stretch(
    points: Points, trust: Floats, span: tuple[int, int], count: int, length: float, space: FitSpace
) -> None:
    """Take `count` evenly spread samples from the first to the last point of `span`."""
    first, last = span
    samples, weights = space.samples, space.weights
    for k in range(count):
        index = first + (k * (last - first) + (count - 1) // 2) // (count - 1)
        samples[k] = points[index] - points[first]
        share = length / count
        if k == 0 or k == count - 1:
            share += _END_WEIGHT * length
        weights[k] = trust[index] * share + 1e-9


@helper
def fit_piece(kind: int, count: int, length: float, slack: float, space: FitSpace) -> float:
    """The error of a piece fitted to the `count` samples of a stretch `length` pixels long.

    Its handles are left in `space.solution[1:3]`, relative to the first sample: a cubic's two
    control points, or twice a point near the middle of a line or an arc.
    """
    if kind == CUBIC:
        return _fit_cubic(count, slack, space)
    is_arc = kind == ARC
    error = _fit_line_or_circle(is_arc, count, slack, space)
    return error + _length_penalty(is_arc, space.solution[1], space.samples[count - 1], length)


@helper
def _fit_line_or_circle(is_arc: bool, count: int, slack: float, space: FitSpace) -> float:
    """Minimize sum_k w_k F(x_k, y_k)^2, where F = c + b x + a (x^2 + y^2) - y; a = 0 for a line.

    The origin is the middle sample and x runs along the stretch. This algebraic fit is linear, and
    stays well posed as a circle flattens. On the curve |grad F|^2 = 1 + b^2 - 4 a c, so a sample's
    distance is about |F| / |grad F|.
    """
    samples, weights, _, system, solution = space
    middle = samples[count // 2]
    x_axis = samples[count - 1 - count // 4] - samples[count // 4]
    x_axis *= 1 / (abs(x_axis) + 1e-12)

    unknowns = 3 if is_arc else 2
    _reset_system(system)
    for k in range(count):
        z = (samples[k] - middle) * x_axis.conjugate()
        terms = (1.0, z.real, z.real**2 + z.imag**2, 0.0)
        _add_equation(system, unknowns, terms, weights[k], z.imag + 0j)
    _solve_system(system, unknowns, solution)
    c, b = solution[0].real, solution[1].real
    a = solution[2].real if is_arc else 0.0

    per_gradient = 1 / np.sqrt(max(1 + b * b - 4 * a * c, _LEAST_SQUARED_GRADIENT))
    error = 0.0
    for k in range(count):
        z = (samples[k] - middle) * x_axis.conjugate()
        distance = abs(c + b * z.real + a * (z.real**2 + z.imag**2) - z.imag) * per_gradient
        error += weights[k] * max(distance - slack, 0.0) ** 2
    solution[1] = solution[2] = middle + 1j * c * x_axis
    return error


@helper
def _length_penalty(is_arc: bool, through: complex, end: complex, length: float) -> float:
    """The error of a piece from 0 to `end` that is not as long as its stretch.

    A hairpin lies close to a line, and only its length gives it away. An arc that turns by 2 h is
    h / (2 sin(h / 2)) times as long as the two chords to its middle, `through`.
    """
    drawn = abs(end)
    if is_arc:
        turn = (end - through) * through.conjugate()
        half = abs(np.arctan2(turn.imag, turn.real)) + 1e-9
        is_whole_circle = end == 0
        if half > _WIDEST_HALF_TURN and not is_whole_circle:
            return np.inf
        drawn = (abs(through) + abs(end - through)) * half / (2 * np.sin(half / 2))
    excess = abs(length - drawn) - _FREE_LENGTH_SHARE * length - _FREE_LENGTH
    return float(_LENGTH_WEIGHT * max(excess, 0.0) ** 2)


@helper
def _fit_cubic(count: int, slack: float, space: FitSpace) -> float:
    """Minimize sum_k w_k |B(t_k) - z_k|^2 over the Bezier curve B and the times t_k, in turns.

    With the times held, B's four points are a linear least-squares problem. With B held, each time
    takes a Gauss-Newton step toward its sample's foot. Times start in proportion to chord length.
    """
    samples, weights, times, system, solution = space
    times[0] = 0
    for k in range(1, count):
        times[k] = times[k - 1] + abs(samples[k] - samples[k - 1])
    for k in range(count):
        times[k] /= times[count - 1] + 1e-12

    error = 0.0
    for _ in range(_CUBIC_ROUNDS):
        _reset_system(system)
        for k in range(count):
            t, s = times[k], 1 - times[k]
            bernstein = (s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t)
            _add_equation(system, 4, bernstein, weights[k], samples[k])
        _solve_system(system, 4, solution)
        error = _slide_times(count, slack, space)
    return error


@helper
def _slide_times(count: int, slack: float, space: FitSpace) -> float:
    """Add (z_k - B) . B' / |B'|^2 to each inner time, and return the error from before that."""
    samples, weights, times, _, controls = space
    # The three legs of the control polygon.
    p, q, r = controls[1] - controls[0], controls[2] - controls[1], controls[3] - controls[2]
    error = 0.0
    for k in range(count):
        t, s = times[k], 1 - times[k]
        from_start = t * ((3 - 3 * t + t * t) * p + t * ((3 - 2 * t) * q + t * r))
        miss = samples[k] - controls[0] - from_start
        velocity = 3 * (s * s * p + 2 * s * t * q + t * t * r)
        squared_speed = velocity.real**2 + velocity.imag**2 + 1e-12
        turned = miss * velocity.conjugate()
        along, across = turned.real, turned.imag
        distance = np.sqrt((across**2 + _TANGENT_WEIGHT * along**2) / squared_speed)
        error += weights[k] * max(distance - slack, 0.0) ** 2
        if 0 < k < count - 1:
            times[k] = min(max(t + _OVERRELAXATION * along / squared_speed, 0.0), 1.0)
    return error


@helper
def _reset_system(system: Points) -> None:
    for row in range(4):
        for column in range(5):
            system[row, column] = _RIDGE * (row == column)


@helper
def _add_equation(
    system: Points, unknowns: int, terms: tuple[float, ...], weight: float, value: complex
) -> None:
    """Add the weighted equation terms . x = value to the upper half of the normal equations."""
    for row in range(unknowns):
        for column in range(row, unknowns):
            system[row, column] += weight * terms[row] * terms[column]
        system[row, 4] += weight * terms[row] * value


@helper
def _solve_system(system: Points, unknowns: int, solution: Points) -> None:
    """Gaussian elimination on the upper half. A positive definite matrix needs no pivoting.

    The matrix is real, so a complex right-hand side solves for x and y at once.
    """
    for pivot in range(unknowns):
        for row in range(pivot + 1, unknowns):
            factor = system[pivot, row].real / system[pivot, pivot].real
            for column in range(row, 5):
                system[row, column] -= factor * system[pivot, column]
    for row in range(unknowns - 1, -1, -1):
        value = system[row, 4]
        for column in range(row + 1, unknowns):
            value -= system[row, column].real * solution[column]
        solution[row] = value * (1 / system[row, row].real)
