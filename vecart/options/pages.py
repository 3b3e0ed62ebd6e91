"""Sheet sizes, and where the artwork lies on the page."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from vecart.base.text import normalize_text
from vecart.base.units import to_millimeters
from vecart.errors import OptionError

# Millimeters, from ISO 216 and the North American sizes in inches.
PAGES = {
    "a0": (841, 1189), "a1": (594, 841), "a2": (420, 594), "a3": (297, 420), "a4": (210, 297),
    "a5": (148, 210), "a6": (105, 148),
    "b0": (1000, 1414), "b1": (707, 1000), "b2": (500, 707), "b3": (353, 500), "b4": (250, 353),
    "b5": (176, 250), "b6": (125, 176),
    "letter": (215.9, 279.4), "legal": (215.9, 355.6), "tabloid": (279.4, 431.8),
}  # fmt: skip

# Millimeters. Chosen: the art fits A4 and letter, and desk printers reach within the margin.
_DEFAULT_LONG_SIDE = 200.0
USUAL_MARGIN = 10
# Millimeters between a contour and the edge of its page. Chosen: a cutter refuses what lies beyond.
_CONTOUR_ROOM = 1.0


class Layout(NamedTuple):
    """In millimeters."""

    page_width: float
    page_height: float
    left: float
    top: float
    width: float
    height: float


def find_contour(settings: Mapping[str, Any]) -> float | None:
    """How far around the art a line is cut, in millimeters. A plotter cuts nothing."""
    return None if settings.get("for_") == "plotter" else settings.get("contour")


def lay_out(aspect: float, settings: Mapping[str, Any]) -> Layout:
    """The layout of a picture that is `aspect` times as wide as it is high."""
    width, height, margin = (settings.get(name) for name in ("width", "height", "margin"))
    asked = [side for side in (width, height and height * aspect) if side]
    page_name, contour = settings.get("page"), find_contour(settings)
    least = contour + _CONTOUR_ROOM if contour else 0.0
    if not page_name:
        width = min(asked, default=_DEFAULT_LONG_SIDE * min(aspect, 1))
        margin, height = max(margin or 0.0, least), width / aspect
        return Layout(width + 2 * margin, height + 2 * margin, margin, margin, width, height)

    page_width, page_height, turns = parse_sheet(page_name)
    if turns and aspect > 1:
        page_width, page_height = page_height, page_width
    short_side = min(page_width, page_height)
    if margin is None:
        margin = 0.0 if asked else min(USUAL_MARGIN, short_side / 10)
    margin = max(margin, least)
    if 2 * margin >= short_side:
        raise OptionError(
            f"Margins of {margin:g} mm leave no room on a {page_width:g} x {page_height:g} mm "
            f"page. Use a margin under {short_side / 2:g} mm, or a larger page."
        )
    room = min(page_width - 2 * margin, (page_height - 2 * margin) * aspect)
    width = min(asked, default=room)
    if width > room + 1e-6:
        raise OptionError(
            f"Artwork of {width:.4g} x {width / aspect:.4g} mm does not fit the page, which has "
            f"room for {room:.4g} x {room / aspect:.4g} mm. Use a smaller size or larger page."
        )
    height = width / aspect
    return Layout(
        page_width, page_height, (page_width - width) / 2, (page_height - height) / 2, width, height
    )


class SheetSize(NamedTuple):
    """A sheet in millimeters. One that `turns` takes the picture's orientation."""

    width: float
    height: float
    turns: bool


def parse_sheet(text: str) -> SheetSize:
    """`a4`, `a4-landscape` or `300x200mm`."""
    named = re.fullmatch(r"(\w+)(?:[- ](portrait|landscape))?", normalize_text(text))
    if named and named[1] in PAGES:
        width, height = sorted(PAGES[named[1]], reverse=named[2] == "landscape")
        return SheetSize(width, height, turns=not named[2])
    sides = re.fullmatch(
        r'([\d.,]+)\s*(px|[a-w"]*)\s*[x\u00d7]\s*([\d.,]+)\s*(\D+)', normalize_text(text)
    )
    if not sides:
        raise ValueError(
            f"{text!r} is not a page; use a0 to a6, b0 to b6, letter, legal, tabloid, "
            "or one like 300x200mm"
        )
    width = to_millimeters(sides[1] + (sides[2] or sides[4]))
    return SheetSize(width, to_millimeters(sides[3] + sides[4]), turns=False)
