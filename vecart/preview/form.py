"""The page's form, from the options' declarations, and the values that it may send.

The page must never name a file. It may only keep those of `vecart preview --settings`, which are
passed here as `files`, by their options' names.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from vecart.errors import OptionError
from vecart.options.catalog import MACHINE_NAMES
from vecart.options.formats import FORMATS
from vecart.options.machine_profile import read_machine_profile
from vecart.options.option import Option
from vecart.options.pages import PAGES
from vecart.options.settings_file import resolve_options
from vecart.options.value_types import (
    Choice,
    Colors,
    ColorsOrFile,
    File,
    Length,
    NameOrFile,
    Value,
    Width,
)
from vecart.preview.hints import present_option, read_hints
from vecart.records import RECORDS

Files = Mapping[str, Value]
# The route that describes the form spells these so, and routes do not change.
_RELEASED_TYPE_NAMES = {"Color": "Colour", "Colors": "Colours"}


def offered_options(style: str, files: Files | None = None) -> dict[str, Option]:
    offered = {}
    for name, option in RECORDS[style].options.items():
        kind = option.value_type
        if files and name in files:
            offered[name] = option
        elif isinstance(kind, NameOrFile):
            offered[name] = option._replace(value_type=Choice(kind.help, kind.choices))
        elif isinstance(kind, ColorsOrFile):
            offered[name] = option._replace(value_type=Colors(**asdict(kind)))
        elif isinstance(kind, Width):
            # Drafts are drawn from bare pixels, which state no size.
            offered[name] = option._replace(value_type=Length(**asdict(kind)))
        elif not isinstance(kind, File):
            offered[name] = option
    return offered


def options_for(style: object, typed: object, files: Files | None = None) -> dict[str, Option]:
    """What reads the values that the page sent."""
    if not isinstance(style, str) or style not in RECORDS or not isinstance(typed, dict):
        raise OptionError(f"Choose a style from {', '.join(RECORDS)}, and give its options.")
    kept = {name: path for name, path in (files or {}).items() if typed.get(name) == path}
    return offered_options(style, kept)


def values_of(style: Any, typed: Any, files: Files | None = None) -> dict[str, Value]:
    """Every option, canonically, from what the page sent."""
    options = options_for(style, typed, files)
    return resolve_options(RECORDS[style], None, typed, options)


def describe_form(files: Files) -> dict[str, Any]:
    styles = {
        name: {
            "help": style.summary.partition("\n")[0],
            "conflicts": style.conflicts,
            "options": [
                _field(option, files) | present_option(name, option, position)
                for position, option in enumerate(offered_options(name, files).values())
            ],
        }
        for name, style in RECORDS.items()
    }
    return {
        "styles": styles,
        "formats": FORMATS,
        "format_uses": read_hints()["formats"],
        "pages": list(PAGES),
        "machines": {name: _machine(name) for name in MACHINE_NAMES},
    }


def _field(option: Option, files: Files) -> dict[str, Any]:
    type_name = type(option.value_type).__name__
    field = {
        "usual": None,
        **asdict(option.value_type),
        "kind": _RELEASED_TYPE_NAMES.get(type_name, type_name),
        "name": option.name,
        "key": option.key,
        "group": option.group,
        "default": None if option.default is None else option.parse(option.default),
    }
    if option.name in files:
        field |= {"kind": "Choice", "choices": [*field.get("choices", ()), files[option.name]]}
    return field


def _machine(name: str) -> dict[str, Any]:
    options, device = read_machine_profile(name)
    title = read_hints()["machines"].get(name, name)
    return {"title": title, "about": device.description, "target": options.get("for_")}
