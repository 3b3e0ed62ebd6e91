"""Dither: resample to the grid, choose its dots, and join them into rectangles."""

from dataclasses import replace

import numpy as np
from PIL import Image

from vecart.base.arrays import Bytes, Pixels, slices_of
from vecart.base.colors import CMYK, is_lighter_than_paper
from vecart.base.units import MM_PER_INCH
from vecart.errors import OptionError
from vecart.geometry.bitmap_runs import cover_seams, rectangles_of
from vecart.methods.dithering.baselines import (
    ATKINSON,
    FLOYD_STEINBERG,
    JARVIS,
    diffuse_error,
    dither_with_bayer_matrix,
)
from vecart.methods.dithering.direct_binary_search import dither_by_search
from vecart.methods.dithering.genetic_algorithm import (
    CONVENTIONAL_COST,
    PROPOSED_COST,
    dither_by_evolution,
)
from vecart.methods.dithering.inverse_halftoning import score_dither
from vecart.methods.screening.inking import Inking
from vecart.model.document import Bitmap, Document
from vecart.model.inks import parse_inks
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.catalog import USUAL_GRID_DPI
from vecart.output.toolpaths.scan_lines import scan_lines
from vecart.picture.extension import Margins, extend_alpha
from vecart.picture.reading import Picture
from vecart.picture.tones import adjust_tones, composite_on_paper, to_unit_range
from vecart.raster.color_spaces import luma, measure_luminance
from vecart.raster.resampling import filter_without_ringing, resize, resize_without_ringing
from vecart.styles.ink_plates import separate_picture
from vecart.styles.job import Job
from vecart.styles.preparing import Look
from vecart.styles.request import Request

# Chosen: a full-frame camera's picture is used whole.
_ENOUGH_PIXELS = 24_000_000
# Chosen: more than a pen has dots on a usual sheet.
_PLOTTED_PIXELS = 2_000_000
# Pixels worked on at a time. Chosen: their copies are small beside the largest grid.
_STRIP_PIXELS = 1_000_000
# Measured: written as SVG, and ordered for a pen.
_BYTES_PER_DOT, _BYTES_PER_PLOTTED_DOT = 45, 380


def draw(
    request: Request,
    *,
    method: str,
    score: bool,
    linear: bool,
    inks: str,
    paper: str | None,
    gamma: float,
    contrast: float,
    invert: bool,
) -> Document:
    if inks == CMYK:
        raise OptionError("inks: a dither has one ink. For cmyk, use halftone.")
    Inking(inks, paper).check(request.target, 0)
    if "," in inks:
        return _dither_for_pens(
            request, Inking(inks, paper, linear), method, (gamma, contrast, invert)
        )
    (ink,) = parse_inks(inks, paper)
    is_light = request.target != "laser" and is_lighter_than_paper(ink.color, paper)
    job = Job(request, _ENOUGH_PIXELS, Look(crispness=0.7))
    usual_dpi = MM_PER_INCH / job.machine.pen if request.target == "plotter" else USUAL_GRID_DPI
    # A pen's rows must touch, but a laser saves time with fewer.
    usual_dpi *= job.count_share**0.6 if request.target == "laser" else 1
    dpi = request.settings.get("dpi", usual_dpi)
    columns, rows = job.snap_to_grid(dpi)
    margins = job.extend_grid_into_bleed(MM_PER_INCH / dpi)
    dots_in_all = (rows + sum(margins[0])) * (columns + sum(margins[1]))
    each = _BYTES_PER_PLOTTED_DOT if request.target == "plotter" else _BYTES_PER_DOT
    job.check_memory(dots_in_all, "dots", each, "a lower dpi or a smaller size")
    gray = _resize_to_grid(
        _read_grays(job.picture, gamma, contrast, invert, is_light, linear), columns, rows
    )
    if np.any(margins):
        gray = _extend_grays(gray, job.picture, margins, bare=float(not is_light))
    white = _choose_dots(gray, method, request.seed)

    report = {"columns": columns, "rows": rows, **(score_dither(gray, white) if score else {})}
    del gray
    dots = white == is_light
    layers = [Layer("ink" if inks == "black" else ink.name, rectangles_of(dots), Paint.of_ink(ink))]
    if request.target == "print" and len(cover := cover_seams(dots)):
        layers.append(Layer("backing", cover, Paint.of_ink(ink), role="backing"))
    document = job.document(layers, paper=paper, size=complex(*dots.shape[::-1]))
    return replace(
        document, report={**document.report, **report}, bitmap=Bitmap(dots, dpi), found={"dpi": dpi}
    )


