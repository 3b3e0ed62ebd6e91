"""What state a picture of flat art is in: how noisy it is, and how soft its edges are."""

from itertools import product
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Pixels
from vecart.methods.tracing.channels import in_color, to_rows
from vecart.methods.tracing.regions.blends import ROUNDING_BEND, measure_bends
from vecart.raster.color_spaces import luma
from vecart.raster.filters import dilate, gaussian_slopes, local_range
from vecart.raster.resampling import resize_to_pixel_count

# Color range. Chosen: above JPEG's ringing, and below any edge that is plain to see.
_STRONG_EDGE = 0.15
# Chosen: more take too long and too much memory at 3x, and so do more pixels on edges.
TRACING_PIXELS, _MOST_EDGE_PIXELS = 2048 * 2048, 500_000
# Color range. Chosen: five levels, under which a pixel's surroundings count as flat.
BUSY_RANGE = 0.02
# Edge widths, in pixels. Tuned against the trace benchmark: a picture softer than the second is
# reduced to the first. A noisy one is left larger, since deblurring then does better than reducing.
_CRISP_EDGE, _SOFT_EDGE, _SOFT_NOISY_EDGE = 1.5, 2.4, 3.2
# Color range. Tuned likewise: what resampling and deblurring leave beside an edge.
LEAST_NOISE = 2 / 255
# Pixels: JPEG's block. No unit, measured: its sides have this many times the usual steps.
BLOCK, _BLOCKINESS = 8, 1.2
# No unit. Measured on JPEG and WebP of flat art: the least and the most noise for a bend.
_NOISE_PER_BEND = 0.7, 1.5
# Pixels either side of an edge's steepest step. Chosen: wide enough for a tenfold enlargement.
_EDGE_REACH = 6
# Color range. Chosen: ten levels, above the steps of noise.
_LEAST_STEP = 0.04
# Chosen: enough rows or columns for a steady percentile, and enough pixels for a median.
_SAMPLED_LINES, _LEAST_PIXELS = 256, 50
# Chosen: a little under the median, since a slanted edge reads wider along a row than it is.
_WIDTH_PERCENTILE = 40
# No unit. Chosen: well short of the 2 by which JPEG reduces color, and above chance.
_SOFT_CHROMA = 1.25
# Pixels. Chosen: a square that holds a few thousand pixels of edge.
_SAMPLED_SIDE = 512
# Pixels. Chosen: wide enough to hide the grid, and narrow enough to part most edges.
_SLOPE_SIGMAS = 0.8, 1.6
# Chosen: fewer pixels on the crests of edges say nothing.
_LEAST_CRESTS = 10
# Chosen: above the median, since thin lines measure sharper than they are.
_VARIANCE_PERCENTILE = 60
# Square pixels. Measured on art drawn with exact coverage.
_CRISP_VARIANCE = 0.235
# Pixels. Measured: clean art gives up to about this.
_LEAST_BLUR = 0.25
# Square pixels, by which halved chroma is blurred more. Measured on JPEG and WebP of flat art.
_CHROMA_VARIANCES = 0.7, 1.7


class Damage(NamedTuple):
    """`noise` is in color range. The blurs are sigmas in pixels, beyond exact anti-aliasing."""

    noise: float = 0.0
    blur: float = 0.0
    chroma_blur: float = 0.0


class Measured(NamedTuple):
    """A picture at its working size, and its local ranges. `has_blocks` is said of JPEG's."""

    image: Pixels
    ranges: Pixels
    damage: Damage
    has_blocks: bool


def measure_at_working_size(image: Pixels, least_noise: float) -> Measured:
    has_blocks = _has_blocks(image)
    image, ranges, noise = _reduce_to_working_size(image)
    # A slope adds to the local range but does not bend. Between black and white, most of JPEG's
    # ringing is clipped away, and the median range may be 0.
    if noise or has_blocks:
        bend = _measure_beside_edges(ranges, measure_bends(to_rows(in_color(image))), 75)
        noise = float(np.clip(noise, *np.multiply(_NOISE_PER_BEND, bend))) * (bend > ROUNDING_BEND)
    return Measured(
        image, ranges, measure_damage(image, max(noise, least_noise)), has_blocks and noise > 0
    )


