"""From any bit depth, palette or color key to plain 8-bit channels."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image

from vecart.base.arrays import Bytes
from vecart.errors import PictureError
from vecart.picture.encoding import Encoding, declared_encoding
from vecart.picture.stated_size import is_turned_tiff, read_stated_width

# Pixels. Chosen: a decoded picture takes about 4 bytes a pixel, so this is about 1 GB.
MOST_PIXELS = 256_000_000
# Pixels. Chosen: a guard against a header that claims an endless strip.
LONGEST_SIDE = 100_000
_TAG = ExifTags.Base
# A share of the range. Chosen: resampling and sharpening push floats a little past black and white.
_OVERSHOOT = 0.25
# White in PNG's 2-bit and 4-bit grays. Pillow scales their pixels to 255, but not their color key.
_NARROW_GRAY_MAXIMUM = {"L;2": 3, "L;4": 15}
# Rows. Chosen: a limit on the memory that their copy in float64 takes.
_STRIP_ROWS = 256
# A pixel's long side over its short one. Chosen: less is rounding, and more is a faulty header.
_LEAST_OBLONG, _MOST_OBLONG = 1.02, 8


@dataclass
class Raster:
    """Pixels in mode L, LA, RGB, RGBA, CMYK or LAB, and what is still to be applied to them.

    `aspect` is the true width over height before turning, and `orientation` is EXIF's, 1 to 8.
    `stated_width` is the width that the file states, in millimeters and before turning.
    """

    image: Image.Image
    aspect: float
    orientation: int = 1
    encoding: Encoding = None
    notes: list[str] = field(default_factory=list)
    stated_width: float | None = None


def check_size(width: int, height: int) -> None:
    if width * height == 0:
        raise PictureError("it has no pixels. Check its width and height.")
    if width * height > MOST_PIXELS or max(width, height) > LONGEST_SIDE:
        raise PictureError(
            f"{width} x {height} pixels is over the limit of {MOST_PIXELS // 10**6} megapixels "
            f"and {LONGEST_SIDE:,} a side. Reduce it first."
        )


def damaged(cause: object) -> PictureError:
    return PictureError(f"it is damaged or cut short ({cause}). Copy or export it again.")


def raster_of_array(array: NDArray[Any]) -> Raster:
    if array.ndim not in (2, 3) or (array.ndim == 3 and not 1 <= array.shape[2] <= 4):
        raise PictureError(
            f"its shape is {array.shape}. Use (height, width), or (height, width, 1 to 4 channels)."
        )
    check_size(array.shape[1], array.shape[0])
    if array.dtype.kind not in "bf" and array.dtype.name not in ("uint8", "uint16"):
        raise PictureError(
            f"{array.dtype} has no set white. Use uint8, uint16, bool, or floats of 0 to 1."
        )
    stretched: list[str] = []
    pixels = eight_bit(np.asarray(array), stretched)
    if stretched:
        raise PictureError(
            f"its values run from {array.min():g} to {array.max():g}. Scale floats to 0 to 1."
        )
    return Raster(image_of(pixels), array.shape[1] / array.shape[0])


def raster_of_image(image: Image.Image, aspect: float | None = None) -> Raster:
    check_size(*image.size)
    layout = stored_layout(image)
    try:
        image.load()
    except (OSError, SyntaxError, ValueError) as error:
        raise damaged(error) from error
    # Read after loading: Pillow turns a TIFF upright as it loads, and drops the tag.
    orientation = 1
    with suppress(Exception):
        orientation = int(image.getexif().get(_TAG.Orientation, 1))
    notes: list[str] = []
    aspect = (aspect or image.width / image.height) * _read_pixel_aspect(image, notes)
    return Raster(
        _convert_to_plain_mode(image, layout, notes),
        aspect,
        orientation,
        declared_encoding(image),
        notes,
        read_stated_width(image),
    )


def stored_layout(image: Image.Image) -> object:
    """Pillow's name for a PNG's bit layout, known only until it is loaded."""
    tiles = getattr(image, "tile", None)
    return tiles[0][3] if tiles and image.format == "PNG" else None


def image_of(pixels: Bytes) -> Image.Image:
    return Image.fromarray(pixels[..., 0] if pixels.shape[2:] == (1,) else pixels)


def eight_bit(samples: NDArray[Any], notes: list[str], white: float | None = None) -> Bytes:
    """round(255 (sample - black) / (white - black)), clipped to a byte.

    Black is 0, unless neither the caller nor the type sets a white. Then the samples are stretched
    from their least to their greatest, with a note.
    """
    if samples.dtype == np.uint8:
        return samples
    low, high = float(samples.min()), float(samples.max())
    if not np.isfinite([low, high]).all():
        raise PictureError("it holds NaN or infinite values. Replace them with numbers.")
    if white is None:
        if samples.dtype.kind == "u" and samples.itemsize == 2:
            white = 65535
        elif samples.dtype.kind in "bf" and -_OVERSHOOT <= low <= high <= 1 + _OVERSHOOT:
            white = 1
    black = 0.0
    if white is None:
        black, white = (low, high) if high > low else (low - 1, high)
        notes.append(
            f"The picture has no set white; {black:g} was read as black, {white:g} as white."
        )
    result = np.empty(samples.shape, np.uint8)
    for top in range(0, len(samples), _STRIP_ROWS):
        rows = slice(top, top + _STRIP_ROWS)
        levels = (samples[rows].astype(np.float64) - black) * (255 / (white - black))
        result[rows] = np.clip(np.rint(levels), 0, 255)
    return result


def _convert_to_plain_mode(image: Image.Image, layout: object, notes: list[str]) -> Image.Image:
    """The image in one of a raster's modes, with any color key turned into alpha."""
    key = image.info.get("transparency")
    if image.mode[0] in "IF" or (image.mode == "L" and isinstance(key, int)):
        samples = np.asarray(image)
        gray = _convert_gray(image, samples, notes)
        if not isinstance(key, int):
            return image_of(gray)
        if key <= (maximum := _NARROW_GRAY_MAXIMUM.get(str(layout), 255)):
            key *= 255 // maximum
        return image_of(np.dstack([gray, (samples != key) * np.uint8(255)]))
    if image.mode in ("CMYK", "LAB"):
        return image
    mode = "L" if image.mode in ("1", "L", "LA", "La") else "RGB"
    if image.has_transparency_data:
        mode += "A"
    return image if image.mode == mode else image.convert(mode)


def _convert_gray(image: Image.Image, samples: NDArray[Any], notes: list[str]) -> Bytes:
    tags = getattr(image, "tag_v2", {})
    white = 65535 if image.mode == "I" and image.format in ("PNG", "PPM") else None
    if tags.get(_TAG.BitsPerSample) == (12,):
        white = 4095
    gray = eight_bit(samples, notes, white)
    zero_is_white = tags.get(_TAG.PhotometricInterpretation) == 0 and image.mode != "L"
    return ~gray if zero_is_white else gray


def _read_pixel_aspect(image: Image.Image, notes: list[str]) -> float:
    """A pixel's width over its height.

    Scanners and faxes state oblong pixels in PNG and TIFF. In JPEG the field is often junk.
    """
    across, down = map(float, image.info.get("aspect") or image.info.get("dpi") or (1, 1))
    if image.format not in ("PNG", "TIFF") or not (across > 0 and down > 0):
        return 1.0
    if is_turned_tiff(image):
        across, down = down, across
    if not _LEAST_OBLONG < max(across / down, down / across) <= _MOST_OBLONG:
        return 1.0
    notes.append(f"The file's pixels are {down / across:.3g} times as wide as high, and stay so.")
    return down / across
