"""From a photograph to labeled levels of ink, and from those to artwork: the stages of poster.

Images are (channels, height, width), from 0 to 1. A coverage is (height, width), and 0 where the
picture is clear. `method` names the filter of `smooth_along_edges`.
"""

from typing import NamedTuple

import numpy as np
from PIL import Image

from vecart.base.arrays import Floats, Ints, Pixels
from vecart.base.effort import Effort
from vecart.base.progress import reported_steps
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.region_outlines import Crossing, crossing_between_centers, map_of_field
from vecart.methods.posterize.anisotropic_thresholding import (
    PAPER_PIXELS,
    level_thresholds,
    smooth_detail_ratio,
)
from vecart.raster.color_spaces import luma, srgb_to_lab
from vecart.raster.connected_regions import find_regions
from vecart.raster.filters import gaussian_blur
from vecart.raster.quantization import k_means_centers, nearest_centers
from vecart.raster.resampling import extend_into_transparency, resize, resize_to_pixel_count

# Pixels that a fitted curve may stray. Chosen: well under a pixel, since the field is smooth.
_TOLERANCE = 0.16
# Lab units between two levels. Chosen: far enough that no cluster spans two.
_LEVEL_GAP = 300.0
# No unit: the weights of L, a and b. Chosen: the levels already carry much of the lightness, and
# with equal weights skin merges with gray walls.
_LAB_WEIGHTS = (1.0, 2.0, 2.0)
# Pixels. Chosen: the filter leaves steps across edges sharp, and a crossing needs a slope.
_COLOR_SIGMA = 1.0
# How far colors are carried into clear areas, in pixels of the resized picture. Chosen: about the
# sigma of f, so that the color behind the outline draws no line along it.
_EXTENSION = 6
# The least such distance, in pixels of the original. Chosen: more than bicubic resizing reads.
_LEAST_EXTENSION = 3
# Pixels. Chosen by eye: the paper's brush draws a face of this width well. And the most times finer
# that it is made for a smaller one, which then has a blur of under two pixels.
_FACE_PIXELS, _FINEST_BRUSH = 200, 3


class Levels(NamedTuple):
    """Each pixel's label, the RGB of each label from 0 to 1, and where two labels meet."""

    labels: Ints
    colors: Floats
    crossing: Crossing


def resize_for_brush(
    image: Pixels, coverage: Pixels | None, brush: float
) -> tuple[Pixels, Pixels | None]:
    """Both at `PAPER_PIXELS` / brush^2 pixels: the filter is fixed, so this sets its look."""
    pixels = round(PAPER_PIXELS / brush**2)
    method = Image.Resampling.HAMMING if pixels < image[0].size else Image.Resampling.BICUBIC
    if coverage is None:
        return np.clip(resize_to_pixel_count(image, pixels, method), 0, 1), None
    reduction = (coverage.size / pixels) ** 0.5
    reach = max(_LEAST_EXTENSION, reduction * _EXTENSION)
    planes = np.concatenate([extend_into_transparency(image, coverage, reach), coverage[None]])
    planes = np.clip(resize_to_pixel_count(planes, pixels, method), 0, 1)
    return planes[:-1], planes[-1]


def refine_brush(importance: Pixels, face: float, shape: tuple[int, ...]) -> Pixels:
    """How many times finer the brush is at each pixel, for a face that is so many pixels wide."""
    finest = min(max(_FACE_PIXELS / face, 1), _FINEST_BRUSH)
    return finest ** np.square(resize(importance[None], shape[1], shape[0])[0])


def levels_by_channel(
    image: Pixels, count: int, method: str, fineness: Pixels | None = None
) -> Levels:
    """The paper's method (sections 5 and 6): `count` levels in each channel alone.

    A label has one digit in base `count` for each channel.
    """
    cuts = level_thresholds(count)
    channels, no_riders = len(image), image[:0]
    steps = reported_steps("smoothing", channels)
    ratios = np.stack(
        [smooth_detail_ratio(image[channel], method, no_riders, fineness)[0] for channel in steps]
    )
    levels = np.searchsorted(cuts, ratios, "right")
    bases = (count,) * channels
    labels = np.ravel_multi_index(tuple(levels), bases)
    colors = np.column_stack(np.unravel_index(np.arange(count**channels), bases)) / (count - 1)
    return Levels(labels, colors, _crossing_between_levels(ratios, levels, cuts))


