"""From a finished document to the content of its files. Plates and tiles are split here."""

import glob
import math
import os
from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from itertools import chain
from pathlib import Path

from vecart.base.files import AnyPath, check_target
from vecart.base.png_mark import mark_png
from vecart.base.text import printable
from vecart.errors import OptionError
from vecart.model.document import Document
from vecart.options.formats import (
    FORMATS,
    LONGEST_PDF_SIDE,
    check_format,
    check_page_size,
    format_of,
    name_format,
    warn_of_low_dpi,
)
from vecart.options.relevance import warn_of_format
from vecart.output.press.plates import split_plates
from vecart.output.press.tiles import split_tiles
from vecart.output.toolpaths.engraving import fill_engravings
from vecart.output.toolpaths.program_checks import check_program, program_cautions
from vecart.output.writers.long_strokes import split_long_strokes
from vecart.output.writers.opaque_coats import loses_translucency


def encode_document(document: Document, format: str) -> bytes:
    format, export = name_format(format), document.export
    if format not in FORMATS:
        raise OptionError(f"There is no format {format!r}. Use one of {', '.join(FORMATS)}.")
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


def documents_by_file(document: Document, path: AnyPath) -> dict[str, Document]:
    """The document under this name, then any key, and each plate that was asked for."""
    plates = split_plates(document) if document.export.plates else {}
    stem, suffix = os.path.splitext(path)
    key = {f"{stem}-key.svg": document.key} if document.key else {}
    return (
        {os.fspath(path): document}
        | key
        | {f"{stem}-{word}{suffix}": plate for word, plate in plates.items()}
    )


def encode_files(document: Document, path: AnyPath) -> dict[str, bytes]:
    """The content of each file to save. Nothing is written yet."""
    documents = documents_by_file(document, path)
    formats = {target: format_of(target) for target in documents}
    for target in documents:
        check_target(target, *document.inputs)
    return {target: encode_document(each, formats[target]) for target, each in documents.items()}


def warn_of_other_plates(document: Document, files: Collection[str]) -> list[str]:
    """Of those that an earlier job left under the same name, which is the first of `files`."""
    if not document.export.plates:
        return []
    stem, suffix = map(glob.escape, os.path.splitext(next(iter(files))))
    named_alike = (glob.glob(f"{stem}-{'[0-9]' * digits}-*{suffix}") for digits in (1, 2, 3))
    others = sorted({*map(Path, chain(*named_alike))} - {*map(Path, files)})
    names = printable(", ".join(other.name for other in others))
    note = f"Other files are named like this job's plates: {names}. Do not print them with it."
    return [note] * bool(others)


def format_cautions(document: Document, format: str) -> list[str]:
    cautions = program_cautions(document, format) if document.toolpaths else []
    if document.settings:
        cautions += warn_of_format(format, document.settings, is_grid=document.kind == "bitmap")
    longest = 0 if document.export.tile else max(document.width, document.height)
    if format == "pdf" and longest > LONGEST_PDF_SIDE:
        cautions.append(
            f"A PDF page over {LONGEST_PDF_SIDE} mm needs UserUnit. Programs that ignore it show "
            f"the page at 1/{math.ceil(longest / LONGEST_PDF_SIDE)} of its size."
        )
    if format == "png" and not (document.bitmap or document.export.dpi):
        cautions += warn_of_low_dpi(document.width, document.height)
    if format == "eps" and loses_translucency(document):
        cautions.append(
            "EPS has no transparency, so translucent colors are mixed with the paper's, and hide "
            "what is behind them. PDF, SVG and PNG keep them."
        )
    return cautions
