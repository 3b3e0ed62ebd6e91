"""The counts and sizes that `auto` chooses. The picture's tones are set in `picture/retouching.py`.

All are chosen by eye, on contact sheets of photographs.
"""

from collections.abc import Mapping
from typing import Any

from vecart.base.colors import CMYK
from vecart.options.catalog import STRAIGHT_METHODS
from vecart.options.pages import USUAL_MARGIN, parse_sheet
from vecart.options.value_types import ORIGINAL, Value

AUTOMATIC_OPTIONS = (
    "cells",
    "detail",
    "points",
    "dot",
    "brush",
    "method",
    "lead",
    "min_piece",
    "grout",
)
# Millimeters: the long side for which the counts are given. They grow with the side and not with
# the area, since larger work is seen from further away.
_USUAL_SIDE = 200
# The least and the most of that growth.
_SCALES = 0.25, 4
# Dots for one ink, and for each of several.
_DOTS, _DOTS_OF_SEVERAL = 40_000, 25_000
# Pen widths across a plotter's cell, and the share of a square that a usual picture fills.
_PENS_PER_CELL, _USUAL_FILL = 4, 0.75
# Webs across a stipple's hole. A smaller one opens too little of the sheet to show a picture.
_HOLE_PER_WEB = 1.3
# A share of a tile's width, and millimeters.
_GROUT_SHARE, _WIDEST_GROUT = 0.1, 100
# A window that is built: its pieces at a long side of so many millimeters, and at the most; and its
# colors of glass.
_PIECES, _PANEL_SIDE, _MOST_PIECES, _GLASSES = 120, 300, 300, 20
# Millimeters: a seam of foil, a came of lead, the longest side in foil, and the narrowest glass.
_FOIL, _CAME, _LARGEST_FOILED, _LEAST_GLASS = 2.0, 5.0, 600, 5.0


def choose_options(style: str, values: Mapping[str, Any]) -> dict[str, Value]:
    """From the other options, in their canonical form."""
    side, target = _long_side(values), values["for_"]
    scale = min(max(side / _USUAL_SIDE, _SCALES[0]), _SCALES[1])
    has_several_inks = values.get("inks") == CMYK or "," in values.get("inks", "")
    dots = round(scale * (_DOTS_OF_SEVERAL if has_several_inks else _DOTS))
    if style == "halftone" and values["grid"] == "none" and "lpi" not in values:
        if target == "laser":
            return {}
        room = round(_USUAL_FILL * (side / (_PENS_PER_CELL * values["pen"])) ** 2)
        count = max(min(dots, room), 1) if target == "plotter" else dots
        return {"detail": 0.5} | ({"cells": count} if values["method"] in STRAIGHT_METHODS else {})
    if style == "stipple" and target == "print" and "dot" not in values:
        return {"points": dots}
    if style == "stipple" and target == "laser" and not (values["tour"] or "points" in values):
        return {
            "dot": max(_HOLE_PER_WEB * values["min_web"], 2 * values["min_hole"]) + values["kerf"]
        }
    if style == "poster" and target == "print":
        return {"brush": 0.6}
    if style == "mosaic":
        if target != "print":
            return {"cells": round(600 * scale), "detail": 0.3}
        grout = min(_GROUT_SHARE * side / values["cells"] ** 0.5, _WIDEST_GROUT)
        return {"cells": round(4000 * scale), "detail": 0.3, "grout": round(grout, 2)}
    if style == "glass" and values["buildable"]:
        built: dict[str, Value] = {
            "cells": round(min(_PIECES * (side / _PANEL_SIDE) ** 1.5, _MOST_PIECES)) or 1
        }
        built |= {"lead": _CAME if side > _LARGEST_FOILED else _FOIL, "min_piece": _LEAST_GLASS}
        return built | ({} if "palette" in values else {"colors": _GLASSES})
    if style == "glass":
        window: dict[str, Value] = {"method": "regions", "cells": round(450 * scale), "detail": 0.6}
        widths = {"lead": round(0.6 * scale**0.5, 2), "min_piece": round(scale**0.5, 2)}
        return window | widths if target == "print" else window
    return {}


def _long_side(values: Mapping[str, Any]) -> float:
    if sides := [
        values[name] for name in ("width", "height") if values.get(name, ORIGINAL) != ORIGINAL
    ]:
        return float(max(sides))
    return (
        max(parse_sheet(values["page"])[:2]) - 2 * USUAL_MARGIN if "page" in values else _USUAL_SIDE
    )
