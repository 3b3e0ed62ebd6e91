"""From the face probe's odds to faces and their eyes."""

from typing import NamedTuple, Self

import numpy as np
import scipy
from PIL import Image

from vecart.base.arrays import Floats, Ints, Pixels
from vecart.picture.recognition.probes import (
    CLOSE_PATCHES,
    SUBDIVISION,
    load_probe,
    measure_likeness,
    run_probe,
)
from vecart.picture.recognition.transformer import Weights, describe_patches, fit_to_patches

# Probabilities. Chosen: where a face ends; and what its center, or an eye's, must reach.
_OUTLINE, _SURE_FACE, _SURE_EYE = 0.5, 0.9, 0.5
# Patches across. Chosen: a smaller face is a speck in a crowd; one under the second gets a close
# look, since a patch then holds more than an eye.
_LEAST_FACE, _CLEAR_FACE = 0.4, 6
# Log odds, and patches. Chosen on group photographs: what a spot may lack of a face and still get a
# close look; and the least size that it is then taken to have.
_FAINT, _LEAST_LOOK = 2.5, 1.4
# Faces' sizes: the side of a close look, as in fitting. And, to bound the time, the most of those.
_CLOSE_SIDE, _MOST_LOOKS = 1.8, 6
# Share of a face's thickness. Chosen: two ellipses that touch are thinner than this between them.
_NECK = 0.65


class Face(NamedTuple):
    """Its center and size, and each eye's place, in shares of the picture's width and height."""

    x: float
    y: float
    width: float
    height: float
    eyes: tuple[tuple[float, float], ...] = ()

    def measure_width(self, width: float, height: float) -> float:
        """In a picture of this size. A profile or a muzzle counts as a usual face of its area."""
        return float(0.9 * np.sqrt(self.width * width * self.height * height))

    def holds(self, other: Self) -> bool:
        """Whether the other's center lies in this one's box."""
        return abs(other.x - self.x) < self.width / 2 and abs(other.y - self.y) < self.height / 2

    def moved(
        self, scale: Floats | tuple[float, float], shift: Floats | tuple[float, float]
    ) -> Self:
        (x, y), *eyes = (np.array([self[:2], *self.eyes]) * scale + shift).tolist()
        width, height = np.abs(np.multiply(self[2:4], scale)).tolist()
        return type(self)(x, y, width, height, tuple((across, down) for across, down in eyes))


def find_faces(weights: Weights, image: Image.Image, odds: Pixels) -> list[Face]:
    """The largest first. `odds` are the face probe's for the whole image."""
    patches = np.array(odds.shape[:0:-1]) / SUBDIVISION
    faces, looks = list[Face](), 0
    guesses = _read_faces(odds)
    # A small face is only a faint spot at first.
    faint = [face for face, _ in _read_faces(odds + _FAINT)]
    guesses += [(x, 0.0) for x in faint if not any(x.holds(face) for face, _ in guesses)]
    for guess, sureness in guesses:
        across = guess.measure_width(*patches)
        found = [(guess, sureness)] if across > _LEAST_FACE else []
        if found and across < _CLEAR_FACE and looks < _MOST_LOOKS:
            grown = np.maximum(guess[2:4], _LEAST_LOOK / patches)
            found = _look_closely(weights, image, guess._replace(width=grown[0], height=grown[1]))
            looks += 1
        for face, sure in found:
            if sure > _SURE_FACE and not any(other.holds(face) for other in faces):
                faces.append(face)
    return sorted(faces, key=lambda face: -face.width * face.height)


def _look_closely(weights: Weights, image: Image.Image, guess: Face) -> list[tuple[Face, float]]:
    """What seemed to be one face may be none, or several that are cheek to cheek."""
    size = np.array(image.size)
    sides = np.minimum(_CLOSE_SIDE * np.multiply(guess[2:4], size).max(), size)
    corner = np.clip(guess[:2] * size - sides / 2, 0, size - sides).astype(np.int64)
    part = image.crop((*corner, *(corner + np.ceil(sides).astype(np.int64)).clip(0, size)))
    features = describe_patches(weights, fit_to_patches(part, CLOSE_PATCHES))
    odds = run_probe(load_probe("face"), features, measure_likeness(features))
    found = ((x.moved(part.size / size, corner / size), sure) for x, sure in _read_faces(odds))
    return [(face, sure) for face, sure in found if guess.holds(face) or face.holds(guess)]


def _read_faces(odds: Pixels) -> list[tuple[Face, float]]:
    """Each patch of face, the largest first, with its greatest probability.

    An ellipse's width is four times the deviation of its points.
    """
    is_face, is_eye = scipy.special.expit(scipy.ndimage.gaussian_filter(odds, (0, 0.7, 0.7)))
    grid = np.array(is_face.shape[::-1])
    eyes = _find_eyes(is_eye) / grid
    parts = scipy.ndimage.value_indices(_separate_faces(is_face), ignore_value=0)
    faces = []
    for rows, columns in sorted(parts.values(), key=lambda part: -len(part[0])):
        points = (np.column_stack([columns, rows]) + 0.5) / grid
        center, size = points.mean(0), 4 * points.std(0) + 1e-6
        own = eyes[np.hypot(*((eyes - center) / size).T) < 0.55][:2]
        face = Face._make([*center.tolist(), *size.tolist(), tuple(map(tuple, own.tolist()))])
        faces.append((face, float(is_face[rows, columns].max())))
    return faces


def _separate_faces(shares: Pixels) -> Ints:
    """A label a face. Two that touch meet at a neck, which is far thinner than either."""
    is_face = shares > _OUTLINE
    parts, count = scipy.ndimage.label(is_face)
    depths = scipy.ndimage.distance_transform_edt(np.pad(shares > _SURE_FACE, 1))[1:-1, 1:-1]
    deepest = np.append(np.inf, scipy.ndimage.maximum(depths, parts, range(1, count + 1)))
    cores = scipy.ndimage.label(depths >= _NECK * deepest[parts], np.ones((3, 3)))[0]
    nearest = scipy.ndimage.distance_transform_edt(cores == 0, return_indices=True)[1]
    return np.where(is_face, cores[tuple(nearest)], 0)


def _find_eyes(is_eye: Pixels) -> Floats:
    """(x, y) on the probe's grid, the surest first."""
    spots, count = scipy.ndimage.label(is_eye > _SURE_EYE)
    numbers = np.arange(1, count + 1)
    order = np.argsort(-scipy.ndimage.sum_labels(is_eye, spots, numbers), kind="stable")
    centers = np.reshape(scipy.ndimage.center_of_mass(is_eye, spots, numbers), (-1, 2))
    return centers[order, ::-1] + 0.5
