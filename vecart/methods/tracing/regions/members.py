"""Samples of the pixels of each region, and their medians."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    GOLDEN,
    Floats,
    Ints,
    Labels,
    Pixels,
    find_runs,
    offsets_of,
    owners_of,
)


class Members(NamedTuple):
    """The flat indices of region r's samples run from `offsets[r]` to `offsets[r + 1]`."""

    pixels: Ints
    offsets: Ints
    areas: Ints

    def of(self, region: int) -> Ints:
        return self.pixels[self.offsets[region] : self.offsets[region + 1]]


def sample_members(regions: Labels, count: int, most: int, least: int = 0) -> Members:
    """Up to `most` pixels of each region, evenly spread, and repeated to make up `least`.

    Pixels of the region -1 are left out.
    """
    starts, lengths, owners = find_runs(regions.ravel())
    order = np.argsort(owners, kind="stable")[np.count_nonzero(owners < 0) :]
    areas = np.bincount(owners[order], lengths[order], count).astype(np.int64)
    taken = np.clip(areas, least, most) * (areas > 0)
    offsets, firsts = offsets_of(taken), offsets_of(lengths[order])
    region = owners_of(offsets)
    rank = np.arange(len(region)) - offsets[region]
    shares = (rank + (rank + 1) * GOLDEN % 1) / taken[region]
    places = offsets_of(areas)[region] + (shares * areas[region]).astype(np.int64)
    runs = np.searchsorted(firsts, places, "right") - 1
    return Members(starts[order[runs]] + places - firsts[runs], offsets, areas)


def centers_of(index: Ints, width: int) -> Floats:
    """The x and y of pixels, from their flat indices."""
    return np.stack(np.divmod(index, width)[::-1], -1) + 0.5


def take_medians(values: Floats | Pixels, offsets: Ints) -> Floats:
    """The median of each run of (n, channels) values. No run is empty."""
    lifts = (float(np.ptp(values)) + 1) * np.arange(len(offsets) - 1)[:, None]
    ranked = np.sort(values + lifts[owners_of(offsets)], 0)
    middles = offsets[:-1] + offsets[1:]
    medians: Floats = (ranked[(middles - 1) // 2] + ranked[middles // 2]) / 2 - lifts
    return medians
