"""Direct binary search (Analoui and Allebach, 1992): toggle and swap dots while the cost falls.

The picture g runs from 0 to 1, and a dot b is 0 for black or 1 for white. The cost is

    J = |K * b - g|^2 + w |G * (b - g)|^2 - 2 s b . (g - H * g)

where * is convolution, K is the dithering paper's kernel, and G and H are Gaussians. The first
term holds detail, the second holds tone, and the third sharpens. J is quadratic, so a change e
in the dots changes it by

    2 e . slopes + e . (overlap * e)

where overlap = K * K + w G * G, and slopes is half the gradient of J. A move changes one or two
dots, so it is priced in a few steps. Only a move that is made has to update the slopes.
"""

import math

import numpy as np

from vecart.base.arrays import Bytes, Bytes2D, Pixels, Pixels2D
from vecart.base.kernels import helper, in_parallel, kernel
from vecart.base.progress import reported_steps
from vecart.methods.dithering.baselines import FLOYD_STEINBERG, PURE_MARGIN, diffuse_error
from vecart.methods.dithering.genetic_algorithm import PROPOSED_KERNEL
from vecart.raster.filters import convolve, gaussian_blur

# Dots: the sigma of G. Chosen: wider than K, so that it sees the mottle that K misses.
_TONE_SIGMA = 1.8
# No unit: w. Tuned against the dither benchmark: more gains tone, and loses PSNR.
_TONE_WEIGHT = 2.0
# No unit: s. Tuned against the dither benchmark: more gains PSNR, and loses tone.
_SHARPENING = 0.15
# Dots: the sigma of H. Chosen: a little wider than K, to lift the detail that K blurs.
_SHARPENING_SIGMA = 1.4
# Dots: the radius of `overlap`. Derived: G * G has fallen to 2% of its peak there.
_REACH = 7
# Dots of padding around `slopes`. Chosen: more than the reach, so that no update needs clipping.
_PADDING = _REACH + 1
# Rows that a thread takes at a time. Chosen: over twice the reach of a swap, so that two bands
# with one between them cannot touch the same slopes.
_BAND = 32
# Dots that are searched together. Chosen: a limit on memory, since each takes about 20 bytes.
_STRIP_DOTS = 3_000_000
# Bands. Chosen: a strip of a very wide grid is still mostly its own rows.
_LEAST_STRIP_BANDS = 4
# Sweeps over each strip. Tuned against the dither benchmark: twice as many gain 0.01 dB.
_PASSES = 8
# Gray, of 1. Nearer than this to black or white, dots are only swapped. Chosen: there one dot
# costs more than the tone that it brings, so toggles would wipe the tone out.
_SPARSE = 0.12
# In J's unit. Chosen: above the rounding of the slopes, so that two moves cannot undo each other.
_LEAST_GAIN = 1e-6


