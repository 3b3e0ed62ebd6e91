"""The stages of the kind ink. Light ink on dark paper is read from its negative."""

import numpy as np
from PIL import Image

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.base.effort import Effort
from vecart.base.progress import report_progress
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.tracing.ink import paper
from vecart.methods.tracing.ink.highlights import lift_highlights
from vecart.methods.tracing.ink.pen_colors import choose_pens, paint_pens
from vecart.methods.tracing.ink.pens import find_pens
from vecart.methods.tracing.ink.recognition import fits_as_ink, has_clear_parts, make_opaque
from vecart.methods.tracing.ink.stroke_outlines import outline_strokes
from vecart.methods.tracing.ink.strokes import (
    Levels,
    Strokes,
    darkness_of,
    measure_levels,
    read_coverage,
    undo_blur,
)
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.filters import dilate
from vecart.raster.resampling import resize_to_pixel_count

# Pixels along the long side. Chosen: places the edge of a hard shadow well enough.
_PAPER_SIDE = 1024
# Sigmas in pixels. Chosen: a picture softer than the first is reduced to the second, at no loss.
_SOFT_BLUR, _CRISP_BLUR = 1.7, 1.2
# Pixels. Chosen: with thinner strokes a picture is doubled, so that hairlines stand clear of the
# strokes beside them; unless it has more pixels than the second.
_THIN_STROKE, _MOST_PIXELS_TO_DOUBLE = 2.6, 1_000_000
# Pixels. Chosen: a draft works on this many. It takes about a second.
_DRAFT_PIXELS = 400_000
# Crossings of the ink's edge along rows. Chosen: twice a page of small print at 300 dpi. More take
# too long and too much memory.
_MOST_EDGES = 1_200_000
# Pixels. Chosen: how far a pen that is left out may run under another.
_UNDERLAP = 6


def trace_ink(image: Pixels, how: Tracing) -> Artwork:
    """From planes as `planes_of` makes them."""
    inside, is_clear = image[-1] if how.is_masked else None, has_clear_parts(image, how.is_masked)
    image, notes = make_opaque(image, how.is_masked), []
    if how.kind == "ink" and not fits_as_ink(image):
        notes.append("This does not look like ink on paper, so tones and tints may be lost.")

    report_progress("evening out the paper")
    if how.effort is Effort.DRAFT and image[0].size > _DRAFT_PIXELS:
        image = resize_to_pixel_count(image, _DRAFT_PIXELS)
    small = paper.reduce_to_side(image, _PAPER_SIDE)
    is_light = paper.has_light_ink(small)
    sheet = paper.find_sheet(1 - small if is_light else small)
    if sheet.desk.any():
        notes.append("What lies beside the sheet of paper was left out.")
    absorption, blurred, levels = _at_working_size(
        paper.absorption_of(1 - image if is_light else image, sheet), how.effort, notes
    )
    if highlights := None if is_light else lift_highlights(absorption, levels):
        blurred = darkness_of(absorption)
    doubt = paper.doubt_of(sheet, levels.grain, blurred.shape)
    strokes = Strokes(blurred, undo_blur(blurred, levels, how), doubt, levels)

    report_progress("finding colors")
    coverage, labels, absorptions = _read_pens(absorption, strokes, how.colors, notes)
    del absorption, blurred, doubt, strokes
    rgba, under = paint_pens(sheet, absorptions, is_light, how.palette), None
    if highlights:
        both = paint_pens(
            sheet, np.vstack([absorptions, highlights.absorptions]), False, how.palette
        )
        would_hide = (both[len(rgba) :, None] == rgba[1:]).all(2).any()
        if would_hide or len(both) > (how.colors or len(both)):
            notes.append("Highlighting was left out, since the colors given have none for it.")
        else:
            rgba, under = both, (highlights.coverage, highlights.labels + np.uint8(len(rgba) - 1))
    if is_clear:
        rgba[0] = 0
    # Pens of one color share a label.
    labels = (rgba[:, None] == rgba).all(2).argmax(1).astype(np.uint8)[labels]
    art = outline_strokes(coverage, labels, rgba, how.tolerance, inside, under)
    return art._replace(notes=tuple(notes))


def _at_working_size(
    absorption: Pixels, effort: Effort, notes: list[str]
) -> tuple[Pixels, Pixels, Levels]:
    """The absorption, its darkness and their levels, at a size that suits the strokes."""
    darkness = darkness_of(absorption)
    levels = measure_levels(darkness)
    edges = np.count_nonzero(np.diff(darkness > max(levels.faintest, levels.full / 2)))
    zoom = _CRISP_BLUR / levels.blur if levels.blur > _SOFT_BLUR else 1.0
    if edges * zoom > _MOST_EDGES:
        zoom = (_MOST_EDGES / edges) ** 0.5 * zoom**0.5
        notes.append("There is too much fine detail to trace at full size, so some is lost.")
    elif 0 < levels.stroke < _THIN_STROKE and darkness.size < effort.share_of(
        _MOST_PIXELS_TO_DOUBLE
    ):
        zoom = 2.0
    if zoom == 1:
        return absorption, darkness, levels
    pixels = round(darkness.size * zoom**2)
    absorption = resize_to_pixel_count(absorption, pixels, Image.Resampling.LANCZOS)
    darkness = darkness_of(absorption)
    return absorption, darkness, measure_levels(darkness)


def _read_pens(
    absorption: Pixels, strokes: Strokes, colors: int | None, notes: list[str]
) -> tuple[Pixels, Bytes, Floats]:
    """The coverage of the pens that are drawn, each pixel's pen from 1, and their absorptions."""
    coverage = read_coverage(strokes)
    inked = coverage > 0.5
    if not inked.any():
        notes.append("No ink was found.")
        return coverage, np.zeros(coverage.shape, np.uint8), np.zeros((0, len(absorption)))
    pens = find_pens(absorption, strokes, inked)
    merged_into = choose_pens(pens, colors)
    labels = (merged_into + 1).astype(np.uint8)[pens.of_pixel]
    if (merged_into < 0).any():
        # Near a pen that is left out, the others' edges lie above its darkness, or it leaves stubs.
        tops = np.where(merged_into < 0, 2 * pens.darknesses, 0).astype(np.float32)
        least_top = dilate(tops.clip(0, strokes.levels.full)[pens.of_pixel] * inked, _UNDERLAP)
        coverage = read_coverage(strokes, least_top) * (labels > 0)
        if not colors:
            notes.append(
                f"The paper's ruling was left out; {len(merged_into) + 1} colors would keep it."
            )
    return coverage, labels, pens.absorptions
