"""Settings files: TOML whose keys are the option names."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any

from vecart.base.text import normalize_text
from vecart.base.units import PIXELS_PER_INCH
from vecart.errors import OptionError
from vecart.options.crafts import settle_crafts
from vecart.options.machine_profile import read_machine_profile
from vecart.options.minutes import COUNTS, find_minutes, settle_minutes
from vecart.options.model import WEIGHTS_FILE, settle_model
from vecart.options.option import Option
from vecart.options.style import Style
from vecart.options.suggestions import suggest_keyword
from vecart.options.toml_file import parse_entries, read_table
from vecart.options.value_types import ORIGINAL, ColorsOrFile, File, Length, NameOrFile, Value

FORMAT_VERSION = 1
# Two ways to say one thing. Given alone, either one takes the place of a stored other.
_RIVALS = ({"width", "height"}, {"cells", "lpi"})


def resolve_options(
    style: Style,
    path: str | os.PathLike[str] | None,
    given: Mapping[str, object],
    options: Mapping[str, Option] | None = None,
) -> dict[str, Value]:
    """Every option that has a value, canonically: as given, else as stored, else its default.

    A machine's profile yields to the options beside it, and wins over those of lower rank: a
    settings file stores every default, which must not undo a machine named on the command line.
    `options` are those that may be given, if they are fewer than the style's.
    """
    options = options or style.options
    stored = {} if path is None else read_settings(path, style)
    defaults = parse_options(options, {key: option.default for key, option in options.items()})
    values, typed = defaults, _imply_dpi(given) | parse_options(options, given)
    for chosen in (stored, typed):
        profile = (
            read_machine_profile(str(chosen["machine"])).options if "machine" in chosen else {}
        )
        for ruling in (profile, chosen):
            beaten = {name for pair in _RIVALS if pair & ruling.keys() for name in pair}
            values = {name: values[name] for name in values if name not in beaten - defaults.keys()}
            values |= ruling
    values = settle_crafts(settle_minutes(values, stored, typed), stored, typed)
    if values["auto"]:
        # A file that was saved without auto holds defaults that nobody chose.
        kept = {
            key for key, value in stored.items() if stored.get("auto") or value != defaults.get(key)
        }
        values = _add_automatic_values(
            style, values, {*kept, *typed, *COUNTS * bool(find_minutes(values))}
        )
    values = settle_model(values, stored, typed)
    if values["for_"] != "print" and (values["bleed"] or values["crop_marks"]):
        raise OptionError("bleed and crop-marks are for print. Leave them out for a machine.")
    if values["for_"] != "print" and values["underbase"]:
        raise OptionError("underbase is for print. Leave it out for a machine.")
    return values


def _add_automatic_values(
    style: Style, values: dict[str, Value], chosen: set[str]
) -> dict[str, Value]:
    if values.get("width") == ORIGINAL:
        # They follow the size, so they stay unset until a picture has told that.
        waiting = style.choose_options(values).keys() - chosen
        return {key: value for key, value in values.items() if key not in waiting}
    # Twice, since one choice may follow from another, as grout does from cells.
    for _ in range(2):
        automatic = style.choose_options(values)
        values = values | {key: value for key, value in automatic.items() if key not in chosen}
    return values


def parse_options(options: Mapping[str, Option], given: Mapping[str, object]) -> dict[str, Value]:
    """The canonical form of each value given. None stands for one not given."""
    for name in given:
        if name not in options:
            guess = suggest_keyword(name, options)
            raise OptionError(f"There is no option {name!r}. Did you mean {guess}?")
    return {name: options[name].parse(value) for name, value in given.items() if value is not None}


def list_input_files(
    options: Mapping[str, Option],
    values: Mapping[str, Value],
    settings: str | os.PathLike[str] | None = None,
) -> list[str]:
    """The files that these options name, and the one that they were read from."""
    files = find_files(options, values)
    if "model" in files:
        files["model"] = os.path.join(str(files["model"]), WEIGHTS_FILE)
    return [*map(str, files.values()), *([os.path.abspath(settings)] if settings else [])]


def find_files(options: Mapping[str, Option], values: Mapping[str, Value]) -> dict[str, Value]:
    """Those values that are paths."""
    return {
        name: value
        for name, value in values.items()
        if isinstance(kind := options[name].value_type, File)
        or (isinstance(kind, NameOrFile) and value not in kind.choices)
        or (isinstance(kind, ColorsOrFile) and kind.is_file(value))
    }


def _imply_dpi(given: Mapping[str, object]) -> dict[str, Value]:
    """Whoever gives a size in pixels expects a PNG of that many."""
    sizes = (normalize_text(str(given.get(name))) for name in ("width", "height", "page"))
    return {"dpi": float(PIXELS_PER_INCH)} if any(size.endswith("px") for size in sizes) else {}


def read_settings(path: str | os.PathLike[str], style: Style) -> dict[str, Value]:
    if not isinstance(path, str | os.PathLike):
        raise OptionError("settings: give the path of a TOML file.")
    try:
        entries = read_table(path)
        _check_header(entries, style.name)
        stored = parse_entries(entries, style.options, style.name, os.path.dirname(path))
        return _imply_dpi(entries) | stored
    except OptionError as error:
        raise OptionError(f"{os.fspath(path)}: {error}") from None


def format_settings(style: Style, values: Mapping[str, Value]) -> str:
    """Defaults are written too, so that the file keeps its meaning if one changes."""
    table: dict[str, Value] = {"version": FORMAT_VERSION, "style": style.name}
    # With these two, counts follow a size that only a picture tells.
    if not (values["auto"] and values.get("width") == ORIGINAL):
        values = style.list_usual_values(values) | dict(values)
    for name, option in style.options.items():
        if name in values:
            is_length = isinstance(option.value_type, Length) and values[name] != ORIGINAL
            table[option.key] = f"{values[name]:.12g}mm" if is_length else values[name]
    # For strings, numbers and booleans, JSON is TOML.
    text = "".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in table.items()
    )
    if re.search("[\ud800-\udfff]", text):
        raise OptionError("save-settings: a file's name is not Unicode text. Rename that file.")
    # TOML forbids the first as it is, and the reader takes the second for a plain space.
    return text.replace("\x7f", "\\u007f").replace("\xa0", "\\u00a0")


def _check_header(entries: dict[str, Any], style: str) -> None:
    """Takes the version and the style out of the entries."""
    version = entries.pop("version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise OptionError(
            f"Settings version {version!r} is not one that this vecart reads ({FORMAT_VERSION}). "
            "Upgrade vecart."
        )
    meant_for = normalize_text(str(entries.pop("style", style)))
    if meant_for != style:
        raise OptionError(
            f"These settings are for {meant_for!r}. Use that style, or remove the style line."
        )
