"""The stretches of center line that a region's outline shows, each once."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of
from vecart.geometry.nearest import build_tree
from vecart.geometry.vectors import measure_travel, unit_vectors
from vecart.methods.tracing.centerlines.line_model import LineModel
from vecart.methods.tracing.centerlines.outline_samples import Outline

# Radii. Chosen: where a larger disc than this fits, the ink is a solid area. Two lines side by side
# hold a disc of 2.
_DEEPEST_LINE = 2.3
# Curvature, times the pen's radius. Tuned: an outline that is more concave than this is the notch
# where two lines meet, and not the side of either. The second limit holds even for a parallel side.
_NOTCH, _SHARP_NOTCH = 1.1, 1.5
# Multiples of the noise. Tuned: blur rounds a notch to this radius, however thin its lines are.
_BLUNT_NOTCH = 20
# No unit. Chosen: the cosine between the normals of a line's two sides is under this.
_OPPOSITE = -0.7
# No unit. Chosen: the cosine of a turn of 155 degrees, which is no longer a corner.
_REVERSED = -0.9
# Radii. Chosen: a hand's pressure changes over about this length.
_SWELL_LENGTH = 2.0
# Radii. Chosen: a line may run back along itself this far, as it does in a sharp corner.
_LONGEST_RETURN = 2.0
# Radii of outline, from an end's middle. Derived: a quarter circle, and a little of the side.
_TIP_SPAN = 2.0
# Share of a sample's step. Chosen: a center that advances by less has stalled, as it does while the
# outline goes around an end or a corner.
_STALLED_SPEED = 0.4
# Margins. Chosen: stalled centers that advance by less than this in all become one point.
_STALL_LENGTH = 2.0


class Stretch(NamedTuple):
    points: Points
    radius: float
    # The depths of its isolated samples, each of which stands for one step of the outline.
    depths: Floats
    # For a stretch of one point, the direction into the region. Otherwise 0.
    inward: complex = 0j


def find_stretches(
    outline: Outline, radii: Floats, is_isolated: Bools, model: LineModel
) -> list[Stretch]:
    """Longer runs of the outline come first, and the opposite side only adds what they lack."""
    reaches = _follow_swell(outline, radii, is_isolated, model)
    centers = outline.points + reaches * outline.normals
    is_drawn = _find_drawn(outline, centers, reaches, is_isolated, model)
    runs = _list_runs(outline, is_drawn, radii, _find_tips(outline, centers, reaches, model))
    if not runs:
        return []
    runs.sort(key=lambda run: -np.abs(centers[run[1:]] - centers[run[:-1]]).sum())
    order = np.concatenate(runs)
    is_new = np.zeros(len(centers), bool)
    is_new[order] = ~_find_repeats(centers[order], outline, order, model.margin(radii[order]))

    stretches = []
    for run in runs:
        radius = float(radii[run[0]])
        for part in _split_run(run, is_new[run], centers[run], _LONGEST_RETURN * radius):
            points = _merge_stalled_centers(
                centers[part], outline.normals[part], outline.spacing, model.margin(radius)
            )
            points = _unhook(_unhook(points, radius)[::-1], radius)[::-1]
            inward = complex(unit_vectors(outline.normals[part].sum())) if len(points) == 1 else 0j
            if len(points) > 1 or len(part) * outline.spacing > radius / 2 + outline.spacing:
                stretches.append(
                    Stretch(points, radius, outline.depths[part[is_isolated[part]]], inward)
                )
    return stretches


def _follow_swell(outline: Outline, radii: Floats, is_isolated: Bools, model: LineModel) -> Floats:
    """How far inside each sample its center lies: a running mean of the isolated depths."""
    swells = np.where(is_isolated, outline.depths - radii, 0)
    span = 1 + 2 * round(_SWELL_LENGTH * float(np.median(radii)) / outline.spacing)
    for first, stop in pairwise(outline.offsets.tolist()):
        swells[first:stop] = scipy.ndimage.uniform_filter1d(swells[first:stop], span, mode="wrap")
    # The tail of a hand's stroke is thinner than any pen.
    is_tail = outline.is_paired & (outline.depths < radii) & model.has_tails
    return np.where(is_tail & ~is_isolated, outline.depths, radii + swells)


def _find_drawn(
    outline: Outline, centers: Points, reaches: Floats, is_isolated: Bools, model: LineModel
) -> Bools:
    """The samples that a pen at their center would have drawn, without spilling."""

    def measure_concavity(steps: Ints | int) -> Floats:
        turns = np.angle(
            outline.normals[outline.step(-steps)] * outline.normals[outline.step(steps)].conj()
        )
        return turns * reaches / (2 * steps * outline.spacing)

    near = measure_concavity(1)
    far = measure_concavity(np.ceil(reaches / (4 * outline.spacing)).astype(np.int64))
    notch = np.minimum(_NOTCH, reaches / (_BLUNT_NOTCH * model.noise))
    is_drawn = (is_isolated | (far < notch)) & (near < _SHARP_NOTCH)
    is_drawn &= outline.depths < _DEEPEST_LINE * reaches
    return is_drawn & (outline.clearances(centers) > reaches - model.margin(reaches))


def _find_tips(outline: Outline, centers: Points, reaches: Floats, model: LineModel) -> Bools:
    """The middle of each round end: the outline leaves it along the centers by which it came."""
    steps = np.ceil((_TIP_SPAN * reaches + 2 * model.noise) / outline.spacing).astype(np.int64)
    before, after = outline.step(-steps), outline.step(steps)
    apart = np.abs(centers[after] - centers[before])
    is_tip = (outline.normals[before] * outline.normals[after].conj()).real < _OPPOSITE
    is_tip &= apart < model.margin(reaches) + 2 * outline.spacing
    apart = np.where(is_tip, apart, np.inf)
    return (apart < apart[outline.step(-1)]) & (apart <= apart[outline.step(1)])


def _list_runs(outline: Outline, is_drawn: Bools, radii: Floats, is_tip: Bools) -> list[Ints]:
    """The indices of each run of drawn samples with one pen, along one side of a line."""
    pens = np.where(is_drawn, radii, 0)
    is_start = is_tip | (pens != pens[outline.step(-1)])
    runs = []
    for first, stop in pairwise(outline.offsets.tolist()):
        ring = np.roll(np.arange(first, stop), -int(is_start[first:stop].argmax()))
        runs += np.split(ring, 1 + np.flatnonzero(is_start[ring[1:]]))
    return [run for run in runs if is_drawn[run[0]] and len(run) > 1]


def _find_repeats(centers: Points, outline: Outline, order: Ints, margins: Floats) -> Bools:
    """The centers that an earlier sample gave already, from the opposite side."""
    normals, margins = outline.normals[order], 2 * margins
    tree = build_tree(centers)
    earlier, later = tree.query_pairs(margins.max() + outline.spacing, output_type="ndarray").T
    apart = (centers[later] - centers[earlier]) * normals[earlier].conj()
    is_same = (np.abs(apart.real) < margins[later]) & (np.abs(apart.imag) < outline.spacing)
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


def _merge_stalled_centers(
    centers: Points, normals: Points, spacing: float, margin: float
) -> Points:
    """While the outline goes around an end or a corner, its centers stay near one point. They
    become that point. A tight bend is slow too, but it gets somewhere, and keeps a point each few
    margins.
    """
    advances = (np.diff(centers) * 1j * normals[1:].conj()).real
    is_slow = advances < _STALLED_SPEED * spacing
    if not is_slow.any():
        return centers
    is_slow[1:-1] |= is_slow[:-2] & is_slow[2:]
    groups = np.append(0, np.cumsum(~is_slow))
    first, stop = (np.searchsorted(groups, groups, side) for side in ("left", "right"))
    traveled = np.append(0, np.cumsum(advances))
    counts = 1 + np.maximum(traveled[stop - 1] - traveled[first], 0) // (_STALL_LENGTH * margin)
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
