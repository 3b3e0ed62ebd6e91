"""At each border, the odds that one side lies on top of the other.

The log odds are a weighted sum of cues, each of which changes its sign when the sides swap.
"""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Ints, owners_of
from vecart.methods.objects.scene import Scene

# Radians. Chosen: an outline that turns by less at a junction passes through it.
_SMOOTH_TURN = 0.2
# Fitted by logistic regression, to the true order of the shapes in open icon sets. In the order
# of `measure_cues`.
_WEIGHTS = np.array([2.7, 0.8, 2.07, -0.02, -1.02, -1.01, -0.91, -1.28, -0.02])


class Votes(NamedTuple):
    """A row for each two regions that meet, the surest first. Lengths are in pixels."""

    lower: Ints
    upper: Ints
    log_odds: Floats
    lengths: Floats


def vote_on_depths(scene: Scene, background: int) -> Votes:
    pairs, cues, lengths = measure_cues(scene, background)
    odds = cues @ _WEIGHTS
    order = np.argsort(-np.abs(odds), kind="stable")
    upper, lower = np.where(odds > 0, pairs.T, pairs.T[::-1])
    return Votes(lower[order], upper[order], np.abs(odds)[order], lengths[order])


def measure_cues(scene: Scene, background: int) -> tuple[Ints, Floats, Floats]:
    """Pairs of regions, the cues that the first is on top, and the lengths of their borders."""
    regions, count = scene.plan.regions, len(scene.areas)
    sides = np.flatnonzero((regions >= 0) & (regions < scene.beyond))
    keys, pair_of = np.unique(regions[sides] * count + scene.beyond[sides], return_inverse=True)
    pairs = np.column_stack(np.divmod(keys, count))

    def total(values: Floats) -> Floats:
        return np.bincount(pair_of, values[sides] - values[sides ^ 1], len(pairs)).astype(float)

    def compare(values: Floats) -> Floats:
        return values[pairs[:, 0]] - values[pairs[:, 1]]

    lengths = np.bincount(pair_of, scene.lengths[sides], len(pairs)).astype(np.float64)
    passing, passing_on_ground = _measure_junctions(scene, background)
    areas, perimeters = scene.areas + 1e-3, shapely.length(scene.polygons) + 1e-3
    hulls = shapely.area(shapely.convex_hull(scene.polygons)) + 1e-3
    is_ground = 1.0 * (scene.labels == background)
    cues = [
        np.tanh(total(passing) / 2),  # its outline passes through the junctions
        np.tanh(total(passing_on_ground) / 2),  # and does so although it surrounds the others
        np.tanh(total(_measure_turns(scene)) / (2 * np.pi)),  # it is convex there
        compare(np.log(hulls)),  # it spans more
        np.tanh(compare(np.log(areas / perimeters))),  # it is wider
        total(_find_views(scene)).clip(-1, 1),  # its color shows beyond the other too
        compare(is_ground),  # it has the background's color
        compare(scene.colors.mean(1)),  # it is lighter
        compare(np.log(np.bincount(scene.labels[:-1], areas)[scene.labels[:-1]])),  # and commoner
    ]
    return pairs, np.column_stack(cues), lengths


def _measure_junctions(scene: Scene, background: int) -> tuple[Floats, Floats]:
    """For each side, sums over its two ends: how smoothly its region's outline passes, where that
    is an outer ring and where it is a hole."""
    sides = np.flatnonzero(scene.following >= 0)
    sides = sides[scene.following[sides] != sides]
    after = scene.following[sides]
    kinks = np.angle(scene.headings[after] * -scene.headings[sides ^ 1].conj())
    passing = np.exp(-((kinks / _SMOOTH_TURN) ** 2))
    is_outer = np.isin(sides, [side for rings in scene.plan.rings for side in rings[0]])
    is_outer &= scene.labels[scene.plan.regions[sides]] != background
    ends, count = np.append(sides, after), len(scene.following)
    first, second = (
        np.bincount(ends, np.tile(values, 2), count).astype(np.float64)
        for values in (passing * is_outer, passing * ~is_outer)
    )
    return first, second


def _measure_turns(scene: Scene) -> Floats:
    """The radians through which each side turns toward its region."""
    has_normal = scene.samples.normals != 0
    normals, border = (
        scene.samples.normals[has_normal],
        owners_of(scene.samples.offsets)[has_normal],
    )
    turns = np.angle(normals[1:] * normals[:-1].conj()) * (border[1:] == border[:-1])
    totals = np.bincount(border[1:], turns, len(scene.following) // 2)
    return np.outer(totals, [1, -1]).ravel().astype(np.float64)


def _find_views(scene: Scene) -> Floats:
    """The sides whose label another region has, on the outer ring of the region across them."""
    outer = np.array([side for rings in scene.plan.rings for side in rings[0]])
    owner, other = np.unique(np.stack([scene.plan.regions[outer], scene.beyond[outer]]), axis=1)
    keys = np.sort(owner * 256 + scene.labels[other] % 256)
    asked = scene.beyond * 256 + scene.labels[scene.plan.regions] % 256
    counts = np.searchsorted(keys, asked, "right") - np.searchsorted(keys, asked)
    return 1.0 * (counts > np.isin(np.arange(len(asked)) ^ 1, outer))
