"""A large drawing spread over small sheets that overlap."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Floats
from vecart.geometry.paths import NODE
from vecart.model.document import Box, Caption, Document, Page
from vecart.model.layer import Layer
from vecart.options.tiling import TILE_MARGIN, tile_grid
from vecart.output.press.marks import Line, marks_layer

# Millimeters. Chosen: it fits within the tile's margin.
_TICK = 4.0
# Millimeters. Chosen: so that no tick touches the art.
_TICK_CLEARANCE = 1
# Millimeters. Chosen: legible, and lower than a tick.
_TEXT_SIZE = 3
# Millimeters. Chosen: the caption starts clear of the overlap's tick.
_TEXT_INDENT = 3


def split_tiles(document: Document, sheet: str, overlap: float) -> Iterator[Document]:
    """A document for each sheet, row by row. Those that would be blank are left out."""
    grid = tile_grid(document.width, document.height, sheet, overlap)

    size = np.array([grid.width, grid.height]) - 2 * TILE_MARGIN
    bounds = [layer.paths.bounds() for layer in document.layers]
    is_first = True
    for row, column in np.ndindex(grid.rows, grid.columns):
        corner = (size - overlap) * [column, row]
        layers = []
        for layer, boxes in zip(document.layers, bounds, strict=True):
            reach = layer.stroke_width or 0
            seen = (boxes[:, 2:] + reach >= corner) & (boxes[:, :2] - reach <= corner + size)
            part = layer.take(np.flatnonzero(seen.all(1))).shifted(*(TILE_MARGIN - corner))
            layers.append(replace(part, role="art") if part.role == "marks" else part)
        window = Box(TILE_MARGIN, TILE_MARGIN, size[0], size[1])
        is_last_chance = is_first and (row + 1, column + 1) == (grid.rows, grid.columns)
        captions = [] if document.is_plate else _shift_captions(document, corner, size)
        is_inked = captions or any(_prints_in(window, x, document.is_on_stock) for x in layers)
        if not (is_last_chance or is_inked):
            continue
        is_first = False
        label = f"Row {row + 1} of {grid.rows}, column {column + 1} of {grid.columns}"
        left, baseline = TILE_MARGIN + overlap + _TEXT_INDENT, grid.height - TILE_MARGIN + _TICK
        label = ". ".join([*(x.text for x in document.captions if document.is_plate), label])
        yield replace(
            document,
            page=Page(grid.width, grid.height, window, window=window),
            layers=(*layers, marks_layer(_place_ticks(size, overlap))),
            captions=(
                *captions,
                Caption(label, left, baseline, _TEXT_SIZE),
            ),
        )


def _shift_captions(document: Document, corner: Floats, size: Floats) -> list[Caption]:
    """Those that reach onto the sheet. No letter is wider than it is high."""
    return [
        Caption(text, x + TILE_MARGIN - corner[0], y + TILE_MARGIN - corner[1], height)
        for text, x, y, height in document.captions
        if -height * len(text) < x - corner[0] < size[0] and 0 < y - corner[1] < size[1] + height
    ]


def _prints_in(window: Box, layer: Layer, is_on_stock: bool) -> bool:
    if (layer.role == "paper" and is_on_stock) or (layer.paint.is_white and not layer.paint.ink):
        return False
    box = shapely.box(*window[:2], window.left + window.width, window.top + window.height)
    if shapely.contains_xy(box, layer.paths.points[layer.paths.codes == NODE]).any():
        return True
    return bool(shapely.dwithin(layer.to_shapely(), box, (layer.stroke_width or 0) / 2).any())


def _place_ticks(size: Floats, overlap: float) -> list[Line]:
    """In the margins: where to trim this sheet, and where the next one's edge goes."""
    ticks: list[Line] = []
    for axis in (0, 1):
        for place in (0, overlap, size[axis] - overlap, size[axis]):
            for start in (-_TICK_CLEARANCE - _TICK, size[1 - axis] + _TICK_CLEARANCE):
                ends = [(TILE_MARGIN + place, TILE_MARGIN + start + step) for step in (0, _TICK)]
                ticks.append([(y, x) if axis else (x, y) for x, y in ends])
    return ticks
