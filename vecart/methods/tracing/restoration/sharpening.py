"""Halos, from an unsharp mask or from a resampling filter that rings.

The picture is taken for y = clip(x + a (x - G x)), where G is a Gaussian of sigma s. The amount a
and the radius s are those whose x is flattest.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Bools, Floats, Pixels
from vecart.methods.tracing.noise_and_blur import noise_level
from vecart.methods.tracing.restoration.flat_zones import has_flat_colors
from vecart.methods.tracing.restoration.sampling import edge_profiles, sample_tiles
from vecart.raster.filters import dilate, gaussian_blur, local_range

# Pixels either side of an edge. Chosen: past most of a halo, yet inside most regions.
_REACH = 6
# Color range. Chosen: a weaker edge's halo is lost in rounding.
_LEAST_STEP = 0.15
# Color range. Derived: half a level from black or white.
_CLIPPED = 0.5 / 255
# Chosen: enough for a steady median.
_LEAST_EDGES = 30
# Pixels, and a count. Chosen: a tile holds a wide halo on both sides of an edge.
_TILE, _TILES = 32, 16
# Pixels, and no unit. Chosen: the span of editors' presets, in steps that the refinement can cross.
_RADII, _AMOUNTS = (0.5, 0.8, 1.2, 1.8, 2.7, 4.0), (0.25, 0.6, 1.2, 2.4)
_REFINEMENTS = 1.3, 1.14, 1.07
# Shares of an edge's height. Chosen: under half of Lanczos's ringing; the room that shows a halo;
# and the step below which a side has leveled out.
_LEAST_HALO, _LEAST_ROOM, _LEVEL_SLOPE = 0.02, 0.15, 0.05
# Shares of roughness. Chosen: between what halos and what drawn outlines were seen to give.
_GAIN_PER_HALO, _AMPLE_GAIN = 1.15, 0.33
# Color range. Chosen: two levels, the ripple left by a filter that is not quite this mask.
_NOISE_LEFT = 2 / 255
# Pixels. Chosen: a narrower halo is itself what `noise_level` measures.
_WIDE_RADIUS = 2
# Multiples of the noise. Tuned against the trace benchmark: how far a clipped pixel may have moved.
_CLIPPED_PER_NOISE = 1.5


class UnsharpMask(NamedTuple):
    """a, and s in pixels."""

    amount: float
    radius: float


def measure_sharpening(image: Pixels) -> UnsharpMask | None:
    """None unless most edges have a halo, which one mask explains."""
    light, dark = _overshoots(image)
    both = np.concatenate([light, dark])
    is_level = len(both) >= _LEAST_EDGES and np.mean(both == 0) > 0.5
    if not is_level and (wide := _fit_wide_halo(image)):
        return wide
    if len(both) < _LEAST_EDGES:
        return None
    low, typical = np.percentile(both, [25, 50])
    if low < _LEAST_HALO / 2 or typical < _LEAST_HALO or not has_flat_colors(image):
        return None
    mask, gain = _fit_mask(image)
    # A thin outline is a halo on one side only. Where clipping hides the other side, it is told
    # by how little the mask flattens it.
    if all(
        len(side) >= _LEAST_EDGES / 2 and np.median(side) > _LEAST_HALO for side in (light, dark)
    ):
        return mask if gain > 0 else None
    return mask if gain > min(_GAIN_PER_HALO * typical, _AMPLE_GAIN) else None


def _cut_sides(image: Pixels, reach: int) -> tuple[Pixels, Bools]:
    """How far the pixels beside each edge pass the level beyond, as shares of its height; and which
    of these sides are light. A side counts if it levels out, with room for a halo."""
    cuts = edge_profiles(image, reach, _LEAST_STEP).reshape(-1, 2 * reach)
    cuts = np.concatenate([cuts, cuts[:, ::-1]])
    level, rise = cuts[:, -1], cuts[:, -1] - cuts[:, 0]
    height, room = np.abs(rise), np.where(rise > 0, 1 - level, level)
    counts = (height > _LEAST_STEP) & (room > _LEAST_ROOM * height)
    counts &= np.abs(level - cuts[:, -2]) < _LEVEL_SLOPE * height
    return (cuts[counts, reach:].T - level[counts]) / rise[counts], rise[counts] > 0


def _overshoots(image: Pixels) -> tuple[Pixels, Pixels]:
    """The greater of the two pixels beside each edge: on light sides, and on dark ones."""
    sides, is_light = _cut_sides(image, _REACH)
    return sides[:2, is_light].max(0), sides[:2, ~is_light].max(0)


def _fit_wide_halo(image: Pixels) -> UnsharpMask | None:
    """A halo that is much wider than its edge's blur b can be read from the median profile,

        (1 + a) Phi(x / b) - a Phi(x / sqrt(b^2 + s^2)),

    even under noise, which would lead the search for the flattest picture astray.
    """
    sides, _ = _cut_sides(image, 2 * _REACH)
    if sides.shape[1] < _LEAST_EDGES or np.percentile(sides[3], 25) < _LEAST_HALO:
        return None
    x, profile = np.arange(len(sides)) + 0.5, np.median(sides, 1)

    def miss(unknowns: Floats) -> Floats:
        (amount, radius, blur), phi = unknowns, scipy.special.ndtr
        drawn = (1 + amount) * phi(x / blur) - amount * phi(x / np.hypot(blur, radius))
        return np.asarray(drawn - 1 - profile)

    fit = scipy.optimize.least_squares(miss, [0.5, 2, 0.6], bounds=([0, 1, 0.3], [3, 5, 2]))
    return UnsharpMask(*fit.x[:2]) if np.abs(fit.fun[1:]).max() < _LEAST_HALO else None


def _fit_mask(image: Pixels) -> tuple[UnsharpMask, float]:
    """The best mask, by a search on finer and finer grids, and the share of roughness that goes."""
    tiles = sample_tiles(image, _TILE, _TILES)
    free = (tiles > _CLIPPED) & (tiles < 1 - _CLIPPED)
    identity = np.eye(tiles.shape[2], dtype=np.float32)

    @cache
    def roughness(mask: UnsharpMask) -> float:
        blur = scipy.ndimage.gaussian_filter1d(identity, mask.radius)
        x = _invert(tiles, free, tiles, mask.amount, lambda x: blur @ x @ blur.T)
        return _roughness(x, free)

    best = min((UnsharpMask(a, s) for a in _AMOUNTS for s in _RADII), key=roughness)
    for factor in _REFINEMENTS:
        steps = 1 / factor, 1, factor
        nearby = [UnsharpMask(best.amount * i, best.radius * j) for i in steps for j in steps]
        best = min(nearby, key=roughness)
    before = _roughness(tiles, free)
    return best, 1 - roughness(best) / before if before else 0.0


def _roughness(tiles: Pixels, free: Bools) -> float:
    """The sum of the roots of the steps between unclipped pixels, over the contrast of the tiles.

    A root charges more for a step that is spread out, so blurring gains nothing; and because of
    the division, fading gains nothing either.
    """
    total, contrast = 0.0, 1e-9
    for x, known in (tiles, free), (tiles.swapaxes(2, 3), free.swapaxes(2, 3)):
        # The blur is wrong along a tile's rim.
        x, known = x[..., 2:-2, 2:-2], known[..., 2:-2, 2:-2]
        steps = np.abs(np.diff(x))[known[..., 1:] & known[..., :-1]]
        total += float((np.sqrt(255 * steps + 1) - 1).sum())
        contrast += float(((x[..., 4:] - x[..., :-4]) ** 2).sum())
    return float(total / np.sqrt(contrast))


def _invert(
    y: Pixels, free: Bools, start: Pixels, amount: float, blur: Callable[[Pixels], Pixels]
) -> Pixels:
    """Iterate x = (y + a G x) / (1 + a) on the `free` pixels. The others keep their `start`.

    Each round leaves at most a / (1 + a) of the error.
    """
    x = start
    for _ in range(3 + round(3 * amount)):
        x = np.where(free, (y + amount * blur(x)) / (1 + amount), start)
    return x


def remove_halos(image: Pixels, mask: UnsharpMask) -> tuple[Pixels, float]:
    """x, solved in turn where y is clipped and where it is not; and the noise left in it."""

    def blur(plane: Pixels) -> Pixels:
        return gaussian_blur(plane, mask.radius)

    # Noise that came after the clipping has moved white off the end of the range.
    noise = noise_level(local_range(image)) if mask.radius > _WIDE_RADIUS else 0.0
    result, margin = np.empty_like(image), _CLIPPED + _CLIPPED_PER_NOISE * noise
    for y, x in zip(image, result, strict=True):
        high, low = y >= 1 - margin, y <= margin
        free = ~(high | low)
        x[:] = _invert(y, free, y, mask.amount, blur)
        for _ in range(0 if free.all() else 2):
            bound = (y + mask.amount * blur(x)) / (1 + mask.amount)
            x[high] = _fill_clipped(x, y, bound, high, mask.radius)[high]
            x[low] = 1 - _fill_clipped(1 - x, 1 - y, 1 - bound, low, mask.radius)[low]
            x[:] = _invert(y, free, x, mask.amount, blur)
    return np.clip(result, 0, 1, out=result), max(_NOISE_LEFT, noise)


def _fill_clipped(x: Pixels, y: Pixels, bound: Pixels, clipped: Bools, radius: float) -> Pixels:
    """Where y is white, x is only known to be at least `bound`. It takes the nearest known value
    that is so high, which is that of the region under the halo, and else it is y."""
    unknown = clipped & (bound < y - 2 * _CLIPPED)
    values = np.where(unknown, np.float32(0), np.where(clipped, y, x))
    for _ in range(1 + round(2 * radius)):
        if not unknown.any():
            break
        nearby = dilate(values)
        found = unknown & (nearby >= bound)
        values[found] = nearby[found]
        unknown &= ~found
    values[unknown] = y[unknown]
    return values
