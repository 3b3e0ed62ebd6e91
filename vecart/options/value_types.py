"""The types of option. Each checks a value, typed or given in Python, and makes it canonical."""

import numbers
import os
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import ClassVar

from vecart.base.colors import CMYK, hex_color, parse_color
from vecart.base.text import normalize_text, printable
from vecart.base.units import parse_number, to_millimeters
from vecart.options.machine_commands import read_commands
from vecart.options.pages import parse_sheet

Value = bool | int | float | str
ORIGINAL, ART, SUBJECT, FACE, BACKGROUND = "original", "art", "subject", "face", "background"
MODEL, NO_MODEL = "facebook/dinov2-small", "none"

# A ratio of sides, and a percentage of a side. Chosen: anything thinner is a slip.
_LONGEST_RATIO, _LEAST_CROP = 100, 0.1
_MULTIPLES = {"k": 1e3, "m": 1e6}


@dataclass(frozen=True)
class ValueType(ABC):
    help: str
    metavar: ClassVar[str]

    @abstractmethod
    def parse(self, value: object) -> Value:
        """Raises ValueError with words that can follow the option's name."""

    def allowed(self) -> str:
        """The range, for help and docs."""
        return ""


@dataclass(frozen=True)
class Number(ValueType):
    """`bare` is the value of the flag given alone, if it may be. `usual` is what most jobs take
    while an option with no default is unset."""

    low: float
    high: float
    bare: float | None = None
    usual: float | None = None
    metavar = "X"

    def parse(self, value: object) -> float:
        if value is True and self.bare is not None:
            return self.bare
        return self._within(parse_number(value) if isinstance(value, str) else _real(value), value)

    def allowed(self) -> str:
        return f"{self.low:,.10g} to {self.high:,.10g}"

    def _within(self, amount: float, given: object) -> float:
        if not self.low <= amount <= self.high:
            raise ValueError(f"{given} is out of range; use {self.allowed()}")
        return amount


class Whole(Number):
    metavar = "N"

    def parse(self, value: object) -> int:
        if isinstance(value, str):
            text = normalize_text(value)
            if re.fullmatch(r"[1-9]\d{0,2}([, ']\d{3})+", text):
                value = re.sub(r"\D", "", text)
            elif re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
                raise ValueError(f"{value!r} is ambiguous; write it without the point")
            elif short := re.fullmatch(r"([\d.,]+) ?([km])", text):
                value = f"{parse_number(short[1]) * _MULTIPLES[short[2]]:.12g}"
        amount = super().parse(value)
        if amount != int(amount):
            raise ValueError(f"{value} is not a whole number")
        return int(amount)


class Percent(Number):
    metavar = "PERCENT"

    def parse(self, value: object) -> float:
        return super().parse(
            normalize_text(value).removesuffix("%") if isinstance(value, str) else value
        )


class Length(Number):
    """In millimeters."""

    metavar = "LENGTH"

    def parse(self, value: object) -> float:
        amount = to_millimeters(value) if isinstance(value, str) else _real(value)
        return self._within(round(amount, 6), value)

    def allowed(self) -> str:
        return f"{self.low:g}mm to {self.high:g}mm"


class Width(Length):
    """A length, or the word for the one that the picture's file states."""

    def parse(self, value: object) -> float | str:  # type: ignore[override]
        is_original = isinstance(value, str) and normalize_text(value) == ORIGINAL
        return ORIGINAL if is_original else super().parse(value)

    def allowed(self) -> str:
        return f"{super().allowed()}, {ORIGINAL}"


@dataclass(frozen=True)
class Choice(ValueType):
    """Without `choices`, it takes those of the `Literal` that it annotates."""

    choices: tuple[str, ...] = ()
    metavar = "NAME"

    def parse(self, value: object) -> str:
        name = normalize_text(str(value)).replace("_", "-")
        if name not in self.choices:
            raise ValueError(f"{value!r} is not one of {self.allowed()}")
        return name

    def allowed(self) -> str:
        return ", ".join(self.choices)


class Switch(ValueType):
    metavar = ""

    def parse(self, value: object) -> bool:
        if value not in (True, False):
            raise ValueError(f"{value!r} is not true or false")
        return bool(value)


