"""Crop and registration marks, and the room around the page that holds them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vecart.arrays import offsets_of
from vecart.drawing import Drawing, Layer, paint
from vecart.inks import REGISTRATION
from vecart.paths import Paths

Line = Sequence[tuple[float, float]]
Box = tuple[float, float, float, float]

# In millimetres. Marks keep clear of the trim by the bleed, or by at least the offset.
LEAST_OFFSET, MARK_LENGTH = 3.0, 6.0
_HAIRLINE, _CLEARANCE = 0.15, 0.5


def marks_layer(lines: list[Line]) -> Layer:
    paths = Paths.of_lines(np.vstack(lines), offsets_of(np.array([len(line) for line in lines])))
    return Layer("marks", paths, paint("black"), _HAIRLINE, "marks")


def enlarged(drawing: Drawing, room: float) -> Drawing:
    """With this much more page on every side."""
    left, top, width, height = drawing._art_box
    return replace(
        drawing,
        width=drawing.width + 2 * room,
        height=drawing.height + 2 * room,
        layers=tuple(layer._shifted(room, room) for layer in drawing.layers),
        _art_box=(left + room, top + room, width, height),
        _insets=(drawing._insets[0] + room, drawing._insets[1] + room),
        _bitmap=None,
    )


def with_crop_marks(drawing: Drawing) -> Drawing:
    """In every ink, on a page enlarged to hold them."""
    bleed = drawing._insets[0]
    offset = max(bleed, LEAST_OFFSET)
    page = enlarged(drawing, offset + MARK_LENGTH + 1 - bleed)
    inset = page._insets[0]
    right, bottom = page.width - inset, page.height - inset
    lines = targets((inset, inset, right, bottom), offset)
    for x, way_x in ((inset, -1), (right, 1)):
        for y, way_y in ((inset, -1), (bottom, 1)):
            reach = offset + _CLEARANCE, offset + MARK_LENGTH
            lines += [[(x + way_x * r, y) for r in reach], [(x, y + way_y * r) for r in reach]]
    return replace(page, layers=(*page.layers, replace(marks_layer(lines), _ink=REGISTRATION)))


def targets(box: Box, offset: float) -> list[Line]:
    """A crossed circle outside the middle of each side of (left, top, right, bottom)."""
    left, top, right, bottom = box
    arm, away = MARK_LENGTH / 2 - _CLEARANCE, offset + MARK_LENGTH / 2
    across, down = (left + right) / 2, (top + bottom) / 2
    turn = np.radians(np.arange(0, 361, 10) % 360)
    lines: list[Line] = []
    for x, y in (
        (across, top - away),
        (across, bottom + away),
        (left - away, down),
        (right + away, down),
    ):
        circle = list(zip(x + 0.6 * arm * np.cos(turn), y + 0.6 * arm * np.sin(turn), strict=True))
        lines += [circle, [(x - arm, y), (x + arm, y)], [(x, y - arm), (x, y + arm)]]
    return lines
