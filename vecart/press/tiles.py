"""A large drawing spread over small sheets that overlap."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vecart.arrays import Floats
from vecart.drawing import Caption, Drawing
from vecart.errors import OptionError
from vecart.press.marks import Line, marks_layer
from vecart.units import page_size

# Desk printers cannot print nearer to the edge than about 5 mm.
_MARGIN, _TICK = 10.0, 4.0
_MOST_SHEETS = 1000


class Sheet(NamedTuple):
    """Only what lies in `window` (left, top, width, height) shows, apart from marks."""

    drawing: Drawing
    window: tuple[float, float, float, float] | None = None


class Grid(NamedTuple):
    columns: int
    rows: int
    width: float
    height: float


def tile_grid(width: float, height: float, settings: Mapping[str, Any]) -> Grid:
    """A sheet that may turn lies whichever way takes fewer."""
    page, overlap = page_size(settings["tile"]), settings["overlap"]
    if overlap > (min(page[:2]) - 2 * _MARGIN) / 2:
        raise OptionError(f"An overlap of {overlap:g} mm leaves little of a sheet. Use less.")

    def count(length: float, side: float) -> int:
        return max(1, math.ceil((length - overlap) / (side - 2 * _MARGIN - overlap) - 1e-9))

    ways = [page[:2], page[1::-1]] if page.turns else [page[:2]]
    grids = [Grid(count(width, across), count(height, down), across, down) for across, down in ways]
    grid = min(grids, key=lambda grid: grid.columns * grid.rows)
    if grid.columns * grid.rows > _MOST_SHEETS:
        raise OptionError(
            f"This would take {grid.columns * grid.rows:,} sheets, and the limit is "
            f"{_MOST_SHEETS:,}. Use larger tiles or a smaller size."
        )
    return grid


def sheets_of(drawing: Drawing) -> Iterator[Sheet]:
    """The drawing itself, or its tiles row by row."""
    if not drawing.settings.get("tile"):
        yield Sheet(drawing)
        return
    grid, overlap = (
        tile_grid(drawing.width, drawing.height, drawing.settings),
        float(drawing.settings["overlap"]),
    )
    size = np.array([grid.width, grid.height]) - 2 * _MARGIN
    bounds = [layer._paths.bounds() for layer in drawing.layers]
    for row, column in np.ndindex(grid.rows, grid.columns):
        corner = (size - overlap) * [column, row]
        layers = []
        for layer, boxes in zip(drawing.layers, bounds, strict=True):
            reach = layer.stroke_width or 0
            seen = (boxes[:, 2:] + reach >= corner) & (boxes[:, :2] - reach <= corner + size)
            part = layer._take(np.flatnonzero(seen.all(1)))._shifted(*(_MARGIN - corner))
            layers.append(replace(part, role="art") if part.role == "marks" else part)
        label = f"Row {row + 1} of {grid.rows}, column {column + 1} of {grid.columns}"
        page = replace(
            drawing,
            width=grid.width,
            height=grid.height,
            layers=(*layers, marks_layer(_ticks(size, overlap))),
            _insets=(0, 0),
            _captions=(Caption(label, _MARGIN + overlap + 3, grid.height - _MARGIN + _TICK, 3),),
        )
        yield Sheet(page, (_MARGIN, _MARGIN, size[0], size[1]))


def _ticks(size: Floats, overlap: float) -> list[Line]:
    """In the margins: where to trim this sheet, and where the next one's edge goes."""
    ticks: list[Line] = []
    for axis in (0, 1):
        for place in (0, overlap, size[axis] - overlap, size[axis]):
            for start in (-1 - _TICK, size[1 - axis] + 1):
                ends = [(_MARGIN + place, _MARGIN + start + step) for step in (0, _TICK)]
                ticks.append([(y, x) if axis else (x, y) for x, y in ends])
    return ticks
