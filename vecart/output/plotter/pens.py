"""Strokes for real pens, which leave the drawing's tone on the paper."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries
from vecart.base.progress import report_progress
from vecart.base.units import MM_PER_INCH
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.faces import border_lines_of, borders_of, paths_of_lines
from vecart.geometry.partition import scale_polygons
from vecart.geometry.paths import Paths
from vecart.model.document import Document, Toolpaths
from vecart.model.inks import Ink
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.machine import Machine
from vecart.options.option import common_options
from vecart.output.plotter.fill_plan import Fill, check_size, plan_areas, plan_dots, plan_tiles
from vecart.output.plotter.fills import ARC_SEGMENTS
from vecart.output.plotter.ink_mixing import Palette, mix_pens
from vecart.output.plotter.lead import Lead, allow_for_lead
from vecart.output.plotter.pen_choice import choose_pens, name_pen, shows_on
from vecart.output.toolpaths.scan_lines import scan_lines
from vecart.output.toolpaths.stroke_order import order_strokes
from vecart.output.toolpaths.traced_lines import is_traced_line
from vecart.raster.color_spaces import LUMA

# A share of a flat color's contrast with the paper. Chosen: a pen so near to it is used alone, as a
# few lines of another would read as strays. Tiles get no such tolerance, which would band their
# hues.
_FLAT_TOLERANCE = 0.16
# Chord errors a pen. Chosen: flattening a curve by so little does not show in the ink.
_CHORD_ERRORS_PER_PEN = 25
# Pens. Chosen: a wider line is filled as a band; a narrower one is nearer to one pass than to two.
_WIDEST_SINGLE_LINE = 1.5
# Pens across a cell. Chosen: in a smaller cell, the least dot already inks over a third of it.
_LEAST_CELL_WIDTH = 1.5
# Pens across the median tile. Measured: at 6, a spiral is within 7 gray levels, and at 4 within 50.
_LEAST_SPIRAL_WIDTH = 5
# A share of the pen's width. Chosen: rows that are off by less move a mid-tone by under 5%.
_ROW_TOLERANCE = 0.1
# Millimeters. Chosen: a border is flattened only to find its middle.
_BORDER_CHORD_ERROR = 0.01
# Millimeters from a border's middle to its shapes. Chosen: more than the flattening of both.
_BORDER_REACH = 0.03


def plan_plot(document: Document, machine: Machine) -> Document:
    """The document as a layer of ordered strokes for each pen."""
    report_progress("filling")
    layers = [layer for layer in document.layers if layer.role == "art" and len(layer)]
    palette, notes = choose_pens(document, layers, machine)
    if machine.fill == "outline" and document.holds("pieces", "stencil", "bitmap"):
        strokes = _share_out_borders(layers, palette)
        strokes += _draw_layers(document, list(filter(is_traced_line, layers)), palette, machine)
    else:
        strokes = _draw_layers(document, layers, palette, machine)
        notes += _warn_of_wide_pen(document, layers, machine) + _warn_of_rows(document, machine)
        notes += _warn_of_small_spirals(layers, machine)

    plotted: list[Layer] = []
    used = sorted({pen for pen, paths in strokes if len(paths.points)})
    for pen in _order_pens(used, palette) if machine.pens else used:
        paths = Paths.concatenate([part for owner, part in strokes if owner == pen])
        paths = paths if all(layer.is_ordered for layer in layers) else order_strokes(paths)
        number = pen + 1 if machine.pens else len(plotted) + 1
        label, paint = _label_pen(pen, palette, document)
        plotted.append(Layer(label, paths, paint, machine.pen, number=number))
    notes += _warn_of_unused_angle(document, palette, machine)
    if not plotted:
        notes.append(_explain_empty_plot(document, layers, palette, machine))
    sheet = [layer for layer in document.layers if layer.role == "paper"]
    return replace(
        document,
        layers=tuple(plotted),
        toolpaths=Toolpaths(machine, mockup=(*sheet, *plotted)),
        notes=(*document.notes, *notes),
        bitmap=None,
        transparent=False,
    )


def _order_pens(used: list[int], palette: Palette) -> list[int]:
    """Named pens that blend go lightest first, so that no pale nib picks up a dark ink. Opaque ones
    keep their places, since their order decides the color."""
    order = np.array(used, np.int64)
    blending = np.flatnonzero(palette.overprints[order])
    order[blending] = order[blending][
        np.argsort(-palette.pens[order[blending]] @ LUMA, kind="stable")
    ]
    return order.tolist()


def _find_covers(layer: Layer, palette: Palette, may_mix: bool) -> Floats:
    """(shapes, pens): the share of each shape that each pen inks."""
    levels, color_of = np.unique(layer.paint.rgb, axis=0, return_inverse=True)
    if may_mix:
        mixes = mix_pens(levels / 255, palette, tolerance=_FLAT_TOLERANCE * layer.paint.is_solid)
    else:
        # As opaque, so that an ink finds the pen of its own color on any paper.
        mixes = mix_pens(levels / 255, palette._replace(blends=False), 1)
    return np.broadcast_to(mixes.cover[color_of.ravel()], (len(layer), len(palette.pens)))


def _draw_layers(
    document: Document, layers: list[Layer], palette: Palette, machine: Machine
) -> list[tuple[int, Paths]]:
    """Pens with their strokes. All fills are sized up before the first is made."""
    strokes: list[tuple[int, Paths]] = []
    fills: list[Fill] = []
    lead = _find_lead(layers, palette, machine)
    for layer in layers:
        shapes = _find_shapes_to_fill(layer, machine)
        if shapes is not None:
            shapes = _spare_paler_lines(shapes, layer, layers, machine)
        may_mix = shapes is not None and not layer.has_dots and palette.blends
        cover = _find_covers(layer, palette, may_mix)
        if shapes is None:
            for pen in np.flatnonzero(cover.any(0)):
                # A stroke's two round ends ink as much as pi / 4 pens of its length.
                lines = (
                    scan_lines(document, machine, np.pi / 4 * machine.pen)
                    if document.bitmap
                    else layer.paths.take(np.flatnonzero(cover[:, pen]))
                )
                strokes.append((int(pen), lines))
        elif layer.has_dots:
            fills += plan_dots(shapes, cover, machine)
        else:
            shown, cover = shapes, cover[: len(shapes)]
            if lead and layer.stroke_width is None:
                shown, cover = allow_for_lead(shapes, cover, lead, machine.pen)
            fills += (
                plan_tiles(shapes, shown, cover, palette, machine)
                if layer.paint.is_per_shape
                else plan_areas(shown, cover, palette, machine)
            )
    check_size(fills, document.page.art, machine)
    return strokes + [(fill.pen, fill.draw()) for fill in fills]


def _find_lead(layers: list[Layer], palette: Palette, machine: Machine) -> Lead | None:
    """Among pieces, a line that was not traced runs along their borders."""
    for layer in layers:
        if layer.kind == "pieces" and layer.stroke_width and not is_traced_line(layer):
            is_line = layer.stroke_width < _WIDEST_SINGLE_LINE * machine.pen
            cover = _find_covers(layer, palette, may_mix=palette.blends and not is_line)[0]
            return Lead(layer.stroke_width, cover, is_line)
    return None


def _find_shapes_to_fill(layer: Layer, machine: Machine) -> Geometries | None:
    """None if the pen draws the layer as lines. Wide lines make one shape."""
    chord_error = machine.pen / _CHORD_ERRORS_PER_PEN
    if layer.kind in ("bitmap", "line") or machine.fill == "outline":
        return None
    if layer.stroke_width is None:
        shapes = layer.paths.polygons(chord_error)
        has_round_dots = layer.has_dots and layer.paths.codes.any()
        return _restore_areas(shapes, layer.paths.areas()) if has_round_dots else shapes
    if is_traced_line(layer) or layer.stroke_width < _WIDEST_SINGLE_LINE * machine.pen:
        return None
    lines = layer.paths.lines(chord_error)
    bands = shapely.buffer(lines, layer.stroke_width / 2, quad_segs=ARC_SEGMENTS)
    return np.array([shapely.union_all(bands)])


def _restore_areas(dots: Geometries, areas: Floats) -> Geometries:
    """Chords cut several percent off a small dot, which would then be less than the nib."""
    real = np.flatnonzero((shapely.area(dots) > 0) & (areas > 0))
    centers = shapely.get_coordinates(shapely.centroid(dots[real]))
    scales = np.sqrt(areas[real] / shapely.area(dots[real]))
    dots[real] = scale_polygons(dots[real], centers, scales)
    return dots


def _spare_paler_lines(
    shapes: Geometries, layer: Layer, layers: list[Layer], machine: Machine
) -> Geometries:
    """The shapes, less a lane for each traced line that their own ink would hide."""
    chord_error = machine.pen / _CHORD_ERRORS_PER_PEN
    for lines in filter(is_traced_line, layers):
        if lines.paint.rgb[0] @ LUMA > layer.paint.rgb[0] @ LUMA:
            lanes = shapely.buffer(
                lines.to_shapely(chord_error), machine.pen / 2, quad_segs=ARC_SEGMENTS
            )
            shapes = shapely.difference(shapes, shapely.union_all(lanes))
    return shapes


def _share_out_borders(layers: list[Layer], palette: Palette) -> list[tuple[int, Paths]]:
    """Pens with their borders. Each is drawn once, in the pen of the darker of its two sides."""
    filled = [layer for layer in layers if layer.stroke_width is None]
    if not filled:
        return []
    shapes: Geometries = np.concatenate([layer.to_shapely() for layer in filled])
    covers = np.vstack([_find_covers(layer, palette, may_mix=False) for layer in filled])
    pen_of, cover = covers.argmax(1), covers.max(1)
    darkness = cover * np.linalg.norm(palette.pens - palette.paper, axis=1)[pen_of]

    borders = _leave_to_lines(shapes, layers)
    lines = borders.lines(_BORDER_CHORD_ERROR)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    border, side = shapely.STRtree(shapes).query(middles, "dwithin", _BORDER_REACH)
    # Of several values for one index the last stays, so the darkest side is written last.
    by_darkness = np.argsort(darkness[side], kind="stable")
    darkest = np.zeros(len(borders), np.int64)
    darkest[border[by_darkness]] = side[by_darkness]
    return [
        (pen, borders.take(np.flatnonzero(covers[darkest, pen])))
        for pen in range(len(palette.pens))
    ]


def _leave_to_lines(shapes: Geometries, layers: list[Layer]) -> Paths:
    """The shapes' borders, less what lies under a traced line, which is drawn there already."""
    bands = [
        shapely.buffer(layer.to_shapely(), (layer.stroke_width or 0) / 2, quad_segs=ARC_SEGMENTS)
        for layer in filter(is_traced_line, layers)
    ]
    if not bands:
        return borders_of(shapes)
    borders = shapely.multilinestrings(shapely.get_parts(border_lines_of(shapes).lines(0)))
    return restore_arcs(paths_of_lines(borders.difference(shapely.union_all(np.hstack(bands)))))


