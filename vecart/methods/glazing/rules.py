"""What can be cut from glass by scoring and breaking."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Points
from vecart.geometry.vectors import measure_travel

# Millimeters. Chosen: a tighter inside curve must be ground or sawn.
LEAST_RADIUS = 10.0
# Radians. Chosen: a sharper point breaks off.
LEAST_ANGLE = np.radians(37)
# Radians through which an inside curve may turn. Chosen: a deeper one is hard to break out.
DEEPEST_BAY = np.radians(130)
# Least widths. Chosen: a score keeps so far from a border, unless it is heading for it.
CLEARANCE = 1.15
# No unit. Chosen: more than the errors of offsets, and of the curves that are written.
_MARGIN = 1.04
# A share of the least radius. Chosen: a turn is measured between chords of 2 mm, and of
# twice that for a point whose sides close in behind it.
_SPAN = 0.2
# A share of the disc's radius. Chosen: a quarter of that margin.
_CHORD_ERROR = 0.01


class Limits(NamedTuple):
    """The least width of a piece with its lead, and the least radius of a score, in one unit."""

    width: float
    radius: float


def is_cuttable(piece: shapely.Polygon, limits: Limits) -> bool:
    """Whether its curves are gentle, and a disc of the least width reaches all but its corners.

    The disc's center can go anywhere in the core. A neck parts the core in two. A corner of the
    angle a lies r / sin(a / 2) from the core, for the disc's radius r, and a needle lies further.
    """
    if piece.is_empty or not piece.is_valid:
        return False
    corners = shapely.get_coordinates(shapely.orient_polygons(piece)) @ np.array([1, 1j])
    traveled = measure_travel(corners)
    spans = limits.radius * np.array([[_SPAN], [2 * _SPAN]])
    before, after = (
        np.interp((traveled + x) % traveled[-1], traveled, corners) for x in (-spans, spans)
    )
    turns = np.angle((after - corners) * (corners - before).conj())
    if turns[0].min() < -_SPAN / _MARGIN or turns.max() > np.pi - LEAST_ANGLE:
        return False
    radius = _MARGIN * limits.width / 2
    core = piece.simplify(_CHORD_ERROR * radius).buffer(-radius, quad_segs=4)
    if core.is_empty or not isinstance(core, shapely.Polygon):
        return False
    reached = core.buffer(radius / np.sin(LEAST_ANGLE / 2), quad_segs=4)
    return bool(shapely.contains_xy(reached, corners.real, corners.imag).all())


def measure_bay(ring: Points) -> float:
    """The most that any stretch of a closed ring of positive area turns inward, in radians."""
    steps = np.diff(ring)
    turned = np.cumsum(np.tile(np.angle(steps * np.roll(steps, 1).conj()), 2))
    return float((np.maximum.accumulate(turned) - turned).max())
