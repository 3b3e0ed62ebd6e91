"""How many stipples of what size give a picture's tone, and the layers that draw them.

A plate is shaped (1, height, width), and holds the share of the paper to ink. Lengths are in its
pixels.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Floats, Pixels
from vecart.base.effort import Effort
from vecart.errors import OptionError
from vecart.geometry.paths import NODE, THROUGH, Paths
from vecart.geometry.short_tour import uncrossed_tour
from vecart.methods.cells.stippling import place_stipples
from vecart.model.inks import Ink
from vecart.model.layer import Layer
from vecart.options.catalog import USUAL_DOTS
from vecart.options.machine import Machine
from vecart.raster.resampling import resize

# Share of ink at which discs begin to overlap. Chosen: relaxed points are not a perfect lattice,
# whose discs would touch only at 0.91.
_CROWDED_SHARE = 0.65
# Share of extra disc area in solid black. Chosen: above the 0.21 that a perfect lattice needs.
_SOLID_OVERLAP = 0.35
# Pen widths. A plotter's usual disc. Chosen: just over 1, so rounding cannot make it too small.
_DISC_IN_PENS = 1.001
# Least bores. The cut path of a laser's usual hole. Chosen: leaves room to shrink a crowded one.
_HOLE_IN_BORES = 1.6
# No unit. The most holes, over the usual count. Chosen: a limit, since crowded holes must shrink.
_MOST_CROWDING = 1.5
# The same. Measured on the sample photographs: contrast falls from here, to half at the limit.
_HARMLESS_CROWDING = 1.25
# No unit. A short tour through n even points on an area A is about this times sqrt(n A) long.
# Chosen: between the 1 of a square lattice and the 1.07 of a hexagonal one.
_TOUR_LENGTH = 1.03
# Share of ink. Chosen: beyond this a line would run into itself.
_DARKEST_LINE = 0.7
# Share of ink, or its square for a tour. Chosen: a plate that never reaches this is blank.
_BLANK_DENSITY = 1e-5
# Insets. The depth of the band that is squeezed. Derived: above 2, points keep their order in it.
_SQUEEZE_DEPTH = 3


class Stippling(NamedTuple):
    """Whichever of `points` and `dot` is unset follows from the other and the plate's tone."""

    points: int | None
    dot: float | None  # a disc's diameter or the line's width, in pixels
    machine: Machine
    in_pixels: Callable[[float], float]  # converts the machine's millimeters
    effort: Effort
    check: Callable[[int], None]  # refuses a count that is too large
    emphasis: Pixels | None = None  # how many times more, and smaller, discs a place gets
    share: float = 1.0  # of the usual count, to save time; the marks then grow a little


def make_disc_layer(plate: Pixels, ink: Ink, how: Stippling, seed: int) -> Layer:
    if how.machine.target == "laser":
        density = plate
        count, diameter = _size_holes(plate, how)
    else:
        density = _make_up_for_overlap(plate)
        if how.emphasis is not None:
            density = density * resize(how.emphasis[None], plate.shape[2], plate.shape[1])
        count, diameter = _size_discs(density, how)
    count, diameter = round(how.share * count), diameter / (1 if how.dot else how.share**0.25)
    radius = min(diameter, *plate.shape[1:]) / 2
    centers = _place_inside_frame(density, count, radius, seed, how)
    radii = np.full(len(centers), radius)
    if how.emphasis is not None:
        rows, columns = (centers[:, ::-1] * how.emphasis.shape / plate.shape[1:] - 0.5).T
        radii /= np.sqrt(
            scipy.ndimage.map_coordinates(how.emphasis, [rows, columns], order=1, mode="nearest")
        )
    return Layer.of_ink(ink, _draw_circles(centers, radii))


