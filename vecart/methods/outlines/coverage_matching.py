"""How far each point of a border is from where the picture's anti-aliasing puts it.

The borders are drawn with exact area coverage, giving D, and moved to lower |D - g|^2 for the
picture g. That is eq. 5 of K. Kawamura, D. Ishii and H. Watanabe, "Vectorization of Artificial
Grayscale Images", with the mean over a pixel as its low-pass, and no 3x grid in the way.

Drawing is by signed-area accumulation, as in font rasterizers. A border's contrast c is its inner
color less its outer one. Along a row of pixels the color changes by c at each border, so it is
enough to add up the changes from the left.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Floats,
    Floats1D,
    Floats2D,
    Ints,
    Ints1D,
    Labels,
    Labels2D,
    Pixels,
    Pixels3D,
    Points,
    Points1D,
)
from vecart.base.kernels import helper, kernel, zeros

# Pixels. Chosen: coverage is linear in a move only while the border stays in the same pixels.
_LONGEST_MOVE = 0.5
# The columns of a fragment's place.
_LINE, _SEGMENT, _ROW, _COLUMN = range(4)


class _BorderLines(NamedTuple):
    """Polylines, end to end. Segment i runs from points[i] to points[i + 1]."""

    points: Points1D  # (points,) pixels
    offsets: Ints1D  # (lines + 1,) where each line starts
    contrasts: Floats2D  # (lines, channels) c
    strengths: Floats1D  # (lines,) |c|


class _Fragments(NamedTuple):
    """The parts into which the pixel grid cuts the segments. Each lies in one pixel."""

    places: Labels2D  # (fragments, 4) its line, its segment, and its pixel's row and column
    shares: Floats1D  # (fragments,) its share of the segment
    middles: Floats1D  # (fragments,) where its middle is along the segment, 0 to 1
    lengths: Floats1D  # (fragments,) pixels; 0 on the picture's frame, which does not move


class Coverage:
    def __init__(self, image: Pixels, inner: Floats, outer: Floats) -> None:
        """`image` is (channels, height, width). `inner` and `outer`, (borders, channels), are the
        colors beside each border, and 0 outside the picture."""
        self._image = np.ascontiguousarray(image, np.float32)
        self._contrasts = inner - outer
        self._strengths = np.sqrt(sum(channel**2 for channel in self._contrasts.T))

    def measure_moves(self, points: Points, offsets: Ints, borders: Ints) -> Floats:
        """How many pixels to move each point of the polylines toward its outer side.

        Together the polylines must close every region. Line i is part of border `borders[i]`.

        Moving a fragment outward by d adds length c d to its pixel. If all fragments in the pixel
        share its error, each should move by d = (g - D) . c / (|c| crowding). A point's move is
        the mean d of the fragments beside it, as a ratio of two sums:

            pull = sum w (g - D) . c,    stiffness = sum w |c| crowding

        where w is a fragment's length times its nearness to the point, 0 to 1.
        """
        lines = _BorderLines(points, offsets, self._contrasts[borders], self._strengths[borders])
        pull, stiffness = np.zeros((2, len(points)))
        fragments = _allocate_fragments(points, offsets)
        _compare_with_picture(self._image, lines, fragments, pull, stiffness)
        return np.clip(pull / (stiffness + 1e-9), -_LONGEST_MOVE, _LONGEST_MOVE)


def _allocate_fragments(points: Points, offsets: Ints) -> _Fragments:
    """A segment crosses at most |dx| + 1 and |dy| + 1 grid lines, and has one fragment more."""
    steps = np.diff(points)
    steps[offsets[1:-1] - 1] = 0
    room = int(np.sum(np.abs(steps.real) + np.abs(steps.imag))) + 3 * len(points)
    return _Fragments(np.empty((room, 4), np.int32), *np.empty((3, room)))


@kernel
def _compare_with_picture(
    image: Pixels3D, lines: _BorderLines, fragments: _Fragments, pull: Floats1D, stiffness: Floats1D
) -> None:
    """Fill in each point's pull and stiffness. Only the pixels on a border are ever drawn."""
    channels, height, width = image.shape
    places, _, middles, lengths = fragments
    count = _cut_into_fragments(lines, width, height, fragments)
    # A radix sort puts the fragments in the reading order of their pixels.
    order, by_column = zeros(count, np.int32), zeros(count, np.int32)
    for k in range(count):
        order[k] = k
    _sort_by_counting(order, places, _COLUMN, width, by_column)
    _sort_by_counting(by_column, places, _ROW, height, order)

    # D in the pixel, and the color to the right of all its fragments.
    drawn, beyond = zeros(channels), zeros(channels)
    first, last_row = 0, -1
    while first < count:
        row, column = places[order[first], _ROW], places[order[first], _COLUMN]
        for channel in range(channels):
            drawn[channel] = beyond[channel] = beyond[channel] if row == last_row else 0.0
        stop, crowding = first, 0.0
        while stop < count:
            k = order[stop]
            if places[k, _ROW] != row or places[k, _COLUMN] != column:
                break
            _draw_fragment(lines, fragments, k, width, height, drawn, beyond)
            crowding += lengths[k] * lines.strengths[places[k, _LINE]]
            stop += 1
        for rank in range(first, stop):
            k, error = order[rank], 0.0
            line, segment = places[k, _LINE], places[k, _SEGMENT]
            for channel in range(channels):
                residual = image[channel, row, column] - drawn[channel]
                error += residual * lines.contrasts[line, channel]
            at_start, at_end = lengths[k] * (1 - middles[k]), lengths[k] * middles[k]
            pull[segment] += at_start * error
            pull[segment + 1] += at_end * error
            stiffness[segment] += at_start * lines.strengths[line] * crowding
            stiffness[segment + 1] += at_end * lines.strengths[line] * crowding
        first, last_row = stop, row


