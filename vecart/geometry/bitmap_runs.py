"""A bitmap as runs of dots."""

from functools import cached_property
from typing import Any

import numpy as np

from vecart.base.arrays import Bools, Bools2D, Ints, Labels2D
from vecart.base.kernels import kernel, zeros
from vecart.geometry.paths import Paths

# Dots. Chosen: a seam shorter than this is lost among the dots around it.
_LEAST_SEAM = 6
# Dots to each side of a seam. Chosen: over a half, so that covers overlap and have no seams either.
_COVER_REACH = 0.75
# Five for each rectangle. Chosen: as many as fit an SVG's path, where numbers are long.
POINTS_PER_PATH = 7500
_NO_BOXES, _NO_JOINTS = np.empty((0, 4), np.int32), np.empty((0, 0), bool)

_Move = tuple[tuple[float, float], tuple[float, float]]


class _Rectangles(Paths):
    """A bitmap's rectangles, which can be counted and moved before they are made.

    They take some 50 times the bitmap's memory, and a PNG or an engraving never asks for them.
    Each runs on below its last row by `lap` dots.
    """

    _dots: Bools
    _lap: float
    _moves: tuple[_Move, ...]

    def __init__(self, dots: Bools, lap: float = 0.0, moves: tuple[_Move, ...] = ()) -> None:
        self._dots, self._lap, self._moves = dots, lap, moves

    def __getattr__(self, name: str) -> Any:
        if name not in Paths.__dataclass_fields__:
            raise AttributeError(name)
        return getattr(self._made, name)

    def __len__(self) -> int:
        return self._count

    def moved(self, scale: tuple[float, float], shift: tuple[float, float] = (0, 0)) -> Any:
        if "_made" in vars(self):
            return self._made.moved(scale, shift)
        return _Rectangles(self._dots, self._lap, (*self._moves, (scale, shift)))

    def take(self, chosen: Ints) -> Any:
        return self._made.take(chosen)

    @cached_property
    def _count(self) -> int:
        return _stack_runs(self._dots, _NO_BOXES, _NO_JOINTS)

    @cached_property
    def _made(self) -> Paths:
        boxes = np.empty((self._count, 4), np.int32)
        _stack_runs(self._dots, boxes, _NO_JOINTS)
        corners = np.empty((5 * len(boxes), 2))
        for k, sides in enumerate(((0, 1), (2, 1), (2, 3), (0, 3), (0, 1))):
            corners[k::5] = boxes[:, sides]
            corners[k::5, 1] += self._lap * (sides[1] == 3)
        for scale, shift in self._moves:
            corners *= scale
            corners += shift
        return Paths.of_lines(corners, np.arange(0, len(corners) + 1, 5))


def runs_of(dots: Bools) -> tuple[Ints, Ints, Ints]:
    """The row, first column and end column (one past the last) of each run, in reading order."""
    rows, columns = np.nonzero(np.diff(dots, axis=1, prepend=False, append=False))
    return rows[::2], columns[::2], columns[1::2]


def rectangles_of(dots: Bools) -> Paths:
    """A rectangle for each run, or for each stack of equal runs, in reading order. A dot is 1."""
    return _Rectangles(np.ascontiguousarray(dots))


def cover_seams(dots: Bools) -> Paths:
    """Rectangles over the level seams between those of `rectangles_of`.

    A renderer shows a seam between two paths as a pale stripe. All between paths of the usual size
    are covered, and any long one, since a very large file has shorter paths. Each cover ends
    within the rows above and below its seam, so it adds no ink.
    """
    # A morphological opening: where a long joint can start, and then all that it covers.
    width = max(dots.shape[1] - _LEAST_SEAM + 1, 0)
    starts = np.ones((len(dots) - 1, width), bool)
    for shift in range(_LEAST_SEAM):
        starts &= dots[:-1, shift : shift + width]
        starts &= dots[1:, shift : shift + width]
    long_joints = np.zeros(dots[1:].shape, bool)
    for shift in range(_LEAST_SEAM):
        long_joints[:, shift : shift + width] |= starts
    _stack_runs(np.ascontiguousarray(dots), _NO_BOXES, long_joints)
    return _Rectangles(long_joints, 2 * _COVER_REACH - 1).moved((1, 1), (0, 1 - _COVER_REACH))


@kernel
def _stack_runs(dots: Bools2D, boxes: Labels2D, joints: Bools2D) -> int:
    """The count of rectangles. A run that is equal to one in the row above joins its rectangle.

    Unless they are empty, `boxes` gets each one's left, top, right and bottom, and `joints` marks
    where those of two paths meet.
    """
    width, count, per_path = dots.shape[1], 0, POINTS_PER_PATH // 5
    # The number of each dot's rectangle, or -1. One more column stands beyond both ends.
    above, here = zeros(width + 1, np.int64), zeros(width + 1, np.int64)
    above[:] = here[:] = -1
    for y in range(len(dots)):
        start = 0
        for stop in range(width + 1):
            if stop < width and dots[y, stop]:
                continue
            if stop > start:
                number = above[start]
                is_under = number >= 0 and above[stop - 1] == number
                if not is_under or above[start - 1] >= 0 or above[stop] >= 0:
                    number, count = count, count + 1
                    if len(boxes):
                        boxes[number, 0], boxes[number, 1], boxes[number, 2] = start, y, stop
                if len(boxes):
                    boxes[number, 3] = y + 1
                for x in range(start, stop):
                    here[x] = number
                    if len(joints) and 0 <= above[x] < number - number % per_path:
                        joints[y - 1, x] = True
            here[stop], start = -1, stop + 1
        above, here = here, above
    return count
