"""Cut a box out of a picture: a given one, the one around its art, or what a slant leaves."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vecart.base.arrays import Bytes, Floats, frame_of
from vecart.picture.reading import Picture

# Levels of 255. Chosen: above a scanner's noise and JPEG's ringing.
_LIKE_GROUND = 32
NO_ART_TO_CROP = "crop found no art on a plain background, and kept the whole picture. Give a box."


def crop_to_box(picture: Picture, box: Floats | None, ratio: float | None) -> Picture:
    """`box` is (left, top, right, bottom) in shares of the sides, or None for the whole picture.
    What lies beyond the picture is clear."""
    if box is None:
        sides = _fit_ratio(picture, ratio or picture.aspect)
        box = np.append(1 - np.array(sides), np.add(1, sides)) / 2
    grid = picture.width, picture.height
    left, top = np.rint(box[:2] * grid).astype(int).tolist()
    width, height = np.rint((box[2:] - box[:2]) * grid).astype(int).clip(1).tolist()
    # Rounding alone must not take the box over an edge.
    left = min(left, grid[0] - width) if width <= grid[0] else left
    top = min(top, grid[1] - height) if height <= grid[1] else top
    margins = (
        (max(-top, 0), max(top + height - grid[1], 0)),
        (max(-left, 0), max(left + width - grid[0], 0)),
    )

    def take(plane: NDArray[Any], beyond: int) -> NDArray[Any]:
        inside = plane[max(top, 0) : top + height, max(left, 0) : left + width]
        return np.pad(inside, margins, constant_values=beyond)

    alpha = picture.alpha
    if alpha is None and np.any(margins):
        alpha = np.broadcast_to(np.uint8(255), picture.color.shape[:2])
    return replace(
        picture,
        color=np.dstack([take(plane, 255) for plane in picture.color.transpose(2, 0, 1)]),
        alpha=None if alpha is None else take(alpha, 0),
        mask=None if picture.mask is None else take(picture.mask, 0),
        aspect=ratio or picture.aspect * float((box[2] - box[0]) / (box[3] - box[1])),
        size=picture.size
        and (picture.size[0] * width / grid[0], picture.size[1] * height / grid[1]),
    ).moved_by_crop(picture, left, top)


def _fit_ratio(picture: Picture, ratio: float) -> tuple[float, float]:
    """The shares of its width and height that the largest box of this ratio has."""
    return min(ratio / picture.aspect, 1), min(picture.aspect / ratio, 1)


def crop_picture(picture: Picture, crop: str) -> Picture:
    """To whole pixels, so that none is resampled. A ratio is still exact on the page."""
    ratio = None
    if ":" in crop:
        across, down = map(float, crop.split(":"))
        ratio = across / down
        width, height = _fit_ratio(picture, ratio)
        left, top = (1 - width) / 2, (1 - height) / 2
    else:
        left, top, width, height = (float(share) / 100 for share in crop.split(","))

    def span(start: float, share: float, side: int) -> slice:
        length = max(1, round(share * side))
        first = min(round(start * side), side - length)
        return slice(first, first + length)

    rows, columns = span(top, height, picture.height), span(left, width, picture.width)
    cropped = picture.with_planes(lambda plane: plane[rows, columns])
    cropped = cropped.moved_by_crop(picture, columns.start, rows.start)
    size = picture.size and (width * picture.size[0], height * picture.size[1])
    return replace(cropped, aspect=ratio or cropped.aspect, size=size)


def crop_to_art(picture: Picture, ratio: float | None) -> Picture:
    """To what differs from the frame's color, which also fills any room that the ratio adds."""
    planes = picture.color if picture.alpha is None else np.dstack([picture.color, picture.alpha])
    frame = frame_of(planes.transpose(2, 0, 1)).T
    ground = np.median(frame, 0).astype(np.int16)
    is_art = np.abs(planes - ground).max(2) > _LIKE_GROUND
    if not is_art.any() or np.mean(np.abs(frame - ground).max(1) > _LIKE_GROUND) > 0.5:
        picture = replace(picture, notes=(*picture.notes, NO_ART_TO_CROP))
        return crop_picture(picture, f"{ratio}:1") if ratio else picture
    rows, columns = (np.flatnonzero(is_art.any(axis)) for axis in (1, 0))
    art = planes[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    height, width, _ = art.shape
    tall, wide = (
        (max(height, round(width / ratio)), max(width, round(height * ratio)))
        if ratio
        else (height, width)
    )
    page = np.empty((tall, wide, len(ground)), np.uint8)
    page[:] = ground
    page[(tall - height) // 2 :, (wide - width) // 2 :][:height, :width] = art
    color = np.ascontiguousarray(page[..., : picture.color.shape[2]])
    alpha = None if picture.alpha is None else page[..., -1].copy()
    size = picture.size and (
        picture.size[0] * wide / picture.width,
        picture.size[1] * tall / picture.height,
    )
    cropped = replace(picture, color=color, alpha=alpha, aspect=ratio or wide / tall, size=size)
    left, top = columns[0] - (wide - width) // 2, rows[0] - (tall - height) // 2
    return cropped.moved_by_crop(picture, left, top)


def straighten(picture: Picture, degrees: float) -> Picture:
    """Turned, and cropped to the largest box of its own shape that has no empty corner.

    For sides in the ratio r >= 1 and the angle a, that box is 1 / (cos a + r sin a) of the whole.
    """
    angle, ratio = math.radians(abs(degrees)), max(picture.aspect, 1 / picture.aspect)
    share = 100 / (math.cos(angle) + ratio * math.sin(angle))

    def turn(plane: Bytes) -> Bytes:
        # The padding keeps black from seeping into the box's corners.
        padded = Image.fromarray(np.pad(plane, 2, "edge"))
        return np.asarray(padded.rotate(-degrees, Image.Resampling.BICUBIC))[2:-2, 2:-2]

    margin = (100 - share) / 2
    cos, sin, aspect = math.cos(angle), math.copysign(math.sin(angle), degrees), picture.aspect
    rows = (cos, -sin / aspect), (sin * aspect, cos)
    turned = picture.with_planes(turn).moved(*((x, y, (1 - x - y) / 2) for x, y in rows))
    return crop_picture(turned, f"{margin},{margin},{share},{share}")
