"""The output formats, and which jobs each can hold."""

import os
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple, Self

from vecart.base.text import printable
from vecart.base.units import MM_PER_INCH
from vecart.errors import OptionError
from vecart.options.tiling import tile_grid

# Each has a writer of its name.
FORMATS = ("svg", "pdf", "eps", "png", "dxf", "gcode", "hpgl")
PICTURE_FORMATS = FORMATS[:4]
# How the picture of a set of sheets is named, unless the user names it.
FINISHED = "-finished.png"
# Other suffixes that machines' programs expect.
SUFFIXES = {"nc": "gcode", "gc": "gcode", "ngc": "gcode", "plt": "hpgl"}
# Millimeters: the 200 inches to which PDF limits a page.
LONGEST_PDF_SIDE = 5080
# Dots an inch, as print shops ask.
USUAL_DPI = 300
# Pixels. The first is chosen, to keep a mural's PNG quick; the second is cairo's limit.
_LONGEST_DEFAULT_PNG_SIDE, _LONGEST_PNG_SIDE = 8000, 32767
# Derived: a gigabyte, at four bytes a pixel.
_MOST_PNG_PIXELS = 256_000_000


def name_format(suffix: str) -> str:
    """A suffix as `FORMATS` spells it, if it is one of them."""
    suffix = suffix.lower().removeprefix(".")
    return SUFFIXES.get(suffix, suffix)


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = name_format(PurePath(path).suffix)
    if suffix not in FORMATS:
        raise OptionError(
            f"Cannot tell the format of {printable(os.fspath(path))}. "
            f"End its name with one of .{', .'.join([*FORMATS, *SUFFIXES])}."
        )
    return suffix


def is_folder(path: str) -> bool:
    return path != "-" and (path.endswith(("/", os.sep)) or os.path.isdir(path))


def name_finished_picture(path: str) -> str:
    """For a set of sheets that is saved under this name. A machine's format shows no picture."""
    return path if format_of(path) in PICTURE_FORMATS else os.path.splitext(path)[0] + FINISHED


class Export(NamedTuple):
    """The options that say how a document is written. Lengths are in millimeters."""

    dpi: float | None = None
    svg_units: str = "mm"
    dxf_version: str = "r2000"
    plates: bool = False
    trap: float = 0.0
    stock: bool = False
    tile: str | None = None
    overlap: float = 0.0

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        return cls(**{name: settings[name] for name in cls._fields if name in settings})


def check_format_name(format: str) -> None:
    if format not in FORMATS:
        raise OptionError(f"There is no format {format!r}. Use one of {', '.join(FORMATS)}.")


def check_format(format: str, export: Export, for_machine: bool) -> None:
    """Raises OptionError for a job that the format cannot hold at any size."""
    if format in ("gcode", "hpgl") and not for_machine:
        raise OptionError(f"A .{format} file drives a machine. Add --for plotter or --for laser.")
    if export.tile and format != "pdf":
        raise OptionError("tile: only a PDF has several pages. Write a .pdf file.")


def check_parts(path: str, has_pieces: bool) -> None:
    if not has_pieces:
        raise OptionError("parts: only glass and mosaic have pieces to list. Leave it out.")
    if not path.lower().endswith(".csv"):
        raise OptionError("parts: the file's name must end with .csv.")


def check_page_size(format: str, export: Export, width: float, height: float) -> None:
    """Raises OptionError for a page, in millimeters, that is too large to be written so."""
    if format == "png":
        png_size(width, height, export.dpi)
    if export.tile:
        tile_grid(width, height, export.tile, export.overlap)


def png_size(width: float, height: float, dpi: float | None) -> tuple[int, int, float]:
    """Columns, rows and dpi for a page in millimeters."""
    dpi = dpi or _choose_dpi(width, height)
    columns, rows = (max(1, round(side * dpi / MM_PER_INCH)) for side in (width, height))
    if max(columns, rows) > _LONGEST_PNG_SIDE or columns * rows > _MOST_PNG_PIXELS:
        raise OptionError(
            f"A PNG of {columns} x {rows} pixels is too large: the limits are {_LONGEST_PNG_SIDE} "
            f"a side and {_MOST_PNG_PIXELS // 10**6} megapixels. Use a lower dpi."
        )
    return columns, rows, dpi


def warn_of_low_dpi(width: float, height: float) -> list[str]:
    """For a PNG of a page in millimeters, whose dpi is unset."""
    dpi = _choose_dpi(width, height)
    note = (
        f"The PNG has {dpi:.3g} dpi, not {USUAL_DPI}, to stay within {_LONGEST_DEFAULT_PNG_SIDE:,} "
        "pixels a side. Give --dpi, or write PDF or SVG, which are sharp at any size."
    )
    return [note] * (dpi < USUAL_DPI)


def _choose_dpi(width: float, height: float) -> float:
    return min(USUAL_DPI, _LONGEST_DEFAULT_PNG_SIDE * MM_PER_INCH / max(width, height))
