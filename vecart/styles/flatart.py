"""Recover flat-colour artwork from its pixels: the stages of trace, and of the regions method."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from vecart.arrays import Pixels
from vecart.haste import hurried
from vecart.progress import report
from vecart.segment import quantise, survey
from vecart.segment.flatten import SCALE, flatten, reduced
from vecart.segment.palette import (
    aliased_palette,
    find_palette,
    is_continuous,
    purest_colours,
    with_line_colours,
)
from vecart.segment.raster import blurred, luma, palette_with_chroma, with_chroma, with_pixels
from vecart.segment.regions import find_regions
from vecart.segment.subpixel import fine_labels
from vecart.segment.unmix import unmix
from vecart.styles import paints
from vecart.styles.mapping import Artwork, between_centres, map_of_coverage, map_of_field

ENOUGH_PIXELS = 2048 * 2048
_CRISP_EDGE, _SOFT_EDGE = 1.5, 2.4
_MOST_EDGE_PIXELS = 500_000
# In pixels, for a picture 256 across. It grows with the root of the size.
_TOLERANCE = 0.05
_STAIR_BLUR, _STAIR_JITTER = 0.55, 0.3
# JPEG keeps colour at half the resolution of brightness, so a noisy picture's counts for less.
_NOISY_CHROMA = 0.35
_SPECK_AREA = 1.2
_WOBBLE_PER_NOISE = 0.8
_POSTER_PIXELS, _POSTER_COLOURS, _POSTER_SMOOTHING = 250_000, 12, 0.15
_POSTER_SPECK, _POSTER_TOLERANCE = 12.0, 0.25


class Tracing(NamedTuple):
    colours: int | None = None
    palette: str | None = None
    flatten: str = "tv"
    tolerance: float = 1.0
    seed: int = 0


def recover(original: Pixels, how: Tracing) -> Artwork:
    """From planes as `paints.planes_of` makes them."""
    image, ranges, noise = _at_working_size(original)
    aliased = aliased_palette(image)
    if aliased:
        # Blurring gives stairs the anti-aliasing that the later stages read.
        image, noise = np.stack([blurred(plane, _STAIR_BLUR) for plane in image]), 0.0
    flat = flatten(image, how.flatten, 0.01 + noise, ranges > 0.02 + 2 * noise)

    report("finding colors")
    sharp = image
    chroma = _NOISY_CHROMA if noise and survey.has_soft_chroma(image) else 1.0
    if aliased:
        palette, sure = aliased
        mix = unmix(image, palette, sure, 0.0)
    else:
        image = with_chroma(image, chroma)
        noise = survey.noise_level(survey.local_range(image)) if chroma < 1 else noise
        denoised = with_chroma(reduced(flat), chroma) if noise else image
        palette, sure = find_palette(image, denoised, noise)
        mix = unmix(image, palette, sure, noise)
        if is_continuous(denoised, ranges, mix.colours[..., 0].copy(), palette, noise):
            return _posterised(original, how)
        palette, mix = with_line_colours(image, palette, sure, mix, noise)

    true_colours = np.clip(palette_with_chroma(palette, 1 / chroma), 0, 1)
    if noise:
        true_colours = purest_colours(sharp, mix, true_colours)
    labels = fine_labels(mix, flat, true_colours)
    del flat
    areas = np.bincount(mix.colours[..., 0].ravel(), minlength=len(palette)).astype(np.float64)
    heirs, rgba = paints.chosen(true_colours, areas, how.colours, how.palette)
    if len(set(heirs)) < len(palette):
        # Borders are read from the picture as it would be in the colours that remain.
        image, labels = mix.image(palette[heirs]), heirs.astype(np.uint8)[labels]
    del mix

    gaps = np.linalg.norm(palette[:, None] - palette, axis=2)
    speck = _SPECK_AREA * (0.5 if aliased else 1 + 40 * noise)
    regions = find_regions(labels, SCALE**2 * speck / np.clip(gaps, 0.3, 1), gaps)
    del labels
    _, height, width = image.shape
    tolerance = how.tolerance * _TOLERANCE * max(1, max(width, height) / 256) ** 0.5
    plan = map_of_coverage(
        regions, image, palette, tolerance,
        _WOBBLE_PER_NOISE * noise, _STAIR_JITTER if aliased else 0.0,
    )  # fmt: skip
    return Artwork(plan, regions.labels, rgba, complex(width, height), flat=True)


def _at_working_size(image: Pixels) -> tuple[Pixels, Pixels, float]:
    """The image, its local ranges and its noise. Soft edges are reduced until they are crisp,
    which loses nothing; so is a picture with more edges than time and memory allow."""
    softness = survey.edge_width(luma(image[:3]) if len(image) == 3 else image)
    if softness > _SOFT_EDGE:
        pixels = int(image[0].size * (_CRISP_EDGE / softness) ** 2)
        image = with_pixels(image, max(pixels, min(image[0].size, 64**2)), Image.Resampling.HAMMING)
    # Resampled edges ring a little, wherever the pixels beside them are clean.
    least_noise = 2 / 255 if softness > _SOFT_EDGE else 0.0
    while True:
        ranges = survey.local_range(image)
        noise = max(survey.noise_level(ranges), least_noise)
        if np.count_nonzero(ranges > 0.02 + 2 * noise) <= _MOST_EDGE_PIXELS:
            return image, ranges, noise
        image = with_pixels(image, image[0].size // 2)


def _posterised(image: Pixels, how: Tracing) -> Artwork:
    """Continuous tone has no true regions, so each pixel takes the nearest of a few colours."""
    pixels = min(hurried(_POSTER_PIXELS), 16 * image[0].size)
    image = with_pixels(image, pixels, Image.Resampling.BILINEAR)
    everywhere = np.ones(image.shape[1:], bool)
    smooth = reduced(flatten(image, how.flatten, _POSTER_SMOOTHING, everywhere))
    smooth = np.stack([blurred(plane, 0.8) for plane in smooth])
    samples = smooth.reshape(len(image), -1).T
    palette = paints.poster_palette(samples, how.colours or _POSTER_COLOURS, how.palette, how.seed)
    heirs, rgba = paints.chosen(palette, np.ones(len(palette)), None, None)
    field = with_chroma(smooth, paints.POSTER_CHROMA).transpose(1, 2, 0)
    palette = palette_with_chroma(palette, paints.POSTER_CHROMA)
    found = quantise.nearest(field.reshape(-1, len(image)), palette).reshape(image.shape[1:])

    gaps = np.linalg.norm(palette[:, None] - palette, axis=2)
    regions = find_regions(
        heirs[found].astype(np.uint8), _POSTER_SPECK / np.clip(2 * gaps, 0.3, 1), gaps
    )
    plan = map_of_field(
        regions, between_centres(field, found, palette), how.tolerance * _POSTER_TOLERANCE
    )
    return Artwork(plan, regions.labels, rgba, complex(*found.shape[::-1]))
