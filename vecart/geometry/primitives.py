"""Circles, ellipses, rectangles and rounded rectangles, which editors know by their sizes."""

import math
from typing import NamedTuple, Self

import numpy as np

from vecart.geometry.paths import CONTROL, NODE, THROUGH, Paths
from vecart.geometry.vectors import as_pairs

# Radii. Derived: the handles of a cubic that meets a quarter circle at its middle.
_HANDLE = 4 / 3 * math.tan(math.pi / 8)
# The signs of x and y in each quadrant, from +x toward +y.
_QUADRANTS = (1, 1), (-1, 1), (-1, -1), (1, -1)


class Primitive(NamedTuple):
    """An ellipse or a box about (x, y). It reaches `a` and `b` along its axes, the first of which
    is turned by `angle` radians from +x toward +y. `corner` is the radius of a box's corners."""

    is_box: bool
    x: float
    y: float
    a: float
    b: float
    angle: float = 0.0
    corner: float = 0.0

    @property
    def is_circle(self) -> bool:
        return not self.is_box and self.a == self.b

    @property
    def center(self) -> complex:
        return complex(self.x, self.y)

    @property
    def axis(self) -> complex:
        return complex(math.cos(self.angle), math.sin(self.angle))

    @property
    def perimeter(self) -> float:
        """An ellipse's is by Ramanujan's first formula."""
        a, b = self.a, self.b
        if self.is_box:
            return 4 * (a + b) - (8 - 2 * math.pi) * self.corner
        return math.pi * (3 * (a + b) - math.sqrt((3 * a + b) * (a + 3 * b)))

    def moved(self, scale: tuple[float, float], shift: tuple[float, float]) -> Self:
        """The two scales may differ only as much as the rounding of a picture's size makes them."""
        mean = (scale[0] + scale[1]) / 2
        across, down = (mean, mean) if self.is_circle or self.angle else scale
        x, y = self.x * scale[0] + shift[0], self.y * scale[1] + shift[1]
        corner = self.corner * min(scale)
        return self._replace(x=x, y=y, a=self.a * across, b=self.b * down, corner=corner)

    def paths(self) -> Paths:
        """One closed ring, of a positive area."""
        steps: list[tuple[complex, int]] = []
        for x, y in _QUADRANTS:
            quarter = self._draw_quarter()[:: x * y]
            quarter = [(complex(x * z.real, y * z.imag), code) for z, code in quarter]
            steps += quarter[bool(steps) and abs(steps[-1][0] - quarter[0][0]) < 1e-9 :]
        steps[len(steps) - (abs(steps[-1][0] - steps[0][0]) < 1e-9) :] = steps[:1]
        points = self.center + self.axis * np.array([z for z, _ in steps])
        codes = np.array([code for _, code in steps], np.uint8)
        return Paths(as_pairs(points), codes, np.array([0, len(codes)]), np.arange(2))

    def _draw_quarter(self) -> list[tuple[complex, int]]:
        """From the side of +x to that of +y."""
        a, b, radius = self.a, self.b, self.corner if self.is_box else self.a
        if not (self.is_box or self.is_circle):
            handles = (complex(a, _HANDLE * b), CONTROL), (complex(_HANDLE * a, b), CONTROL)
            return [(complex(a, 0), NODE), *handles, (complex(0, b), NODE)]
        if not radius:
            return [(complex(a, b), NODE)]
        pivot = complex(a - radius, b - radius)
        ways = (1, NODE), (1j**0.5, THROUGH), (1j, NODE)
        return [(pivot + radius * way, code) for way, code in ways]
