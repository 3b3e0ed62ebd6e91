"""The center lines of a screen, as points about a pixel apart, and values along them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from vecart.base.arrays import (
    Bools,
    Floats,
    Floats1D,
    Ints,
    Pixels,
    Pixels2D,
    Points,
    Points1D,
    offsets_of,
    owners_of,
    take_runs,
)
from vecart.base.kernels import kernel
from vecart.geometry.vectors import unit_vectors
from vecart.raster.filters import gaussian_blur

# Pixels between lines. Chosen: the fewest at which a pixel's side is never crossed by two.
SPACING = 4
# Pixels that lines run on beyond the picture. Derived: no line further out can reach it.
MARGIN = 2 * SPACING
# What turns a tangent toward each of its line's two sides.
SIDE_TURNS = -1j, 1j


@dataclass(frozen=True, eq=False)
class Strands:
    """`rooms`, (2, n), is how far each point's own share of the paper reaches to each side."""

    points: Points
    offsets: Ints
    rooms: Floats

    @classmethod
    def of_polylines(cls, points: Points, offsets: Ints) -> Self:
        """Resampled evenly, with the usual room."""
        along = measure_along(points, offsets)
        first, last = along[offsets[:-1]], along[offsets[1:] - 1]
        steps = np.maximum(np.rint(last - first), 1).astype(np.int64)
        taken = offsets_of(steps + 1)
        line = owners_of(taken)
        places = first[line] + (np.arange(taken[-1]) - taken[line]) * ((last - first) / steps)[line]
        even = np.interp(places, along, points) if len(points) else points
        return cls(np.asarray(even, np.complex128), taken, np.full((2, taken[-1]), SPACING / 2))

    @cached_property
    def neighbors(self) -> tuple[Ints, Ints]:
        """The point before and after each. An end is its own neighbor."""
        before, after = np.arange(len(self.points)) - 1, np.arange(len(self.points)) + 1
        before[self.offsets[:-1]] += 1
        after[self.offsets[1:] - 1] -= 1
        return before, after

    @cached_property
    def tangents(self) -> Points:
        before, after = self.neighbors
        return unit_vectors(self.points[after] - self.points[before])

    @property
    def sides(self) -> Points:
        """(2, n) unit normals, one to each side."""
        return np.outer(SIDE_TURNS, self.tangents)

    @cached_property
    def steps(self) -> Floats:
        """The length of line that each point stands for."""
        before, after = self.neighbors
        return np.abs(self.points[after] - self.points[before]) / 2

    @cached_property
    def from_ends(self) -> Ints:
        """How many points each is from the nearer end of its line."""
        index, line = np.arange(len(self.points)), owners_of(self.offsets)
        return np.minimum(index - self.offsets[line], self.offsets[line + 1] - 1 - index)

    def smooth(self, values: NDArray[Any], sigma: float) -> NDArray[Any]:
        """Values on their last axis, under a binomial blur of `sigma` points along each line."""
        before, after = self.neighbors
        for _ in range(round(2 * sigma**2)):
            values = (values[..., before] + 2 * values + values[..., after]) / 4
        return values

    def smoothed(self, sigma: float) -> Self:
        """With the ends held."""
        points, (before, after) = self.points, self.neighbors
        for _ in range(round(2 * sigma**2)):
            blurred = (points[before] + 2 * points + points[after]) / 4
            points = np.where(self.from_ends > 0, blurred, points)
        return replace(self, points=points)

    def runs_of(self, kept: Bools, least: int = 2) -> tuple[Ints, Ints]:
        """The indices of the unbroken runs of at least `least` kept points, and their offsets."""
        index = np.flatnonzero(kept)
        before = self.neighbors[0][index]
        offsets = np.append(np.flatnonzero((before == index) | ~kept[before]), len(index))
        chosen, offsets = take_runs(offsets, np.flatnonzero(np.diff(offsets) >= least))
        return index[chosen], offsets

    def take(self, index: Ints, offsets: Ints) -> Self:
        return type(self)(self.points[index], offsets, self.rooms[:, index])

    def keep(self, kept: Bools, least: int = 2) -> Self:
        return self.take(*self.runs_of(kept, least))


def measure_along(points: Points, offsets: Ints) -> Floats:
    """Arc length, which steps by 1 from one line to the next, so that it always rises."""
    steps = np.abs(np.diff(points, prepend=points[:1])) + 1e-9
    steps[offsets[:-1]] = 1
    return np.cumsum(steps)


def read_at(plane: Pixels | Floats, points: Points) -> Floats:
    """Bilinear, with pixel centers at halves, and the edge repeated beyond."""
    places = [points.imag - 0.5, points.real - 0.5]
    return scipy.ndimage.map_coordinates(plane, places, np.float64, order=1, mode="nearest")


def deposit(points: Points, amounts: Floats, shape: tuple[int, ...]) -> Pixels:
    """The transpose of `read_at`. Each amount is a pixel wide; what falls outside is dropped."""
    plane = np.zeros(shape, np.float32)
    _add_amounts(points.ravel(), amounts.ravel(), plane)
    return plane


@kernel
def _add_amounts(points: Points1D, amounts: Floats1D, plane: Pixels2D) -> None:
    height, width = plane.shape
    for k in range(len(points)):
        x, y = points[k].real, points[k].imag
        inside = min(max(min(x, width - x) + 0.5, 0), 1) * min(max(min(y, height - y) + 0.5, 0), 1)
        x, y = min(max(x - 0.5, 0), width - 1), min(max(y - 0.5, 0), height - 1)
        for row in range(int(y), min(int(y) + 2, height)):
            for column in range(int(x), min(int(x) + 2, width)):
                share = (1 - abs(y - row)) * (1 - abs(x - column))
                plane[row, column] += amounts[k] * inside * share


def as_seen(plane: Pixels, spacings: float) -> Pixels:
    """Under a blur of this many line spacings."""
    return gaussian_blur(plane, spacings * SPACING)


def is_within(points: Points, shape: tuple[int, ...], margin: float = 0) -> Bools:
    x, y = points.real, points.imag
    return (np.minimum(x, y) >= -margin) & (x <= shape[1] + margin) & (y <= shape[0] + margin)
