"""The box that frames a subject or its faces. Boxes are (left, top, right, bottom)."""

import numpy as np

from vecart.base.arrays import Bools, Floats
from vecart.picture.recognition.subjects import Subject

# Share of its long side. Chosen by eye: the room around a subject.
_SUBJECT_ROOM = 0.06
# Faces' sizes, from a face's center. Chosen by eye: a head with its ears, which must be kept; and a
# portrait, with hair and neck.
_HEAD, _PORTRAIT = np.array([-0.6, -0.75, 0.6, 0.55]), np.array([-0.9, -1.12, 0.9, 1.0])
# Share of a side. Chosen: a subject that has this much of the picture's edge runs off it.
_RUNS_OFF = 0.1


def frame_subject(subject: Subject, aspect: float, ratio: float | None, is_face: bool) -> Floats:
    """In shares of the picture's sides. It passes an edge only if the ratio leaves no other way to
    keep all: every head, and for a subject all but the sides where it runs off anyway."""
    size = np.array([aspect, 1.0])
    if is_face:
        kept, wanted = (_surround_faces(subject, size, reach) for reach in (_HEAD, _PORTRAIT))
    else:
        is_subject = subject.odds > 0
        kept = _bound(is_subject) * np.tile(size, 2)
        wanted = kept + _SUBJECT_ROOM * (kept[2:] - kept[:2]).max() * np.repeat([-1, 1], 2)
        sides = is_subject[:, 0], is_subject[0], is_subject[:, -1], is_subject[-1]
        if subject.faces:
            heads = _surround_faces(subject, size, _HEAD)
            kept = np.where([side.mean() > _RUNS_OFF for side in sides], heads, kept)
    kept, wanted = (np.clip(box, 0, np.tile(size, 2)) for box in (kept, wanted))
    if ratio:
        wanted = _fit_ratio(wanted, kept, size, np.array([ratio, 1.0]))
    return wanted / np.tile(size, 2)


def _fit_ratio(wanted: Floats, kept: Floats, size: Floats, shape: Floats) -> Floats:
    """The box of this shape that holds `wanted`; no larger than the picture, unless `kept` is."""
    scale = min(((wanted[2:] - wanted[:2]) / shape).max(), (size / shape).min())
    sides = shape * max(scale, ((kept[2:] - kept[:2]) / shape).max())
    corner = np.clip((wanted[:2] + wanted[2:] - sides) / 2, kept[2:] - sides, kept[:2])
    # What overhangs does so evenly about the subject.
    corner = np.clip(corner, np.minimum(size - sides, 0), np.maximum(size - sides, 0))
    return np.append(corner, corner + sides)


def _surround_faces(subject: Subject, size: Floats, reach: Floats) -> Floats:
    boxes = [
        np.tile(face[:2] * size, 2) + reach * (face[2:4] * size).max() for face in subject.faces
    ]
    return np.append(np.min(boxes, 0)[:2], np.max(boxes, 0)[2:])


def _bound(is_inside: Bools) -> Floats:
    rows, columns = np.nonzero(is_inside)
    box = columns.min(), rows.min(), columns.max() + 1, rows.max() + 1
    return np.divide(box, is_inside.shape[::-1] * 2)
