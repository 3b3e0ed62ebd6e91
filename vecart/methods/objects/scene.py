"""An artwork's regions and borders, measured once for all the questions about its objects."""

import math
from functools import cached_property

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, Ints, Points, owners_of
from vecart.geometry.paths import NODE, THROUGH, Paths
from vecart.geometry.vectors import as_pairs, half_turn_through, measure_travel, unit_vectors
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.planar_map import PlanarMap, Ring, follow_sides
from vecart.methods.outlines.stacking import sample_borders

# Precisions. Chosen: polygons are too close to their curves to change any verdict.
_FLATNESS = 0.5
# Pixels. Chosen: a junction blurs about this much of a border.
_STUB = 1.5
# Share of a shape's size. Tuned on small type and on icon sets.
_PRECISION_PER_SIZE = 0.004
# Pixels. Chosen: too little to be written, even where a pixel is a millimeter.
_HAIR = 0.002


class Scene:
    """Arrays by region have a last row for the outside, which is region -1.

    A region `hides` what lies under it if it is drawn, and opaque.
    """

    def __init__(self, art: Artwork, is_drawn: Bools) -> None:
        self.plan, self.size, self.precision = art.plan, art.size, art.precision
        self.labels = np.append(art.labels.astype(np.int64), -1)
        self.colors = art.palette[self.labels, :3] / 255
        self.is_drawn = np.append(is_drawn, False)
        self.hides = self.is_drawn & (art.palette[self.labels, 3] == 255)
        self.samples = sample_borders(self.plan.borders)
        self.polygons = self.enclose(self.plan.outlines(range(len(is_drawn))))
        self.areas = shapely.area(self.polygons)
        self.tree = shapely.STRtree(self.polygons)

        # The next side along each one's ring, and the region across it.
        self.following = self.plan.following()
        self.beyond = self.plan.regions[np.arange(len(self.plan.regions)) ^ 1]
        # Where each side starts, and the heading, curvature and chord of its first piece.
        self.starts, self.headings, self.bends, self.reaches = _measure_ends(self.plan)

    @cached_property
    def lengths(self) -> Floats:
        """Of each side."""
        offsets = self.samples.offsets
        traveled = measure_travel(self.samples.points)
        return np.repeat(traveled[offsets[1:] - 1] - traveled[offsets[:-1]], 2)

    def enclose(self, paths: Paths) -> Geometries:
        return paths.polygons(_FLATNESS * self.precision)

    def flatten(self, paths: Paths) -> Points:
        return np.asarray(paths.flattened(_FLATNESS * self.precision).points @ np.array([1, 1j]))

    def follow(self, sides: Ring) -> tuple[Points, Ints]:
        """The samples along these sides, and which of them each is on."""
        index, offsets = follow_sides(self.samples.offsets, np.array(sides, np.int64))
        return self.samples.points[index], owners_of(offsets)

    def find_inside(self, curves: Paths) -> Bools:
        """Which of them keep within the picture."""
        left, top, right, bottom = shapely.bounds(curves.lines(_HAIR)).T
        return np.min([left, top, self.size.real - right, self.size.imag - bottom], 0) > -_HAIR

    def find_overlapped(self, area: shapely.Geometry, margin: float) -> Ints:
        """The regions into which an area reaches by more than `margin` pixels, with any outside."""
        core = area.buffer(-margin, quad_segs=1)
        left, top, right, bottom = core.bounds
        is_out = min(left, top, self.size.real - right, self.size.imag - bottom) < 0
        return np.append(self.tree.query(core, "intersects"), [-1] * is_out).astype(np.int64)


def limit_precision(precision: float, box_area: float) -> float:
    """For a shape in a box of this many square pixels. Else all small blobs would be alike."""
    return min(precision, _PRECISION_PER_SIZE * math.sqrt(box_area + 1))


def polygon_of(points: Points) -> shapely.Polygon:
    return shapely.Polygon(as_pairs(points) if len(points) > 3 else None)


def _measure_ends(plan: PlanarMap) -> tuple[Points, Points, Floats, Floats]:
    """A stub at a junction says nothing, so the piece after it speaks in its place."""
    borders, ends = plan.borders, plan.first_points()
    ways = np.tile([1, -1], len(borders.rings) - 1)
    nodes, _, _, chords = _measure_pieces(borders, ends, ways)
    is_stub = (chords < _STUB) & (nodes != ends[np.arange(len(ends)) ^ 1])
    _, headings, bends, chords = _measure_pieces(borders, np.where(is_stub, nodes, ends), ways)
    return borders.points[ends] @ np.array([1, 1j]), headings, bends, chords


def _measure_pieces(
    borders: Paths, starts: Ints, ways: Ints
) -> tuple[Ints, Points, Floats, Floats]:
    """The far node, heading, curvature and chord of the pieces that leave these nodes."""
    points, codes = borders.points @ np.array([1, 1j]), borders.codes[starts + ways]
    steps = np.select([codes == NODE, codes == THROUGH], [1, 2], 3)
    a, b, c = (points.take(starts + k * ways, mode="clip") for k in range(3))
    far = points[starts + steps * ways]
    middles = np.where(steps == 3, (a + far + 3 * (b + c)) / 8, b)
    halves = np.where(steps == 1, 0, half_turn_through(a, middles, far))
    # A cubic's handle can be too short to have a direction.
    headings = np.where(steps == 3, b - a + 0.02 * (c - b), (far - a) * np.exp(-1j * halves))
    chords = np.abs(far - a) + 1e-9
    return starts + steps * ways, unit_vectors(headings + 1e-9), 2 * np.sin(halves) / chords, chords
