"""Where the artwork lies on the page."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from vecart.errors import OptionError
from vecart.options import Common
from vecart.units import millimetres, page_size

_DEFAULT_LONG_SIDE = 200.0
_DEFAULT_MARGIN = 10.0


class Layout(NamedTuple):
    """In millimetres."""

    page_width: float
    page_height: float
    left: float
    top: float
    width: float
    height: float


# Set by a caller that knows the output's format, to refuse a page before the work is done.
page_check: ContextVar[Callable[[float, float, Mapping[str, Any]], None]] = ContextVar("page_check")


def lay_out(aspect: float, common: Common) -> Layout:
    """The layout of a picture that is `aspect` times as wide as it is high."""
    width, height, margin = (
        None if length is None else millimetres(length)
        for length in (common.get("width"), common.get("height"), common.get("margin"))
    )
    asked = [side for side in (width, height and height * aspect) if side]
    page_name = common.get("page")
    if not page_name:
        width = min(asked, default=_DEFAULT_LONG_SIDE * min(aspect, 1))
        margin, height = margin or 0.0, width / aspect
        return Layout(width + 2 * margin, height + 2 * margin, margin, margin, width, height)

    page_width, page_height, turns = page_size(page_name)
    if turns and aspect > 1:
        page_width, page_height = page_height, page_width
    short_side = min(page_width, page_height)
    if margin is None:
        margin = 0.0 if asked else min(_DEFAULT_MARGIN, short_side / 10)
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
