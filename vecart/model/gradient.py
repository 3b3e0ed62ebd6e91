"""A color that changes along a line, or outward from a point."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vecart.base.arrays import Bytes, Floats


@dataclass(frozen=True, eq=False)
class Gradient:
    """`frame`, (2, 3), takes a point (x, y, 1) to (u, v). The point's offset is u, or |(u, v)| if
    the gradient is radial, so that its rings are ellipses.

    `stops`, (n, 4), are the RGBA at `offsets`, which rise within 0 to 1. As in SVG, color and alpha
    are interpolated apart, and the first and last stops hold beyond the ends.
    """

    frame: Floats
    is_radial: bool
    offsets: Floats
    stops: Bytes

    @classmethod
    def of_color(cls, rgba: Bytes) -> Self:
        """A paint's flat colors share one opacity, so a translucent one needs two equal stops."""
        return cls(np.eye(2, 3) / 100, False, np.array([0.0, 1]), np.tile(rgba, (2, 1)))

    @property
    def is_opaque(self) -> bool:
        return bool((self.stops[:, 3] == 255).all())

    @property
    def axis(self) -> Floats:
        """Of a linear gradient: a point at offset 0, and the nearest at offset 1, (2, 2)."""
        slope, shift = self.frame[0, :2], self.frame[0, 2]
        return np.outer([-shift, 1 - shift], slope / (slope @ slope))

    @property
    def ellipse(self) -> Floats:
        """Of a radial gradient: the (2, 3) map from the unit circle to its ring at offset 1."""
        inverse = np.linalg.inv(self.frame[:, :2])
        return np.column_stack([inverse, -inverse @ self.frame[:, 2]])

    def offsets_at(self, points: Floats) -> Floats:
        """Of (n, 2) points."""
        u, v = self.frame[:, :2] @ points.T + self.frame[:, 2:]
        return np.hypot(u, v) if self.is_radial else u

    def colors_at(self, offsets: Floats) -> Floats:
        """RGBA, (n, 4), in levels of 255."""
        return np.column_stack([np.interp(offsets, self.offsets, each) for each in self.stops.T])

    def moved(self, scale: tuple[float, float], shift: tuple[float, float] = (0, 0)) -> Self:
        """The gradient of a shape that is scaled about the origin, and then shifted."""
        linear = self.frame[:, :2] / scale
        return replace(self, frame=np.column_stack([linear, self.frame[:, 2] - linear @ shift]))
