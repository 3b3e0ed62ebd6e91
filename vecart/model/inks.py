"""Inks, and the text that names them: `cmyk`, or colors with optional names."""

from typing import NamedTuple

from vecart.base.colors import CMYK, hex_color, is_lighter_than_paper, parse_color


class Ink(NamedTuple):
    """A process ink has its `channel` of CMYK. One that `overprints` lets those below show.

    Any other erases the plates beneath it, unless it `spares_underbase`.
    """

    name: str
    color: str
    channel: int | None = None
    overprints: bool = False
    spares_underbase: bool = False


# Prints on every plate.
REGISTRATION = Ink("All", "#000000")
# A print-and-cut program takes a stroke in this spot color for its knife. It erases no plate.
CUT_CONTOUR = Ink("CutContour", "#ec008c", spares_underbase=True)
# Solid SWOP inks in sRGB, as design tools show them.
# Black is the darkest that the press can print, so it is 0.
_PROCESS = {"cyan": "#00aeef", "magenta": "#ec008c", "yellow": "#fff200", "black": "#000000"}


def parse_inks(text: str, paper: str | None) -> list[Ink]:
    """In printing order, from the option's canonical form.

    An ink lighter than the paper must be opaque to show, so it goes first.
    """
    if text == CMYK:
        return [Ink(*ink, channel, True) for channel, ink in enumerate(_PROCESS.items())]
    pairs = [(entry.partition("=")[0], entry.rpartition("=")[2]) for entry in text.split(",")]
    inks = [
        Ink(
            name,
            hex_color(*parse_color(color)),
            None,
            len(pairs) > 1 and not is_lighter_than_paper(color, paper),
        )
        for name, color in pairs
    ]
    return sorted(inks, key=lambda ink: ink.overprints)
