"""The pupils within the eyes that the model has found. Constants are chosen by eye."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Pixels, Points
from vecart.picture.reading import Picture
from vecart.raster.filters import gaussian_blur

# Shares of a face's width: how far a pupil may be from where the model has its eye, and the radius
# of the pupil with its iris.
_REACH, _RADIUS = 0.04, 0.03
# Gray, of 1. A spot that is one reach away must be darker by this.
_STRAYING = 0.15


class Pupil(NamedTuple):
    """In pixels. `face` is the width of its face."""

    center: complex
    radius: float
    face: float


def locate_pupils(picture: Picture) -> list[Pupil]:
    """Each is the darkest spot near its eye."""
    height, width = picture.height, picture.width
    pupils = []
    for face in picture.faces:
        across = face.measure_width(width, height)
        radius, reach = max(_RADIUS * across, 0.5), max(_REACH * across, 1)
        for share_x, share_y in face.eyes:
            eye = complex(share_x * width, share_y * height)
            window, places = _cut_window(eye, 3 * reach, (height, width))
            near = picture.color[window].mean(2, dtype=np.float32) / 255
            tones = gaussian_blur(near, radius / 2)
            best = np.argmin(tones + _STRAYING * (np.abs(places - eye) / reach) ** 2)
            pupils.append(Pupil(complex(places.flat[best]), radius, across))
    return pupils


def darken_pupils(image: Pixels, picture: Picture, least_radius: float) -> Pixels:
    """Black in the middle, so that a threshold keeps them. `image` is the picture at any size."""
    image, zoom = image.copy(), image.shape[2] / picture.width
    for pupil in locate_pupils(picture):
        center, radius = zoom * pupil.center, max(zoom * pupil.radius, least_radius)
        window, places = _cut_window(center, 2 * radius, image.shape[1:])
        kept = np.clip(2 * np.abs(places - center) / radius - 1.5, 0, 1)
        image[:, *window] *= kept.astype(np.float32)
    return image


def _cut_window(
    center: complex, reach: float, shape: tuple[int, ...]
) -> tuple[tuple[slice, slice], Points]:
    """The rows and columns within reach, and the center of each pixel there."""
    rows, columns = (
        slice(max(int(place - reach), 0), int(place + reach) + 1)
        for place in (center.imag, center.real)
    )
    y, x = np.arange(shape[0])[rows], np.arange(shape[1])[columns]
    return (rows, columns), x + 0.5 + 1j * (y[:, None] + 0.5)
