"""The strokes with which a pen of real width inks a dot or an area.

Lengths are in millimeters. A shape's core is where the pen's center may go: the shape inset by
half a pen. Lines that are pen / c apart ink the share c of the paper, called the cover.
"""

from typing import NamedTuple, Self

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries
from vecart.geometry.partition import scale_polygons
from vecart.geometry.paths import Paths
from vecart.geometry.smallest_dots import round_small_dots
from vecart.options.machine import Machine
from vecart.output.plotter.hatched_tones import hatch_solid, hatch_to_tone
from vecart.output.plotter.spirals import spiral_polygons
from vecart.output.toolpaths.steiner import solve_scale_for_area

# A share of the paper. Chosen: from here on a shape is inked solid, since its gaps would be too
# fine for a pen to keep open.
SOLID_COVER = 0.95
# Pens between the rings of a solid spiral. Chosen: closer than a hatch, as rings part at corners.
_SPIRAL_STEP = 0.75
# Segments a quarter circle. Chosen: the chords stray by under 4% of the radius.
ARC_SEGMENTS = 3
# Tolerances a pen's radius. Chosen: simplifying a core by so little does not show in the ink.
_TOLERANCES_PER_RADIUS = 20

# Millimeters. Chosen: too short to see, but some programs drop a stroke of no length.
_TAP_LENGTH = 0.01
# No unit. Chosen: a core this many times narrower than the pen leaves the same mark as a tap.
_TAP_RATIO = 20
# A share of a dot's area. Chosen: a dot whose core inks less than this is scaled, not inset.
_LEAST_INKED = 0.95
# A share of its convex hull. Chosen: scaled about its centroid, a dot that fills less than this
# would leave its place and cross its neighbors.
_LEAST_SOLIDITY = 0.8
# Halvings. Chosen: the inset is then right to a 64th of the pen's radius.
_INSET_STEPS = 6

# Pen radii. Chosen: over 1, so that the fringe left by simplifying a core counts as inked.
_CORE_REACH = 1.5
# Pens of perimeter. Chosen: a part that the core misses is a line from here on, not just a corner.
_LEAST_MISSED_PERIMETER = 6
# A share of the paper. Derived: from here on, a line is nearer to a thin part's tone than none.
_THIN_LINE_COVER = 0.5
# Points. Derived: a ring of a spiral is an array of its own, which takes as much memory as these.
_POINTS_PER_RING = 8


class Areas(NamedTuple):
    """Shapes for one pen to fill. Each array has a value for each shape."""

    shapes: Geometries
    cover: Floats
    # Degrees from level of a hatch, counterclockwise.
    angles: Floats
    # Whether no other pen inks the shape.
    is_alone: Bools

    def take(self, chosen: Bools) -> Self:
        return type(self)(
            self.shapes[chosen], self.cover[chosen], self.angles[chosen], self.is_alone[chosen]
        )


def estimate_hatch_points(shapes: Geometries, cover: Floats | float, pen: float) -> float:
    """Lines s apart cross an outline of length P about 2 P / (pi s) times (Cauchy and Crofton)."""
    return float(2 / np.pi * (shapely.length(shapes) * cover).sum() / pen)


def estimate_spiral_points(shapes: Geometries, cover: Floats, pen: float) -> float:
    """There are about 2 A / (P s) rings, with half of the outline's corners on average."""
    rings = 2 * shapely.area(shapes) / np.maximum(shapely.length(shapes), pen) * cover / pen
    return float(rings @ (shapely.get_num_coordinates(shapes) / 2 + _POINTS_PER_RING))


def fill_dots(dots: Geometries, machine: Machine) -> Paths:
    """Strokes whose ink has each dot's area.

    By Steiner's formula, a convex core of area A and perimeter P inks A + P r + pi r^2, where r is
    the pen's radius. A dot too thin to inset is scaled down until that is its area, or if it is
    far from convex, inset by less. One smaller than the nib is a tap or nothing.
    """
    radius, nib = machine.pen / 2, _nib_area(machine)
    areas = shapely.area(dots)
    dots, areas = dots[areas > 0], areas[areas > 0]
    centers = shapely.get_coordinates(shapely.centroid(dots))
    wanted = round_small_dots(centers, areas, nib)
    cores = shapely.buffer(dots, -radius, quad_segs=ARC_SEGMENTS)
    inked = shapely.area(cores) + radius * shapely.length(cores) + nib * ~shapely.is_empty(cores)

    scales = solve_scale_for_area(areas, shapely.length(dots) * radius, nib, wanted)
    is_tap = (wanted > 0) & (scales * np.sqrt(areas) < machine.pen / _TAP_RATIO)
    is_thin = (inked < _LEAST_INKED * areas) & ~is_tap
    cores[is_thin] = scale_polygons(dots[is_thin], centers[is_thin], scales[is_thin])
    thin = np.flatnonzero(is_thin & (wanted > 0))
    bent = thin[areas[thin] < _LEAST_SOLIDITY * shapely.area(shapely.convex_hull(dots[thin]))]
    cores[bent] = _inset_to_ink(dots[bent], wanted[bent], radius)
    cores = cores[(wanted > 0) & ~is_tap]

    angles = np.full(len(cores), float(machine.hatch_angle))
    return Paths.concatenate([_fill_solid(cores, angles, machine), _make_taps(centers[is_tap])])


