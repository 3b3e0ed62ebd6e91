"""From the picture's colours to the tones that a style draws."""

import numpy as np

from vecart.arrays import Bytes, Floats, Pixels
from vecart.drawing import paint
from vecart.picture import Picture


def adjusted(picture: Picture, gamma: float, contrast: float, invert: bool) -> Pixels:
    """The picture as an image, through one tone curve."""
    curve = curved(unit_scale(np.arange(256, dtype=np.uint8)), gamma, contrast)
    table = (1 - curve if invert else curve).astype(np.float32)
    return table[np.ascontiguousarray(picture.colour.transpose(2, 0, 1))]


def curved(image: Pixels, gamma: float, contrast: float) -> Pixels:
    if gamma == contrast == 1:
        return image
    return np.clip(0.5 + (image ** (1 / gamma) - 0.5) * contrast, 0, 1)


def unit_scale(levels: Bytes) -> Pixels:
    return np.divide(levels, 255, dtype=np.float32)


def flat(colour: str | None) -> Pixels:
    """A colour as an image of one pixel: one channel if it is grey. None is white."""
    channels = (paint(colour or "white")[0] / 255).astype(np.float32)
    return (channels if np.ptp(channels) else channels[:1]).reshape(-1, 1, 1)


def over_paper(image: Pixels, opacity: Pixels | None, paper: str | None) -> Pixels:
    return image if opacity is None else image * opacity + flat(paper) * (1 - opacity)


def as_rgb(means: Floats) -> Bytes:
    """(n, 3) bytes from rows of grey or RGB."""
    return np.broadcast_to(np.rint(255 * means), (len(means), 3)).astype(np.uint8)
