"""Two-level pictures by error diffusion, a Bayer matrix, and direct search. 1 is white."""

import numpy as np

from vecart.arrays import Bytes, Floats, Pixels
from vecart.jit import helper, in_parallel, kernel
from vecart.progress import steps
from vecart.segment.genetic import PROPOSED_KERNEL
from vecart.segment.raster import blurred, convolved

FLOYD_STEINBERG = np.array([[0, 0, 0, 7, 0], [0, 3, 5, 1, 0], [0, 0, 0, 0, 0]]) / 16
JARVIS = np.array([[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]]) / 48

_REACH = 7
_BAND = 32
_PASSES = 8
_TONE_SIGMA, _TONE_WEIGHT = 1.8, 2.0
_SHARPENING = 0.15
# Nearer than this to black or white, one dot costs more than the tone that it brings.
_SPARSE = 0.12
_PURE = 0.5 / 255


def diffused(grey: Pixels, weights: Floats, keep_pure: bool = False) -> Bytes:
    dots = np.empty(grey.shape, np.uint8)
    _diffuse(grey, weights, _PURE if keep_pure else -1.0, dots)
    return dots


def ordered(grey: Pixels) -> Bytes:
    matrix = np.zeros((1, 1))
    for _ in range(4):
        matrix = np.block([[4 * matrix, 4 * matrix + 2], [4 * matrix + 3, 4 * matrix + 1]])
    y, x = np.ogrid[: grey.shape[0], : grey.shape[1]]
    return (grey > ((matrix + 0.5) / matrix.size).astype(np.float32)[y % 16, x % 16]).astype(
        np.uint8
    )


def searched(grey: Pixels) -> Bytes:
    """Direct binary search on |K * dots - grey|^2, plus the same for a wider blur of both.

    The cost is quadratic, so one plane of slopes prices any toggle or swap in a few steps.
    """
    dots = diffused(grey, FLOYD_STEINBERG, keep_pure=True)
    line = np.exp(-0.25 * (np.arange(-_REACH, _REACH + 1) / _TONE_SIGMA) ** 2)
    overlap = convolved(np.pad(PROPOSED_KERNEL, _REACH - 2).astype(np.float32), PROPOSED_KERNEL)
    overlap += _TONE_WEIGHT * np.outer(line, line) / line.sum() ** 2
    near = convolved(grey, PROPOSED_KERNEL)
    slopes = convolved(dots - grey, overlap, "constant") + convolved(near - grey, PROPOSED_KERNEL)
    slopes -= _SHARPENING * (grey - blurred(grey, 1.4))
    slopes = np.pad(slopes, _REACH + 1)
    bands = -(-len(grey) // _BAND)
    for _ in steps("searching", _PASSES):
        # Bands with one between them cannot reach each other.
        for parity in range(2):
            in_parallel(
                (bands + 1 - parity) // 2, 1, _search_bands, parity, grey, overlap, dots, slopes
            )
    return dots


@kernel
def _diffuse(grey: Pixels, weights: Floats, pure: float, dots: Bytes) -> None:
    height, width = grey.shape
    errors = np.zeros((3, width + 4))
    for y in range(height):
        here, next_, last = errors[y % 3], errors[(y + 1) % 3], errors[(y + 2) % 3]
        for x in range(width):
            value = grey[y, x] + here[x + 2]
            white = grey[y, x] > 1 - pure or (value >= 0.5 and grey[y, x] >= pure)
            dots[y, x], error = white, value - white
            for k in range(5):
                here[x + k] += error * weights[0, k]
                next_[x + k] += error * weights[1, k]
                last[x + k] += error * weights[2, k]
        for x in range(width + 4):
            here[x] = 0


@helper
def _flip(dots: Bytes, slopes: Pixels, overlap: Pixels, x: int, y: int) -> None:
    sign = np.float32(1 - 2 * np.int64(dots[y, x]))
    dots[y, x] ^= 1
    for i in range(2 * _REACH + 1):
        row = slopes[y + i + 1, x + 1 :]
        for j in range(2 * _REACH + 1):
            row[j] += sign * overlap[i, j]


@kernel
def _search_bands(
    start: int, stop: int, parity: int, grey: Pixels, overlap: Pixels, dots: Bytes, slopes: Pixels
) -> None:
    height, width = grey.shape
    own, edge = overlap[_REACH, _REACH], _REACH + 1
    for band in range(2 * start + parity, 2 * stop, 2):
        for y in range(band * _BAND, min(band * _BAND + _BAND, height)):
            for x in range(width):
                room = min(grey[y, x], 1 - grey[y, x])
                if room < _PURE:
                    continue
                sign = 1.0 - 2.0 * dots[y, x]
                alone = own + 2 * sign * slopes[y + edge, x + edge]
                best, to_x, to_y = (alone if room > _SPARSE else 0.0), x, y
                for v in range(max(y - 1, 0), min(y + 2, height)):
                    for u in range(max(x - 1, 0), min(x + 2, width)):
                        shared = overlap[_REACH + v - y, _REACH + u - x]
                        swap = alone + own - 2 * (sign * slopes[v + edge, u + edge] + shared)
                        if (
                            swap < best
                            and dots[v, u] != dots[y, x]
                            and _PURE < grey[v, u] < 1 - _PURE
                        ):
                            best, to_x, to_y = swap, u, v
                if best < -1e-6:
                    _flip(dots, slopes, overlap, x, y)
                    if to_x != x or to_y != y:
                        _flip(dots, slopes, overlap, to_x, to_y)
