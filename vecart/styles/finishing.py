"""Run a style, and fit its document to a machine or a press."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

from vecart.model.document import Document
from vecart.model.layer import Element
from vecart.options.crafts import find_sheets
from vecart.options.minutes import find_minutes
from vecart.options.pages import find_contour
from vecart.output.parts.pattern import make_templates
from vecart.output.press.bleed import add_bleed
from vecart.output.press.contour import add_contour
from vecart.output.press.marks import add_crop_marks
from vecart.output.press.plates import check_separable
from vecart.output.press.underbase import add_underbase
from vecart.output.toolpaths.job_time import report_job
from vecart.styles.request import Request
from vecart.styles.time_limit import meet_time_limit

# Loaded on use, like styles and formats, so that a job for print does not wait for them.
_PLANNERS = {"plotter": ("plotter.pens", "plan_plot"), "laser": ("laser.cuts", "plan_cuts")}


def run_job(request: Request) -> Document:
    style, settings = request.style, request.settings
    own = {name: settings.get(name) for name, option in style.options.items() if not option.group}
    # The job reads these, since it alone knows where the picture lies, and on what machine.
    own = {name: value for name, value in own.items() if name not in ("focus", "sheets")}
    if (minutes := find_minutes(settings)) is None:
        return _make_document(request, own)
    return meet_time_limit(_make_document, request, own, 60 * minutes)


def _make_document(request: Request, own: Mapping[str, Any]) -> Document:
    style, settings, machine = request.style, request.settings, request.machine
    document = import_module(f"vecart.styles.{style.name}").draw(request, **own)
    is_timed = find_minutes(settings) is not None
    fewer_shapes = "fewer --minutes" if is_timed else style.advise_fewer_shapes(settings)
    if distance := find_contour(settings):
        document = add_contour(document, distance)
    if machine.is_knife:
        document = _fit_to_knife(document)
    if kind := find_sheets(settings):
        document = _finish_sheets(document, kind, request, fewer_shapes)
    elif request.target != "print":
        module, function = _PLANNERS[request.target]
        plan = getattr(import_module(f"vecart.output.{module}"), function)
        document = report_job(plan(document, machine), fewer_shapes)
    if most := machine.device.most_paths:
        document = _warn_of_many_paths(document, most, fewer_shapes)
    if document.export.stock and "background" in own and not document.paper:
        note = "stock has no effect, since there is no background. Keep one that is opaque."
        document = replace(document, notes=(*document.notes, note))
    if document.export.plates and not document.sheets:
        check_separable(document)
    if settings["bleed"]:
        document = add_bleed(document, settings["bleed"])
    if settings["underbase"]:
        document = add_underbase(document)
    if settings["crop_marks"]:
        document = add_crop_marks(document)
    return document


def _finish_sheets(document: Document, kind: str, request: Request, fewer_shapes: str) -> Document:
    """The set reports the sums of its sheets' lengths and times, and the least of their widths."""
    plan = import_module("vecart.output.laser.sheets").plan_sheets
    document = plan(document, kind, request.machine)
    sheets = {word: report_job(sheet, fewer_shapes) for word, sheet in document.sheets.items()}
    report, notes = {**document.report, "sheets": len(sheets)}, list(document.notes)
    for key in dict.fromkeys(key for sheet in sheets.values() for key in sheet.report):
        figures = [sheet.report[key] for sheet in sheets.values() if key in sheet.report]
        report[key] = min(figures) if key.startswith("least") else round(sum(figures), 1)
    notes += (f"Sheet {k}: {note}" for k, x in enumerate(sheets.values(), 1) for note in x.notes)
    frame = min(document.page.art[:2])
    if request.settings.get("margin", frame) < frame - 1e-6 and "page" not in request.settings:
        notes.append(f"The margin is {frame:g} mm, since the sheets need that for their frame.")
    return replace(document, sheets=sheets, report=report, notes=tuple(notes))


def _fit_to_knife(document: Document) -> Document:
    """It would cut each backing shape, which repeats an outline, and misplace a turned element.
    Of a window, it cuts the templates."""
    if document.pieces and document.is_window:
        contour = [layer for layer in document.layers if layer.role == "cut"]
        return replace(document, layers=(*make_templates(document.pieces), *contour))
    layers = []
    for layer in (layer for layer in document.layers if layer.role != "backing"):
        elements = (Element(k, None if x and x.angle else x) for k, x in layer.elements)
        layers.append(replace(layer, elements=tuple(elements)))
    return replace(document, layers=tuple(layers))


def _warn_of_many_paths(document: Document, most: int, fewer_shapes: str) -> Document:
    count = sum(len(layer.paths.rings) - 1 for layer in document.layers)
    if count <= most:
        return document
    note = (
        f"The drawing has {count:,} paths, and this machine's program takes about {most:,}. "
        f"Use {fewer_shapes}."
    )
    return replace(document, notes=(*document.notes, note))
