"""Small flat art, and the ways that other programs damage it."""

import io
from functools import cache

import numpy as np
from PIL import Image, ImageFilter

from tests.support import encoded, rasterized

COLORS = "#e8c170", "#2a6f97", "#c8452f", "#58a05a"


@cache
def art(side=128, colors=COLORS, extra=""):
    """The first color fills the frame. Reduced from 4x, so that coverage is nearly exact."""
    ground, first, second, third = colors
    svg = f"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 128 128">
        <rect width="128" height="128" fill="{ground}"/><g {extra}>
        <circle cx="42" cy="44" r="31" fill="{first}"/>
        <path d="M58 62 L119 39 L104 118 Z" fill="{second}"/>
        <path d="M9 96 L52 84 L63 113 L21 122 Z" fill="{third}"/></g></svg>"""
    large = Image.fromarray(rasterized(svg, 4 * side, 4 * side))
    return large.reduce(4)


def planes(image):
    return np.ascontiguousarray(np.atleast_3d(image).transpose(2, 0, 1) / np.float32(255))


def rms_levels(first, second):
    return 255 * np.sqrt(np.mean((first - second) ** 2))


def from_levels(levels):
    return Image.fromarray(np.clip(np.rint(levels), 0, 255).astype(np.uint8))


def compressed(image, format="JPEG", quality=55):
    return Image.open(io.BytesIO(encoded(image, format, quality=quality))).convert("RGB")


def sharpened(image, radius=1, percent=100):
    return image.filter(ImageFilter.UnsharpMask(radius, percent, 0))


def diffused(image, palette=None):
    return (image.quantize(palette=palette) if palette else image.convert("P")).convert("RGB")


def ordered(image):
    bayer = np.array([[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]])
    thresholds = np.tile((bayer + 0.5) / 16, (image.height // 4, image.width // 4))
    return from_levels(51 * np.floor(np.asarray(image) / 51 + thresholds[..., None]))


def reduced_in_linear_light(image):
    """By four, with a plain power for the curve, as many renderers have it."""
    light = (np.asarray(image) / 255) ** 2.2
    means = light.reshape(image.height // 4, 4, image.width // 4, 4, -1).mean((1, 3))
    return from_levels(255 * means.squeeze() ** (1 / 2.2))


def generated(image, seed=0):
    """Soft edges with wide halos, colors that wander, and JPEG."""
    soft = image.filter(ImageFilter.GaussianBlur(0.7)).filter(ImageFilter.UnsharpMask(2.4, 60, 0))
    noise = np.random.default_rng(seed).normal(0, 1, (8, 8)).astype(np.float32)
    wander = np.asarray(Image.fromarray(noise).resize(image.size, Image.Resampling.BICUBIC))
    return compressed(from_levels(np.asarray(soft) * (1 + 0.012 * wander[..., None])), quality=90)


def shot(image, light=lambda x, y: 1 + 0 * x, noise=3, seed=0):
    y, x = np.mgrid[0 : 1 : image.height * 1j, 0 : 1 : image.width * 1j]
    levels = np.asarray(image) * light(x, y)[..., None]
    return from_levels(levels + np.random.default_rng(seed).normal(0, noise, levels.shape))
