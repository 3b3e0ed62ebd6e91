"""The stages around the transformer, on made-up odds and boxes. None needs the model."""

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from probes.descent import find_gradient
from vecart.picture.recognition.faces import Face, _read_faces
from vecart.picture.recognition.importance import (
    emphasize_importance,
    measure_importance,
    measure_radii,
)
from vecart.picture.recognition.matting import fit_matte, read_matte
from vecart.picture.recognition.probes import load_probe, measure_likeness, run_probe
from vecart.picture.recognition.subjects import Subject
from vecart.picture.subject_box import frame_subject


def star(side):
    y, x = (np.indices((side, side)) + 0.5) / side - 0.5
    return np.hypot(x, y) < 0.3 + 0.015 * np.sin(14 * np.arctan2(y, x))


@pytest.mark.parametrize("channels", [3, 1])
def test_a_coarse_outline_comes_to_the_edges_at_full_size(channels):
    def paint(side):
        colors = np.array([(40, 110, 60), (220, 170, 150)], np.uint8)[:, :channels]
        return colors[star(side).astype(int)]

    # The probe sees a disc, and none of the star's points.
    odds = 30 * (1 - measure_radii(Face(0.5, 0.5, 0.6, 0.6), (50, 50)))
    small = np.broadcast_to(paint(200).transpose(2, 0, 1) / np.float32(255), (3, 200, 200))
    kept = read_matte(fit_matte(odds, small.copy()), paint(900))
    depths = sum(map(scipy.ndimage.distance_transform_edt, (star(900), ~star(900))))
    assert depths[(kept > 127) != star(900)].max(initial=0) <= 2
    assert np.isin(kept[depths > 4], (0, 255)).all()


def test_faces_that_touch_are_two_with_their_own_eyes():
    faces = [Face(x, 0.5, 0.25, 0.4, ((x - 0.05, 0.45), (x + 0.05, 0.45))) for x in (0.38, 0.62)]
    spots = [Face(x, y, 0.04, 0.06) for face in faces for x, y in face.eyes]
    odds = [np.max([9 - 9 * measure_radii(x, (80, 120)) for x in own], 0) for own in (faces, spots)]
    found = sorted(face for face, _ in _read_faces(np.array(odds)))
    assert np.array([x[:4] for x in found]) == pytest.approx(
        np.array([x[:4] for x in faces]), abs=0.02
    )
    for own, true in zip(found, faces, strict=True):
        assert np.array(sorted(own.eyes)) == pytest.approx(np.array(true.eyes), abs=0.01)


PORTRAIT = Face(0.5, 0.3, 0.15, 0.2, ((0.47, 0.28), (0.53, 0.28)))


def test_importance_falls_from_eyes_to_face_to_subject_to_background():
    shares = np.zeros((200, 200), np.float32)
    shares[40:, 70:130] = 1
    importance = measure_importance(shares, (PORTRAIT,))
    eye, cheek, coat, wall = importance[[56, 72, 160, 100], [94, 100, 100, 10]]
    assert eye > cheek > coat > wall == 0


def test_few_cells_crowd_onto_the_face_as_far_as_they_have_room():
    importance = measure_importance(np.zeros((200, 200), np.float32), (PORTRAIT,))
    is_face = measure_radii(PORTRAIT, (200, 200)) < 1.15
    few, many, held = (
        emphasize_importance(importance, *job) for job in [(500, 1e9), (10**6, 1e9), (500, 8)]
    )
    assert few[is_face].sum() / few.sum() == pytest.approx(0.55, abs=0.06)
    assert many.max() == pytest.approx(6, rel=0.01)
    assert held.max() / held.mean() == pytest.approx(8, rel=0.1)


FACES = st.builds(Face, *[st.floats(0.15, 0.85)] * 2, *[st.floats(0.03, 0.25)] * 2)


@given(st.lists(FACES, min_size=1, max_size=4), st.floats(0.4, 2.5), st.floats(0.3, 3))
def test_a_crop_has_its_ratio_and_every_face(faces, aspect, ratio):
    box = frame_subject(Subject(None, None, tuple(faces), 1), aspect, ratio, is_face=True)
    assert aspect * (box[2] - box[0]) / (box[3] - box[1]) == pytest.approx(ratio)
    for x, y, width, height, _ in faces:
        assert (box[:2] <= (x - width / 2, y - height / 2)).all()
        assert (box[2:] >= (x + width / 2, y + height / 2)).all()


def test_the_gradient_that_fits_the_probes_agrees_with_differences():
    random = np.random.default_rng(0)
    probe = {name: matrix.astype(float) for name, matrix in load_probe("face").items()}
    features, targets = random.normal(size=(4, 5, 1158)), random.random((2, 16, 20))
    likeness = measure_likeness(features)
    gradient = find_gradient(probe, features, likeness, targets, stress=2)
    for name, matrix in probe.items():
        step, losses = 1e-7 * random.normal(size=matrix.shape), []
        for moved in matrix + step, matrix - step:
            odds = run_probe(probe | {name: moved}, features, likeness)
            losses.append(
                2 * targets * np.logaddexp(0, -odds) + (1 - targets) * np.logaddexp(0, odds)
            )
        assert (gradient[name] * step).sum() == pytest.approx(
            np.subtract(*losses).sum() / 2, rel=1e-3
        )
