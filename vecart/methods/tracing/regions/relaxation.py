"""Move the borders between regions to where their fills fit best, and keep them short.

This is Besag's iterated conditional modes, with a Potts prior on eight neighbors.
"""

import numpy as np

from vecart.base.arrays import (
    Bytes2D,
    Floats,
    Floats2D,
    Ints,
    Ints3D,
    Labels,
    Labels1D,
    Labels2D,
    Pixels,
    Pixels2D,
    Pixels3D,
)
from vecart.base.kernels import kernel
from vecart.methods.tracing.fills.search import locate_stop
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.merging import find_root

# Pixels of border for an unlike neighbor, beside and across a corner. Derived: the weights of the
# Cauchy-Crofton formula, pi / 8 over the neighbor's distance.
_BESIDE, _DIAGONAL = np.pi / 8, np.pi / 8 / 2**0.5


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
    return _split(np.ascontiguousarray(colors, np.float32).view(np.int64))


def split_regions(labels: Labels | Ints) -> Labels:
    """A number for each part of a label that is joined by the sides of its pixels."""
    return _split(labels.astype(np.int64)[..., None])


def _split(keys: Ints) -> Labels:
    parts = np.empty(keys.shape[:2], np.int32)
    _number_parts(keys, parts, np.empty(parts.size, np.int32))
    return parts


@kernel
def _number_parts(keys: Ints3D, parts: Labels2D, parents: Labels1D) -> None:
    """Two-pass labeling, with a union-find of the runs of pixels whose first and last keys agree.
    Parts are numbered in reading order."""
    height, width, depth = keys.shape
    run, last = -1, depth - 1
    for y in range(height):
        above = -1
        for x in range(width):
            one, other = keys[y, x, 0], keys[y, x, last]
            if x == 0 or one != keys[y, x - 1, 0] or other != keys[y, x - 1, last]:
                run, above = run + 1, -1
                parents[run] = run
            parts[y, x] = run
            # Two runs are compared once, where they first overlap.
            if y > 0 and parts[y - 1, x] != above:
                above = parts[y - 1, x]
                if one == keys[y - 1, x, 0] and other == keys[y - 1, x, last]:
                    a, b = find_root(parents, run), find_root(parents, above)
                    parents[max(a, b)] = min(a, b)
    # A parent comes before its children, and so has been given its number by then.
    count = 0
    for k in range(run + 1):
        is_root = parents[k] == k
        parents[k], count = count if is_root else parents[parents[k]], count + is_root
    for y in range(height):
        for x in range(width):
            parts[y, x] = parents[parts[y, x]]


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
