"""The borders of a planar map as dense polylines, and their relaxation onto a picture."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of, owners_of
from vecart.geometry.vectors import unit_vectors

# Given polylines (points and offsets) and the border that each is part of, how many pixels each
# point should move outward.
MeasureMoves = Callable[[Points, Ints, Ints], Floats]

# Steps. Chosen: a thinned loop stays at least a hexagon, so that a dot keeps its area.
_FEWEST_LOOP_STEPS = 6
# Steps. Chosen: a thinned open chain keeps a point at which to bend.
_FEWEST_OPEN_STEPS = 2
# Radians. Chosen: a junction has no angle of its own, and should count as a clear corner.
_JUNCTION_TURN = 1
# Pixels. Chosen: keeps a free point off the frame, where it would be held from then on.
_FRAME_MARGIN = 1e-6
# Pixels of second difference. Chosen: a bend of this size is smoothed half as hard as a ripple.
# More rounds corners off, and less keeps stair steps.
_CORNER_BEND = 0.35
# No unit. Chosen: a smoothing step is 1 / this. The fourth difference has eigenvalues up to 16, so
# anything over 8 is stable.
_SMOOTHING_DIVISOR = 12
# No unit. Chosen: holds a junction still when its borders are nearly parallel. More slows them all.
_JUNCTION_DAMPING = 0.15


@dataclass(frozen=True, eq=False)
class Chains:
    """A polyline a border, in pixels. `nodes[i]` numbers the two ends of border i. A `loop` has a
    node of its own, at no junction, and repeats its first point. `size` is width + i height.
    The nodes in `held` are known exactly, and never move."""

    points: Points
    offsets: Ints
    nodes: Ints
    loop: Bools
    size: complex
    held: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @cached_property
    def ends(self) -> Ints:
        """The indices of each chain's first and last point, (chains, 2)."""
        return np.column_stack([self.offsets[:-1], self.offsets[1:] - 1])

    @cached_property
    def turning(self) -> Floats:
        """At each point, the radians between the chords to the second points before and after."""
        points, (before, after) = self.points, self.neighbors()
        turn = np.angle((points[after[after]] - points) * (points - points[before[before]]).conj())
        turn[self.ends[~self.loop]] = _JUNCTION_TURN
        return np.abs(turn)

    def neighbors(self) -> tuple[Ints, Ints]:
        """The point before and after each. An open chain's end is its own neighbor."""
        index = np.arange(len(self.points))
        before, after = index - 1, index + 1
        first, last = self.ends.T
        before[first] = np.where(self.loop, last - 1, first)
        after[last] = np.where(self.loop, first + 1, last)
        return before, after

    def thinned(self, stride: int) -> Self:
        """Resampled at about every `stride`th point, with the ends kept exactly."""
        steps = np.diff(self.offsets) - 1
        fewest = np.where(self.loop, _FEWEST_LOOP_STEPS, _FEWEST_OPEN_STEPS)
        kept = np.minimum(steps, np.maximum(steps // stride, fewest))
        offsets = offsets_of(kept + 1)
        chain = owners_of(offsets)
        place = (np.arange(offsets[-1]) - offsets[chain]) * steps[chain] / kept[chain]
        step = np.minimum(place.astype(np.int64), steps[chain] - 1)
        index, fraction = self.offsets[chain] + step, place - step
        start, end = self.points[index], self.points[index + 1]
        points = np.where(fraction == 1, end, start + fraction * (end - start))
        return replace(self, points=points, offsets=offsets)


def keep_within_frame(moved: Points, points: Points, size: complex) -> Points:
    """`moved`, but `points` on the picture's frame only slide along it, and none leaves it."""

    def confine(new: Floats, old: Floats, side: float) -> Floats:
        on_frame = (old == 0) | (old == side)
        return np.where(on_frame, old, np.clip(new, _FRAME_MARGIN, side - _FRAME_MARGIN))

    x = confine(moved.real, points.real, size.real)
    y = confine(moved.imag, points.imag, size.imag)
    return x + 1j * y


def relax_chains(
    chains: Chains, measure_moves: MeasureMoves | None, rounds: int, smoothing: int
) -> Chains:
    """Each round moves the points as `measure_moves` says, then takes `smoothing` steps against
    ripples.

    Smoothing is gradient descent on sum_i |b_i|^2 / 2, where the bend b_i is the second difference
    of the points. Unlike averaging with neighbors, it hardly shrinks a circle. After the first
    third of the rounds, each bend is weighted by 1 / (1 + |b_i / corner bend|^2). That is descent
    on the Cauchy loss, which spares corners.
    """
    points, (before, after) = chains.points, chains.neighbors()
    index = np.arange(len(points))
    can_bend = (before != index) & (after != index)
    borders = np.arange(len(chains.loop))
    loop_first, loop_last = chains.ends[chains.loop].T
    held = chains.ends[np.isin(chains.nodes, chains.held)]
    for round_ in range(rounds):
        moved = points
        if measure_moves:
            normals = -1j * unit_vectors(points[after] - points[before])
            moved = points + normals * measure_moves(points, chains.offsets, borders)
            moved[loop_first] = moved[loop_last] = (moved[loop_first] + moved[loop_last]) / 2
        for _ in range(smoothing):
            bends = (moved[before] + moved[after] - 2 * moved) * can_bend
            if round_ > rounds // 3:
                bends /= 1 + np.abs(bends / _CORNER_BEND) ** 2
            gradient = bends[before] * can_bend[before] + bends[after] * can_bend[after] - 2 * bends
            gradient[held] = 0
            moved = moved - gradient / _SMOOTHING_DIVISOR
        _rejoin_junctions(chains, moved, points)
        moved[held] = points[held]
        points = keep_within_frame(moved, points, chains.size)
    return replace(chains, points=points)


def _rejoin_junctions(chains: Chains, moved: Points, points: Points) -> None:
    """In `moved`, put the ends that met at each junction of `points` together again.

    End k has moved p_k pixels along its normal n_k. The junction shifts by the z that minimizes
    sum_k (n_k . z - p_k)^2 + damping |z|^2. Since n (n . z) = (z + n^2 conj z) / 2, the normal
    equations are a z + b conj z = c.
    """
    ends = chains.ends[~chains.loop]
    next_to_ends = ends + np.array([1, -1])
    normals = 1j * unit_vectors(moved[next_to_ends] - moved[ends]).ravel()
    ends, junction = ends.ravel(), chains.nodes[~chains.loop].ravel()
    pushes = ((moved[ends] - points[ends]) * normals.conj()).real

    def sum_at_junction(values: Points) -> Points:
        sums = np.bincount(junction, values.real) + 1j * np.bincount(junction, values.imag)
        return sums[junction]

    a = np.bincount(junction)[junction] / 2 + _JUNCTION_DAMPING
    b = sum_at_junction(normals**2) / 2
    c = sum_at_junction(pushes * normals)
    moved[ends] = points[ends] + (a * c - b * c.conj()) / (a**2 - np.abs(b) ** 2)
