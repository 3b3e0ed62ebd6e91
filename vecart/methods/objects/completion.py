"""Continue each outline that goes under a cover, by the likeliest way that stays hidden."""

from collections.abc import Iterator
from itertools import combinations, islice, pairwise, product
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Ints, Points
from vecart.geometry.paths import Paths
from vecart.methods.objects import bridges
from vecart.methods.objects.bridges import End
from vecart.methods.objects.scene import Scene, polygon_of
from vecart.methods.objects.sketch import Sketch
from vecart.methods.outlines.planar_map import Ring, follow_sides

# Precisions. Chosen: a hidden edge may graze what it must not enter by about the error of a border.
_GRAZE = 1.0
# Pixels. Chosen: an edge that runs under by less, on average, leaves a seam. A run shorter than the
# second is no more than a junction.
_LEAST_DEPTH, _SHORT_RUN = 0.3, 2.0
# Radians. Chosen: an outline that turns by less at a junction passes through it.
_SMOOTH_TURN = 0.3
# Sides. Chosen, to bound the time: the longest way along the outlines of covers.
_MOST_SHARED = 12
# Color distance. Tuned on icon sets: an edge that lies exactly under another tints it by a
# quarter of this at most.
_FAINT_FRINGE = 0.45
# Radians squared, for both bridges. Chosen: two parts that need more are two objects.
_MOST_BENDING = 1.5
# Lengths of their covered ends. Chosen: and so are two that lie further apart.
_WIDEST_GAP = 3.0
# Chosen, to bound the time: the runs of one color under one cover that are tried in pairs.
_MOST_PAIRED = 24
# Shares of its depth. Chosen: how far a tucked edge may stray, at a first try and at a second.
_TUCK_STRAYS = 0.7, 0.25


class Run(NamedTuple):
    """Covered sides of a region, between two that show."""

    region: int
    before: int
    sides: Ring
    after: int
    start: End
    end: End
    points: Points


