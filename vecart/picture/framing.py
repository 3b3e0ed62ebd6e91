"""Crop, turn, mirror and mask a picture, in that order. A crop that is found follows the turn."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from vecart.base.arrays import Bytes, Floats
from vecart.options.value_types import ART, BACKGROUND, FACE, NO_MODEL, SUBJECT
from vecart.picture.bit_depths import MOST_PIXELS
from vecart.picture.cropping import crop_picture, crop_to_art, crop_to_box, straighten
from vecart.picture.masking import apply_mask, find_subject_mask
from vecart.picture.reading import Picture, Source, hold_stream, read_picture
from vecart.picture.subject_box import frame_subject

# No unit. Chosen: a ratio or a circle seldom keeps less than half of a picture, nor a face less
# than a twentieth.
_USUAL_SHARE, _FACE_SHARE = 0.5, 0.05
# Pixels. Chosen: the most that any style reads, however small the crop; and enough to find a face.
_MOST_PIXELS_READ, _PIXELS_TO_RECOGNIZE = 48_000_000, 1_000_000
_PADDED = (
    "crop had to add bare paper, to keep all of the {} in that ratio. Leave out the ratio, or add "
    "--mask subject."
)


class Framing(NamedTuple):
    """The options, in their canonical form."""

    crop: str | None = None
    rotate: float = 0.0
    mirror: bool = False
    mask: str | None = None
    model: str = NO_MODEL

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        return cls(**{name: settings[name] for name in cls._fields if name in settings})

    @property
    def sought(self) -> str | None:
        """What the crop is to find: art, subject or face."""
        word = (self.crop or "").partition(",")[0]
        return word if word in (ART, SUBJECT, FACE) else None

    @property
    def ratio(self) -> float | None:
        """The width over the height that the crop asks for, if it does."""
        across, colon, down = (self.crop or "").rpartition(",")[2].partition(":")
        return float(across) / float(down) if colon else None

    @property
    def box_ratio(self) -> float | None:
        """That of the box around a subject or a face. A circle is cut from a square."""
        return 1 if self.mask == "circle" else self.ratio

    @property
    def kept_share(self) -> float:
        """About how much of the picture is left, and so how much more of it to read."""
        if self.crop and "," in self.crop and not self.sought:
            _, _, width, height = map(float, self.crop.split(","))
            return width * height / 100**2
        if self.sought == FACE:
            return _FACE_SHARE
        return _USUAL_SHARE if self.crop or self.mask else 1.0


class _Found(NamedTuple):
    """A box in shares of the turned picture's sides, which it may pass; and what to warn of."""

    box: Floats | None
    notes: tuple[str, ...] = ()


def read_framed(
    source: Source, enough_pixels: int, framing: Framing, keeps_pixels: bool = False
) -> Picture:
    """Read with so many pixels that about enough are left once it is framed."""
    share, found = framing.kept_share, None
    if framing.sought in (SUBJECT, FACE):
        # A face is found on a small copy, so that every style gets the same box.
        source = hold_stream(source)
        found = _find_box(_turn(read_picture(source, _PIXELS_TO_RECOGNIZE), framing), framing)
        sides = np.ones(2) if found.box is None else found.box[2:] - found.box[:2]
        share = min(float(sides.prod()), 1)
    pixels = min(round(enough_pixels / share), max(enough_pixels, _MOST_PIXELS_READ))
    return _frame(read_picture(source, pixels), framing, keeps_pixels, found)


def draw_subject_mask(source: Source, framing: Framing) -> tuple[Bytes, list[str]]:
    """At the framed picture's full size, in the form that `mask` reads; and what to warn of."""
    # A mask file lies over the whole of a picture whose crop the model finds.
    crop = None if framing.sought in (SUBJECT, FACE) else framing.crop
    unmasked = framing._replace(crop=crop, mirror=False, mask=None)
    picture = read_framed(source, MOST_PIXELS, unmasked).recognized(framing.model)
    mask, notes = find_subject_mask(picture)
    mask = np.full(picture.color.shape[:2], 255, np.uint8) if mask is None else mask
    mask = mask if picture.alpha is None else np.minimum(mask, picture.alpha)
    return np.fliplr(mask) if framing.mirror else mask, [*picture.notes, *notes]


def frame_picture(picture: Picture, framing: Framing) -> Picture:
    return _frame(picture, framing, keeps_pixels=False, found=None)


def _frame(picture: Picture, framing: Framing, keeps_pixels: bool, found: _Found | None) -> Picture:
    if framing.crop and not framing.sought:
        picture = crop_picture(picture, framing.crop)
    picture, mask = _turn(picture, framing), framing.mask
    if framing.sought == ART:
        picture = crop_to_art(picture, framing.ratio)
    elif framing.sought:
        found = found or _find_box(picture, framing)
        if mask not in (None, "circle", SUBJECT, BACKGROUND):
            # Nobody could draw a mask for a box that is not yet found, so it lies over the whole.
            picture = _mirror(picture) if framing.mirror else picture
            picture, mask = apply_mask(picture, mask, keeps_pixels), None
            picture = _mirror(picture) if framing.mirror else picture
        picture = replace(picture, notes=(*picture.notes, *found.notes))
        picture = crop_to_box(picture, found.box, framing.box_ratio)
    if mask in (SUBJECT, BACKGROUND):
        picture = picture.recognized(framing.model)
    picture = _mirror(picture) if framing.mirror else picture
    picture = crop_picture(picture, "1:1") if mask == "circle" else picture
    picture = apply_mask(picture, mask, keeps_pixels) if mask else picture
    is_exact = framing.sought in (SUBJECT, FACE) and mask != "circle"
    return replace(picture, aspect=framing.ratio) if is_exact and framing.ratio else picture


def _turn(picture: Picture, framing: Framing) -> Picture:
    turns = round(framing.rotate / 90)
    if turns % 4:
        picture = picture.with_planes(lambda plane: np.rot90(plane, -turns))
    for _ in range(turns % 4):
        picture = picture.moved((0, -1, 1), (1, 0, 0))
    if turns % 2 and picture.size:
        picture = replace(picture, size=(picture.size[1], picture.size[0]))
    slant = framing.rotate - 90 * turns
    return straighten(picture, slant) if slant else picture


def _mirror(picture: Picture) -> Picture:
    return replace(
        picture.with_planes(np.fliplr).moved((-1, 0, 1), (0, 1, 0)),
        mask=None if picture.mask is None else np.fliplr(picture.mask),
        subject=picture.subject and picture.subject.mirrored(),
    )


def _find_box(picture: Picture, framing: Framing) -> _Found:
    subject, is_face = picture.recognized(framing.model).subject, framing.sought == FACE
    if subject is None or not (subject.faces if is_face else subject.is_clear):
        what = "face" if is_face else "clear subject"
        return _Found(None, (f"crop found no {what}, and kept the whole picture. Give a box.",))
    box, notes = frame_subject(subject, picture.aspect, framing.box_ratio, is_face), []
    if framing.ratio not in (None, framing.box_ratio):
        notes.append("crop's ratio has no effect, since a circle is cut from a square.")
    if np.abs(box - 0.5).max() > 0.5 + 1e-3 and framing.mask != SUBJECT:
        notes.append(_PADDED.format("faces" if is_face else "subject"))
    if subject.is_doubtful and not is_face:
        notes.append("crop is unsure where the subject ends. Look at the result, or give a box.")
    return _Found(box, tuple(notes))
