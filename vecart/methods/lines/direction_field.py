"""Which way lines should run: along outlines and grain, and calmly across what is smooth.

A direction is known only up to its sign, so it is averaged as the square of a complex normal.
"""

import numpy as np
from numpy.typing import NDArray

from vecart.base.arrays import Pixels
from vecart.methods.lines.strands import SPACING, as_seen
from vecart.raster.resampling import resize

Field = NDArray[np.complex64]

# All are chosen by eye, on portraits. Lengths are in line spacings.
# The blur under the slopes, and over their tensor.
_SLOPE_BLUR, _TENSOR_BLUR = 0.45, 1.3
# The change of gray across a spacing at which an edge has half of its weight. Skin changes less.
_PLAIN_EDGE = 0.11
# How far an edge's weight is carried, and how much it counts there.
_REACHES = (1.5, 1.0), (6.0, 0.4)
# The weight of the calm direction; and how far lines rise over light forms, with the blur of those.
_CALM_WEIGHT, _RELIEF, _RELIEF_BLUR = 0.07, 7.0, 3.0
# The rim that has no weight: a photograph's own frame is no form.
_RIM = 2.0
# The last blur, of the unit field, which rounds its turns.
_ROUNDING = 1.3


def find_normals(gray: Pixels, calm: complex) -> Field:
    """Unit normals to the lines. `calm` is the normal where the picture suggests none."""
    raised = calm + _RELIEF * measure_slopes(as_seen(gray, _RELIEF_BLUR), SPACING)
    squares = _CALM_WEIGHT * _unit(raised) ** 2
    del raised
    edges = _weigh_edges(gray)
    for reach, weight in _REACHES:
        squares += weight * _blur(edges, reach)
    del edges
    return np.sqrt(_unit(_blur(_unit(squares), _ROUNDING)))


def _weigh_edges(gray: Pixels) -> Field:
    """The squared normal of the edge at each pixel, times its weight."""
    slopes = measure_slopes(as_seen(gray, _SLOPE_BLUR), SPACING)
    tensor, energy = _blur(slopes**2, _TENSOR_BLUR), as_seen(np.abs(slopes) ** 2, _TENSOR_BLUR)
    del slopes
    # Strength saturates, so that a bright outline does not drown the eyes beside it. Texture with
    # no one grain has little weight.
    strength = energy**2 / (energy**2 + _PLAIN_EDGE**4)
    return tensor * np.abs(tensor) / (energy**2 + 1e-12) * strength * _fade_rim(gray.shape)


def measure_slopes(plane: Pixels, length: float) -> Field:
    """The change across this many pixels, as x + iy."""
    padded = np.pad(plane, 1, "edge")
    across, down = padded[1:-1, 2:] - padded[1:-1, :-2], padded[2:, 1:-1] - padded[:-2, 1:-1]
    return (length / 2 * (across + 1j * down)).astype(np.complex64, copy=False)


def _blur(field: Field, spacings: float) -> Field:
    """A wide blur is done on a reduced copy."""
    (height, width), zoom = field.shape, max(1, int(spacings))
    result = np.empty_like(field)
    for part, blurred in (field.real, result.real), (field.imag, result.imag):
        small = resize(part[None], -(-width // zoom), -(-height // zoom))[0]
        blurred[:] = resize(as_seen(small, spacings / zoom)[None], width, height)[0]
    return result


def _unit(field: Field) -> Field:
    lengths = np.abs(field)
    return np.where(lengths > 1e-12, field / (lengths + 1e-20), 1).astype(np.complex64, copy=False)


def _fade_rim(shape: tuple[int, ...]) -> Pixels:
    down, across = (np.minimum(np.arange(size), np.arange(size)[::-1]) for size in shape)
    fades = (np.clip((depth / SPACING - _RIM) / _RIM, 0, 1) for depth in (down, across))
    return np.minimum.outer(*(fade.astype(np.float32) for fade in fades))
