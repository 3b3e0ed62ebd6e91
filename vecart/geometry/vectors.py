"""Points of the plane as complex numbers, and circular arcs between them."""

import numpy as np

from vecart.base.arrays import Floats, Points
from vecart.base.kernels import helper

# Radians. Chosen: a line passes as an arc this flat, since `along_arc` divides by sin(half).
_LEAST_HALF_TURN = 1e-9
# Radians. Chosen: short of pi, where sin(half) is 0 again and the radius has no bound.
_MOST_HALF_TURN = 3


def unit_vectors(vectors: Points) -> Points:
    return vectors / np.maximum(np.abs(vectors), 1e-12)


@helper
def magnitude(z: complex) -> float:
    """For kernels. `abs` guards against overflow, and takes several times as long."""
    return float(np.sqrt(z.real * z.real + z.imag * z.imag))


def as_pairs(points: Points) -> Floats:
    return points.astype(np.complex128, order="C").view(np.float64).reshape(-1, 2)


def half_turn_through(start: Points, through: Points, end: Points) -> Floats:
    """Half the angle through which each arc turns, in radians, and never quite 0.

    By the inscribed angle theorem, it is the turn between the two chords that meet at `through`.
    """
    half = np.angle((end - through) * (through - start).conj())
    limited = np.clip(half, -_MOST_HALF_TURN, _MOST_HALF_TURN)
    return np.where(np.abs(half) < _LEAST_HALF_TURN, _LEAST_HALF_TURN, limited)


def along_arc(start: Points, end: Points, half: Floats, t: Floats | float) -> Points:
    """The point at the share t of each arc that turns through 2 half radians.

    The chord to it is sin(t half) / sin(half) times the whole chord, turned by (t - 1) half.
    """
    return start + (end - start) * np.sin(t * half) / np.sin(half) * np.exp(1j * half * (t - 1))


def measure_travel(points: Points) -> Floats:
    """The length of a polyline up to each of its points."""
    traveled = np.zeros(max(len(points), 1))
    np.abs(points[1:] - points[:-1]).cumsum(out=traveled[1:])
    return traveled


def resample_ring(corners: Points, count: int) -> Points:
    """So many points, evenly spaced along a closed polyline. The first is not repeated."""
    traveled = measure_travel(corners)
    return np.interp(np.arange(count) * traveled[-1] / count, traveled, corners)
