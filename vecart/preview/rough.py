"""A rough likeness of a style that needs no kernel, to show while those are first compiled.

Constants are chosen by eye.
"""

import io

import numpy as np
from PIL import Image, ImageFilter, ImageOps

from vecart.picture.reading import Picture

# Pixels: the long side, and the pitch of dots, lines and tiles.
_SIDE, _PITCH = 900, 9
_COLORS = 12


def draw_rough(look: str, picture: Picture) -> bytes:
    """A PNG. `look` is dots, lines, bits, tones, tiles or colors."""
    color = np.broadcast_to(picture.color, (picture.height, picture.width, 3))
    if picture.alpha is not None:
        color = (255 - (255 - color) * (picture.alpha[..., None] / 255)).astype(np.uint8)
    zoom = _SIDE / max(picture.width, picture.height)
    size = max(round(zoom * picture.width), 1), max(round(zoom * picture.height), 1)
    image = Image.fromarray(np.ascontiguousarray(color)).resize(size, Image.Resampling.BICUBIC)
    gray = ImageOps.autocontrast(image.convert("L"), 1)
    if look in ("dots", "lines"):
        image = _screen(gray, look == "dots")
    elif look == "bits":
        image = gray.convert("1")
    elif look == "tones":
        image = gray.filter(ImageFilter.GaussianBlur(2)).point(lambda level: 255 * (level > 110))
    elif look == "tiles":
        image = image.reduce(2 * _PITCH).resize(size, Image.Resampling.NEAREST)
    else:
        image = image.quantize(_COLORS, Image.Quantize.FASTOCTREE)
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=1)
    return file.getvalue()


def _screen(gray: Image.Image, has_dots: bool) -> Image.Image:
    """A threshold that ripples along one diagonal, or along both."""
    y, x = np.indices(gray.size[::-1], np.float32) * np.float32(2**0.5 * np.pi / _PITCH)
    ripple = (np.cos(x + y) + np.cos(x - y)) / 2 if has_dots else np.cos(x + y)
    tones = np.asarray(gray, np.float32) - 127.5 + 115 * ripple
    return Image.fromarray(np.clip(127.5 + 3 * tones, 0, 255).astype(np.uint8))
