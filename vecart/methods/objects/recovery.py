"""Decide what lies over what, and redraw each object whole."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Ints, Points
from vecart.geometry.primitives import Primitive
from vecart.methods.objects.completion import Completer
from vecart.methods.objects.depth_cues import Votes, vote_on_depths
from vecart.methods.objects.depth_order import DepthOrder
from vecart.methods.objects.primitive_fitting import measure_distances
from vecart.methods.objects.primitive_search import WORST_MISS, Match, find_primitives, match_ring
from vecart.methods.objects.regularity import regularize
from vecart.methods.objects.scene import Scene, polygon_of
from vecart.methods.objects.sketch import Shapes, Sketch
from vecart.methods.outlines.artwork import find_frame_regions

# Chosen, to bound the time: only this many of the largest regions are redrawn.
_MOST_REDRAWN = 250
# How far a box's hidden side goes on, if there is room: the first as a share of its least size, and
# else the others in pixels. Chosen: enough to move a cover a little, or at least to hide a seam.
_TUCK_SHARE, _TUCK_DEPTHS = 0.4, (2.0, 0.8)
# Share of the picture's diagonal. Tuned on icon sets: how far any other unknown edge runs under.
_TUCK_SHARE_OF_PAGE = 0.0035
# Share of its letter's area. Chosen: a bold A has about this, and an eye on a face has less.
_LEAST_COUNTER = 0.05
# Share of its outline. Chosen: a shape that meets one color along this much lies on that alone.
_LIES_ON_ONE = 0.8
# Pixels. Chosen: a shorter stretch of seam cannot be told from a junction.
_LONGEST_SEAM = 3.0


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
    redrawn = by_area[(scene.is_drawn & ~is_ground)[by_area]][:_MOST_REDRAWN]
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
        beneath, lengths = (
            int(scene.beyond[outer[scene.lengths[outer].argmax()]]),
            scene.lengths[outer],
        )
        is_alike = (scene.labels == scene.labels[beneath]) & scene.hides
        own = np.flatnonzero((hosts == host) & is_alike).tolist()
        own = [x for x in own if is_plain or len(scene.plan.rings[x]) == 1]
        is_on_it = lengths[is_alike[scene.beyond[outer]]].sum() > _LIES_ON_ONE * lengths.sum()
        if is_plain or (is_on_it and scene.areas[own].sum() > _LEAST_COUNTER * scene.areas[host]):
            yield from ((beneath, hole) for hole in own if hole != beneath)


def find_covers(scene: Scene, match: Match) -> Ints:
    met = scene.find_overlapped(_find_hidden_area(scene, match), WORST_MISS * scene.precision)
    return met[(scene.labels[met] != scene.labels[match.regions[0]]) | ~scene.hides[met]]


def redraw_objects(
    evidence: Evidence, order: DepthOrder, matches: list[Match], is_stacked: bool
) -> Shapes:
    scene, ground, sketch = evidence.scene, evidence.ground, Sketch(evidence.scene, order)
    if ground:
        alike = np.flatnonzero(scene.labels == scene.labels[ground[0]]).tolist()
        sketch.absorb(ground[0], alike)
        half = scene.size / 2
        sheet = Primitive(True, half.real, half.imag, half.real, half.imag)
        sketch.add_ring(ground[0], sheet.paths(), sheet)
    _fill_holes(sketch)
    holes = _match_open_holes(sketch, evidence.redrawn)
    regular = regularize([*matches, *holes.values()], scene.precision)
    for match in regular[: len(matches)]:
        if all(map(sketch.has, match.regions)):
            _draw_primitive(sketch, match)
    for hole, match in zip(holes, regular[len(matches) :], strict=True):
        if hole[0] in sketch.following:
            sketch.erase(list(hole))
            sketch.add_ring(match.regions[0], match.shape.paths().reversed(), match.shape)
    completer = Completer(sketch, evidence.redrawn)
    completer.join_parts()
    completer.bridge_runs()
    keys = (scene.labels if is_stacked else order.objects)[:-1]
    underlaps = sketch.find_underlaps([np.flatnonzero(keys == key) for key in np.unique(keys)])
    deepest = _TUCK_SHARE_OF_PAGE * abs(scene.size)
    underlaps /= np.maximum(np.abs(underlaps) / deepest, 1)
    completer.tuck_runs(underlaps)
    return sketch.finish(underlaps)


def _fill_holes(sketch: Sketch) -> None:
    scene = sketch.scene
    for region in np.argsort(-scene.areas, kind="stable").tolist():
        for hole in scene.plan.rings[region][1:]:
            if hole[0] in sketch.following and sketch.is_covered(hole).all():
                area = shapely.make_valid(polygon_of(scene.follow(hole)[0]))
                if sketch.hide([region], area, scene.precision):
                    sketch.erase(hole)


def _match_open_holes(sketch: Sketch, regions: Ints) -> dict[tuple[int, ...], Match]:
    """The holes that show all round, and are primitives."""
    holes = [hole for region in regions.tolist() for hole in sketch.scene.plan.rings[region][1:]]
    shown = [x for x in holes if x[0] in sketch.following and not sketch.is_covered(x).any()]
    matches = {tuple(hole): match_ring(sketch.scene, hole) for hole in shown[:_MOST_REDRAWN]}
    return {hole: match for hole, match in matches.items() if match}


def _find_hidden_area(scene: Scene, match: Match) -> shapely.Geometry:
    """The shape, but for what lies in the holes of its regions."""
    area = polygon_of(scene.flatten(match.shape.paths()))
    holes = [hole for region in match.regions for hole in scene.plan.rings[region][1:]]
    for hole in holes:
        area = area.difference(shapely.make_valid(polygon_of(scene.follow(hole)[0])))
    return area


def _draw_primitive(sketch: Sketch, match: Match) -> None:
    """Its edges must not lie exactly on those of its covers, or a seam would show."""
    scene, rings = sketch.scene, [sketch.scene.plan.rings[region][0] for region in match.regions]
    sides = np.concatenate(rings)
    is_covered = sketch.is_covered(sides)
    if not np.isin(sides[~is_covered & (scene.lengths[sides] > _LONGEST_SEAM)], match.edges).all():
        return
    shown, hidden = (scene.follow(sides[each].tolist())[0] for each in (~is_covered, is_covered))
    free, slack = _find_free_sides(match.shape, shown), WORST_MISS * scene.precision
    depths = [_TUCK_SHARE * min(match.shape.a, match.shape.b), *_TUCK_DEPTHS] * int(free.any())
    for depth in [*depths, 0]:
        shape = _grow(match.shape, np.where(free, depth, 0.0))
        is_seam = (measure_distances(shape, hidden) > -slack) & (
            np.abs(hidden[:, None] - scene.starts[sides]).min(1) > _LONGEST_SEAM
        )
        area = _find_hidden_area(scene, match._replace(shape=shape))
        if is_seam.sum() < _LONGEST_SEAM and sketch.hide(match.regions, area, slack):
            sketch.erase(sides.tolist())
            sketch.add_ring(match.regions[0], shape.paths(), shape)
            return


def _find_free_sides(shape: Primitive, shown: Points) -> Bools:
    """Which of its sides, toward +a, +b, -a and -b, no edge that shows holds in place."""
    if not (shape.is_box and len(shown)):
        return np.full(4, not len(shown))
    z = (shown - shape.center) / shape.axis
    gaps = np.array([shape.a - z.real, shape.b - z.imag, shape.a + z.real, shape.b + z.imag])
    is_near = gaps < np.maximum(gaps.min(0) + 1e-9, shape.corner / 2)
    return np.asarray(is_near.sum(1) <= _LONGEST_SEAM)


def _grow(shape: Primitive, depths: Floats) -> Primitive:
    right, down, left, up = depths.tolist()
    center = shape.center + shape.axis * complex(right - left, down - up) / 2
    a, b = shape.a + (right + left) / 2, shape.b + (down + up) / 2
    return shape._replace(x=center.real, y=center.imag, a=a, b=b)
