"""How far each point of a border is from where the picture's anti-aliasing puts it.

The borders are drawn with exact area coverage, giving D, and moved to lower |D - g|^2 for the
picture g. That is eq. 5 of K. Kawamura, D. Ishii and H. Watanabe, "Vectorization of Artificial
Grayscale Images", with the mean over a pixel as its low-pass, and no 3x grid in the way.

Drawing is by signed-area accumulation, as in font rasterizers. A border's contrast c is its inner
color less its outer one. Along a row of pixels the color changes by c at each border, so it is
enough to store the changes and add them up from the left.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Bools2D,
    Floats,
    Floats1D,
    Floats2D,
    Ints,
    Ints1D,
    Ints2D,
    Pixels,
    Pixels2D,
    Pixels3D,
    Points,
    Points1D,
)
from vecart.base.kernels import helper, kernel

# Pixels. Chosen: coverage is linear in a move only while the border stays in the same pixels.
_LONGEST_MOVE = 0.5
# Pixels of a row. Chosen: about the root of a large width, which makes skipping cheapest.
_SPAN = 16


class _Canvas(NamedTuple):
    """All zero between two comparisons. A spare column takes what spills over the right edge."""

    colors: Pixels3D  # (channels, height, width + 1) first the changes along each row, then D
    crowding: Pixels2D  # (height, width + 1) the sum of length |c| over the fragments in a pixel
    touched: Bools2D  # (height, width + 1) where `colors` holds a change
    is_busy: Bools2D  # (height, spans) whether any of a span of a row is touched


class _BorderLines(NamedTuple):
    """Polylines, end to end. Segment i runs from points[i] to points[i + 1]."""

    points: Points1D  # (points,) pixels
    offsets: Ints1D  # (lines + 1,) where each line starts
    contrasts: Floats2D  # (lines, channels) c
    strengths: Floats1D  # (lines,) |c|


class _Fragments(NamedTuple):
    """The parts into which the pixel grid cuts the segments. Each lies in one pixel."""

    places: Ints2D  # (fragments, 4) its line, its segment, and its pixel's row and column
    shares: Floats1D  # (fragments,) its share of the segment
    middles: Floats1D  # (fragments,) where its middle is along the segment, 0 to 1
    lengths: Floats1D  # (fragments,) pixels; 0 on the picture's frame, which does not move


class Coverage:
    def __init__(self, image: Pixels, inner: Floats, outer: Floats) -> None:
        """`image` is (channels, height, width). `inner` and `outer`, (borders, channels), are the
        colors beside each border, and 0 outside the picture."""
        self._image = image
        self._contrasts = inner - outer
        self._strengths = np.sqrt(sum(channel**2 for channel in self._contrasts.T))
        channels, height, width = image.shape
        self._canvas = _Canvas(
            np.zeros((channels, height, width + 1), np.float32),
            np.zeros((height, width + 1), np.float32),
            np.zeros((height, width + 1), bool),
            np.zeros((height, width // _SPAN + 1), bool),
        )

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
        _compare_with_picture(self._image, lines, self._canvas, fragments, pull, stiffness)
        return np.clip(pull / (stiffness + 1e-9), -_LONGEST_MOVE, _LONGEST_MOVE)


def _allocate_fragments(points: Points, offsets: Ints) -> _Fragments:
    """A segment crosses at most |dx| + 1 and |dy| + 1 grid lines, and has one fragment more."""
    steps = np.diff(points)
    steps[offsets[1:-1] - 1] = 0
    room = int(np.sum(np.abs(steps.real) + np.abs(steps.imag))) + 3 * len(points)
    return _Fragments(np.empty((room, 4), np.int64), *np.empty((3, room)))


@kernel
def _compare_with_picture(
    image: Pixels3D,
    lines: _BorderLines,
    canvas: _Canvas,
    fragments: _Fragments,
    pull: Floats1D,
    stiffness: Floats1D,
) -> None:
    """Fill in each point's pull and stiffness. Only the pixels on a border are ever drawn."""
    _, height, width = image.shape
    count = _cut_into_fragments(lines, width, height, fragments)
    _deposit_changes(lines, fragments, count, canvas)
    _add_up_rows(canvas)
    _share_out_errors(image, lines, canvas, fragments, count, (pull, stiffness))
    _erase_fragments(fragments, count, canvas)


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
                places[count, 0], places[count, 1] = line, segment
                places[count, 2] = min(max(int(y + middle * dy), 0), height - 1)
                places[count, 3] = min(max(int(x + middle * dx), 0), width - 1)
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
def _deposit_changes(
    lines: _BorderLines, fragments: _Fragments, count: int, canvas: _Canvas
) -> None:
    """Store the change in color that each fragment makes along its row, and its crowding.

    A fragment that runs down by h changes all pixels to its right by -c h. Of its own pixel, only
    the trapezoid to its right changes. With its middle at x, that is (column + 1 - x) of the whole
    change, and the rest is stored in the next pixel.
    """
    points, _, contrasts, strengths = lines
    places, shares, middles, lengths = fragments
    colors, crowding, touched, is_busy = canvas
    channels, height, width = colors.shape[0], colors.shape[1], colors.shape[2] - 1
    for k in range(count):
        line, segment, row, column = places[k, 0], places[k, 1], places[k, 2], places[k, 3]
        start, step = points[segment], points[segment + 1] - points[segment]
        x = min(max(start.real + middles[k] * step.real, 0.0), width)
        y = start.imag + middles[k] * step.imag
        if 0 <= y <= height:
            for channel in range(channels):
                change = contrasts[line, channel] * step.imag * shares[k]
                colors[channel, row, column] -= change * (column + 1 - x)
                colors[channel, row, column + 1] -= change * (x - column)
        crowding[row, column] += lengths[k] * strengths[line]
        touched[row, column] = touched[row, column + 1] = True
        is_busy[row, column // _SPAN] = is_busy[row, (column + 1) // _SPAN] = True


@helper
def _add_up_rows(canvas: _Canvas) -> None:
    """Turn changes into colors by a running sum along each row, over the touched pixels alone."""
    colors, _, touched, is_busy = canvas
    for row in range(touched.shape[0]):
        previous = -1
        for span in range(is_busy.shape[1]):
            end = min(_SPAN * (span + 1), touched.shape[1]) if is_busy[row, span] else 0
            is_busy[row, span] = False
            for column in range(_SPAN * span, end):
                if not touched[row, column]:
                    continue
                if previous >= 0:
                    for channel in range(len(colors)):
                        colors[channel, row, column] += colors[channel, row, previous]
                touched[row, column] = False
                previous = column


@helper
def _share_out_errors(
    image: Pixels,
    lines: _BorderLines,
    canvas: _Canvas,
    fragments: _Fragments,
    count: int,
    sums: tuple[Floats, Floats],
) -> None:
    """Add each fragment's terms to the pull and the stiffness at both ends of its segment."""
    _, _, contrasts, strengths = lines
    colors, crowding, _, _ = canvas
    places, _, middles, lengths = fragments
    pull, stiffness = sums
    for k in range(count):
        line, segment, row, column = places[k, 0], places[k, 1], places[k, 2], places[k, 3]
        error = 0.0
        for channel in range(len(image)):
            residual = image[channel, row, column] - colors[channel, row, column]
            error += residual * contrasts[line, channel]
        at_start, at_end = lengths[k] * (1 - middles[k]), lengths[k] * middles[k]
        pull[segment] += at_start * error
        pull[segment + 1] += at_end * error
        stiffness[segment] += at_start * strengths[line] * crowding[row, column]
        stiffness[segment + 1] += at_end * strengths[line] * crowding[row, column]


@helper
def _erase_fragments(fragments: _Fragments, count: int, canvas: _Canvas) -> None:
    places, colors, crowding = fragments.places, canvas.colors, canvas.crowding
    for k in range(count):
        row, column = places[k, 2], places[k, 3]
        crowding[row, column] = 0
        for channel in range(len(colors)):
            colors[channel, row, column] = colors[channel, row, column + 1] = 0
