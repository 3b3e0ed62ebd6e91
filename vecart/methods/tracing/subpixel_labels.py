"""Lay out each pixel's blend of colors on the 3x grid.

Each color k of a pixel bids for each of its nine subpixels, and the highest bid wins:

    bid = gain * (k's share, smoothed along the grain) - weight * peak * |u - color_k|^2 / contrast

u is the flattened picture, and `peak` is k's greatest share in the 3 x 3 pixels around. The gain
raises a color that never fills a pixel, so that a thin line comes out whole and not as beads.
"""

import numpy as np

from vecart.base.arrays import Bytes, Bytes2D, Bytes3D, Floats, Floats2D, Pixels
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.methods.tracing.flattening_tiles import SUBPIXELS
from vecart.methods.tracing.regions.unmixing import Mix

# Pixels. Chosen: between two other colors, a narrower one is a renderer's seam and not a line.
# On one ground it may be a hairline, if it stands clear of the noise.
_THINNEST, _THINNEST_ALONE = 0.3, 0.15
# No unit. The weight in the bid. Tuned against the trace benchmark.
_FLAT_WEIGHT = 0.6
# Pixels between the three samples along the grain. Tuned likewise.
_ALONG = 0.7
# Pixels. Derived: a subpixel's offset and a step along the grain, and bicubic's reach beyond them.
_RADIUS = 3
_SIDE = 2 * _RADIUS + 1
# Derived: with this share, the rest could not fill a fifth of one subpixel.
_PURE_SHARE = 0.98


def label_subpixels(mix: Mix, flat: Bytes, palette: Floats, doubt: float) -> Bytes:
    """A label for each pixel of `flat`, the flattened picture, whose colors are `palette`.

    `doubt` is how far a share may be off.
    """
    labels = np.empty(flat.shape[1:], np.uint8)
    in_parallel(
        len(mix.colors),
        16,
        _label_rows,
        mix,
        flat,
        255 * palette,
        _THINNEST_ALONE + 2 * doubt,
        labels,
    )
    return labels


@kernel
def _label_rows(
    start: int,
    stop: int,
    mix: Mix,
    flat: Bytes3D,
    palette: Floats2D,
    thinnest: float,
    labels: Bytes2D,
) -> None:
    colors, shares = mix
    # The patch's spare row is scratch for interpolation.
    patch, bids = zeros((_SIDE + 1, _SIDE)), zeros((SUBPIXELS, SUBPIXELS))
    for y in range(start, stop):
        for x in range(colors.shape[1]):
            top, left = SUBPIXELS * y, SUBPIXELS * x
            for i in range(SUBPIXELS):
                for j in range(SUBPIXELS):
                    labels[top + i, left + j] = colors[y, x, 0]
            if shares[y, x, 0] > _PURE_SHARE:
                continue
            contrast = _widest_contrast(colors[y, x], shares[y, x], palette)
            for slot in range(3):
                if shares[y, x, slot] <= 0:
                    continue
                k = colors[y, x, slot]
                peak, mass = _gather_shares(colors, shares, k, x, y, patch)
                is_between = shares[y, x, 1] * shares[y, x, 2] > 0
                is_line = mass > 3 * max(_THINNEST * is_between, thinnest)
                gain = 1 / peak if is_line else 1.0
                dx, dy = _step_along_grain(patch)
                for i in range(SUBPIXELS):
                    for j in range(SUBPIXELS):
                        u, v = _RADIUS + (j - 1) / SUBPIXELS, _RADIUS + (i - 1) / SUBPIXELS
                        bid = 0.0
                        for step in range(-1, 2):
                            bid += gain / 3 * _sample_bicubic(patch, u + step * dx, v + step * dy)
                        for c in range(len(flat)):
                            gap = flat[c, top + i, left + j] - palette[k, c]
                            bid -= _FLAT_WEIGHT * peak * gap * gap / contrast
                        if slot == 0 or bid > bids[i, j]:
                            bids[i, j], labels[top + i, left + j] = bid, k


@helper
def _widest_contrast(colors: Bytes, shares: Pixels, palette: Floats) -> float:
    """The greatest squared distance from one pixel's main color to another of its blend."""
    contrast = 1.0
    for slot in range(3):
        gap = 0.0
        for c in range(palette.shape[1]):
            gap += (palette[colors[slot], c] - palette[colors[0], c]) ** 2
        if shares[slot] > 0:
            contrast = max(contrast, gap)
    return contrast


@helper
def _gather_shares(
    colors: Bytes, shares: Pixels, k: int, x: int, y: int, patch: Floats
) -> tuple[float, float]:
    """Fill the patch with color k's shares around (x, y). Returns the greatest share in its middle
    3 x 3, and their sum, which for a line is three times its width."""
    height, width, _ = colors.shape
    peak = mass = 0.0
    for i in range(_SIDE):
        row = min(max(y + i - _RADIUS, 0), height - 1)
        for j in range(_SIDE):
            column = min(max(x + j - _RADIUS, 0), width - 1)
            patch[i, j] = 0
            for slot in range(3):
                patch[i, j] += shares[row, column, slot] * (colors[row, column, slot] == k)
            if abs(i - _RADIUS) < 2 and abs(j - _RADIUS) < 2:
                peak, mass = max(peak, patch[i, j]), mass + patch[i, j]
    return peak, mass


@helper
def _step_along_grain(patch: Floats) -> tuple[float, float]:
    """A step along the lesser eigenvector of the patch's structure tensor.

    It is scaled by the coherence (l1 - l2) / (l1 + l2), so is short where no direction leads.
    """
    xx = xy = yy = 0.0
    for i in range(1, _SIDE - 2):
        for j in range(1, _SIDE - 2):
            falling, rising = patch[i + 1, j + 1] - patch[i, j], patch[i, j + 1] - patch[i + 1, j]
            dx, dy = falling + rising, falling - rising
            xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
    step = _ALONG * np.sqrt((xx - yy) ** 2 + 4 * xy * xy) / (xx + yy + 1e-9)
    across = np.arctan2(2 * xy, xx - yy) / 2
    return -step * np.sin(across), step * np.cos(across)


@helper
def _sample_bicubic(patch: Floats, x: float, y: float) -> float:
    i, j = int(y), int(x)
    for k in range(4):
        row = i + k - 1
        patch[_SIDE, k] = _catmull_rom(
            patch[row, j - 1], patch[row, j], patch[row, j + 1], patch[row, j + 2], x - j
        )
    return _catmull_rom(patch[_SIDE, 0], patch[_SIDE, 1], patch[_SIDE, 2], patch[_SIDE, 3], y - i)


@helper
def _catmull_rom(a: float, b: float, c: float, d: float, t: float) -> float:
    """The spline through four evenly spaced values, at t from b toward c."""
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))
