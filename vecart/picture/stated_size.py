"""The printed width that a picture's file states by its resolution, in millimeters."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PIL import ExifTags, Image

from vecart.base.units import MM_PER_INCH

_TAG = ExifTags.Base
# Millimeters in each ResolutionUnit of TIFF and EXIF. The inch, 2, is the default; 1 is no unit.
_UNITS = {2: MM_PER_INCH, 3: 10.0}
# Dots an inch. Derived: PNG and BMP count whole dots a meter, which rounds a dpi by up to this.
_ROUNDING = 0.013


def read_stated_width(image: Image.Image) -> float | None:
    """Pillow makes up 72 dpi for a JPEG that states none, and 1 for a TIFF, so tags are read."""
    has_own_field = image.format not in ("TIFF", "JPEG", "MPO") or image.info.get("jfif_unit")
    with suppress(Exception):
        if has_own_field and (dpi := float(image.info.get("dpi", [0])[0])) > 1:
            dpi = round(dpi) if abs(dpi - round(dpi)) < _ROUNDING else dpi
            return image.width * MM_PER_INCH / dpi
        across = _TAG.YResolution if is_turned_tiff(image) else _TAG.XResolution
        return width_by_tags(image.width, image.getexif().get, across)
    return None


def width_by_tags(
    pixels: int, tag: Callable[[int], Any], across: int = _TAG.XResolution
) -> float | None:
    """`tag` gives a tag's value, or None. A fraction may be a pair."""
    unit, stated = _UNITS.get(tag(_TAG.ResolutionUnit) or 2), tag(across) or 0
    dots = stated[0] / max(stated[1], 1) if isinstance(stated, tuple) else float(stated)
    return pixels * unit / dots if unit and dots > 1 else None


def is_turned_tiff(image: Image.Image) -> bool:
    """Pillow turns a TIFF upright, but leaves its resolutions as they were stored."""
    stored_width = getattr(image, "tag_v2", {}).get(_TAG.ImageWidth)
    return image.format == "TIFF" and image.width != stored_width
