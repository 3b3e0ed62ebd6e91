"""The one way in for a picture: from any source to upright sRGB with alpha."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.errors import PictureError
from vecart.options.value_types import NO_MODEL
from vecart.picture.bit_depths import Raster, raster_of_array, raster_of_image
from vecart.picture.decode import decode, open_seekable
from vecart.picture.recognition.faces import Face
from vecart.picture.recognition.subjects import Subject, recognize_subject
from vecart.picture.to_srgb import to_srgb
from vecart.raster.filters import dilate

Source = str | os.PathLike[str] | bytes | BinaryIO | Image.Image | NDArray[Any]

# What undoes each EXIF orientation. Those from 5 to 8 swap width and height.
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
# A share of the aspect. Chosen: pixels this nearly square are not worth resampling.
_ASPECT_TOLERANCE = 0.02
# Levels of 255. Chosen: less is a scanner's noise.
_FAINT = 16
# A share of the greatest alpha. Chosen: background removers leave less than this behind.
_HAZE = 0.12
# Times enough pixels. Chosen: a slighter reduction would blur the picture and save little.
_MOST_SURPLUS = 1.5


@dataclass(frozen=True, eq=False)
class Picture:
    """`color` is (height, width, 1 or 3) and white where nothing shows. `alpha` is None if
    the picture is opaque. `aspect` is the true width over height, before any reduction.
    `mask` is the share of each pixel that lies within the shape that the user asked for. `size` is
    the width and height in millimeters, if the file states them. `subject` is what the model found,
    once that has been asked for. `placement` takes (x, y, 1) of the picture as it was read to the
    same spot of this one, both in shares of the sides."""

    color: Bytes
    alpha: Bytes | None
    aspect: float
    path: Path | None
    notes: tuple[str, ...]
    mask: Pixels | None = None
    size: tuple[float, float] | None = None
    subject: Subject | None = None
    placement: Floats = field(default_factory=lambda: np.eye(3))

    @property
    def width(self) -> int:
        return int(self.color.shape[1])

    @property
    def height(self) -> int:
        return int(self.color.shape[0])

    @property
    def is_blank(self) -> bool:
        """Whether it is of one color, near enough, with no outline either."""
        planes = self.color.transpose(2, 0, 1) if self.alpha is None else (self.alpha,)
        return all(np.ptp(plane) < _FAINT for plane in planes)

    @property
    def is_only_masked(self) -> bool:
        """Whether it has a mask, and is opaque within it."""
        if self.mask is None or self.alpha is None:
            return False
        return bool((self.alpha > 255 * self.mask - 1).all())

    @property
    def faces(self) -> tuple[Face, ...]:
        return self.subject.faces if self.subject else ()

    @property
    def importance(self) -> Pixels | None:
        """A small plane of where people look, if the model has found anything."""
        return self.subject.importance if self.subject else None

    def with_planes(self, change: Callable[[Bytes], Bytes]) -> "Picture":
        """With this change made to each channel and to alpha."""
        color = np.dstack([change(plane) for plane in self.color.transpose(2, 0, 1)])
        alpha = None if self.alpha is None else np.ascontiguousarray(change(self.alpha))
        return replace(self, color=color, alpha=alpha, aspect=color.shape[1] / color.shape[0])

    def moved(self, across: Sequence[float], down: Sequence[float]) -> "Picture":
        """Notes that the spot (x, y, 1) now lies at its products with these two."""
        return replace(self, placement=np.array([across, down, (0, 0, 1)]) @ self.placement)

    def moved_by_crop(self, whole: "Picture", left: float, top: float) -> "Picture":
        """Notes that this is the part of `whole` from that pixel on."""
        across = whole.width / self.width, 0, -left / self.width
        return self.moved(across, (0, whole.height / self.height, -top / self.height))

    def recognized(self, model: str) -> "Picture":
        """With its subject, unless it has one or `model` is none."""
        if self.subject or model == NO_MODEL:
            return self
        return replace(self, subject=recognize_subject(self.color, model))

    def without_haze(self) -> "Picture":
        """Clear where it is so faint that a solid color would be wrong, as around a cut-out."""
        if self.alpha is None:
            return self
        is_seen = self.alpha > _HAZE * self.alpha.max()
        return replace(self, alpha=self.alpha * dilate(is_seen))

    def coverage_and_opacity(self) -> tuple[Pixels | None, Pixels | None]:
        """Alpha as two factors: how much of a pixel the subject covers, and how solid it is there.

        An anti-aliased outline is coverage; a soft shadow or tinted glass is opacity. Opacity is
        the greatest alpha in the 3 x 3 pixels around, and coverage is alpha / opacity. Both are
        (height, width), from 0 to 1.
        """
        if self.alpha is None:
            return None, None
        nearby = dilate(self.alpha)
        coverage = np.divide(self.alpha, np.maximum(nearby, 1), dtype=np.float32)
        return coverage, np.divide(nearby, 255, dtype=np.float32)


def read_picture(source: Source, enough_pixels: int) -> Picture:
    """A picture with many more pixels than `enough_pixels` is reduced to about that many."""
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    try:
        raster = _read_raster(source, enough_pixels)
    except PictureError as error:
        name = "the picture" if path is None else str(path)
        raise PictureError(f"Cannot read {name}: {error}") from error.__cause__

    image = to_srgb(_resample_raster(raster, enough_pixels), raster.encoding, raster.notes)
    if raster.orientation in _UPRIGHT:
        image = image.transpose(_UPRIGHT[raster.orientation])
    aspect, size = raster.aspect, None
    if raster.stated_width:
        size = raster.stated_width, raster.stated_width / aspect
    if raster.orientation in (5, 6, 7, 8):
        aspect, size = 1 / aspect, size and (size[1], size[0])
    notes = tuple(raster.notes)
    return Picture(*_split_channels(image), aspect, path and path.absolute(), notes, size=size)


def hold_stream(source: Source) -> Source:
    """The same picture, in a form that can be read twice."""
    if isinstance(source, str | os.PathLike):
        is_stream = os.path.exists(source) and not (os.path.isfile(source) or os.path.isdir(source))
    else:
        is_stream = hasattr(source, "read")
    if not is_stream or isinstance(source, np.ndarray | Image.Image):
        return source
    with open_seekable(source) as file:
        return file.read()


def _read_raster(source: Source, enough_pixels: int) -> Raster:
    if isinstance(source, np.ndarray):
        return raster_of_array(source)
    if isinstance(source, Image.Image):
        return raster_of_image(source)
    return decode(source, enough_pixels)


def _resample_raster(raster: Raster, enough_pixels: int) -> Image.Image:
    """With square pixels, and no more of them than are needed. Pillow premultiplies alpha."""
    image = raster.image
    width, height = image.size
    # A JPEG that was decoded smaller may be off by a pixel.
    rounding = 1 / min(width, height)
    if abs(width / height / raster.aspect - 1) > _ASPECT_TOLERANCE + rounding:
        width, height = (
            max(width, round(height * raster.aspect)),
            max(height, round(width / raster.aspect)),
        )
    if width * height > _MOST_SURPLUS * enough_pixels:
        zoom = (enough_pixels / (width * height)) ** 0.5
        width, height = max(1, round(width * zoom)), max(1, round(height * zoom))
    if (width, height) == image.size:
        return image
    return image.resize((width, height), Image.Resampling.HAMMING)


def _split_channels(image: Image.Image) -> tuple[Bytes, Bytes | None]:
    """Color and alpha, as a `Picture` holds them."""
    pixels = np.atleast_3d(np.asarray(image))
    color, alpha = pixels, None
    if image.mode.endswith("A"):
        color = pixels[..., :-1]
        if pixels[..., -1].min() < 255:
            alpha = np.ascontiguousarray(pixels[..., -1])
            color = np.where(alpha[..., None] > 0, color, np.uint8(255))
    # A glance at a few rows shows most pictures to be in color.
    if all((rows == rows[..., :1]).all() for rows in (color[::16], color)):
        color = color[..., :1]
    return color, alpha
