"""Decide which regions are one object, and what lies over what."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Ints
from vecart.methods.objects.depth_cues import Votes, vote_on_depths
from vecart.methods.objects.depth_order import DepthOrder
from vecart.methods.objects.primitive_search import WORST_MISS, Match, find_primitives
from vecart.methods.objects.scene import Scene, polygon_of
from vecart.methods.outlines.artwork import find_frame_regions

# Chosen, to bound the time: only this many of the largest regions are redrawn.
MOST_REDRAWN = 250
# Share of its letter's area. Chosen: a bold A has about this, and an eye on a face has less.
_LEAST_COUNTER = 0.05
# Share of its outline. Chosen: a shape that meets one color along this much lies on that alone.
_LIES_ON_ONE = 0.8


class Evidence(NamedTuple):
    """`ground` has the regions of the sheet under everything, if there is one."""

    scene: Scene
    ground: list[int]
    redrawn: Ints
    matches: list[Match]
    votes: Votes


def gather_evidence(scene: Scene, background: int) -> Evidence:
    is_ground = np.append(find_frame_regions(scene.plan), False) & (scene.labels == background)
    votes = vote_on_depths(scene, background)
    # A region of the ground's color is a gap or an object, along all of its borders alike.
    pulls, count = votes.log_odds * votes.lengths, len(is_ground)
    is_low = np.bincount(votes.lower, pulls, count) > np.bincount(votes.upper, pulls, count)
    is_low &= _find_islands(scene) < 0
    is_ground = (is_ground | (is_low & (scene.labels == background))) & scene.hides[:-1].all()
    by_area = np.argsort(-scene.areas, kind="stable")
    redrawn = by_area[(scene.is_drawn & ~is_ground)[by_area]][:MOST_REDRAWN]
    matches = find_primitives(scene, scene.hides & ~is_ground, redrawn)
    return Evidence(scene, np.flatnonzero(is_ground).tolist(), redrawn, matches, votes)


def decide_depths(evidence: Evidence, levels: Ints | None = None) -> tuple[DepthOrder, list[Match]]:
    """The surest evidence goes first. Also gives the primitives that the order allows."""
    scene, ground, _, matches, votes = evidence
    order = DepthOrder(scene.hides, levels)
    if ground:
        order.place(ground, np.flatnonzero(scene.hides & (scene.labels != scene.labels[ground[0]])))
    hosts = _find_islands(scene)
    for beneath, hole in _find_counters(scene, hosts):
        order.place([beneath, hole], [hosts[hole]])
    accepted, taken = [], set[int]()
    for match in matches:
        if taken.isdisjoint(match.regions):
            covers = find_covers(scene, match)
            if order.place(match.regions, covers):
                accepted.append(match)
                taken.update(match.regions)
    if levels is None:
        for island in np.flatnonzero(hosts >= 0).tolist():
            order.place([hosts[island]], [island])
        for match in accepted:
            for beside in set(scene.beyond[match.edges].tolist()) - {-1}:
                order.place([beside], match.regions)
        for lower, upper in zip(votes.lower.tolist(), votes.upper.tolist(), strict=True):
            if not (order.is_under[lower, upper] or order.is_under[upper, lower]):
                order.place([lower], [upper])
    return order, accepted


def _find_islands(scene: Scene) -> Ints:
    """For each region, the only one that its outer ring meets, or else -1."""
    outers = (rings[0] for rings in scene.plan.rings)
    return np.array([scene.beyond[ring[0]] if len(ring) == 1 else -1 for ring in outers] + [-1])


def _find_counters(scene: Scene, hosts: Ints) -> Iterator[tuple[int, int]]:
    """An island is a hole if it has the color that its host lies on, as in a letter; unless it is a
    small spot, or holds others, in a picture of more colors. Gives what is beneath, and it."""
    is_plain = len(set(scene.labels[:-1])) == 2
    for host in np.unique(hosts[hosts >= 0]).tolist():
        outer = np.array(scene.plan.rings[host][0])
        lengths = scene.lengths[outer]
        beneath = int(scene.beyond[outer[lengths.argmax()]])
        is_alike = (scene.labels == scene.labels[beneath]) & scene.hides
        own = np.flatnonzero((hosts == host) & is_alike).tolist()
        own = [x for x in own if is_plain or len(scene.plan.rings[x]) == 1]
        is_on_it = lengths[is_alike[scene.beyond[outer]]].sum() > _LIES_ON_ONE * lengths.sum()
        if is_plain or (is_on_it and scene.areas[own].sum() > _LEAST_COUNTER * scene.areas[host]):
            yield from ((beneath, hole) for hole in own if hole != beneath)


def find_covers(scene: Scene, match: Match) -> Ints:
    met = scene.find_overlapped(find_hidden_area(scene, match), WORST_MISS * scene.precision)
    return met[(scene.labels[met] != scene.labels[match.regions[0]]) | ~scene.hides[met]]


def find_hidden_area(scene: Scene, match: Match) -> shapely.Geometry:
    """The shape, but for what lies in the holes of its regions."""
    area = polygon_of(scene.flatten(match.shape.paths()))
    holes = [hole for region in match.regions for hole in scene.plan.rings[region][1:]]
    for hole in holes:
        area = area.difference(shapely.make_valid(polygon_of(scene.follow(hole)[0])))
    return area
