"""From a source to the picture that a style draws: read, framed, and with `auto`, retouched."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from vecart.base.colors import CMYK, luma_of
from vecart.errors import PictureError
from vecart.options.crafts import wants_faces
from vecart.options.value_types import BACKGROUND
from vecart.picture.fading import fade_picture
from vecart.picture.framing import Framing, read_framed
from vecart.picture.portraiture import Backdrop, quiet_background
from vecart.picture.reading import Picture, Source, hold_stream
from vecart.picture.recognition.weights import DownloadError
from vecart.picture.retouching import deepen_for_poster, retouch_picture, spread_for_holes

# Chosen: a slant is then cropped to a thousandth of the side.
_PIXELS_TO_MEASURE = 1_000_000
# A share of ink. Chosen by eye: less is a few marks, each of which costs a lift.
_FAINTEST = 0.14


class Look(NamedTuple):
    """What a style needs of its picture.

    `crispness`, from 0 to 1, is how much local contrast `auto` adds; with None, `auto` leaves the
    picture alone. A style that `is_solid` draws in solid colors, and so cannot show a haze. One
    that `is_pierced` stands for tone with holes on a laser. One that `is_flat` has a few flat
    tones, and `in_levels` says that those are grays.
    One that `keeps_pixels` reads edges from their anti-aliasing, and must not have them enlarged.
    One that `trims_art` crops to the art itself, once it has drawn it. One that `keeps_ground`
    fades the background itself.
    """

    crispness: float | None = 1.0
    is_solid: bool = False
    is_pierced: bool = False
    is_flat: bool = False
    in_levels: bool = False
    keeps_pixels: bool = False
    trims_art: bool = False
    keeps_ground: bool = False


def find_original_width(source: Source, settings: Mapping[str, Any]) -> tuple[Source, float]:
    """The source, fit to be read again, and the millimeters that its framed picture states."""
    source = hold_stream(source)
    picture = read_framed(source, _PIXELS_TO_MEASURE, Framing.of(settings))
    if picture.size is None:
        raise PictureError(
            f"{picture.path or 'The picture'} states no size or resolution, so it has no original "
            "width. Give one, like --width 100mm."
        )
    return source, picture.size[0]


def prepare_picture(
    source: Source, look: Look, settings: Mapping[str, Any], enough_pixels: int
) -> Picture:
    framing = Framing.of(settings)
    framing = framing._replace(crop=None) if look.trims_art else framing
    picture = read_framed(source, enough_pixels, framing, look.keeps_pixels)
    if look.is_solid:
        picture = picture.without_haze()
    if look.crispness is None or not (settings["auto"] or wants_faces(settings)):
        return picture
    picture = attend_to_subject(picture, settings)
    return retouch_for_style(picture, look, settings) if settings["auto"] else picture


def attend_to_subject(picture: Picture, settings: Mapping[str, Any]) -> Picture:
    """With the subject that `auto` favors. One that a mask has taken away is none."""
    framing = Framing.of(settings)
    if framing.mask == BACKGROUND or picture.is_blank:
        return replace(picture, subject=None)
    try:
        return picture.recognized(framing.model)
    except DownloadError as error:
        if not wants_faces(settings):
            raise
        note = f"No face is known, so one may be cut across or left blank. {error}"
        return replace(picture, notes=tuple(dict.fromkeys([*picture.notes, note])))


def retouch_for_style(picture: Picture, look: Look, settings: Mapping[str, Any]) -> Picture:
    inks = settings.get("inks", CMYK)
    has_one_ink = not look.is_solid and inks != CMYK and "," not in inks
    retouched = retouch_picture(picture, look.in_levels or has_one_ink, look.crispness or 0)
    if settings["for_"] == "laser" and look.is_pierced:
        retouched = spread_for_holes(retouched)
    elif look.in_levels:
        retouched = deepen_for_poster(retouched, picture)
    if look.keeps_ground:
        return retouched
    bare = _find_bare_gray(settings) if look.in_levels or not look.is_solid else None
    marks = settings.get("cells", settings.get("points"))
    backdrop = Backdrop(bare, look.is_flat, marks, saves_ink=settings["for_"] != "print")
    return quiet_background(retouched, picture, backdrop)


def fade_for_style(
    picture: Picture, look: Look, settings: Mapping[str, Any], fading: float
) -> Picture:
    """A laser takes as long over a pale piece as over a dark one."""
    if settings["for_"] == "laser" and look.is_solid:
        return picture
    return fade_picture(picture, fading, _find_bare_gray(settings), _FAINTEST)


def _find_bare_gray(settings: Mapping[str, Any]) -> float:
    """The picture's gray, 0 or 1, that leaves the paper or the sheet as it is."""
    if settings["for_"] == "laser":
        is_black = settings["holes"] == "light"
    else:
        is_black = 2 * luma_of(settings.get("paper", "white")) < luma_of("white")
    return float(is_black == settings.get("invert", False))
