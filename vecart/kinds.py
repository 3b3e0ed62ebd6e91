"""The kinds of option. Each checks a value, typed or given in Python, and makes it canonical."""

import numbers
import os
import re
import unicodedata
from abc import ABC, abstractmethod
from dataclasses import dataclass
from difflib import get_close_matches
from typing import ClassVar

from vecart import units
from vecart.inks import CMYK
from vecart.text import printable

Value = bool | int | float | str


@dataclass(frozen=True)
class Kind(ABC):
    help: str
    metavar: ClassVar[str]

    @abstractmethod
    def parse(self, value: object) -> Value:
        """Raises ValueError with words that can follow the option's name."""

    def allowed(self) -> str:
        """The range, for help and docs."""
        return ""


@dataclass(frozen=True)
class Number(Kind):
    """`bare` is the value of the flag given alone, if it may be."""

    low: float
    high: float
    bare: float | None = None
    metavar = "X"

    def parse(self, value: object) -> float:
        if value is True and self.bare is not None:
            return self.bare
        return self._within(units.number(value) if isinstance(value, str) else _real(value), value)

    def allowed(self) -> str:
        return f"{self.low:,.10g} to {self.high:,.10g}"

    def _within(self, amount: float, given: object) -> float:
        if not self.low <= amount <= self.high:
            raise ValueError(f"{given} is out of range; use {self.allowed()}")
        return amount


@dataclass(frozen=True)
class Whole(Number):
    metavar = "N"

    def parse(self, value: object) -> int:
        if isinstance(value, str):
            text = units.plain(value)
            if re.fullmatch(r"[1-9]\d{0,2}([, ']\d{3})+", text):
                value = re.sub(r"\D", "", text)
            elif re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
                raise ValueError(f"{value!r} is ambiguous; write it without the point")
        amount = super().parse(value)
        if amount != int(amount):
            raise ValueError(f"{value} is not a whole number")
        return int(amount)


@dataclass(frozen=True)
class Percent(Number):
    metavar = "PERCENT"

    def parse(self, value: object) -> float:
        return super().parse(
            units.plain(value).removesuffix("%") if isinstance(value, str) else value
        )


@dataclass(frozen=True)
class Length(Number):
    """In millimetres."""

    metavar = "LENGTH"

    def parse(self, value: object) -> float:
        amount = units.millimetres(value) if isinstance(value, str) else _real(value)
        return self._within(round(amount, 6), value)

    def allowed(self) -> str:
        return f"{self.low:g}mm to {self.high:g}mm"


@dataclass(frozen=True)
class Choice(Kind):
    choices: tuple[str, ...]
    metavar = "NAME"

    def parse(self, value: object) -> str:
        name = units.plain(str(value)).replace("_", "-")
        if name not in self.choices:
            raise ValueError(f"{value!r} is not one of {self.allowed()}")
        return name

    def allowed(self) -> str:
        return ", ".join(self.choices)


@dataclass(frozen=True)
class Switch(Kind):
    metavar = ""

    def parse(self, value: object) -> bool:
        if value not in (True, False):
            raise ValueError(f"{value!r} is not true or false")
        return bool(value)


@dataclass(frozen=True)
class Colour(Kind):
    metavar = "COLOR"

    def parse(self, value: object) -> str:
        return units.hex_colour(*units.rgb(_text(value)))


@dataclass(frozen=True)
class Colours(Kind):
    """Canonically, hex colours joined by commas."""

    most: int
    metavar = "COLORS"

    def parse(self, value: object) -> str:
        return ",".join(units.hex_colour(*units.rgb(name)) for name in self._names(value))

    def _names(self, value: object) -> list[str]:
        if isinstance(value, list | tuple):
            names = [_text(name) for name in value]
        else:
            names = re.findall(r"[^,;(]+(?:\([^)]*\))?", _text(value))
        if not 1 <= len(names) <= self.most:
            raise ValueError(f"give 1 to {self.most} colors, with commas between them")
        return names


@dataclass(frozen=True)
class Inks(Colours):
    """`cmyk`, or colours. Each keeps its name: the one before an equals sign, or its own."""

    metavar = "INKS"

    def parse(self, value: object) -> str:
        entries = self._names(value)
        if [units.plain(entry) for entry in entries] == [CMYK]:
            return CMYK
        inks = dict(map(self._named, entries))
        if len({name.casefold() for name in inks}) < len(entries):
            raise ValueError("two inks have one name; give each its own")
        return ",".join(name if name == ink else f"{name}={ink}" for name, ink in inks.items())

    @staticmethod
    def _named(entry: str) -> tuple[str, str]:
        name, _, typed = entry.rpartition("=")
        colour = units.hex_colour(*units.rgb(typed))
        name = unicodedata.normalize("NFC", name.strip())
        if not name:
            word = units.plain(typed).replace(" ", "")
            return (word, word) if re.fullmatch("[a-z]*[g-z][a-z]*", word) else (colour, colour)
        # PDF reserves two names, and limits the rest to 127 bytes.
        if re.search("[,;=(]", name) or name in ("All", "None") or len(name) > 30:
            raise ValueError(
                f"{name!r} cannot name an ink; use up to 30 letters, like Teal=#008080"
            )
        return printable(name), colour


@dataclass(frozen=True)
class File(Kind):
    """Canonically, an absolute path."""

    metavar = "FILE"

    def parse(self, value: object) -> str:
        path = os.fsdecode(value) if isinstance(value, os.PathLike) else _text(value)
        if not path or "\0" in path:
            raise ValueError(f"{path!r} is not the name of a file")
        return os.path.abspath(path)


@dataclass(frozen=True)
class Commands(Kind):
    """Lines of G-code, joined by semicolons."""

    metavar = "GCODE"

    def parse(self, value: object) -> str:
        lines = [line.strip() for line in re.split(r"[;\r\n]", _text(value)) if line.strip()]
        if not lines or not all(re.fullmatch(r"[A-Za-z][A-Za-z0-9 .=_+-]{0,69}", x) for x in lines):
            raise ValueError(f"{value!r} is not G-code; write it like 'M3 S60; G4 P0.2'")
        return ";".join(lines)


@dataclass(frozen=True)
class PageSize(Kind):
    side: Length
    metavar = "PAGE"

    def parse(self, value: object) -> str:
        page = units.page_size(_text(value))
        self.side.parse(page.width)
        self.side.parse(page.height)
        return units.plain(_text(value))


def nearest(word: str, known: list[str]) -> str:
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
