"""The center lines of each pattern, and the room that each has."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Floats, Pixels
from vecart.geometry.medial_axis import fit_empty_discs
from vecart.geometry.vectors import as_pairs
from vecart.methods.lines.direction_field import Field, find_normals
from vecart.methods.lines.strands import MARGIN, SPACING, Strands, as_seen, is_within
from vecart.methods.lines.stripes import trace_stripes

# All are chosen by eye. Lengths are in line spacings.
# The pull on the phase for a unit of darkness above its surroundings; the blurs that find that;
# and the darkness under which it is only grain.
_PULL, _RIDGE_BLURS, _LEAST_RIDGE = 3.0, (0.25, 0.6), 0.02
# The blur of a line's course, and of its room.
_COURSE_BLUR, _ROOM_BLUR = 0.6, 0.6
# Radians over one spacing: a sharper turn is cut out. And the shortest line.
_SHARPEST_TURN, _SHORTEST = 0.9, 1.5
# How far an end may run on, and how near to another line.
_LONGEST_EXTENSION, _NEAREST_END = 2.0, 0.5
# The most room to a side.
_WIDEST_ROOM = 1.1


class Layout(NamedTuple):
    """`angle` is in degrees, counterclockwise on the page, and `center` in pixels."""

    pattern: str
    angle: float
    center: complex


class Pattern:
    """The lines of one picture, which can be turned for each ink, and for a pen's crossings."""

    def __init__(self, layout: Layout, gray: Pixels) -> None:
        self._layout, self._shape = layout, gray.shape
        self._normal = complex(1j * np.exp(-1j * np.radians(layout.angle)))
        if layout.pattern == "flow":
            self._normals = np.pad(find_normals(gray, self._normal), MARGIN, "edge")

    def strands(self, plate: Pixels, turn: float = 0.0) -> Strands:
        """Lines for a plate, turned by these degrees."""
        turning = complex(np.exp(-1j * np.radians(turn)))
        if self._layout.pattern == "straight":
            return _rule_lines(self._normal * turning, self._shape)
        if self._layout.pattern == "flow":
            normals = self._normals * np.complex64(turning) if turn else self._normals
            return _follow_normals(normals, None if turn else plate)
        if not turn:
            return _wind_spiral(self._layout.center, self._shape)
        y, x = np.ogrid[-MARGIN : self._shape[0] + MARGIN, -MARGIN : self._shape[1] + MARGIN]
        outward = np.exp(1j * np.angle(x + 1j * y - self._layout.center)) * turning
        outward = outward.astype(np.complex64)
        return _follow_normals(outward, None)


def _rule_lines(normal: complex, shape: tuple[int, ...]) -> Strands:
    reach = np.hypot(shape[0], shape[1]) / 2 + MARGIN
    across = SPACING * (np.arange(-(reach // SPACING), reach // SPACING + 1) + 0.5)
    ends = complex(*shape[::-1]) / 2 + normal * (across[:, None] + [-1j * reach, 1j * reach])
    lines = Strands.of_polylines(ends.ravel(), 2 * np.arange(len(ends) + 1))
    return lines.keep(is_within(lines.points, shape, MARGIN))


def _wind_spiral(center: complex, shape: tuple[int, ...]) -> Strands:
    """Archimedes' r = a t, whose length to t is about a t^2 / 2."""
    corners = np.add.outer([0, 1j * shape[0]], [0, shape[1]])
    growth, reach = SPACING / (2 * np.pi), np.abs(corners - center).max() + MARGIN
    far = np.sqrt(2 * np.arange(0, reach**2 / (2 * growth), 0.9) / growth)
    angles = np.union1d(np.arange(0, 2 * np.pi, 0.2), far)
    points = center + growth * angles * np.exp(1j * angles)
    line = Strands.of_polylines(points.astype(np.complex128), np.array([0, len(points)]))
    return line.keep(is_within(line.points, shape, MARGIN))


def _follow_normals(normals: Field, plate: Pixels | None) -> Strands:
    """`normals` have the margin. With a plate, lines are drawn onto its thin dark features."""
    points, offsets = trace_stripes(normals, _measure_pulls(plate, normals.shape))
    lines = Strands.of_polylines(points - MARGIN * (1 + 1j), offsets).smoothed(SPACING / 4)
    del points
    lines = lines.keep(_measure_turns(lines) < _SHARPEST_TURN, round(_SHORTEST * SPACING))
    lines = lines.smoothed(_COURSE_BLUR * SPACING)
    if not len(lines.points):
        return lines
    lines = _extend_ends(lines)
    return replace(lines, rooms=lines.smooth(_measure_rooms(lines), _ROOM_BLUR * SPACING))


def _measure_turns(lines: Strands) -> Floats:
    """Radians over one spacing."""
    before, after = lines.neighbors
    return np.abs(np.angle(lines.tangents[after[after]] * lines.tangents[before[before]].conj()))


def _measure_pulls(plate: Pixels | None, shape: tuple[int, ...]) -> Pixels:
    if plate is None:
        return np.zeros(shape, np.float32)
    ridges = as_seen(plate, _RIDGE_BLURS[0]) - as_seen(plate, _RIDGE_BLURS[1])
    return np.pad(_PULL * (ridges - np.clip(ridges, -_LEAST_RIDGE, _LEAST_RIDGE)), MARGIN)


def _extend_ends(lines: Strands) -> Strands:
    """Each end runs straight on until it nears another line, so that it leaves no bald spot."""
    ends = np.stack([lines.offsets[:-1], lines.offsets[1:] - 1])
    steps = np.arange(1, round(_LONGEST_EXTENSION * SPACING) + 1)
    headings = np.array([[-1], [1]]) * lines.tangents[ends]
    ahead = lines.points[ends][..., None] + headings[..., None] * steps
    gaps = scipy.spatial.cKDTree(as_pairs(lines.points)).query(as_pairs(ahead.ravel()))[0]
    is_free = np.reshape(gaps, ahead.shape) > np.minimum(0.9 * steps, _NEAREST_END * SPACING)
    reach = np.cumprod(is_free, axis=2).sum(2)
    tips = lines.points[ends] + reach * headings
    points = np.insert(lines.points, (ends + np.array([[0], [1]])).T.ravel(), tips.T.ravel())
    return Strands.of_polylines(points, lines.offsets + 2 * np.arange(len(lines.offsets)))


def _measure_rooms(lines: Strands) -> Floats:
    """The radius of the largest disc that touches each point on each side, and holds no other."""
    points, widest = lines.points, _WIDEST_ROOM * SPACING
    return np.stack([fit_empty_discs(points, side, points, widest).radii for side in lines.sides])
