"""Bands, where a gradient was saved in a GIF's few colors without dithering."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Ints, Pixels
from vecart.methods.tracing.cell_colors import list_colors
from vecart.raster.filters import gaussian_blur

# Chosen: the edges alone of anti-aliased art have more colors than a palette this small.
_MOST_COLORS = 64
# Color range. Chosen: a larger step was drawn on purpose.
_LARGEST_STEP = 26 / 255
# Chosen: rows and columns that are read, and the fewest bands that they must cross.
_LINES, _FEWEST = 64, 20
# Share of the pixels of steps. Chosen: in anti-aliased art, more than this follow another step.
_LEAST_BLENDED = 0.1


class Bands(NamedTuple):
    """Their typical step, in color range, their width in pixels, and the picture in its colors."""

    step: float
    width: float
    labels: Ints
    colors: Floats


def measure_banding(image: Pixels) -> Bands | None:
    """None unless the picture has bands that nobody drew.

    A band lies between two small steps that go the same way. Stripes that were drawn so are told by
    the picture's edges, which then have no anti-aliasing, or else many colors of their own.
    """
    bands, blended, edges = [], 0, 0
    for planes in image, image.swapaxes(1, 2):
        lines = planes[:, :: 1 + planes.shape[1] // _LINES]
        if not list_colors(lines, _MOST_COLORS):
            return None
        changes = np.diff(lines)
        rows, columns = np.nonzero(changes.any(0))
        jumps = changes[:, rows, columns]
        sizes, widths = np.abs(jumps).max(0), np.diff(columns) * (np.diff(rows) == 0)
        goes_on = (jumps[:, 1:] * jumps[:, :-1]).sum(0) > 0
        is_small = np.maximum(sizes[1:], sizes[:-1]) < _LARGEST_STEP
        bands.append(np.column_stack([sizes[1:], widths])[goes_on & is_small & (widths > 1)])
        blended += int(np.sum(goes_on & ~is_small & (widths == 1)))
        edges += int(np.sum(sizes >= _LARGEST_STEP))
    found = np.concatenate(bands)
    if len(found) < _FEWEST or blended <= _LEAST_BLENDED * edges:
        return None
    (step, width), exact = np.median(found, 0).tolist(), list_colors(image, _MOST_COLORS)
    return exact and Bands(step, width, *exact)


def remove_bands(image: Pixels, bands: Bands) -> tuple[Pixels, float]:
    """A bilateral filter, which mixes each color with those a band away; and the noise left."""
    _, _, labels, colors = bands
    is_near = np.abs(colors[:, None] - colors).max(2) < _LARGEST_STEP
    sums, weights = np.zeros_like(image), np.zeros_like(image[0])
    for label, color in enumerate(colors.astype(np.float32)):
        shares = gaussian_blur((labels == label).astype(np.float32), bands.width / 2)
        shares *= is_near[label][labels]
        sums += color[:, None, None] * shares
        weights += shares
    return sums / weights, bands.step
