"""Between a picture's colours, the channels that tracing works in, and the paints that it draws.

Transparency is one more channel, after colours mixed with mid-grey. An outline is then a border
like any other, and cannot leave a fringe.
"""

import numpy as np

from vecart.arrays import Bytes, Floats, Ints, Pixels
from vecart.drawing import paint
from vecart.picture import Picture
from vecart.segment import quantise
from vecart.segment.raster import palette_with_chroma

# Plain RGB distance spends a small palette on shades, and turns skin grey.
POSTER_CHROMA = 2.5
_BACKDROP = 0.5
_CLEAR_BELOW = 0.1


def planes_of(picture: Picture, in_colour: bool) -> Pixels:
    """1 or 3 planes of colour, and one of alpha if there is any."""
    image = np.divide(picture.colour.transpose(2, 0, 1), 255, dtype=np.float32, order="C")
    if in_colour and len(image) == 1:
        image = np.repeat(image, 3, 0)
    if picture.alpha is None:
        return image
    alpha = np.divide(picture.alpha[None], 255, dtype=np.float32)
    return np.concatenate([_BACKDROP + (image - _BACKDROP) * alpha, alpha])


def chosen(
    palette: Floats, areas: Floats, count: int | None, names: str | None
) -> tuple[Ints, Bytes]:
    """The colour that each one merges into, and the RGBA that each is drawn in."""
    has_alpha = palette.shape[1] % 2 == 0
    alpha = palette[:, -1:] if has_alpha else np.ones((len(palette), 1))
    on_white = palette[:, : palette.shape[1] - has_alpha] + (1 - _BACKDROP) * (1 - alpha)
    colours = np.broadcast_to(np.clip(on_white, 0, 1), (len(palette), 3)).copy()
    shown = np.flatnonzero(alpha[:, 0] >= _CLEAR_BELOW)
    if len(shown) and (names or count):
        allowed = named(names) if names else colours[shown]
        if not names and count:
            allowed = allowed[quantise.survivors(allowed, areas[shown], count)]
        colours[shown] = allowed[quantise.nearest(colours[shown], allowed)]
    rgba = np.zeros((len(palette), 4), np.uint8)
    rgba[shown] = np.rint(255 * np.column_stack([colours, np.ones(len(colours))]))[shown]
    largest_first = np.argsort(-areas, kind="stable")
    return largest_first[(rgba[:, None] == rgba[largest_first]).all(2).argmax(1)], rgba


def poster_palette(samples: Pixels, count: int, names: str | None, seed: int) -> Floats:
    """Solid colours for (n, channels) samples, and a clear one if they have alpha."""
    has_alpha = samples.shape[1] % 2 == 0
    colours = samples[:, : samples.shape[1] - has_alpha]
    if has_alpha and (samples[:, -1] > 0.5).any():
        solid = samples[:, -1] > 0.5
        colours = (_BACKDROP + (colours[solid] - _BACKDROP) / samples[solid, -1:]).astype(
            np.float32
        )
    if names:
        palette = named(names)
    else:
        vivid = palette_with_chroma(
            colours[:: 1 + len(colours) // 50_000].astype(float), POSTER_CHROMA
        )
        palette = palette_with_chroma(
            quantise.cluster_centres(vivid, count, seed), 1 / POSTER_CHROMA
        )
    if not has_alpha:
        return palette
    clear = np.append(np.full(palette.shape[1], _BACKDROP), 0)
    return np.vstack([np.column_stack([palette, np.ones(len(palette))]), clear])


def named(names: str) -> Floats:
    return np.vstack([paint(name) for name in names.split(",")]) / 255
