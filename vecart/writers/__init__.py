"""One writer a format, found by suffix."""

import math
import os
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, cast

from vecart.errors import OptionError, OutputError
from vecart.files import AnyPath, check_target
from vecart.text import printable
from vecart.units import MM_PER_INCH

if TYPE_CHECKING:
    from vecart.drawing import Drawing

Writer = Callable[["Drawing"], bytes]

# Each has a module of its name, imported on use so that a missing library fails no other format.
FORMATS = ("svg", "pdf", "eps", "png", "dxf", "gcode", "hpgl")

LONGEST_PDF_SIDE = 5080
_DEFAULT_DPI = 300.0
_LONGEST_DEFAULT_PNG_SIDE, _LONGEST_PNG_SIDE = 8000, 32767
_MOST_POINTS_FOR_CAIRO = 100_000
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
    if format in ("gcode", "hpgl") and settings.get("for_", "print") == "print":
        raise OptionError(f"A .{format} file drives a machine. Add --for plotter or --for laser.")
    if format == "png":
        png_size(width, height, settings.get("dpi"))
    if settings.get("tile"):
        from vecart.press.tiles import tile_grid

        if format != "pdf":
            raise OptionError("tile: only a PDF has several pages. Write a .pdf file.")
        tile_grid(width, height, settings)


def cautions(drawing: "Drawing", format: str) -> list[str]:
    longest = 0 if drawing.settings.get("tile") else max(drawing.width, drawing.height)
    if format != "pdf" or longest <= LONGEST_PDF_SIDE:
        return []
    return [
        f"A PDF page over {LONGEST_PDF_SIDE} mm needs UserUnit. Programs that ignore it show the "
        f"page at 1/{math.ceil(longest / LONGEST_PDF_SIDE)} of its size."
    ]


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


def written(drawing: "Drawing", format: str) -> bytes:
    format = format.lower().removeprefix(".")
    if format not in FORMATS:
        raise OptionError(f"There is no format {format!r}. Use one of {', '.join(FORMATS)}.")
    check_page(format, drawing.width, drawing.height, drawing.settings)
    return cast(Writer, getattr(import_module(f"{__name__}.{format}"), f"write_{format}"))(drawing)


def named_files(drawing: "Drawing", path: AnyPath) -> dict[str, "Drawing"]:
    """The drawing under this name, then each plate that its settings ask for."""
    drawings = {os.fspath(path): drawing}
    if drawing.settings.get("plates"):
        from vecart.press.plates import plates_of

        stem, suffix = os.path.splitext(path)
        drawings |= {f"{stem}-{word}{suffix}": plate for word, plate in plates_of(drawing).items()}
    return drawings


def files_for(drawing: "Drawing", path: AnyPath) -> dict[str, bytes]:
    """The content of each file to save. Nothing is written yet."""
    format, drawings = format_of(path), named_files(drawing, path)
    for target in drawings:
        check_target(target, drawing._source)
    return {target: written(each, format) for target, each in drawings.items()}


def through_cairo(drawing: "Drawing", format: str) -> bytes | None:
    """A plain PDF or EPS by cairosvg, or None where the direct writer is needed.

    cairosvg knows only RGB, in which a press prints even black with four inks.
    """
    layers = drawing.layers
    is_plain = (
        not any(layer._ink for layer in layers)
        and any((layer._rgb != layer._rgb[:, :1]).any() for layer in layers)
        and not (any(drawing._insets) or drawing.settings.get("tile"))
        and max(drawing.width, drawing.height) <= LONGEST_PDF_SIDE
        and sum(len(layer._paths.points) for layer in layers) <= _MOST_POINTS_FOR_CAIRO
    )
    if not is_plain:
        return None
    try:
        from vecart.writers.cairo import converted
    except OutputError:
        return None
    return converted(drawing, format)
