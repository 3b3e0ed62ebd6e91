"""Move the borders between regions to where their fills fit best, and keep them short.

This is Besag's iterated conditional modes, with a Potts prior on eight neighbors.
"""

import numpy as np
import scipy

from vecart.base.arrays import (
    Bytes2D,
    Floats,
    Floats2D,
    Ints,
    Labels,
    Labels2D,
    Pixels,
    Pixels2D,
    Pixels3D,
)
from vecart.base.kernels import kernel
from vecart.methods.tracing.fills.search import locate_stop
from vecart.methods.tracing.regions.canvas import Canvas

# Pixels of border for an unlike neighbor, beside and across a corner. Derived: the weights of the
# Cauchy-Crofton formula, pi / 8 over the neighbor's distance.
_BESIDE, _DIAGONAL = np.pi / 8, np.pi / 8 / 2**0.5
# A large odd number, so that two colors almost never have one key.
_SCRAMBLER = 0x5851F42D4C957F2D


def relax_borders(
    canvas: Canvas, regions: Labels, fills: Floats, price: float, sweeps: int
) -> Labels:
    """`price` is that of a pixel of border. The new regions are connected, and numbered anew."""
    moved = np.pad(regions, 1, constant_values=-1)
    is_due = np.ones(moved.shape, np.uint8)
    classes = np.pad(canvas.classes, 1, constant_values=255)
    _sweep(canvas.colors, canvas.weights, classes, fills, price, sweeps, is_due, moved)
    return split_regions(moved[1:-1, 1:-1])


def split_by_color(colors: Pixels) -> Labels:
    """The regions to start from, in (height, width, 4) colors: pixels of just one color."""
    halves = np.ascontiguousarray(colors, np.float32).view(np.int64)
    return split_regions(halves[..., 0] * _SCRAMBLER + halves[..., 1])


def split_regions(labels: Labels | Ints) -> Labels:
    """A number for each part of a label that is joined by the sides of its pixels."""
    begins = np.ones(labels.shape, bool)
    begins[:, 1:] = labels[:, 1:] != labels[:, :-1]
    runs = (np.cumsum(begins, dtype=np.int32) - 1).reshape(labels.shape)
    meet = (labels[1:] == labels[:-1]) & (begins[1:] | begins[:-1])
    links = scipy.sparse.coo_array(
        (meet[meet], (runs[1:][meet], runs[:-1][meet])), shape=(int(runs[-1, -1]) + 1,) * 2
    )
    parts: Labels = scipy.sparse.csgraph.connected_components(links, directed=False)[1][runs]
    return parts.astype(np.int32)


@kernel
def _sweep(
    colors: Pixels3D,
    weights: Pixels2D,
    classes: Bytes2D,
    fills: Floats2D,
    price: float,
    sweeps: int,
    is_due: Bytes2D,
    regions: Labels2D,
) -> None:
    """Back and forth. A pixel is looked at again only after a neighbor has changed."""
    height, width = weights.shape
    for sweep in range(sweeps):
        for row in range(height):
            y = height - row if sweep % 2 else row + 1
            for column in range(width):
                x = width - column if sweep % 2 else column + 1
                if not is_due[y, x]:
                    continue
                is_due[y, x] = 0
                own = regions[y, x]
                if (
                    own
                    == regions[y - 1, x]
                    == regions[y + 1, x]
                    == regions[y, x - 1]
                    == regions[y, x + 1]
                ):
                    continue
                best, least = own, np.inf
                for dx, dy in ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)):
                    region = regions[y + dy, x + dx]
                    is_tried = (dx or dy) and region in (own, best)
                    if is_tried or classes[y + dy, x + dx] != classes[y, x]:
                        continue
                    fill, cost = fills[region], 0.0
                    k, after = locate_stop(fill, x - 0.5, y - 0.5)
                    for c in range(4):
                        color = fill[k + c] + after * (fill[k + 4 + c] - fill[k + c])
                        gap = color - colors[y - 1, x - 1, c]
                        cost += weights[y - 1, x - 1] * gap * gap
                    for j in range(-1, 2):
                        for i in range(-1, 2):
                            if (i or j) and regions[y + j, x + i] != region:
                                cost += price * (_DIAGONAL if i and j else _BESIDE)
                    if cost < least:
                        best, least = region, cost
                if best != own:
                    regions[y, x] = best
                    for j in range(-1, 2):
                        for i in range(-1, 2):
                            is_due[y + j, x + i] = 1
