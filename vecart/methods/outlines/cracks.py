"""The borders of a label image, each followed once along the cracks between pixels."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bools, Bytes, Bytes2D, Ints, Ints1D, Labels, Labels2D
from vecart.base.kernels import helper, kernel
from vecart.raster.connected_regions import Regions

# A label. Chosen: the last that a byte holds, for the rim around the picture.
_OUTSIDE = 255
# Pixels. A step in each of the four directions: +x, +y, -x, -y. Bit k of a mask is direction k.
_STEP_X, _STEP_Y = (1, 0, -1, 0), (0, 1, 0, -1)


class Cracks(NamedTuple):
    """Chains of pixel corners. One runs between two junctions, or is a loop that meets none.

    Heading along +x, region `inner` lies toward +y and `outer` toward -y; -1 is the outside.
    """

    corners: Labels  # (corners, 2) x and y
    offsets: Ints  # (chains + 1,) where each chain starts
    inner: Ints  # (chains,)
    outer: Ints  # (chains,)
    loop: Bools  # (chains,)


def follow_cracks(regions: Regions) -> Cracks:
    """A crack is the side that two pixels of different labels share."""
    labels = np.pad(regions.painted(), 1, constant_values=_OUTSIDE)
    height, width = regions.shape
    crack_count = np.count_nonzero(labels[1:] != labels[:-1]) + len(regions.starts) + height
    # Every chain has a plumb crack at a junction or on its loop, and those lie at the ends of runs.
    rows, columns = np.divmod(regions.starts, width)
    tops = np.append(rows * (width + 1) + columns, np.arange(height) * (width + 1) + width)
    seeds = np.sort(np.append(tops, tops + width + 1))
    # At worst, each crack is a chain of its own.
    corners, offsets = np.empty((2 * crack_count, 2), np.int32), np.zeros(crack_count + 1, np.int64)
    used = np.zeros(labels.shape, np.uint8)
    chain_count, open_count = _follow_chains(labels, seeds, used, corners, offsets)

    offsets = offsets[: chain_count + 1]
    starts = offsets[:-1]
    beside = pixels_beside(corners[starts].astype(np.int64), corners[starts + 1])
    inner, outer = (regions.at(pixels[:, 1], pixels[:, 0]) for pixels in beside)
    is_loop = np.arange(chain_count) >= open_count
    return Cracks(corners[: offsets[-1]], offsets, inner, outer, is_loop)


def pixels_beside(start: Ints, end: Ints | Labels) -> tuple[Ints, Ints]:
    """The (x, y) of the inner and the outer pixel of each crack."""
    inward = (end - start)[:, ::-1] * np.array([-1, 1])
    return (start + end + inward) // 2, (start + end - inward) // 2


@helper
def _find_ways_out(labels: Bytes, x: int, y: int) -> int:
    """A mask of the directions in which a crack leaves corner (x, y). `labels` has its rim."""
    upper_left, upper_right = labels[y, x], labels[y, x + 1]
    lower_left, lower_right = labels[y + 1, x], labels[y + 1, x + 1]
    right, down = upper_right != lower_right, lower_left != lower_right
    left, up = upper_left != lower_left, upper_left != upper_right
    return int(right + 2 * down + 4 * left + 8 * up)


@helper
def _is_junction(labels: Bytes, x: int, y: int, ways: int) -> bool:
    """Whether three or four cracks meet here, or this is a corner of the picture."""
    is_page_corner = (x == 0 or x == labels.shape[1] - 2) and (y == 0 or y == labels.shape[0] - 2)
    # n & (n - 1) is n without its lowest bit.
    beyond_first = ways & (ways - 1)
    beyond_second = beyond_first & (beyond_first - 1)
    return is_page_corner or beyond_second != 0


@kernel
def _follow_chains(
    labels: Bytes2D, seeds: Ints1D, used: Bytes2D, corners: Labels2D, offsets: Ints1D
) -> tuple[int, int]:
    """Fill in `corners` and `offsets`. Returns the number of chains, and of open ones.

    The first scan starts chains only at junctions. Any crack that it leaves is part of a loop,
    which the second scan finds. `used` masks the cracks at each corner that have been followed.
    """
    chain_count = open_count = 0
    for scan in range(2):
        open_count = chain_count
        for seed in seeds:
            y, x = divmod(seed, labels.shape[1] - 1)
            ways = _find_ways_out(labels, x, y)
            if ways == 0 or (scan == 0 and not _is_junction(labels, x, y, ways)):
                continue
            for way in range(4):
                if ways & ~used[y, x] & (1 << way):
                    slot = offsets[chain_count]
                    chain_count += 1
                    offsets[chain_count] = _walk_chain(labels, used, (x, y), way, corners, slot)
    return chain_count, open_count


@helper
def _walk_chain(
    labels: Bytes, used: Bytes, start: tuple[int, int], way: int, corners: Labels, slot: int
) -> int:
    """Write corners from `slot` on, until a junction or the start. Returns the next free slot."""
    x, y = start
    corners[slot, 0], corners[slot, 1] = x, y
    while True:
        used[y, x] |= 1 << way
        x, y = x + _STEP_X[way], y + _STEP_Y[way]
        back = 1 << ((way + 2) % 4)
        used[y, x] |= back
        slot += 1
        corners[slot, 0], corners[slot, 1] = x, y
        ways = _find_ways_out(labels, x, y)
        if (x == start[0] and y == start[1]) or _is_junction(labels, x, y, ways):
            return slot + 1
        # One bit is left: 1, 2, 4 or 8 for direction 0, 1, 2 or 3.
        onward = ways - back
        way = (onward > 1) + (onward > 2) + (onward > 4)
