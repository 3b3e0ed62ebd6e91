"""The stretches of center line that a region's rim shows, each once."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of
from vecart.geometry.nearest import build_tree
from vecart.geometry.vectors import measure_travel, unit_vectors
from vecart.methods.tracing.centerlines.likeness import Likeness
from vecart.methods.tracing.centerlines.rims import Rim

# Radii. Chosen: a deeper part is solid. Two lines side by side reach 2.
_DEEPEST_LINE = 2.3
# Curvatures, times the radius. Tuned: a rim that is this hollow is the crotch between two lines,
# which no pen drew. The second holds even where it has a parallel side.
_CROTCH, _SHARP_CROTCH = 1.1, 1.5
# Noises. Tuned: blur rounds a crotch off to this radius, however thin its lines are.
_BLUNT_CROTCH = 20
# No unit. Chosen: the cosine between the normals of a line's two sides is under this.
_OPPOSITE = -0.7
# No unit. Chosen: the cosine of a turn of 155 degrees, which is no longer a corner.
_REVERSED = -0.9
# Radii. Chosen: a hand's pressure changes over about this length.
_SWELL_LENGTH = 2.0
# Radii. Chosen: a line may run back along itself this far, as it does in a sharp corner.
_LONGEST_RETURN = 2.0
# Radii of rim, from an end's middle. Derived: a quarter circle, and a little of the side.
_TIP_SPAN = 2.0
# Share of a sample's step. Chosen: a center that moves less is the pivot of an end or a corner.
_PIVOT_SPEED = 0.4
# Slacks. Chosen: centers that advance by less than this in all are one pivot.
_PIVOT_SIZE = 2.0


class Stretch(NamedTuple):
    points: Points
    radius: float
    # The depths of its plain samples, each of which stands for one step of the rim.
    depths: Floats
    # For a lone pivot, the direction into the region. Otherwise 0.
    inward: complex = 0j


def find_stretches(rim: Rim, radii: Floats, is_plain: Bools, likeness: Likeness) -> list[Stretch]:
    """Longer runs of the rim come first, and the opposite side only adds what they lack."""
    reaches = _follow_swell(rim, radii, is_plain, likeness)
    centers = rim.points + reaches * rim.normals
    is_drawn = _find_drawn(rim, centers, reaches, is_plain, likeness)
    runs = _list_runs(rim, is_drawn, radii, _find_tips(rim, centers, reaches, likeness))
    if not runs:
        return []
    runs.sort(key=lambda run: -np.abs(centers[run[1:]] - centers[run[:-1]]).sum())
    order = np.concatenate(runs)
    is_new = np.zeros(len(centers), bool)
    is_new[order] = ~_find_repeats(centers[order], rim, order, likeness.slack(radii[order]))

    stretches = []
    for run in runs:
        radius = float(radii[run[0]])
        for part in _split_run(run, is_new[run], centers[run], _LONGEST_RETURN * radius):
            points = _merge_pivots(
                centers[part], rim.normals[part], rim.spacing, likeness.slack(radius)
            )
            points = _unhook(_unhook(points, radius)[::-1], radius)[::-1]
            inward = complex(unit_vectors(rim.normals[part].sum())) if len(points) == 1 else 0j
            if len(points) > 1 or len(part) * rim.spacing > radius / 2 + rim.spacing:
                stretches.append(Stretch(points, radius, rim.depths[part[is_plain[part]]], inward))
    return stretches


def _follow_swell(rim: Rim, radii: Floats, is_plain: Bools, likeness: Likeness) -> Floats:
    """How far inside each sample its center lies: a running mean of the plain depths."""
    swells = np.where(is_plain, rim.depths - radii, 0)
    span = 1 + 2 * round(_SWELL_LENGTH * float(np.median(radii)) / rim.spacing)
    for first, stop in pairwise(rim.offsets.tolist()):
        swells[first:stop] = scipy.ndimage.uniform_filter1d(swells[first:stop], span, mode="wrap")
    # The tail of a hand's stroke is thinner than any pen.
    is_tail = rim.is_paired & (rim.depths < radii) & likeness.has_tails
    return np.where(is_tail & ~is_plain, rim.depths, radii + swells)


def _find_drawn(
    rim: Rim, centers: Points, reaches: Floats, is_plain: Bools, likeness: Likeness
) -> Bools:
    """The samples that a pen at their center would have drawn, without spilling."""

    def measure_hollowness(steps: Ints | int) -> Floats:
        turns = np.angle(rim.normals[rim.step(-steps)] * rim.normals[rim.step(steps)].conj())
        return turns * reaches / (2 * steps * rim.spacing)

    near = measure_hollowness(1)
    far = measure_hollowness(np.ceil(reaches / (4 * rim.spacing)).astype(np.int64))
    crotch = np.minimum(_CROTCH, reaches / (_BLUNT_CROTCH * likeness.noise))
    is_drawn = (is_plain | (far < crotch)) & (near < _SHARP_CROTCH)
    is_drawn &= rim.depths < _DEEPEST_LINE * reaches
    return is_drawn & (rim.clearances(centers) > reaches - likeness.slack(reaches))


def _find_tips(rim: Rim, centers: Points, reaches: Floats, likeness: Likeness) -> Bools:
    """The middle of each round end: the rim leaves it along the centers by which it came."""
    steps = np.ceil((_TIP_SPAN * reaches + 2 * likeness.noise) / rim.spacing).astype(np.int64)
    before, after = rim.step(-steps), rim.step(steps)
    apart = np.abs(centers[after] - centers[before])
    is_tip = (rim.normals[before] * rim.normals[after].conj()).real < _OPPOSITE
    is_tip &= apart < likeness.slack(reaches) + 2 * rim.spacing
    apart = np.where(is_tip, apart, np.inf)
    return (apart < apart[rim.step(-1)]) & (apart <= apart[rim.step(1)])


def _list_runs(rim: Rim, is_drawn: Bools, radii: Floats, is_tip: Bools) -> list[Ints]:
    """The indices of each run of drawn samples with one pen, along one side of a line."""
    pens = np.where(is_drawn, radii, 0)
    is_start = is_tip | (pens != pens[rim.step(-1)])
    runs = []
    for first, stop in pairwise(rim.offsets.tolist()):
        ring = np.roll(np.arange(first, stop), -int(is_start[first:stop].argmax()))
        runs += np.split(ring, 1 + np.flatnonzero(is_start[ring[1:]]))
    return [run for run in runs if is_drawn[run[0]] and len(run) > 1]


def _find_repeats(centers: Points, rim: Rim, order: Ints, slacks: Floats) -> Bools:
    """The centers that an earlier sample gave already, from the opposite side."""
    normals, slacks = rim.normals[order], 2 * slacks
    tree = build_tree(centers)
    earlier, later = tree.query_pairs(slacks.max() + rim.spacing, output_type="ndarray").T
    apart = (centers[later] - centers[earlier]) * normals[earlier].conj()
    is_same = (np.abs(apart.real) < slacks[later]) & (np.abs(apart.imag) < rim.spacing)
    is_same &= (normals[earlier] * normals[later].conj()).real < _OPPOSITE
    return np.bincount(later[is_same], minlength=len(centers)) > 0


def _split_run(run: Ints, is_new: Bools, centers: Points, longest: float) -> list[Ints]:
    """The new parts of a run. A short repeat between two of them does not part them."""
    if is_new.all() or not is_new.any():
        return [run] * int(is_new[0])
    starts, stops = np.flatnonzero(np.diff(is_new, prepend=False, append=False)).reshape(-1, 2).T
    traveled = measure_travel(centers)
    is_cut = traveled[starts[1:]] - traveled[stops[:-1] - 1] > longest
    starts = np.append(starts[:1], starts[1:][is_cut])
    stops = np.append(stops[:-1][is_cut], stops[-1:])
    return [run[start:stop] for start, stop in zip(starts, stops, strict=True)]


def _merge_pivots(centers: Points, normals: Points, spacing: float, slack: float) -> Points:
    """While the rim goes around an end or a corner, its centers mill about one point. They become
    that point. A tight bend is slow too, but it gets somewhere, and keeps a point each few slacks.
    """
    advances = (np.diff(centers) * 1j * normals[1:].conj()).real
    is_slow = advances < _PIVOT_SPEED * spacing
    if not is_slow.any():
        return centers
    is_slow[1:-1] |= is_slow[:-2] & is_slow[2:]
    groups = np.append(0, np.cumsum(~is_slow))
    first, stop = (np.searchsorted(groups, groups, side) for side in ("left", "right"))
    traveled = np.append(0, np.cumsum(advances))
    counts = 1 + np.maximum(traveled[stop - 1] - traveled[first], 0) // (_PIVOT_SIZE * slack)
    laps = first + (np.arange(len(centers)) - first) * np.minimum(counts / (stop - first), 1)
    sizes = np.unique(laps.astype(np.int64), return_counts=True)[1]
    sums: Points = np.add.reduceat(centers, offsets_of(sizes)[:-1])
    return np.asarray(sums / sizes)


def _unhook(points: Points, radius: float) -> Points:
    """A run that starts just short of an end's tip goes out to it, and then back the same way."""
    steps = unit_vectors(np.diff(points))
    is_back = (steps[1:] * steps[:-1].conj()).real < _REVERSED
    if not is_back.any():
        return points
    tips = 1 + np.flatnonzero(is_back & (measure_travel(points)[1:-1] < radius))
    return points[tips.max(initial=0) :]
