"""G-code for GRBL pens and lasers, with the origin at the bottom left."""

import re
from collections.abc import Iterator

from vecart.drawing import Drawing, Layer
from vecart.spec import Spec
from vecart.writers.strokes import strokes_of


def write_gcode(drawing: Drawing) -> bytes:
    spec = Spec.of(drawing.settings)
    spec.check_bed(drawing.width, drawing.height)
    if spec.target == "laser":
        off, on = ["M5"], [f"M4 S{spec.power:g}"]
    else:
        wait = [f"G4 P{spec.pen_delay:g}"] * (spec.pen_delay > 0)
        off, on = [*spec.pen_up.split(";"), *wait], [*spec.pen_down.split(";"), *wait]

    lines = [_comment(drawing.title or "vecart"), "G21", "G90", "G17", *off]
    for index, layer in enumerate(drawing.layers):
        lines.append(_comment(layer.name))
        if index and spec.target == "plotter":
            lines.append("M0")
        if drawing._bitmap:
            # M5 would stop the head at every dot; a power of 0 does not.
            lines += ["M4 S0", *_moves(drawing, layer, spec, [f"S{spec.power:g}"], ["S0"]), *off]
        else:
            lines += _moves(drawing, layer, spec, on, off)
    return "\n".join([*lines, "G0 X0 Y0", "M2", ""]).encode("ascii")


def _moves(
    drawing: Drawing, layer: Layer, spec: Spec, on: list[str], off: list[str]
) -> Iterator[str]:
    for stroke in strokes_of(drawing, layer):
        places = [f"X{x:.3f} Y{y:.3f}" for x, y in stroke]
        for _ in range(spec.passes):
            yield f"G0 {places[0]}"
            yield from on
            # A pen command may have set a feed of its own.
            yield f"G1 {places[1]} F{spec.feed:.0f}"
            yield from (f"G1 {place}" for place in places[2:])
            yield from off


def _comment(text: str) -> str:
    """GRBL obeys ? ! ~ and bytes over 127 even in a comment, and reads 80 characters a line."""
    return f"({re.sub(r'[^A-Za-z0-9 #.,_-]', '_', text)[:60]})"