class Completer:
    def __init__(self, sketch: Sketch, regions: Ints) -> None:
        self._sketch, self._scene = sketch, sketch.scene
        self._patches: list[tuple[int, shapely.Geometry]] = []
        self._runs = [run for region in regions.tolist() for run in self._list_runs(region)]
        rings = [(x, ring) for x in regions.tolist() for ring in sketch.scene.plan.rings[x]]
        self._hidden_rings = [(x, ring) for x, ring in rings if sketch.is_covered(ring).all()]

    def join_parts(self) -> None:
        """Two runs of one color become one object where their edges continue each other."""
        scene, beside = self._scene, dict[tuple[int, int], list[int]]()
        for k, run in enumerate(self._runs):
            for cover in set(scene.beyond[run.sides].tolist()):
                beside.setdefault((scene.labels[run.region], cover), []).append(k)
        pairs = {pair for own in beside.values() for pair in combinations(own[:_MOST_PAIRED], 2)}
        costs = sorted((_price_join(self._runs[i], self._runs[j]), i, j) for i, j in pairs)
        for cost, i, j in costs:
            first, second = self._runs[i], self._runs[j]
            if cost < _MOST_BENDING and self._is_waiting(first) and self._is_waiting(second):
                self._join(first, second)

    def bridge_runs(self) -> None:
        for run in filter(self._is_waiting, self._runs):
            for curve in self._list_ways(run):
                if self._try_bridge(run, curve):
                    break

    def tuck_runs(self, underlaps: Points) -> None:
        """Where nothing tells how an outline goes on, it keeps its course a little way under."""
        for run in filter(self._is_waiting, self._runs):
            inner, depth = self._list_tucked(run.sides, underlaps)
            points = np.concatenate([[run.start.point], inner, [run.end.point]])
            for share in _TUCK_STRAYS:
                if self._try_bridge(run, bridges.draw_through(points, share * depth)):
                    break
        for region, ring in self._hidden_rings:
            inner, depth = self._list_tucked(ring, underlaps)
            for share in _TUCK_STRAYS:
                if ring[0] in self._sketch.following and len(inner) > 2:
                    curve = bridges.draw_through(np.append(inner, inner[0]), share * depth)
                    self._try_ring(region, ring, curve)

    def _list_tucked(self, sides: Ring, underlaps: Points) -> tuple[Points, float]:
        """The samples of these sides under their covers, and how deep they typically lie."""
        samples = self._scene.samples
        index = follow_sides(samples.offsets, np.array(sides))[0]
        index = index[underlaps[index] != 0]
        depths = np.abs(underlaps[index])
        points = samples.points[index] + underlaps[index]
        return points, float(np.percentile(depths, 25)) if len(index) else 1.0

    def _try_ring(self, region: int, ring: Ring, curve: Paths) -> None:
        scene, line = self._scene, self._scene.flatten(curve)
        new, old = polygon_of(line), shapely.make_valid(polygon_of(scene.follow(ring)[0]))
        is_outer = ring is scene.plan.rings[region][0]
        if new.is_empty or not new.is_valid or shapely.is_ccw(new.exterior) != is_outer:
            return
        (larger, smaller), margin = (new, old) if is_outer else (old, new), _GRAZE * scene.precision
        if larger.contains(smaller) and self._sketch.hide([region], larger - smaller, margin):
            self._sketch.erase(ring)
            self._sketch.add_ring(region, curve)

    def _list_runs(self, region: int) -> Iterator[Run]:
        scene = self._scene
        for ring in scene.plan.rings[region]:
            if ring[0] not in self._sketch.following:
                continue
            shown = np.flatnonzero(~self._sketch.is_covered(ring)).tolist()
            for first, stop in pairwise([*shown, *(len(ring) + x for x in shown[:1])]):
                if sides := (ring + ring)[first + 1 : stop]:
                    before, after = ring[first], ring[stop % len(ring)]
                    ends = _find_end(scene, before ^ 1), _find_end(scene, after)
                    yield Run(region, before, sides, after, *ends, scene.follow(sides)[0])

    def _is_waiting(self, run: Run) -> bool:
        return run.sides[0] in self._sketch.following

    def _join(self, first: Run, second: Run) -> None:
        ways = (bridges.list_bridges(a.start, b.end) for a, b in ((first, second), (second, first)))
        for there, back in product(*(islice(each, 2) for each in ways)):
            out, home = map(self._scene.flatten, (there, back))
            points = np.concatenate([out, second.points[::-1], home, first.points[::-1]])
            links = {first.before: (out, second.after), second.before: (home, first.after)}
            parts, both = sorted({first.region, second.region}), Paths.concatenate([there, back])
            if self._scene.find_inside(both).all() and self._try_patch(parts, points, 0, links):
                self._sketch.erase(first.sides + second.sides)
                self._sketch.add_bridge(first.before, there, second.after)
                self._sketch.add_bridge(second.before, back, first.after)
                return

    def _list_ways(self, run: Run) -> Iterator[Paths]:
        """First along the covers' own outlines, where those continue this one: a shade that is
        painted on a shape shares its edge."""
        scene, ahead = self._scene, self._follow_covers(run.region, run.before, 0, run.end.point)
        if ahead and scene.starts[ahead[-1] ^ 1] == run.end.point:
            yield _draw_sides(scene, ahead)
        behind = self._follow_covers(run.region, run.after ^ 1, 1, run.start.point)
        back = [side ^ 1 for side in reversed(behind)]
        if behind and scene.starts[back[0]] == run.start.point:
            yield _draw_sides(scene, back)
        elif ahead or behind:
            start = _find_end(scene, ahead[-1] ^ 1) if ahead else run.start
            end = _find_end(scene, back[0]) if behind else run.end
            head, tail = ([_draw_sides(scene, x)] if x else [] for x in (ahead, back))
            for curve in bridges.list_bridges(start, end) if start.point != end.point else ():
                yield bridges.chain([*head, curve, *tail])
        if run.start.point != run.end.point:
            yield from bridges.list_bridges(run.start, run.end)

    def _follow_covers(self, region: int, side: int, flip: int, goal: complex) -> Ring:
        """The sides that go on smoothly from this one's end, with a cover on their inner side; or
        with `flip`, on their outer."""
        scene, way = self._scene, list[int]()
        is_cover = self._sketch.order.is_under[region]
        while len(way) < _MOST_SHARED and (not way or scene.starts[side ^ 1] != goal):
            leaving = np.flatnonzero(scene.starts == scene.starts[side ^ 1])
            leaving = leaving[(leaving != side ^ 1) & is_cover[scene.plan.regions[leaving ^ flip]]]
            turns = np.abs(np.angle(-scene.headings[leaving] * scene.headings[side ^ 1].conj()))
            if not len(turns) or turns.min() > _SMOOTH_TURN:
                break
            side = int(leaving[turns.argmin()])
            is_hidden = is_cover[scene.beyond[side ^ flip]]
            if side in way or not (is_hidden or _has_faint_fringe(scene, region, side ^ flip)):
                break
            way.append(side)
        return way

    def _try_bridge(self, run: Run, curve: Paths) -> bool:
        least = _LEAST_DEPTH * (self._scene.lengths[run.sides].sum() - _SHORT_RUN)
        line = self._scene.flatten(curve)
        points, links = np.append(line, run.points[::-1]), {run.before: (line, run.after)}
        is_inside = self._scene.find_inside(curve).all()
        if not (is_inside and self._try_patch([run.region], points, least, links)):
            return False
        self._sketch.erase(run.sides)
        self._sketch.add_bridge(run.before, curve, run.after)
        return True

    def _try_patch(
        self,
        parts: list[int],
        points: Points,
        least_area: float,
        links: dict[int, tuple[Points, int]],
    ) -> bool:
        """Add the area within these points to the parts, if it stays hidden and is not theirs."""
        scene, objects = self._scene, self._sketch.order.objects
        patch, margin = polygon_of(points), _GRAZE * scene.precision
        if (points.conj() * np.roll(points, -1)).imag.sum() / 2 < max(least_area, 0):
            return False
        patch = shapely.make_valid(patch, method="structure", keep_collapsed=False)
        core = patch.buffer(-margin, quad_segs=1)
        is_own = np.isin(objects, objects[parts])
        own = [*scene.polygons[is_own[:-1]], *(x for region, x in self._patches if is_own[region])]
        if shapely.intersects(core, own).any() or not self._sketch.stays_simple(links):
            return False
        if not self._sketch.hide(parts, patch, margin):
            return False
        self._patches.append((parts[0], patch))
        return True