def _dither_for_pens(
    request: Request, inking: Inking, method: str, tones: tuple[float, float, bool]
) -> Document:
    """A grid for each of a plotter's pens, as strokes along its rows."""
    job = Job(request, _PLOTTED_PIXELS, Look(crispness=0.7))
    dpi = request.settings.get("dpi", MM_PER_INCH / job.machine.pen)
    columns, rows = job.snap_to_grid(dpi)
    job.check_memory(2 * columns * rows, "dots", _BYTES_PER_PLOTTED_DOT, "a smaller size")
    image = resize_without_ringing(adjust_tones(job.picture, *tones), columns, rows)
    alpha, opacity = job.picture.alpha, None
    if alpha is not None:
        opacity = resize_without_ringing(to_unit_range(alpha)[None], columns, rows)[0]
    _, inks, plates, notes = separate_picture(job, inking, image, opacity)
    grid, layers = job.document([], size=complex(columns, rows)), []
    for index, (ink, (plate,)) in enumerate(zip(inks, plates, strict=True)):
        # Turned about, the same method puts each pen's dots in other places.
        flip = (slice(None, None, 1 - 2 * (index % 2)), slice(None, None, 1 - (index & 2)))
        dots = _choose_dots(np.ascontiguousarray(1 - plate[flip]), method, request.seed)[flip] == 0
        strokes = scan_lines(
            replace(grid, bitmap=Bitmap(dots, dpi)), job.machine, np.pi / 4 * job.machine.pen
        )
        layers.append(
            Layer.of_ink(ink, strokes, job.machine.pen).shifted(*-np.array(grid.page.art[:2]))
        )
    document = job.document(layers, paper=inking.paper, size=complex(*job.layout[4:]))
    return replace(
        document,
        report={**document.report, "columns": columns, "rows": rows},
        notes=(*document.notes, *notes),
    )


def _read_grays(
    picture: Picture, gamma: float, contrast: float, invert: bool, is_light: bool, linear: bool
) -> Pixels:
    """(1, height, width), on black if the ink is light."""
    image = np.empty((1, picture.height, picture.width), np.float32)
    for rows in _cut_into_strips(picture.height, picture.width):
        tones = adjust_tones(replace(picture, color=picture.color[rows]), gamma, contrast, invert)
        opacity = None if picture.alpha is None else to_unit_range(picture.alpha[rows])
        paper = "black" if is_light else None
        if linear:
            image[:, rows] = measure_luminance(composite_on_paper(tones, opacity, paper))
        else:
            image[:, rows] = composite_on_paper(luma(tones), opacity, paper)
    return image


def _resize_to_grid(image: Pixels, columns: int, rows: int) -> Pixels:
    """(rows, columns). Across and then down, in strips, since Pillow copies all that it sees."""
    _, height, width = image.shape
    method = filter_without_ringing(width, columns)
    plane = np.empty((max(height, rows), columns), np.float32)
    for strip in _cut_into_strips(height, max(width, columns)):
        part = image[:, strip]
        plane[strip] = resize(part, columns, part.shape[1], method)[0]
    for strip in _cut_into_strips(columns, len(plane)):
        part = plane[None, :height, strip]
        plane[:rows, strip] = np.clip(resize(part, part.shape[2], rows, method)[0], 0, 1)
    return plane[:rows]


def _extend_grays(gray: Pixels, picture: Picture, margins: Margins, bare: float) -> Pixels:
    """Mirrored into the bleed. `bare` is the gray of the paper."""
    extended = np.pad(gray, margins, "symmetric")
    if picture.alpha is not None:
        alpha = Image.fromarray(picture.alpha).resize(gray.shape[::-1], Image.Resampling.BOX)
        extended[extend_alpha(np.asarray(alpha), margins) == 0] = bare
    return extended


def _cut_into_strips(count: int, length: int) -> list[slice]:
    """Slices of `count` lines, each of which is `length` pixels long."""
    return slices_of(count, max(_STRIP_PIXELS // length, 1))


def _choose_dots(gray: Pixels, method: str, seed: int) -> Bytes:
    """1 for white."""
    return {
        "search": lambda: dither_by_search(gray),
        "ga": lambda: dither_by_evolution(gray, PROPOSED_COST, seed),
        "ga-conventional": lambda: dither_by_evolution(gray, CONVENTIONAL_COST, seed),
        "floyd-steinberg": lambda: diffuse_error(gray, FLOYD_STEINBERG),
        "jarvis": lambda: diffuse_error(gray, JARVIS),
        "atkinson": lambda: diffuse_error(gray, ATKINSON),
        "bayer": lambda: dither_with_bayer_matrix(gray),
    }[method]()
