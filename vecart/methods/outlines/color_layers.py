"""From a planar map to a layer for each color."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bools, Bytes, Floats, Ints
from vecart.base.colors import hex_color
from vecart.geometry.paths import Paths
from vecart.methods.outlines.planar_map import PlanarMap
from vecart.methods.outlines.squares import Squares, outline_squares
from vecart.methods.outlines.stacking import stack_levels
from vecart.model.layer import Layer
from vecart.model.paint import Paint


class StrokeSet(NamedTuple):
    """Lines of one label and one width in pixels, a shape each."""

    label: int
    width: float
    paths: Paths


class Artwork(NamedTuple):
    """Region r has the color `palette[labels[r]]`, which is RGBA.

    `flat` says that the picture really was in these colors, and not of continuous tone. `paper` is
    the background's label, where that is known. `notes` warn of what could not be done.
    `squares` are the same regions as cells, if they are made of those.

    A label in `coats` is painted with those paints, from the bottom, and its color is their mean.
    With a `region_paint`, which has a row a region, labels only keep neighbors apart.
    `strokes` lie over all regions, from the bottom.
    """

    plan: PlanarMap
    labels: Bytes
    palette: Bytes
    size: complex
    flat: bool = False
    paper: int | None = None
    notes: tuple[str, ...] = ()
    squares: Squares | None = None
    coats: Mapping[int, Sequence[Paint]] = {}
    region_paint: Paint | None = None
    strokes: tuple[StrokeSet, ...] = ()


def color_layers(art: Artwork, layout: str, background: str) -> list[Layer]:
    """Paper goes lowest, and then the colors that enclose more, so that details lie on top.
    Translucent colors go under all these, since nothing may run on beneath them.

    The background is the label `art.paper`, or else the one with most of the frame.
    """
    plan, labels = art.plan, art.labels
    drawn = art.palette[labels, 3] > 0
    if background != "keep":
        drawn &= ~_find_background(art, outside_only=background == "clear-outside")

    areas = _measure_box_areas(plan)[drawn]
    enclosed = np.bincount(labels[drawn], areas, len(art.palette)).astype(np.float64)
    if art.paper is not None:
        enclosed[art.paper] = np.inf
    is_opaque = art.palette[:, 3] == 255
    by_area = np.lexsort((-enclosed, is_opaque))
    order = [label for label in by_area if drawn[labels == label].any()]
    level_of = np.full(len(art.palette), -1)
    level_of[order] = np.arange(len(order))
    levels = np.where(drawn, level_of[labels], -1)
    translucent = int(np.count_nonzero(~is_opaque[order]))
    if art.squares:
        shapes = outline_squares(art.squares, levels, layout == "stacked", translucent)
    elif layout == "stacked":
        has_sheet = not translucent and art.region_paint is None
        shapes = stack_levels(plan, levels, art.size, has_sheet, translucent)
    else:
        shapes = [plan.outlines(np.flatnonzero(levels == k).tolist()) for k in range(len(order))]

    if art.region_paint is not None and order:
        regions = np.argsort(levels, kind="stable")[np.count_nonzero(~drawn) :]
        return [Layer("photo", Paths.concatenate(shapes), art.region_paint.take(regions))]

    layers: list[Layer] = []
    for label, paths in zip(order, shapes, strict=True):
        color, opacity = art.palette[label, :3], art.palette[label, 3] / 255
        for paint in art.coats.get(label, [Paint(color[None], opacity=opacity)]) if paths else ():
            layers.append(Layer(hex_color(*paint.rgb[0]), paths, paint, number=len(layers) + 1))
    for label, width, paths in art.strokes:
        if background == "keep" or label != find_background_label(art):
            paint = Paint(art.palette[label, None, :3])
            name = f"{hex_color(*paint.rgb[0])} lines"
            layers.append(Layer(name, paths, paint, width, number=len(layers) + 1))
    return layers


def find_background_label(art: Artwork) -> int:
    if art.paper is not None:
        return art.paper
    # One color on a clear ground is the art, however much of the frame it has.
    is_clear = art.palette[art.labels, 3] == 0
    if is_clear.any() and len({*art.labels[~is_clear], *(x.label for x in art.strokes)}) == 1:
        return int(art.labels[is_clear][0])
    plan, sides = art.plan, _find_frame_sides(art.plan)
    # A border on the frame is level or plumb, so its length is |dx| + |dy|.
    points, rings = plan.borders.points, plan.borders.rings
    lengths = np.abs(points[rings[1:] - 1] - points[rings[:-1]]).sum(1)
    return int(np.bincount(art.labels[plan.regions[sides]], lengths[sides // 2]).argmax())


def _find_frame_sides(plan: PlanarMap) -> Ints:
    return np.flatnonzero(plan.regions[np.arange(len(plan.regions)) ^ 1] < 0)


def _find_background(art: Artwork, outside_only: bool) -> Bools:
    """The regions in the background's color; with `outside_only`, those that touch the frame."""
    is_background = art.labels == find_background_label(art)
    if outside_only:
        frame_regions = art.plan.regions[_find_frame_sides(art.plan)]
        is_background &= np.isin(np.arange(len(art.labels)), frame_regions)
    return is_background


def _measure_box_areas(plan: PlanarMap) -> Floats:
    """The area of the box around each region's nodes and handles, in square pixels."""
    points, starts = plan.borders.points, plan.borders.rings[:-1]
    # The outside, region -1, lands in a spare last row.
    shape = (len(plan.rings) + 1, 2)
    low, high = np.full(shape, np.inf), np.full(shape, -np.inf)
    np.minimum.at(low, plan.regions, np.minimum.reduceat(points, starts).repeat(2, axis=0))
    np.maximum.at(high, plan.regions, np.maximum.reduceat(points, starts).repeat(2, axis=0))
    return (high - low).prod(1)[:-1]
