"""What a window is to show, and where its lead should run. Constants are chosen by eye."""

from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from vecart.base.arrays import Floats, Pixels, Points
from vecart.methods.glazing.rules import CLEARANCE
from vecart.picture.recognition.faces import Face
from vecart.picture.recognition.importance import measure_radii
from vecart.raster.color_spaces import srgb_to_lab
from vecart.raster.filters import dilate, gaussian_blur
from vecart.raster.polygon_integrals import row_sums

# No unit: the weights of L*, a* and b*. Glass is told apart by hue more than by shade.
_LAB_WEIGHTS = (1.0, 1.4, 1.4)
# CIELAB units: the difference that the outline of the subject, and of a face, is worth.
_SUBJECT_STEP, _FACE_STEP = 110.0, 90.0
# No unit: how much an error counts on the background, and within a face. On the subject it is 1.
_GROUND_WEIGHT, _FACE_WEIGHT = 0.14, 0.25
# No unit: how many times more an error counts around a face, where the hair and the neck are.
_HEAD_WEIGHT = 2.2
# Faces' radii: where the skin begins to end, and has ended; and the reach of the head.
_SKIN_RADII, _HEAD_RADIUS = (0.9, 1.25), 1.9
# CIELAB units: a color this far from a face's own is half as likely to be of that face.
_SKIN_SPREAD = 34.0
# CIELAB units between a face and the head around it: from no outline to a whole one.
_OUTLINE_CONTRASTS = 20, 36
# Faces' radii: lead pays a penalty within the first, and may not come within the second of an eye.
_PENALTY_RADIUS, _EYE_RADIUS = 0.72, 0.16
# Penalties, in the reward of a strong edge.
_SKIN_PENALTY, _FACE_PENALTY, _EYE_PENALTY = 0.3, 0.8, 8.0
# Pixels along the edge of the skin, where lead is free to draw its outline.
_SKIN_RIM = 5
# Pixels: the blurs at which edges are measured; and that of the direction of the background.
_EDGE_SIGMAS, _FLOW_SIGMA = (1.3, 3.0), 30.0


class Design(NamedTuple):
    """Planes of one size.

    `subject` and `skin` are each pixel's share of the subject, and of a face. `features` are colors
    with those two as further channels. `edges` is their structure tensor (xx, xy, yy), and `flow`
    the direction of the large forms. `penalty` is the price of lead. `misses` has the distance from
    an outline, times its squared direction, where lead would leave no room for a line on it.
    `masses` are the weight of an error, that times each feature, and 1.
    `sums` are their `row_sums`.
    """

    subject: Pixels
    skin: Pixels
    features: Pixels
    edges: Pixels
    flow: Points
    penalty: Pixels
    misses: Points
    masses: Pixels
    sums: Floats


