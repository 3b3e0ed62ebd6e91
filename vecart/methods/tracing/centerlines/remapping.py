"""From a planar map to polygons, and from polygons that were cut from those to a map again."""

from itertools import pairwise

import numpy as np
import shapely

from vecart.base.arrays import Geometries, Ints, Points, offsets_of, owners_of
from vecart.geometry.curve_restoration import restore_curves
from vecart.geometry.paths import NODE, Paths
from vecart.geometry.vectors import as_pairs
from vecart.methods.outlines.planar_map import PlanarMap, Ring, flatten_rings, follow_sides

# Pixels. Chosen: nearer points are made one when lines are noded. A power of 2 keeps the frame.
GRID = 2.0**-22


def polygons_of_map(plan: PlanarMap, flatness: float) -> Geometries:
    """Each region, with exactly the vertices that its neighbors have."""
    flat = plan.borders.flattened(flatness)
    sides, rings, shapes = flatten_rings(plan.rings)
    index, offsets = follow_sides(flat.rings, sides)
    polygons = Paths.of_lines(flat.points[index], offsets[rings], shapes).polygons(flatness)
    is_single = shapely.get_num_geometries(polygons) == 1
    polygons[is_single] = shapely.get_geometry(polygons[is_single], 0)
    return shapely.orient_polygons(polygons)


def find_polygons(polygons: Geometries, points: Geometries) -> Ints:
    """The polygon in which each point lies, or -1."""
    found = np.full(len(points), -1)
    polygon, point = shapely.STRtree(points).query(polygons, "intersects")
    found[point] = polygon
    return found


def map_of_polygons(
    polygons: Geometries, sources: Paths, size: complex, flatness: float
) -> PlanarMap:
    """The polygons tile the picture, vertex for vertex. Where they follow the `sources`, as
    flattened to `flatness`, they get those curves back."""
    flat = Paths.of_polygons(polygons)
    points, names = np.unique(flat.points @ np.array([1, 1j]), return_inverse=True)
    rings = [names[first:stop] for first, stop in pairwise(flat.rings.tolist())]
    edges = np.vstack([np.column_stack([ring[:-1], ring[1:]]) for ring in rings])
    is_node = (
        np.bincount(np.ravel(np.divmod(np.unique(np.sort(edges) @ [1, len(points)]), len(points))))
        > 2
    )
    is_node |= (points.real % size.real == 0) & (points.imag % size.imag == 0)
    # A loop starts where it did before, so that no curve is cut in two.
    is_old = np.isin(
        points, np.rint(sources.points[sources.codes == NODE] / GRID) @ [GRID, GRID * 1j]
    )

    borders: list[Ints] = []
    regions: list[int] = []
    side_from: dict[tuple[int, int], int] = {}
    linked: list[list[Ring]] = [[] for _ in polygons]
    for ring, region in zip(rings, owners_of(flat.shapes).tolist(), strict=True):
        if not is_node[ring].any():
            is_node[ring[is_old[ring].argmax()]] = True
        ring = np.roll(ring[:-1], -int(is_node[ring].argmax()))
        ring = np.append(ring, ring[0])
        linked[region].append([])
        for first, last in pairwise(np.flatnonzero(is_node[ring]).tolist()):
            side = side_from.get((ring[first], ring[first + 1]), len(regions))
            if side == len(regions):
                side_from[ring[last], ring[last - 1]] = side + 1
                borders.append(ring[first : last + 1])
                regions += [-1, -1]
            regions[side] = region
            linked[region][-1].append(side)

    def region_at(places: Points) -> Ints:
        return find_polygons(polygons, shapely.points(as_pairs(places)))

    offsets = offsets_of(np.array([len(border) for border in borders]))
    curves = restore_curves(points[np.concatenate(borders)], offsets, sources, flatness)
    return PlanarMap(curves, np.array(regions), linked, region_at)
