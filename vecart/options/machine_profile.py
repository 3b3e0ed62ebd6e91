"""Machine profiles: TOML with any common option, and the facts of a device that no flag sets."""

import os
import re
from typing import Any, NamedTuple

from vecart.base.text import normalize_text, printable
from vecart.errors import OptionError
from vecart.options.catalog import MACHINE_NAMES, PROFILE_FOLDER
from vecart.options.option import Option, common_options
from vecart.options.pages import parse_sheet
from vecart.options.toml_file import parse_entries, read_table
from vecart.options.value_types import (
    Choice,
    Commands,
    Length,
    Number,
    PageSize,
    Switch,
    Value,
    ValueType,
    Whole,
)


class Device(NamedTuple):
    """With no profile, a GRBL machine with these stand-in figures is assumed.

    Feeds are in millimeters a minute, and accelerations in millimeters a second squared. `origin`
    is the page's corner from which both axes run into it, and `home` has its coordinates. A pen
    that cannot reach all of its paper has a `reach`, whose corner lies `offset` from the paper's.
    """

    description: str = ""
    dialect: str | None = None
    origin: str = "bottom-left"
    home: str = "0,0"
    reach: str | None = None
    offset: str | None = None
    units_per_mm: float = 40.0
    pen_count: int | None = None
    most_paths: int | None = None
    min_piece: float | None = None
    arcs: bool = False
    travel_feed: float = 5000.0
    acceleration: float = 500.0
    lift_feed: float = 2000.0
    lift_acceleration: float = 200.0
    # Millimeters. GRBL's default for $11, which sets the speed through a corner.
    junction_deviation: float = 0.01
    start: str | None = None
    end: str | None = None
    pen_change: str | None = None


class Profile(NamedTuple):
    options: dict[str, Value]
    device: Device


class _Text(ValueType):
    def parse(self, value: object) -> str:
        return printable(str(value))


class _Coordinates(ValueType):
    """Two lengths of any sign, written as a page is. Canonically, millimeters with a comma."""

    def parse(self, value: object) -> str:
        text = normalize_text(str(value)).replace("\u2212", "-")
        try:
            x, y, _ = parse_sheet(_SIDES.parse(re.sub(r"(^|[x\u00d7]) *-", r"\1", text)))
        except ValueError:
            raise ValueError(f"{value!r} is not an X and a Y, like -299x-199mm") from None
        return f"{-x if text.startswith('-') else x},{-y if '-' in text[1:] else y}"


_RATE, _SIDES = Number("", 1, 1e6), PageSize("", Length("", 0, 100_000))
_DEVICE_TYPES: dict[str, ValueType] = {
    "description": _Text(""),
    "dialect": Choice("", ("grbl", "marlin", "hpgl", "svg", "axidraw")),
    "origin": Choice("", ("bottom-left", "top-left", "bottom-right", "top-right", "center")),
    "home": _Coordinates(""),
    "reach": _SIDES,
    "offset": _SIDES,
    "units_per_mm": Number("", 1, 1000),
    "pen_count": Whole("", 1, 32),
    "most_paths": Whole("", 1, 10**9),
    "min_piece": Length("", 0, 1000),
    "arcs": Switch(""),
    "travel_feed": _RATE,
    "acceleration": _RATE,
    "lift_feed": _RATE,
    "lift_acceleration": _RATE,
    "junction_deviation": Number("", 0, 10),
    "start": Commands(""),
    "end": Commands(""),
    "pen_change": Commands(""),
}


def read_machine_profile(name: str) -> Profile:
    """From the option's canonical form: a shipped profile's name, or a path."""
    path = os.path.join(PROFILE_FOLDER, f"{name}.toml") if name in MACHINE_NAMES else name
    known = {key: option for key, option in common_options().items() if key != "machine"}
    known |= {key: Option(key, value_type, None) for key, value_type in _DEVICE_TYPES.items()}
    try:
        values: dict[str, Any] = parse_entries(
            read_table(path), known, "A machine", os.path.dirname(path)
        )
    except OptionError as error:
        raise OptionError(f"machine: {name}: {error}") from None
    device = Device(**{key: values.pop(key) for key in _DEVICE_TYPES if key in values})
    return Profile(values, device)
