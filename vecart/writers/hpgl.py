"""HPGL at 40 units a millimetre, with the origin at the bottom left."""

from vecart.drawing import Drawing
from vecart.spec import Spec
from vecart.writers.strokes import strokes_of

_UNITS_PER_MM = 40
# Old plotters have small buffers.
_POINTS_PER_COMMAND = 30


def write_hpgl(drawing: Drawing) -> bytes:
    spec = Spec.of(drawing.settings)
    spec.check_bed(drawing.width, drawing.height)
    commands = ["IN", "PA"]
    for layer in drawing.layers:
        commands.append(f"SP{layer.name.split()[0]}")
        for stroke in strokes_of(drawing, layer, _UNITS_PER_MM):
            first, *rest = (f"{x:.0f},{y:.0f}" for x, y in stroke)
            runs = (
                rest[k : k + _POINTS_PER_COMMAND] for k in range(0, len(rest), _POINTS_PER_COMMAND)
            )
            commands += [f"PU{first}", *(f"PD{','.join(run)}" for run in runs)] * spec.passes
        commands.append("PU")
    return ";\n".join([*commands, "SP0", ""]).encode("ascii")
