"""Tell the pixels that show a color from those that only blend two along an edge."""

import numpy as np

from vecart.base.arrays import Bools, Floats, Pixels, Pixels2D, Pixels3D
from vecart.base.kernels import helper, in_parallel, kernel, rows_per_block, zeros
from vecart.methods.tracing.channels import LEVEL
from vecart.raster.filters import dilate

# Share of an edge's height. Chosen: a step of less beside it is no longer part of the edge.
_LEVELED = 0.15
# Pixels. Chosen: a slope that goes on further than this to either side is shading.
_REACH = 3
# No unit. Tuned by eye: how far a pixel on an edge moves toward the color of its nearer side.
_STEEPENING = 0.8
# Color range. Chosen: a change of less is shading, which must not turn into steps.
_LEAST_EDGE = 0.1
# Color range. Derived: rounding alone can give a second difference of two levels.
ROUNDING_BEND = 2.1 * LEVEL
# The bend that a calm pixel may have, as shares of its spread and of the noise. Chosen: an edge
# bends by at least half its spread, and a shadow blurred over 3 pixels by under a third.
_BEND_PER_SPREAD, _BEND_PER_NOISE = 0.28, 0.5
# Color range. Chosen: no shading is steeper than this from one pixel to the next.
_STEEPEST = 0.125


def measure_spreads(colors: Pixels) -> Pixels:
    """For (height, width, 4) colors, the range of the calmest 2 x 2 block that holds each pixel."""
    height, width, _ = colors.shape
    blocks = np.full((height + 1, width + 1), np.inf if min(height, width) > 1 else 0, np.float32)
    in_parallel(height - 1, rows_per_block(width), _measure_blocks, colors, blocks)
    rows = np.minimum(blocks[1:], blocks[:-1])
    spreads: Pixels = np.minimum(rows[:, 1:], rows[:, :-1])
    return spreads


def snap_blends(colors: Pixels, spreads: Pixels, least: float) -> Pixels:
    """Each pixel on an edge takes the color of the nearer side, if its spread is over `least`.

    A thin line lies between no two colors, and so is left as it is.
    """
    snapped = np.empty(colors.shape, np.float32)
    in_parallel(len(colors), 32, _snap_rows, colors, spreads, float(least), snapped)
    return snapped


def steepen_edges(image: Pixels, reach: int) -> Pixels:
    """A toggle filter. The blend of two colors along their edge would else become a region."""
    high, low = dilate(image, reach), dilate(image, reach, np.minimum)
    # The channel that changes most says which side is nearer, so that no new hue arises.
    ranges = high - low
    lead = ranges.argmax(0)[None]
    share = (image - low) / (ranges + 1e-6)
    leading = np.take_along_axis(share, lead, 0)
    is_along = np.abs(share - leading) <= np.abs(share - (1 - leading))
    nearer = np.where(is_along == (leading > 0.5), high, low)
    squares = ranges.max(0) ** 2
    steep: Pixels = image + _STEEPENING * squares / (squares + _LEAST_EDGE**2) * (nearer - image)
    return steep


def measure_bends(colors: Pixels) -> Pixels:
    """The largest second difference of any channel at each pixel: across, down or twisting."""
    bends = np.zeros(colors.shape[:2], np.float32)
    rows = colors.reshape(len(colors), -1)
    in_parallel(len(colors), rows_per_block(colors.shape[1]), _bend_rows, rows, bends)
    return bends


def find_calm(colors: Pixels, spreads: Pixels, noise: float) -> Bools:
    """Where color changes gently or not at all, over a 2 x 2 block at least.

    The middle of an edge does not bend either, but is a pixel wide.
    """
    alpha = colors[..., 3]
    limits = np.maximum(ROUNDING_BEND + _BEND_PER_NOISE * noise, LEVEL + _BEND_PER_SPREAD * spreads)
    # A translucent color and its alpha were rounded apart.
    limits[(alpha > 0) & (alpha < 1)] += LEVEL
    calm = (measure_bends(colors) <= limits) & (spreads < _STEEPEST)
    blocks = np.pad(calm[1:, 1:] & calm[:-1, 1:] & calm[1:, :-1] & calm[:-1, :-1], 1)
    return blocks[1:, 1:] | blocks[:-1, 1:] | blocks[1:, :-1] | blocks[:-1, :-1]


