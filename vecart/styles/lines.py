"""Lines: separate into plates, lay a pattern of lines, and let each line carry its plate's tone."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Pixels
from vecart.base.effort import Effort
from vecart.base.progress import report_progress
from vecart.errors import OptionError
from vecart.geometry.contours import region_above
from vecart.geometry.paths import Paths
from vecart.methods.lines.patterns import Layout, Pattern
from vecart.methods.lines.pen_hatching import MOST_PASSES, hatch_plate
from vecart.methods.lines.pen_room import PenRoom
from vecart.methods.lines.pen_waves import join_along_frame, wave_plate
from vecart.methods.lines.ribbons import draw_ribbons
from vecart.methods.lines.slots import SlotLimits, cut_slots
from vecart.methods.lines.strands import SPACING
from vecart.methods.lines.swelling import measure_shares
from vecart.methods.screening.grids import rank_inks
from vecart.methods.screening.inking import Inking
from vecart.model.document import Document
from vecart.model.inks import parse_inks
from vecart.model.layer import Layer
from vecart.options.catalog import MOST_LINES, USUAL_LINE_ANGLE, USUAL_LINES
from vecart.picture.tones import adjust_tones
from vecart.raster.color_spaces import luma
from vecart.raster.filters import dilate
from vecart.raster.resampling import extend_into_transparency, resize_without_ringing
from vecart.styles.ink_plates import separate_picture
from vecart.styles.job import Job
from vecart.styles.preparing import Look
from vecart.styles.request import Request
from vecart.styles.sketch import draw_sketch

# Degrees, from the ink that shows most. Chosen: the three strongest lie as far apart as they can.
_INK_TURNS = (0, 60, 120, 90, 30, 150)
# Degrees. Chosen by eye: an engraver's second set makes lozenges, not squares.
_CROSSING_TURN = 62
# All chosen by eye. For print, `auto` takes this many lines on a side of this many millimeters,
# and they grow with the root of the side, within these limits.
_AUTO_LINES, _AUTO_SIDE, _AUTO_LIMITS = 170, 200, (90, 340)
# The usual spacing: in pens for flow and for waves, and in least webs and holes for a laser.
_HATCH_PENS, _WAVE_PENS, _SLOT_ROOM = 3.0, 5.0, 2.3
# Least holes. Chosen: a slot that cannot swell to this shows too few tones.
_LEAST_SWELL = 1.5
# A share of ink. Chosen: a spiral that is too dark by this much on average is worth a warning.
_NOTED_EXCESS = 6 / 255
# Chosen, for a draft that is wanted now.
_MOST_DRAFT_LINES = 56
# Measured, on flow: for each pixel of the lines' grid, and besides for each ink and pen's pass.
_BYTES_PER_PIXEL, _BYTES_PER_PLATE_PIXEL, _BYTES_PER_PASS_PIXEL = 100.0, 8, 3
# Pixels, about as many as a sketch's grid has. And degrees, as a right hand hatches.
_SKETCHED_PIXELS, _SKETCH_ANGLE = 1_500_000, 57


def draw(
    request: Request,
    *,
    pattern: str,
    lines: int | None,
    angle: float | None,
    inks: str,
    paper: str | None,
    linear: bool,
    gamma: float,
    contrast: float,
    invert: bool,
) -> Document:
    inking = Inking(inks, paper, linear)
    inking.check(request.target, 0)
    if pattern == "sketch":
        job = Job(request, _SKETCHED_PIXELS, Look(crispness=0.3, keeps_ground=True))
        job.extend_into_bleed()
        image = adjust_tones(job.picture, gamma, contrast, invert)
        angle = _SKETCH_ANGLE if angle is None else angle
        return draw_sketch(job, inking, image, lines, angle, request.effort)
    job = Job(request, (2 * SPACING * (lines or _AUTO_LINES)) ** 2, Look(is_pierced=True))
    count = _count_lines(job, pattern, lines)
    if request.effort is Effort.DRAFT:
        count = min(count, _MOST_DRAFT_LINES)
    pixels_per_mm = SPACING * count / max(job.layout.width, job.layout.height)
    job.extend_into_bleed()
    width, height = (max(2, round(side * pixels_per_mm)) for side in job.layout[4:])
    each = _BYTES_PER_PIXEL + _BYTES_PER_PLATE_PIXEL * len(parse_inks(inks, paper))
    if request.target == "plotter":
        each += _BYTES_PER_PASS_PIXEL * min(
            SPACING / (job.machine.pen * pixels_per_mm), MOST_PASSES
        )
    job.check_memory(width * height, "working pixels", each, "fewer lines")

    image, coverage, opacity = _fit_to_grid(
        job, adjust_tones(job.picture, gamma, contrast, invert), width, height
    )
    inking, inks_used, plates, notes = separate_picture(job, inking, image, opacity)
    report_progress("laying lines")
    faces = job.picture.faces if job.is_auto else ()
    x, y = job.locate_focus() or (faces[0][:2] if faces else (0.5, 0.5))
    layout = Layout(
        pattern, USUAL_LINE_ANGLE if angle is None else angle, complex(x * width, y * height)
    )
    gray = luma(image)[0]
    del image, opacity
    laid = Pattern(
        layout, gray if coverage is None else gray * coverage + (1 - coverage) * (gray.mean() < 0.5)
    )
    del gray

    layers, machine = [], job.machine
    outline = _outline_subject(job, width, height)
    pen = PenRoom(machine.pen * pixels_per_mm, (height, width), outline)
    area = shapely.box(0, 0, width, height) if outline is None else outline
    for ink, (plate,), rank in zip(inks_used, plates, rank_inks(inks_used, paper), strict=True):
        turn = _INK_TURNS[rank % len(_INK_TURNS)] + 10 * (rank // len(_INK_TURNS))
        strands = laid.strands(plate, turn)
        report_progress("drawing lines")
        if machine.target == "print":
            paths = draw_ribbons(strands, measure_shares(strands, plate), plate, area)
        elif machine.target == "laser":
            web = machine.gap - machine.kerf
            sizes = web, machine.bore + machine.kerf, max(machine.bridge or 0, 1.1 * web)
            slots = cut_slots(strands, plate, SlotLimits(*(size * pixels_per_mm for size in sizes)))
            slots = shapely.get_parts(shapely.intersection(slots, area))
            paths = Paths.of_polygons(slots[shapely.area(slots) > 0])
        elif pattern == "flow":
            crossing = laid.strands(plate, _CROSSING_TURN) if len(plates) == 1 else None
            paths = hatch_plate(strands, crossing, plate, pen)
        elif pattern == "straight" or turn or not plate.any():
            paths = wave_plate(strands, plate, pen, may_lift=True)
        else:
            paths = wave_plate(strands, plate, pen, may_lift=False)
            paths = join_along_frame(paths, pen) if coverage is None else paths
            notes += _warn_of_gray_highlights(plate, coverage, pen, count)
        del strands
        layers.append(Layer.of_ink(ink, paths, pen.pen if machine.target == "plotter" else None))
    document = job.document(layers, paper=paper, size=complex(width, height))
    return replace(document, notes=(*document.notes, *notes), found={"lines": count})


def _count_lines(job: Job, pattern: str, asked: int | None) -> int:
    """The count asked for, if the tool has room for it; or else a good one."""
    machine, side = job.machine, max(job.layout.width, job.layout.height)
    if machine.target == "print":
        suited = np.clip(_AUTO_LINES * (side / _AUTO_SIDE) ** 0.5, *_AUTO_LIMITS)
        return asked or (round(suited) if job.is_auto else USUAL_LINES)
    if machine.target == "plotter":
        least, tool = machine.pen, f"a pen of {machine.pen:g} mm"
        usual = machine.pen * (_HATCH_PENS if pattern == "flow" else _WAVE_PENS)
    else:
        least = machine.gap + _LEAST_SWELL * machine.bore
        tool = f"webs of {machine.min_web:g} mm and holes of {machine.min_hole:g} mm"
        usual = _SLOT_ROOM * (machine.gap + machine.bore)
    most = min(int(side / least), MOST_LINES)
    if most < (asked or SPACING):
        cure = (
            f"Use at most {most} lines, or a larger size."
            if most >= SPACING
            else "Use a larger size."
        )
        raise OptionError(f"The lines are too close for {tool}. {cure}")
    count = min(round(side / usual), _AUTO_LINES if job.is_auto else USUAL_LINES)
    return asked or max(round(count * job.count_share**0.5), SPACING)


def _fit_to_grid(
    job: Job, image: Pixels, width: int, height: int
) -> tuple[Pixels, Pixels | None, Pixels | None]:
    """The image, its coverage and its opacity. Tones run on past the outline that cuts lines."""
    coverage, opacity = job.picture.coverage_and_opacity()
    if coverage is None or opacity is None:
        return resize_without_ringing(image, width, height), None, None
    planes = np.concatenate([image, opacity[None], np.ones_like(opacity)[None]]) * coverage
    small = resize_without_ringing(planes, width, height)
    coverage = small[-1]
    extended = extend_into_transparency(small[:-1] / np.maximum(coverage, 1e-6), coverage, SPACING)
    extended = np.clip(extended, 0, 1)
    return extended[:-1], coverage, extended[-1] * dilate(coverage > 0, SPACING)


def _outline_subject(job: Job, width: int, height: int) -> shapely.Geometry | None:
    """On the lines' grid, but found on the picture's own where that is finer."""
    coverage, _ = job.picture.coverage_and_opacity()
    if coverage is None:
        return None
    rows, columns = coverage.shape
    if columns < width:
        return region_above(resize_without_ringing(coverage[None], width, height)[0], 0.5)
    scale = width / columns, height / rows
    return shapely.transform(region_above(coverage, 0.5), lambda points: points * scale)


def _warn_of_gray_highlights(
    plate: Pixels, coverage: Pixels | None, pen: PenRoom, count: int
) -> tuple[str, ...]:
    excess = np.maximum(pen.pen / SPACING - plate, 0)
    if (excess if coverage is None else excess * coverage).mean() < _NOTED_EXCESS:
        return ()
    return (
        f"A spiral never lifts the pen, so with {count} lines its lightest tone is "
        f"{pen.pen / SPACING:.0%} ink. Use fewer lines, a finer pen or a larger size.",
    )
