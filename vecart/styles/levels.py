"""From a photograph to labelled levels of ink, and from those to artwork: the stages of poster."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from vecart.arrays import Floats, Ints, Pixels
from vecart.picture.colour import lab_of
from vecart.progress import steps
from vecart.segment import detail, quantise
from vecart.segment.raster import bled, blurred, luma, with_pixels
from vecart.segment.regions import find_regions
from vecart.styles.mapping import Artwork, Crossing, between_centres, map_of_field

_TOLERANCE = 0.16
_MIDDLE_GREY = 0.47
# In Lab units: far enough that no cluster spans two levels.
_LEVEL_GAP = 300.0
# The levels already carry much of the lightness; without this, skin merges with grey walls.
_LAB_WEIGHTS = (1.0, 2.0, 2.0)


class Levels(NamedTuple):
    """Each pixel's label, the RGB of each label from 0 to 1, and where two labels meet."""

    labels: Ints
    colours: Floats
    crossing: Crossing


def at_working_size(
    image: Pixels, coverage: Pixels | None, brush: float
) -> tuple[Pixels, Pixels | None]:
    pixels = round(detail.PIXELS / brush**2)
    method = Image.Resampling.HAMMING if pixels < image[0].size else Image.Resampling.BICUBIC
    if coverage is None:
        return np.clip(with_pixels(image, pixels, method), 0, 1), None
    planes = np.concatenate(
        [bled(image, coverage, max(3, (coverage.size / pixels) ** 0.5 * 6)), coverage[None]]
    )
    planes = np.clip(with_pixels(planes, pixels, method), 0, 1)
    return planes[:-1], planes[-1]


def evenly_exposed(image: Pixels, coverage: Pixels | None) -> Pixels:
    """Stretched to the full range, and bent until the middle of the frame is mid-grey."""
    grey = luma(image)[0]
    y, x = (np.linspace(-1, 1, side) for side in grey.shape)
    weights = np.exp(-3 * (x**2 + y[:, None] ** 2)) * (1 if coverage is None else coverage)
    shown = grey[weights > 0]
    low, high = np.percentile(shown, [0.5, 99.5]) if shown.size else (0, 0)
    if high - low < 0.05:
        return image
    counts, edges = np.histogram(
        np.clip((grey - low) / (high - low), 0, 1), 64, (0, 1), weights=weights
    )
    gammas = np.geomspace(0.4, 2.2, 50)
    means = ((edges[1:] - 1 / 128) ** gammas[:, None]) @ counts / counts.sum()
    gamma = gammas[np.argmin(np.abs(means - _MIDDLE_GREY))]
    return (np.clip((image - low) / (high - low), 0, 1) ** gamma).astype(np.float32)


def by_channel(image: Pixels, count: int, method: str) -> Levels:
    """The paper's method: `count` levels in each channel."""
    cuts = detail.thresholds(count)
    ratios = np.stack(
        [
            detail.detail_ratio(image[c], method, image[:0])[0]
            for c in steps("smoothing", len(image))
        ]
    )
    levels = np.searchsorted(cuts, ratios, "right")
    shape = (count,) * len(image)
    colours = np.column_stack(np.unravel_index(np.arange(count ** len(image)), shape)) / (count - 1)
    return Levels(
        np.ravel_multi_index(tuple(levels), shape), colours, _level_crossing(ratios, levels, cuts)
    )


def by_palette(
    image: Pixels, exposed: Pixels, count: int, colours: int, method: str, seed: int
) -> Levels:
    """Levels of brightness draw the lines; within each, k-means finds the picture's own colours."""
    cuts = detail.thresholds(count)
    ratio, smooth = detail.detail_ratio(luma(exposed)[0], method, image)
    levels = np.searchsorted(cuts, ratio, "right")
    rgb = np.broadcast_to(np.stack([blurred(plane, 1.0) for plane in smooth], 2), (*ratio.shape, 3))
    features = np.dstack([lab_of(rgb.astype(np.float64)) * _LAB_WEIGHTS, _LEVEL_GAP * levels])
    centres = quantise.cluster_centres(features.reshape(-1, 4), colours, seed)
    labels = quantise.nearest(features.reshape(-1, 4), centres)
    sizes = np.maximum(np.bincount(labels, minlength=len(centres)), 1)
    means = np.column_stack(
        [np.bincount(labels, plane.ravel(), len(centres)) / sizes for plane in image]
    )
    labels = labels.reshape(ratio.shape)
    by_level, by_colour = (
        _level_crossing(ratio[None], levels[None], cuts),
        between_centres(features, labels, centres),
    )

    def crossing(first: Ints, second: Ints) -> Floats:
        same = levels[tuple(first.T[::-1])] == levels[tuple(second.T[::-1])]
        return np.where(same, by_colour(first, second), by_level(first, second))

    return Levels(labels, means, crossing)


def artwork_of(levels: Levels, coverage: Pixels | None, speck: float) -> Artwork:
    """`speck` is the least area of a region, in pixels."""
    colours = np.broadcast_to(levels.colours, (len(levels.colours), 3))
    palette = np.rint(
        255 * np.vstack([np.pad(colours, ((0, 0), (0, 1)), constant_values=1), np.zeros(4)])
    )
    labels, crossing = levels.labels, levels.crossing
    if coverage is not None:
        clear = (coverage < 0.5).astype(np.int64)
        labels = np.where(clear, len(colours), labels)
        by_outline = between_centres(coverage[..., None], clear, np.array([[1.0], [0.0]]))

        def crossing(first: Ints, second: Ints) -> Floats:
            outline = clear[tuple(first.T[::-1])] != clear[tuple(second.T[::-1])]
            return np.where(outline, by_outline(first, second), levels.crossing(first, second))

    gaps = np.linalg.norm(palette[:, None] - palette, axis=2) / 255
    regions = find_regions(labels.astype(np.uint8), np.full(gaps.shape, speck), gaps)
    plan = map_of_field(regions, crossing, _TOLERANCE)
    return Artwork(plan, regions.labels, palette.astype(np.uint8), complex(*labels.shape[::-1]))


def _level_crossing(ratios: Pixels, levels: Ints, cuts: Floats) -> Crossing:
    def crossing(first: Ints, second: Ints) -> Floats:
        (a, i), (b, j) = ((ratios[:, y, x], levels[:, y, x]) for x, y in (first.T, second.T))
        cut = (cuts[np.minimum(np.minimum(i, j), len(cuts) - 1)] + cuts[np.maximum(i, j) - 1]) / 2
        shares = np.where(i != j, (cut - a) / np.where(i != j, b - a, 1), 0)
        return (shares.sum(0) + 0.5e-9) / ((i != j).sum(0) + 1e-9)

    return crossing
