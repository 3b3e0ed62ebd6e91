"""Where a pen may go."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Points
from vecart.geometry.vectors import as_pairs, unit_vectors
from vecart.methods.lines.strands import is_within


class PenRoom(NamedTuple):
    """`pen` is its width in pixels, and `outline` is the subject's, unless it fills the frame."""

    pen: float
    shape: tuple[int, ...]
    outline: shapely.Geometry | None

    @property
    def inset(self) -> float:
        return min(self.pen / 2, min(self.shape) / 4)

    def holds(self, points: Points) -> Bools:
        inside = is_within(points, self.shape, -self.inset)
        if self.outline is None:
            return inside
        return inside & shapely.contains_xy(self.outline, points.real, points.imag)

    def clamp(self, points: Points) -> Points:
        """Each point at the nearest place from which the pen's ink stays in the room."""
        if self.outline is not None:
            points = _move_inside(points, self.outline, self.inset)
        x = np.clip(points.real, self.inset, self.shape[1] - self.inset)
        return x + 1j * np.clip(points.imag, self.inset, self.shape[0] - self.inset)


def _move_inside(points: Points, area: shapely.Geometry, depth: float) -> Points:
    """A point that is outside, or less than `depth` inside, goes that far in from the outline."""
    if area.is_empty:
        return points
    core, outline = area.buffer(-depth), area.boundary
    shapely.prepare([area, core, outline])
    strays = np.flatnonzero(~shapely.contains_xy(core, points.real, points.imag))
    places = points[strays]
    links = shapely.shortest_line(outline, shapely.points(as_pairs(places)))
    nearest = shapely.get_coordinates(links)[::2] @ np.array([1, 1j])
    side = np.where(shapely.contains_xy(area, places.real, places.imag), 1, -1)
    moved = points.copy()
    moved[strays] = nearest + side * depth * unit_vectors(places - nearest)
    return moved
