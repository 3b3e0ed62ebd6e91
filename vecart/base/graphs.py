"""Connected components of a graph that is given as a list of edges."""

import numpy as np
import scipy

from vecart.base.arrays import Ints, Labels


def label_connected(count: int, first: Ints | Labels, second: Ints | Labels) -> Ints:
    """A label for each of `count` items, shared by those that the pairs link."""
    links = scipy.sparse.coo_array((np.ones(len(first), bool), (first, second)), (count, count))
    return scipy.sparse.csgraph.connected_components(links, directed=False)[1].astype(np.int64)
