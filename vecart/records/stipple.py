"""The signature and the record of `stipple`."""

from typing import TYPE_CHECKING, Any, Unpack

from vecart.options import catalog
from vecart.options.style import ArtKind, Draft, IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    InkStyle,
    count_dots,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source

# Webs across a hole. Chosen by eye: a smaller one opens too little of the sheet to show a picture.
_HOLE_PER_WEB = 1.3


def stipple(
    picture: "Source",
    *,
    points: catalog.PointCount = None,
    dot: catalog.Dot = None,
    tour: catalog.Tour = False,
    focus: catalog.Focus = None,
    linear: catalog.Linear = False,
    inks: catalog.InkList = "black",
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as round dots of one size, or as one line through them.

    Give --points or --dot, and the other follows from the picture's tone.
    """


class _Stipple(InkStyle):
    rank = 7
    examples = (
        "cat.jpg -o cat.svg --points 20000",
        "cat.jpg -o cat.gcode --tour --for plotter --pen 0.4mm",
    )
    kernels = "split_boxes fill_buckets cut_cells measure_cells"
    rough_look = "dots"

    def name_art(self, values: Values) -> ArtKind:
        return "line" if values["tour"] else "discs"

    def choose_options(self, values: Values) -> dict[str, Value]:
        if values["for_"] == "print" and "dot" not in values:
            return {"points": count_dots(values)}
        if values["for_"] == "laser" and not (values["tour"] or "points" in values):
            hole = max(_HOLE_PER_WEB * values["min_web"], 2 * values["min_hole"])
            return {"dot": hole + values["kerf"]}
        return {}

    def list_usual_values(self, values: Values) -> dict[str, Value]:
        # A count that is given grows with the bleed.
        is_free = values["for_"] != "print" or "dot" in values or values["bleed"]
        return {} if is_free else {"points": catalog.USUAL_DOTS}

    def list_idle(self, values: Values) -> IdleRules:
        if values["tour"] or "dot" in values or values["for_"] != "print":
            yield "focus", " on a tour, with --dot or on a machine. Use --points, for print."
        yield from super().list_idle(values)

    def advise_fewer_shapes(self, values: Values) -> str:
        is_counted = values["tour"] or "points" in values or values["for_"] == "print"
        return "fewer --points" if is_counted else "--tour, a larger --dot"

    def is_timed_by_count(self, values: Values) -> bool:
        return True

    def cheapen(self, values: Values, draft: Draft) -> dict[str, Any]:
        most, is_for_print = draft.count_shapes(values), values["for_"] == "print"
        # Dots that are one pen wide are far more than any other style's shapes.
        cheap = {} if is_for_print else {"pen": min(2 * values["pen"], catalog.WIDEST_PEN)}
        if is_for_print or "points" in values or "dot" in values:
            cheap |= {"points": min(values.get("points", most), most), "dot": None}
        return cheap


RECORD = _Stipple(stipple)
