"""Exact integrals of an image over polygons, by Green's theorem along their edges.

With F(x, y) the integral of the image f from 0 to x along its row, the integral of f inside a ring
is that of F dy around it. Within one pixel F is linear in x, so the midpoint rule is exact.
"""

import numpy as np

from vecart.base.arrays import (
    Floats,
    Floats1D,
    Floats2D,
    Floats3D,
    Ints,
    Ints1D,
    Pixels,
    Pixels3D,
    Points,
    Points1D,
)
from vecart.base.kernels import helper, in_parallel, kernel, rows_per_block

# Chosen: enough for a thread's block to outweigh the cost of handing it out.
_RINGS_PER_BLOCK = 2048


def row_sums(image: Pixels) -> Floats:
    """For each pixel, the sum of those to its left: F at its left side."""
    sums = np.zeros(image.shape)

    def add_up(top: int, bottom: int) -> None:
        np.cumsum(image[:, top:bottom, :-1], -1, np.float64, out=sums[:, top:bottom, 1:])

    in_parallel(image.shape[1], rows_per_block(image.shape[2]), add_up)
    return sums


def ring_integrals(image: Pixels, points: Floats, offsets: Ints) -> Floats:
    """The integral of each channel inside each closed ring, shaped (rings, channels).

    It is negative for a ring that turns from +y toward +x, so holes subtract themselves.
    """
    totals = np.zeros((len(image), len(offsets) - 1))
    for channel, total in zip(image, totals, strict=True):
        plane = np.ascontiguousarray(channel[None])
        in_parallel(
            len(total),
            _RINGS_PER_BLOCK,
            _integrate_rings,
            plane,
            row_sums(plane),
            points,
            offsets,
            total,
        )
    return totals.T


def integrate_steps(image: Pixels, sums: Floats, tails: Points, heads: Points) -> Floats:
    """Each step's part of the integrals inside a ring, shaped (channels, steps).

    `sums` are the image's `row_sums`.
    """
    parts = np.empty((len(image), len(tails)))
    _integrate_steps(image, sums, tails, heads, parts)
    return parts


@kernel
def _integrate_steps(
    image: Pixels3D, sums: Floats3D, tails: Points1D, heads: Points1D, parts: Floats2D
) -> None:
    for channel in range(len(image)):
        for k in range(len(tails)):
            a, b = tails[k], heads[k]
            parts[channel, k] = along_edge(image, sums, channel, a.real, a.imag, b.real, b.imag)[0]


@helper
def along_edge(
    image: Pixels, sums: Floats, channel: int, x0: float, y0: float, x1: float, y1: float
) -> tuple[float, float, float]:
    """Walk the edge from (x0, y0) to (x1, y1) pixel by pixel, with t from 0 to 1.

    Returns the integrals of F dy, f dt and f t dt. `next_x` and `next_y` are the t at which the
    edge next crosses a column's and a row's side, as in Amanatides and Woo's grid traversal.
    """
    last_row, last_column = image.shape[1] - 1, image.shape[2] - 1
    dx, dy = x1 - x0, y1 - y0
    column, row = int(x0), int(y0)
    step_x, step_y = (1 if dx > 0 else -1), (1 if dy > 0 else -1)
    pace_x, pace_y = 1 / max(abs(dx), 1e-30), 1 / max(abs(dy), 1e-30)
    next_x = (column + 1 - x0 if dx > 0 else x0 - column) * pace_x
    next_y = (row + 1 - y0 if dy > 0 else y0 - row) * pace_y
    if dx == 0:
        next_x = 2.0
    if dy == 0:
        next_y = 2.0
    t = enclosed = mean = moment = 0.0
    while t < 1:
        end = min(min(next_x, next_y), 1.0)
        r, c = np.uint64(min(max(row, 0), last_row)), np.uint64(min(max(column, 0), last_column))
        value, middle = image[channel, r, c], 0.5 * (t + end)
        enclosed += (end - t) * (sums[channel, r, c] + (x0 + middle * dx - c) * value)
        mean += (end - t) * value
        moment += (end - t) * value * middle
        sideways = next_x < next_y
        column += step_x * sideways
        row += step_y * (not sideways)
        next_x += pace_x * sideways
        next_y += pace_y * (not sideways)
        t = end
    return enclosed * dy, mean, moment


@kernel
def _integrate_rings(
    start: int, stop: int, image: Pixels3D, sums: Floats3D, points: Floats2D, offsets: Ints1D,
    totals: Floats1D,
) -> None:  # fmt: skip
    for ring in range(start, stop):
        for k in range(offsets[ring], offsets[ring + 1] - 1):
            totals[ring] += along_edge(
                image, sums, 0,
                points[k, 0], points[k, 1], points[k + 1, 0], points[k + 1, 1],
            )[0]  # fmt: skip
