"""Stipple: separate into plates, place points on each, and draw them as discs or as one line."""

from dataclasses import replace
from functools import partial

import numpy as np

from vecart.errors import OptionError
from vecart.methods.screening.inking import Inking
from vecart.methods.screening.stipple_layers import (
    Stippling,
    make_disc_layer,
    make_tour_layer,
    warn_of_crowded_holes,
)
from vecart.model.document import Document
from vecart.options.catalog import MOST_CELLS, USUAL_DOTS
from vecart.options.value_types import Value
from vecart.picture.tones import adjust_tones, to_unit_range
from vecart.styles.ink_plates import separate_picture
from vecart.styles.job import Job
from vecart.styles.preparing import Look
from vecart.styles.request import Request

# Pixels for the whole picture, and for each point. Tuned: more place the points no better.
_LEAST_PIXELS, _PIXELS_PER_POINT = 2_000_000, 24
# Chosen: so many give the median of their widths to about 1%.
_MEASURED_DISCS = 2000


def draw(
    request: Request,
    *,
    points: int | None,
    dot: float | None,
    tour: bool,
    linear: bool,
    inks: str,
    paper: str | None,
    gamma: float,
    contrast: float,
    invert: bool,
) -> Document:
    inking = Inking(inks, paper, linear)
    inking.check(request.target, points or 0)
    job = Job(request, max(_LEAST_PIXELS, _PIXELS_PER_POINT * (points or 0)), Look(is_pierced=True))
    growth = job.extend_into_bleed()
    opacity = None if job.picture.alpha is None else to_unit_range(job.picture.alpha)
    image = adjust_tones(job.picture, gamma, contrast, invert)
    how = Stippling(
        points and round(growth * points),
        dot and job.in_pixels(dot),
        job.machine,
        job.in_pixels,
        request.effort,
        partial(
            _check_count, job, tour, is_by_pen=request.target == "plotter" and not (points or dot)
        ),
    )
    # Emphasis needs dots of several sizes.
    can_vary = request.target == "print" and not (tour or dot)
    how = how._replace(
        emphasis=job.find_emphasis(points or USUAL_DOTS) if can_vary else None,
        share=job.count_share**1.5,
    )
    layer_of = make_tour_layer if tour else make_disc_layer
    _, inks_used, plates, notes = separate_picture(job, inking, image, opacity)
    layers = [
        layer_of(plate, ink, how, request.seed + (index << 32))
        for index, (ink, plate) in enumerate(zip(inks_used, plates, strict=True))
    ]
    if request.target == "laser" and not tour:
        notes += tuple(warn_of_crowded_holes(plates[0], how))
    document = job.document(layers, paper=paper)
    found = {} if tour else _measure_discs(document)
    return replace(document, notes=(*document.notes, *notes), found=found)


def _measure_discs(document: Document) -> dict[str, Value]:
    """The mean number of an ink's dots, and the median width of the first ink's."""
    layers = [layer for layer in document.art_layers if len(layer)]
    if not layers:
        return {}
    some = np.arange(0, len(layers[0]), len(layers[0]) // _MEASURED_DISCS + 1)
    left, _, right, _ = layers[0].paths.take(some).bounds().T
    return {
        "points": round(document.shape_count / len(layers)),
        "dot": float(np.median(right - left)),
    }


def _check_count(job: Job, is_tour: bool, count: int, is_by_pen: bool) -> None:
    """An ink's points. `is_by_pen` says that it was the pen that set their size."""
    cure = "a wider pen" if is_by_pen else "fewer points or a larger dot"
    if count > MOST_CELLS and is_by_pen:
        raise OptionError(
            f"Stippling {job.layout.width:,.0f} x {job.layout.height:,.0f} mm with a pen of "
            f"{job.machine.pen:g} mm is over the limit of {MOST_CELLS:,} points. "
            "Use a wider pen or a smaller size."
        )
    if count > MOST_CELLS:
        raise OptionError(f"Dots this small need over {MOST_CELLS:,} points. Use a larger dot.")
    # A machine draws a tour as it is, with no work for each point.
    machine = job.machine._replace(target="print") if is_tour else job.machine
    job.check_memory(count, "points", machine.bytes_per_shape, cure)
