"""What was pointed at: a focus, and strokes that mend a mask.

Each comes with the framing under which it was made, so it stays on its spot of the picture
through any later crop, turn or mirror.
"""

import io
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageOps

from vecart.base.arrays import Floats
from vecart.errors import OptionError
from vecart.options.value_types import BACKGROUND, FACE, SUBJECT, Place
from vecart.picture.framing import Framing, draw_subject_mask, frame_picture, read_framed
from vecart.preview.draft import DRAFT_PIXELS, pixels_of
from vecart.preview.uploads import Upload

# From the options that the page sent.
ReadFraming = Callable[[Any], Framing]


def move_focus(focus: object, upload: Upload, old: Framing, new: Framing) -> str | None:
    """The option's value under the new framing, or None if its spot is no longer in view."""
    if _shape_of(old) == _shape_of(new):
        return str(focus)
    try:
        place = np.array([Place("").parse(focus).split(",")], float) / 100
    except ValueError:
        return str(focus)
    ((x, y),) = (100 * _move(place, upload, old, new)).round(1).tolist()
    return f"{x + 0:g},{y + 0:g}" if min(x, y) >= 0 and max(x, y) <= 100 else None


def mend_mask(upload: Upload, framing: Framing, strokes: Any, read: ReadFraming) -> bytes:
    """A PNG for the option `mask`: the subject or the background, with the strokes over it.

    A stroke has `points` and a `radius` in shares of its frame's sides and of its width.
    """
    whole = framing._replace(crop=None) if framing.sought in (SUBJECT, FACE) else framing
    mask = _find_mask(upload, whole._replace(mask=None))
    mask = ImageOps.invert(mask) if framing.mask == BACKGROUND else mask.copy()
    pen = ImageDraw.Draw(mask)
    try:
        for stroke in strokes:
            level, radius = 255 * bool(stroke["keeps"]), min(max(float(stroke["radius"]), 0), 1)
            places = np.array([[0, 0], [radius, 0], *stroke["points"]], float).clip(0, 1)
            places = _move(places, upload, read(stroke["framing"]), whole) * mask.size
            radius = float(np.linalg.norm(places[1] - places[0]))
            pen.line(places[2:].ravel().tolist(), level, round(2 * radius))
            for center in places[2:].tolist():
                pen.circle(center, radius, level)
    except (KeyError, TypeError, ValueError) as error:
        raise OptionError("mask: a stroke of the brush cannot be read. Reset the mask.") from error
    if mask.getextrema()[1] < 128:  # type: ignore[operator]
        raise OptionError("mask: the brush has left nothing of the picture. Undo it.")
    file = io.BytesIO()
    mask.save(file, "PNG", compress_level=1)
    return file.getvalue()


def apply_marks(
    options: Mapping[str, Any], marks: Mapping[str, Any], upload: Upload, read: ReadFraming,
    attach_mask: Callable[[bytes], str],
) -> tuple[dict[str, Any], list[str]]:  # fmt: skip
    """The options that the marks come to, and what to warn of."""
    options, notes = dict(options), []
    if options.get("focus") and "focus" in marks:
        options["focus"] = move_focus(options["focus"], upload, read(marks["focus"]), read(options))
        if not options["focus"]:
            del options["focus"]
            notes.append("The spot that you picked lies outside the crop, and is not used.")
    if marks.get("strokes") and options.get("mask") in (SUBJECT, BACKGROUND):
        options["mask"] = attach_mask(mend_mask(upload, read(options), marks["strokes"], read))
    return options, notes


def _move(places: Floats, upload: Upload, old: Framing, new: Framing) -> Floats:
    before, after = (_find_placement(upload, _shape_of(framing)) for framing in (old, new))
    change = after @ np.linalg.inv(before)
    return np.asarray(places @ change[:2, :2].T + change[:2, 2])


def _shape_of(framing: Framing) -> Framing:
    """Of the masks, only a circle moves the frame."""
    model = framing.model if framing.sought else Framing().model
    return framing._replace(mask=framing.mask if framing.mask == "circle" else None, model=model)


@lru_cache(64)
def _find_placement(upload: Upload, framing: Framing) -> Floats:
    if framing.sought in (SUBJECT, FACE):
        return read_framed(upload.read(), DRAFT_PIXELS, framing).placement
    return frame_picture(upload.shown, framing).placement


@lru_cache(2)
def _find_mask(upload: Upload, framing: Framing) -> Image.Image:
    return Image.fromarray(draw_subject_mask(pixels_of(upload.shown), framing)[0])
