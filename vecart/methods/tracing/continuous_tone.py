"""A picture of continuous tone as a poster. It has no true regions, so each pixel takes the nearest
of a few colors."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from vecart.base.arrays import Bytes, Floats, Ints, Pixels
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.region_outlines import Crossing, crossing_between_centers, map_of_field
from vecart.methods.tracing.channels import choose_paints, poster_palette
from vecart.methods.tracing.drawn_lines import find_drawn_lines, has_drawn_lines, line_radius
from vecart.methods.tracing.homogeneous_colorization import flatten_colors, reduce_to_input_size
from vecart.methods.tracing.noise_and_blur import Damage
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.color_spaces import scale_chroma, scale_palette_chroma
from vecart.raster.connected_regions import find_regions
from vecart.raster.filters import gaussian_blur
from vecart.raster.quantization import (
    CLUSTERING_CHROMA,
    choose_chroma,
    k_means_centers,
    nearest_centers,
)
from vecart.raster.resampling import resize, resize_to_pixel_count

# All chosen by eye on the sample photographs.
# Pixels to work on, without and with drawn lines, and the most that a side is enlarged.
_PIXELS, _PIXELS_WITH_LINES, _MOST_ZOOM = 250_000, 1_500_000, 4
# The colors, and how many of them go to drawn lines, if there are enough.
PHOTO_COLORS, _LINE_COLORS = 12, 2
# Color range: the texture to remove. Pixels: the blur that then rounds its borders.
_TEXTURE, _ROUNDING = 0.11, 0.8
# The least region, in square pixels at half of full contrast; and the tolerance, in pixels.
_SPECK, _TOLERANCE = 12.0, 0.25


class Poster(NamedTuple):
    """Each pixel's label; each label's color, in the picture's channels; where two labels meet."""

    labels: Bytes
    palette: Floats
    crossing: Crossing


def trace_photo(poster: Poster, how: Tracing) -> Artwork:
    merged_into, rgba = choose_paints(poster.palette, np.ones(len(poster.palette)), Tracing())
    if how.has_one_ink:
        rgba[1:] = 0
    vivid = scale_palette_chroma(poster.palette, CLUSTERING_CHROMA)
    gaps = np.linalg.norm(vivid[:, None] - vivid, axis=2)
    labels = merged_into.astype(np.uint8)[poster.labels]
    regions = find_regions(labels, _SPECK / np.clip(2 * gaps, 0.3, 1), gaps)
    plan = map_of_field(regions, poster.crossing, how.tolerance * _TOLERANCE)
    return Artwork(plan, regions.labels, rgba, complex(*labels.shape[::-1]))


def posterize(image: Pixels, how: Tracing) -> Poster:
    """Drawn lines are found apart from the tints, which would else outline them in mid-tones."""
    count = how.colors or PHOTO_COLORS
    if how.palette or count < 3 * _LINE_COLORS or not has_drawn_lines(image):
        return _posterize_tints(_resize_for_work(image, _PIXELS, how), count, how)

    work = _resize_for_work(image, _PIXELS_WITH_LINES, how, Image.Resampling.BICUBIC)
    zoom = work.shape[2] / image.shape[2]
    lines = find_drawn_lines(work, max(1, round(line_radius(image) * zoom)), zoom)
    tints = _posterize_tints(lines.tints, count - _LINE_COLORS, how)
    on_line = lines.field > 0
    if len(work) % 2 == 0:
        on_line &= work[-1] > 0.5
    if not on_line.any():
        return tints

    # Each stretch of line takes one of a few colors, by the depth of its middle.
    depths = (
        gaussian_blur(lines.depth * on_line, 4 * zoom)[on_line]
        / gaussian_blur(on_line.astype(np.float32), 4 * zoom)[on_line]
    )
    pens = nearest_centers(
        depths[:, None], k_means_centers(depths[:, None], _LINE_COLORS, how.seed, how.effort)
    )
    samples, is_middle = work[:, on_line].T, lines.field[on_line]
    colors = [
        np.average(samples[pens == pen], 0, is_middle[pens == pen] ** 2) for pen in np.unique(pens)
    ]
    labels = tints.labels.copy()
    labels[on_line] = len(tints.palette) + np.unique(pens, return_inverse=True)[1]

    def crossing(first: Ints, second: Ints) -> Floats:
        a, b = (lines.field[y, x] for x, y in (first.T, second.T))
        return np.where((a > 0) != (b > 0), a / (a - b + 1e-12), tints.crossing(first, second))

    return Poster(labels, np.vstack([tints.palette, *colors]), crossing)


def _resize_for_work(
    image: Pixels, pixels: int, how: Tracing, method: Image.Resampling = Image.Resampling.BILINEAR
) -> Pixels:
    pixels = min(how.effort.share_of(pixels), _MOST_ZOOM**2 * image[0].size)
    return np.clip(resize_to_pixel_count(image, pixels, method), 0, 1)


def _posterize_tints(image: Pixels, count: int, how: Tracing) -> Poster:
    """k-means of the image without its texture. Texture is always removed at the same size."""
    _, height, width = image.shape
    small = image if height * width < 1.1 * _PIXELS else resize_to_pixel_count(image, _PIXELS)
    everywhere = np.ones(small.shape[1:], bool)
    flat = flatten_colors(small, how.flatten, Damage(_TEXTURE), everywhere, how.effort)
    smooth = np.stack(
        [gaussian_blur(plane, _ROUNDING) for plane in reduce_to_input_size(flat.fine)]
    )
    palette = poster_palette(smooth.reshape(len(image), -1).T, count, how)
    chroma = CLUSTERING_CHROMA if how.palette else choose_chroma(count)
    field = scale_chroma(resize(smooth, width, height), chroma).transpose(1, 2, 0)
    vivid = scale_palette_chroma(palette, chroma)
    labels = nearest_centers(field.reshape(-1, len(image)), vivid).reshape(height, width)
    return Poster(labels.astype(np.uint8), palette, crossing_between_centers(field, labels, vivid))
