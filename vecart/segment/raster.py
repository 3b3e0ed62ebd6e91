"""Resampling, blurring and sampling of images."""

from typing import Literal

import numpy as np
from PIL import Image

from vecart.arrays import Floats, Pixels
from vecart.jit import helper, in_parallel, kernel


def resized(
    image: Pixels, width: int, height: int, method: Image.Resampling = Image.Resampling.BILINEAR
) -> Pixels:
    if image.shape[1:] == (height, width):
        return image
    planes = [Image.fromarray(plane).resize((width, height), method) for plane in image]
    return np.stack([np.asarray(plane) for plane in planes])


def resampled(image: Pixels, width: int, height: int) -> Pixels:
    """Resized by a filter that cannot ring."""
    enlarging = width > image.shape[2]
    method = Image.Resampling.BILINEAR if enlarging else Image.Resampling.HAMMING
    return np.clip(resized(image, width, height, method), 0, 1)


def with_pixels(
    image: Pixels, pixels: int, method: Image.Resampling = Image.Resampling.HAMMING
) -> Pixels:
    """The image resized to about this many pixels."""
    _, height, width = image.shape
    zoom = (pixels / (width * height)) ** 0.5
    return resized(image, max(1, round(width * zoom)), max(1, round(height * zoom)), method)


def luma(image: Pixels) -> Pixels:
    """One channel of Rec. 601 grey, from stored values as the papers use them."""
    if len(image) == 1:
        return image
    grey: Pixels = image[1:2] + 0.299 * (image[:1] - image[1:2]) + 0.114 * (image[2:] - image[1:2])
    return grey


def with_chroma(image: Pixels, chroma: float) -> Pixels:
    """With its saturation scaled, and not clipped. A fourth channel is left alone."""
    if chroma == 1 or len(image) < 3:
        return image
    return np.concatenate([chroma * image[:3] + (1 - chroma) * luma(image[:3]), image[3:]])


def palette_with_chroma(palette: Floats, chroma: float) -> Floats:
    planes = palette.T[..., None].astype(np.float32)
    return np.ascontiguousarray(with_chroma(planes, chroma)[..., 0].T, np.float64)


def bled(image: Pixels, coverage: Pixels, reach: float) -> Pixels:
    """The image with its visible colours carried on into the transparent parts."""
    _, height, width = image.shape
    small = with_pixels(
        np.concatenate([image * coverage, coverage[None]]),
        1 + int(coverage.size * min(1, 3 / reach) ** 2),
    )
    near = resized(np.stack([blurred(plane, min(reach, 3)) for plane in small]), width, height)
    filled: Pixels = coverage * image + (1 - coverage) * near[:-1] / np.maximum(near[-1], 1e-6)
    return filled


def blurred(plane: Pixels, sigma: float) -> Pixels:
    """A Gaussian blur of one (height, width) plane, mirrored at its edges.

    scipy.ndimage gives the same, but on one thread, and importing it costs more than a halftone's
    blurs together.
    """
    radius = max(1, round(3.5 * sigma))
    taps = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    result = np.empty(plane.shape, np.float32)
    in_parallel(
        len(plane), max(1, 65536 // plane.shape[1]), _blur_rows,
        np.ascontiguousarray(plane), (taps / taps.sum()).astype(np.float32), result,
    )  # fmt: skip
    return result


def convolved(
    plane: Pixels, taps: Floats | Pixels, edges: Literal["symmetric", "constant"] = "symmetric"
) -> Pixels:
    """A plane under a square, symmetric kernel."""
    result = np.zeros(plane.shape, np.float32)
    padded = np.pad(plane, len(taps) // 2, edges)
    in_parallel(len(plane), 64, _convolve_rows, padded, taps.astype(np.float32), result)
    return result


@kernel
def _convolve_rows(start: int, stop: int, padded: Pixels, taps: Pixels, result: Pixels) -> None:
    for row in range(start, stop):
        out = result[row]
        for i in range(len(taps)):
            for j in range(len(taps)):
                source, tap = padded[row + i, j:], taps[i, j]
                for x in range(len(out)):
                    out[x] += tap * source[x]


@helper
def bilinear(plane: Pixels, x: float, y: float) -> float:
    """The plane's value at a point, interpolated between pixel centres."""
    left, right, u = straddle(x, plane.shape[1])
    top, bottom, v = straddle(y, plane.shape[0])
    upper = plane[top, left] + u * (plane[top, right] - plane[top, left])
    lower = plane[bottom, left] + u * (plane[bottom, right] - plane[bottom, left])
    return float(upper + v * (lower - upper))


@helper
def straddle(position: float, size: int) -> tuple[np.uint64, np.uint64, float]:
    """The two pixels whose centres lie either side of a position, and the second one's weight."""
    position = min(max(position - 0.5, 0.0), size - 1.0)
    before = int(position)
    return np.uint64(before), np.uint64(min(before + 1, size - 1)), position - before


@helper
def _mirrored(index: int, size: int) -> int:
    index %= 2 * size
    return index if index < size else 2 * size - 1 - index


@kernel
def _blur_rows(start: int, stop: int, plane: Pixels, taps: Pixels, result: Pixels) -> None:
    height, width = plane.shape
    radius = len(taps) // 2
    line = np.empty(width + 2 * radius, np.float32)
    middle = line[radius:]
    for row in range(start, stop):
        out = result[row]
        for x in range(width):
            middle[x] = out[x] = 0
        for k in range(len(taps)):
            source, tap = plane[_mirrored(row + k - radius, height)], taps[k]
            for x in range(width):
                middle[x] += tap * source[x]
        for k in range(radius):
            line[k] = middle[_mirrored(k - radius, width)]
            middle[width + k] = middle[_mirrored(width + k, width)]
        for k in range(len(taps)):
            shifted, tap = line[k:], taps[k]
            for x in range(width):
                out[x] += tap * shifted[x]
