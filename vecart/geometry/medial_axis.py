"""How far it is from points on a border to the middle of the space beside them."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Ints, Points
from vecart.geometry.nearest import build_tree, find_nearest

# Chosen: a disc has all but stopped shrinking by then.
_SHRINKS = 12
# Pixels. Chosen: an obstacle that only grazes a disc does not shrink it.
_DISC_TOLERANCE = 0.02


class Discs(NamedTuple):
    radii: Floats
    stops: Ints  # the obstacle that stops each disc, or -1 if it kept its first radius


def fit_empty_discs(
    points: Points, normals: Points, obstacles: Points, deepest: float, graze: float = 0.0
) -> Discs:
    """The largest empty disc that touches each point p on the side of its normal n.

    An obstacle may reach into a disc by the share `graze` of its radius.

    This is the shrinking-ball method for the medial axis. Start from the radius `deepest`. While
    the obstacle q nearest to the center is inside, shrink to the disc through q, whose radius is
    |q - p|^2 / (2 (q - p) . n).
    """
    radii, pending = np.full(len(points), deepest), np.arange(len(points))
    stops = np.full(len(points), -1)
    tree = build_tree(obstacles)
    for _ in range(_SHRINKS):
        if len(pending) == 0:
            break
        gaps, nearest = find_nearest(tree, points[pending] + radii[pending] * normals[pending])
        inside = gaps < radii[pending] - np.maximum(_DISC_TOLERANCE, graze * radii[pending])
        pending = pending[inside]
        stops[pending] = nearest[inside]
        reach = obstacles[stops[pending]] - points[pending]
        radii[pending] = np.abs(reach) ** 2 / (2 * (reach * normals[pending].conj()).real)
    return Discs(radii, stops)
