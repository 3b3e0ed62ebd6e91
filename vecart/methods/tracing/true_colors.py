"""The colors of a noisy picture's regions, free of what noise and JPEG have bled into them."""

import numpy as np

from vecart.base.arrays import Bools, Floats, Pixels
from vecart.methods.tracing.channels import LEVEL
from vecart.methods.tracing.cleaning import Cleaned
from vecart.methods.tracing.fills.model import Palette
from vecart.methods.tracing.noise_and_blur import BLOCK
from vecart.methods.tracing.regions.unmixing import UNSURE, Mix
from vecart.raster.color_spaces import scale_palette_chroma
from vecart.raster.filters import dilate

# Chosen: with more than this share of one color, a pixel is inside it.
_INSIDE = 0.95
# Pixels. Chosen: JPEG's color bleeds about this far.
_DEEPEST = 3
# Chosen: the fewest pixels for a median, and enough.
_FEWEST_SAMPLES, _ENOUGH_SAMPLES = 6, 2000
# Blocks. Chosen: how much a color's median weighs against the blocks' means.
_MEDIAN_WEIGHT = 0.02
# Multiples of the noise. Derived: noise that is clipped at white leaves a mean of 0.4 sigma under
# it, and the local range that measures noise is about 3 sigma. JPEG adds a little.
_CLIPPED_PER_NOISE = 0.25
# Color range. Chosen: a median this near to 0 or 1 is of a clipped channel.
_NEAR_END = 4 / 255


def refine_colors(cleaned: Cleaned, mix: Mix, palette: Palette) -> Palette:
    """Each flat color's median where it lies deepest inside itself.

    A color too thin to have such pixels, as in text, gets its hue from the means of blocks.
    """
    image, colors = cleaned.original[:3], palette.colors.copy()
    is_shaded = ~palette.is_flat
    count = len(cleaned.deblurred)
    colors[:, :count], is_deep = _take_deepest_medians(cleaned.deblurred, mix, colors[:, :count])
    if (is_thin := ~is_deep & ~is_shaded).any():
        hues = colors[:, :3] + _correct_hues(image, mix, colors[:, :3], is_thin, is_shaded)
        # At the end of a channel's range half of the ringing is clipped, and the means are false.
        plain = _take_deepest_medians(image, mix, palette.colors[:, :3])[0]
        colors[:, :3] = np.where((plain > _NEAR_END) & (plain < 1 - _NEAR_END), hues, plain)
    colors = np.clip(colors, 0, 1)
    for extreme in (0, 1):
        gaps = np.abs(colors[:, :3] - extreme)
        colors[(gaps < LEVEL + _CLIPPED_PER_NOISE * cleaned.noise).all(1), :3] = extreme
    return palette._replace(colors=colors)


def _take_deepest_medians(image: Pixels, mix: Mix, palette: Floats) -> tuple[Floats, Bools]:
    """The medians, and which of them are from as deep as bleeding reaches."""
    labels, medians = mix.colors[..., 0], palette.copy()
    inside = mix.shares[..., 0] > _INSIDE
    high = low = np.where(inside, labels, np.uint8(UNSURE))
    depths = []
    for _ in range(_DEEPEST + 1):
        depths.append(inside)
        high, low = dilate(high), dilate(low, pick=np.minimum)
        inside = inside & (high == low)

    done = np.zeros(len(palette), bool)
    for inside in reversed(depths):
        index = np.flatnonzero(inside & ~done[labels])
        owners = labels.ravel()[index]
        counts = np.bincount(owners, minlength=len(palette))
        for k in np.flatnonzero(counts >= _FEWEST_SAMPLES):
            chosen = index[owners == k][:: 1 + counts[k] // _ENOUGH_SAMPLES]
            medians[k], done[k] = np.median(image.reshape(len(image), -1)[:, chosen], axis=1), True
        if inside is depths[-1]:
            is_deep = done.copy()
    return medians, is_deep


def _correct_hues(
    image: Pixels, mix: Mix, palette: Floats, free: Bools, is_shaded: Bools
) -> Floats:
    """The change d to the `free` colors that minimizes |S (palette + d) - m|^2 + weight |d|^2.

    m holds the mean colors of JPEG's blocks, which it keeps far better than any detail, and S each
    color's share of each block that has no gradient. The shares were read from brightness, so only
    d's chroma is new, and only that is kept.
    """
    _, height, width = image.shape
    columns = -(-width // BLOCK)
    blocks = (np.arange(height)[:, None] // BLOCK * columns + np.arange(width) // BLOCK).ravel()
    count = blocks[-1] + 1
    slots = blocks[:, None] * len(palette) + mix.colors.reshape(-1, 3)
    totals = np.bincount(slots.ravel(), mix.shares.ravel(), count * len(palette))
    shares = totals.reshape(count, -1) / BLOCK**2
    means = np.column_stack([np.bincount(blocks, plane.ravel()) for plane in image]) / BLOCK**2
    own = shares[:, free] * ~shares[:, is_shaded].any(1, keepdims=True)
    change = np.zeros_like(palette)
    change[free] = np.linalg.solve(
        own.T @ own + _MEDIAN_WEIGHT * np.eye(own.shape[1]), own.T @ (means - shares @ palette)
    )
    return change - scale_palette_chroma(change, 0)
