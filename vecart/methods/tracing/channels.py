"""Between a picture's colors, the channels that tracing works in, and the paints that it draws.

Transparency is one more channel, after colors mixed with mid-gray. An outline is then a border
like any other, and cannot leave a fringe.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from vecart.base.arrays import Bytes, Floats, Ints, Pixels
from vecart.base.kernels import in_parallel, rows_per_block
from vecart.methods.tracing.given_palette import allowed_colors, find_paper, match_as_inks
from vecart.methods.tracing.tracing_options import Tracing
from vecart.picture.reading import Picture
from vecart.raster.color_spaces import scale_palette_chroma
from vecart.raster.quantization import (
    choose_chroma,
    favor_rare_colors,
    k_means_centers,
    most_missed_colors,
    nearest_centers,
)

# Color range: one step of a byte.
LEVEL = 1 / 255
# Color range. Chosen: black and white then differ equally from what is clear.
BACKDROP = 0.5
# Alpha. Chosen: a fainter color is left out, where it would be drawn solid and where it would not.
_CLEAR_BELOW, _INVISIBLE_BELOW = 0.1, 0.015
# Alpha. Chosen: background removers and resampling leave solid colors a few levels short.
OPAQUE_ABOVE = 0.985
# Chosen: more than k-means will draw from them.
_MOST_SAMPLES = 50_000
# Color range. Chosen: an ink this light is meant for dark paper.
_LIGHT_INK = 0.8


def planes_of(picture: Picture, in_color: bool) -> Pixels:
    """1 or 3 planes of color, and one of alpha if there is any."""
    image = np.divide(picture.color.transpose(2, 0, 1), 255, dtype=np.float32, order="C")
    if in_color and len(image) == 1:
        image = np.repeat(image, 3, 0)
    if picture.alpha is None:
        return image
    alpha = np.divide(picture.alpha[None], 255, dtype=np.float32)
    return np.concatenate([BACKDROP + (image - BACKDROP) * alpha, alpha])


def in_color(image: NDArray[Any]) -> NDArray[Any]:
    """Gray planes, with or without alpha, as 3 or 4."""
    return image[[0, 0, 0, 1][: len(image) + 2]] if len(image) in (1, 2) else image


def to_rows(image: Pixels) -> Pixels:
    """3 or 4 planes as (height, width, 4)."""
    rows = np.empty((*image.shape[1:], 4), image.dtype)

    def interleave(top: int, bottom: int) -> None:
        for channel in range(4):
            rows[top:bottom, :, channel] = image[channel, top:bottom] if channel < len(image) else 1

    in_parallel(len(rows), rows_per_block(image.shape[2]), interleave)
    return rows


def to_straight_colors(colors: Floats) -> Floats:
    """RGBA, from (n, 4) colors in the channels of tracing."""
    alpha = np.clip(colors[:, 3:], 0, 1)
    unmixed = BACKDROP + (colors[:, :3] - BACKDROP) / np.maximum(alpha, 1e-3)
    return np.column_stack([np.clip(unmixed, 0, 1), alpha])


def show_on_white(planes: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The color planes as they look on white, and the alpha. Channels run along the first axis."""
    has_alpha = len(planes) % 2 == 0
    alpha = planes[-1] if has_alpha else np.ones_like(planes[0])
    return planes[: len(planes) - has_alpha] + (1 - BACKDROP) * (1 - alpha), alpha


def rgba_bytes(straight: Floats) -> Bytes:
    rgba = np.rint(255 * np.clip(straight, 0, 1)).astype(np.uint8)
    rgba[straight[:, 3] > OPAQUE_ABOVE, 3] = 255
    return rgba


def choose_paints(palette: Floats, areas: Floats, how: Tracing) -> tuple[Ints, Bytes]:
    """The color that each one merges into, and the RGBA that each is drawn in.

    Without gradients nothing is translucent, so colors are drawn as they would show on white.
    """
    on_white, alpha = show_on_white(palette.T)
    colors = np.broadcast_to(np.clip(on_white.T, 0, 1), (len(palette), 3)).copy()
    shown = np.flatnonzero(alpha >= _CLEAR_BELOW)
    rgba = np.zeros((len(palette), 4), np.uint8)
    if len(shown):
        has_paper = how.is_masked or len(shown) == len(palette)
        rgba[shown] = np.rint(255 * _limit_colors(colors[shown], areas[shown], has_paper, how))
    if how.gradients and palette.shape[1] % 2 == 0:
        rgba = rgba_bytes(
            to_straight_colors(palette[:, [0, 0, 0, 1]] if palette.shape[1] == 2 else palette)
        )
        rgba[alpha < _INVISIBLE_BELOW] = 0
    largest_first = np.argsort(-areas, kind="stable")
    return largest_first[(rgba[:, None] == rgba[largest_first]).all(2).argmax(1)], rgba


def _limit_colors(colors: Floats, areas: Floats, has_paper: bool, how: Tracing) -> Floats:
    """RGBA for each color, within the user's count and palette."""
    if how.palette:
        allowed = allowed_colors(how.palette, colors, areas, how.colors)
        nearest = nearest_centers(colors, allowed)
        # A palette that would paint the whole page one color names only inks.
        if has_paper and len(colors) > 1 and (how.kind == "ink" or np.ptp(nearest) == 0):
            return match_as_inks(colors, *find_paper(colors, areas), allowed)
        colors = allowed[nearest]
    elif how.colors:
        allowed = colors[most_missed_colors(colors, areas, how.colors)]
        colors = allowed[nearest_centers(colors, allowed)]
    return np.column_stack([colors, np.ones(len(colors))])


def poster_palette(samples: Pixels, count: int, how: Tracing) -> Floats:
    """Solid colors for (n, channels) samples, and a clear one if they have alpha.

    With a palette of one color, the second is that of the bare paper.
    """
    has_alpha = samples.shape[1] % 2 == 0
    colors = samples[:, : samples.shape[1] - has_alpha]
    if has_alpha and (samples[:, -1] > 0.5).any():
        solid = samples[:, -1] > 0.5
        colors = (BACKDROP + (colors[solid] - BACKDROP) / samples[solid, -1:]).astype(np.float32)
    some = colors[:: 1 + len(colors) // _MOST_SAMPLES].astype(float)
    if how.palette:
        palette = allowed_colors(how.palette, some, np.ones(len(some)), how.colors)
        if how.has_one_ink and (how.is_masked or not has_alpha):
            palette = np.vstack([palette, np.full(3, float(palette.mean() < _LIGHT_INK))])
    else:
        chroma = choose_chroma(count)
        vivid = favor_rare_colors(scale_palette_chroma(some, chroma), how.seed)
        centers = k_means_centers(vivid, count, how.seed, how.effort)
        palette = scale_palette_chroma(centers, 1 / chroma)
    if not has_alpha:
        return palette
    clear = np.append(np.full(palette.shape[1], BACKDROP), 0)
    return np.vstack([np.column_stack([palette, np.ones(len(palette))]), clear])
