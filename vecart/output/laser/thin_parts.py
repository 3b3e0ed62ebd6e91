"""The parts of a shape that are under some width: slits of an opening, or threads of material.

Lengths are in millimeters. The body of a shape is its morphological opening: all that is swept by
a disc of that width which stays inside it. The rest is corners and thin parts.
"""

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Geometries
from vecart.geometry.vectors import as_pairs
from vecart.output.laser.webs import CHORD_ERROR, offset_round, sample_rims, split_polygons

# Widths. Derived: twice the 1% of a radius by which GEOS simplifies an outline at each offset.
_OFFSET_ERROR = 0.01
# Widths around a corner. Derived: what a disc leaves of a corner of 45 degrees has this perimeter.
CORNER_PERIMETER = 3.6
# Widths around a thin part that ends freely, and around one that lies alone. Chosen: one about 5
# or 2 widths long is a line of the picture, and a shorter one is a sharp tip or a speck.
_SPUR_PERIMETER, _DASH_PERIMETER = 11, 5
# Widths. Chosen: a redrawn line is a little too wide, so that it is not found thin again.
_STROKE_WIDTH = 1.04
# Widths between samples of an outline. Chosen: the axis then wavers by at most 1/32 of a width.
_SAMPLE_SPACING = 0.25
# Widths. Chosen: about as much as the axis wavers.
_AXIS_TOLERANCE = 0.025
# Radians. Chosen: over a right angle, so that the axis has no branches into square corners.
_LEAST_WALL_ANGLE = np.radians(110)


def grow_cores(cores: Geometries, width: float) -> Geometries:
    """Bodies, from where a disc's center can go; a hair too large, to cover the offsets' errors."""
    return offset_round(cores, (0.5 + _OFFSET_ERROR) * width + 2 * CHORD_ERROR)


def find_bodies(shape: shapely.Geometry, width: float) -> Geometries:
    """One body for each part of the shape that a disc cannot leave. They may overlap."""
    return grow_cores(split_polygons(offset_round(shape, -width / 2)), width)


def widen_thin_parts(shape: shapely.Geometry, width: float) -> shapely.Geometry:
    """Thin lines are redrawn at `width`, sharp tips are rounded and specks go. Corners stay."""
    bodies = find_bodies(shape, width)
    parts = split_polygons(shape.difference(shapely.union_all(bodies)))
    touched = shapely.STRtree(parts).query(offset_round(bodies, CHORD_ERROR), "intersects")[1]
    ends, around = np.bincount(touched, minlength=len(parts)), shapely.length(parts) / width
    is_line = (ends > 1) | (around > np.where(ends, _SPUR_PERIMETER, _DASH_PERIMETER))
    is_corner = (ends == 1) & (around <= CORNER_PERIMETER)
    strokes = offset_round(_trace_axes(shape, parts[is_line], width), _STROKE_WIDTH * width / 2)
    trimmed = shape.difference(cover_parts(parts[~is_line & ~is_corner]))
    return shapely.union_all([trimmed, *strokes])


def cover_parts(parts: Geometries) -> shapely.Geometry:
    """The parts and a hair more, so that taking them from their shape leaves no slivers."""
    return shapely.union_all(shapely.buffer(parts, CHORD_ERROR / 4, join_style="bevel"))


def _trace_axes(shape: shapely.Geometry, parts: Geometries, width: float) -> Geometries:
    """The shape's medial axis through those parts, as lines.

    It is made of the Voronoi edges of outline samples that lie inside the shape, near their two
    samples, and between them (Attali and Montanvert's test of the angle).
    """
    if len(parts) == 0:
        return parts
    # An offset keeps the axis, and makes even a hairline as wide as its samples are apart.
    spacing = _SAMPLE_SPACING * width
    padded = offset_round(shape, spacing / 2)
    near = shapely.union_all(shapely.buffer(parts, 2 * width, quad_segs=2))
    shapely.prepare([padded, near])
    walls = sample_rims(split_polygons(padded), spacing).points
    walls = walls[shapely.contains_xy(near, walls.real, walls.imag)]
    if len(walls) == 0:
        return parts[:0]
    # QJ joggles the points, many of which lie on one line. Far corners bound every edge.
    corners = walls.mean() + 4 * (np.abs(walls - walls.mean()).max() + width) * 1j ** np.arange(4)
    sites = np.append(walls, corners)
    diagram = scipy.spatial.Voronoi(as_pairs(sites), qhull_options="QJ Qbb")
    edges = np.array(diagram.ridge_vertices)
    is_finite = (edges >= 0).all(1)
    ends = (diagram.vertices @ np.array([1, 1j]))[edges[is_finite]]
    middles = ends.mean(1)
    left, right = sites[diagram.ridge_points[is_finite]].T - middles
    is_near = np.abs(ends - (middles + left)[:, None]).max(1) < (width + 2 * spacing) / 2
    is_thin = np.abs(left) < (_STROKE_WIDTH * width + spacing) / 2
    ends = ends[is_near & is_thin & (np.abs(np.angle(left * right.conj())) > _LEAST_WALL_ANGLE)]
    ends = ends[shapely.contains_xy(padded, ends.real, ends.imag).all(1)]
    lines = shapely.linestrings(np.stack([ends.real, ends.imag], axis=2))
    axes = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    own = np.unique(shapely.STRtree(axes).query(parts, "dwithin", spacing)[1])
    return shapely.simplify(axes[own], _AXIS_TOLERANCE * width)
