"""Exact Voronoi cells in a rectangle, in time that grows with the number of sites.

Each cell starts as the whole rectangle and is cut by the bisectors of nearby sites, so cells are
independent of each other and need no triangulation. All lengths are in pixels.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Floats,
    Floats2D,
    Floats3D,
    Ints,
    Labels,
    Labels1D,
    Labels2D,
    offsets_of,
)
from vecart.base.kernels import helper, in_parallel, kernel, zeros

# Stands for the neighbor of an edge that lies on the rectangle.
FRAME = -1
# Cells that a thread takes at a time. Chosen: enough work to hide the cost of the call.
CELL_BLOCK = 1024
# Sites, on average. Chosen: the 3 x 3 buckets around a site then settle most even cells.
_SITES_PER_BUCKET = 2.2
# Corners that a cell has room for at first. Chosen: twice the mean of a planar diagram.
_FIRST_ROOM = 12
# Measured: among this many, some cell needs more, and both sizes would be in memory at once.
_MANY_SITES, _ROOM_AMONG_MANY = 200_000, 14
# No unit. Chosen: well above float64's rounding, so that a rounding error is not taken for a cut.
_CUT_MARGIN = 1e-12
# Slots in the table of a cell's former neighbors. Chosen: a power of 2 in which six seldom collide.
_HASH_SLOTS = 256
# Stands for the count of a cell that has more corners than there is room for.
_OVERFULL = -1


class Diagram(NamedTuple):
    """Convex cells. Edge k runs from corner k to the next, and corners turn from +x toward +y."""

    sites: Floats2D  # (cells, 2)
    corners: Floats3D  # (cells, room, 2)
    neighbors: Labels2D  # (cells, room): the cell across each edge, or FRAME
    counts: Labels1D  # (cells,): how many corners are in use

    def rings(self) -> tuple[Floats, Ints]:
        """All corners in one array, and the offset of each cell in it."""
        used = np.arange(self.corners.shape[1]) < self.counts[:, None]
        corners = self.corners.view(np.complex128)[..., 0][used]
        return corners.view(np.float64).reshape(-1, 2), offsets_of(self.counts)


class _SiteBuckets(NamedTuple):
    """Sites sorted into a grid of squares, which are numbered row by row."""

    side: float
    columns: int
    rows: int
    starts: Labels1D  # bucket b holds members[starts[b] : starts[b + 1]]
    members: Labels1D  # (sites,)
    fullest: int  # the most sites in one bucket


def build_voronoi(
    sites: Floats, width: float, height: float, reuse: Diagram | None = None
) -> Diagram:
    """The diagram of (n, 2) sites: cell i is the points whose nearest site is i.

    `reuse`, the diagram of the same sites before they moved, gives up its arrays, and its neighbors
    speed up the search.
    """
    buckets = _sort_into_buckets(sites, width, height)
    room = _FIRST_ROOM if len(sites) < _MANY_SITES else _ROOM_AMONG_MANY
    diagram = reuse._replace(sites=sites) if reuse else _allocate_diagram(sites, room)
    while True:
        in_parallel(
            len(sites), CELL_BLOCK, _cut_cells, diagram, buckets, float(width), float(height)
        )
        if diagram.counts.min() != _OVERFULL:
            return diagram
        diagram = _allocate_diagram(sites, diagram.corners.shape[1] * 4 // 3)


def _allocate_diagram(sites: Floats, room: int) -> Diagram:
    count = len(sites)
    return Diagram(
        sites,
        np.empty((count, room, 2)),
        np.empty((count, room), np.int32),
        np.zeros(count, np.int32),
    )


def _sort_into_buckets(sites: Floats, width: float, height: float) -> _SiteBuckets:
    side = float(np.sqrt(_SITES_PER_BUCKET * width * height / len(sites)))
    # A very thin picture would otherwise have far more buckets than sites.
    side = max(side, max(width, height) / len(sites))
    columns, rows = int(width / side) + 1, int(height / side) + 1
    starts = np.zeros(columns * rows + 2, np.int32)
    members = np.empty(len(sites), np.int32)
    _fill_buckets(sites, side, columns, starts, members)
    return _SiteBuckets(side, columns, rows, starts, members, int(np.diff(starts).max()))


@kernel
def _fill_buckets(
    sites: Floats2D, side: float, columns: int, starts: Labels1D, members: Labels1D
) -> None:
    """A counting sort. Bucket b is counted at starts[b + 2] and filled through starts[b + 1], which
    leaves its start at starts[b]."""
    for i in range(len(sites)):
        bucket = int(sites[i, 1] / side) * columns + int(sites[i, 0] / side)
        starts[bucket + 2] += 1
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    for i in range(len(sites)):
        bucket = int(sites[i, 1] / side) * columns + int(sites[i, 0] / side)
        members[starts[bucket + 1]] = i
        starts[bucket + 1] += 1


@helper
def _is_cut(ring: Floats, count: int, dx: float, dy: float) -> bool:
    """Whether `_cut_by_bisector` would take anything away."""
    furthest = 0.0
    for k in range(count):
        furthest = max(furthest, ring[0, k, 0] * dx + ring[0, k, 1] * dy)
    return furthest > 0.5 * (dx * dx + dy * dy) * (1 + _CUT_MARGIN)


@helper
def _cut_by_bisector(ring: Floats, count: int, dx: float, dy: float, other: int) -> int:
    """Keep the part of a convex ring where p . d <= |d|^2 / 2, and return its count of corners.

    The cell's site is the origin, and the site `other` is at d = (dx, dy). Rows of `ring[0]` are
    (x, y, neighbor); `ring[1]` is scratch. This is one stage of Sutherland-Hodgman clipping.
    """
    limit = 0.5 * (dx * dx + dy * dy)
    kept = 0
    x0, y0, neighbor = ring[0, count - 1, 0], ring[0, count - 1, 1], ring[0, count - 1, 2]
    beyond0 = x0 * dx + y0 * dy - limit
    for k in range(count):
        x1, y1 = ring[0, k, 0], ring[0, k, 1]
        beyond1 = x1 * dx + y1 * dy - limit
        if (beyond0 > 0) != (beyond1 > 0):
            t = beyond0 / (beyond0 - beyond1)
            ring[1, kept, 0] = x0 + t * (x1 - x0)
            ring[1, kept, 1] = y0 + t * (y1 - y0)
            ring[1, kept, 2] = other if beyond1 > 0 else neighbor
            kept += 1
        x0, y0, neighbor, beyond0 = x1, y1, ring[0, k, 2], beyond1
        # Every corner is written, and one that is cut off is then overwritten: it saves a branch.
        ring[1, kept, 0], ring[1, kept, 1], ring[1, kept, 2] = x1, y1, neighbor
        if beyond1 <= 0:
            kept += 1
    for k in range(kept):
        ring[0, k, 0], ring[0, k, 1], ring[0, k, 2] = ring[1, k, 0], ring[1, k, 1], ring[1, k, 2]
    return kept


@helper
def _rejoin_former_edges(
    ring: Floats,
    sites: Floats,
    neighbors: Labels,
    i: int,
    count: int,
    size: tuple[float, float],
) -> bool:
    """Fill the ring with the points where successive former neighbors' bisectors meet. Says whether
    those are a convex ring inside the rectangle, as most are after a small move."""
    if count < 3 or neighbors[i, count - 1] == FRAME:
        return False
    x, y = sites[i, 0], sites[i, 1]
    ax, ay = sites[neighbors[i, count - 1], 0] - x, sites[neighbors[i, count - 1], 1] - y
    is_sound, laps = True, 0
    for k in range(count):
        if neighbors[i, k] == FRAME:
            return False
        bx, by = sites[neighbors[i, k], 0] - x, sites[neighbors[i, k], 1] - y
        cross, a, b = ax * by - ay * bx, ax * ax + ay * ay, bx * bx + by * by
        scale = 0.5 / cross
        u, v = scale * (a * by - b * ay), scale * (b * ax - a * bx)
        ring[0, k, 0], ring[0, k, 1], ring[0, k, 2] = u, v, neighbors[i, k]
        is_sound &= (cross > 0) & (0 < u + x < size[0]) & (0 < v + y < size[1])
        laps += (ay < 0) & (by >= 0)
        ax, ay = bx, by
    u, v = ring[0, count - 1, 0], ring[0, count - 1, 1]
    for k in range(count):
        is_sound &= u * ring[0, k, 1] - v * ring[0, k, 0] > _CUT_MARGIN * (u * u + v * v)
        u, v = ring[0, k, 0], ring[0, k, 1]
    return is_sound and laps == 1


@helper
def find_twin(neighbors: Labels, count: int, cell: int, neighbor: int) -> int:
    """Which of the neighbor's `count` edges borders the cell; or -1, if rounding left it none."""
    twin = -1
    for k in range(count):
        twin = k if neighbors[neighbor, k] == cell else twin
    return twin


