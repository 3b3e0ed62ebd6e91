"""The rings of a scene while they are redrawn, and at last the shapes that they make."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Ints, Points
from vecart.geometry.paths import Paths
from vecart.geometry.primitives import Primitive
from vecart.geometry.vectors import as_pairs
from vecart.methods.objects.depth_order import DepthOrder
from vecart.methods.objects.node_reduction import reduce_nodes
from vecart.methods.objects.scene import Scene
from vecart.methods.objects.symmetry import make_symmetric
from vecart.methods.outlines.hidden_paths import outline_shapes
from vecart.methods.outlines.planar_map import Ring, flatten_rings, follow_sides
from vecart.methods.outlines.stacking import place_underlaps, sample_borders

# Pixels. Chosen: a part may stick out of its object by about what junctions are blurred by.
_STICKS_OUT = 0.5
# Radians. Chosen: curves that part more slowly may cross between their samples.
_LEAST_WEDGE = 0.1


class Shapes(NamedTuple):
    """A row a shape: one of its regions, and what it is if it is a primitive."""

    paths: Paths
    regions: Ints
    primitives: list[Primitive | None]


class Sketch:
    """It starts as the drawn regions' rings. Each new curve is a border with one side."""

    def __init__(self, scene: Scene, order: DepthOrder) -> None:
        self.scene, self.order = scene, order
        live = np.flatnonzero(scene.is_drawn[scene.plan.regions]).tolist()
        self.following = dict(zip(live, scene.following[live].tolist(), strict=True))
        self._regions: list[int] = scene.plan.regions.tolist()
        self._curves: list[Paths] = []
        self._primitives: dict[int, Primitive] = {}

    def has(self, region: int) -> bool:
        """Whether the region still has its own outer ring."""
        return all(side in self.following for side in self.scene.plan.rings[region][0])

    def is_covered(self, sides: Ring | Ints) -> Bools:
        return self.order.is_under[self.scene.plan.regions[sides], self.scene.beyond[sides]]

    def erase(self, sides: Ring) -> None:
        for side in sides:
            self.following.pop(side, None)

    def add_ring(self, region: int, curve: Paths, primitive: Primitive | None = None) -> None:
        side = self._add_side(region, curve)
        self.following[side] = side
        if primitive:
            self._primitives[side] = primitive

    def add_bridge(self, before: int, curve: Paths, after: int) -> None:
        side = self._add_side(self._regions[before], curve)
        self.following[before], self.following[side] = side, after

    def stays_simple(self, bridges: dict[int, tuple[Points, int]]) -> bool:
        """Whether no ring would cross itself, if each side led by its points to its new next."""
        left = set(bridges)
        while left:
            first = side = left.pop()
            parts: list[Points] = []
            while side != first or not parts:
                left.discard(side)
                points, after = bridges.get(side, (np.zeros(0, complex), self.following[side]))
                parts += [self._flatten_side(side)[1:], points[1:]]
                side = after
            ring = np.concatenate(parts)
            steps = np.diff(ring, append=ring[:2]) if len(ring) > 2 else np.array([1, -1])
            steps = steps[steps != 0]
            is_cusp = np.abs(np.angle(steps[1:] * steps[:-1].conj())) > np.pi - _LEAST_WEDGE
            if is_cusp.any() or not shapely.is_simple(shapely.linearrings(as_pairs(ring))):
                return False
        return True

    def hide(self, parts: list[int], area: shapely.Geometry, margin: float) -> bool:
        """Make these regions one object that runs on through the area, if all there can cover it.

        Any other region of its color that lies wholly in the area becomes a part too.
        """
        scene = self.scene
        met = scene.find_overlapped(area, margin)
        is_alike = (scene.labels[met] == scene.labels[parts[0]]) & scene.hides[met]
        if not self.order.place(parts, np.setdiff1d(met[~is_alike], parts)):
            return False
        others = [x for x in met[is_alike].tolist() if x not in parts and self.has(x)]
        if others:
            is_inside = shapely.contains(area.buffer(_STICKS_OUT), scene.polygons[others])
            self.absorb(parts[0], np.array(others)[is_inside].tolist())
        return True

    def absorb(self, whole: int, parts: list[int]) -> None:
        for part in parts:
            if self.order.place([whole, part]):
                self.erase([side for ring in self.scene.plan.rings[part] for side in ring])

    def finish(self, underlaps: Points) -> Shapes:
        """The borders that are still covered run on by these pushes, as in plain stacking."""
        scene, rings = self.scene, self._list_rings()
        borders = Paths.concatenate([scene.plan.borders, *self._curves])
        samples, is_covered = sample_borders(borders), np.zeros(len(self._regions), bool)
        is_covered[: len(scene.beyond)] = self.is_covered(np.arange(len(scene.beyond)))
        sides, offsets, _ = flatten_rings([rings])
        index, starts = follow_sides(samples.offsets, sides)
        lines = Paths.of_lines(as_pairs(samples.points[index]), starts[offsets])
        regions = np.array([self._regions[ring[0]] for ring in rings])
        members = _group_rings(lines, self.order.objects[regions])
        shapes = [[rings[k] for k in own] for own in members]
        pushes = np.pad(underlaps, (0, len(samples.points) - len(underlaps)))
        paths = outline_shapes(borders, shapes, is_covered, samples, pushes, scene.size)
        is_free = np.array([ring[0] not in self._primitives for own in shapes for ring in own])
        paths = make_symmetric(paths, is_free, scene.size, scene.precision)
        return Shapes(
            reduce_nodes(paths, scene),
            regions[[own[0] for own in members]],
            [self._primitives.get(own[0][0]) if len(own) == 1 else None for own in shapes],
        )

    def find_underlaps(self, batches: list[Ints]) -> Points:
        """For each sample, the push to the middle of the covers beside it. The regions of a batch
        are all under the same covers."""
        scene, underlaps = self.scene, np.zeros(len(self.scene.samples.points), np.complex128)
        sides = np.array([side for side in self.following if side < len(scene.beyond)], np.int64)
        waiting = scene.plan.regions[sides[self.is_covered(sides)]]
        for batch in batches:
            is_own = np.isin(np.arange(len(scene.hides)), np.intersect1d(batch, waiting))
            if is_own.any():
                is_cover = self.order.is_under[batch[0]]
                index, pushes = place_underlaps(
                    scene.plan, scene.samples, is_own, is_cover, scene.size
                )
                underlaps[index] = pushes
        return underlaps

    def _flatten_side(self, side: int) -> Points:
        scene, border = self.scene, side // 2
        if side >= len(scene.beyond):
            return scene.flatten(self._curves[border - len(scene.beyond) // 2])
        own = slice(*scene.samples.offsets[border : border + 2])
        return scene.samples.points[own][scene.samples.normals[own] == 0][:: 1 - 2 * (side % 2)]

    def _add_side(self, region: int, curve: Paths) -> int:
        self._curves.append(curve)
        self._regions += [region, -1]
        return len(self._regions) - 2

    def _list_rings(self) -> list[Ring]:
        left, rings = dict(self.following), []
        for side in self.following:
            ring = []
            while side in left:
                ring.append(side)
                side = left.pop(side)
            rings += [ring] if ring else []
        return rings


def _group_rings(lines: Paths, objects: Ints) -> list[list[int]]:
    """Each outer ring and its holes. A hole goes to the least ring of its object that holds it."""
    areas = lines.ring_areas()
    points = [lines.points[first:stop] for first, stop in pairwise(lines.rings.tolist())]
    outers: dict[int, list[list[int]]] = {}
    for ring in np.argsort(np.where(areas > 0, areas, np.inf), kind="stable").tolist():
        own = outers.setdefault(objects[ring], [])
        if areas[ring] > 0:
            own.append([ring])
            continue
        holders = (
            x for x in own if shapely.contains_xy(shapely.Polygon(points[x[0]]), *points[ring][1])
        )
        if own:
            (own[0] if len(own) == 1 else next(holders, own[-1])).append(ring)
    return sorted(shape for own in outers.values() for shape in own)
