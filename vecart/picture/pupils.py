"""The pupils within the eyes that the model has found. Constants are chosen by eye."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Pixels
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
            x, y = share_x * width, share_y * height
            left, top = (max(int(place - 3 * reach), 0) for place in (x, y))
            window = picture.color[top : int(y + 3 * reach) + 1, left : int(x + 3 * reach) + 1]
            near = window.mean(2, dtype=np.float32) / 255
            rows, columns = np.indices(near.shape)
            places = left + columns + 0.5 + 1j * (top + rows + 0.5)
            tones = gaussian_blur(near, radius / 2)
            best = np.argmin(tones + _STRAYING * (np.abs(places - complex(x, y)) / reach) ** 2)
            pupils.append(Pupil(complex(places.flat[best]), radius, across))
    return pupils


def darken_pupils(image: Pixels, picture: Picture, least_radius: float) -> Pixels:
    """Black at their hearts, so that a threshold keeps them. `image` is the picture at any size."""
    image, zoom = image.copy(), image.shape[2] / picture.width
    for pupil in locate_pupils(picture):
        center, radius = zoom * pupil.center, max(zoom * pupil.radius, least_radius)
        left, top = (max(int(place - 2 * radius), 0) for place in (center.real, center.imag))
        near = image[
            :, top : int(center.imag + 2 * radius) + 1, left : int(center.real + 2 * radius) + 1
        ]
        rows, columns = np.indices(near.shape[1:])
        distances = np.abs(left + columns + 0.5 + 1j * (top + rows + 0.5) - center)
        near *= np.clip(2 * distances / radius - 1.5, 0, 1).astype(np.float32)
    return image
