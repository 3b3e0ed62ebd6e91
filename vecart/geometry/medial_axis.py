"""How far it is from points on a border to the middle of the space beside them."""

from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Floats, Ints, Points
from vecart.base.cores import THREADS
from vecart.geometry.vectors import as_pairs

# Chosen: a disc has all but stopped shrinking by then.
_SHRINKS = 12
# Pixels. Chosen: an obstacle that only grazes a disc does not shrink it.
_DISC_SLACK = 0.02
# Chosen: fewer are not worth starting threads for.
_FEW_QUERIES = 500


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
    tree = scipy.spatial.cKDTree(as_pairs(obstacles), balanced_tree=False)
    for _ in range(_SHRINKS):
        if len(pending) == 0:
            break
        centers = as_pairs(points[pending] + radii[pending] * normals[pending])
        gaps, nearest = tree.query(centers, workers=THREADS if len(centers) > _FEW_QUERIES else 1)
        inside = gaps < radii[pending] - np.maximum(_DISC_SLACK, graze * radii[pending])
        pending = pending[inside]
        stops[pending] = np.asarray(nearest)[inside]
        reach = obstacles[stops[pending]] - points[pending]
        radii[pending] = np.abs(reach) ** 2 / (2 * (reach * normals[pending].conj()).real)
    return Discs(radii, stops)
