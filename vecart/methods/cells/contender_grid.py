"""An exact search for the owner of a point in a weighted Voronoi diagram.

Each tile of a grid lists its contenders: the sites that could own a point of it. Sites are rows of
(x, y, weight), as in weighted_voronoi.py.
"""

from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Floats, Floats2D, Ints, Ints1D, offsets_of
from vecart.base.kernels import helper, kernel
from vecart.methods.cells.weighted_voronoi import scan_labels, weighted_distance_squared

# Tiles. Chosen: more shorten each tile's list, but take longer to fill.
_TILES_PER_SITE = 12


class SiteLists(NamedTuple):
    """List i is `members[starts[i] : starts[i + 1]]`."""

    starts: Ints1D
    members: Ints1D


class ContenderGrid(NamedTuple):
    """Square tiles, numbered row by row."""

    sites: Floats2D  # (sites, 3)
    side: float  # of a tile, in pixels
    columns: int
    contenders: SiteLists  # for each tile


def list_contenders(sites: Floats, width: float, height: float) -> tuple[ContenderGrid, SiteLists]:
    """The grid, and for each site the sites that contend with it for some tile, itself included.

    Take any site s for a tile. No point of the tile is further from its owner than the tile's far
    corner is from s, both weighted. So only a site that comes within that limit can contend. The
    two scans give a nearly best s, and so a tight limit.
    """
    tile_count = _TILES_PER_SITE * len(sites)
    side = max(float(np.sqrt(width * height / tile_count)), max(width, height) / tile_count)
    columns, rows = int(width / side) + 1, int(height / side) + 1
    in_tiles = sites / [side, side, 1]
    s = in_tiles[scan_labels(in_tiles, columns, rows)[0]]
    y, x = np.mgrid[:rows, :columns] + 0.5
    limits = s[..., 2] * np.hypot(np.abs(x - s[..., 0]) + 0.5, np.abs(y - s[..., 1]) + 0.5)

    counts = np.zeros(len(sites), np.int64)
    _list_tiles(in_tiles, limits, float(limits.max()), counts, np.zeros(0, np.int64))
    tiles = np.empty(counts.sum(), np.int64)
    _list_tiles(in_tiles, limits, float(limits.max()), counts, tiles)
    contends = scipy.sparse.csr_array(
        (np.ones(len(tiles), np.float32), tiles, offsets_of(counts)),
        shape=(len(sites), limits.size),
    )
    grid = ContenderGrid(sites, side, columns, _list_columns(contends.T))
    return grid, _list_columns(contends @ contends.T)


def find_owners(grid: ContenderGrid, points: Floats) -> Ints:
    """For each of (n, 2) points, the site with the least weight times distance."""
    owners = np.empty(len(points), np.int64)
    _fill_owners(grid, points, owners)
    return owners


@helper
def find_owner(grid: ContenderGrid, x: float, y: float) -> int:
    starts, members = grid.contenders
    tile = int(y / grid.side) * grid.columns + int(x / grid.side)
    best, least = -1, np.inf
    for m in range(starts[tile], starts[tile + 1]):
        distance = weighted_distance_squared(grid.sites, members[m], x, y)
        if distance < least:
            best, least = members[m], distance
    return best


def _list_columns(matrix: "scipy.sparse.csr_array | scipy.sparse.csc_array") -> SiteLists:
    """For each row, the columns that have an entry."""
    rows = matrix.tocsr()
    return SiteLists(rows.indptr.astype(np.int64), rows.indices.astype(np.int64))


@kernel
def _list_tiles(
    sites: Floats2D, limits: Floats2D, widest_limit: float, counts: Ints1D, tiles: Ints1D
) -> None:
    """Count the tiles that each site contends for, and list them unless `tiles` is empty.

    Lengths are in tiles, and `limits` is shaped (rows, columns).
    """
    rows, columns = limits.shape
    total = 0
    for k in range(len(sites)):
        x, y, reach = sites[k, 0], sites[k, 1], widest_limit / sites[k, 2]
        counts[k] = 0
        for row in range(int(max(y - reach, 0)), int(min(y + reach + 1, rows))):
            for column in range(int(max(x - reach, 0)), int(min(x + reach + 1, columns))):
                # To the nearest point of the tile.
                dx, dy = max(abs(column + 0.5 - x) - 0.5, 0), max(abs(row + 0.5 - y) - 0.5, 0)
                if sites[k, 2] ** 2 * (dx * dx + dy * dy) <= limits[row, column] ** 2:
                    if len(tiles):
                        tiles[total] = row * columns + column
                    counts[k] += 1
                    total += 1


@kernel
def _fill_owners(grid: ContenderGrid, points: Floats2D, owners: Ints1D) -> None:
    for i in range(len(points)):
        owners[i] = find_owner(grid, points[i, 0], points[i, 1])
