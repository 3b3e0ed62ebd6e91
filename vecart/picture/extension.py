"""A picture continued past its edges."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PIL import Image

from vecart.base.arrays import Bytes
from vecart.picture.reading import Picture

# Rows above and below, and columns to the left and right.
Margins = tuple[tuple[int, int], tuple[int, int]]
# Pixels, and times the picture's own. Chosen: a picture that would pass both is reduced first.
_MOST_PIXELS, _MOST_GROWTH = 12_000_000, 1.5


def extend_picture(
    picture: Picture, left: float, top: float, right: float, bottom: float
) -> Picture:
    """Mirrored in each edge, by these shares of its width and height.

    They need not be whole pixels, so the result is resampled onto a grid that fits them exactly.
    """
    across, down = 1 + left + right, 1 + top + bottom
    most = max(_MOST_PIXELS, _MOST_GROWTH * picture.width * picture.height)
    zoom = min((most / (across * down * picture.width * picture.height)) ** 0.5, 1)
    width, height = (max(round(zoom * side), 1) for side in (picture.width, picture.height))
    size = round(across * width), round(down * height)
    pad_x, pad_y = math.ceil(max(left, right) * width) + 1, math.ceil(max(top, bottom) * height) + 1
    x, y, pads = pad_x - left * width, pad_y - top * height, ((pad_y, pad_y), (pad_x, pad_x))
    box = x, y, x + across * width, y + down * height

    def extend(plane: Bytes, pad: Callable[[Bytes, Margins], Bytes]) -> Bytes:
        plane = np.asarray(Image.fromarray(plane).resize((width, height), Image.Resampling.HAMMING))
        padded = Image.fromarray(pad(plane, pads))
        return np.asarray(padded.resize(size, Image.Resampling.BICUBIC, box))

    color = np.dstack([extend(plane, _mirror) for plane in picture.color.transpose(2, 0, 1)])
    alpha = None if picture.alpha is None else extend(picture.alpha, extend_alpha)
    subject = picture.subject and picture.subject.extended(left, top, right, bottom)
    aspect = picture.aspect * across / down
    return replace(picture, color=color, alpha=alpha, aspect=aspect, subject=subject)


def extend_alpha(alpha: Bytes, margins: Margins) -> Bytes:
    """Mirrored only where the subject meets the edge, so that no second one comes into view."""
    return np.minimum(_mirror(alpha, margins), np.pad(alpha, margins, "edge"))


def _mirror(plane: Bytes, margins: Margins) -> Bytes:
    return np.pad(plane, margins, "symmetric")
