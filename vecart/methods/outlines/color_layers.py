"""From a planar map to a layer for each color."""

from collections.abc import Sequence

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints
from vecart.base.colors import hex_color
from vecart.geometry.paths import Paths
from vecart.methods.outlines.artwork import Artwork, find_background_label, find_drawn_regions
from vecart.methods.outlines.planar_map import PlanarMap
from vecart.methods.outlines.squares import outline_squares
from vecart.methods.outlines.stacking import stack_levels
from vecart.model.layer import Layer
from vecart.model.paint import Paint


def color_layers(art: Artwork, layout: str, background: str) -> list[Layer]:
    """Stacked colors only run on a little way under each other."""
    plan, drawn = art.plan, find_drawn_regions(art, background)
    order = order_colors(art, drawn)
    levels = find_levels(art, drawn, order)
    translucent = int(np.count_nonzero(art.palette[order, 3] < 255))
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

    return add_strokes(paint_layers(art, order, shapes), art, background)


def order_colors(art: Artwork, drawn: Bools) -> list[int]:
    """Paper goes lowest, and then the colors that enclose more, so that details lie on top.
    Translucent colors go under all these, since nothing may run on beneath them."""
    labels, areas = art.labels[drawn], _measure_box_areas(art.plan)[drawn]
    enclosed = np.bincount(labels, areas, len(art.palette)).astype(np.float64)
    if art.paper is not None:
        enclosed[art.paper] = np.inf
    by_area = np.lexsort((-enclosed, art.palette[:, 3] == 255))
    return [label for label in by_area.tolist() if label in labels]


def find_levels(art: Artwork, drawn: Bools, order: list[int]) -> Ints:
    """The place of each region's label in the order, or -1 if the region is not drawn."""
    level_of = np.full(len(art.palette), -1)
    level_of[order] = np.arange(len(order))
    return np.where(drawn, level_of[art.labels], -1)


def list_paints(art: Artwork, label: int) -> Sequence[Paint]:
    color, opacity = art.palette[label, :3], art.palette[label, 3] / 255
    return art.paints.get(label, [Paint(color[None], opacity=opacity)])


def paint_layers(art: Artwork, order: list[int], shapes: list[Paths]) -> list[Layer]:
    """A layer for each paint of each of these labels."""
    layers: list[Layer] = []
    for label, paths in zip(order, shapes, strict=True):
        for paint in list_paints(art, label) if paths else ():
            layers.append(Layer(hex_color(*paint.rgb[0]), paths, paint, number=len(layers) + 1))
    return layers


def add_strokes(layers: list[Layer], art: Artwork, background: str) -> list[Layer]:
    for label, width, paths in art.strokes:
        if background == "keep" or label != find_background_label(art):
            paint = Paint(art.palette[label, None, :3])
            name = f"{hex_color(*paint.rgb[0])} lines"
            layers.append(Layer(name, paths, paint, width, number=len(layers) + 1))
    return layers


def _measure_box_areas(plan: PlanarMap) -> Floats:
    """The area of the box around each region's nodes and handles, in square pixels."""
    points, starts = plan.borders.points, plan.borders.rings[:-1]
    # The outside, region -1, lands in a spare last row.
    shape = (len(plan.rings) + 1, 2)
    low, high = np.full(shape, np.inf), np.full(shape, -np.inf)
    np.minimum.at(low, plan.regions, np.minimum.reduceat(points, starts).repeat(2, axis=0))
    np.maximum.at(high, plan.regions, np.maximum.reduceat(points, starts).repeat(2, axis=0))
    return (high - low).prod(1)[:-1]