def _label_pen(pen: int, palette: Palette, document: Document) -> tuple[str, Paint]:
    """A pen that stands for an ink keeps its name, and blends as it does."""
    color, inks = name_pen(palette.pens[pen]), (layer.paint.ink for layer in document.layers)
    ink = next((ink for ink in inks if ink and ink.color == color), None)
    if not ink and palette.overprints[pen]:
        ink = Ink(color, color, overprints=True)
    return (ink.name, Paint.of_ink(ink)) if ink else (color, Paint.solid(color))


def _explain_empty_plot(
    document: Document, layers: list[Layer], palette: Palette, machine: Machine
) -> str:
    paper = document.paper or "white"
    colors = np.vstack([palette.paper, *(layer.paint.rgb / 255 for layer in layers)])
    if not shows_on(colors, palette.paper).any():
        cause = f"the picture is blank, or has only the color of the paper, {paper}."
    elif not any(_find_covers(layer, palette, may_mix=False).any() for layer in layers):
        cause = (
            f"no pen ({', '.join(map(name_pen, palette.pens))}) brings {paper} paper nearer to "
            "the picture's colors. Name other --pens."
        )
    else:
        cause = (
            f"its shapes are too small or too faint for a pen of {machine.pen:g} mm. "
            "Use a finer pen or a larger size."
        )
    return f"The plot is empty: {cause}"


