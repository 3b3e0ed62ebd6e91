"""The cuts in each sheet of a set: stencils to spray in turn, or layers to stack.

Each sheet has its own color and all that comes after it, so no gap can open between two colors.
Lengths are in millimeters.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Geometries
from vecart.base.cores import THREADS
from vecart.base.progress import report_progress
from vecart.geometry.faces import inscribed_widths
from vecart.model.document import Document
from vecart.options.machine import Machine
from vecart.output.laser.bridges import choose_bridge_width
from vecart.output.laser.mending import mend_cuts
from vecart.output.laser.sheet_colors import SheetColor, find_art_box, unite
from vecart.output.laser.stencil import clear_thin_parts, hold_islands
from vecart.output.laser.visibility import Visibility
from vecart.output.laser.webs import offset_round, split_polygons

# Least webs. Chosen: a loose piece that is narrower, and no larger than a square twice as wide, is
# too small to pick up and glue.
_LEAST_LOOSE = 2.0


class SheetCuts(NamedTuple):
    """`cuts` are the beam's paths, as polygons, and `openings` what they remove."""

    cuts: Geometries
    openings: Geometries
    notes: tuple[str, ...]


def cut_stencils(document: Document, paints: list[SheetColor], machine: Machine) -> list[SheetCuts]:
    """The last is cut first, since it decides where those before it can hide their bridges."""
    room = find_art_box(document)
    drafts = _draft_cuts([paints[k:] for k in reversed(range(len(paints)))], room, machine)
    sheets: list[SheetCuts] = []
    for cuts in drafts:
        report_progress("cutting", len(sheets) / len(paints))
        hidden = sheets[0].openings if sheets else cuts[:0]
        seen = Visibility.of(hidden, document.eyes, choose_bridge_width(machine))
        cuts, notes = mend_cuts(hold_islands(cuts, room, machine, seen), machine, seen)
        sheets.insert(0, SheetCuts(cuts, _burn(cuts, machine), notes))
    return sheets


def cut_layers(document: Document, cards: list[SheetColor], machine: Machine) -> list[SheetCuts]:
    """From the bottom up. The top is cut first, since each must lie under all that rests on it."""
    room, nothing = find_art_box(document), np.empty(0, object)
    # A slit around a loose piece would be taken for a thin web, were it narrower than one.
    roomy = machine._replace(min_hole=max(machine.min_hole, machine.gap + machine.kerf))
    sheets: list[SheetCuts] = []
    for draft in _draft_cuts([cards[:k] for k in range(len(cards) - 1, 0, -1)], room, roomy):
        report_progress("cutting", len(sheets) / len(cards))
        cuts = _drop_specks(draft, machine)
        if sheets:
            above = shapely.multipolygons(sheets[0].cuts)
            cuts = split_polygons(shapely.multipolygons(cuts).intersection(above))
        cuts, notes = mend_cuts(cuts, machine, frees_islands=True)
        sheets.insert(0, SheetCuts(cuts, _burn(cuts, machine), notes))
    return [SheetCuts(nothing, nothing, ()), *sheets][: len(cards)]


def list_islands(openings: Geometries) -> Geometries:
    """The outline of each loose piece, filled."""
    rings, owner = shapely.get_rings(openings, return_index=True)
    return np.asarray(shapely.polygons(rings[np.diff(owner, prepend=-1) == 0]))


def _draft_cuts(
    groups: list[list[SheetColor]], room: shapely.Polygon, machine: Machine
) -> Iterator[Geometries]:
    """The cuts that open each group of colors. The next is drafted while the last is finished."""

    def draft(colors: list[SheetColor]) -> Geometries:
        opening = unite(np.concatenate([each.shapes for each in colors]))
        return clear_thin_parts(opening, room, machine)

    with ThreadPoolExecutor(min(THREADS, 2)) as pool:
        yield from pool.map(draft, groups)


def _drop_specks(cuts: Geometries, machine: Machine) -> Geometries:
    islands, least = list_islands(cuts), _LEAST_LOOSE * machine.gap
    specks = islands[shapely.area(islands) < (2 * least) ** 2]
    specks = specks[inscribed_widths(specks, least / 20) < least]
    return split_polygons(shapely.union_all([*cuts, *specks])) if len(specks) else cuts


def _burn(cuts: Geometries, machine: Machine) -> Geometries:
    return offset_round(cuts, machine.kerf / 2) if machine.kerf else cuts