@helper
def _measure_reach_squared(ring: Floats, count: int) -> float:
    """(2 r)^2, for the furthest corner at r. A site beyond 2 r has its bisector beyond r."""
    furthest = 0.0
    for k in range(count):
        furthest = max(furthest, ring[0, k, 0] ** 2 + ring[0, k, 1] ** 2)
    return 4 * furthest


@kernel
def _cut_cells(
    start: int, stop: int, diagram: Diagram, buckets: _SiteBuckets, width: float, height: float
) -> None:
    """Cut each cell by its former neighbors, and then by the sites in growing squares of buckets,
    until no site outside the square is near enough to cut it."""
    sites, corners, neighbors, counts = diagram
    side, columns, rows, starts, members, fullest = buckets
    room = corners.shape[1]
    # A half-cut cell may have more corners than it ends with. It is given up at twice the room.
    most_corners = 2 * room
    ring = zeros((2, 2 * most_corners, 3))
    # The rim of a square has at most this many buckets, and the first square has nine.
    most_near = min(fullest * (2 * (columns + rows) + 9), len(sites))
    near, former_of = zeros(most_near + 1, np.int32), zeros(_HASH_SLOTS, np.int64)
    for i in range(start, stop):
        x, y = sites[i, 0], sites[i, 1]
        count = former_count = counts[i]
        if not _rejoin_former_edges(ring, sites, neighbors, i, count, (width, height)):
            for k in range(4):
                ring[0, k, 0] = (width if 0 < k < 3 else 0.0) - x
                ring[0, k, 1] = (height if k >= 2 else 0.0) - y
                ring[0, k, 2] = FRAME
            count = 4
            for k in range(former_count):
                j = neighbors[i, k]
                dx, dy = sites[j, 0] - x, sites[j, 1] - y
                if j != FRAME and _is_cut(ring, count, dx, dy):
                    count = _cut_by_bisector(ring, count, dx, dy, j)
        for k in range(former_count):
            if neighbors[i, k] != FRAME:
                former_of[neighbors[i, k] & (_HASH_SLOTS - 1)] = i * len(sites) + neighbors[i, k]

        reach_squared = _measure_reach_squared(ring, count)
        column, row = int(x / side), int(y / side)
        to_wall = min(x - column * side, (column + 1) * side - x)
        to_wall = min(to_wall, min(y - row * side, (row + 1) * side - y))
        for radius in range(1, max(columns, rows) + 1):
            found = 0
            for r in range(max(row - radius, 0), min(row + radius + 1, rows)):
                # What is new in a row of the square is one run of buckets, or else its two ends.
                is_all_new = radius == 1 or abs(r - row) == radius
                runs = 1 if is_all_new else 2
                for run in range(runs):
                    left = column - radius if run == 0 else column + radius
                    right = column + radius if is_all_new else left
                    left, right = max(left, 0), min(right, columns - 1)
                    if left > right:
                        continue
                    # Listed first, with no branch: the processor cannot guess which are near.
                    for m in range(starts[r * columns + left], starts[r * columns + right + 1]):
                        j = members[m]
                        dx, dy = sites[j, 0] - x, sites[j, 1] - y
                        near[found] = j
                        is_new = former_of[j & (_HASH_SLOTS - 1)] != i * len(sites) + j
                        found += (dx * dx + dy * dy < reach_squared) & is_new & (j != i)
            for m in range(found):
                j = near[m]
                dx, dy = sites[j, 0] - x, sites[j, 1] - y
                if dx == 0 and dy == 0:
                    # Of two sites in one place, the first owns the cell.
                    count = 0 if j < i else count
                if count > most_corners or not _is_cut(ring, count, dx, dy):
                    continue
                # A former neighbor may have lost its slot to another.
                if find_twin(neighbors, former_count, j, i) < 0:
                    count = _cut_by_bisector(ring, count, dx, dy, j)
            reach_squared = _measure_reach_squared(ring, count)
            if (to_wall + radius * side) ** 2 >= reach_squared or count > most_corners:
                break

        counts[i] = count if count <= room else _OVERFULL
        for k in range(min(count, room)):
            corners[i, k, 0] = min(max(ring[0, k, 0] + x, 0.0), width)
            corners[i, k, 1] = min(max(ring[0, k, 1] + y, 0.0), height)
            neighbors[i, k] = int(ring[0, k, 2])
