"""Which parts of a picture give up their ink first, when a machine's time is short.

`fading` says how short. At 1, the subject's far parts keep 1 / e of their ink. At 0 they keep all,
and below that the ground fills in from the subject outward. A face never fades. All constants are
chosen by eye, on portraits.
"""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from vecart.base.arrays import Pixels
from vecart.picture.reading import Picture
from vecart.picture.recognition.importance import FACE_LEVEL, SUBJECT_LEVEL
from vecart.picture.saliency import find_subject, small_copy
from vecart.raster.resampling import blur_by_share, resize

# Shares of the long side: how far the head reaches around a face, and the ground around a subject.
_HEAD_REACH, _GROUND_REACH = 0.05, 0.06
# How much less a head fades than the rest of its subject.
_HEAD_KEPT = 0.9
# How far the ground has faded when `fading` is 0: just beside the subject, and far from it.
_GROUND_FADINGS = 0.3, 5.0
# The value of `fading` at which nothing is faded.
NO_FADING = -_GROUND_FADINGS[1]


class Attention(NamedTuple):
    """Planes of one size. `eyes`, `face` and `ground` are how much each place is that.

    A place keeps exp(-(`rate` fading + `offset`)) of its ink.
    """

    eyes: Pixels
    face: Pixels
    ground: Pixels
    rate: Pixels
    offset: Pixels

    @classmethod
    def of(cls, picture: Picture) -> Self:
        found, importance = picture.subject, picture.importance
        if found and importance is not None and (found.faces or not found.is_doubtful):
            subject = found.shares
        else:
            # With no model or no sure subject, the busiest part stands for both.
            likely = find_subject(*small_copy(picture))
            importance, subject = FACE_LEVEL * likely, np.minimum(5 * likely, 1)
        face = np.clip((importance - SUBJECT_LEVEL) / (FACE_LEVEL - SUBJECT_LEVEL), 0, 1)
        head = blur_by_share(face, _HEAD_REACH).clip(0)
        head = np.minimum(2 * head / max(float(head.max()), 1e-6), 1)
        # What is just behind a head counts with it, since a cheek shows against that.
        ground = (1 - subject) * (1 - np.maximum(face, head**2))
        beside = np.minimum(2 * blur_by_share(subject, _GROUND_REACH), 1)
        near, far = _GROUND_FADINGS
        offset = ground * (far + (near - far) * beside)
        eyes = np.clip(2 * (importance - FACE_LEVEL) / (1 - FACE_LEVEL), 0, 1).astype(np.float32)
        return cls(eyes, face, ground, (1 - face) * (1 - _HEAD_KEPT * head), offset)

    def resized(self, width: int, height: int) -> Self:
        return type(self)(*resize(np.array(self, np.float32), width, height))

    def keep(self, fading: float) -> Pixels:
        """The share of its ink that each place keeps."""
        return np.exp(-np.maximum(self.rate * max(fading, 0) + min(fading, 0) + self.offset, 0))


def fade_picture(picture: Picture, fading: float, bare: float, faintest: float) -> Picture:
    """Toward the gray `bare`. Where it fades, ink of under the share `faintest` is left out, since
    so few marks would be strays."""
    kept = resize(Attention.of(picture).keep(fading)[None], picture.width, picture.height)[0]
    inks = (picture.color / np.float32(255) - np.float32(bare)) * kept[..., None]
    least = faintest * np.minimum(3 * (1 - kept), 1)
    strength = np.abs(inks).max(2)
    inks *= np.clip(2 * strength / (least + 1e-6) - 1, 0, 1)[..., None]
    return replace(picture, color=np.rint(255 * (bare + inks)).astype(np.uint8))
