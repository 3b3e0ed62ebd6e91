"""What a print maker does once the subject is known: expose for the face, and quiet what is behind.

Grays run from 0 to 1. All constants are chosen by eye, on contact sheets.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy
from PIL import Image

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.picture.reading import Picture
from vecart.picture.recognition.faces import Face
from vecart.picture.recognition.importance import measure_radii, weigh_face
from vecart.picture.recognition.matting import read_matte
from vecart.picture.tones import to_unit_range
from vecart.raster.resampling import blur_by_share

# A face's shadows, middle and highlights: their percentiles, and the grays that they get.
_PERCENTILES, _SHADOW, _HIGHLIGHT = (3, 50, 97), 0.1, 0.86
# The middle gray of a face, from black to white, before and after. Dark skin stays the darker.
_MIDDLES = (0, 0.25, 0.55, 1), (0.3, 0.46, 0.6, 0.74)
# The least and the most that a face's contrast is multiplied by.
_GAINS = 0.8, 4.0
# Shares of a face's width, and gains: for forms such as a cheek, and features such as an eye.
_FACE_CONTRASTS = (0.18, 0.35), (0.03, 0.45)
# Faces' radii. A face's exposure reaches this far, over its hair and neck.
_REACH = 2.6
# Share of the long side: the blur of the background. Then the share of its detail that is taken.
_BLUR, _CALM = 0.015, 0.7
# How far it goes toward the bare paper: for flat tones; and for screens of so many dots, since a
# few large ones would shout.
_FLAT_FADE, _MARKS, _FADES = 0.95, (1500, 30_000), (0.9, 0.55)
# Shares of ink: from the first to the second, a ground comes to count as solid.
_SOLID_INK = 0.76, 0.84
# Gray. The least difference between the means of a subject and its ground.
_TOLD_APART = 0.15
# Faces' radii, and a share: how far from a face the background keeps its tone, and how much of it.
_VIGNETTE, _KEPT_BESIDE_FACE = 2.6, 0.7
# Of all that, for a subject that has no face, or an unsure outline. The scene may matter as much.
_SCENE_SHARE = 0.5
# Share of the long side: the width of the line that parts a subject from bare paper.
_OUTLINE = 0.003
# Pixels. The background's mask is drawn on a copy of about this many.
_MASK_PIXELS = 1_500_000


def expose_face(gray: Pixels, before: Pixels, face: Face, on_subject: Pixels) -> None:
    """In place, the retouched grays around a face give way to a curve of its own on those from
    before. `on_subject`, of any size, keeps that off the background."""
    height, width = gray.shape
    size = np.array([width, height])
    low = np.floor((face[:2] - _REACH / 2 * np.array(face[2:4])).clip(0, 1) * size).astype(int)
    high = np.ceil((face[:2] + _REACH / 2 * np.array(face[2:4])).clip(0, 1) * size).astype(int)
    window = slice(low[1], high[1]), slice(low[0], high[0])
    old, face = before[window], face.moved(size / (high - low), -low / (high - low))
    box = np.append(low, high) * np.tile(on_subject.shape[::-1] / size, 2)
    shares = Image.fromarray(on_subject).resize(
        old.shape[::-1],
        Image.Resampling.BILINEAR,
        box=tuple(box.clip(0, on_subject.shape[::-1] * 2)),
    )
    radii = measure_radii(face, old.shape)
    is_face = (radii < 0.9) & (np.asarray(shares) > 0.5)
    if not is_face.any():
        return
    new = np.interp(old, *_choose_face_curve(old[is_face])).astype(np.float32)
    exposed, within_face = new.copy(), weigh_face(face, old.shape)
    for share, gain in _FACE_CONTRASTS:
        detail = exposed - blur_by_share(
            exposed, share * face.width * old.shape[1] / max(old.shape)
        )
        # Less toward white, which would leave a part of the face as bare paper.
        new += gain * within_face * detail * np.where(detail > 0, 1 - exposed**2, np.sqrt(exposed))
    weight = np.clip((_REACH - radii) / (_REACH - 1.2), 0, 1) * shares
    gray[window] += weight * (new.clip(0, 1) - gray[window])


def _choose_face_curve(grays: Pixels) -> tuple[Floats, Floats]:
    """Old grays and new ones. It is smooth, and nearly straight across the face's own range."""
    shadow, middle, highlight = np.percentile(grays[:: 1 + len(grays) // 50_000], _PERCENTILES)
    wanted = np.interp(middle, *_MIDDLES)
    down, up = max(middle - shadow, 0.01), max(highlight - middle, 0.01)
    falls, rises = np.clip([(wanted - _SHADOW) / down, (_HIGHLIGHT - wanted) / up], *_GAINS)
    # A bend in the middle of a face would flatten one half of it.
    falls, rises = min(falls, 2 * rises), min(rises, 1.5 * falls)
    old = np.array([min(shadow, 0.01) - 0.02, middle - down, middle, middle + up, 1.02])
    new = np.array([0, max(wanted - falls * down, 0.02), wanted, min(wanted + rises * up, 0.97), 1])
    levels = np.linspace(0, 1, 256)
    return levels, scipy.ndimage.gaussian_filter1d(np.interp(levels, old, new), 3, mode="nearest")


class Backdrop(NamedTuple):
    """How a style would have its background.

    `bare` is the gray that leaves the paper bare, unless the style lays color everywhere. One that
    `is_flat` has a few tones, in which any shading becomes blots. `marks` is its number of dots, if
    that is known. With `saves_ink`, even a dark ground is faded, which would take a machine long.
    """

    bare: float | None
    is_flat: bool
    marks: int | None
    saves_ink: bool


def quiet_background(picture: Picture, original: Picture, backdrop: Backdrop) -> Picture:
    """Blurs it, and fades it toward the bare paper. `original` is the picture before retouching."""
    subject, bare = original.subject, backdrop.bare
    if subject is None or not subject.is_clear:
        return picture
    strength = 1 if subject.faces and not subject.is_doubtful else _SCENE_SHARE
    factor = math.ceil((picture.width * picture.height / _MASK_PIXELS) ** 0.5)
    small = original.with_planes(lambda plane: np.asarray(Image.fromarray(plane).reduce(factor)))
    behind = 1 - to_unit_range(read_matte(subject.matte, small.color))
    if small.alpha is not None:
        behind = np.maximum(behind, 1 - to_unit_range(small.alpha))
    fade = strength * _choose_fade(small, behind, backdrop)
    calm = strength * (1 if backdrop.is_flat else _CALM)
    taken, total = 1 - (1 - calm) * (1 - fade), blur_by_share(behind, _BLUR) + 1e-4
    has_line = backdrop.is_flat and bare is not None and strength == 1
    line = _draw_outline(behind) if has_line else np.zeros_like(behind)
    cover = _enlarge(np.maximum(behind * taken, line), picture)

    def quiet(plane: Bytes) -> Bytes:
        image = Image.fromarray(plane)
        blurred = blur_by_share(to_unit_range(np.asarray(image.reduce(factor))) * behind, _BLUR)
        fill = (calm * (1 - fade) * blurred / total + fade * (bare or 0)) / taken
        fill[line > behind] = 1 - (bare or 0)
        return np.asarray(Image.composite(_enlarge(fill, picture), image, cover))

    return replace(picture, color=np.dstack([quiet(x) for x in picture.color.transpose(2, 0, 1)]))


def _choose_fade(picture: Picture, behind: Pixels, backdrop: Backdrop) -> Pixels:
    """How far each pixel goes toward the paper. A screen keeps the tone beside a face, against
    which its cheek shows, and keeps a ground of nearly solid ink, which is quiet."""
    if backdrop.bare is None or backdrop.is_flat:
        return np.full_like(behind, 0 if backdrop.bare is None else _FLAT_FADE)
    fade = float(np.interp(np.log(backdrop.marks or _MARKS[1]), np.log(_MARKS), _FADES))
    inks = np.abs(picture.color[::4, ::4].mean(2) / 255 - backdrop.bare)
    ground, own = (np.average(inks, weights=x[::4, ::4] + 1e-6) for x in (behind, 1 - behind))
    if not backdrop.saves_ink:
        fade *= np.interp(ground, _SOLID_INK, (1, 0))
    # A ground must not fade to the subject's own tone, as grass would to a black dog's on black.
    choices = (fade, max(fade, _FADES[0]), *[0.0] * (not backdrop.saves_ink))
    fade = next((x for x in choices if abs((1 - x) * ground - own) > _TOLD_APART), fade)
    plane = np.full_like(behind, fade)
    for face in picture.faces:
        away = np.clip((measure_radii(face, behind.shape) - 1) / (_VIGNETTE - 1), 0, 1)
        plane *= 1 - _KEPT_BESIDE_FACE * (1 - away) ** 2 * (1 + 2 * away)
    return plane


def _draw_outline(behind: Pixels) -> Pixels:
    """Just within the subject, so that a white shirt is not lost in the paper."""
    return (1 - behind) * np.clip(8 * blur_by_share(behind, _OUTLINE) - 0.6, 0, 1)


def _enlarge(plane: Pixels, picture: Picture) -> Image.Image:
    image = Image.fromarray(np.rint(255 * plane.clip(0, 1)).astype(np.uint8))
    return image.resize((picture.width, picture.height), Image.Resampling.BILINEAR)
