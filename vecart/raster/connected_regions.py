"""The connected regions of a label image, found on its runs so that large flat areas are cheap."""

from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Bytes, Floats, Ints
from vecart.base.graphs import label_connected

# Chosen: each round merges every speck that has a larger neighbor, so few are ever needed.
_MOST_MERGES = 12


class Regions(NamedTuple):
    """Run i starts at the flat index `starts[i]` and lies in region `of_run[i]`.

    Region r has the label `labels[r]`.
    """

    shape: tuple[int, ...]
    starts: Ints
    of_run: Ints
    labels: Bytes

    def at(self, rows: Ints, columns: Ints) -> Ints:
        """The region of each pixel, or -1 outside the picture."""
        height, width = self.shape
        inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        runs = np.searchsorted(self.starts, rows * width + columns, "right") - 1
        return np.where(inside, self.of_run[runs], -1)

    def painted(self) -> Bytes:
        lengths = np.diff(self.starts, append=np.prod(self.shape))
        return np.repeat(self.labels[self.of_run], lengths).reshape(self.shape)


class _Contacts(NamedTuple):
    """Pairs of runs or regions that touch, and along how many pixels."""

    first: Ints
    second: Ints
    length: Ints


def find_regions(
    labels: Bytes, least_area: Floats, unlikeness: Floats, island_share: float = 1.0
) -> Regions:
    """Regions joined by their sides. A speck takes the label of a larger neighbor.

    `unlikeness[a, b]` says how different two labels look, and `least_area[a, b]` how many pixels
    a region of a needs to survive beside b. With one neighbor, it needs `island_share` of that.
    """
    width, flat = labels.shape[1], labels.ravel()
    begins = np.ones(flat.size, bool)
    np.not_equal(flat[1:], flat[:-1], out=begins[1:])
    begins[::width] = True
    starts = np.flatnonzero(begins)

    # Each run starts as a region of its own.
    contacts = _touching_runs(starts, width, flat.size)
    of_run: Ints = np.arange(len(starts))
    colors, areas = flat[starts], np.diff(starts, append=flat.size)
    for merges_left in range(_MOST_MERGES, -1, -1):
        merged, both_ways = _join_equal_neighbors(contacts, colors)
        of_run, areas = merged[of_run], np.bincount(merged, areas).astype(np.int64)
        colors = colors[np.unique(merged, return_index=True)[1]]
        contacts = _Contacts(*(part[both_ways.first < both_ways.second] for part in both_ways))

        small, large = _likeliest_hosts(both_ways, colors, areas, unlikeness)
        is_island = np.bincount(both_ways.first, minlength=len(areas))[small] == 1
        needed = least_area[colors[small], colors[large]] * np.where(is_island, island_share, 1)
        speck = areas[small] < needed
        if not speck.any() or not merges_left:
            break
        colors[small[speck]] = colors[large[speck]]
    return Regions(labels.shape, starts, of_run, colors)


def _join_equal_neighbors(contacts: _Contacts, colors: Bytes) -> tuple[Ints, _Contacts]:
    """The new region of each old one, and the new regions' contacts, each listed both ways."""
    first, second, length = contacts
    same = colors[first] == colors[second]
    merged = label_connected(len(colors), first[same], second[same])
    count = int(merged.max(initial=-1)) + 1
    pairs = scipy.sparse.coo_array(
        (length[~same], (merged[first[~same]], merged[second[~same]])), shape=(count, count)
    ).tocsr()
    both = (pairs + pairs.T).tocoo()
    return merged, _Contacts(both.row.astype(np.int64), both.col.astype(np.int64), both.data)


def _likeliest_hosts(
    contacts: _Contacts, colors: Bytes, areas: Ints, unlikeness: Floats
) -> tuple[Ints, Ints]:
    """Each region that has a larger neighbor, and the one with most shared border / unlikeness."""
    small, large, length = contacts
    appeal = length / (unlikeness[colors[small], colors[large]] + 1e-3)
    # Equal areas are ranked by their index, so that no two regions take each other's label.
    appeal *= areas[small] * len(areas) + small < areas[large] * len(areas) + large
    order = np.lexsort((-appeal, small))
    best = order[np.flatnonzero(np.diff(small[order], prepend=-1))]
    best = best[appeal[best] > 0]
    return small[best], large[best]


def _touching_runs(starts: Ints, width: int, size: int) -> _Contacts:
    cuts = np.sort(np.concatenate([starts[starts < size - width], starts[starts >= width] - width]))
    upper, lower = (np.searchsorted(starts, cuts + step, "right") - 1 for step in (0, width))
    after = np.flatnonzero(starts % width)
    return _Contacts(
        np.concatenate([upper, after - 1]),
        np.concatenate([lower, after]),
        np.concatenate([np.diff(cuts, append=size - width), np.ones_like(after)]),
    )
