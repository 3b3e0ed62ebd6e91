"""Resize an image, and read it between its pixels."""

import numpy as np
from PIL import Image

from vecart.base.arrays import Pixels
from vecart.base.kernels import helper, in_parallel, rows_per_block
from vecart.raster.filters import dilate, gaussian_blur

# Pixels. Chosen: a blur this wide leaves nothing that a finer grid would show.
_WIDEST_SIGMA = 3


def resize(
    image: Pixels, width: int, height: int, method: Image.Resampling = Image.Resampling.BILINEAR
) -> Pixels:
    if image.shape[1:] == (height, width):
        return image
    result = np.empty((len(image), height, width), np.float32)

    def resize_planes(start: int, stop: int) -> None:
        for k in range(start, stop):
            result[k] = np.asarray(Image.fromarray(image[k]).resize((width, height), method))

    in_parallel(len(image), rows_per_block(max(image[0].size, width * height)), resize_planes)
    return result


def resize_without_ringing(image: Pixels, width: int, height: int) -> Pixels:
    """Resized by a filter that cannot ring."""
    method = filter_without_ringing(image.shape[2], width)
    return np.clip(resize(image, width, height, method), 0, 1)


def filter_without_ringing(old_width: int, width: int) -> Image.Resampling:
    return Image.Resampling.BILINEAR if width > old_width else Image.Resampling.HAMMING


def resize_to_pixel_count(
    image: Pixels, pixels: int, method: Image.Resampling = Image.Resampling.HAMMING
) -> Pixels:
    """The image resized to about this many pixels."""
    _, height, width = image.shape
    zoom = (pixels / (width * height)) ** 0.5
    return resize(image, max(1, round(width * zoom)), max(1, round(height * zoom)), method)


def extend_into_transparency(image: Pixels, coverage: Pixels, reach: float) -> Pixels:
    """The image with its visible colors carried on, for about `reach` pixels, into the clear parts.

    The fill is the normalized convolution blur(coverage image) / blur(coverage). A wide blur is
    done on a reduced copy.
    """
    _, height, width = image.shape
    pixels = 1 + int(coverage.size * min(1, _WIDEST_SIGMA / reach) ** 2)
    small = resize_to_pixel_count(np.concatenate([image * coverage, coverage[None]]), pixels)
    blurred = np.stack([gaussian_blur(plane, min(reach, _WIDEST_SIGMA)) for plane in small])
    near = resize(blurred, width, height)
    return coverage * image + (1 - coverage) * near[:-1] / np.maximum(near[-1], 1e-6)


@helper
def sample_bilinear(plane: Pixels, x: float, y: float) -> float:
    """The plane's value at a point, interpolated between pixel centers."""
    left, right, u = pixels_either_side(x, plane.shape[1])
    top, bottom, v = pixels_either_side(y, plane.shape[0])
    upper = plane[top, left] + u * (plane[top, right] - plane[top, left])
    lower = plane[bottom, left] + u * (plane[bottom, right] - plane[bottom, left])
    return float(upper + v * (lower - upper))


@helper
def pixels_either_side(position: float, size: int) -> tuple[np.uint64, np.uint64, float]:
    """The two pixels whose centers lie either side of a position, and the second one's weight."""
    position = min(max(position - 0.5, 0.0), size - 1.0)
    before = int(position)
    return np.uint64(before), np.uint64(min(before + 1, size - 1)), position - before


def resize_crisply(image: Pixels, width: int, height: int) -> Pixels:
    """A Lanczos enlargement, kept within the range of the pixels around so that it cannot ring."""
    low, high = (
        resize(dilate(image, 1, pick), width, height, Image.Resampling.NEAREST)
        for pick in (np.minimum, np.maximum)
    )
    return np.clip(resize(image, width, height, Image.Resampling.LANCZOS), low, high)


def blur_by_share(plane: Pixels, share: float) -> Pixels:
    """By a sigma of this share of the long side, on a copy as small as that allows."""
    height, width = plane.shape
    sigma = share * max(height, width)
    zoom = min(2 / sigma, 1)
    small = resize(
        plane[None],
        max(1, round(zoom * width)),
        max(1, round(zoom * height)),
        Image.Resampling.BILINEAR,
    )
    return resize(
        gaussian_blur(small[0], zoom * sigma)[None], width, height, Image.Resampling.BILINEAR
    )[0]
