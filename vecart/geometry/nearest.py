"""Nearest neighbors among points that lie along curves."""

import numpy as np
import scipy

from vecart.base.arrays import Floats, Ints, Points
from vecart.base.cores import THREADS
from vecart.geometry.vectors import as_pairs

# Chosen: fewer are not worth starting threads for.
_FEW_QUERIES = 5000


def build_tree(points: Points | Floats) -> "scipy.spatial.cKDTree":
    """From x + iy, or from rows. Cutting at midpoints, not medians, builds it in half the time."""
    return scipy.spatial.cKDTree(_as_rows(points), balanced_tree=False)


def find_nearest(
    tree: "scipy.spatial.cKDTree", points: Points | Floats, reach: float = np.inf
) -> tuple[Floats, Ints]:
    """Each point's distance from the nearest in the tree, and its index. With none in reach, they
    are infinity and the tree's size."""
    workers = THREADS if len(points) > _FEW_QUERIES else 1
    distances, nearest = tree.query(_as_rows(points), distance_upper_bound=reach, workers=workers)
    return np.asarray(distances), np.asarray(nearest, np.int64)


def _as_rows(points: Points | Floats) -> Floats:
    return as_pairs(np.asarray(points, complex)) if points.ndim == 1 else points.real
