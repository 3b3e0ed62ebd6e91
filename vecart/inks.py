"""Inks, and the text that names them: `cmyk`, or colours with optional names."""

from typing import NamedTuple

from vecart.units import hex_colour, rgb

CMYK = "cmyk"


class Ink(NamedTuple):
    """A process ink has its `channel` of CMYK. One that `overprints` lets those below show."""

    name: str
    colour: str
    channel: int | None = None
    overprints: bool = False


# Prints on every plate.
REGISTRATION = Ink("All", "#000000")
# Solid inks as a screen shows them. Black is the darkest that the press can print, so it is 0.
_PROCESS = {"cyan": "#00aeef", "magenta": "#ec008c", "yellow": "#fff200", "black": "#000000"}


def inks_of(text: str, paper: str | None) -> list[Ink]:
    """In printing order, from the option's canonical form.

    An ink lighter than the paper must be opaque to show, so it goes first, as an underbase.
    """
    if text == CMYK:
        return [Ink(*ink, channel, True) for channel, ink in enumerate(_PROCESS.items())]
    pairs = [(entry.partition("=")[0], entry.rpartition("=")[2]) for entry in text.split(",")]
    inks = [
        Ink(name, hex_colour(*rgb(colour)), None, len(pairs) > 1 and not is_lighter(colour, paper))
        for name, colour in pairs
    ]
    return sorted(inks, key=lambda ink: ink.overprints)


def is_lighter(colour: str, paper: str | None) -> bool:
    return _luma(colour) > _luma(paper or "white")


def _luma(colour: str) -> int:
    red, green, blue = rgb(colour)
    return 299 * red + 587 * green + 114 * blue