def _inset_to_ink(dots: Geometries, wanted: Floats, radius: float) -> Geometries:
    """Solves area((dot inset by d) grown by radius) = wanted for d, by bisection."""
    depths, step = np.zeros(len(dots)), radius
    for _ in range(_INSET_STEPS):
        step /= 2
        cores = shapely.buffer(dots, -depths - step, quad_segs=1)
        inked = shapely.area(shapely.buffer(cores, radius, quad_segs=ARC_SEGMENTS))
        depths += step * (inked >= wanted)
    return _make_valid(shapely.buffer(dots, -depths, quad_segs=1))


def fill_areas(areas: Areas, machine: Machine) -> Paths:
    """Strokes that ink the share `cover` of each shape."""
    radius, is_solid = machine.pen / 2, areas.cover >= SOLID_COVER
    # A pale spiral starts half a spacing inside, so that its first ring is no darker than the rest.
    inset = radius / np.where(is_solid | (machine.fill == "hatch"), 1, areas.cover)
    cores = shapely.buffer(areas.shapes, -inset, quad_segs=ARC_SEGMENTS)
    cores = _make_valid(shapely.simplify(cores, radius / _TOLERANCES_PER_RADIUS))
    has_core = ~shapely.is_empty(cores)

    solid, pale = has_core & is_solid, has_core & ~is_solid
    strokes = [_fill_solid(cores[solid], areas.angles[solid], machine)]
    if pale.any():
        shapes, cover, angles, is_alone = areas.take(pale)
        strokes.append(
            spiral_polygons(cores[pale], machine.pen / cover)
            if machine.fill == "spiral"
            else hatch_to_tone(
                cores[pale], shapely.area(shapes), cover, angles, is_alone, machine.pen
            )
        )
    strong = areas.cover >= _THIN_LINE_COVER
    strokes.append(_outline_thin_parts(areas.shapes[strong], cores[strong], inset[strong], machine))
    return Paths.concatenate([*strokes, _tap_specks(areas.take(~has_core), machine)])


def _outline_thin_parts(
    shapes: Geometries, cores: Geometries, inset: Floats, machine: Machine
) -> Paths:
    """The outlines of the long parts that are too thin to have a core."""
    reached = _make_valid(shapely.buffer(cores, _CORE_REACH * inset, join_style="mitre"))
    missed = shapely.get_parts(shapely.difference(shapes, reached))
    is_long = shapely.length(missed) > _LEAST_MISSED_PERIMETER * machine.pen
    return Paths.of_polygons(missed[is_long & (shapely.area(missed) > _nib_area(machine))])


def _tap_specks(coreless: Areas, machine: Machine) -> Paths:
    """A shape with no core and no length is a tap or nothing, as a small dot is."""
    ink = coreless.cover * shapely.area(coreless.shapes)
    is_speck = shapely.length(coreless.shapes) <= _LEAST_MISSED_PERIMETER * machine.pen
    is_speck &= ink > 0
    centers = shapely.get_coordinates(shapely.centroid(coreless.shapes[is_speck]))
    return _make_taps(centers[round_small_dots(centers, ink[is_speck], _nib_area(machine)) > 0])


def _make_valid(buffered: Geometries) -> Geometries:
    """GEOS's buffers may cross themselves or nest their shells, and an overlay then raises."""
    broken = ~shapely.is_valid(buffered)
    buffered[broken] = shapely.make_valid(
        buffered[broken], method="structure", keep_collapsed=False
    )
    return buffered


def _make_taps(centers: Floats) -> Paths:
    tap = np.array([[-_TAP_LENGTH / 2, 0], [_TAP_LENGTH / 2, 0]])
    ends = (centers[:, None] + tap).reshape(-1, 2)
    return Paths.of_lines(ends, np.arange(0, len(ends) + 1, 2))


def _nib_area(machine: Machine) -> float:
    return np.pi * machine.pen**2 / 4


def _fill_solid(cores: Geometries, angles: Floats, machine: Machine) -> Paths:
    if len(cores) == 0:
        return Paths.of_polygons(cores)
    if machine.fill == "spiral":
        return spiral_polygons(cores, np.full(len(cores), _SPIRAL_STEP * machine.pen))
    return hatch_solid(cores, angles, machine.pen)
