"""Loose pieces, cut in an order that keeps each one held until its last border."""

import math
from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Geometries
from vecart.errors import OptionError
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.faces import border_lines_of
from vecart.geometry.paths import NODE, Paths
from vecart.geometry.smooth_curves import outline_smoothly
from vecart.model.document import Document, Pieces
from vecart.model.layer import Layer
from vecart.options.machine import Machine
from vecart.output.laser.cut_layers import USUAL_KERF, make_cut_layers, make_engraved_layer
from vecart.output.laser.cut_order import SHEET, find_sides, order_cuts
from vecart.output.parts.key import draw_key
from vecart.output.parts.lettering import draw_numbers
from vecart.output.parts.numbering import FILL, Numbered, fit_heights, number_pieces
from vecart.output.toolpaths.stroke_order import order_strokes
from vecart.output.toolpaths.trails import MEETING_GAP

# Millimeters. Chosen: a taller number is no easier to read, and more to paint over.
_TALLEST_NUMBER = 4.0
# Burns. Chosen: in a lower number, the head of an 8 fills in.
_LEAST_HEIGHT_IN_BURNS = 6
# Millimeters. Chosen: about the smallest print that can be read without a lens.
_LEAST_HEIGHT = 1.2
# Millimeters between a number's burn and the cut's. Chosen: clear of a charred edge.
_CLEARANCE = 0.2


def cut_pieces(document: Document, shapes: Geometries, machine: Machine) -> Document:
    """`shapes` are those of the document's filled art layers, in order."""
    job = replace(document, layers=cut_net(border_lines_of(shapes)))
    if not machine.numbers:
        return job
    if not job.layers:
        return replace(job, notes=(*job.notes, "There is no piece to number."))
    numbered = number_pieces(document.list_pieces())
    borders = Paths.concatenate([layer.paths for layer in job.layers])
    job = replace(job, key=draw_key(job, job.page, numbered, borders))
    return _add_numbers(job, numbered, machine)


def cut_templates(
    document: Document, pieces: Pieces, machine: Machine
) -> tuple[Document, Geometries]:
    """A window's pieces, each cut on its own outline and numbered; and their shapes."""
    if machine.kerf > pieces.gap:
        raise OptionError(
            f"kerf: the templates lie {pieces.gap:g} mm apart, and the beam would burn into them. "
            "Use a narrower beam, or cut them from the pattern."
        )
    numbered = number_pieces(pieces)
    paths = outline_smoothly(shapely.buffer(numbered.pieces, machine.kerf / 2, join_style="mitre"))
    job = replace(document, layers=make_cut_layers(order_strokes(paths), Paths.concatenate([])))
    return _add_numbers(job, numbered, machine), numbered.pieces


def cut_net(lines: Paths) -> tuple[Layer, ...]:
    """Each of these polylines once. They meet only at their ends.

    Those that bound no piece go first. The outline goes last, and until then it holds the pieces
    along it.
    """
    if len(lines) == 0:
        return ()
    borders, sides = restore_arcs(lines), find_sides(lines)
    is_slit = (sides == SHEET).all(1)
    is_outer, is_inner = (sides == SHEET).any(1) & ~is_slit, (sides != SHEET).all(1)
    slits = order_strokes(borders.take(np.flatnonzero(is_slit)))
    outline = order_strokes(borders.take(np.flatnonzero(is_outer)))
    if len(outline) == 0:
        return make_cut_layers(slits, outline)
    inner = order_cuts(
        borders.take(np.flatnonzero(is_inner)),
        sides[is_inner],
        held=np.unique(sides[is_outer]),
        finish=complex(*outline.points[0]),
    )
    inner = Paths.concatenate([slits, inner])
    start, end = outline.points[[0, outline.rings[1] - 1]]
    if len(inner) and math.dist(inner.points[-1], start) <= MEETING_GAP and (start == end).all():
        # The beam goes out between two layers, and would scorch the spot by piercing it again.
        outline = _start_at_next_node(outline)
    return make_cut_layers(inner, outline)


def _start_at_next_node(rings: Paths) -> Paths:
    """The first ring, which is closed, starts at its first node that is clear of its old start."""
    period = rings.rings[1] - 1
    is_clear = np.hypot(*(rings.points[:period] - rings.points[0]).T) > MEETING_GAP
    index = np.arange(len(rings.points))
    index[: period + 1] += np.argmax(is_clear & (rings.codes[:period] == NODE))
    index[: period + 1] %= period
    return replace(rings, points=rings.points[index], codes=rings.codes[index])


def _add_numbers(job: Document, numbered: Numbered, machine: Machine) -> Document:
    """Engraved first, while the sheet is whole."""
    burn = machine.kerf or USUAL_KERF
    least = max(_LEAST_HEIGHT, _LEAST_HEIGHT_IN_BURNS * burn)
    # Half of the cut and half of the mark lie within the margin.
    room = fit_heights(numbered, max(_TALLEST_NUMBER, least) / FILL, burn + _CLEARANCE)
    heights, fits = np.maximum(FILL * room, least), room >= least
    strokes = draw_numbers(numbered.numbers[fits], numbered.centers[fits], heights[fits])
    engraving = [make_engraved_layer(order_strokes(strokes), burn)] if fits.any() else []
    notes = list(job.notes)
    if missed := np.count_nonzero(~fits):
        notes.append(
            f"{missed:,} of {len(fits):,} pieces {'is' if missed == 1 else 'are'} too small for a "
            f"number {least:g} mm high, and numbered only in the key. Use a larger size or fewer "
            "pieces."
        )
    return replace(job, layers=(*engraving, *job.layers), notes=tuple(notes))
