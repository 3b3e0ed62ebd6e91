"""A planar map: each border stored once, and each region a list of rings of borders."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of, owners_of, take_runs
from vecart.geometry.paths import NODE, Paths

# A side of a border is 2 border + 0 for its inner region, which it runs along forward,
# and 2 border + 1 for its outer region, which it runs along backward. So side ^ 1 is opposite.
Ring = list[int]

# Pixels. Chosen: a node this close to the line between its neighbors cannot be seen.
_STRAIGHT_WITHIN = 1e-3


@dataclass(frozen=True, eq=False)
class PlanarMap:
    """`regions[side]` is the region on each side, or -1 outside the picture. `rings[region]` lists
    its outer ring and then its holes. `region_at` is good to a pixel."""

    borders: Paths
    regions: Ints
    rings: list[list[Ring]]
    region_at: Callable[[Points], Ints]

    def following(self) -> Ints:
        """For each side, the next along its ring, or -1 outside the picture."""
        sides, offsets, _ = flatten_rings(self.rings)
        after = np.arange(len(sides)) + 1
        after[offsets[1:] - 1] = offsets[:-1]
        following = np.full(len(self.regions), -1)
        following[sides] = sides[after]
        return following

    def first_points(self) -> Ints:
        """For each side, where its first point is among those of the borders."""
        return np.column_stack([self.borders.rings[:-1], self.borders.rings[1:] - 1]).ravel()

    def outlines(self, regions: Sequence[int]) -> Paths:
        """One shape a region, exactly as it shows."""
        sides, rings, shapes = flatten_rings([self.rings[region] for region in regions])
        index, offsets = follow_sides(self.borders.rings, sides)
        # A later side starts on the point at which the one before it ends.
        is_new = np.ones(len(index), bool)
        is_new[np.delete(offsets, rings)] = False
        index, rings = index[is_new], offsets_of(is_new)[offsets[rings]]
        paths = Paths(self.borders.points[index], self.borders.codes[index], rings, shapes)
        # Rounding would take a node off a slanted line, on which the neighbors still have it.
        return drop_straight_nodes(paths, slanted=False)


def flatten_rings(shapes: Sequence[Sequence[Ring]]) -> tuple[Ints, Ints, Ints]:
    """All sides, the offsets of the rings among them, and those of the shapes among the rings."""
    rings = list(chain.from_iterable(shapes))
    return (
        np.fromiter(chain.from_iterable(rings), np.int64),
        offsets_of(np.fromiter(map(len, rings), np.int64)),
        offsets_of(np.fromiter(map(len, shapes), np.int64)),
    )


def follow_sides(offsets: Ints, sides: Ints) -> tuple[Ints, Ints]:
    """Given each border's offset in an array, the indices along the sides, and their offsets."""
    index, taken = take_runs(offsets, sides // 2)
    side = sides[owners_of(taken)]
    mirrored = offsets[side // 2] + offsets[side // 2 + 1] - 1 - index
    return np.where(side % 2, mirrored, index), taken


def link_rings(corners: Floats, offsets: Ints, regions: Ints) -> list[list[Ring]]:
    """The rings of each region, from its borders as chains of (x, y) pixel corners.

    The shoelace formula tells an outer ring, whose area is positive, from a hole.
    """
    points = corners @ np.array([1, 1j])
    first, last = offsets[:-1], offsets[1:] - 1
    # The corner from which each side leaves, and its first step.
    starts = np.column_stack([points[first], points[last]]).ravel().tolist()
    steps = (np.column_stack([points[first + 1], points[last - 1]]).ravel() - starts).tolist()
    leaving = {key: side for side, key in enumerate(zip(starts, steps, strict=True))}
    swept = np.append(0, np.cumsum((points[:-1].conj() * points[1:]).imag))
    doubled_areas = np.outer(swept[last] - swept[first], [1, -1]).ravel()

    def find_next_side(side: int) -> int:
        node, heading = starts[side ^ 1], -steps[side ^ 1]
        # The sharpest turn toward the region keeps to that region.
        for turn in (1j, 1):
            if (node, heading * turn) in leaving:
                return leaving[node, heading * turn]
        return leaving[node, heading * -1j]

    rings: list[list[Ring]] = [[] for _ in range(regions.max() + 1)]
    for ring in walk_rings(regions >= 0, starts, find_next_side):
        own = rings[regions[ring[0]]]
        own.insert(0 if doubled_areas[ring].sum() > 0 else len(own), ring)
    return rings


def walk_rings(
    is_wanted: Bools, starts: list[complex], find_next_side: Callable[[int], int]
) -> Iterator[Ring]:
    """The face walk of a half-edge structure, over the wanted sides, which leave from `starts`.

    Where a region touches itself at a corner, the walk comes to that node twice. What lies between
    is then a ring of its own, so that no ring touches itself.
    """
    is_done = (~is_wanted).tolist()
    for side in range(len(is_done)):
        walk: Ring = []
        left_at: dict[complex, int] = {}
        while not is_done[side]:
            is_done[side], left_at[starts[side]] = True, len(walk)
            walk.append(side)
            if (since := left_at.get(starts[side ^ 1])) is not None:
                yield walk[since:]
                walk = walk[:since]
            side = find_next_side(side)


def drop_straight_nodes(paths: Paths, slanted: bool) -> Paths:
    """A junction on a straight side is no corner of the region. Unless `slanted` is set, the side
    must be level or plumb.

    A node's distance from the line between its neighbors is |back x ahead| / |back + ahead|.
    """
    points, is_node = paths.points @ np.array([1, 1j]), paths.codes == NODE
    back, ahead = points - np.roll(points, 1), np.roll(points, -1) - points
    turn = ahead * back.conj()
    straight = (np.abs(turn.imag) <= _STRAIGHT_WITHIN * np.abs(back + ahead)) & (turn.real > 0)
    if not slanted:
        straight &= ((back.real == 0) & (ahead.real == 0)) | ((back.imag == 0) & (ahead.imag == 0))
    straight &= is_node & np.roll(is_node, 1) & np.roll(is_node, -1)
    straight[paths.rings[:-1]] = straight[paths.rings[1:] - 1] = False
    # Two nodes at one corner are each near the line from the other, so a run is checked as a whole.
    kept, dropped = np.flatnonzero(~straight), np.flatnonzero(straight)
    run = np.searchsorted(kept, dropped)
    start, chord = points[kept[run - 1]], points[kept[run]] - points[kept[run - 1]]
    is_off = np.abs(((points[dropped] - start) * chord.conj()).imag) > _STRAIGHT_WITHIN * abs(chord)
    straight[dropped[np.isin(run, run[is_off])]] = False
    rings = offsets_of(~straight)[paths.rings]
    return Paths(paths.points[~straight], paths.codes[~straight], rings, paths.shapes)
