"""Named colors, from a GIMP palette or from a spreadsheet's CSV."""

import csv
import io
import os
import re
import unicodedata

from vecart.base.colors import hex_color, parse_color
from vecart.base.text import normalize_text, printable
from vecart.errors import OptionError
from vecart.options.toml_file import find_encoding, read_small_file

_CHANNEL_HEADINGS = ("r", "g", "b"), ("red", "green", "blue")
_COLOR_HEADINGS = "hex", "rgb", "color", "colour"
_NAME_HEADINGS = "name", "color name", "colour name", "color", "colour"


def read_palette(option: str) -> dict[str, str]:
    """The name of each hex color, from the option's canonical value. One with none has its code."""
    if not os.path.isabs(option):
        return {color: color for color in option.split(",")}
    try:
        text = _read_text(option)
        entries = _read_gpl(text) if option.lower().endswith(".gpl") else _read_csv(text)
        if not entries:
            raise ValueError("it lists no color. Write a line for each, like Ruby,#9b111e")
    except (ValueError, csv.Error) as error:
        raise OptionError(f"palette: {printable(option)}: {str(error).rstrip('.')}.") from None
    names: dict[str, list[str]] = {}
    for color, name in entries:
        name = printable(unicodedata.normalize("NFC", " ".join(name.split())))
        names.setdefault(color, []).extend([name] * bool(name))
    return {color: " or ".join(dict.fromkeys(own)) or color for color, own in names.items()}


def _read_text(path: str) -> str:
    content = read_small_file(path, "palette")
    try:
        return content.decode(find_encoding(content))
    except UnicodeDecodeError:
        raise ValueError("it is not Unicode text. Save it as UTF-8") from None


def _read_gpl(text: str) -> list[tuple[str, str]]:
    """After a heading, each line has red, green and blue from 0 to 255, and then any name."""
    heading, *lines = [line.strip() for line in io.StringIO(text, None)] or [""]
    if heading != "GIMP Palette":
        raise ValueError("its first line is not 'GIMP Palette'. Export it again as .gpl")
    entries = []
    for number, line in enumerate(lines, 2):
        if line and not line.startswith(("#", "Name:", "Columns:")):
            words = line.split(None, 3)
            color = _parse_channels(words[:3], number)
            # GIMP writes this for a color that has no name.
            entries.append((color, "".join(words[3:]) if words[3:] != ["Untitled"] else ""))
    return entries


def _read_csv(text: str) -> list[tuple[str, str]]:
    """Columns are found by their headings. Without those, a row is a name and its color."""
    first = next((line for line in text.splitlines() if line.strip()), "")
    unquoted = re.sub('"[^"]*"', "", first)
    reader = csv.reader(io.StringIO(text, ""), delimiter=max("\t;,", key=unquoted.count))
    rows = [(reader.line_num, [x.strip() for x in row]) for row in reader if "".join(row).strip()]
    headings = [normalize_text(cell) for cell in rows[0][1]] if rows else []
    choices = *_CHANNEL_HEADINGS, *((heading,) for heading in _COLOR_HEADINGS)
    of_color = next((choice for choice in choices if {*choice} <= {*headings}), None)
    if not of_color:
        return [_read_bare_row(row, number) for number, row in rows]
    named = [x for x in (*_NAME_HEADINGS, *headings) if x in headings and x not in of_color]
    entries = []
    for number, row in rows[1:]:
        cells = dict.fromkeys(headings, "") | dict(zip(headings, row, strict=False))
        color = _parse_cells([cells[heading] for heading in of_color], number)
        entries.append((color, cells[named[0]] if named else ""))
    return entries


def _read_bare_row(row: list[str], number: int) -> tuple[str, str]:
    """The name comes first, unless the color plainly does."""
    row = [cell for cell in row if cell]
    size = 3 if len(row) > 2 else 1
    if len(row) > size + 1:
        raise ValueError(f"line {number} has too many cells. Head the columns name and color")
    is_color_last = (
        row[-1].isdecimal() if size == 3 else row[-1].startswith("#") or row[0][0] != "#"
    )
    color, name = (row[-size:], row[:-size]) if is_color_last else (row[:size], row[size:])
    return _parse_cells(color, number), "".join(name)


def _parse_cells(cells: list[str], number: int) -> str:
    if len(cells) == 3:
        return _parse_channels(cells, number)
    try:
        return hex_color(*parse_color(cells[0]))
    except ValueError as error:
        raise ValueError(f"line {number}: {error}") from None


def _parse_channels(words: list[str], number: int) -> str:
    if len(words) < 3 or not all(x.isdecimal() and len(x) < 4 and int(x) < 256 for x in words):
        raise ValueError(f"line {number} does not give red, green and blue, each from 0 to 255")
    return hex_color(*map(int, words))
