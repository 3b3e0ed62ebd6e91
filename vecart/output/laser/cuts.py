"""Paths for the center of a laser's beam: engraving, then inner cuts, then the outline."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Geometries, slices_of
from vecart.base.progress import report_progress
from vecart.base.units import MM_PER_INCH
from vecart.errors import OptionError
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.paths import Paths
from vecart.model.document import Document, Toolpaths
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.machine import Machine
from vecart.output.laser.cut_layers import (
    USUAL_KERF,
    make_contour_layer,
    make_cut_layers,
    make_engraved_layer,
    make_scored_layer,
)
from vecart.output.laser.frame import (
    enclose_contour,
    find_contour,
    find_room,
    fit_into_room,
    shape_sheet,
)
from vecart.output.laser.holes import find_inked, holes_in_cells, holes_in_discs
from vecart.output.laser.line_cuts import add_line_cuts
from vecart.output.laser.mending import CUTS_PER_BATCH, measure_cuts, mend_cuts
from vecart.output.laser.pieces import cut_pieces, cut_templates
from vecart.output.laser.stencil import (
    choose_opening,
    clear_thin_parts,
    hold_islands,
    warn_of_lost_detail,
)
from vecart.output.laser.webs import CHORD_ERROR, offset_round, split_polygons
from vecart.output.toolpaths.scan_lines import scan_lines
from vecart.output.toolpaths.stroke_order import order_strokes
from vecart.output.toolpaths.traced_lines import is_traced_line

# The mockup's colors. Chosen: pale wood, char or a dark wall, and a warm lamp.
_WOOD, _BURN, _LAMP = "#e6cfa3", "#2b1d12", "#fff6dc"
# Millimeters. The step in which a laser's coordinates are written.
_WRITTEN_STEP = 0.001
# A share of the beam's width. Chosen: a finer line burns over a quarter darker than it was drawn.
_FINEST_LINE = 0.8
# Gaps. Measured: checking the webs along so much takes about 2 GB.
_LONGEST_CUTS = 1_300_000


def plan_cuts(document: Document, machine: Machine) -> Document:
    """The document as layers of ordered strokes: an engraving, loose pieces, or holes."""
    report_progress("cutting")
    art, contour = document.art_layers, find_contour(document)
    # A sheet is cut in one way, which the lowest layer decides.
    kind, sheet = art[0].kind, shapely.box(0, 0, document.width, document.height)
    if document.bitmap or kind == "line":
        lines = scan_lines(document, machine, 0) if document.bitmap else art[0].paths
        width = MM_PER_INCH / document.bitmap.dpi if document.bitmap else art[0].stroke_width
        engraving = make_engraved_layer(lines, width or USUAL_KERF)
        notes = (*document.notes, *_warn_of_fine_line(art[0], machine))
        job = _add_contour(replace(document, layers=(engraving,), notes=notes), contour)
        return add_mockup(job, np.array([enclose_contour(contour) if contour else sheet]), machine)

    if document.pieces and document.is_window:
        job, templates = cut_templates(document, document.pieces, machine)
        return add_mockup(_add_contour(job, contour), templates, machine, shows_cuts=True)

    filled = [layer for layer in art if layer.stroke_width is None]
    layer_shapes = [layer.to_shapely(CHORD_ERROR) for layer in filled]
    shapes = np.concatenate([np.empty(0, object), *layer_shapes])
    traced = [layer.paths for layer in art if is_traced_line(layer)]
    if kind == "pieces":
        job = _add_contour(
            _add_lines(cut_pieces(document, shapes, machine), traced, machine), contour
        )
        return add_mockup(
            job, shapes if len(shapes) else np.array([sheet]), machine, shows_cuts=True
        )

    if kind in ("stencil", "slots"):
        check_length(shapes, document, machine)
    sheet = shape_sheet(document, machine)
    room = find_room(sheet, machine, has_bridges=kind == "stencil")
    if contour:
        # The border is the frame.
        room = sheet.buffer(-machine.gap)
    notes = (*document.notes, *warn_of_bridge(document, machine))
    if kind == "stencil":
        wanted = choose_opening(filled, shapes, document, machine)
        scale, center = fit_into_room(wanted, room)
        wanted = shapely.transform(wanted, lambda points: center + scale * (points - center))
        traced = [lines.moved((scale, scale), tuple((1 - scale) * center)) for lines in traced]
        cuts = hold_islands(clear_thin_parts(wanted, room, machine), room, machine)
        is_blank = wanted.is_empty
    elif kind == "slots":
        paths = shapely.intersection(offset_round(shapes, -machine.kerf / 2), room)
        cuts, is_blank = split_polygons(paths), len(shapes) == 0
    elif kind == "discs":
        cuts, is_blank = holes_in_discs(shapes, room, machine), len(shapes) == 0
    else:
        shares = filled[0].ink_shares
        cuts, is_blank = holes_in_cells(shapes, shares, room, machine), not find_inked(shares).any()
    cuts, given_up = mend_cuts(cuts, machine)
    notes += given_up
    if len(cuts) == 0:
        notes += () if traced and is_blank else (_explain_empty_sheet(is_blank, machine),)
    elif kind == "stencil":
        notes += warn_of_lost_detail(wanted, cuts, machine)

    # Lines that are cut leave webs as thin as they were drawn, and may free pieces.
    figures = {} if traced and machine.cut_lines else measure_cuts(cuts, sheet, machine)
    batches = slices_of(max(len(cuts), 1), CUTS_PER_BATCH)
    inner = order_strokes(Paths.concatenate([round_off(cuts[batch]) for batch in batches]))
    layers = make_cut_layers(inner, restore_arcs(Paths.of_polygons(np.array([sheet]))))
    job = replace(document, layers=layers, report={**document.report, **figures}, notes=notes)
    material = shapely.Polygon(sheet.exterior, shapely.get_exterior_ring(cuts))
    return add_mockup(_add_lines(job, traced, machine), np.array([material]), machine)


def check_length(shapes: Geometries, document: Document, machine: Machine) -> None:
    """Webs are checked along every cut, at steps that follow their least width."""
    # In a stencil of several colors, each border belongs to two shapes.
    length = shapely.length(shapes).sum() / (2 if len(document.art_layers) > 1 else 1)
    if length > (most := _LONGEST_CUTS * machine.gap):
        raise OptionError(
            f"The cuts would be about {length / 1000:,.0f} m long, and with webs of "
            f"{machine.min_web:g} mm the limit is {most / 1000:,.0f} m. Use a smaller size or a "
            "wider min-web."
        )


def round_off(cuts: Geometries) -> Paths:
    """With arcs restored. One bulges past its chords, so a cut that it would cross keeps them."""
    chords = Paths.of_polygons(cuts)
    # Webs were measured between the chords.
    arcs = restore_arcs(chords, 1.5 * CHORD_ERROR)
    if len(cuts) == 0:
        return arcs
    flat = arcs.flattened(_WRITTEN_STEP / 2)
    written = replace(flat, points=np.rint(flat.points / _WRITTEN_STEP))
    is_crossed = ~shapely.is_simple(written.lines(0))
    return Paths.concatenate([arcs, chords]).take(np.arange(len(cuts)) + len(cuts) * is_crossed)


def _add_contour(job: Document, contour: Paths | None) -> Document:
    return replace(job, layers=(*job.layers, make_contour_layer(contour))) if contour else job


def _add_lines(job: Document, lines: list[Paths], machine: Machine) -> Document:
    """Cut, if that is asked for. Otherwise scored first, while the sheet is whole."""
    if not lines:
        return job
    paths, burn = Paths.concatenate(lines), machine.kerf or USUAL_KERF
    if machine.cut_lines:
        return replace(job, layers=add_line_cuts(job.layers, paths, burn))
    return replace(job, layers=(make_scored_layer(order_strokes(paths), burn), *job.layers))


def _warn_of_fine_line(layer: Layer, machine: Machine) -> tuple[str, ...]:
    beam, width = machine.kerf or USUAL_KERF, layer.stroke_width
    if not (width and len(layer.paths.points) and width < _FINEST_LINE * beam):
        return ()
    return (
        f"The line is {width:.2g} mm wide and the beam burns {beam:g} mm, so tones will come out "
        f"too dark. Give --dot {beam:g} and no --points, or the --kerf of a finer beam.",
    )


def warn_of_bridge(document: Document, machine: Machine) -> tuple[str, ...]:
    if machine.bridge is None or not document.holds("stencil", "slots"):
        return ()
    if machine.bridge < machine.min_web:
        return (
            f"Bridges are {machine.min_web:g} mm wide, not {machine.bridge:g} mm, since no web may "
            "be under min-web. Lower min-web for narrower ones.",
        )
    return ()


def _explain_empty_sheet(is_blank: bool, machine: Machine) -> str:
    if is_blank:
        other = "light" if machine.holes == "dark" else "dark"
        return (
            f"Nothing is cut: holes stand for {machine.holes}, and too little of the picture is "
            f"{machine.holes}. Try --holes {other}."
        )
    return (
        f"No hole is large enough to cut, with webs of {machine.min_web:g} mm and holes of "
        f"{machine.min_hole:g} mm. Use a larger size, or a smaller min-web or min-hole."
    )


def add_mockup(
    job: Document, material: Geometries, machine: Machine, shows_cuts: bool = False
) -> Document:
    """What is left of the sheet, against a dark wall or a light."""
    stock, beyond = (_BURN, _LAMP) if machine.holes == "light" else (_WOOD, _BURN)
    layers = [
        Layer("beyond", Paths.of_box(0, 0, job.width, job.height), Paint.solid(beyond)),
        Layer("sheet", Paths.of_polygons(material), Paint.solid(stock)),
    ]
    # Holes show without a kerf, but lines do not.
    width = machine.kerf or USUAL_KERF
    for layer in job.layers:
        if machine.kerf or layer.burn_width or shows_cuts or machine.cut_lines:
            layers.append(replace(layer, paint=Paint.solid(beyond), stroke_width=width))
    return replace(job, toolpaths=Toolpaths(machine, tuple(layers)), transparent=False)