def _has_faint_fringe(scene: Scene, region: int, side: int) -> bool:
    """Whether the region's color, exactly under this side, would pass for its anti-aliasing."""
    if scene.beyond[side] < 0:
        return True
    own, top, outer = scene.colors[[region, scene.plan.regions[side], scene.beyond[side]]]
    # What is clear may show any color.
    span = (outer - top) * scene.hides[scene.beyond[side]]
    along = np.clip((own - top) @ span / (span @ span + 1e-9), 0, 1)
    return bool(np.linalg.norm(own - top - along * span) < _FAINT_FRINGE)


def _find_end(scene: Scene, side: int) -> End:
    """At the start of a side, heading away from it."""
    return End(scene.starts[side], -scene.headings[side], -scene.bends[side], scene.reaches[side])


def _price_join(first: Run, second: Run) -> float:
    """The bending of both bridges. Among equals, the shorter gap goes first."""
    links = (first.start, second.end), (second.start, first.end)
    gaps = [abs(start.point - end.point) for start, end in links]
    width = sum(abs(run.start.point - run.end.point) for run in (first, second))
    if sum(gaps) > _WIDEST_GAP * width or min(gaps) == 0:
        return np.inf
    return sum(bridges.measure_bending(*link) for link in links) + 0.1 * sum(gaps) / width


def _draw_sides(scene: Scene, sides: Ring) -> Paths:
    borders = [scene.plan.borders.take(np.array([side // 2])) for side in sides]
    return bridges.chain(
        [x.reversed() if side % 2 else x for x, side in zip(borders, sides, strict=True)]
    )
