"""Lengths, pages and colours, as people type them. A bad one raises ValueError."""

import re
import unicodedata
from typing import NamedTuple

MM_PER_INCH = 25.4
_UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "pt": MM_PER_INCH / 72, "ft": 12 * MM_PER_INCH}
_UNITS |= dict.fromkeys(("in", "inch", "inches", '"'), MM_PER_INCH)
PAGES = {
    "a0": (841, 1189), "a1": (594, 841), "a2": (420, 594), "a3": (297, 420), "a4": (210, 297),
    "a5": (148, 210), "a6": (105, 148),
    "letter": (215.9, 279.4), "legal": (215.9, 355.6), "tabloid": (279.4, 431.8),
}  # fmt: skip


class Page(NamedTuple):
    """A sheet in millimetres. One that `turns` takes the picture's orientation."""

    width: float
    height: float
    turns: bool


def plain(text: str) -> str:
    """Without case, outer space, full-width forms or no-break spaces."""
    return unicodedata.normalize("NFKC", text).strip().lower()


def number(text: str) -> float:
    """A number with a decimal point or comma."""
    text = plain(text)
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise ValueError(f"{text!r} could mean {whole} or {decimal}; write one of those")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None


def millimetres(length: str | float) -> float:
    """A length with its unit, or a number of millimetres."""
    if not isinstance(length, str):
        return float(length)
    match = re.fullmatch(r"([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*(\D*)", plain(length))
    if match and not match[2] and number(match[1]) == 0:
        return 0.0
    if not match or match[2] not in _UNITS:
        raise ValueError(f"{length!r} is not a length with a unit, such as 210mm, 21cm or 8.5in")
    return number(match[1]) * _UNITS[match[2]]


def page_size(text: str) -> Page:
    """`a4`, `a4-landscape` or `300x200mm`."""
    named = re.fullmatch(r"(\w+)(?:[- ](portrait|landscape))?", plain(text))
    if named and named[1] in PAGES:
        width, height = sorted(PAGES[named[1]], reverse=named[2] == "landscape")
        return Page(width, height, turns=not named[2])
    sides = re.fullmatch(r'([\d.,]+)\s*([a-w"]*)\s*[x\u00d7]\s*([\d.,]+)\s*(\D+)', plain(text))
    if not sides:
        raise ValueError(
            f"{text!r} is not a page; use a0 to a6, letter, legal, tabloid, or one like 300x200mm"
        )
    width = millimetres(sides[1] + (sides[2] or sides[4]))
    return Page(width, millimetres(sides[3] + sides[4]), turns=False)


def rgb(colour: str) -> tuple[int, int, int]:
    """A CSS colour name, `#rgb`, `#rrggbb` or `rgb(...)`, on a scale of 0 to 255."""
    from PIL import ImageColor

    text = plain(colour).replace(" ", "")
    # Shells take an unquoted # for a comment, so people leave it out.
    if re.fullmatch(r"[0-9a-f]{3}|[0-9a-f]{6}", text):
        text = f"#{text}"
    try:
        red, green, blue, *alpha = ImageColor.getrgb(text)
    except ValueError:
        raise ValueError(
            f"{colour!r} is not a colour; try a name like navy, or '#1a2b3c'"
        ) from None
    if alpha not in ([], [255]) or max(red, green, blue) > 255:
        raise ValueError(f"{colour!r} is not a solid colour; try a name like navy, or '#1a2b3c'")
    return red, green, blue


def hex_colour(red: int, green: int, blue: int) -> str:
    return f"#{red:02x}{green:02x}{blue:02x}"
