"""How far a trace is from its picture, once it is rendered."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Pixels
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.color_layers import color_layers
from vecart.methods.tracing.channels import show_on_white
from vecart.model.document import Box, Document, Page
from vecart.output.writers.resvg import render_pixels
from vecart.raster.color_spaces import color_difference
from vecart.raster.resampling import resize

# Pixels along the long side. Chosen: at the first, grain and the last fraction of a pixel no longer
# count, and a check is quick. At the second, small print can be read.
COARSE_SIDE, FINE_SIDE = 160, 640
# Chosen: pixels rendered along each one that is compared.
_SAMPLING = 3
# Chosen: a small picture's own pixels are too coarse to judge an edge, so they go in twos.
_LEAST_REDUCTION = 2
# Patches along the long side. Chosen: one is about a letter of a logo.
_PATCHES = 25
# Pixels compared. Chosen: the least patch that is not one edge.
_LEAST_PATCH = 4


class TraceError(NamedTuple):
    """CIE94 differences. The worst patch lies at (x, y), in shares of the width and height."""

    median: float
    worst: float
    x: float
    y: float


def measure_trace_error(art: Artwork, image: Pixels, side: int = COARSE_SIDE) -> TraceError:
    """Against planes as `planes_of` makes them. Both are seen on white."""
    shape = image.shape[:0:-1]
    size = _fit_within(shape, _SAMPLING * side)
    picture, alpha = show_on_white(resize(image, *size))

    small = _fit_within(shape, min(side, max(shape) // _LEAST_REDUCTION))
    seen, drawn = (
        np.broadcast_to(resize(planes, *small), (3, *small[::-1])).transpose(1, 2, 0).clip(0, 1)
        for planes in (picture, _render(art, alpha, _SAMPLING * side))
    )
    errors = color_difference(seen.astype(np.float64), drawn.astype(np.float64))
    patches = scipy.ndimage.uniform_filter(errors, max(round(max(small) / _PATCHES), _LEAST_PATCH))
    y, x = (np.array(np.unravel_index(patches.argmax(), patches.shape)) + 0.5) / patches.shape
    return TraceError(float(np.median(errors)), float(patches.max()), x, y)


def _fit_within(size: tuple[int, ...], side: int) -> tuple[int, int]:
    width, height = (max(1, round(x * min(1, side / max(size)))) for x in size)
    return width, height


def _render(art: Artwork, alpha: Pixels, least_side: int) -> Pixels:
    """On white, and averaged to the grid of `alpha`, which is the picture's.

    Tiles are quicker to make than stacked shapes. Their seams are closed by taking a pixel that is
    mostly covered to be as opaque as the picture is.
    """
    height, width = alpha.shape
    zoom = math.ceil(least_side / max(width, height))
    page = Page(art.size.real, art.size.imag, Box(0, 0, art.size.real, art.size.imag))
    tiles = Document(page, tuple(color_layers(art, "cutout", "keep")), transparent=True)
    image = render_pixels(tiles, zoom * width, zoom * height).reduce(zoom)
    planes = np.asarray(image, np.float32).transpose(2, 0, 1) / 255
    opacity = np.where((planes[3] > 0.5) & (alpha > 254 / 255), 1, planes[3])
    return np.asarray(1 + (planes[:3] - 1) * opacity, np.float32)