class Color(ValueType):
    metavar = "COLOR"

    def parse(self, value: object) -> str:
        return hex_color(*parse_color(_text(value)))


@dataclass(frozen=True)
class Colors(ValueType):
    """Canonically, hex colors joined by commas."""

    most: int
    metavar = "COLORS"

    def parse(self, value: object) -> str:
        return ",".join(hex_color(*parse_color(name)) for name in self._names(value))

    def _names(self, value: object) -> list[str]:
        if isinstance(value, list | tuple):
            names = [_text(name) for name in value]
        else:
            names = re.findall(r"(?i)[^,;]*?(?:rgba?|hs[lvb])\s*\([^)]*\)|[^,;]+", _text(value))
        if not 1 <= len(names) <= self.most:
            raise ValueError(f"give 1 to {self.most} colors, with commas between them")
        return names


class ColorsOrFile(Colors):
    """Colors, or the absolute path of a palette's file."""

    metavar = "COLORS|FILE"

    def parse(self, value: object) -> str:
        if self.is_file(value):
            return File("").parse(value)
        if isinstance(value, os.PathLike) or re.search(r"\.[a-z]+$", str(value).lower()):
            raise ValueError(f"{str(value)!r} is not a GIMP palette (.gpl) or a .csv file")
        return super().parse(value)

    @staticmethod
    def is_file(value: object) -> bool:
        name = os.fsdecode(value) if isinstance(value, os.PathLike) else value
        return isinstance(name, str) and name.lower().endswith((".gpl", ".csv"))


class Inks(Colors):
    """`cmyk`, or colors. Each keeps its name: the one before an equals sign, or its own."""

    metavar = "INKS"

    def parse(self, value: object) -> str:
        entries = self._names(value)
        if [normalize_text(entry) for entry in entries] == [CMYK]:
            return CMYK
        inks = dict(map(self._named, entries))
        if len({name.casefold() for name in inks}) < len(entries):
            raise ValueError("two inks have one name; give each its own")
        return ",".join(name if name == ink else f"{name}={ink}" for name, ink in inks.items())

    @staticmethod
    def _named(entry: str) -> tuple[str, str]:
        name, _, typed = entry.rpartition("=")
        color = hex_color(*parse_color(typed))
        name = unicodedata.normalize("NFC", name.strip())
        name = re.sub(r"[\t-\r\x85\u2028\u2029]+", " ", name)
        if not name:
            word = normalize_text(typed).replace(" ", "")
            return (word, word) if re.fullmatch("[a-z]*[g-z][a-z]*", word) else (color, color)
        # PDF reserves two names, and limits the rest to 127 bytes.
        if re.search("[,;=]", name) or name in ("All", "None") or len(name) > 30:
            raise ValueError(
                f"{name!r} cannot name an ink; use up to 30 letters and no comma, like Teal=#008080"
            )
        return printable(name), color


class ColorChanges(Colors):
    """Canonically, FROM=TO joined by commas, in hex colors or with `none` for TO."""

    metavar = "FROM=TO,..."

    def parse(self, value: object) -> str:
        if isinstance(value, Mapping):
            value = [f"{_text(old)}={_text(new)}" for old, new in value.items()]
        # A comma within brackets is part of a color.
        entries = (
            re.split(r"[,;](?![^(]*\))", value) if isinstance(value, str) else self._names(value)
        )
        changes = {}
        for entry in entries:
            old, has_sign, new = entry.partition("=")
            if not has_sign:
                raise ValueError(f"{entry!r} is not FROM=TO; write it like red=navy,#fc0=none")
            is_dropped = normalize_text(new) == "none"
            changes[hex_color(*parse_color(old))] = (
                "none" if is_dropped else hex_color(*parse_color(new))
            )
        if len(changes) < len(entries):
            raise ValueError("a color is changed twice; name each once")
        return ",".join(map("=".join, changes.items()))


class File(ValueType):
    """Canonically, an absolute path."""

    metavar = "FILE"

    def parse(self, value: object) -> str:
        path = os.fsdecode(value) if isinstance(value, os.PathLike) else _text(value)
        if not path or "\0" in path:
            raise ValueError(f"{path!r} is not the name of a file")
        return os.path.abspath(path)