def _reduce_to_working_size(image: Pixels) -> tuple[Pixels, Pixels, float]:
    """The image, its local ranges and its noise. Soft edges are reduced until they are crisp,
    which loses nothing; so is a picture with more edges than time and memory allow."""
    if image[0].size > 1.5 * TRACING_PIXELS:
        image = resize_to_pixel_count(image, TRACING_PIXELS)
    ranges = local_range(image)
    noise = noise_level(ranges)
    softness = edge_width(luma(image) if len(image) == 3 else image)
    least_noise = 0.0
    if softness > (_SOFT_NOISY_EDGE if noise > 2 * LEAST_NOISE else _SOFT_EDGE):
        pixels = int(image[0].size * (_CRISP_EDGE / softness) ** 2)
        image = resize_to_pixel_count(image, max(pixels, min(image[0].size, 64**2)))
        ranges, least_noise = local_range(image), LEAST_NOISE
        noise = max(noise_level(ranges), least_noise)
    while np.count_nonzero(ranges > BUSY_RANGE + 2 * noise) > _MOST_EDGE_PIXELS:
        image = resize_to_pixel_count(image, image[0].size // 2)
        ranges = local_range(image)
        noise = max(noise_level(ranges), least_noise)
    return image, ranges, noise


def _has_blocks(image: Pixels) -> bool:
    """Whether faint steps stand out from those beside them at every eighth row and column."""
    green, ratios = _busiest_part(image)[len(image) // 3], []
    for steps in np.diff(green), np.diff(green.T):
        before, own, after = steps[:, :-2], steps[:, 1:-1], steps[:, 2:]
        is_faint = np.abs(before) + np.abs(own) + np.abs(after) < _STRONG_EDGE
        sums = (np.abs(own - (before + after) / 2) * is_faint).sum(0)
        sums = sums[: len(sums) // BLOCK * BLOCK].reshape(-1, BLOCK).sum(0)
        ratios.append(sums.max() / (np.median(sums) + _STRONG_EDGE))
    return bool(min(ratios) > _BLOCKINESS)


def noise_level(ranges: Pixels) -> float:
    """The typical local range just off the edges, where JPEG rings. It is 0 for clean art."""
    return _measure_beside_edges(ranges, ranges, 50)


def _measure_beside_edges(ranges: Pixels, roughness: Pixels, percentile: int) -> float:
    near = dilate(ranges > _STRONG_EDGE)
    beside = dilate(near, 2) & ~near
    quiet = roughness[beside] if beside.sum() > _LEAST_PIXELS else roughness[~near]
    return float(np.percentile(quiet, percentile)) if quiet.size else 0.0


def measure_damage(image: Pixels, noise: float) -> Damage:
    """With no noise and no blur worth undoing, this is `Damage()`."""
    image = _busiest_part(image)
    colors = image[:3] if len(image) >= 3 else image[:1]
    brightness = np.concatenate([luma(colors), image[len(colors) :]])
    variance = edge_variance(brightness)
    variance = variance if variance > _LEAST_BLUR**2 else 0.0
    chroma_variance = variance
    if noise and _has_soft_chroma(image):
        # Thin lines make a blur measure low, so JPEG's known share of it is the least.
        measured = edge_variance(colors - brightness[:1]) - variance
        chroma_variance += float(np.clip(measured, *_CHROMA_VARIANCES))
    return Damage(noise, variance**0.5, chroma_variance**0.5)


def edge_variance(image: Pixels) -> float:
    """The variance, in square pixels, of the blur that exact anti-aliasing would need to give the
    picture's edges. It is negative if they have been sharpened.

    A step blurred to a variance v, and then by a Gaussian of sigma s, has a steepest slope in
    proportion to 1 / sqrt(v + s^2). So the ratio of the slopes at two sigmas gives v.
    """
    narrow, wide = _SLOPE_SIGMAS
    fine, coarse = _measure_slopes(image, narrow), _measure_slopes(image, wide)
    is_strong = coarse > max(0.3 * float(np.percentile(coarse[::2, ::2], 99.5)), _LEAST_STEP / 4)
    crests = is_strong & (coarse >= 0.97 * dilate(coarse)) & (fine >= 0.9 * dilate(fine, 2))
    if crests.sum() < _LEAST_CRESTS:
        return 0.0
    ratios = (fine[crests] / coarse[crests]) ** 2
    variances = (wide**2 - ratios * narrow**2) / np.maximum(ratios - 1, 1e-3)
    return float(np.percentile(variances, _VARIANCE_PERCENTILE)) - _CRISP_VARIANCE


def _measure_slopes(image: Pixels, sigma: float) -> Pixels:
    return np.sqrt(sum(slope**2 for plane in image for slope in gaussian_slopes(plane, sigma)))


def _busiest_part(image: Pixels) -> Pixels:
    """The square of `_SAMPLED_SIDE` with the most edges, on a grid of such squares."""
    _, height, width = image.shape
    steps = np.abs(np.diff(image[:, ::4], axis=2, append=image[:, ::4, -1:])).max(0) > _LEAST_STEP
    tops, lefts = (
        np.linspace(0, max(side - _SAMPLED_SIDE, 0), 1 + side // _SAMPLED_SIDE, dtype=int)
        for side in (height, width)
    )
    top, left = max(
        product(tops, lefts),
        key=lambda at: steps[at[0] // 4 :, at[1] :][: _SAMPLED_SIDE // 4, :_SAMPLED_SIDE].sum(),
    )
    return image[:, top : top + _SAMPLED_SIDE, left : left + _SAMPLED_SIDE]


def _has_soft_chroma(image: Pixels) -> bool:
    """Whether color is blurred more than brightness, as JPEG leaves it."""
    if len(image) < 3:
        return False
    image = image[:3, :: 1 + image.shape[1] // _SAMPLED_LINES]
    return edge_width(image - luma(image), 1) > _SOFT_CHROMA * edge_width(luma(image), 1)


def edge_width(image: Pixels, directions: int = 2) -> float:
    """A typical edge's height over its steepest step, in pixels: 1 if aliased, about 1.3 if crisp.

    Edges are read along rows, and with two `directions` along columns too.
    """
    widths = []
    for planes in (image, image.swapaxes(1, 2))[:directions]:
        lines = planes[:, :: 1 + planes.shape[1] // _SAMPLED_LINES]
        steps = np.abs(np.diff(lines, axis=2)).max(0)
        if steps.shape[1] <= 2 * _EDGE_REACH:
            continue
        windows = np.lib.stride_tricks.sliding_window_view(steps, 2 * _EDGE_REACH + 1, axis=1)
        peaks = windows[..., _EDGE_REACH]
        around = windows[peaks > _LEAST_STEP]
        around = around[around.argmax(1) == _EDGE_REACH]
        # Only the unbroken slope on each side belongs to the edge.
        sides = around[:, _EDGE_REACH:], around[:, _EDGE_REACH::-1]
        height = sum(np.minimum.accumulate(side, 1).sum(1) for side in sides) - sides[0][:, 0]
        widths.append((height / sides[0][:, 0])[height > 2 * _STRONG_EDGE])
    found = np.concatenate([np.zeros(0), *widths])
    return float(np.percentile(found, _WIDTH_PERCENTILE)) if found.size else 1.0
