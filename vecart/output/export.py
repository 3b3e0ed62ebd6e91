"""From a finished document to the content of its files. Plates and tiles are split here."""

import glob
import math
import os
from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from vecart.base.files import check_target
from vecart.base.png_mark import mark_png
from vecart.base.text import is_latin, printable
from vecart.errors import OptionError
from vecart.geometry.paths import Paths
from vecart.model.document import Document
from vecart.options.formats import (
    FINISHED,
    LONGEST_PDF_SIDE,
    PICTURE_FORMATS,
    check_format,
    check_format_name,
    check_page_size,
    check_parts,
    format_of,
    name_format,
    warn_of_low_dpi,
)
from vecart.output.parts.key import draw_key
from vecart.output.parts.numbering import number_pieces
from vecart.output.parts.parts_list import write_parts_list
from vecart.output.parts.pattern import draw_pattern
from vecart.output.press.plates import split_plates
from vecart.output.press.tiles import split_tiles
from vecart.output.toolpaths.engraving import fill_engravings
from vecart.output.toolpaths.program_checks import check_program, program_cautions
from vecart.output.writers.long_strokes import split_long_strokes
from vecart.output.writers.transparency import loses_translucency

# Dots an inch. Chosen: the picture beside a set of sheets is only looked at.
_PREVIEW_DPI = 110.0


def encode_document(document: Document, format: str) -> bytes:
    format, export = name_format(format), document.export
    check_format_name(format)
    if document.sheets and format not in PICTURE_FORMATS:
        raise OptionError(f"sheets: these are several .{format} files. Save them to a folder.")
    check_format(format, export, for_machine=document.toolpaths is not None)
    check_page_size(format, export, document.width, document.height)
    if format in ("svg", "pdf", "eps"):
        document = split_long_strokes(fill_engravings(document))
    if export.tile:
        tiles = split_tiles(document, export.tile, export.overlap)
        document = replace(document, tiles=tuple(tiles))
    if format in ("gcode", "hpgl"):
        check_program(document, format)
    # Loaded on use, so that a missing or slow library costs no other format.
    writer = import_module(f"vecart.output.writers.{format}")
    content = getattr(writer, f"write_{format}")(document)
    return mark_png(content) if format == "png" else content


class Target(NamedTuple):
    """Where a drawing is saved. Its sheets take `suffix`, if that is set, and not the path's."""

    path: str
    suffix: str = ""
    parts: str | None = None

    @property
    def stem(self) -> str:
        """What the names of the other files start with."""
        is_beside_sheets = self.suffix and self.path.endswith(FINISHED)
        return (
            self.path.removesuffix(FINISHED) if is_beside_sheets else os.path.splitext(self.path)[0]
        )


def documents_by_file(document: Document, target: Target) -> dict[str, Document]:
    """The document under its name, then any key or pattern, and each sheet or plate."""
    stem, suffix = target.stem, os.path.splitext(target.path)[1]
    whole, beside = document, {}
    if target.suffix and suffix != target.suffix and not document.export.dpi:
        whole = replace(document, export=document.export._replace(dpi=_PREVIEW_DPI))
    if document.pieces and document.is_window:
        pattern = draw_pattern(document, document.pieces)
        ending = "pattern.pdf" if format_of(target.path) == "pdf" else "pattern.svg"
        beside[ending] = replace(pattern, export=document.export._replace(plates=False))
    elif document.key:
        beside["key.svg"] = document.key
    elif document.pieces and target.parts:
        layers, page, *_ = document.pieces
        borders = Paths.concatenate([layer.paths for layer in layers])
        beside["key.svg"] = draw_key(document, page, number_pieces(document.pieces), borders)
    beside |= {f"{word}{target.suffix or suffix}": x for word, x in document.sheets.items()}
    beside = {k: replace(x, title=f"{document.title} {x.title}".strip()) for k, x in beside.items()}
    if document.export.plates and not document.sheets:
        beside |= {f"{word}{suffix}": plate for word, plate in split_plates(document).items()}
    return {target.path: whole} | {f"{stem}-{ending}": x for ending, x in beside.items()}


def encode_files(document: Document, target: Target) -> dict[str, bytes]:
    """The content of each file to save. Nothing is written yet."""
    if target.parts is not None:
        check_parts(target.parts, document.pieces is not None)
    documents = documents_by_file(document, target)
    formats = {path: format_of(path) for path in documents}
    for path in [*documents, *filter(None, [target.parts])]:
        check_target(path, *document.inputs)
    files = {path: encode_document(each, formats[path]) for path, each in documents.items()}
    if document.pieces and target.parts:
        files[target.parts] = write_parts_list(number_pieces(document.pieces))
    return files


def warn_of_other_plates(document: Document, target: Target, files: Collection[str]) -> list[str]:
    """Of the plates or sheets that an earlier job left under the same name."""
    if not (document.export.plates or document.sheets):
        return []
    stem, suffix = glob.escape(target.stem), target.suffix or os.path.splitext(target.path)[1]
    named_alike = (glob.glob(f"{stem}-{'[0-9]' * digits}-*{suffix}") for digits in (1, 2, 3))
    others = sorted({*map(Path, chain(*named_alike))} - {*map(Path, files)})
    names = printable(", ".join(other.name for other in others))
    things, verb = ("sheets", "cut") if document.sheets else ("plates", "print")
    note = f"Other files are named like this job's {things}: {names}. Do not {verb} them with it."
    return [note] * bool(others)


def warn_of_stream(document: Document) -> list[str]:
    """For a drawing that is written to an open file."""
    if document.sheets or document.is_window:
        things = "the sheets" if document.sheets else "the pattern"
    elif document.export.plates or document.key:
        things = "plates or a key"
    else:
        return []
    return [f"An open file has no room for {things}. Save to a path."]


def format_cautions(document: Document, format: str) -> list[str]:
    jobs = [job for job in (document, *document.sheets.values()) if job.toolpaths]
    cautions = list(dict.fromkeys(note for job in jobs for note in program_cautions(job, format)))
    cautions += document.format_notes.get(format, [])
    longest = 0 if document.export.tile else max(document.width, document.height)
    if format == "pdf" and longest > LONGEST_PDF_SIDE:
        cautions.append(
            f"A PDF page over {LONGEST_PDF_SIDE} mm needs UserUnit. Programs that ignore it show "
            f"the page at 1/{math.ceil(longest / LONGEST_PDF_SIDE)} of its size."
        )
    if format == "png" and not (document.bitmap or document.export.dpi):
        cautions += warn_of_low_dpi(document.width, document.height)
    names = [layer.label for layer in document.pieces.layers] if document.pieces else []
    if format == "pdf" and document.is_window and not all(map(is_latin, names)):
        cautions.append(
            "A PDF's font lacks some letters of the palette's names, and the pattern shows a ? for "
            "each. SVG shows them all, and so does --parts."
        )
    if format == "eps" and loses_translucency(document):
        cautions.append(
            "EPS has no transparency, so translucent colors are mixed with the paper's, and hide "
            "what is behind them. PDF, SVG and PNG keep them."
        )
    return cautions
