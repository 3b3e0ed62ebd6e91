"""A partition of the picture into cells, and the shapes made from them."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, Ints, offsets_of, owners_of
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.paths import Paths

# Pixels. Chosen: neighbors find a shared corner separately, and on this grid they agree to the bit.
_SNAP = 2.0**-24
# Distances that a grown corner may reach. Chosen: corners sharper than 60 degrees grow no spike.
_MITER_LIMIT = 2
# Newton steps for an inset. Chosen: a bound on time.
_INSET_STEPS = 12
# Times that a step may be halved. Chosen: it is then 4,096 times shorter.
_INSET_HALVINGS = 12
# A share of the wanted area. Chosen: far under one gray level in 255.
_INSET_TOLERANCE = 1e-4
# Chords a quarter turn, where an inset rounds a corner. Chosen: few, to keep files small.
_INSET_CHORDS = 3


class Partition(NamedTuple):
    """Polygons that do not overlap. `convex` marks those that are whole Voronoi cells."""

    polygons: Geometries
    convex: Bools

    def take(self, chosen: Bools) -> "Partition":
        return Partition(self.polygons[chosen], self.convex[chosen])

    def centers(self) -> Floats:
        """(n, 2): the vertex mean of each convex cell, and the centroid of any other."""
        points = shapely.get_coordinates(self.polygons)
        counts = shapely.get_num_coordinates(self.polygons)
        firsts = offsets_of(counts)[:-1]
        # A closed ring repeats its first vertex, which must count once.
        centers = (np.add.reduceat(points, firsts) - points[firsts]) / (counts - 1)[:, None]
        centers[~self.convex] = shapely.get_coordinates(
            shapely.centroid(self.polygons[~self.convex])
        )
        return centers

    def paths(self, shapes: Geometries) -> Paths:
        """The cells, or shapes made from them, with their arcs restored."""
        lines = Paths.of_polygons(shapes)
        if self.convex.all():
            return lines
        return restore_arcs(lines)


def convex_cells(corners: Floats, offsets: Ints) -> Partition:
    """Cell k from the open ring corners[offsets[k]:offsets[k + 1]], as (x, y) in pixels.

    Repeated corners are dropped, and so are cells that have fewer than three left.
    """
    points, owner = (
        (np.rint(corners / _SNAP) * _SNAP).view(np.complex128).ravel(),
        owners_of(offsets),
    )
    following, is_used = np.arange(1, len(points) + 1), np.diff(offsets) > 0
    following[offsets[1:][is_used] - 1] = offsets[:-1][is_used]
    kept = points != points[following]
    counts = np.bincount(owner[kept], minlength=len(offsets) - 1)
    points, counts = points[kept & (counts >= 3)[owner]], counts[counts >= 3]
    starts = offsets_of(counts)
    closed = np.insert(points, starts[1:], points[starts[:-1]]).view(np.float64).reshape(-1, 2)
    rings = offsets_of(counts + 1), np.arange(len(counts) + 1)
    polygons = shapely.from_ragged_array(shapely.GeometryType.POLYGON, closed, rings)
    return Partition(polygons, np.ones(len(polygons), bool))


def clip_cells(cells: Partition, outline: shapely.Geometry) -> Partition:
    """The parts of the cells that lie inside the outline."""
    polygons, crossing = _clip_polygons(cells.polygons, outline)
    return Partition(polygons, cells.convex & ~crossing).take(shapely.area(polygons) > 0)


def shrink_cells(cells: Partition, shares: Floats) -> Geometries:
    """Each cell made smaller, to its share of its own area, and still inside itself.

    A convex cell is scaled by sqrt(share) about its vertex mean, as in Inoue, Hara and Urahama's
    halftoning. Any other is scaled about its centroid if it then stays inside, and else is shrunk
    inward from its outline.
    """
    dots = scale_polygons(cells.polygons, cells.centers(), np.sqrt(shares))
    others = np.flatnonzero(~cells.convex)
    escaped = others[~shapely.covers(cells.polygons[others], dots[others])]
    dots[escaped] = _inset_polygons(cells.polygons[escaped], shares[escaped])
    return dots


def shrink_to_paths(cells: Partition, shares: Floats) -> Paths:
    """The paths of `shrink_cells`. Convex cells are scaled with no new polygon made."""
    if not cells.convex.all():
        return cells.paths(shrink_cells(cells, shares))
    paths = Paths.of_polygons(cells.polygons)
    counts, factors = np.diff(paths.rings), np.sqrt(shares)[:, None]
    paths.points[:] *= factors.repeat(counts, 0)
    paths.points[:] += ((1 - factors) * cells.centers()).repeat(counts, 0)
    return paths


def scale_polygons(polygons: Geometries, centers: Floats, factors: Floats) -> Geometries:
    """Each polygon scaled by its own factor about its own row of the (n, 2) centers."""
    points, owner = shapely.get_coordinates(polygons, return_index=True)
    points += (factors - 1)[owner, None] * (points - centers[owner])
    return shapely.set_coordinates(polygons.copy(), points)


def grow_polygons(polygons: Geometries, distance: float, outline: shapely.Geometry) -> Geometries:
    """Each polygon pushed outward, but not past the outline."""
    wider = shapely.buffer(polygons, distance, join_style="mitre", mitre_limit=_MITER_LIMIT)
    return _clip_polygons(wider, outline)[0]


def _clip_polygons(polygons: Geometries, outline: shapely.Geometry) -> tuple[Geometries, Bools]:
    """The clipped polygons, and which of them changed."""
    shapely.prepare(outline)
    crossing = ~shapely.covers(outline, polygons)
    touching = np.flatnonzero(crossing)[shapely.intersects(outline, polygons[crossing])]
    # Cutting the outline down first keeps a long one from being overlaid whole on each cell.
    boxes = shapely.bounds(polygons[touching]) + np.array([-1, -1, 1, 1])
    nearby = [shapely.make_valid(shapely.clip_by_rect(outline, *box)) for box in boxes]
    result = np.where(crossing, np.array([shapely.Polygon()]), polygons)
    result[touching] = keep_areas(
        shapely.intersection(polygons[touching], np.array(nearby, object))
    )
    return result, crossing


def keep_areas(geometries: Geometries) -> Geometries:
    """Without the stray points and lines that an overlay leaves where shapes touch."""
    stray = ~np.isin(
        shapely.get_type_id(geometries),
        [shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON],
    )
    geometries[stray] = shapely.buffer(geometries[stray], 0)
    return geometries


def _inset_polygons(polygons: Geometries, shares: Floats) -> Geometries:
    """Each polygon inset by the distance r that solves area(r) = share * area(0).

    An inset loses area at the rate of its perimeter, so Newton's step is
    r += (area(r) - wanted) / perimeter(r). A step that leaves nothing is halved.
    """
    wanted = shapely.area(polygons) * shares
    insets, distances = polygons.copy(), np.zeros(len(polygons))
    for _ in range(_INSET_STEPS):
        excess = shapely.area(insets) - wanted
        pending = np.flatnonzero(np.abs(excess) > _INSET_TOLERANCE * wanted)
        tried = distances[pending] + excess[pending] / shapely.length(insets[pending])
        for _ in range(_INSET_HALVINGS):
            inward = -np.maximum(tried, 0)
            trial = shapely.buffer(polygons[pending], inward, quad_segs=_INSET_CHORDS)
            vanished = shapely.is_empty(trial)
            accepted = pending[~vanished]
            insets[accepted], distances[accepted] = trial[~vanished], tried[~vanished]
            pending = pending[vanished]
            tried = (tried[vanished] + distances[pending]) / 2
    return insets
