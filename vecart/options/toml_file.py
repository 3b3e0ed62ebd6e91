"""TOML as people save it, read as options."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from vecart.base.text import normalize_text
from vecart.errors import OptionError
from vecart.options.option import Option
from vecart.options.suggestions import suggest_setting
from vecart.options.value_types import ColorsOrFile, File, Length, Model, NameOrFile, Value

# Bytes. Chosen: a thousand times a real one.
_LARGEST_FILE = 1_000_000
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A setting that may name a file, in double quotes. One that starts with / is no path of Windows.
_PATH_SETTING = re.compile(
    r'^([ \t]*"?(?:mask|profile|machine|model|palette)"?[ \t]*=[ \t]*)'
    r'"([^"/\n][^"\n]*)"(?=[ \t]*(?:#|$))',
    re.I | re.M,
)
# A key of very many parts, for which tomllib's memory would grow with the square of their count.
_DEEP_KEY = re.compile(r"^[^#\n]*?(?:\.[^.=;\n]++){100}", re.M)


def read_small_file(path: str | os.PathLike[str], what: str) -> bytes:
    try:
        with open(path, "rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise OptionError(f"{error.strerror}. Check the file's name.") from None
    if len(content) > _LARGEST_FILE:
        raise OptionError(f"This is too large to be a {what}. Check its name.")
    return content


def read_table(path: str | os.PathLike[str]) -> dict[str, Any]:
    content = read_small_file(path, "settings file")
    # Comments may be in any code page. Web pages and word processors add no-break spaces.
    text = content.decode(find_encoding(content), "replace").replace("\xa0", " ")
    # Earlier releases stored this mark for a control code in an ink's name.
    is_unicode = text.count("\ufffd") == content.count("\ufffd".encode())
    text = _PATH_SETTING.sub(_keep_backslashes, text.replace("\r\n", "\n").replace("\r", "\n"))
    if _DEEP_KEY.search(text):
        raise OptionError('A setting\'s name has no dots. Write each like width = "210mm".')
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise OptionError(f'{error}. Write each setting like width = "210mm".') from None
    if sections := [key for key, value in table.items() if _has_table(value)]:
        raise OptionError(
            f"Settings have no sections, and no lists in lists. Remove the line [{sections[0]}]."
        )
    if "\ufffd" in repr(table) and not is_unicode:
        raise OptionError("A value is not Unicode text. Save the settings as UTF-8.")
    if not text.strip():
        raise OptionError("The file is empty. Save it again, or run without settings.")
    entries = {normalize_text(key).replace("_", "-"): value for key, value in table.items()}
    if len(entries) < len(table):
        raise OptionError("One setting is given twice, in two spellings. Remove one.")
    return entries


def _has_table(value: object) -> bool:
    """Or a list in a list. Either may be nested too deeply to be shown in a message."""
    items = value if isinstance(value, list) else []
    return isinstance(value, dict) or any(isinstance(item, dict | list) for item in items)


def _keep_backslashes(setting: re.Match[str]) -> str:
    """A path pasted from Windows has single backslashes, which TOML would read as escapes."""
    is_escaped = re.fullmatch(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*", setting[2])
    return setting[0] if is_escaped else setting[1] + json.dumps(setting[2], ensure_ascii=False)


def _find_file(folder: str, name: str) -> str:
    """A relative path from Windows works on other systems too."""
    path, portable = (os.path.join(folder, each) for each in (name, name.replace("\\", "/")))
    return portable if os.path.exists(portable) and not os.path.exists(path) else path


def find_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # TOML starts with an ASCII character, so a zero byte beside it shows unmarked UTF-16.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(0), "utf-8-sig")


def parse_entries(
    entries: Mapping[str, Any], options: Mapping[str, Option], owner: str, folder: str
) -> dict[str, Value]:
    """Canonical values, by their options' names. Paths are relative to the folder."""
    by_key = {option.key: option for option in options.values()}
    values = {}
    for key, value in entries.items():
        if key not in by_key:
            guess = suggest_setting(key, options)
            raise OptionError(f"{owner} has no setting {key!r}. Did you mean {guess}?")
        option = by_key[key]
        names_file = isinstance(option.value_type, NameOrFile) and "." in str(value)
        if isinstance(option.value_type, ColorsOrFile):
            names_file = ColorsOrFile.is_file(value)
        if isinstance(option.value_type, Model):
            names_file = normalize_text(str(value)) not in option.value_type.choices
        if isinstance(value, str) and (isinstance(option.value_type, File) or names_file):
            value = _find_file(folder, value)
        # As on the command line, a length must name its unit.
        is_length = isinstance(option.value_type, Length)
        values[option.name] = option.parse(str(value) if is_length else value)
    return values
