"""A finished drawing: how it is shown, what is said of it, and its files."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from vecart.base.colors import hex_color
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
from vecart.options.settings_file import format_settings
from vecart.options.value_types import Value
from vecart.output.export import Target, documents_by_file, encode_document, format_cautions
from vecart.output.parts.numbering import number_pieces
from vecart.output.parts.parts_list import write_parts_list
from vecart.output.parts.pattern import draw_pattern
from vecart.output.toolpaths.program_checks import check_program
from vecart.preview.command import command_line
from vecart.preview.overlays import count_nodes
from vecart.records import RECORDS

_PROGRAMS = ("gcode", "hpgl")


class Result(NamedTuple):
    style: str
    picture_name: str
    values: Mapping[str, Value]
    document: Document
    # The user's names for the files that came from the page, by their options.
    names: Mapping[str, str]

    def name(self, suffix: str) -> str:
        return f"{self.document.title}-{self.style}.{suffix}"

    @property
    def frame(self) -> Box:
        return _frame(self.document)

    def part(self, name: str | None) -> Document:
        """A sheet, a pattern or a key; or with no name, the whole."""
        if name and name not in (parts := self._list_parts()):
            raise OptionError("This drawing has no such part. Reload the page.")
        return parts[name] if name else self.document

    def view(self, part: str | None = None) -> tuple[bytes, str]:
        """What the paper or the sheet will look like, and its format."""
        document = self.part(part)
        format = "png" if document.bitmap and not document.toolpaths else "svg"
        shown = replace(document.as_made(), toolpaths=None, export=Export())
        return encode_document(shown, format), format

    def download(self, format: str) -> tuple[str, bytes]:
        """A name and its content. A drawing of several files comes as a zip."""
        if format == "toml":
            # A file of the page's is named as if it lay beside the settings.
            settings = format_settings(RECORDS[self.style], {**self.values, **self.names})
            return self.name(format), settings.encode()
        if format == "mask":
            if "mask" not in self.names:
                raise OptionError("This drawing's mask has not been brushed.")
            return self.names["mask"], Path(str(self.values["mask"])).read_bytes()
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
            if self._parts_name and self.document.pieces:
                parts = write_parts_list(number_pieces(self.document.pieces))
                archive.writestr(self._parts_name, parts)
        return self.name("zip"), file.getvalue()

    def summary(self) -> dict[str, Any]:
        document, frame = self.document, self.frame
        jobs = document.sheets.values() or [document]
        formats = [format for format in FORMATS if all(_can_hold(format, x) for x in jobs)]
        programs = [format for format in formats if format in _PROGRAMS]
        # A brushed mask is nowhere but where it is kept. The user has the other files.
        names = {option: name for option, name in self.names.items() if option != "mask"}
        is_traced = "kind" in document.report and not (document.toolpaths or document.sheets)
        return {
            **_describe_page(document),
            "art": document.page.art,
            "transparent": document.transparent and "inks" not in self.values,
            "facts": [
                size_facts(document.width, document.height, document.shape_count),
                *report_facts(document.report),
            ],
            "found": {
                "width": frame.width,
                "height": frame.height,
                **self.values,
                **document.found,
            },
            "kind": document.report.get("kind"),
            "faces": len(document.report["faces"]) if "faces" in document.report else None,
            "colors": document.traced_colors,
            "nodes": count_nodes(document) if is_traced else None,
            "parts": {name: _describe_page(part) for name, part in self._list_parts().items()},
            "formats": formats,
            # A machine that reads only one kind of program is best sent that.
            "usual_format": programs[0] if len(programs) == 1 else next(iter(formats), "svg"),
            "warnings": {
                format: [*document.notes, *format_cautions(document, format)] for format in FORMATS
            },
            "commands": {
                format: command_line(
                    self.style,
                    self.picture_name,
                    self.name(format),
                    self.values,
                    names,
                    self._parts_name,
                )
                for format in FORMATS
            },
        }

    @property
    def _parts_name(self) -> str | None:
        return self.name("csv") if self.document.is_window else None

    def _list_parts(self) -> dict[str, Document]:
        document = self.document
        if document.pieces and document.is_window:
            return {"Pattern": draw_pattern(document, document.pieces)}
        count, sheets = len(document.sheets), enumerate(document.sheets.values(), 1)
        parts = {f"Sheet {number} of {count}": sheet for number, sheet in sheets}
        return parts | ({"Key": document.key} if document.key else {})


def _describe_page(document: Document) -> dict[str, Any]:
    """`tools` has the color and the width of each of a machine's layers."""
    tools = [
        (hex_color(*layer.paint.rgb[0]), layer.burn_width or layer.stroke_width)
        for layer in (document.layers if document.toolpaths else ())
    ]
    return {
        "width": document.width,
        "height": document.height,
        "frame": _frame(document),
        "paper": document.paper,
        "tools": tools,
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
