"""How much a bridge would spoil the picture, by where it lies. Lengths are in millimeters."""

from typing import NamedTuple, Self

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, Points
from vecart.geometry.vectors import as_pairs

# Times the price of a bridge in plain view. Chosen: under a later layer, a long bridge is still
# flimsy; beside an eye, an island is given up unless it is large.
_HIDDEN, _BESIDE_EYE = 0.12, 5.0
# Chosen: more than any island is worth.
_ACROSS_EYE = 1e6
# Radii of an eye. Chosen by eye: its lids and its corners lie within so many.
_EYE_SURROUND = 2.0
# Chosen: points that are read along a bridge.
_SAMPLES = 5


class Visibility(NamedTuple):
    """Later layers cover what is `hidden`. No bridge's middle line may enter `eyes`."""

    hidden: shapely.Geometry
    beside_eyes: shapely.Geometry
    eyes: shapely.Geometry

    @classmethod
    def of(cls, hidden: Geometries, eyes: shapely.Geometry, bridge: float) -> Self:
        """`eyes` has a disc for each, and `bridge` is a width."""
        discs = shapely.get_parts(eyes)
        radii = np.sqrt(shapely.area(discs) / np.pi)
        around = shapely.union_all(shapely.buffer(discs, (_EYE_SURROUND - 1) * radii + bridge / 2))
        seen = cls(shapely.MultiPolygon(hidden.tolist()), around, eyes.buffer(bridge / 2))
        shapely.prepare(seen)
        return seen

    def price(self, starts: Points, ends: Points) -> Floats:
        """The mean price along each bridge."""
        places = starts[:, None] + np.outer(ends - starts, (np.arange(_SAMPLES) + 0.5) / _SAMPLES)
        is_hidden = shapely.contains_xy(self.hidden, places.real, places.imag)
        is_near = shapely.contains_xy(self.beside_eyes, places.real, places.imag)
        prices = np.where(is_hidden, _HIDDEN, np.where(is_near, _BESIDE_EYE, 1)).mean(1)
        if not self.eyes.is_empty:
            lines = shapely.linestrings(np.stack([as_pairs(starts), as_pairs(ends)], axis=1))
            prices[shapely.intersects(self.eyes, lines)] = _ACROSS_EYE
        return np.asarray(prices)

    def allows(self, starts: Points, ends: Points) -> Bools:
        """Whether each bridge keeps well clear of every eye."""
        return self.price(starts, ends) <= 1