def make_tour_layer(plate: Pixels, ink: Ink, how: Stippling, seed: int) -> Layer:
    """One line through all the points, whose ink is _DARKEST_LINE times the plate's.

    With rho points per unit of area, a line of width w inks w _TOUR_LENGTH sqrt(rho) of the paper.
    So rho goes with the plate squared, and its integral fixes count w^2.
    """
    count, width, machine, in_pixels, *_ = how
    density = plate**2
    count_by_width_squared = (_DARKEST_LINE / _TOUR_LENGTH) ** 2 * float(density.sum())
    if not width and machine.target == "plotter":
        width = in_pixels(machine.pen)
    if not count:
        count = round(count_by_width_squared / width**2) if width else USUAL_DOTS
    if not width:
        width = (count_by_width_squared / count) ** 0.5
    width = min(width, *plate.shape[1:])

    points = _place_inside_frame(density, round(how.share * count), width / 2, seed, how)
    # A single point is drawn as a line of no length, and no points as no line.
    line = uncrossed_tour(points) if len(points) > 1 else points.repeat(2, 0)
    offsets = np.array([0, len(line)] if len(line) else [0])
    return Layer.of_ink(ink, Paths.of_lines(line, offsets), width)


def _make_up_for_overlap(plate: Pixels) -> Pixels:
    """The area of discs to lay on each pixel: its share, and more in shadows, as a parabola."""
    crowding = np.maximum(plate - _CROWDED_SHARE, 0) / (1 - _CROWDED_SHARE)
    return plate + _SOLID_OVERLAP * crowding**2


def _size_discs(density: Pixels, how: Stippling) -> tuple[int, float]:
    """A count and a diameter for which count pi diameter^2 / 4 is the density's integral."""
    count, diameter, machine, in_pixels, *_ = how
    area = float(density.sum())
    if machine.target == "plotter" and not (count or diameter):
        diameter = _DISC_IN_PENS * in_pixels(machine.pen)
    if not count:
        count = round(area / (np.pi * diameter**2 / 4)) if diameter else USUAL_DOTS
    if not diameter:
        diameter = 2 * (area / count / np.pi) ** 0.5
    return count, diameter


def warn_of_crowded_holes(plate: Pixels, how: Stippling) -> list[str]:
    usual_count, _ = _size_holes(plate, how._replace(points=None))
    if (how.points or 0) <= _HARMLESS_CROWDING * usual_count:
        return []
    return [
        "The holes are so crowded that those in the shadows must shrink, and contrast is lost. "
        f"Use about {usual_count:,} points, or a larger size."
    ]


def _size_holes(plate: Pixels, how: Stippling) -> tuple[int, float]:
    """A count and a diameter for a laser. In solid black, each hole and its web get a square."""
    count, diameter, machine, in_pixels, *_ = how
    diameter = diameter or in_pixels(machine.kerf + _HOLE_IN_BORES * machine.bore)
    pitch = diameter + in_pixels(machine.gap - machine.kerf)
    usual_count = float(plate.sum()) / pitch**2
    if count and count > _MOST_CROWDING * usual_count:
        raise OptionError(
            f"The dots are too close for webs of {machine.min_web:g} mm. "
            f"Use at most {int(_MOST_CROWDING * usual_count):,} points, or a larger size."
        )
    return count or round(usual_count), diameter


def _draw_circles(centers: Floats, radii: Floats) -> Paths:
    """Each circle is four arcs, given by their ends and middles, and closed by its first point."""
    angles = np.radians([0, 45, 90, 135, 180, 225, 270, 315, 0])
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    points = (centers[:, None] + radii[:, None, None] * circle).reshape(-1, 2)
    codes = np.tile(np.array([NODE, THROUGH] * 4 + [NODE], np.uint8), len(centers))
    shapes = np.arange(len(centers) + 1)
    return Paths(points, codes, len(circle) * shapes, shapes)


def _place_inside_frame(
    density: Pixels, count: int, inset: float, seed: int, how: Stippling
) -> Floats:
    """(count, 2) stipples kept `inset` from the frame. Clipping would line them up, so a point at
    the distance d from a side is pushed in by inset (1 - d / depth)^2 instead."""
    how.check(count)
    if count == 0 or density.max() < _BLANK_DENSITY:
        return np.zeros((0, 2))
    points = place_stipples(density, count, seed, how.effort)
    size = np.array([density.shape[2], density.shape[1]])
    depth = np.minimum(_SQUEEZE_DEPTH * inset, size / 2)
    push_forward = np.maximum(1 - points / depth, 0) ** 2
    push_back = np.maximum(1 - (size - points) / depth, 0) ** 2
    return np.clip(points + (push_forward - push_back) * inset, inset, size - inset)
