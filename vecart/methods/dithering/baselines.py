"""Error diffusion and ordered dither, against which the other methods are measured.

Grays are (height, width), from 0 to 1. A dot is 0 for black or 1 for white.
"""

import numpy as np

from vecart.base.arrays import Bytes, Bytes2D, Floats, Floats2D, Pixels, Pixels2D
from vecart.base.kernels import kernel, zeros

# The shares of a pixel's error that go to its neighbors. The pixel is the middle of the top row.
# Floyd and Steinberg's.
FLOYD_STEINBERG = np.array([[0, 0, 0, 7, 0], [0, 3, 5, 1, 0], [0, 0, 0, 0, 0]]) / 16
# Jarvis, Judice and Ninke's.
JARVIS = np.array([[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]]) / 48
# Atkinson's. It passes on only three quarters, which clears highlights and fills shadows.
ATKINSON = np.array([[0, 0, 0, 1, 1], [0, 1, 1, 1, 0], [0, 0, 1, 0, 0]]) / 8
# Gray, of 1. Derived: what is nearer than this to black or white rounds to it in 8 bits.
PURE_MARGIN = 0.5 / 255
# Dots. Derived: 16 x 16 thresholds tell all 8-bit grays apart.
_BAYER_SIDE = 16


def diffuse_error(gray: Pixels, weights: Floats, keep_pure: bool = False) -> Bytes:
    """Round each pixel in reading order, and pass its error on by the (3, 5) weights.

    With `keep_pure`, pure black and pure white stay so, whatever error reaches them.
    """
    dots = np.empty(gray.shape, np.uint8)
    # No gray is within a negative margin.
    _diffuse_rows(gray, weights, PURE_MARGIN if keep_pure else -1.0, dots)
    return dots


def dither_with_bayer_matrix(gray: Pixels) -> Bytes:
    """White where the gray is above a tiled threshold, ranked by Bayer's recurrence."""
    ranks = np.zeros((1, 1))
    while len(ranks) < _BAYER_SIDE:
        ranks = np.block([[4 * ranks, 4 * ranks + 2], [4 * ranks + 3, 4 * ranks + 1]])
    thresholds = ((ranks + 0.5) / ranks.size).astype(np.float32)
    dots = np.empty(gray.shape, np.uint8)
    for y, row in enumerate(thresholds):
        dots[y::_BAYER_SIDE] = gray[y::_BAYER_SIDE] > np.resize(row, gray.shape[1])
    return dots


@kernel
def _diffuse_rows(gray: Pixels2D, weights: Floats2D, pure_margin: float, dots: Bytes2D) -> None:
    height, width = gray.shape
    # Three rows, used in turn. Two spare columns at each side take what leaves the picture.
    errors = zeros((3, width + 4))
    for y in range(height):
        here, below, two_below = errors[y % 3], errors[(y + 1) % 3], errors[(y + 2) % 3]
        for x in range(width):
            value = gray[y, x] + here[x + 2]
            white = gray[y, x] > 1 - pure_margin or (value >= 0.5 and gray[y, x] >= pure_margin)
            dots[y, x] = white
            error = value - white
            for k in range(5):
                here[x + k] += error * weights[0, k]
                below[x + k] += error * weights[1, k]
                two_below[x + k] += error * weights[2, k]
        for x in range(width + 4):
            here[x] = 0
