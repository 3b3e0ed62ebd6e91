"""Stained glass: divide into cells, merge those too narrow to cut, and lay lead between them."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Geometries, Pixels
from vecart.methods.cells.division import (
    count_pixels_for_cells,
    divide_along_outlines,
    divide_into_cells,
    inherit_colors,
    measure_mean_colors,
)
from vecart.methods.cells.piece_colors import Stock, warn_of_one_color
from vecart.methods.cells.placement import CellUse, Placing
from vecart.methods.cells.stained_glass import (
    brighten_glass,
    make_window_layers,
    merge_uncuttable_pieces,
    outline_frame,
)
from vecart.methods.cells.widening import is_mostly_lost, set_in_discs, widen_all, widen_features
from vecart.model.document import Document
from vecart.options.palette_file import read_palette
from vecart.picture.pupils import locate_pupils
from vecart.picture.recognition.importance import FACE_LEVEL, SUBJECT_LEVEL
from vecart.picture.tones import adjust_tones, composite_on_paper, to_rgb_bytes
from vecart.styles.job import Job
from vecart.styles.job_notes import warn_of_merged_cells
from vecart.styles.preparing import Look
from vecart.styles.request import Request
from vecart.styles.window import Glazing, draw_window

# All chosen by eye. A face's stress is the first over its share of the cells, within the limits,
# where the rest of the picture has 1. Its eyes have so many times that.
_FACE_CELLS, _STRESS_LIMITS, _EYE_STRESS = 8.5, (0.11, 1.0), 3.5
# A pupil's piece: times its true radius; its greatest share of a face's width; and an exponent that
# darkens it.
_PUPIL_WIDENING, _WIDEST_PUPIL, _PUPIL_DEPTH = 1.2, 0.2, 2
# A share of the glass. Chosen: the picture no longer reads through more lead than this.
_MOST_LEAD = 0.5


def draw(
    request: Request,
    *,
    buildable: bool,
    cells: int,
    method: str,
    detail: float,
    lead: float,
    min_piece: float,
    colors: int | None,
    palette: str | None,
    paper: str | None,
    gamma: float,
    contrast: float,
    invert: bool,
) -> Document:
    stock = Stock(colors, read_palette(palette) if palette else None, request.seed, request.effort)
    if buildable:
        tones = gamma, contrast, invert
        return draw_window(request, Glazing(cells, lead, min_piece, stock, paper, tones))
    placing = Placing(cells, method, CellUse.PANES, detail, request.seed, request.effort)
    look = Look(crispness=0.6, is_solid=True, keeps_pixels=method == "regions")
    job = Job(request, count_pixels_for_cells(placing), look)
    placing = job.frame_cells(placing, least=2 * (min_piece + lead))
    coverage, opacity = job.picture.coverage_and_opacity()
    image = composite_on_paper(adjust_tones(job.picture, gamma, contrast, invert), opacity, paper)
    follows_outlines = job.is_auto and method == "regions"
    importance = job.picture.importance if job.is_auto and not job.locate_focus() else None
    if follows_outlines:
        stress = None if importance is None else _stress_pieces(importance, cells)
        division = divide_along_outlines(image, coverage, placing, stress)
    else:
        division = divide_into_cells(image, coverage, placing)
    parts, means, outline = division
    lead_pixels = min(job.in_pixels(lead), min(image.shape[1:]) / 4)
    narrowest = job.in_pixels(min_piece) + lead_pixels
    frame = outline_frame(image.shape, lead_pixels, is_round=job.framing.mask == "circle")
    if follows_outlines:
        parts = widen_features(parts, means, narrowest, outline)
    pieces = merge_uncuttable_pieces(parts, frame, narrowest)
    notes = []
    is_widened = coverage is not None and is_mostly_lost(outline, pieces, lead_pixels, narrowest)
    if is_widened:
        parts = widen_all(parts, image.shape, narrowest + lead_pixels)
        pieces = merge_uncuttable_pieces(parts, frame, narrowest)
        outline = shapely.union_all(pieces)
        notes.append(
            "Most of the picture is too narrow to cut, so it was widened. "
            "Use a larger size, or a smaller --min-piece or --lead."
        )
    # Along outlines, many cells are slivers of an edge, and are meant to be joined.
    elif not follows_outlines:
        notes += warn_of_merged_cells(len(means), len(pieces), "--min-piece or --lead")
    pupils = _draw_pupils(job, narrowest, pieces)
    if len(pupils):
        pieces = set_in_discs(pieces, pupils, narrowest)
    if follows_outlines or is_widened:
        means = inherit_colors(division, pieces)
    else:
        means = measure_mean_colors(image, coverage, pieces)
    if len(pupils):
        depth = 1 / _PUPIL_DEPTH if invert else _PUPIL_DEPTH
        means[-len(pupils) :] = measure_mean_colors(image, coverage, pupils) ** depth
    rgb = to_rgb_bytes(brighten_glass(means, request.seed) if job.is_auto else means)
    layers = make_window_layers(pieces, rgb, outline, lead_pixels, stock)
    notes += _warn_of_wide_lead(pieces, lead_pixels) + warn_of_one_color(layers, rgb, stock)
    document = job.document(layers, paper=paper)
    return replace(document, pieces=document.list_pieces(), notes=(*document.notes, *notes))


def _warn_of_wide_lead(pieces: Geometries, lead: float) -> list[str]:
    """A piece loses at most its perimeter times half of the lead's width: a quick first test."""
    whole = shapely.area(pieces).sum()
    if shapely.length(pieces).sum() * lead / 2 <= _MOST_LEAD * whole:
        return []
    if shapely.area(shapely.buffer(pieces, -lead / 2)).sum() >= (1 - _MOST_LEAD) * whole:
        return []
    return ["The lead hides much of the glass. Use a larger size or a smaller --lead."]


def _stress_pieces(importance: Pixels, cells: int) -> Pixels:
    """What keeps pieces apart. Lead would scribble over a face that had a piece for each shade, so
    a face of any size gets about enough for its features."""
    on_faces = cells * float((importance >= FACE_LEVEL - 0.01).mean())
    face = np.clip(_FACE_CELLS / max(on_faces, 1), *_STRESS_LIMITS)
    levels, stresses = (0, SUBJECT_LEVEL, FACE_LEVEL, 1), (1, 1, face, min(_EYE_STRESS * face, 1))
    return np.interp(importance, levels, stresses).astype(np.float32)


def _draw_pupils(job: Job, least: float, pieces: Geometries) -> Geometries:
    """A disc at least `least` pixels wide for each pupil, where its face has room for that."""
    discs: list[shapely.Polygon] = []
    for center, radius, face in locate_pupils(job.picture) if job.is_auto else ():
        radius = max(_PUPIL_WIDENING * radius, 0.54 * least)
        disc = shapely.Point(center.real, center.imag).buffer(radius, quad_segs=6)
        is_inside = shapely.area(shapely.intersection(pieces, disc)).sum() > 0.999 * disc.area
        if 2 * radius < _WIDEST_PUPIL * face and is_inside and not any(map(disc.intersects, discs)):
            discs.append(disc)
    return np.array(discs, object)