def dither_by_search(gray: Pixels) -> Bytes:
    """Dots that lower J for a (height, width) picture, starting from Floyd-Steinberg's."""
    dots = diffuse_error(gray, FLOYD_STEINBERG, keep_pure=True)
    overlap = _build_overlap()
    height, width = gray.shape
    rows = max(_STRIP_DOTS // width // _BAND, _LEAST_STRIP_BANDS) * _BAND
    tops = range(0, height, rows)
    for step in reported_steps("searching", len(tops) * _PASSES):
        strip, sweep = divmod(step, _PASSES)
        if sweep == 0:
            # The last band of the strip before is searched again, so that no seam is left. One
            # more band on each side is only read, so that the slopes are the whole picture's.
            top, bottom = max(tops[strip] - _BAND, 0), min(tops[strip] + rows, height)
            seen = slice(max(top - _BAND, 0), bottom + _BAND)
            slopes = np.pad(_compute_slopes(gray[seen], dots[seen], overlap), _PADDING)
            bands = range((top - seen.start) // _BAND, math.ceil((bottom - seen.start) / _BAND))
        for own in (bands[::2], bands[1::2]):
            in_parallel(
                len(own), 1, _search_bands, own.start, gray[seen], overlap, dots[seen], slopes
            )
    return dots


def _build_overlap() -> Pixels:
    """K * K + w G * G, out to `_REACH`. G * G is a Gaussian with twice the variance of G."""
    padded = np.pad(PROPOSED_KERNEL, _REACH - len(PROPOSED_KERNEL) // 2).astype(np.float32)
    overlap = convolve(padded, PROPOSED_KERNEL)
    profile = np.exp(-0.25 * (np.arange(-_REACH, _REACH + 1) / _TONE_SIGMA) ** 2)
    overlap += _TONE_WEIGHT * np.outer(profile, profile) / profile.sum() ** 2
    return overlap


def _compute_slopes(gray: Pixels, dots: Bytes, overlap: Pixels) -> Pixels:
    """Half the gradient of J: overlap * (b - g) + K * (K * g - g) - s (g - H * g)."""
    blurred = convolve(gray, PROPOSED_KERNEL)
    slopes = convolve(dots - gray, overlap, "constant") + convolve(blurred - gray, PROPOSED_KERNEL)
    slopes -= _SHARPENING * (gray - gaussian_blur(gray, _SHARPENING_SIGMA))
    return slopes


@helper
def _flip_dot(dots: Bytes, slopes: Pixels, overlap: Pixels, x: int, y: int) -> None:
    """Change one dot by e = +1 or -1, and add e times `overlap` to the slopes around it."""
    e = np.float32(1 - 2 * np.int64(dots[y, x]))
    dots[y, x] ^= 1
    top, left = y + _PADDING - _REACH, x + _PADDING - _REACH
    for i in range(2 * _REACH + 1):
        row = slopes[top + i, left:]
        for j in range(2 * _REACH + 1):
            row[j] += e * overlap[i, j]


@kernel
def _search_bands(
    start: int,
    stop: int,
    first: int,
    gray: Pixels2D,
    overlap: Pixels2D,
    dots: Bytes2D,
    slopes: Pixels2D,
) -> None:
    """In every other band from `first`, make the move that lowers J most at each dot p.

    With e = +1 if p is black and -1 if it is white, the moves change J by

        toggle p:                         overlap[0] + 2 e slopes[p]
        swap p with an unlike neighbor q: toggle + overlap[0] - 2 (e slopes[q] + overlap[q - p])

    Dots on pure black or pure white never change.
    """
    height, width = gray.shape
    own = overlap[_REACH, _REACH]
    for band in range(first + 2 * start, first + 2 * stop, 2):
        for y in range(band * _BAND, min(band * _BAND + _BAND, height)):
            for x in range(width):
                from_pure = min(gray[y, x], 1 - gray[y, x])
                if from_pure < PURE_MARGIN:
                    continue
                e = 1.0 - 2.0 * dots[y, x]
                toggle = own + 2 * e * slopes[y + _PADDING, x + _PADDING]
                best = toggle if from_pure > _SPARSE else 0.0
                partner_x, partner_y = x, y
                for v in range(max(y - 1, 0), min(y + 2, height)):
                    for u in range(max(x - 1, 0), min(x + 2, width)):
                        shared = overlap[_REACH + v - y, _REACH + u - x]
                        swap = toggle + own - 2 * (e * slopes[v + _PADDING, u + _PADDING] + shared)
                        if (
                            swap < best
                            and dots[v, u] != dots[y, x]
                            and PURE_MARGIN < gray[v, u] < 1 - PURE_MARGIN
                        ):
                            best, partner_x, partner_y = swap, u, v
                if best < -_LEAST_GAIN:
                    _flip_dot(dots, slopes, overlap, x, y)
                    if partner_x != x or partner_y != y:
                        _flip_dot(dots, slopes, overlap, partner_x, partner_y)
