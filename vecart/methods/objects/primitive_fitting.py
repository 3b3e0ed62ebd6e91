"""Fit an ellipse or a box to points on its outline, by least squares of their distances."""

import math
from collections.abc import Iterator

import numpy as np

from vecart.base.arrays import Floats, Floats1D, Floats2D, Points, Points1D
from vecart.base.kernels import helper, kernel, zeros
from vecart.geometry.primitives import Primitive

# Gauss-Newton steps. Chosen: each start is close already.
_ROUNDS = 3
# Points' worth of weight. Chosen: holds a size on which no point bears.
_DAMPING = 1e-3
# Pixels or radians. Chosen: for derivatives by differences.
_NUDGE = 1e-5
# Pixels. Chosen: the least size, which keeps a wild step from dividing by zero.
_LEAST_SIZE = 0.2
_X, _Y, _A, _B, _ANGLE, _CORNER = np.eye(6)


def measure_distances(shape: Primitive, points: Points) -> Floats:
    """How far outside each point lies. For an ellipse, this is exact only near its outline."""
    return _linearize(shape, points, np.zeros((0, 6)))[0]


def refine_primitive(shape: Primitive, points: Points, turns: bool = True) -> Primitive:
    """A circle stays a circle, sharp corners stay sharp, and round ends stay round."""
    is_pill = shape.is_box and shape.corner == min(shape.a, shape.b)
    moves = [_A + _B] if shape.is_circle else [_A, _B] + [_ANGLE] * turns
    if is_pill:
        moves[shape.b < shape.a] = moves[shape.b < shape.a] + _CORNER
    basis = np.array([_X, _Y, *moves] + [_CORNER] * int(shape.corner > 0 and not is_pill))
    for _ in range(_ROUNDS):
        rows = _linearize(shape, points, basis)
        system = rows[1:] @ rows[1:].T + _DAMPING * np.eye(len(basis))
        x, y, a, b, angle, corner = shape[1:] - np.linalg.solve(system, rows[1:] @ rows[0]) @ basis
        a, b = max(a, _LEAST_SIZE), max(b, _LEAST_SIZE)
        corner = min(a, b) if is_pill else min(max(corner, 0.0), a, b)
        shape = Primitive(shape.is_box, *map(float, (x, y, a, b, angle, corner)))
    return shape


def list_plainer_forms(shape: Primitive) -> Iterator[Primitive]:
    """The shape with each choice of fewer parameters, the plainest first, and last as it is."""
    quarters = round(shape.angle / (math.pi / 2))
    a, b = (shape.b, shape.a) if quarters % 2 else (shape.a, shape.b)
    shape = shape._replace(a=a, b=b, angle=shape.angle - quarters * math.pi / 2)
    if not shape.is_box or min(a, b) < 1.2 * shape.corner:
        yield Primitive(False, shape.x, shape.y, (a + b) / 2, (a + b) / 2)
    for angle in dict.fromkeys([0.0, shape.angle]):
        for corner in dict.fromkeys([0.0, min(a, b) * shape.is_box, shape.corner]):
            yield shape._replace(angle=angle, corner=corner)


def guess_circle(points: Points) -> Primitive:
    """Solves |p|^2 = 2 p . c + k, which is linear (I. Kasa, 1976)."""
    mean = points.mean()
    z = points - mean
    terms = np.column_stack([2 * z.real, 2 * z.imag, np.ones(len(z))])
    x, y, k = np.linalg.lstsq(terms, np.abs(z) ** 2, rcond=None)[0]
    radius = math.sqrt(max(k + x * x + y * y, _LEAST_SIZE**2))
    return Primitive(False, mean.real + x, mean.imag + y, radius, radius)


def guess_ellipse(points: Points) -> Primitive | None:
    """Solves |p|^2 = Re(conj(s) p^2) + 2 p . c + k, which is any conic whose trace is not 0."""
    mean = points.mean()
    z = points - mean
    terms = np.column_stack([(z * z).real, (z * z).imag, 2 * z.real, 2 * z.imag, np.ones(len(z))])
    u, v, x, y, k = np.linalg.lstsq(terms, np.abs(z) ** 2, rcond=None)[0]
    stretch, pull = complex(u, v), complex(x, y)
    if abs(stretch) > 0.99:
        return None
    center = (pull + stretch * pull.conjugate()) / (1 - abs(stretch) ** 2)
    level = max(k + (center * pull.conjugate()).real, _LEAST_SIZE**2)
    a, b = (math.sqrt(level / (1 + sign * abs(stretch))) for sign in (-1, 1))
    center += mean
    return Primitive(False, center.real, center.imag, a, b, math.atan2(v, u) / 2)


def guess_box(points: Points, angle: float) -> Primitive:
    """The least box at this angle, with corners as round as the one that the points fill best."""
    axis = complex(math.cos(angle), math.sin(angle))
    z = points / axis
    low, high = complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
    half, z = (high - low) / 2, z - (high + low) / 2
    gap = half.real + half.imag - (np.abs(z.real) + np.abs(z.imag)).max()
    a, b, center = max(half.real, _LEAST_SIZE), max(half.imag, _LEAST_SIZE), axis * (high + low) / 2
    corner = min(gap / (2 - math.sqrt(2)), 0.99 * min(a, b))
    return Primitive(True, center.real, center.imag, a, b, angle, corner)


def _linearize(shape: Primitive, points: Points, basis: Floats) -> Floats:
    """The distances, and then their derivatives along each row of the basis."""
    rows = np.empty((1 + len(basis), len(points)))
    _fill_rows(shape.is_box, np.array(shape[1:]), basis, np.ascontiguousarray(points), rows)
    return rows


@kernel
def _fill_rows(
    is_box: bool, sizes: Floats1D, basis: Floats2D, points: Points1D, rows: Floats2D
) -> None:
    own = zeros(6)
    for row in range(len(rows)):
        for k in range(6):
            own[k] = sizes[k] + (_NUDGE * basis[row - 1, k] if row else 0.0)
        back = complex(np.cos(own[4]), -np.sin(own[4]))
        for i in range(len(points)):
            z = (points[i] - complex(own[0], own[1])) * back
            distance = _measure_distance(is_box, abs(z.real), abs(z.imag), own[2], own[3], own[5])
            rows[row, i] = (distance - rows[0, i]) / _NUDGE if row else distance


@helper
def _measure_distance(is_box: bool, x: float, y: float, a: float, b: float, corner: float) -> float:
    """For an ellipse, it is (f - 1) / |grad f|, where f = |(x / a, y / b)|."""
    if is_box:
        x, y = x - a + corner, y - b + corner
        outside = np.sqrt(max(x, 0.0) ** 2 + max(y, 0.0) ** 2)
        return float(outside + min(max(x, y), 0.0) - corner)
    x, y = x / a + 1e-9, y / b
    f = np.sqrt(x * x + y * y)
    return float(f * (f - 1) / np.sqrt((x / a) ** 2 + (y / b) ** 2))