class Commands(ValueType):
    """Canonically, joined by semicolons. Text with a doubtful comment is kept, to be warned of."""

    metavar = "GCODE"

    def parse(self, value: object) -> str:
        commands, doubtful = read_commands(_text(value))
        if not commands and not doubtful:
            raise ValueError(f"{value!r} is not G-code; write it like 'M3 S60; G4 P0.2'")
        return _text(value).strip() if doubtful else ";".join(commands)


class NameOrFile(Choice):
    """One of the choices, or else an absolute path."""

    metavar = "NAME|FILE"


class MachineProfile(NameOrFile):
    def parse(self, value: object) -> str:
        if isinstance(value, str) and not re.search(r"[./\\]", value):
            name = normalize_text(value).replace("_", "-")
            if name not in self.choices:
                raise ValueError(
                    f"there is no profile {value!r}. Did you mean "
                    f"{closest_word(name, list(self.choices))!r}? 'vecart machines' lists them all"
                )
            return name
        return File("").parse(value)


@dataclass(frozen=True)
class PageSize(ValueType):
    side: Length
    metavar = "PAGE"

    def parse(self, value: object) -> str:
        page = parse_sheet(_text(value))
        self.side.parse(page.width)
        self.side.parse(page.height)
        return normalize_text(_text(value))


def closest_word(word: str, known: list[str]) -> str:
    """The known word to suggest for a mistyped one."""
    return get_close_matches(word, known, 1, 0)[0]


def _real(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{value!r} is not a number")
    try:
        return float(value)
    except OverflowError:
        return float("inf")


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{value!r} is not text; put it in quotes")
    return value


class Crop(ValueType):
    """A ratio such as `4:3`; four percentages; or what to find, with any ratio after a comma."""

    metavar = "W:H|L,T,W,H|NAME"

    def parse(self, value: object) -> str:
        word, comma, ratio = str(value).partition(",")
        if (name := normalize_text(word)) in (ART, SUBJECT, FACE):
            if comma and not re.fullmatch("[^a-z]*:[^a-z]*", ratio):
                raise ValueError(
                    f"{value!r} has no ratio after its comma; write it like {name},4:5"
                )
            return f"{name},{self.parse(ratio)}" if comma else name
        if isinstance(value, str) and ":" in value:
            sides = [parse_number(side) for side in value.split(":")]
            if len(sides) != 2 or min(sides) <= 0 or max(sides) > _LONGEST_RATIO * min(sides):
                raise ValueError(
                    f"{value!r} is not a ratio like 4:3, of at most {_LONGEST_RATIO}:1"
                )
            return ":".join(f"{side:g}" for side in sides)
        left, top, width, height = box = _percentages(
            value, 4, "1:1, 10,5,60,80, art, subject or face"
        )
        if min(width, height) < _LEAST_CROP or max(left + width, top + height) > 100 + 1e-6:
            raise ValueError(
                f"{value!r} is not a box in the picture; give left, top, width, height in percent"
            )
        return ",".join(f"{share:g}" for share in box)


class Place(ValueType):
    """Two percentages, from the left and from the top."""

    metavar = "X,Y"

    def parse(self, value: object) -> str:
        return ",".join(f"{share:g}" for share in _percentages(value, 2, "50,30"))


class Mask(NameOrFile):
    def parse(self, value: object) -> str:
        if isinstance(value, str) and (name := normalize_text(value)) in self.choices:
            # These two were the names of files before they were words.
            return File("").parse(value) if name != "circle" and os.path.isfile(value) else name
        return File("").parse(value)


class Model(NameOrFile):
    metavar = "NAME|FOLDER"

    def parse(self, value: object) -> str:
        if isinstance(value, str) and (name := normalize_text(value)) in self.choices:
            return name
        return File("").parse(value)


def _percentages(value: object, count: int, example: str) -> list[float]:
    parts = value if isinstance(value, list | tuple) else str(value).split(",")
    if len(parts) != count:
        raise ValueError(f"{value!r} is not {count} percentages; write it like {example}")
    return [Percent("", 0, 100).parse(part) for part in parts]
