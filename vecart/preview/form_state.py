"""What the form shows for what was typed into it. This is quick, since nothing is drawn."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from vecart.errors import OptionError
from vecart.options.formats import FORMATS
from vecart.options.machine import Machine
from vecart.options.option import Option
from vecart.options.pages import lay_out
from vecart.options.relevance import idle_options
from vecart.options.settings_file import resolve_options
from vecart.options.style import Style
from vecart.options.value_types import NO_MODEL, Value
from vecart.picture.framing import Framing, frame_picture
from vecart.picture.reading import Picture

_Options = Mapping[str, Option]


def describe_state(
    style: Style, options: _Options, typed: Mapping[str, object], small: Picture
) -> dict[str, Any]:
    """`idle` controls are hidden. They keep their values for later, but `options`, which is what to
    draw with, leaves them out. `used` is where each control stands."""
    parsed, idle = _parse_leniently(options, typed), set[str]()
    while True:
        values = _resolve(style, options, {key: parsed[key] for key in parsed.keys() - idle})
        # One option may have had an effect only through another that has none.
        if not (more := idle_options(style, values).keys() - idle):
            break
        idle |= more
    return {
        "idle": sorted(idle),
        "idle_by_format": {each: [*idle, *idle_options(style, values, each)] for each in FORMATS},
        "options": {name: value for name, value in typed.items() if name not in idle},
        "unreadable": [name for name in typed if name not in parsed],
        "used": _derive(values, small) | values,
    }


def _parse_leniently(options: _Options, typed: Mapping[str, object]) -> dict[str, Value]:
    """A bad value is passed over here, so that the form still works. Drawing reports it."""
    parsed = {}
    for name, value in typed.items():
        with suppress(OptionError):
            if name in options and value is not None:
                parsed[name] = options[name].parse(value)
    return parsed


def _resolve(style: Style, options: _Options, parsed: dict[str, Value]) -> dict[str, Value]:
    # A machine refuses a press's options, a mask may refuse a model, and a time refuses a count.
    late = {x for x in parsed if options[x].group == "Print"} | {"model", "minutes"}
    others = {name: value for name, value in parsed.items() if name not in late}
    return resolve_options(style, None, others, options) | parsed


def _derive(values: Mapping[str, Value], small: Picture) -> dict[str, Value]:
    """What unset options come to."""
    derived: dict[str, Value] = {}
    with suppress(OptionError):
        machine = Machine.of(values)
        derived |= {"feed": machine.feed, "engrave_feed": machine.engrave_feed}
    with suppress(OptionError):
        # The form must not wait for the model, without which such a crop keeps only its ratio.
        framing = Framing.of(values)._replace(model=NO_MODEL)
        layout = lay_out(frame_picture(small, framing).aspect, values)
        margin = min(layout.left, layout.top)
        derived |= {"width": layout.width, "height": layout.height, "margin": margin}
    return derived
