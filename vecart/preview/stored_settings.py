"""A settings file, as the values to put into the form."""

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vecart.base.text import normalize_text
from vecart.errors import OptionError
from vecart.options.machine_profile import Device
from vecart.options.settings_file import find_files, read_settings, resolve_options
from vecart.options.toml_file import read_table
from vecart.options.value_types import ORIGINAL, Value
from vecart.preview.command import chosen_values
from vecart.records import RECORDS


class Stored(NamedTuple):
    """`options` has only what was chosen, so that the rest still follows auto and the machine."""

    style: str
    options: dict[str, Value]
    notes: tuple[str, ...] = ()

    @property
    def files(self) -> dict[str, Value]:
        return find_files(RECORDS[self.style].options, self.options)


def open_settings(path: str) -> Stored:
    style = _style_of(path, None)
    values = resolve_options(RECORDS[style], path, {})
    return _store(style, values, ())


def receive_settings(name: str, content: bytes, current_style: str | None) -> Stored:
    """From the page, and so without any file that it names."""
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "settings.toml"))
        Path(path).write_bytes(content)
        try:
            style = _style_of(path, current_style)
            options = RECORDS[style].options
            stored = read_settings(path, RECORDS[style])
        except OptionError as error:
            raise OptionError(str(error).replace(path, name)) from None
    files = find_files(options, stored)
    rest = {key: value for key, value in stored.items() if key not in files}
    values = resolve_options(RECORDS[style], None, rest)
    notes = tuple(
        f"{options[each].key} names a file, which this page cannot open, so it was left out. "
        f"To keep it, run: vecart preview --settings {name}"
        for each in files
    )
    return _store(style, values, notes)


def is_machine_profile(content: bytes) -> bool:
    """Whether it names no style, and has a setting that only a profile can have."""
    with tempfile.TemporaryDirectory() as folder, suppress(OptionError):
        (path := Path(folder, "file.toml")).write_bytes(content)
        keys = {key.replace("-", "_") for key in read_table(path)}
        return "style" not in keys and bool(keys & {*Device._fields} - {"min_piece"})
    return False


def _style_of(path: str, preferred: str | None) -> str:
    """The one that the file names. Or else the one that knows most of its keys."""
    try:
        entries = read_table(path)
    except OptionError as error:
        raise OptionError(f"{path}: {error}") from None
    if "style" in entries:
        if (named := normalize_text(str(entries["style"]))) not in RECORDS:
            raise OptionError(f"{path}: There is no style {named!r}. Use {', '.join(RECORDS)}.")
        return named

    def fitness(style: str) -> tuple[int, bool]:
        known = sum(option.key in entries for option in RECORDS[style].options.values())
        return known, style == preferred

    return max(RECORDS, key=fitness)


def _store(style: str, values: dict[str, Value], notes: tuple[str, ...]) -> Stored:
    if values.get("width") == ORIGINAL:
        values = resolve_options(RECORDS[style], None, {**values, "width": None})
        notes += ("This page cannot take the width from the picture's file. Type it in.",)
    # The page starts with auto on, and a file with it off.
    return Stored(style, chosen_values(style, values) | {"auto": values["auto"]}, notes)
