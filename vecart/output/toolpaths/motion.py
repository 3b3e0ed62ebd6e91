"""How long a controller takes over a path: trapezoids of speed, planned as GRBL plans them."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bools, Bools1D, Floats, Floats1D, Points1D
from vecart.base.kernels import helper, kernel, zeros

# Moves. GRBL's planner holds this many, so it must be able to stop within them.
_LOOK_AHEAD = 15


class Limits(NamedTuple):
    """Of each axis alone: millimeters a second, and a second squared. `deviation` is in mm."""

    speed: float
    acceleration: float
    deviation: float


def time_path(points: Floats, speeds: Floats, halts: Bools, limits: Limits) -> float:
    """Seconds from the first of (n, 2) points to the last.

    Move k ends at point k, at no more than `speeds[k]`, and starts from rest if `halts[k]`.
    """
    steps = np.diff(points @ np.array([1, 1j]))
    moving = np.flatnonzero(np.abs(steps) > 1e-9)
    # A halt before a move of no length passes to the next one.
    halted = np.diff(np.cumsum(halts[1:])[moving], prepend=0) > 0
    return _time_moves(steps[moving], speeds[1:][moving], halted, limits)


@kernel
def _time_moves(steps: Points1D, speeds: Floats1D, halts: Bools1D, limits: Limits) -> float:
    """With u = v^2, a move of length s changes u by at most 2 a s.

    A pass backward finds the most u at each junction from which all later limits can be kept. A
    pass forward finds what can be reached.
    """
    count = len(steps)
    most, gains = zeros(count + 1), zeros(count + _LOOK_AHEAD)
    braking = 0.0
    for k in range(count - 1, -1, -1):
        gains[k] = 2 * _along(steps[k], limits.acceleration) * abs(steps[k])
        braking += gains[k] - gains[k + _LOOK_AHEAD]
        if k > 0 and not halts[k]:
            cruise = min(
                _cruise(steps[k], speeds[k], limits), _cruise(steps[k - 1], speeds[k - 1], limits)
            )
            corner = _corner_speed_squared(steps[k - 1], steps[k], limits)
            most[k] = max(min(min(corner, cruise**2), min(most[k + 1] + gains[k], braking)), 0.0)

    seconds = entry = 0.0
    for k in range(count):
        rate, length = _along(steps[k], limits.acceleration), abs(steps[k])
        leave = min(most[k + 1], entry + gains[k])
        peak = min(_cruise(steps[k], speeds[k], limits) ** 2, (entry + leave + gains[k]) / 2)
        ramps = (2 * peak - entry - leave) / (2 * rate)
        seconds += (2 * np.sqrt(peak) - np.sqrt(entry) - np.sqrt(leave)) / rate
        seconds += (length - ramps) / np.sqrt(peak)
        entry = leave
    return seconds


@helper
def _along(direction: complex, axis_limit: float) -> float:
    """The limit along a direction, at which its busier axis reaches its own."""
    return axis_limit * abs(direction) / max(abs(direction.real), abs(direction.imag))


@helper
def _cruise(step: complex, speed: float, limits: Limits) -> float:
    return min(speed, _along(step, limits.speed))


@helper
def _corner_speed_squared(before: complex, after: complex, limits: Limits) -> float:
    """a r, for the circle that touches both moves and passes the corner at the deviation d.

    With c the cosine of half the turn, r = d c / (1 - c).
    """
    before, after = before / abs(before), after / abs(after)
    cosine = abs(before + after) / 2
    if cosine > 1 - 1e-12:
        return np.inf
    return _along(after - before, limits.acceleration) * limits.deviation * cosine / (1 - cosine)


def time_from_rest(length: float, speed: float, acceleration: float) -> float:
    """Seconds for one straight move that starts and ends at rest."""
    if length < speed**2 / acceleration:
        return 2 * (length / acceleration) ** 0.5
    return length / speed + speed / acceleration