def levels_by_palette(
    image: Pixels,
    exposed: Pixels,
    count: int,
    colors: int,
    method: str,
    seed: int,
    effort: Effort,
    fineness: Pixels | None = None,
) -> Levels:
    """Levels of brightness draw the lines; within each, k-means finds the picture's own colors.

    Not in the paper. `exposed` gives the `count` levels. One k-means with `colors` centers then
    runs on (L, a, b, level) of the smoothed `image`. Each label takes its pixels' mean color.
    """
    cuts = level_thresholds(count)
    ratio, smooth = smooth_detail_ratio(luma(exposed)[0], method, image, fineness)
    levels = np.searchsorted(cuts, ratio, "right")

    blurred = np.stack([gaussian_blur(plane, _COLOR_SIGMA) for plane in smooth], 2)
    lab = srgb_to_lab(np.broadcast_to(blurred, (*ratio.shape, 3)).astype(np.float64))
    features = np.dstack([lab * _LAB_WEIGHTS, _LEVEL_GAP * levels])
    centers = k_means_centers(features.reshape(-1, 4), colors, seed, effort)
    labels = nearest_centers(features.reshape(-1, 4), centers)
    sizes = np.maximum(np.bincount(labels, minlength=len(centers)), 1)
    means = np.column_stack(
        [np.bincount(labels, plane.ravel(), len(centers)) / sizes for plane in image]
    )

    labels = labels.reshape(ratio.shape)
    crossing = _combine_crossings(
        levels,
        between=_crossing_between_levels(ratio[None], levels[None], cuts),
        within=crossing_between_centers(features, labels, centers),
    )
    return Levels(labels, means, crossing)


def outline_levels(levels: Levels, coverage: Pixels | None, speck: float) -> Artwork:
    """The labels' regions, with curves for borders. `speck` is the least area, in pixels."""
    colors = np.broadcast_to(levels.colors, (len(levels.colors), 3))
    opaque = np.pad(colors, ((0, 0), (0, 1)), constant_values=1)
    # One more label stands for what is clear.
    palette = np.rint(255 * np.vstack([opaque, np.zeros(4)]))
    labels, crossing = levels.labels, levels.crossing
    if coverage is not None:
        clear = (coverage < 0.5).astype(np.int64)
        labels = np.where(clear, len(colors), labels)
        outline = crossing_between_centers(coverage[..., None], clear, np.array([[1.0], [0.0]]))
        crossing = _combine_crossings(clear, between=outline, within=crossing)

    gaps = np.linalg.norm(palette[:, None] - palette, axis=2) / 255
    regions = find_regions(labels.astype(np.uint8), np.full(gaps.shape, speck), gaps)
    plan = map_of_field(regions, crossing, _TOLERANCE)
    height, width = labels.shape
    return Artwork(plan, regions.labels, palette.astype(np.uint8), complex(width, height))


def _combine_crossings(zones: Ints, between: Crossing, within: Crossing) -> Crossing:
    """One crossing for pixels in different (height, width) zones, and another for the rest."""

    def crossing(first: Ints, second: Ints) -> Floats:
        differ = zones[first[:, 1], first[:, 0]] != zones[second[:, 1], second[:, 0]]
        return np.where(differ, between(first, second), within(first, second))

    return crossing


def _crossing_between_levels(ratios: Pixels, levels: Ints, cuts: Floats) -> Crossing:
    """Where the ratio, taken as linear from a at one pixel to b at the next, passes its cut.

    That is t = (cut - a) / (b - a), averaged over the channels whose level changes, or 1/2 if
    none does. Where levels are skipped, the cut is midway between the first and last passed.
    `ratios` and `levels` are (channels, height, width).
    """

    def crossing(first: Ints, second: Ints) -> Floats:
        (x, y), (u, v) = first.T, second.T
        a, b = ratios[:, y, x], ratios[:, v, u]
        lower = np.minimum(levels[:, y, x], levels[:, v, u])
        upper = np.maximum(levels[:, y, x], levels[:, v, u])
        changes = lower != upper
        cut = (cuts[np.minimum(lower, len(cuts) - 1)] + cuts[upper - 1]) / 2
        t = np.where(changes, (cut - a) / np.where(changes, b - a, 1), 0)
        return (t.sum(0) + 0.5e-9) / (changes.sum(0) + 1e-9)

    return crossing
