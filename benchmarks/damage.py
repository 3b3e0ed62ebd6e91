"""What editors, encoders, scanners and phones do to a picture. Each takes it at 1024 px."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageFilter
from scipy.ndimage import gaussian_filter

from tests.methods.tracing.restoration.pictures import generated
from tests.support import encoded
from vecart.raster.color_spaces import decode_srgb, encode_srgb


def _to_image(levels: np.ndarray) -> Image.Image:
    return Image.fromarray(np.uint8(np.clip(np.rint(levels), 0, 255)))


def _shoot(master: Image.Image, darkest: float) -> bytes:
    """At 512 px through a soft lens, in light that falls toward one corner, with sensor noise."""
    levels = gaussian_filter(np.asarray(master.reduce(2), float), (0.7, 0.7, 0))
    down, across = (np.linspace(0, 0.5, side) for side in levels.shape[:2])
    light = 1 - (1 - darkest) * (down[:, None] + across)
    noise = np.random.default_rng(0).normal(0, 4, levels.shape)
    return encoded(_to_image(levels * light[..., None] + noise), "JPEG", quality=90)


def _reduce_in_linear_light(master: Image.Image) -> bytes:
    light = decode_srgb(np.asarray(master)[: master.height // 4 * 4] / 255)
    means = light.reshape(-1, 4, master.width // 4, 4, 3).mean((1, 3))
    return encoded(_to_image(255 * encode_srgb(means)))


def _enlarge(master: Image.Image, zoom: float, method: Image.Resampling) -> bytes:
    small = master.reduce(4)
    return encoded(small.resize((round(zoom * small.width), round(zoom * small.height)), method))


DAMAGE: dict[str, Callable[[Image.Image], bytes]] = {
    "clean, 256 px": lambda master: encoded(master.reduce(4)),
    "JPEG 60": lambda master: encoded(master.reduce(4), "JPEG", quality=60),
    "zoomed to 125%": lambda master: _enlarge(master, 1.25, Image.Resampling.BILINEAR),
    "scanned, 512 px": lambda master: _shoot(master, 1),
    "in uneven light": lambda master: _shoot(master, 0.75),
    "sharpened": lambda master: encoded(master.reduce(4).filter(ImageFilter.UnsharpMask(1, 80, 0))),
    "pixels doubled": lambda master: _enlarge(master, 2, Image.Resampling.NEAREST),
    "linear light": _reduce_in_linear_light,
    "dithered GIF": lambda master: encoded(master.reduce(4).convert("P"), "GIF"),
    "as if generated, 512 px": lambda master: encoded(generated(master.reduce(2))),
}
