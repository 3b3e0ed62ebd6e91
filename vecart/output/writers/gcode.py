"""G-code for GRBL's pens and lasers, and for Marlin's pens."""

import cmath
import io
import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats
from vecart.model.document import Document
from vecart.output.toolpaths.moves import ARC_MIDDLE, TRAVEL, WORK, Moves, plan_moves, repeat_passes
from vecart.output.toolpaths.tool_commands import gcode_blocks

# Characters. Chosen: within GRBL's line buffer of 80.
_LONGEST_COMMENT = 60
# Millimeters. Chosen: after rounding, a shorter or flatter arc would be another curve.
_LEAST_CHORD, _LEAST_RISE = 0.05, 0.002
# Seconds. Stock Marlin lets idle motors go after this, and the head's place is then easily lost.
# A job with pen changes switches that off while it runs.
_MARLIN_IDLE_TIME = 120


class _Tool(NamedTuple):
    """The commands that stop and start it, and what follows each travel's coordinates."""

    off: list[str]
    on: list[str]
    travel_suffix: str


def write_gcode(document: Document) -> bytes:
    file = io.BytesIO()
    for lines in _write_program(document):
        file.write("".join(f"{line}\n" for line in lines).encode("ascii"))
    return file.getvalue()


def _write_program(document: Document) -> Iterator[Iterable[str]]:
    """Its lines, some at a time."""
    machine, device = document.machine, document.machine.device
    is_marlin, is_laser = device.dialect == "marlin", machine.target == "laser"
    blocks = gcode_blocks(machine)
    # Marlin has no rapid feed of its own, and by default knows only one kind of comment.
    tool = _Tool(blocks.off, blocks.on, f" F{device.travel_feed:.0f}" if is_marlin else "")
    comment = "; {}" if is_marlin else "({})"
    holds_motors = is_marlin and len(document.layers) > 1

    yield [comment.format(_make_harmless(document.title or "vecart")), *blocks.start]
    yield ["M84 S0"] * holds_motors + blocks.off
    for index, layer in enumerate(document.layers):
        yield [comment.format(_make_harmless(layer.name))]
        if index and not is_laser:
            pause = _ask_for_pen(layer.name) if is_marlin else "M0"
            yield [pause if line == "M0" else line for line in blocks.pen_change]
        for once in plan_moves(document, layer, device.arcs):
            moves = repeat_passes(once, machine.passes)
            own = tool._replace(on=[f"M4 S{moves.power:g}"]) if is_laser else tool
            yield _write_scan(moves) if moves.is_scan else _write_strokes(moves, own)
    x, y = (round(side, 3) + 0.0 for side in document.placement.home)
    yield [f"G0 X{x:.10g} Y{y:.10g}{tool.travel_suffix}"]
    yield [f"M84 S{_MARLIN_IDLE_TIME}"] * holds_motors + blocks.end


def _ask_for_pen(name: str) -> str:
    """A pause with a message. Marlin reads P or S before a number as a time limit, even there, and
    older versions end a line at #."""
    words = re.sub(r"(?i)(?<=[ps]) *(?=[-.\d])", "_", _make_harmless(name).replace("#", ""))
    return f"M0 Insert pen {words}"


def _write_strokes(moves: Moves, tool: _Tool) -> Iterator[str]:
    points, feed = _round(moves.points), ""
    for k, kind in enumerate(moves.kinds.tolist()):
        place = f"X{points[k].real:.3f} Y{points[k].imag:.3f}"
        if kind == TRAVEL:
            yield from tool.off if k else ()
            yield f"G0 {place}{tool.travel_suffix}"
            yield from tool.on
            # A pen command may have set a feed of its own.
            feed = f" F{moves.feed:.0f}"
        elif kind == WORK:
            is_arc = moves.kinds[k - 1] == ARC_MIDDLE
            code, center = (
                _describe_arc(moves.points[k - 2 : k + 1], points[k - 2], points[k])
                if is_arc
                else ("G1", "")
            )
            yield f"{code} {place}{center}{feed}"
            feed = ""
    yield from tool.off if points else ()


def _describe_arc(corners: Floats, start: complex, end: complex) -> tuple[str, str]:
    """Its code, and its center as seen from its start.

    GRBL refuses an arc whose ends are not equally far from its center, so that is found from the
    rounded ends: it lies chord / (2 tan h) to the left of the chord's middle, for a half turn h.
    """
    first, middle, last = (complex(x, y) for x, y in corners)
    half, chord = cmath.phase((last - middle) * (middle - first).conjugate()), end - start
    if abs(chord) < _LEAST_CHORD or abs(chord * math.tan(half / 2)) / 2 < _LEAST_RISE:
        return "G1", ""
    center = chord / 2 * (1 + 1j / math.tan(half))
    return "G3" if half > 0 else "G2", f" I{center.real:.4f} J{center.imag:.4f}"


def _write_scan(moves: Moves) -> Iterator[str]:
    """A change of power stops the head, unless it stands on the line of a move."""
    yield "M4 S0"
    feed, before = f" F{moves.feed:.0f}", None
    for point, kind in zip(_round(moves.points), moves.kinds.tolist(), strict=True):
        if kind == TRAVEL:
            yield f"G0 X{point.real:.3f} Y{point.imag:.3f} S0"
        elif point != before:
            yield f"G1 X{point.real:.3f} S{moves.power if kind == WORK else 0:g}{feed}"
            feed = ""
        before = point
    yield "M5"


def _round(points: Floats) -> list[complex]:
    # Adding 0 turns -0.0 into 0.0, which prints with no sign.
    return ((points.round(3) + 0.0).view(np.complex128)[:, 0]).tolist()


def _make_harmless(text: str) -> str:
    """GRBL obeys ? ! ~ and bytes over 127 even in a comment."""
    return re.sub(r"[^A-Za-z0-9 #.,_-]", "_", text)[:_LONGEST_COMMENT]
