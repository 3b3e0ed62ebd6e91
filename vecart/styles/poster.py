"""Poster: even out the exposure, cut the smoothed detail into levels, and outline them."""

from dataclasses import replace

import numpy as np

from vecart.base.colors import CMYK, luma_of
from vecart.errors import OptionError
from vecart.methods.posterize.exposure import even_out_exposure
from vecart.methods.posterize.levels import (
    Levels,
    levels_by_channel,
    levels_by_palette,
    outline_levels,
    refine_brush,
    resize_for_brush,
)
from vecart.model.document import Document
from vecart.model.inks import Ink, parse_inks
from vecart.model.paint import Paint
from vecart.options.catalog import USUAL_POSTER_COLORS
from vecart.picture.pupils import darken_pupils
from vecart.picture.tones import adjust_tones, apply_tone_curve, composite_on_paper
from vecart.raster.color_spaces import luma, parse_colors
from vecart.records.poster import MOST_RGB_LEVELS
from vecart.styles.flat_colors import flat_document
from vecart.styles.job import Job
from vecart.styles.preparing import Look
from vecart.styles.request import Request

# The default, which named inks override.
_USUAL_LEVELS = 2
# Working pixels, for a brush of 1 or more: four times what the filter runs on.
_ENOUGH_PIXELS = 1_000_000
# The side of the least region, in working pixels. Derived: 1/150 of the paper's 512.
_SPECK_SIDE = 3.5
# A pupil's least radius, in sides of a speck. Derived: its area is then over one and a half specks.
_LEAST_PUPIL = 0.7
_PAPER_IS_CLEAR = (
    "paper is not drawn, since --background leaves its tone clear. Leave out --background to draw "
    "it, and add --stock to show it without printing it."
)


def draw(
    request: Request,
    *,
    levels: int,
    color: str,
    colors: int | None,
    inks: str | None,
    paper: str | None,
    filter: str,
    brush: float,
    speck: float | None,
    auto_exposure: bool,
    layout: str,
    background: str,
    min_piece: float | None,
    gamma: float,
    contrast: float,
    invert: bool,
) -> Document:
    if color == "rgb" and (colors or levels > MOST_RGB_LEVELS):
        raise OptionError(
            f"The color mode rgb takes up to {MOST_RGB_LEVELS} levels, and no colors. Use palette."
        )
    named = (
        _name_tones(inks, paper, levels, in_color=color != "none" or bool(colors)) if inks else []
    )
    levels = len(named) or levels
    job = Job(
        request,
        round(_ENOUGH_PIXELS / min(brush, 1) ** 2),
        Look(
            crispness=0, is_solid=True, is_flat=True, in_levels=color == "none" and colors is None
        ),
    )
    coverage, opacity = job.picture.coverage_and_opacity()
    image = composite_on_paper(adjust_tones(job.picture, 1, 1, invert), opacity, None)
    image, coverage = resize_for_brush(image, coverage, brush)
    exposed = even_out_exposure(image, coverage) if auto_exposure and not job.is_auto else image
    image, exposed = (apply_tone_curve(planes, gamma, contrast) for planes in (image, exposed))
    _, height, width = image.shape
    side = _SPECK_SIDE if speck is None else job.in_pixels(speck) * width / job.picture.width
    fineness = None
    if job.is_auto and job.picture.faces and (importance := job.picture.importance) is not None:
        face = job.picture.faces[-1].measure_width(width, height)
        fineness = refine_brush(importance, face, (height, width))
        side /= fineness.max() ** 0.5 if speck is None else 1
        # A negative's pupils are its lightest spots.
        positive = 1 - exposed if invert else exposed
        positive = darken_pupils(positive, job.picture, _LEAST_PUPIL * min(side, _SPECK_SIDE))
        exposed = 1 - positive if invert else positive

    if color == "palette" or colors:
        count = colors or USUAL_POSTER_COLORS
        found = levels_by_palette(
            image, exposed, levels, count, filter, request.seed, request.effort, fineness
        )
    else:
        planes = exposed if color == "rgb" else luma(exposed)
        found = levels_by_channel(planes, levels, filter, fineness)
    found, sheet = _paint_tones(found, named, paper)
    art = outline_levels(found, coverage, side**2)

    is_paper = bool(named or paper or request.settings["stock"])
    # With inks, the paper shows wherever its tone lies, and not only around the subject.
    background = "clear" if named and background != "keep" else background
    document = flat_document(
        job, art._replace(paper=sheet), layout, background, is_paper, min_piece
    )
    by_color = {ink.color: ink for ink in named if ink}
    layers = [
        replace(layer, label=ink.name, paint=Paint.of_ink(ink))
        if (ink := by_color.get(layer.label))
        else layer
        for layer in document.layers
    ]
    notes = [_PAPER_IS_CLEAR] if paper and background == "clear" else []
    return replace(
        document, layers=tuple(layers), notes=(*document.notes, *notes), found={"levels": levels}
    )


def _name_tones(inks: str, paper: str | None, levels: int, in_color: bool) -> list[Ink | None]:
    """The ink of each tone from the darkest to the lightest, with None for the paper."""
    if inks == CMYK or in_color:
        raise OptionError(
            "inks: a poster takes a named ink for each tone, and no cmyk or color mode."
        )
    tones = {ink.color: ink._replace(overprints=False) for ink in parse_inks(inks, paper)}
    sheet, count = paper or "#ffffff", inks.count(",") + 2
    if len({*tones, sheet}) < count:
        raise OptionError("inks: each must differ in color from the others, and from the paper.")
    if levels not in (_USUAL_LEVELS, count):
        raise OptionError(f"These inks and the paper make {count} tones. Leave out --levels.")
    return [tones.get(color) for color in sorted([*tones, sheet], key=luma_of)]


def _paint_tones(found: Levels, named: list[Ink | None], paper: str | None) -> tuple[Levels, int]:
    """In the colors of any inks and paper; and which tone is the paper."""
    if named:
        colors = parse_colors([ink.color if ink else paper or "white" for ink in named])
        return found._replace(colors=colors), named.index(None)
    if not paper:
        return found, int(found.colors.sum(1).argmax())
    colors, own = (
        np.broadcast_to(found.colors, (len(found.colors), 3)).copy(),
        parse_colors([paper]),
    )
    nearest = int(np.abs(colors - own).sum(1).argmin())
    colors[nearest] = own[0]
    return found._replace(colors=colors), nearest
