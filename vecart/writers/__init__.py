"""One writer a format, found by suffix."""

import os
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, cast

from vecart.errors import OptionError
from vecart.text import printable
from vecart.units import MM_PER_INCH

if TYPE_CHECKING:
    from vecart.drawing import Drawing

Writer = Callable[["Drawing"], bytes]

# Modules are named, not imported, so that a missing library fails only its own formats.
FORMATS = {
    "svg": "svg",
    "pdf": "cairo",
    "eps": "cairo",
    "png": "png",
    "dxf": "dxf",
    "gcode": "gcode",
    "hpgl": "hpgl",
}

LONGEST_PDF_SIDE = 5080
_DEFAULT_DPI = 300.0
_LONGEST_DEFAULT_PNG_SIDE, _LONGEST_PNG_SIDE = 8000, 32767
_MOST_PNG_PIXELS = 256_000_000


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = PurePath(path).suffix[1:].lower()
    if suffix not in FORMATS:
        raise OptionError(
            f"Cannot tell the format of {printable(os.fspath(path))}. "
            f"End its name with one of .{', .'.join(FORMATS)}."
        )
    return suffix


def check_page(format: str, width: float, height: float, settings: Mapping[str, Any]) -> None:
    """Raises OptionError for a job that the format cannot hold."""
    check_machine(format, settings.get("for_", "print"))
    if format == "png":
        png_size(width, height, settings.get("dpi"))
    if format == "pdf" and max(width, height) > LONGEST_PDF_SIDE:
        raise OptionError(
            f"A PDF page can be at most {LONGEST_PDF_SIDE} mm long. Use a smaller size, or SVG."
        )


def check_machine(format: str, target: str) -> None:
    if format in ("gcode", "hpgl") and target == "print":
        raise OptionError(f"A .{format} file drives a machine. Add --for plotter or --for laser.")


def png_size(width: float, height: float, dpi: float | None) -> tuple[int, int, float]:
    """Columns, rows and dpi for a page in millimetres."""
    dpi = dpi or min(_DEFAULT_DPI, _LONGEST_DEFAULT_PNG_SIDE * MM_PER_INCH / max(width, height))
    columns, rows = (max(1, round(side * dpi / MM_PER_INCH)) for side in (width, height))
    if max(columns, rows) > _LONGEST_PNG_SIDE or columns * rows > _MOST_PNG_PIXELS:
        raise OptionError(
            f"A PNG of {columns} x {rows} pixels is too large: the limits are {_LONGEST_PNG_SIDE} "
            f"a side and {_MOST_PNG_PIXELS // 10**6} megapixels. Use a lower dpi."
        )
    return columns, rows, dpi


def writer_for(format: str) -> Writer:
    """Raises OutputError if this machine cannot write the format."""
    format = format.lower().removeprefix(".")
    if format not in FORMATS:
        raise OptionError(f"There is no format {format!r}. Use one of {', '.join(FORMATS)}.")
    return cast(Writer, getattr(import_module(f"{__name__}.{FORMATS[format]}"), f"write_{format}"))
