"""A finished drawing: how it is shown, what is said of it, and its files."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vecart.api import STYLES
from vecart.base.summary import report_facts, size_facts
from vecart.errors import OptionError
from vecart.model.document import Box, Document
from vecart.options.formats import (
    FORMATS,
    Export,
    check_format,
    check_page_size,
    format_of,
    name_finished_picture,
)
from vecart.options.option import options_of
from vecart.options.settings_file import format_settings
from vecart.options.value_types import Value
from vecart.output.export import Target, documents_by_file, encode_document, format_cautions
from vecart.output.toolpaths.program_checks import check_program
from vecart.preview.command import command_line

_PROGRAMS = ("gcode", "hpgl")


class Result(NamedTuple):
    style: str
    picture_name: str
    values: Mapping[str, Value]
    document: Document

    def name(self, suffix: str) -> str:
        return f"{self.document.title}-{self.style}.{suffix}"

    def view(self) -> tuple[bytes, str]:
        """What the paper or the sheet will look like, and its format."""
        format = "png" if self.document.bitmap and not self.document.toolpaths else "svg"
        shown = replace(self.document.as_made(), toolpaths=None, export=Export())
        return encode_document(shown, format), format

    def download(self, format: str) -> tuple[str, bytes]:
        """A name and its content. A drawing of several files comes as a zip."""
        if format == "toml":
            options = options_of(STYLES[self.style])
            text = format_settings(self.style, options, self.document.settings)
            return self.name(format), text.encode()
        target = Target(self.name(format))
        if self.document.sheets:
            target = Target(name_finished_picture(target.path), f".{format}")
        documents = documents_by_file(self.document, target)
        if len(documents) == 1:
            return self.name(format), encode_document(self.document, format)
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, document in documents.items():
                archive.writestr(name, encode_document(document, format_of(name)))
        return self.name("zip"), file.getvalue()

    def summary(self) -> dict[str, Any]:
        document, frame = self.document, _frame(self.document)
        jobs = document.sheets.values() or [document]
        formats = [format for format in FORMATS if all(_can_hold(format, x) for x in jobs)]
        programs = [format for format in formats if format in _PROGRAMS]
        return {
            "width": document.width,
            "height": document.height,
            "art": document.page.art,
            "frame": frame,
            "transparent": document.transparent and "inks" not in document.settings,
            "facts": [
                size_facts(document.width, document.height, document.shape_count),
                *report_facts(document.report),
            ],
            "found": {"width": frame.width, "height": frame.height, **_found_values(document)},
            "formats": formats,
            # A machine that reads only one kind of program is best sent that.
            "usual_format": programs[0] if len(programs) == 1 else next(iter(formats), "svg"),
            "warnings": {
                format: [*document.notes, *format_cautions(document, format)] for format in FORMATS
            },
            "commands": {
                format: command_line(self.style, self.picture_name, self.name(format), self.values)
                for format in FORMATS
            },
        }


def _can_hold(format: str, document: Document) -> bool:
    try:
        check_format(format, document.export, document.toolpaths is not None)
        check_page_size(format, document.export, document.width, document.height)
        if format in _PROGRAMS:
            check_program(document, format)
    except OptionError:
        return False
    return True


def _frame(document: Document) -> Box:
    """Where the picture lies, without its bleed."""
    art, inset = document.page.art, document.page.trim_inset
    left, top = max(art.left, inset), max(art.top, inset)
    right = min(art.left + art.width, document.width - inset)
    bottom = min(art.top + art.height, document.height - inset)
    return Box(left, top, right - left, bottom - top)


def _found_values(document: Document) -> dict[str, Value]:
    """What the job came to, for options that were left to it."""
    found = dict(document.settings)
    if document.bitmap:
        found.setdefault("dpi", document.bitmap.dpi)
    # A plotter's shapes are its strokes, which tell nothing of these.
    layers = [layer for layer in document.art_layers if len(layer)]
    if not layers or found["for_"] == "plotter":
        return found
    if document.kind == "discs":
        left, _, right, _ = layers[0].paths.bounds().T
        found.setdefault("points", round(document.shape_count / len(layers)))
        found.setdefault("dot", float(np.median(right - left)))
    if document.kind == "dots" and document.is_for_laser:
        found.setdefault("cells", document.shape_count)
    is_flat = all(layer.paint.is_solid for layer in layers)
    if document.report.get("kind") in ("art", "ink") and is_flat and not document.toolpaths:
        found.setdefault("colors", len({layer.paint.rgb.tobytes() for layer in layers}))
    return found
