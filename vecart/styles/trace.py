"""Trace: find the picture's kind, recover it as a planar map, and give each color a layer."""

from dataclasses import replace
from functools import partial

from vecart.errors import OptionError
from vecart.methods.outlines import recoloring
from vecart.methods.tracing.centerlines.drawn_strokes import find_strokes
from vecart.methods.tracing.channels import planes_of
from vecart.methods.tracing.diagnosis import Diagnosis
from vecart.methods.tracing.recipes import TRACING_INPUT_PIXELS, Retouched, list_candidates
from vecart.methods.tracing.tracing_options import Tracing
from vecart.model.document import Document
from vecart.options.catalog import MOST_TRACED_COLORS
from vecart.options.crafts import find_sheets
from vecart.options.palette_file import read_palette
from vecart.styles.flat_colors import flat_document
from vecart.styles.job import Job
from vecart.styles.preparing import Look, attend_to_subject, retouch_for_style
from vecart.styles.request import Request
from vecart.styles.trace_candidates import choose_trace

# No unit. Chosen by eye: more local contrast breaks flat colors into specks.
_CRISPNESS = 0.5


def draw(
    request: Request,
    *,
    kind: str,
    colors: int | None,
    palette: str | None,
    tolerance: float,
    strokes: bool,
    gradients: bool,
    flatten: str,
    layout: str,
    background: str,
    recolor: str | None,
    paper: str | None,
    min_piece: float | None,
) -> Document:
    # The picture is retouched only once it is known to be a photograph.
    job = Job(
        request, TRACING_INPUT_PIXELS, Look(crispness=None, keeps_pixels=True, trims_art=True)
    )
    names = read_palette(palette) if palette else {}
    if len(names) > MOST_TRACED_COLORS:
        raise OptionError(f"palette: a trace takes up to {MOST_TRACED_COLORS} colors. List fewer.")
    palette, has_sheets = ",".join(names) or None, bool(find_sheets(request.settings))
    strokes = strokes and not has_sheets
    gradients = gradients and not (colors or palette) and job.allows_gradients(layout)
    seed, effort = request.seed, request.effort
    how = Tracing(kind, colors, palette, flatten, tolerance, seed, effort, gradients, strokes)
    how = how._replace(
        is_masked=job.picture.is_only_masked,
        is_recolored=bool(recolor),
        drops_ground=background != "keep",
    )
    planes = partial(planes_of, in_color=bool(palette))

    def retouch() -> Retouched:
        job.picture = attend_to_subject(job.picture, request.settings)
        picture = retouch_for_style(job.picture, Look(_CRISPNESS, is_solid=True), request.settings)
        return Retouched(planes(picture), picture.importance)

    diagnosis = Diagnosis(planes(job.picture), how.is_masked, effort, how.drops_ground)
    candidates = list_candidates(diagnosis, how, retouch if job.is_auto else None)
    is_stock = request.settings["stock"]
    kind, art = choose_trace(candidates, how, background == "keep" and not is_stock)
    if has_sheets and kind == "photo":
        job.picture = attend_to_subject(job.picture, request.settings)
    if strokes:
        for_machine, bleeds = request.target != "print", bool(request.settings["bleed"])
        art = find_strokes(art, kind, tolerance, for_machine, bleeds)
    traced = recoloring.list_colors(art)
    if recolor:
        art = recoloring.recolor(art, recolor)
    document = flat_document(job, art, layout, background, is_stock, min_piece, paper)
    layers = tuple(replace(x, label=names.get(x.label, x.label)) for x in document.layers)
    report = {**document.report, "kind": kind, "diagnosis": diagnosis.report()}
    found = {"colors": len(traced)} if traced and kind in ("art", "ink") and not art.paints else {}
    return replace(document, layers=layers, report=report, found=found, traced_colors=traced)
