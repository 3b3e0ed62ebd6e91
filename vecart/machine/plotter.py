"""Strokes for real pens, which leave the drawing's tone on the paper."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.arrays import Floats, Geometries, Ints
from vecart.drawing import Drawing, Layer, paint
from vecart.geometry.faces import borders_of
from vecart.inks import Ink, is_lighter
from vecart.machine import fills
from vecart.machine.order import ordered
from vecart.machine.raster import scan_lines
from vecart.paths import Paths
from vecart.progress import report
from vecart.spec import Spec
from vecart.units import hex_colour

_MOST_PENS = 16
_FAINTEST = 0.03


def for_plotter(drawing: Drawing, spec: Spec) -> Drawing:
    report("filling")
    layers = [layer for layer in drawing.layers if layer.role == "art" and len(layer)]
    paper = paint(str(drawing.settings.get("paper", "white")))[0] / 255
    pens = _pens(layers, spec.pens, paper)
    strokes: list[list[Paths]] = [[] for _ in pens]
    if spec.fill == "outline" and drawing._structure in ("pieces", "stencil"):
        _outline(layers, pens, paper, strokes)
        layers = []
    for layer in layers:
        pen_of, cover = _matched(layer, pens, paper)
        for pen in np.unique(pen_of[cover > _FAINTEST]):
            chosen = np.flatnonzero((pen_of == pen) & (cover > _FAINTEST))
            strokes[pen].append(_strokes(drawing, layer, chosen, cover[chosen], spec))

    colours = np.rint(255 * pens).astype(np.uint8)
    plotted = [
        _pen_layer(k + 1, hex_colour(*colours[k]), ordered(Paths.joined(parts)), drawing, spec)
        for k, parts in enumerate(strokes)
        if sum(len(part.points) for part in parts)
    ]
    notes = (*drawing.notes, *_coarse_pen(drawing, layers, spec))
    plot = replace(drawing, layers=tuple(plotted), notes=notes, _bitmap=None)
    sheet = [layer for layer in drawing.layers if layer.role == "paper"]
    return replace(plot, _preview=replace(plot, layers=(*sheet, *plotted), _transparent=False))


def _pen_layer(number: int, colour: str, paths: Paths, drawing: Drawing, spec: Spec) -> Layer:
    """A pen that stands for an ink keeps its name, and blends as it does."""
    ink = next((x._ink for x in drawing.layers if x._ink and x._ink.colour == colour), None)
    paper = str(drawing.settings.get("paper", "white"))
    if not ink and any(x._overprints for x in drawing.layers) and not is_lighter(colour, paper):
        ink = Ink(colour, colour, overprints=True)
    return Layer(
        f"{number} {ink.name if ink else colour}", paths, paint(colour), spec.pen, _ink=ink
    )


def _coarse_pen(drawing: Drawing, layers: list[Layer], spec: Spec) -> list[str]:
    room = drawing._art_box[2] * drawing._art_box[3] / (1.5 * spec.pen) ** 2
    if drawing._structure != "dots" or max(map(len, layers), default=0) <= room:
        return []
    return [
        f"A pen of {spec.pen:g} mm is too wide for cells this small, and shadows will fill in. "
        f"Use at most {int(room):,} cells, a finer pen or a larger size."
    ]


def _strokes(drawing: Drawing, layer: Layer, chosen: Ints, cover: Floats, spec: Spec) -> Paths:
    if drawing._bitmap:
        return scan_lines(drawing, np.pi / 4 * spec.pen)
    paths = layer._paths.take(chosen)
    if layer.stroke_width is None:
        shapes = paths.polygons(spec.pen / 25)
        if drawing._structure not in ("dots", "discs"):
            return fills.of_areas(shapes, cover, spec)
        return paths if spec.fill == "outline" else fills.of_dots(shapes, spec)
    if layer.stroke_width < 1.5 * spec.pen or drawing._structure == "line":
        return paths
    bands = shapely.buffer(paths.lines(spec.pen / 25), layer.stroke_width / 2, quad_segs=3)
    return fills.of_areas(np.array([shapely.union_all(bands)]), np.ones(1), spec)


def _pens(layers: list[Layer], owned: str | None, paper: Floats) -> Floats:
    """The pens named; else one for each of a few colours, or black alone for many."""
    if owned:
        return np.vstack([paint(name) for name in owned.split(",")]) / 255
    colours = (
        np.unique(np.vstack([np.zeros((0, 3)), *(layer._rgb for layer in layers)]), axis=0) / 255
    )
    colours = colours[np.abs(colours - paper).max(1) > _FAINTEST]
    many = len(colours) > _MOST_PENS or any(len(layer._rgb) > 1 for layer in layers)
    return np.zeros((1, 3)) if many or len(colours) == 0 else colours[np.argsort(-colours.sum(1))]


def _matched(layer: Layer, pens: Floats, paper: Floats) -> tuple[Ints, Floats]:
    """For each shape, the pen and the share of paper to cover that come nearest to its colour."""
    wanted, inks = layer._rgb / 255 - paper, pens - paper
    covers = np.clip(wanted @ inks.T / ((inks**2).sum(1) + 1e-9), 0, 1)
    errors = ((wanted[:, None] - covers[..., None] * inks) ** 2).sum(2) + 1e-3 * (1 - covers)
    best = errors.argmin(1)
    cover = covers[np.arange(len(best)), best]
    return np.broadcast_to(best, len(layer)), np.broadcast_to(cover, len(layer))


def _outline(layers: list[Layer], pens: Floats, paper: Floats, strokes: list[list[Paths]]) -> None:
    """Each border once, in the darker of the pens on its two sides."""
    filled = [layer for layer in layers if layer.stroke_width is None]
    if not filled:
        return
    shapes: Geometries = np.concatenate([layer.to_shapely() for layer in filled])
    pen_of, cover = map(
        np.concatenate, zip(*(_matched(layer, pens, paper) for layer in filled), strict=True)
    )
    borders = borders_of(shapes)
    middles = shapely.line_interpolate_point(borders.lines(0.01), 0.5, normalized=True)
    border, shape = shapely.STRtree(shapes).query(middles, "dwithin", 0.03)
    darkness = cover * np.linalg.norm(pens - paper, axis=1)[pen_of]
    darkest = np.zeros(len(borders), np.int64)
    by_darkness = np.argsort(darkness[shape], kind="stable")
    darkest[border[by_darkness]] = shape[by_darkness]
    for pen, parts in enumerate(strokes):
        parts.append(
            borders.take(np.flatnonzero((pen_of[darkest] == pen) & (cover[darkest] > _FAINTEST)))
        )
