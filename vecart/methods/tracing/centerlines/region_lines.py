"""One region as lines and what they leave over, if that is a fair account of it."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, Points
from vecart.geometry.nearest import build_tree, find_nearest
from vecart.geometry.vectors import measure_travel
from vecart.methods.tracing.centerlines.crossings import Line, join_stretches
from vecart.methods.tracing.centerlines.line_model import LineModel
from vecart.methods.tracing.centerlines.outline_samples import Outline, assign_pens
from vecart.methods.tracing.centerlines.stretches import find_stretches

# Margins. Chosen: how far a region and its lines may reach beyond each other.
_FRINGE = 1.5
# Multiples of the noise. Chosen: what is left over in less than this square cannot be seen.
_LEAST_SOLID = 3
# Radii squared. Derived: what a round end leaves of a line that is cut off at 45 degrees.
_LARGEST_CORNER = 1.3
# Share of a solid that such a corner counts for. Chosen: any line may end square.
_CORNER_SHARE = 1 / 3
# Widths. Chosen: beside a solid, a line with less isolated length is only part of the solid's edge.
_LEAST_BESIDE_SOLID = 1.5
# Share of its length. Tuned on emoji: the same, for a ruled line that is seldom isolated.
_LEAST_ISOLATED_SHARE = 0.55
# Share of a line that may spill, if it has tails. Chosen: more is no tail, but a thinner line.
_LONGEST_TAIL = 0.3
# Share of the fringe. Chosen: by so much, the band around a line may stray to save vertices.
_ROUGHNESS = 0.1


class Reading(NamedTuple):
    outline: Outline
    lines: list[Line]
    # The points of the lines that the outline shows.
    centers: Points


class Verdict(NamedTuple):
    is_kept: Bools
    # Polygons, within which the region stays filled. They reach under the lines, and beyond it.
    solids: Geometries


def read_lines(outline: Outline, pens: Floats, model: LineModel) -> Reading | None:
    radii, is_isolated = assign_pens(outline, pens, model)
    stretches = find_stretches(outline, radii, is_isolated, model)
    lines = [_measure_radius(line, outline) for line in join_stretches(stretches, outline, model)]
    if model.has_tails:
        # A bump on a rough outline is no line.
        lines = [line for line in lines if measure_travel(line.points)[-1] > 1.5 * line.radius]
    if not lines:
        return None
    return Reading(outline, lines, np.concatenate([stretch.points for stretch in stretches]))


def judge_lines(
    region: shapely.Polygon, reading: Reading, paths: Geometries, radii: Floats, model: LineModel
) -> Verdict | None:
    """Of the reading's lines as fitted. None if the region is better left as a fill."""
    outline, fringes = reading.outline, _FRINGE * model.margin(radii)
    lengths = np.array([len(line.depths) for line in reading.lines]) * outline.spacing / (2 * radii)
    is_kept = _measure_spills(outline, paths, radii - fringes) <= _LONGEST_TAIL * model.has_tails
    if not is_kept.any():
        return None
    rough = shapely.simplify(paths, _ROUGHNESS * fringes, preserve_topology=False)
    bands = shapely.buffer(rough, radii + fringes, quad_segs=4 if model.has_tails else 8)
    is_kept &= ~_find_stubs(paths, radii, is_kept, fringes)
    left = _find_left_over(region, bands[is_kept], model)
    is_edge = is_kept & _find_edges(left, bands, lengths, shapely.length(paths), radii, model)
    is_kept &= ~is_edge
    if not is_kept.any():
        return None
    if is_edge.any():
        left = _find_left_over(region, bands[is_kept], model)

    # Far enough to take in the fringe, and the round end of a line that stops there.
    radius = float(np.average(radii[is_kept], weights=shapely.length(paths[is_kept]) + 1))
    reach = 1.5 * radius + 2 * _FRINGE * model.margin(radius)
    is_corner = shapely.area(left) < _LARGEST_CORNER * radius**2
    large = _grow_solids(left[~is_corner], reach, radius)
    if model.frame:
        left = np.append(left, shapely.get_parts(region.intersection(model.frame)))
    solids = _grow_solids(left, reach, radius) if len(left) > (~is_corner).sum() else large
    count = len(large) + _CORNER_SHARE * (len(solids) - len(large))
    if lengths[is_kept].sum() < model.widths_per_solid * count:
        return None
    misfit = _measure_misfit(outline, paths[is_kept], radii[is_kept], shapely.multipolygons(solids))
    if misfit > model.misfit(radius):
        return None
    return Verdict(is_kept, solids if model.keeps_corners else large)


