"""Where people look: at the eyes, then the face, then the subject. Constants are chosen by eye."""

import numpy as np

from vecart.base.arrays import Pixels
from vecart.picture.recognition.faces import Face
from vecart.raster.filters import gaussian_blur

# The importance of each. The background has 0, and the eyes have 1.
SUBJECT_LEVEL, FACE_LEVEL = 0.42, 0.85
# Share of the long side, over which the subject's importance fades.
_FADE = 0.012
# Faces' radii: up to the first is all face, and from the second none. And the radius of an eye.
_FACE_RADII, _EYE_RADIUS = (0.95, 1.6), 0.3
# Cells that draw a face well, and the share of all the cells that faces may take to get them.
_CELLS_OF_FACE, _MOST_ON_FACES = 2500, 0.55
# How many times denser cells are at the eyes than on the background: the least and the most.
_CONTRASTS = 6, 250


def measure_importance(shares: Pixels, faces: tuple[Face, ...]) -> Pixels:
    """A plane from 0 to 1, from the share of each pixel that is subject."""
    shape = shares.shape
    importance = SUBJECT_LEVEL * np.minimum(1.5 * gaussian_blur(shares, _FADE * max(shape)), 1)
    for face in faces:
        importance = np.maximum(importance, FACE_LEVEL * weigh_face(face, shape))
        for x, y in face.eyes:
            radii = measure_radii(face._replace(x=x, y=y), shape) / _EYE_RADIUS
            importance += (1 - importance) * np.exp(-(radii**4))
    return importance


def measure_radii(face: Face, shape: tuple[int, ...]) -> Pixels:
    """Each pixel's distance from a face's center, where its outline is at 1."""
    y, x = ((np.arange(side, dtype=np.float32) + 0.5) / side for side in shape)
    return 2 * np.hypot((x - face.x) / face.width, (y[:, None] - face.y) / face.height)


def weigh_face(face: Face, shape: tuple[int, ...]) -> Pixels:
    """1 on the face, falling smoothly to 0 around it."""
    inner, outer = _FACE_RADII
    within = np.clip((outer - measure_radii(face, shape)) / (outer - inner), 0, 1)
    return within * within * (3 - 2 * within)


def emphasize_importance(importance: Pixels, cells: int, densest: float) -> Pixels:
    """How many times denser cells are: contrast^importance, at the least contrast that gives the
    faces enough of these cells. So a fine screen stays nearly even. But the smallest cells
    are not to be over `densest` times as dense as the mean."""
    counts, edges = np.histogram(importance, 20, (0, 1))
    levels, contrasts = edges[1:] - 0.025, np.geomspace(*_CONTRASTS, 60)
    masses = counts * contrasts[:, None] ** levels
    on_faces = masses[:, levels > FACE_LEVEL - 0.1].sum(1) / masses.sum(1)
    is_enough = on_faces >= min(_CELLS_OF_FACE / cells, _MOST_ON_FACES)
    is_enough |= contrasts * counts.sum() / masses.sum(1) > densest
    is_enough[-1] = on_faces.any()
    return float(contrasts[is_enough.argmax()]) ** importance
