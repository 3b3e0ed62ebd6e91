"""The pieces and their totals by color, as CSV for a spreadsheet."""

import csv
import io
import re

import numpy as np
import shapely

from vecart.base.colors import hex_color
from vecart.output.parts.numbering import Numbered

_HEADINGS = "piece", "color", "name", "count", "width_mm", "height_mm", "area_mm2"
# What a spreadsheet would run as a formula, or read as a number, a date, a time or a truth value.
_NOT_TEXT = re.compile(
    r"[=+\-@'\uff1d\uff0b\uff0d\uff20].*|true|false|#(n/a|[a-z/0]+[!?])|(?=.*\d)([\W\d]|[eth]|[ap]m|"
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}+)++",
    re.I,
)


def write_parts_list(numbered: Numbered) -> bytes:
    """A row for each piece, and then one for each color. A size is that of the upright box."""
    colors = [hex_color(*color) for color in numbered.palette.tolist()]
    names = [_keep_as_text(name) if name not in colors else "" for name in numbered.names]
    boxes, areas = shapely.bounds(numbered.pieces), shapely.area(numbered.pieces)
    measures = np.column_stack([boxes[:, 2:] - boxes[:, :2], areas]).round(1).tolist()
    file = io.StringIO()
    table = csv.writer(file)
    table.writerow(_HEADINGS)
    for number, (group, own) in enumerate(zip(numbered.groups.tolist(), measures, strict=True), 1):
        table.writerow([number, colors[group], names[group], 1, *own])
    totals = np.bincount(numbered.groups), np.bincount(numbered.groups, areas).round(1)
    for color, name, count, area in zip(colors, names, *totals, strict=True):
        table.writerow(["total", color, name, count, "", "", area])
    # Without the mark, Excel reads a file in the system's own code page.
    return file.getvalue().encode("utf-8-sig")


def _keep_as_text(name: str) -> str:
    return f"'{name}" if _NOT_TEXT.fullmatch(name) else name