def _warn_of_unused_angle(document: Document, palette: Palette, machine: Machine) -> list[str]:
    """The one case that the settings cannot tell: spirals, with no pen to hatch over them."""
    is_plain = machine.fill == "spiral" and any(layer.is_flat for layer in document.layers)
    is_usual = machine.hatch_angle == common_options()["hatch_angle"].default
    if is_usual or palette.blends or not is_plain:
        return []
    return ["Nothing in this plot is hatched, so --hatch-angle has no effect."]


def _warn_of_wide_pen(document: Document, layers: list[Layer], machine: Machine) -> list[str]:
    art = document.page.art
    most_cells = art.width * art.height / (_LEAST_CELL_WIDTH * machine.pen) ** 2
    if not any(layer.kind == "dots" and len(layer) > most_cells for layer in layers):
        return []
    return [
        f"A pen of {machine.pen:g} mm is too wide for cells this small, and shadows will fill in. "
        f"Use at most {int(most_cells):,} cells, a finer pen or a larger size."
    ]


def _warn_of_small_spirals(layers: list[Layer], machine: Machine) -> list[str]:
    tiles = [x for x in layers if x.paint.is_per_shape and machine.fill == "spiral"]
    least = (_LEAST_SPIRAL_WIDTH * machine.pen) ** 2
    if all(np.median(layer.paths.areas()) >= least for layer in tiles):
        return []
    return [
        f"Tiles this small hold too few rings of a {machine.pen:g} mm pen, so tones will come out "
        "too light. Use --fill hatch, a finer pen or a larger size."
    ]


def _warn_of_rows(document: Document, machine: Machine) -> list[str]:
    pitch = MM_PER_INCH / document.bitmap.dpi if document.bitmap else machine.pen
    if abs(pitch - machine.pen) <= _ROW_TOLERANCE * machine.pen:
        return []
    return [
        f"Rows are {pitch:.2g} mm apart and the pen is {machine.pen:g} mm wide, so tones will come "
        f"out too {'light' if pitch > machine.pen else 'dark'}. Leave out --dpi."
    ]
