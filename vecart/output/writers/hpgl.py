"""HPGL, in whole plotter units."""

import io
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from vecart.model.document import Document
from vecart.options.machine_commands import is_hpgl, read_commands
from vecart.output.toolpaths.moves import WORK, Moves, plan_moves, repeat_passes

# Points. Chosen: old plotters have small buffers.
_POINTS_PER_COMMAND = 30
# Derived: millimeters a minute in one centimeter a second, which is the unit of VS.
_FEED_PER_VELOCITY = 600


def write_hpgl(document: Document) -> bytes:
    file = io.BytesIO()
    file.writelines(f"{command};\n".encode("ascii") for command in _write_program(document))
    return file.getvalue()


def _write_program(document: Document) -> Iterator[str]:
    machine, device = document.machine, document.machine.device
    # A user's instructions may leave the pen down, or coordinates relative.
    start, pen_change = (
        [*block, "PU"] if (block := _read_hpgl(text)) else []
        for text in (device.start, device.pen_change)
    )
    yield from ("IN", *start, "PA")
    for index, layer in enumerate(document.layers):
        if index and pen_change and not document.is_for_laser:
            yield from (*pen_change, "PA")
        yield f"SP{layer.number}"
        for batch, moves in enumerate(plan_moves(document, layer)):
            # Otherwise the speed is left to the plotter's own panel.
            if machine.has_own_feed and not batch:
                yield f"VS{round(moves.feed / _FEED_PER_VELOCITY, 4):g}"
            yield from _write_strokes(repeat_passes(moves, machine.passes), device.units_per_mm)
        yield "PU"
    yield from ("SP0", *_read_hpgl(device.end))


def _write_strokes(moves: Moves, units_per_mm: float) -> Iterator[str]:
    units = np.rint(units_per_mm * moves.points).astype(np.int64)
    lifts = np.flatnonzero(moves.kinds != WORK).tolist()
    for lift, next_lift in pairwise([*lifts, len(units)]):
        if next_lift > lift + 1:
            yield "PU{},{}".format(*units[lift])
        for start in range(lift + 1, next_lift, _POINTS_PER_COMMAND):
            stop = min(start + _POINTS_PER_COMMAND, next_lift)
            yield "PD" + ",".join(map(str, units[start:stop].ravel().tolist()))


def _read_hpgl(text: str | None) -> list[str]:
    return [command.upper() for command in read_commands(text).commands if is_hpgl(command)]
