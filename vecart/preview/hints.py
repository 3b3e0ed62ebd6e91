"""How the page presents options, machines and formats. All of `hints.toml` is optional."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from vecart.options.option import Option
from vecart.options.value_types import Number, Value
from vecart.records import RECORDS

# Chosen: a style declares first the options that matter most.
_LEADING_OPTIONS = 3
# Chosen: a slider reaches this many times above and below the usual value.
_REACH = 10


class Hints(NamedTuple):
    """`hints.toml` says what each is."""

    label: str = ""
    hint: str = ""
    place: str = ""
    slider: tuple[float, ...] | None = None
    start: float | None = None
    unset: str = ""
    thumbnail: Value | None = None


@cache
def read_hints() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def hints_for(style: str, name: str) -> Hints:
    return Hints(**{**read_hints()["options"].get(name, {}), **RECORDS[style].hints.get(name, {})})


def present_option(style: str, option: Option, position: int) -> dict[str, Any]:
    hints = hints_for(style, option.name)
    leads = not option.group and not hints.hint and position < _LEADING_OPTIONS
    return {
        "label": hints.label or option.key.replace("-", " ").capitalize(),
        "hint": hints.hint or option.value_type.help,
        "place": hints.place or ("first" if leads else option.group or "more"),
        "slider": _usual_range(option) if hints.slider is None else hints.slider or None,
        "start": hints.start,
        "unset": hints.unset,
    }


def _usual_range(option: Option) -> tuple[float, float] | None:
    kind = option.value_type
    if not isinstance(kind, Number):
        return None
    usual = kind.usual if option.default is None else float(option.parse(option.default))
    if not usual or kind.low < 0:
        return kind.low, kind.high
    return max(kind.low, usual / _REACH), min(kind.high, usual * _REACH)