@helper
def _sort_by_counting(order: Labels, places: Labels, key: int, limit: int, result: Labels) -> None:
    """Sort `order` into `result` by one column of `places`, whose values are under `limit`."""
    starts = zeros(limit + 1, np.int64)
    for k in range(len(order)):
        starts[places[k, key] + 1] += 1
    for value in range(limit):
        starts[value + 1] += starts[value]
    for rank in range(len(order)):
        value = places[order[rank], key]
        result[starts[value]] = order[rank]
        starts[value] += 1


@helper
def _cut_into_fragments(lines: _BorderLines, width: int, height: int, fragments: _Fragments) -> int:
    """Walk each segment through the pixel grid, and return the number of fragments.

    This is the grid traversal of Amanatides and Woo (1987). t runs from 0 to 1 along a segment,
    and `next_x` and `next_y` are the t at which it next meets a vertical and a horizontal line.
    """
    points, offsets, _, _ = lines
    places, shares, middles, lengths = fragments
    count = 0
    for line in range(len(offsets) - 1):
        for segment in range(offsets[line], offsets[line + 1] - 1):
            x, y = points[segment].real, points[segment].imag
            dx, dy = points[segment + 1].real - x, points[segment + 1].imag - y
            on_frame = (dx == 0 and (x == 0 or x == width)) or (dy == 0 and (y == 0 or y == height))
            length = 0.0 if on_frame else np.sqrt(dx * dx + dy * dy)
            next_x, next_y = _first_crossing(x, dx), _first_crossing(y, dy)
            t = 0.0
            while t < 1:
                end = min(min(next_x, next_y), 1.0)
                middle = (t + end) / 2
                places[count, _LINE], places[count, _SEGMENT] = line, segment
                places[count, _ROW] = min(max(int(y + middle * dy), 0), height - 1)
                places[count, _COLUMN] = min(max(int(x + middle * dx), 0), width - 1)
                shares[count], middles[count], lengths[count] = end - t, middle, length * (end - t)
                count += 1
                if next_x < next_y:
                    next_x += 1 / abs(dx)
                elif dy != 0:
                    next_y += 1 / abs(dy)
                t = end
    return count


@helper
def _first_crossing(start: float, change: float) -> float:
    """The t at which start + t change is next a whole number."""
    if change == 0:
        return np.inf
    return float((np.floor(start) + (change > 0) - start) / change)


@helper
def _draw_fragment(
    lines: _BorderLines,
    fragments: _Fragments,
    k: int,
    width: int,
    height: int,
    drawn: Floats,
    beyond: Floats,
) -> None:
    """A fragment that runs down by h changes all pixels to its right by -c h.

    Of its own pixel, only the trapezoid to its right changes. With its middle at x, that is
    (column + 1 - x) of the whole change.
    """
    places, shares, middles, _ = fragments
    start, end = lines.points[places[k, _SEGMENT]], lines.points[places[k, _SEGMENT] + 1]
    x = min(max(start.real + middles[k] * (end.real - start.real), 0.0), width)
    drop = end.imag - start.imag
    if 0 <= start.imag + middles[k] * drop <= height:
        for channel in range(len(drawn)):
            change = lines.contrasts[places[k, _LINE], channel] * drop * shares[k]
            drawn[channel] -= change * (places[k, _COLUMN] + 1 - x)
            beyond[channel] -= change
