"""From a source to the picture that a style draws: read, framed, and with `auto`, retouched."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from vecart.base.colors import CMYK
from vecart.errors import PictureError
from vecart.picture.framing import Framing, frame_picture
from vecart.picture.reading import Picture, Source, hold_stream, read_picture
from vecart.picture.retouching import deepen_for_poster, retouch_picture, spread_for_holes

# Chosen: the most that any style reads, however small the crop.
_MOST_PIXELS = 48_000_000
# Chosen: a slant is then cropped to a thousandth of the side.
_PIXELS_TO_MEASURE = 1_000_000


class Look(NamedTuple):
    """What a style needs of its picture.

    `crispness`, from 0 to 1, is how much local contrast `auto` adds; with None, `auto` leaves the
    picture alone. A style that `is_solid` draws in solid colors, and so cannot show a haze. One
    that `is_pierced` stands for tone with holes on a laser. `in_levels` is for a gray poster.
    One that `keeps_pixels` reads edges from their anti-aliasing, and must not have them enlarged.
    One that `trims_art` crops to the art itself, once it has drawn it.
    """

    crispness: float | None = 1.0
    is_solid: bool = False
    is_pierced: bool = False
    in_levels: bool = False
    keeps_pixels: bool = False
    trims_art: bool = False


def find_original_width(source: Source, settings: Mapping[str, Any]) -> tuple[Source, float]:
    """The source, fit to be read again, and the millimeters that its framed picture states."""
    source = hold_stream(source)
    picture = frame_picture(read_picture(source, _PIXELS_TO_MEASURE), Framing.of(settings))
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
    pixels = min(round(enough_pixels / framing.kept_share), max(enough_pixels, _MOST_PIXELS))
    picture = frame_picture(read_picture(source, pixels), framing, look.keeps_pixels)
    if look.is_solid:
        picture = picture.without_haze()
    if not settings["auto"] or look.crispness is None:
        return picture
    inks = settings.get("inks", CMYK)
    has_one_ink = not look.is_solid and inks != CMYK and "," not in inks
    retouched = retouch_picture(picture, look.in_levels or has_one_ink, look.crispness)
    if settings["for_"] == "laser" and look.is_pierced:
        return spread_for_holes(retouched)
    return deepen_for_poster(retouched, picture) if look.in_levels else retouched
