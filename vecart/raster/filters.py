"""Blurs, convolutions and the extremes of each pixel's neighborhood."""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from vecart.base.arrays import Floats, Pixels, Pixels2D, Pixels3D
from vecart.base.kernels import helper, in_parallel, kernel, rows_per_block, zeros

# Sigmas. Derived: the Gaussian beyond holds under 0.05% of its weight, and so does its derivative.
_BLUR_REACH, _SLOPE_REACH = 3.5, 4.0


def gaussian_blur(plane: Pixels, sigma: float) -> Pixels:
    """A plane under a Gaussian of `sigma` pixels, mirrored at its edges.

    scipy.ndimage gives the same, but on one thread, and importing it costs more than a halftone's
    blurs together.
    """
    taps = _sample_gaussian(sigma, _BLUR_REACH)
    return _filter_separably(plane, taps, taps)


def gaussian_slopes(plane: Pixels, sigma: float) -> tuple[Pixels, Pixels]:
    """The derivatives of that blur, across and down."""
    taps = _sample_gaussian(sigma, _SLOPE_REACH)
    slopes = taps * (np.arange(len(taps)) - len(taps) // 2) / sigma**2
    return _filter_separably(plane, taps, slopes), _filter_separably(plane, slopes, taps)


def _sample_gaussian(sigma: float, reach: float) -> Floats:
    radius = max(1, round(reach * sigma))
    taps = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    return np.asarray(taps / taps.sum())


def _filter_separably(plane: Pixels, down: Floats, across: Floats) -> Pixels:
    plane, result = np.ascontiguousarray(plane, np.float32), np.empty(plane.shape, np.float32)
    taps = np.array([down, across], np.float32)
    in_parallel(len(plane), rows_per_block(plane.shape[1]), _blur_rows, plane, taps, result)
    return result


def convolve(
    plane: Pixels, taps: Floats | Pixels, edges: Literal["symmetric", "constant"] = "symmetric"
) -> Pixels:
    """A plane under a square, symmetric kernel."""
    result = np.zeros(plane.shape, np.float32)
    padded = np.pad(plane, len(taps) // 2, edges)
    in_parallel(len(plane), 64, _convolve_rows, padded, taps.astype(np.float32), result)
    return result


@kernel
def _convolve_rows(
    start: int, stop: int, padded: Pixels2D, taps: Pixels2D, result: Pixels2D
) -> None:
    for row in range(start, stop):
        out = result[row]
        for i in range(len(taps)):
            for j in range(len(taps)):
                source, tap = padded[row + i, j:], taps[i, j]
                for x in range(len(out)):
                    out[x] += tap * source[x]


@helper
def _mirror_index(index: int, size: int) -> int:
    index %= 2 * size
    return index if index < size else 2 * size - 1 - index


@kernel
def _blur_rows(start: int, stop: int, plane: Pixels2D, taps: Pixels2D, result: Pixels2D) -> None:
    """The first row of taps runs down the columns, into `line`, and the second along that."""
    height, width = plane.shape
    radius = taps.shape[1] // 2
    line = zeros(width + 2 * radius, np.float32)
    middle = line[radius:]
    for row in range(start, stop):
        out = result[row]
        for x in range(width):
            middle[x] = out[x] = 0
        for k in range(2 * radius + 1):
            source, tap = plane[_mirror_index(row + k - radius, height)], taps[0, k]
            for x in range(width):
                middle[x] += tap * source[x]
        for k in range(radius):
            line[k] = middle[_mirror_index(k - radius, width)]
            middle[width + k] = middle[_mirror_index(width + k, width)]
        for k in range(2 * radius + 1):
            shifted, tap = line[k:], taps[1, k]
            for x in range(width):
                out[x] += tap * shifted[x]


def dilate(values: NDArray[Any], radius: int = 1, pick: np.ufunc = np.maximum) -> NDArray[Any]:
    """The greatest value in the square within `radius` pixels, on the last two axes.

    With `pick=np.minimum` it is the least: an erosion.
    """
    for _ in range(radius):
        for _ in range(2):
            source, values = values, values.copy(order="K")
            pick(values[..., 1:], source[..., :-1], out=values[..., 1:])
            pick(values[..., :-1], source[..., 1:], out=values[..., :-1])
            values = values.swapaxes(-1, -2)
    return values


def local_range(image: Pixels) -> Pixels:
    """The largest change of any channel within each pixel's 3 x 3 neighborhood."""
    result = np.empty(image.shape[1:], np.float32)
    planes = np.ascontiguousarray(image, np.float32)
    in_parallel(len(result), rows_per_block(image.shape[2]), _range_rows, planes, result)
    return result


@kernel
def _range_rows(start: int, stop: int, image: Pixels3D, result: Pixels2D) -> None:
    channels, height, width = image.shape
    high, low = zeros(width + 2, np.float32), zeros(width + 2, np.float32)
    for y in range(start, stop):
        out = result[y]
        for x in range(width):
            out[x] = 0
        for c in range(channels):
            above, row, below = (
                image[c, max(y - 1, 0)],
                image[c, y],
                image[c, min(y + 1, height - 1)],
            )
            for x in range(width):
                high[x + 1] = max(above[x], row[x], below[x])
                low[x + 1] = min(above[x], row[x], below[x])
            high[0], low[0], high[-1], low[-1] = high[1], low[1], high[-2], low[-2]
            for x in range(width):
                span = max(high[x], high[x + 1], high[x + 2]) - min(low[x], low[x + 1], low[x + 2])
                out[x] = max(out[x], span)