def _grow_solids(parts: Geometries, reach: float, radius: float) -> Geometries:
    """With few corners, since their outlines are hidden under lines of this radius."""
    rough = shapely.simplify(parts, radius / 8)
    grown = shapely.union_all(shapely.buffer(rough, reach, quad_segs=2)).simplify(radius / 8)
    return shapely.get_parts(grown)[: 0 if grown.is_empty else None]


def _measure_radius(line: Line, outline: Outline) -> Line:
    if line.is_measured:
        return line._replace(radius=float(np.median(line.depths)))
    return line._replace(
        radius=min(line.radius, float(np.median(np.abs(outline.clearances(line.points)))))
    )


def _measure_spills(outline: Outline, paths: Geometries, least_room: Floats) -> Floats:
    """The share of each path that comes nearer to the outline than it may."""
    points, path = shapely.get_coordinates(
        shapely.segmentize(paths, outline.spacing), return_index=True
    )
    spills = outline.clearances(points @ np.array([1, 1j])) < least_room[path]
    return np.bincount(path, spills) / np.bincount(path)


def _find_stubs(paths: Geometries, radii: Floats, is_kept: Bools, fringes: Floats) -> Bools:
    """Lines shorter than their radius, which a longer one all but covers."""
    is_stub = shapely.length(paths) < radii
    longer = shapely.STRtree(paths[is_kept & ~is_stub])
    for k in np.flatnonzero(is_stub).tolist():
        points = shapely.points(shapely.get_coordinates(paths[k]))
        is_stub[k] = len(set(longer.query(points, "dwithin", 1.5 * fringes[k])[0])) == len(points)
    return is_stub


def _find_edges(
    left: Geometries,
    bands: Geometries,
    isolated: Floats,
    whole: Floats,
    radii: Floats,
    model: LineModel,
) -> Bools:
    """Lines that only skirt a solid. Their `isolated` lengths are in widths, and `whole` in
    pixels."""
    line, part = shapely.STRtree(left).query(bands, "dwithin", model.noise)
    is_large = shapely.area(left)[part] > _LARGEST_CORNER * radii[line] ** 2
    is_hidden = (2 * radii * isolated < _LEAST_ISOLATED_SHARE * whole) & (not model.has_tails)
    is_edge = (isolated[line] < _LEAST_BESIDE_SOLID) | (is_large & is_hidden[line])
    return np.isin(np.arange(len(bands)), line[is_edge])


def _find_left_over(region: shapely.Polygon, bands: Geometries, model: LineModel) -> Geometries:
    parts = shapely.get_parts(region.difference(shapely.union_all(bands)))
    return parts[shapely.area(parts) > (_LEAST_SOLID * model.noise) ** 2]


def _measure_misfit(
    outline: Outline, paths: Geometries, radii: Floats, solid: shapely.Geometry
) -> float:
    """The mean distance in pixels from the outline, outside the solids, to the edge of the ink."""
    shapely.prepare(solid)
    points = outline.points[~shapely.intersects_xy(solid, outline.points.real, outline.points.imag)]
    if len(points) == 0:
        return np.inf
    inked, path = shapely.get_coordinates(
        shapely.segmentize(paths, np.sqrt(radii) / 4), return_index=True
    )
    distances, nearest = find_nearest(build_tree(inked), points)
    return float(np.abs(distances - radii[path[nearest]]).mean())
