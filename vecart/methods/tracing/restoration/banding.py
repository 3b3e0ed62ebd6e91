"""Bands, where a gradient was saved in a GIF's few colors without dithering."""

import numpy as np

from vecart.base.arrays import Pixels
from vecart.methods.tracing.channels import distinct_colors

# Chosen: the edges alone of anti-aliased art have more colors than a palette this small.
_MOST_COLORS = 64
# Color range. Chosen: a larger step was drawn on purpose.
_LARGEST_STEP = 20 / 255
# Chosen: rows and columns that are read, and the fewest bands that they must cross.
_LINES, _FEWEST = 64, 20
# Share of the pixels of steps. Chosen: in anti-aliased art, more than this follow another step.
_LEAST_BLENDED = 0.1


def measure_banding(image: Pixels) -> float:
    """The step between bands, or 0.

    A band lies between two small steps that go the same way. Stripes that were drawn so are told by
    the picture's edges, which then have no anti-aliasing, or else many colors of their own.
    """
    steps, blended, edges = [], 0, 0
    for planes in image, image.swapaxes(1, 2):
        lines = planes[:, :: 1 + planes.shape[1] // _LINES]
        if len(distinct_colors(lines.reshape(len(lines), -1).T)[0]) > _MOST_COLORS:
            return 0.0
        changes = np.diff(lines)
        rows, columns = np.nonzero(changes.any(0))
        jumps = changes[:, rows, columns]
        sizes, widths = np.abs(jumps).max(0), np.diff(columns) * (np.diff(rows) == 0)
        goes_on = (jumps[:, 1:] * jumps[:, :-1]).sum(0) > 0
        is_small = np.maximum(sizes[1:], sizes[:-1]) < _LARGEST_STEP
        steps.append(sizes[1:][goes_on & is_small & (widths > 1)])
        blended += int(np.sum(goes_on & ~is_small & (widths == 1)))
        edges += int(np.sum(sizes >= _LARGEST_STEP))
    found = np.concatenate(steps)
    is_banded = len(found) >= _FEWEST and blended > _LEAST_BLENDED * edges
    return float(np.median(found)) if is_banded else 0.0
