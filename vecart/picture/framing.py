"""Crop, turn, mirror and mask a picture, in that order. A crop to the art follows the turn."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
import scipy
from PIL import Image

from vecart.base.arrays import Bytes, frame_of
from vecart.errors import OptionError
from vecart.options.value_types import ART
from vecart.picture.reading import Picture, read_picture
from vecart.raster.resampling import resize

# No unit. Chosen: a ratio or a circle seldom keeps less than half of a picture.
_USUAL_SHARE = 0.5
# Pixels across. Chosen: a mask's outline is drawn on the picture's grid, which must not show.
_LEAST_MASKED_SIDE = 400
# Pixels. Chosen: a picture this small is likely drawn in squares.
_SPRITE_SIDE = 48
# Pixels. Chosen: as many as the cell styles read.
_MASK_PIXELS = 2_000_000
# Levels of 255. Chosen: above a scanner's noise and JPEG's ringing.
_LIKE_GROUND = 32
NO_ART_TO_CROP = "crop found no art on a plain background, and kept the whole picture. Give a box."


class Framing(NamedTuple):
    """The options, in their canonical form."""

    crop: str | None = None
    rotate: float = 0.0
    mirror: bool = False
    mask: str | None = None

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        return cls(**{name: settings[name] for name in cls._fields if name in settings})

    @property
    def finds_art(self) -> bool:
        return bool(self.crop and self.crop.startswith(ART))

    @property
    def ratio(self) -> float | None:
        """The width over the height that the crop asks for, if it does."""
        across, colon, down = (self.crop or "").removeprefix(f"{ART},").partition(":")
        return float(across) / float(down) if colon else None

    @property
    def kept_share(self) -> float:
        """About how much of the picture is left, and so how much more of it to read."""
        if self.crop and "," in self.crop and not self.finds_art:
            _, _, width, height = map(float, self.crop.split(","))
            return width * height / 100**2
        return _USUAL_SHARE if self.crop or self.mask else 1.0


def frame_picture(picture: Picture, framing: Framing, keeps_pixels: bool = False) -> Picture:
    if framing.crop and not framing.finds_art:
        picture = _crop(picture, framing.crop)
    turns = round(framing.rotate / 90)
    if turns % 4:
        picture = _with_planes(picture, lambda plane: np.rot90(plane, -turns))
    if turns % 2 and picture.size:
        picture = replace(picture, size=(picture.size[1], picture.size[0]))
    if slant := framing.rotate - 90 * turns:
        picture = _straighten(picture, slant)
    if framing.finds_art:
        picture = _crop_to_art(picture, framing.ratio)
    if framing.mirror:
        picture = _with_planes(picture, np.fliplr)
    return _apply_mask(picture, framing.mask, keeps_pixels) if framing.mask else picture


def _with_planes(picture: Picture, change: Callable[[Bytes], Bytes]) -> Picture:
    color = np.dstack([change(plane) for plane in picture.color.transpose(2, 0, 1)])
    alpha = None if picture.alpha is None else np.ascontiguousarray(change(picture.alpha))
    return replace(picture, color=color, alpha=alpha, aspect=color.shape[1] / color.shape[0])


def _crop(picture: Picture, crop: str) -> Picture:
    """To whole pixels, so that none is resampled. A ratio is still exact on the page."""
    ratio = None
    if ":" in crop:
        across, down = map(float, crop.split(":"))
        ratio = across / down
        width, height = min(ratio / picture.aspect, 1), min(picture.aspect / ratio, 1)
        left, top = (1 - width) / 2, (1 - height) / 2
    else:
        left, top, width, height = (float(share) / 100 for share in crop.split(","))

    def span(start: float, share: float, side: int) -> slice:
        length = max(1, round(share * side))
        first = min(round(start * side), side - length)
        return slice(first, first + length)

    rows, columns = span(top, height, picture.height), span(left, width, picture.width)
    cropped = _with_planes(picture, lambda plane: plane[rows, columns])
    size = picture.size and (width * picture.size[0], height * picture.size[1])
    return replace(cropped, aspect=ratio or cropped.aspect, size=size)


def _crop_to_art(picture: Picture, ratio: float | None) -> Picture:
    """To what differs from the frame's color, which also fills any room that the ratio adds."""
    planes = picture.color if picture.alpha is None else np.dstack([picture.color, picture.alpha])
    frame = frame_of(planes.transpose(2, 0, 1)).T
    ground = np.median(frame, 0).astype(np.int16)
    is_art = np.abs(planes - ground).max(2) > _LIKE_GROUND
    if not is_art.any() or np.mean(np.abs(frame - ground).max(1) > _LIKE_GROUND) > 0.5:
        picture = replace(picture, notes=(*picture.notes, NO_ART_TO_CROP))
        return _crop(picture, f"{ratio}:1") if ratio else picture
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
    return replace(picture, color=color, alpha=alpha, aspect=ratio or wide / tall, size=size)


def _straighten(picture: Picture, degrees: float) -> Picture:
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
    return _crop(_with_planes(picture, turn), f"{margin},{margin},{share},{share}")


def _apply_mask(picture: Picture, mask: str, keeps_pixels: bool) -> Picture:
    """With `keeps_pixels`, only a sprite is enlarged: a tracer would draw the enlarged pixels."""
    picture = _crop(picture, "1:1") if mask == "circle" else picture
    side = max(picture.width, picture.height)
    if (zoom := math.ceil(_LEAST_MASKED_SIDE / side)) > 1 and not (
        keeps_pixels and side > _SPRITE_SIDE
    ):
        picture = _with_planes(picture, lambda plane: plane.repeat(zoom, 0).repeat(zoom, 1))
    width, height = picture.width, picture.height
    if mask == "circle":
        y, x = ((np.arange(side, dtype=np.float32) + 0.5) / side - 0.5 for side in (height, width))
        kept = np.clip(0.5 + width * (0.5 - np.hypot(x, y[:, None])), 0, 1)
    else:
        stencil = read_picture(mask, _MASK_PIXELS)
        levels = stencil.color.mean(2) if stencil.alpha is None else stencil.alpha
        kept = resize((levels[None] / 255).astype(np.float32), width, height)[0].clip(0, 1)
        if kept.max() < 0.5:
            raise OptionError(
                f"mask: {mask} has nothing white or opaque, so it would keep nothing."
            )
        # A soft edge would be read as translucency, so it is drawn a pixel wide, where it is half.
        slope = scipy.ndimage.morphological_gradient(kept, (3, 3)) / 2
        kept = np.clip(0.5 + (kept - 0.5) / (slope + 1e-6), 0, 1)
    alpha = np.rint(kept * (255 if picture.alpha is None else picture.alpha)).astype(np.uint8)
    color = np.where(alpha[..., None] > 0, picture.color, np.uint8(255))
    return replace(picture, color=color, alpha=alpha, mask=kept.astype(np.float32))
