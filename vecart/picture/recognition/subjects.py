"""Find a photograph's subject and faces with the model."""

import hashlib
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy
from PIL import Image

from vecart.base.arrays import Bools, Bytes, Pixels
from vecart.picture.recognition.faces import Face, find_faces
from vecart.picture.recognition.importance import measure_importance
from vecart.picture.recognition.matting import fit_matte
from vecart.picture.recognition.probes import PATCHES, load_probe, measure_likeness, run_probe
from vecart.picture.recognition.transformer import Weights, describe_patches, fit_to_patches
from vecart.picture.recognition.weights import load_weights
from vecart.raster.filters import dilate

# Pixels. Chosen: enough for a close look at a face that is a tenth of the picture across.
_MOST_PIXELS = 3_000_000
# Shares of the picture. Chosen: less is a speck, and more leaves no background.
_LEAST_SHARE, _MOST_SHARE = 0.005, 0.985
# Tuned on held-out masks: under the first sureness, most masks are wrong; under the second, many.
_UNCLEAR, _DOUBTFUL = 0.5, 0.8
# Log odds. Chosen: a probability of 0.88, or of 0.12.
_SURE = 2.0
# Tuned on held-out masks: a part or a hole that is under this share of the largest part is dropped,
# unless this much of it is sure.
_MINOR_PART, _SURE_SHARE = 0.25, 0.6
# Share of the largest part. Chosen: less is too small to draw or to cut.
_SPECK = 0.002
# Share of the largest face's width. Chosen: a smaller face off the subject is a passer-by's.
_BYSTANDER = 0.6
# Chosen: the preview draws one picture again and again, beside its thumbnails.
_REMEMBERED = 4


@dataclass(frozen=True, eq=False)
class Subject:
    """`odds` is a small plane of log odds, and `matte` gives them at any size.

    `sureness` is what is surely subject, over what may be.
    """

    odds: Pixels
    matte: Pixels
    faces: tuple[Face, ...]
    sureness: float

    @property
    def is_clear(self) -> bool:
        return self.sureness > _UNCLEAR and _LEAST_SHARE < (self.odds > 0).mean() < _MOST_SHARE

    @property
    def is_doubtful(self) -> bool:
        return self.sureness < _DOUBTFUL

    @property
    def shares(self) -> Pixels:
        """How much of each pixel of `odds` is subject. With no clear one, the whole picture is."""
        return scipy.special.expit(self.odds) if self.is_clear else np.ones_like(self.odds)

    @cached_property
    def importance(self) -> Pixels | None:
        return measure_importance(self.shares, self.faces) if self.is_clear or self.faces else None

    def mirrored(self) -> Self:
        return replace(
            self,
            odds=np.ascontiguousarray(self.odds[:, ::-1]),
            matte=np.ascontiguousarray(self.matte[..., ::-1]),
            faces=tuple(face.moved((-1, 1), (1, 0)) for face in self.faces),
        )

    def extended(self, left: float, top: float, right: float, bottom: float) -> Self:
        """For the picture once it has grown by these shares of its sides."""
        margins = np.rint([(top, bottom), (left, right)] * np.array(self.odds.shape)[:, None])
        pads = margins.astype(np.int64).tolist()
        scale = 1 / np.array([1 + left + right, 1 + top + bottom])
        return replace(
            self,
            odds=np.pad(self.odds, pads, "edge"),
            matte=np.pad(self.matte, [(0, 0), *pads], "edge"),
            faces=tuple(face.moved(scale, scale * (left, top)) for face in self.faces),
        )


_found: OrderedDict[bytes, Subject] = OrderedDict()
_lock = threading.Lock()


def recognize_subject(color: Bytes, model: str) -> Subject:
    """`color` is (height, width, 1 or 3). `model` is the option's value."""
    weights = load_weights(model)
    image = Image.fromarray(color[..., 0] if color.shape[2] == 1 else color)
    image = image.reduce(int(np.ceil((image.width * image.height / _MOST_PIXELS) ** 0.5)))
    key = hashlib.sha1(repr(image.size).encode() + image.tobytes(), usedforsecurity=False).digest()
    subject = _found.get(key) or _recognize(weights, image)
    with _lock:
        _found[key] = subject
        if len(_found) > _REMEMBERED:
            _found.popitem(last=False)
    return subject


def _recognize(weights: Weights, image: Image.Image) -> Subject:
    seen = fit_to_patches(image, PATCHES)
    features = describe_patches(weights, seen)
    likeness = measure_likeness(features)
    coarse = run_probe(load_probe("subject"), features, likeness)[0]
    coarse = _drop_minor_parts(coarse)
    planes = np.ascontiguousarray(np.asarray(seen).transpose(2, 0, 1) / np.float32(255))
    matte = fit_matte(coarse, planes)
    odds = (matte[:3] * planes).sum(0) + matte[3]
    faces = find_faces(weights, image, run_probe(load_probe("face"), features, likeness))
    widest = max((face.width for face in faces), default=0)
    own = (
        face
        for face in faces
        if face.width > _BYSTANDER * widest or _read_at(coarse, face.x, face.y) > 0
    )
    return Subject(odds, matte, tuple(own), _measure_sureness(coarse))


def _read_at(plane: Pixels, x: float, y: float) -> float:
    return float(plane[int(y * plane.shape[0]), int(x * plane.shape[1])])


def _drop_minor_parts(odds: Pixels) -> Pixels:
    """The odds, made sure against each small and unsure island, and for each such hole."""
    largest = np.bincount(scipy.ndimage.label(odds > 0)[0].ravel())[1:].max(initial=0)
    for sign in 1, -1:
        parts = scipy.ndimage.label(sign * odds > 0)[0]
        areas, sure = (np.bincount(parts.ravel(), x) for x in (None, sign * odds.ravel() > _SURE))
        is_minor = (areas < _MINOR_PART * largest) & (sure < _SURE_SHARE * areas)
        is_minor |= areas < _SPECK * largest
        is_minor[0] = False
        is_near = dilate(is_minor[parts], 2) & (is_minor[parts] | (parts == 0))
        odds = np.where(is_near, np.float32(-sign * 2 * _SURE), odds)
    return odds


def _measure_sureness(odds: Pixels) -> float:
    """Any outline is unsure to a cell or so, which is not counted."""
    sure, likely = odds > _SURE, odds > -_SURE
    doubted: Bools = likely & ~dilate(sure, 1)
    return float(sure.sum() / max(sure.sum() + doubted.sum(), 1))
