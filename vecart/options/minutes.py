"""What `minutes` does to the other options."""

from collections.abc import Mapping
from typing import Any

from vecart.errors import OptionError
from vecart.options.value_types import Value

# The options whose place it takes.
COUNTS = "cells", "lpi", "points", "lines", "brush", "tolerance"


def find_minutes(values: Mapping[str, Any]) -> float | None:
    return None if values["for_"] == "print" else values.get("minutes")


def settle_minutes(
    values: dict[str, Value], stored: Mapping[str, Value], typed: Mapping[str, Value]
) -> dict[str, Value]:
    """A time turns `auto` on, and unsets the counts. Typed, either one beats a stored other."""
    if find_minutes(values) is None:
        return values
    own = typed if "minutes" in typed else stored
    if counts := [name for name in COUNTS if name in own]:
        raise OptionError(f"minutes chooses {counts[0]} itself. Leave one of them out.")
    if any(name in typed for name in COUNTS):
        return {name: value for name, value in values.items() if name != "minutes"}
    auto = typed.get("auto", own.get("auto", True))
    return {name: value for name, value in values.items() if name not in COUNTS} | {"auto": auto}
