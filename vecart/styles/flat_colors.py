"""What `trace` and `poster` end with: from their artwork to a document."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats
from vecart.base.colors import hex_color
from vecart.methods.objects.layers import lay_out_artwork
from vecart.methods.outlines.artwork import Artwork, find_background_label, find_frame_regions
from vecart.methods.outlines.least_pieces import absorb_small_pieces, fill_small_holes
from vecart.methods.outlines.trimming import measure_drawn_box, trim_layers
from vecart.model.document import Document
from vecart.model.paint import Paint
from vecart.picture.cropping import NO_ART_TO_CROP
from vecart.picture.pupils import locate_pupils
from vecart.styles.job import Job

# Radii of a pupil with its iris. Chosen by eye: the disc then reaches both lids.
_EYE_RADIUS = 1.5
_CONTOUR_OF_BACKGROUND = (
    "The contour runs around the background. To cut around the art alone, add --background "
    "clear-outside."
)


class _Placement(NamedTuple):
    """The part of the artwork that goes on the page, and the size of a pixel in millimeters."""

    box: Floats
    pixel: float
    notes: list[str]


def flat_document(
    job: Job,
    art: Artwork,
    layout: str,
    background: str,
    is_paper: bool,
    min_piece: float | None,
    sheet: str | None = None,
) -> Document:
    """With `is_paper`, the background is the sheet itself, and no layer of the art. `sheet` is
    the color of a paper that lies under all the art instead."""
    layout = job.flat_layout(layout)
    least = job.machine.choose_least_piece(min_piece)
    if least:
        art = absorb_small_pieces(art, least / _place_art(job, art).pixel)
    box, pixel, notes = _place_art(job, art)
    notes = [*art.notes, *notes]

    *color, alpha = art.palette[find_background_label(art)].tolist()
    paper = hex_color(*color) if is_paper and alpha and background == "keep" and not sheet else None
    is_subject = art.flat or np.ptp(art.labels[find_frame_regions(art.plan)]) == 0
    has_ground = alpha and background == "keep" and not (paper or job.framing.mask)
    if job.has_contour and is_subject and has_ground:
        # A white background gives way to the white border.
        if Paint.solid(hex_color(*color)).is_white:
            background = "clear-outside"
        else:
            notes.append(_CONTOUR_OF_BACKGROUND)
    layers = lay_out_artwork(art, layout, "clear" if paper else background)
    if least:
        layers = [fill_small_holes(x, least / pixel) for x in layers]
    if job.trims_art:
        layers = trim_layers(layers, box, art.size)
    is_dropped = job.picture.alpha is None and not art.palette[art.labels, 3].all()
    is_clear = background != "keep" or is_dropped
    document = job.document(
        layers, paper=paper or sheet, size=complex(*box[2:] - box[:2]), clear=is_clear
    )
    eyes = _mark_eyes(job, art, box) if job.picture.faces else document.eyes
    return replace(document, eyes=eyes, notes=(*document.notes, *notes))


def _mark_eyes(job: Job, art: Artwork, box: Floats) -> shapely.Geometry:
    """A disc on the page for each. `box` is the part of the artwork that is placed there."""
    zoom, scale = art.size.real / job.picture.width, job.layout.width / (box[2] - box[0])
    discs = []
    for center, radius, _ in locate_pupils(job.picture):
        place = complex(*job.layout[2:4]) + scale * (zoom * center - complex(*box[:2]))
        discs.append(
            shapely.Point(place.real, place.imag).buffer(_EYE_RADIUS * scale * zoom * radius)
        )
    return shapely.union_all(discs)


def _place_art(job: Job, art: Artwork) -> _Placement:
    """A job that trims its art is laid out for what is left."""
    box, notes = np.array([0, 0, art.size.real, art.size.imag]), []
    if job.trims_art:
        drawn = measure_drawn_box(art, job.framing.ratio)
        box, notes = (box, [NO_ART_TO_CROP]) if drawn is None else (drawn, [])
        job.place((box[2] - box[0]) / (box[3] - box[1]))
    return _Placement(box, job.layout.width / (box[2] - box[0]), notes)