@kernel
def _bend_rows(start: int, stop: int, rows: Pixels2D, bends: Pixels2D) -> None:
    height, width = bends.shape
    if min(height, width) < 3:
        return
    # Rows are read flat, so that the loop over their channels is vectorized.
    line = zeros(4 * (width - 2), np.float32)
    for row in range(start, stop):
        y = min(max(row, 1), height - 2)
        above, here, below = rows[y - 1], rows[y], rows[y + 1]
        for i in range(len(line)):
            own = here[i + 4]
            left, right, up, down = (
                here[i] - own,
                here[i + 8] - own,
                above[i + 4] - own,
                below[i + 4] - own,
            )
            most = max(abs(left + right), abs(up + down))
            most = max(most, abs(above[i] - own - up - left), abs(above[i + 8] - own - up - right))
            line[i] = max(
                most, abs(below[i] - own - down - left), abs(below[i + 8] - own - down - right)
            )
        for x in range(width - 2):
            bends[row, x + 1] = max(line[4 * x], line[4 * x + 1], line[4 * x + 2], line[4 * x + 3])
        bends[row, 0], bends[row, width - 1] = bends[row, 1], bends[row, width - 2]


@kernel
def _measure_blocks(start: int, stop: int, colors: Pixels3D, blocks: Pixels2D) -> None:
    for y in range(start, stop):
        for x in range(colors.shape[1] - 1):
            widest = np.float32(0)
            for c in range(4):
                p, q = colors[y, x, c], colors[y, x + 1, c]
                r, s = colors[y + 1, x, c], colors[y + 1, x + 1, c]
                widest = max(widest, max(p, q, r, s) - min(p, q, r, s))
            blocks[y + 1, x + 1] = widest


@kernel
def _snap_rows(
    start: int, stop: int, colors: Pixels3D, spreads: Pixels2D, least: float, snapped: Pixels3D
) -> None:
    height, width, _ = colors.shape
    # The colors along a line through the pixel, which is in the middle, and their places.
    line, places = zeros((2 * _REACH + 1, 4)), zeros(2 * _REACH + 1)
    for y in range(start, stop):
        for x in range(width):
            for c in range(4):
                snapped[y, x, c] = colors[y, x, c]
            if spreads[y, x] <= least:
                continue
            steepest = 0.0
            for dx, dy in (1, 0), (0, 1), (1, 1), (1, -1):
                for k in range(2 * _REACH + 1):
                    row = min(max(y + (k - _REACH) * dy, 0), height - 1)
                    column = min(max(x + (k - _REACH) * dx, 0), width - 1)
                    for c in range(4):
                        line[k, c] = colors[row, column, c]
                slope, side = _read_edge(line, places)
                if slope / (dx * dx + dy * dy) > steepest:
                    steepest = slope / (dx * dx + dy * dy)
                    for c in range(4):
                        snapped[y, x, c] = line[side, c]


@helper
def _read_edge(line: Floats, places: Floats) -> tuple[float, int]:
    """The squared step across the line's middle, or 0 if it is on no edge; and its nearer end."""
    for k in range(len(places)):
        places[k] = 0
        for c in range(4):
            places[k] += (line[k, c] - line[_REACH, c]) * (
                line[_REACH + 1, c] - line[_REACH - 1, c]
            )
    low, high = _REACH - 1, _REACH + 1
    slope = places[high] - places[low]
    if places[low] > 0 or places[high] < 0:
        return 0.0, _REACH
    while low > 0 and places[low] - places[low - 1] > _LEVELED * (places[high] - places[low]):
        low -= 1
    while high < 2 * _REACH and places[high + 1] - places[high] > _LEVELED * (
        places[high] - places[low]
    ):
        high += 1
    if high - low >= 2 * _REACH - 1:
        return slope, _REACH
    return slope, low if -places[low] < places[high] else high
