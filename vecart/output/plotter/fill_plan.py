"""How each pen will fill its shapes, and how large that will be, before any stroke is made.

`cover` is (shapes, pens): the share of each shape that each pen inks.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries
from vecart.errors import OptionError
from vecart.geometry.paths import Paths
from vecart.model.document import Box
from vecart.options.machine import Machine
from vecart.output.plotter.fills import (
    Areas,
    estimate_hatch_points,
    estimate_spiral_points,
    fill_areas,
    fill_dots,
)
from vecart.output.plotter.ink_mixing import Palette
from vecart.output.plotter.shared_lines import hatch_tiles
from vecart.raster.color_spaces import LUMA

# Points in all fills. Measured: making, ordering and writing so many takes about 2 GB.
_MOST_POINTS = 10_000_000
# Degrees from the hatch angle, for the darkest pen and each paler one. Chosen: each halves the
# widest angle left, since lines that are nearly parallel beat.
_TURNS = np.array([0, 90, 45, 135, 22.5, 112.5, 67.5, 157.5])
# Pens across the median tile. Chosen: a smaller one holds only a few dashes of a pale hatch.
_LEAST_OWN_HATCH = 16


class Fill(NamedTuple):
    pen: int
    # About how many points `draw` will make or try.
    points: float
    draw: Callable[[], Paths]


def check_size(fills: list[Fill], art: Box, machine: Machine) -> None:
    points = sum(fill.points for fill in fills)
    if points > _MOST_POINTS:
        raise OptionError(
            f"Filling {art.width:,.0f} x {art.height:,.0f} mm with a pen of {machine.pen:g} mm "
            f"takes about {points / 1e6:,.1f} million points, over the limit of {_MOST_POINTS:,}. "
            "Use a wider pen, a smaller size or --fill outline."
        )


def plan_dots(dots: Geometries, cover: Floats, machine: Machine) -> Iterator[Fill]:
    """A dot has its tone in its size, so it is solid."""
    for pen in np.flatnonzero(cover.any(0)):
        own = dots[cover[:, pen] > 0]
        points = _estimate_points(own, np.ones(len(own)), machine)
        yield Fill(int(pen), points, partial(fill_dots, own, machine))


def plan_areas(
    shapes: Geometries, cover: Floats, palette: Palette, machine: Machine
) -> Iterator[Fill]:
    """A shape's darkest pen fills it as asked, and any others hatch across that.

    Two spirals would lie on each other, and not mix as crossed lines do.
    """
    is_alone, darker = np.count_nonzero(cover, axis=1) == 1, np.zeros(len(shapes), np.int64)
    for pen in _list_darkest_first(cover, palette):
        is_used = cover[:, pen] > 0
        areas = Areas(shapes, cover[:, pen], machine.hatch_angle + _TURNS[darker], is_alone)
        for chosen, fill in ((darker == 0, machine.fill), (darker > 0, "hatch")):
            own, how = areas.take(is_used & chosen), machine._replace(fill=fill)
            if len(own.shapes):
                points = _estimate_points(own.shapes, own.cover, how)
                yield Fill(pen, points, partial(fill_areas, own, how))
        darker = darker + is_used


def plan_tiles(
    tiles: Geometries, shown: Geometries, cover: Floats, palette: Palette, machine: Machine
) -> Iterator[Fill]:
    """Small tiles share their lines, and then each pen has one angle for the whole drawing.

    `shown` is what any lead leaves of each tile. Shared lines run on under it.
    """
    is_large = np.median(shapely.area(tiles)) >= (_LEAST_OWN_HATCH * machine.pen) ** 2
    if is_large or machine.fill != "hatch":
        yield from plan_areas(shown, cover, palette, machine)
        return
    pens = _list_darkest_first(cover, palette)
    # The darkest pen also crosses itself, which takes the second angle.
    turns = _TURNS if len(pens) < len(_TURNS) else 180 * np.arange(len(pens) + 1) / (len(pens) + 1)
    turns = np.delete(turns, np.abs(turns - 90).argmin())
    for pen, turn in zip(pens, turns, strict=False):
        is_used = cover[:, pen] > 0
        own, angle = tiles[is_used], machine.hatch_angle + turn
        draw = partial(hatch_tiles, own, cover[is_used, pen], angle, pen == pens[0], machine.pen)
        yield Fill(pen, estimate_hatch_points(own, 1, machine.pen), draw)


def _list_darkest_first(cover: Floats, palette: Palette) -> list[int]:
    """The pens in use."""
    by_darkness = np.argsort(palette.pens @ LUMA, kind="stable")
    return [int(pen) for pen in by_darkness if cover[:, pen].any()]


def _estimate_points(shapes: Geometries, cover: Floats, machine: Machine) -> float:
    estimate = estimate_spiral_points if machine.fill == "spiral" else estimate_hatch_points
    return estimate(shapes, cover, machine.pen)
