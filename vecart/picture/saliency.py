"""Where a picture's subject is likely to be. All constants are chosen by eye, on contact sheets."""

import numpy as np
from PIL import Image

from vecart.base.arrays import Bytes, Pixels
from vecart.picture.reading import Picture
from vecart.picture.tones import to_unit_range
from vecart.raster.color_spaces import luma
from vecart.raster.filters import gaussian_blur

# Pixels of the copy on which it is judged.
_SMALL_PIXELS = 40_000
# Shares of the long side: the size of a feature, and how far its weight spreads.
_FEATURE, _SPREAD = 0.012, 0.035
# Per squared half side, and the height of the likeliest place, from -1 at the top.
_CENTER_FALLOFF, _EYE_LEVEL = 1.6, -0.15
# Degrees of hue, as the angle of (B - Y, R - Y) from red: skin of any darkness has about this one.
_SKIN_HUE, _SKIN_HUE_RANGE = -38, 16
# Chroma over luma: the middle of skin's range, and its width in natural logarithms.
_SKIN_SATURATION, _SKIN_SATURATION_RANGE = 0.3, 0.7
_SKIN_WEIGHT = 2.5
# Gray, of 1. Contrast is judged against the local gray plus this, so that shadows count too.
_FLARE = 0.15
# Cells on the subject are up to this many times as dense.
_SUBJECT_DENSITY = 4
# The cells at a focus are this many times as dense, within about this share of the long side.
_FOCUS_DENSITY, _FOCUS_RADIUS = 8, 0.13


def find_subject(image: Pixels, visible: Pixels) -> Pixels:
    """A plane from 0 to 1, for a small image: high where there are features, near the middle,
    and most of all on skin."""
    gray, side = luma(image)[0], max(image.shape[1:])
    around = gaussian_blur(gray, _FEATURE * side)
    features = np.abs(gray - around) / (around + _FLARE)
    busy = np.sqrt(gaussian_blur(features * visible, _SPREAD * side).clip(0))
    y, x = (np.linspace(-1, 1, length, dtype=np.float32) for length in gray.shape)
    central = np.exp(-_CENTER_FALLOFF * (x**2 + (y[:, None] - _EYE_LEVEL) ** 2))
    skin = gaussian_blur(find_skin(image, gray) * visible, _SPREAD * side)
    weight = busy * central * (1 + _SKIN_WEIGHT * skin)
    return np.asarray(weight / max(float(weight.max()), 1e-6), np.float32)


def find_skin(image: Pixels, gray: Pixels) -> Pixels:
    """From 0 to 1: how like skin each pixel's color is."""
    if len(image) == 1:
        return np.zeros_like(gray)
    chroma = (image[0] - gray) + 1j * (image[2] - gray)
    hue = (np.degrees(np.angle(chroma)) - _SKIN_HUE) / _SKIN_HUE_RANGE
    saturation = np.log((np.abs(chroma) + 1e-3) / (gray + 0.02) / _SKIN_SATURATION)
    return np.exp(-(hue**2) / 2 - (saturation / _SKIN_SATURATION_RANGE) ** 2 / 2)


def small_copy(picture: Picture) -> tuple[Pixels, Pixels]:
    """Its colors, and how visible each pixel is."""
    zoom = min((_SMALL_PIXELS / (picture.width * picture.height)) ** 0.5, 1)
    size = max(1, round(zoom * picture.width)), max(1, round(zoom * picture.height))

    def reduce(plane: Bytes) -> Pixels:
        return to_unit_range(np.asarray(Image.fromarray(plane).resize(size, Image.Resampling.BOX)))

    image = np.stack([reduce(plane) for plane in picture.color.transpose(2, 0, 1)])
    return image, np.ones_like(image[0]) if picture.alpha is None else reduce(picture.alpha)


def emphasize_subject(picture: Picture) -> Pixels:
    """A small plane: how many times denser cells are."""
    return 1 + (_SUBJECT_DENSITY - 1) * find_subject(*small_copy(picture)) ** 2


def emphasize_place(picture: Picture, x: float, y: float) -> Pixels:
    """The same, around a place given in shares of the width and height."""
    shape = small_copy(picture)[1].shape
    rows, columns = np.indices(shape, np.float32) + 0.5
    distance = np.hypot(columns - x * shape[1], rows - y * shape[0]) / (_FOCUS_RADIUS * max(shape))
    return np.asarray(1 + (_FOCUS_DENSITY - 1) * np.exp(-(distance**2) / 2), np.float32)