def make_design(
    image: Pixels, subject: Pixels | None, faces: tuple[Face, ...], width: float
) -> Design:
    """`subject` is each pixel's share of the subject, if there is a clear one. `width` is the
    least of a piece."""
    shape = image.shape[1:]
    rgb = np.broadcast_to(image.transpose(1, 2, 0), (*shape, 3)).astype(float)
    lab: Pixels = (srgb_to_lab(rgb) * _LAB_WEIGHTS).transpose(2, 0, 1).astype(np.float32)
    subject = np.ones(shape, np.float32) if subject is None else subject
    weight = _GROUND_WEIGHT + (1 - _GROUND_WEIGHT) * np.minimum(2 * gaussian_blur(subject, 3), 1)
    skin, outlined, penalty = np.zeros((3, *shape), np.float32)
    for face in faces:
        radii = measure_radii(face, shape)
        color = np.median(lab[:, radii <= max(_PENALTY_RADIUS, radii.min())], axis=1)
        own = _find_skin(lab, color, radii) * np.maximum(subject, radii < _PENALTY_RADIUS)
        # Fur goes on past a face, which then has no outline of its own.
        is_around = (radii > _SKIN_RADII[1]) & (radii < _HEAD_RADIUS) & (subject > 0.5)
        unlike = np.linalg.norm(lab[:, is_around].T - color, axis=1)
        share = np.interp(np.median(unlike), _OUTLINE_CONTRASTS, (0, 1)) if len(unlike) else 0
        outlined = np.maximum(outlined, np.float32(share) * own)
        # What the paint will show is no reason for lead.
        lab += own * (1 - _FACE_WEIGHT) * (color[:, None, None] - lab)
        skin = np.maximum(skin, own)
        near = np.clip(_HEAD_RADIUS - radii, 0, 1) * subject
        weight = np.maximum(weight, _HEAD_WEIGHT * near * (1 - face.width * face.height))
        penalty = np.maximum(penalty, _FACE_PENALTY * (radii < _PENALTY_RADIUS))
        is_well_within = ~dilate(own < 0.5, _SKIN_RIM)
        penalty = np.maximum(penalty, _SKIN_PENALTY * is_well_within)
        for x, y in face.eyes:
            penalty[measure_radii(face._replace(x=x, y=y), shape) < _EYE_RADIUS] = _EYE_PENALTY
    features = np.stack([*lab, _SUBJECT_STEP * subject, _FACE_STEP * outlined], dtype=np.float32)
    tensors = [sigma * _measure_tensor(features, sigma) * weight for sigma in _EDGE_SIGMAS]
    edges = np.add.reduce(tensors, dtype=np.float32)
    xx, xy, yy = (gaussian_blur(plane, _FLOW_SIGMA) for plane in _compress(edges))
    flow = 1j * np.exp(0.5j * np.arctan2(2 * xy, xx - yy))
    features = np.stack([gaussian_blur(plane, _EDGE_SIGMAS[0]) for plane in features])
    masses = np.stack([weight, *(weight * features), np.ones_like(weight)], dtype=np.float32)
    misses = _measure_misses(subject, width) + _measure_misses(outlined, width)
    return Design(subject, skin, features, edges, flow, penalty, misses, masses, row_sums(masses))


def _measure_misses(shares: Pixels, width: float) -> Points:
    is_inside = gaussian_blur(shares, width / 4) > 0.5
    if is_inside.all() or not is_inside.any():
        return np.zeros(shares.shape, complex)
    depth = scipy.ndimage.distance_transform_edt
    signed = (depth(is_inside) - depth(~is_inside)).astype(np.float32)
    down, across = np.gradient(gaussian_blur(signed, 2))
    distances = np.abs(signed) - 1
    return np.asarray(-distances * (distances < CLEARANCE * width) * (across + 1j * down) ** 2)


def _find_skin(lab: Pixels, color: Pixels, radii: Pixels) -> Pixels:
    """The share of each pixel that is a face: all of its middle, and further out, its color."""
    unlike = ((lab - color[:, None, None]) ** 2).sum(0) / _SKIN_SPREAD**2
    inner, outer = _SKIN_RADII
    rim = np.clip((outer - radii) / (outer - inner), 0, 1) / (1 + unlike**2)
    middle = np.clip((inner - radii) / (inner - _PENALTY_RADIUS), 0, 1)
    return gaussian_blur(np.maximum(middle, rim).astype(np.float32), 1.5)


def _measure_tensor(features: Pixels, sigma: float) -> Pixels:
    down, across = np.gradient(np.stack([gaussian_blur(x, sigma) for x in features]), axis=(1, 2))
    return np.stack([across * across, across * down, down * down]).sum(1)


def _compress(edges: Pixels) -> Pixels:
    """With the root of its strength, so that one outline does not outweigh all else."""
    return (edges / np.sqrt(edges[0] + edges[2] + 1e-6)).astype(np.float32)


def read_planes(planes: NDArray[Any], places: Points) -> NDArray[Any]:
    """The planes at the pixel of each place."""
    rows = np.minimum(np.maximum(places.imag, 0), planes.shape[-2] - 1).astype(int)
    columns = np.minimum(np.maximum(places.real, 0), planes.shape[-1] - 1).astype(int)
    return planes[..., rows, columns]
