"""A set of sheets, each a laser's job, and the picture that they make. Lengths are millimeters."""

import re
from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Geometries
from vecart.errors import OptionError
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.faces import paths_of_lines
from vecart.geometry.paths import Paths
from vecart.model.document import Document
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.crafts import STENCILS, choose_pin_hole
from vecart.options.machine import Machine
from vecart.output.laser.cut_layers import (
    USUAL_KERF,
    make_cut_layers,
    make_engraved_layer,
    make_scored_layer,
)
from vecart.output.laser.cuts import add_mockup, check_length, round_off, warn_of_bridge
from vecart.output.laser.mending import measure_cuts
from vecart.output.laser.sheet_colors import SheetColor, list_cards, list_paints
from vecart.output.laser.sheet_cuts import SheetCuts, cut_layers, cut_stencils, list_islands
from vecart.output.laser.webs import offset_round, split_polygons
from vecart.output.parts.lettering import draw_text, spell_in_capitals
from vecart.output.toolpaths.stroke_order import order_strokes

# Chosen: a label is read at arm's length, and is no more than this share of its margin.
_LABEL_HEIGHT, _LABEL_SHARE = 5.0, 0.4
# Letters. Chosen: with a picture's name, a file's then stays within any system's limit.
_LONGEST_WORD = 40
# Chosen: a piece that is glued a little askew still hides its scored place.
_SCORE_INSET = 0.25
# Points at which the finished work is compared with the art. Derived: a change of 3% is then known
# to 0.1%. The steps are 1 / p and 1 / p^2, for the plastic number p.
_COMPARED_POINTS, _R2_STEPS = 30_000, (0.7548776662466927, 0.5698402909980532)
# A share of the picture. Chosen: with more changed, a portrait is plainly coarser than its poster.
_MOST_CHANGED = 0.08
# Chosen: more pieces than this take over an hour to glue.
_MANY_LOOSE = 150


def plan_sheets(document: Document, kind: str, machine: Machine) -> Document:
    """The picture of the finished work, with its `sheets`."""
    is_sprayed = kind == STENCILS
    colors = list_paints(document) if is_sprayed else list_cards(document, machine.holes)
    if len(colors) < 2 - is_sprayed:
        cause = "sheets: the art has no color but the paper's, so there is nothing to cut."
        raise OptionError(
            " ".join([cause, *(document.notes or ["Check the file, or try --auto."])])
        )
    for each in colors:
        check_length(each.shapes, document, machine)
    made = (cut_stencils if is_sprayed else cut_layers)(document, colors, machine)
    pins = _place_pins(document, machine) if is_sprayed else np.empty(0, object)
    sheets, notes = {}, [*document.notes, *warn_of_bridge(document, machine) * is_sprayed]
    for number, (color, own) in enumerate(zip(colors, made, strict=True), 1):
        above = made[number].openings if number < len(made) and not is_sprayed else pins[:0]
        # The top layer's frame is seen.
        is_labeled = is_sprayed or number < len(made)
        label = _label_sheet(document, f"{number}/{len(made)}", color) if is_labeled else None
        sheet = _make_sheet(document, np.append(own.cuts, pins), above, label, machine)
        word = "-".join([str(number), *re.findall(r"\w+", color.name.lower())])[:_LONGEST_WORD]
        title = f"{color.name}, sheet {number} of {len(made)}"
        sheets[word] = replace(sheet, title=title)
        notes += [f"Sheet {number}: {note}" for note in own.notes]
        if (is_sprayed or number > 1) and not len(own.cuts):
            notes.append(f"Sheet {number} has no hole large enough to cut. Use a larger size.")

    shown = _list_shown(document, made, is_sprayed)
    changed = _measure_change(document, colors, shown)
    loose = sum(len(list_islands(own.cuts)) for own in made)
    report = {"changed_percent": round(100 * changed, 2)} | ({} if is_sprayed else {"loose": loose})
    return replace(
        document,
        layers=_compose(document, colors, shown),
        sheets=sheets,
        export=document.export._replace(tile=None),
        transparent=document.transparent and is_sprayed,
        notes=(*notes, *_warn_of_outcome(changed, loose)),
        report={**document.report, **report},
    )


def _place_pins(document: Document, machine: Machine) -> Geometries:
    """Holes in three corners of the frame, which no sheet fits if it is turned."""
    inset = min(document.page.art[:2]) / 2
    centers = [(inset, inset), (document.width - inset, inset), (inset, document.height - inset)]
    return np.asarray(
        offset_round(shapely.points(centers), (choose_pin_hole(machine) - machine.kerf) / 2)
    )


