"""Dots that a pen, a press or a beam cannot make so small."""

import numpy as np
import scipy

from vecart.base.arrays import Bools1D, Floats, Floats1D, Ints2D
from vecart.base.kernels import kernel

# Dots that may share an error. Derived: a dot itself, and the six around it in an even packing.
_NEIGHBORS = 7


def round_small_dots(centers: Floats, areas: Floats, least: Floats | float) -> Floats:
    """Each area under the least becomes that or 0, and its neighbors make up the difference.

    This is error diffusion among the small dots, so their total area is kept but for the last
    one's error. `centers` is (n, 2), and `least` is one area or one for each dot. Dots that follow
    each other in the arrays should lie near each other.
    """
    small = np.flatnonzero(areas < least)
    result = areas.copy()
    if len(small):
        ranks = range(1, min(_NEIGHBORS, len(small)) + 1)
        _, neighbors = scipy.spatial.cKDTree(centers[small]).query(centers[small], ranks)
        floors = np.broadcast_to(least, len(areas))[small]
        kept = np.empty(len(small), bool)
        _diffuse_areas(areas[small], floors, np.asarray(neighbors, np.int64), kept)
        result[small] = floors * kept
    return result


@kernel
def _diffuse_areas(areas: Floats1D, least: Floats1D, neighbors: Ints2D, kept: Bools1D) -> None:
    """Round each dot in turn. Its later neighbors share the error, or else the next dot has it."""
    for i in range(len(areas)):
        kept[i] = areas[i] > least[i] / 2
        error = areas[i] - least[i] * kept[i]
        later = 0
        for j in neighbors[i]:
            later += j > i
        for j in neighbors[i]:
            if j > i:
                areas[j] += error / later
        if later == 0 and i + 1 < len(areas):
            areas[i + 1] += error
