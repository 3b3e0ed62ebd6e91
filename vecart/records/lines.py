"""The signature and the record of `lines`."""

from typing import TYPE_CHECKING, ClassVar, Unpack

from vecart.options import catalog
from vecart.options.style import ArtKind, IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    InkStyle,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source

_ART: dict[str, ArtKind] = {"print": "stencil", "plotter": "line", "laser": "slots"}


def lines(
    picture: "Source",
    *,
    pattern: catalog.Pattern = "flow",
    lines: catalog.LineCount = None,
    angle: catalog.LineAngle = None,
    focus: catalog.SpiralCenter = None,
    inks: catalog.InkList = "black",
    paper: catalog.Paper = None,
    linear: catalog.Linear = False,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as an engraving: lines that swell with its darkness.

    A plotter gets long strokes of its pen, and a laser gets slots.
    """


class _Lines(InkStyle):
    rank = 8
    examples = (
        "face.jpg -o engraving.svg --auto",
        "face.jpg -o sketch.gcode --pattern sketch --machine grbl-servo --minutes 10",
        "face.jpg -o spiral.gcode --pattern spiral --for plotter --pen 0.3mm --mask circle",
        "face.jpg -o panel.dxf --pattern straight --angle 90 --for laser --width 40cm",
    )
    kernels = "blur_rows align_phases walk_chains add_amounts fit_spans"
    rough_look = "lines"
    hints: ClassVar = {
        "focus": {"label": "Center", "hint": "Where the spiral starts.", "place": "first"},
        "angle": {"place": "first"},
    }

    def name_art(self, values: Values) -> ArtKind:
        return "line" if values["pattern"] == "sketch" else _ART[values["for_"]]

    def list_usual_values(self, values: Values) -> dict[str, Value]:
        is_free = values["for_"] != "print" or values["auto"] or values["pattern"] == "sketch"
        return {} if is_free else {"lines": catalog.USUAL_LINES}

    def list_idle(self, values: Values) -> IdleRules:
        yield "seed", " on lines, which are not random. Leave it out."
        if values["pattern"] == "spiral":
            yield "angle", " on a spiral. Use --pattern straight or flow."
        else:
            yield "focus", " without a spiral. Add --pattern spiral."
        yield from super().list_idle(values)

    def advise_fewer_shapes(self, values: Values) -> str:
        return "fewer --lines"

    def is_timed_by_count(self, values: Values) -> bool:
        return bool(values["pattern"] == "spiral")


RECORD = _Lines(lines)