def _label_sheet(document: Document, place: str, color: SheetColor) -> Paths:
    """In the lower margin, clear of the holes. A name in another script leaves only the code."""
    margin = min(document.page.art[:2])
    words = dict.fromkeys([place, spell_in_capitals(color.name), color.color.upper()])
    height, room = min(_LABEL_HEIGHT, _LABEL_SHARE * margin), document.width - 2 * margin
    start = complex(margin, document.height - margin / 2)
    return draw_text(" ".join(filter(None, words)), start, height, room)


def _make_sheet(
    document: Document, cuts: Geometries, above: Geometries, label: Paths | None, machine: Machine
) -> Document:
    """`above` are the openings of the layer that rests on this one."""
    outline, burn = shapely.box(0, 0, document.width, document.height), machine.kerf or USUAL_KERF
    layers = [make_engraved_layer(label, burn)] if label else []
    places = split_polygons(shapely.buffer(list_islands(above), -_SCORE_INSET))
    if len(places):
        lines = paths_of_lines(shapely.simplify(shapely.get_exterior_ring(places), burn / 10))
        layers.append(make_scored_layer(order_strokes(restore_arcs(lines)), burn))
    layers += make_cut_layers(_order_rings(cuts), Paths.of_polygons(np.array([outline])))
    sheet = replace(document, layers=tuple(layers), notes=(), paper=None)
    sheet = replace(sheet, report=measure_cuts(cuts, outline, machine))
    return add_mockup(sheet, np.array([outline.difference(shapely.multipolygons(cuts))]), machine)


def _order_rings(cuts: Geometries) -> Paths:
    """The innermost first, so that nothing is cut in what has already come free."""
    rings = np.asarray(shapely.polygons(shapely.get_rings(cuts)))
    starts = shapely.get_point(shapely.get_exterior_ring(rings), 0)
    within = shapely.STRtree(starts).query(rings, "contains_properly")[1]
    depths = np.bincount(within, minlength=len(rings))
    levels = np.unique(depths)[::-1]
    return Paths.concatenate([order_strokes(round_off(rings[depths == x])) for x in levels])


def _list_shown(document: Document, made: list[SheetCuts], is_sprayed: bool) -> list[Geometries]:
    """Where each sheet lays its color, over those before it."""
    if is_sprayed:
        return [own.openings for own in made]
    page = shapely.box(0, 0, document.width, document.height)
    return [split_polygons(page.difference(shapely.multipolygons(own.openings))) for own in made]


def _compose(
    document: Document, colors: list[SheetColor], shown: list[Geometries]
) -> tuple[Layer, ...]:
    laid = (
        Layer(each.name, restore_arcs(Paths.of_polygons(own)), Paint.solid(each.color), number=k)
        for k, (each, own) in enumerate(zip(colors, shown, strict=True), 1)
    )
    return (*(layer for layer in document.layers if layer.role == "paper"), *laid)


def _measure_change(document: Document, colors: list[SheetColor], shown: list[Geometries]) -> float:
    """The share of the art whose color is not the one that was drawn."""
    left, top, width, height = document.page.art
    # Even points that line up with no edge: the R2 sequence of M. Roberts.
    shares = (0.5 + np.outer(_R2_STEPS, np.arange(_COMPARED_POINTS))) % 1
    x, y = left + width * shares[0], top + height * shares[1]
    wanted, got = np.zeros((2, _COMPARED_POINTS), int)
    for k, (each, own) in enumerate(zip(colors, shown, strict=True), 1):
        for labels, shapes in (wanted, each.shapes), (got, own):
            whole = shapely.MultiPolygon(split_polygons(shapes).tolist())
            labels[shapely.contains_xy(whole, x, y)] = k
    return float((wanted != got).mean())


def _warn_of_outcome(changed: float, loose: int) -> list[str]:
    notes = []
    if changed > _MOST_CHANGED:
        notes.append(
            f"Webs, bridges and parts too small to cut change {changed:.0%} of the picture. Use a "
            "larger size, fewer colors, or a smaller min-web."
        )
    if loose > _MANY_LOOSE:
        notes.append(f"There are {loose:,} loose pieces to glue. For fewer, raise --min-piece.")
    return notes
