"""Dithering: flat colors drawn as fine patterns of a few others.

Error diffusion and ordered dithering both keep local means, and push their error to the highest
frequencies. So the picture and the art agree once both are blurred, and the art is the flattest
picture that does so: the problem that `flatten_colors` solves.
"""

import numpy as np
import scipy

from vecart.base.arrays import Bools, Pixels
from vecart.base.effort import Effort
from vecart.methods.tracing.cell_colors import list_colors
from vecart.methods.tracing.homogeneous_colorization import flatten_colors, reduce_to_input_size
from vecart.methods.tracing.noise_and_blur import Damage
from vecart.methods.tracing.restoration.flat_zones import has_flat_colors
from vecart.methods.tracing.restoration.sampling import sample_tiles
from vecart.raster.filters import dilate, gaussian_blur, local_range
from vecart.raster.resampling import resize_to_pixel_count

# Pixels, and a count. Chosen: most of an icon, in a few milliseconds.
_TILE, _TILES = 32, 48
# The limit of a GIF's palette, and the most levels that a uniform one gives a channel.
_MOST_COLORS, _MOST_LEVELS = 256, 8
# Pixels. Chosen: the least blur that hides a pattern.
_PATTERN_BLUR = 1.5
# No unit. Chosen: a pattern keeps under this share of the slope that white noise would.
_BLUE_NOISE = 0.5
# Shares of the sample. Chosen: twice what thin lines and undithered palettes were seen to give.
_LEAST_PATTERN, _LEAST_CHECKERS = 0.015, 0.004
# Pixels. The sigma of G. Chosen: it takes most of a pattern, and leaves a one-pixel line.
_MATCHING_BLUR = 0.7
# Shares of the pattern's deviation. Chosen: what G leaves of it, and what the solver then leaves
# along edges.
_NOISE_AFTER_BLUR, _NOISE_LEFT = 0.3, 0.2
# Chosen: every pixel needs the solver, at 3x. Reducing a larger picture averages its pattern too.
_MOST_PIXELS = 1_500_000


def measure_dither(image: Pixels) -> float:
    """The pattern's standard deviation in a channel, or 0 if this is not dithered flat art."""
    tiles = sample_tiles(image, _TILE, _TILES)
    if tiles.shape[2] < _TILE // 2 or not tiles.size:
        return 0.0
    if not (found := list_colors(tiles, _MOST_COLORS)):
        return 0.0
    colors = found[1]
    pattern, variance = _find_pattern(tiles)
    levels = [np.unique(channel) for channel in colors.T]
    if pattern.mean() > _LEAST_PATTERN:
        deviation = np.sqrt(np.percentile(variance[pattern], 75))
    # Narrow shapes have no room for a wide pattern, but a uniform palette is half the proof.
    # Two colors are no such palette: their checkers are thin lines that cross.
    elif (
        len(colors) > 2
        and max(map(len, levels)) <= _MOST_LEVELS
        and _find_checkers(tiles).mean() > _LEAST_CHECKERS
    ):
        deviation = np.median(np.concatenate([np.diff(values) for values in levels])) / 2
    else:
        return 0.0
    return float(deviation) if has_flat_colors(image, _PATTERN_BLUR) else 0.0


def _find_pattern(tiles: Pixels) -> tuple[Bools, Pixels]:
    """Where pixels vary both across and down while their local mean does not, and the variance.

    White noise of variance v, under a Gaussian of sigma s, has a squared slope of v / (4 pi s^4).
    """
    identity = np.eye(tiles.shape[2], dtype=np.float32)
    blur, slope = (
        scipy.ndimage.gaussian_filter1d(identity, _PATTERN_BLUR, order=k) for k in (0, 1)
    )
    steps = (np.diff(tiles, axis=k, append=np.take(tiles, [-2], k)) for k in (2, 3))
    variance = np.minimum(*(blur @ (step**2).mean(0) @ blur.T for step in steps)) / 2
    slopes = ((slope @ tiles @ blur.T) ** 2 + (blur @ tiles @ slope.T) ** 2).mean(0)
    if_white = variance / (4 * np.pi * _PATTERN_BLUR**4)
    return (variance > 255.0**-2) & (blur @ slopes @ blur.T < _BLUE_NOISE * if_white), variance


def _find_checkers(tiles: Pixels) -> Bools:
    """The 2 x 2 blocks with one diagonal above the other, beside a block that is the opposite.

    A thin slanted line gives only blocks of one kind.
    """
    falling = tiles[..., :-1, :-1], tiles[..., 1:, 1:]
    rising = tiles[..., 1:, :-1], tiles[..., :-1, 1:]
    above = np.minimum(*falling) > np.maximum(*rising)
    below = np.maximum(*falling) < np.minimum(*rising)
    found: Bools = (above & dilate(below)).any(0)
    return found


def remove_dither(image: Pixels, deviation: float, effort: Effort) -> tuple[Pixels, float]:
    """The u that minimizes |G u - G image|^2 / 2 + lambda J(u), for a Gaussian G; and its noise."""
    if image[0].size > _MOST_PIXELS:
        image = resize_to_pixel_count(image, _MOST_PIXELS)
    blurred = np.stack([gaussian_blur(plane, _MATCHING_BLUR) for plane in image])
    damage = Damage(_NOISE_AFTER_BLUR * deviation, _MATCHING_BLUR, _MATCHING_BLUR)
    flattened = flatten_colors(blurred, "tv", damage, local_range(image) > 0, effort)
    return reduce_to_input_size(flattened.fine), _NOISE_LEFT * deviation
