"""Many shapes of lines, circular arcs and cubics, in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from vecart.base.arrays import (
    Bools,
    Bytes,
    Floats,
    Geometries,
    Ints,
    batches_of,
    offsets_of,
    owners_of,
    take_runs,
)

# What a point is; see `Paths`.
NODE, CONTROL, THROUGH = 0, 1, 2
# No unit. Derived: an arc that turns through 2 h and is cut in n strays from its chords by at most
# rise / n^2 times h^2 / (2 - 2 cos h). Up to half a turn, that factor is under 1.24.
RISE_MARGIN = 1.25
# No unit. Derived: Wang's bound for a Bezier curve of degree k is k (k - 1) / 8, and k is 3.
_CUBIC_BOUND = 0.75
# Points. Derived: a triangle, and its first point again. shapely takes no shorter ring.
_FEWEST_RING_POINTS = 4
# Chosen: what is made from so many points on the way to a file takes about 100 MB.
POINTS_PER_BATCH = 600_000


@dataclass(frozen=True, eq=False)
class Paths:
    """Shapes made of rings made of points.

    Between two NODE points lies nothing (a line), two CONTROL points (a cubic) or one THROUGH
    point (a circular arc of less than half a turn, at its middle). A closed ring repeats its first
    point. In a filled shape, each outer ring has a positive area and is followed by its holes,
    which are negative.
    """

    points: Floats  # (n, 2) x and y
    codes: Bytes  # (n,) NODE, CONTROL or THROUGH
    rings: Ints  # (rings + 1,) offsets into `points`
    shapes: Ints  # (shapes + 1,) offsets into `rings`

    def __len__(self) -> int:
        return len(self.shapes) - 1

    @classmethod
    def of_lines(cls, points: Floats, rings: Ints, shapes: Ints | None = None) -> Self:
        """Polylines; each its own shape, unless `shapes` groups them."""
        codes = np.zeros(len(points), np.uint8)
        return cls(points, codes, rings, np.arange(len(rings)) if shapes is None else shapes)

    @classmethod
    def of_polygons(cls, polygons: Geometries) -> Self:
        """One shape for each polygon or multipolygon."""
        if len(polygons) == 0:
            return cls.concatenate([])
        counts = shapely.get_num_coordinates(polygons)
        is_plain = shapely.get_type_id(polygons) == shapely.GeometryType.POLYGON
        if is_plain.all() and counts.all() and not shapely.get_num_interior_rings(polygons).any():
            # The general way makes an object of each ring, which takes most of its time.
            paths = cls.of_lines(shapely.get_coordinates(polygons), offsets_of(counts))
            turned = np.flatnonzero(paths.ring_areas() <= 0)
            points = shapely.get_coordinates(shapely.orient_polygons(polygons[turned]))
            paths.points[take_runs(paths.rings, turned)[0]] = points
            return paths
        _, points, offsets = shapely.to_ragged_array(shapely.orient_polygons(polygons))
        # With any multipolygon there is a third level of offsets, from shapes to their parts.
        shapes = offsets[1][offsets[2]] if len(offsets) == 3 else offsets[1]
        return cls.of_lines(points, offsets[0].astype(np.int64), shapes.astype(np.int64))

    @classmethod
    def of_box(cls, left: float, top: float, right: float, bottom: float) -> Self:
        return cls.of_polygons(np.array([shapely.box(left, top, right, bottom)]))

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        if not parts:
            return cls.of_lines(np.zeros((0, 2)), np.zeros(1, np.int64))
        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.codes for part in parts]),
            offsets_of(np.concatenate([np.diff(part.rings) for part in parts])),
            offsets_of(np.concatenate([np.diff(part.shapes) for part in parts])),
        )

    def take(self, chosen: Ints) -> Self:
        """The chosen shapes, in the order chosen."""
        ring_index, shapes = take_runs(self.shapes, chosen)
        point_index, rings = take_runs(self.rings, ring_index)
        return type(self)(self.points[point_index], self.codes[point_index], rings, shapes)

    def in_batches(self, points: int = POINTS_PER_BATCH) -> list[Ints]:
        """The indices of the shapes, in runs of about this many points."""
        return batches_of(self.rings[self.shapes], points)

    def moved(self, scale: tuple[float, float], shift: tuple[float, float] = (0, 0)) -> Self:
        points = self.points * scale
        points += shift
        return replace(self, points=points)

    def reversed(self, is_chosen: Bools | None = None) -> Self:
        """Each ring runs the other way: of all the shapes, or of the chosen ones."""
        ring, index = owners_of(self.rings), np.arange(len(self.points))
        is_turned = True if is_chosen is None else is_chosen[owners_of(self.shapes)][ring]
        index = np.where(is_turned, self.rings[ring] + self.rings[ring + 1] - 1 - index, index)
        return replace(self, points=self.points[index], codes=self.codes[index])

    def flattened(self, tolerance: float, keep_arcs: bool = False) -> Self:
        """The same shapes as polylines that stray no further than `tolerance`.

        Each curve is cut in n even steps of its parameter. A cubic then strays by at most
        0.75 bend / n^2, where bend is the longest second difference of its four points (Wang's
        formula). An arc strays by about rise / n^2, where rise is its height above its chord.
        With `keep_arcs`, only cubics are flattened.
        """
        if not self.codes.any():
            return self
        points, nodes = self.points, np.flatnonzero(self.codes == NODE)
        # Each node stands for the segment that ends at it.
        gaps = np.diff(nodes, prepend=-1)
        cubics, arcs = np.flatnonzero(gaps == 3), np.flatnonzero(gaps == 2)
        handles = points[nodes[cubics, None] + np.arange(-3, 1)]
        bend = np.linalg.norm(np.diff(handles, 2, axis=1), axis=2).max(1, initial=0)
        start, middle, end = (points[nodes[arcs] - back] for back in (2, 1, 0))
        rise = np.linalg.norm(middle - (start + end) / 2, axis=1)

        pieces = np.ones(len(nodes), np.int64)
        pieces[cubics] += np.sqrt(_CUBIC_BOUND * bend / tolerance).astype(np.int64)
        if keep_arcs:
            pieces[arcs] = 2  # the one inner point is the arc's middle again
        else:
            pieces[arcs] += np.sqrt(RISE_MARGIN * rise / tolerance).astype(np.int64)
        offsets = offsets_of(pieces)
        flat = np.repeat(points[nodes], pieces, axis=0)

        lines = self.of_lines(flat, offsets[np.searchsorted(nodes, self.rings)], self.shapes)
        if len(cubics):
            slots, owner, t = _list_inner_steps(offsets, cubics)
            flat[slots] = _evaluate_cubics(handles[owner], t)
        if len(arcs):
            slots, owner, t = _list_inner_steps(offsets, arcs)
            half = half_turns(start, middle, end)
            flat[slots] = _evaluate_arcs(start[owner], end[owner], half[owner], t)
            lines.codes[slots] = THROUGH if keep_arcs else NODE
        return lines

    def without_arcs(self) -> Self:
        """Each arc as two cubics, which meet at its middle.

        Each turns through h, half of the arc's turn. Its handles lie along the tangents, h / 2 to
        each side of its chord. They have the usual length 4/3 radius tan(h / 4), which is
        |chord| / (3 cos^2(h / 4)).
        """
        is_middle = self.codes == THROUGH
        if not is_middle.any():
            return self
        # A middle becomes five points: two controls, itself as a node, and two more controls.
        places = offsets_of(np.where(is_middle, 5, 1))
        points = self.points[owners_of(places)] @ np.array([1, 1j])
        codes, middles = self.codes[owners_of(places)], np.flatnonzero(is_middle)
        half = half_turns(*(self.points[middles + step] for step in (-1, 0, 1)))
        slots = places[middles]
        for first in (slots - 1, slots + 2):
            handle = (points[first + 3] - points[first]) / (3 * np.cos(half / 4) ** 2)
            points[first + 1] = points[first] + handle * np.exp(-0.5j * half)
            points[first + 2] = points[first + 3] - handle * np.exp(0.5j * half)
            codes[first + 1], codes[first + 2], codes[first + 3] = CONTROL, CONTROL, NODE
        pairs = np.column_stack([points.real, points.imag])
        return type(self)(pairs, codes, places[self.rings], self.shapes)

    def bounds(self) -> Floats:
        """For each shape, (left, top, right, bottom) of a box that holds it."""
        curves = self.without_arcs()
        starts = curves.rings[curves.shapes]
        boxes, filled = np.zeros((len(self), 4)), np.diff(starts) > 0
        if filled.any():
            # A cubic lies within the box of its four points.
            firsts = starts[:-1][filled]
            boxes[filled, :2] = np.minimum.reduceat(curves.points, firsts)
            boxes[filled, 2:] = np.maximum.reduceat(curves.points, firsts)
        return boxes

    def ring_areas(self) -> Floats:
        """The signed area of each closed ring of lines, by the shoelace formula.

        Points are taken from their ring's first, so the term that joins two rings is 0.
        """
        counts, firsts = np.diff(self.rings), self.points[self.rings[:-1]]
        x, y = (self.points[:, k] - firsts[:, k].repeat(counts) for k in range(2))
        cross = x[:-1] * y[1:]
        cross -= x[1:] * y[:-1]
        return np.bincount(owners_of(self.rings)[1:], cross, len(counts)) / 2

    def areas(self) -> Floats:
        """Of each filled shape, exactly: its nodes' polygon, and what each curve adds to its chord.

        An arc of the half turn h adds chord^2 (h - sin h cos h) / (4 sin^2 h). With its start at 0,
        a cubic through p, q and r adds 3 (p x q + p x r + 2 q x r) / 20.
        """
        is_node, points = self.codes == NODE, self.points
        areas = self.of_lines(points[is_node], offsets_of(is_node)[self.rings]).ring_areas()
        arcs = np.flatnonzero(self.codes == THROUGH)
        half = half_turns(*(points[arcs + step] for step in (-1, 0, 1)))
        squares = ((points[arcs + 1] - points[arcs - 1]) ** 2).sum(1)
        segments = squares * (half - np.sin(2 * half) / 2) / (4 * np.sin(half) ** 2 + 1e-12)
        cubics = np.flatnonzero(self.codes == CONTROL)[::2]
        p, q, r = ((points[cubics + step] - points[cubics - 1]) @ [1, 1j] for step in range(3))
        bulges = 3 / 20 * (p.conj() * (q + r) + 2 * q.conj() * r).imag
        rings = np.searchsorted(self.rings, np.append(arcs, cubics), "right") - 1
        areas = areas + np.bincount(rings, np.append(segments, bulges), len(areas))
        return np.bincount(owners_of(self.shapes), areas, len(self)).astype(np.float64)

    def polygons(self, tolerance: float) -> Geometries:
        """One valid polygon or multipolygon for each filled shape."""
        flat = self.flattened(tolerance)
        # A thin hole may flatten to no area, and must not claim the holes that follow it.
        outer = flat.ring_areas() > 0
        first_rings = flat.shapes[:-1][np.diff(flat.shapes) > 0]
        outer[first_rings] = True
        parts = np.append(np.flatnonzero(outer), len(outer))
        points, rings = flat.points, flat.rings
        if (lacking := np.maximum(_FEWEST_RING_POINTS - np.diff(rings), 0)).any():
            # Such a ring has no area, and is dropped below.
            lasts = (rings[1:] - 1).repeat(lacking)
            points, rings = np.insert(points, lasts, points[lasts], 0), rings + offsets_of(lacking)
        offsets = rings, parts, np.searchsorted(parts, flat.shapes)
        shapes = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
        # Curves that pass closer than the tolerance may cross once they are flattened.
        crossed = ~shapely.is_valid(shapes)
        shapes[crossed] = shapely.make_valid(
            shapes[crossed], method="structure", keep_collapsed=False
        )
        return shapes

    def lines(self, tolerance: float) -> Geometries:
        """One multilinestring for each shape."""
        flat = self.flattened(tolerance)
        kind = shapely.GeometryType.MULTILINESTRING
        return shapely.from_ragged_array(kind, flat.points, (flat.rings, flat.shapes))


def half_turns(start: Floats, middle: Floats, end: Floats) -> Floats:
    """Half the angle through which each arc turns, in radians; positive from +x toward +y.

    Points are (n, 2). By the inscribed angle theorem, it is the turn between the two chords.
    """
    return np.angle(((end - middle) @ [1, 1j]) * np.conj((middle - start) @ [1, 1j]))


def _evaluate_cubics(handles: Floats, t: Floats) -> Floats:
    """The point at t on each of (n, 4, 2) cubics, in Bernstein's form."""
    weights = np.stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3], axis=1)
    return np.einsum("nk,nkd->nd", weights, handles)


def _evaluate_arcs(start: Floats, end: Floats, half: Floats, t: Floats) -> Floats:
    """`vectors.along_arc` for (n, 2) points, written with sinc so that `half` may be 0."""
    chord = (end - start) @ [1, 1j]
    step = chord * t * np.sinc(t * half / np.pi) / np.sinc(half / np.pi)
    step *= np.exp(1j * half * (t - 1))
    return start + np.column_stack([step.real, step.imag])


def _list_inner_steps(offsets: Ints, segments: Ints) -> tuple[Ints, Ints, Floats]:
    """For each point inside the segments: its slot, its segment, and how far along it is."""
    slots, taken = take_runs(offsets, segments)
    owner = owners_of(taken)
    t = (np.arange(len(slots)) - taken[owner] + 1) / np.diff(taken)[owner]
    return slots[t < 1], owner[t < 1], t[t < 1]
