"""What `buildable` and `sheets` do to the other options."""

import math
from collections.abc import Mapping
from typing import Any

from vecart.errors import OptionError
from vecart.options.machine import Machine
from vecart.options.value_types import Value

STENCILS = "stencils"
# Millimeters. Chosen: a hole for a pin or a dowel, and a frame with room for it and for a label.
_PIN_HOLE, _LEAST_FRAME = 4.0, 12.0
# A share of the root of the sheet's area. Chosen: over a single sheet's frame, since the frame adds
# to that area.
_FRAME_SHARE = 0.035


def find_sheets(values: Mapping[str, Any]) -> str | None:
    """Only a laser cuts them."""
    return values.get("sheets") if values.get("for_") == "laser" else None


def wants_faces(values: Mapping[str, Any]) -> bool:
    """Whether lead or bridges must keep off any eyes. Such a job can do without the model."""
    return bool(values.get("buildable") or find_sheets(values))


def choose_pin_hole(machine: Machine) -> float:
    """The diameter of a registration hole, after kerf."""
    return max(_PIN_HOLE, 1.1 * machine.min_hole, 2 * machine.kerf)


def choose_frame(width: float, height: float, machine: Machine) -> float:
    """The least margin around the art of a set whose page has this size without it."""
    around_pin = choose_pin_hole(machine) + 3 * machine.gap + machine.kerf
    bridge = (machine.bridge or 0) + machine.gap
    return math.ceil(max(_LEAST_FRAME, _FRAME_SHARE * (width * height) ** 0.5, around_pin, bridge))


def settle_crafts(
    values: dict[str, Value], stored: Mapping[str, Value], typed: Mapping[str, Value]
) -> dict[str, Value]:
    """`buildable` turns `auto` on, unless that is turned off beside it."""
    if find_sheets(values) and "contour" in values:
        raise OptionError("contour: sheets have a square frame, to register by. Leave one out.")
    if not values.get("buildable"):
        return values
    if values["bleed"]:
        raise OptionError("bleed: a window that is built ends at its frame. Leave one out.")
    own = typed if "buildable" in typed else stored
    return values | {"auto": typed.get("auto", own.get("auto", True))}
