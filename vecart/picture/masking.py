"""Keep only a part of a picture: a circle, its subject, its background, or a mask file's shape."""

import math
from dataclasses import replace

import numpy as np
import scipy

from vecart.base.arrays import Bytes, Pixels
from vecart.base.kernels import in_parallel, rows_per_block
from vecart.errors import OptionError
from vecart.options.value_types import BACKGROUND, SUBJECT
from vecart.picture.reading import Picture, read_picture
from vecart.picture.recognition.matting import read_matte
from vecart.picture.tones import to_unit_range
from vecart.raster.resampling import resize

# Pixels across. Chosen: a mask's outline is drawn on the picture's grid, which must not show.
_LEAST_MASKED_SIDE = 400
# Pixels. Chosen: a picture this small is likely drawn in squares.
_SPRITE_SIDE = 48
# Pixels. Chosen: as many as the cell styles read.
_MASK_PIXELS = 2_000_000
_NO_SUBJECT = "mask found no clear subject, and kept the whole picture. Give it a mask file."
_DOUBTFUL = (
    "mask is unsure where the subject ends, and may have cut through it. Look at the result. A "
    "mask from 'vecart subject' can be touched up, and given to --mask."
)


def apply_mask(picture: Picture, mask: str, keeps_pixels: bool) -> Picture:
    """With `keeps_pixels`, only a sprite is enlarged: a tracer would draw the enlarged pixels."""
    side, whole = max(picture.width, picture.height), picture
    if (zoom := math.ceil(_LEAST_MASKED_SIDE / side)) > 1 and not (
        keeps_pixels and side > _SPRITE_SIDE
    ):
        picture = picture.with_planes(lambda plane: plane.repeat(zoom, 0).repeat(zoom, 1))
    if mask in (SUBJECT, BACKGROUND):
        levels, notes = find_subject_mask(picture)
        picture = replace(picture, notes=(*picture.notes, *notes))
        if levels is None:
            return replace(whole, notes=picture.notes)
        kept = to_unit_range(levels if mask == SUBJECT else 255 - levels)
    else:
        kept = _draw_circle(picture) if mask == "circle" else _read_mask(picture, mask)
    alpha, color = np.empty(kept.shape, np.uint8), picture.color.copy()

    def cut_rows(top: int, bottom: int) -> None:
        rows = slice(top, bottom)
        alpha[rows] = np.rint(kept[rows] * (255 if picture.alpha is None else picture.alpha[rows]))
        color[rows] |= (np.uint8(255) * (alpha[rows] == 0))[..., None]

    in_parallel(picture.height, rows_per_block(picture.width), cut_rows)
    return replace(picture, color=color, alpha=alpha, mask=kept)


def find_subject_mask(picture: Picture) -> tuple[Bytes | None, list[str]]:
    """At the picture's size, or None if there is no clear subject; and what to warn of."""
    subject = picture.subject
    if subject is None or not subject.is_clear:
        return None, [_NO_SUBJECT]
    return read_matte(subject.matte, picture.color), [_DOUBTFUL] * subject.is_doubtful


def _draw_circle(picture: Picture) -> Pixels:
    y, x = (
        (np.arange(side, dtype=np.float32) + 0.5) / side - 0.5
        for side in (picture.height, picture.width)
    )
    return np.clip(0.5 + picture.width * (0.5 - np.hypot(x, y[:, None])), 0, 1)


def _read_mask(picture: Picture, path: str) -> Pixels:
    stencil = read_picture(path, _MASK_PIXELS)
    levels = stencil.color.mean(2) if stencil.alpha is None else stencil.alpha
    planes = (levels[None] / 255).astype(np.float32)
    kept = resize(planes, picture.width, picture.height)[0].clip(0, 1)
    if kept.max() < 0.5:
        raise OptionError(f"mask: {path} has nothing white or opaque, so it would keep nothing.")
    # A soft edge would be read as translucency, so it is drawn a pixel wide, where it is half.
    slope = scipy.ndimage.morphological_gradient(kept, (3, 3)) / 2
    return np.clip(0.5 + (kept - 0.5) / (slope + 1e-6), 0, 1)
