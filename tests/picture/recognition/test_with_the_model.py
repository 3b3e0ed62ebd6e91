"""What the model finds in the samples, and what the styles make of that.

The boxes and points in the samples are model-labelled. No sample was fitted on.
"""

from pathlib import Path

import numpy as np
import pytest
import scipy
import shapely
from PIL import Image

import vecart
from tests.support import SAMPLES, art, photo, rendered
from vecart.api import STYLES
from vecart.cli import main
from vecart.options.value_types import MODEL
from vecart.picture.framing import Framing, read_framed
from vecart.picture.recognition.transformer import describe_patches
from vecart.picture.recognition.weights import load_weights

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("model")]

ASTRONAUT = SAMPLES / "astronaut.png"
# Pixels of 512: her face's box, her pupils, two places on her, and two behind her.
FACE, PUPILS = np.s_[75:165, 185:265], [(203, 101), (246, 104)]
ON_HER, BEHIND = [(225, 130), (130, 300)], [(40, 60), (400, 100)]
QUICK = {
    "halftone": {"cells": 600},
    "mosaic": {"cells": 300},
    "glass": {"cells": 60},
    "stipple": {"points": 1500},
    "lines": {"lines": 50},
    "dither": {"dpi": 30},
    "trace": {"colors": 3},
    "poster": {"brush": 2},
}


def likeness(drawing, picture):
    """The correlation of the features in her face."""
    grays = picture.mean(2), rendered(drawing, 512, 512, fine=2).mean(2)
    blur = scipy.ndimage.gaussian_filter
    return np.corrcoef([(blur(x, 2) - blur(x, 14))[FACE].ravel() for x in grays])[0, 1]


def test_the_forward_pass_agrees_with_the_models_own_library():
    """The numbers are from Dinov2Model in transformers 5.27, which has the exact GELU."""
    y, x = np.mgrid[:70, :98]
    pixels = np.dstack([x * y % 256, 2 * x, 255 * (np.hypot(x - 40, y - 30) < 20)])
    features = describe_patches(load_weights(MODEL), Image.fromarray(pixels.astype(np.uint8)))
    tokens = features.reshape(35, -1)[[0, 16, 34]][:, [768, 769, 968, 1151]]
    known = [
        -0.081,
        -1.742,
        -0.453,
        -0.217,
        -2.273,
        1.654,
        -3.276,
        4.301,
        -1.341,
        3.349,
        -4.901,
        -1.085,
    ]
    assert tokens.ravel() == pytest.approx(known, abs=0.04)
    attention = [-0.131, -0.827, -0.523, -1.037, -0.61, -0.061]
    assert features[2, 2, -6:] == pytest.approx(attention, abs=0.01)


@pytest.mark.parametrize("style", STYLES)
def test_a_cut_out_leaves_the_paper_bare(style):
    drawing = STYLES[style](ASTRONAUT, mask="subject", **QUICK[style])
    bare = (rendered(drawing, 512, 512, "#0f0") == (0, 255, 0)).all(2)
    assert bare[:100, :120].all()
    assert bare[:180, 340:].all()
    assert bare[250:400, 60:200].mean() < 0.8


def test_the_background_is_the_rest_and_a_mirror_swaps_both():
    subject, rest, mirrored = (
        read_framed(ASTRONAUT, 10**6, Framing(mask=mask, mirror=flip, model=MODEL)).alpha
        for mask, flip in [("subject", False), ("background", False), ("subject", True)]
    )
    assert [subject[y, x] for x, y in ON_HER + BEHIND] == [255, 255, 0, 0]
    assert (subject + rest == 255).all()
    assert np.abs(np.fliplr(mirrored) / 255 - subject / 255).mean() < 1e-4


@pytest.mark.parametrize("flags", ["", "--mirror --crop 0,0,80,70", "--crop face,4:5 --mirror"])
def test_a_written_mask_gives_the_same_cut(flags, cat):
    assert main(["subject", str(ASTRONAUT), "-o", "mask.png", *flags.split()]) == 0
    assert Image.open("mask.png").size == ((410, 358) if "80" in flags else (512, 512))
    areas = []
    for mask in "mask.png", "subject":
        job = ["mosaic", str(ASTRONAUT), "-o", "a.png", "--cells", "20", "--dpi", "40"]
        assert main([*job, "--mask", mask, *flags.split()]) == 0
        areas.append(np.asarray(Image.open("a.png").convert("RGBA"))[..., 3] > 127)
    assert np.logical_and(*areas).sum() > 0.9 * np.logical_or(*areas).sum()


def test_a_crop_frames_the_face_even_of_a_picture_on_its_side():
    sideways = np.rot90(np.asarray(Image.open(ASTRONAUT)))
    drawing = vecart.mosaic(sideways, cells=20, crop="face,4:5", rotate=90, auto=True)
    ((left, top, width, height),) = drawing.report["faces"]
    assert (drawing.width, drawing.height) == pytest.approx((160, 200))
    assert (left + width / 2, top + height / 2) == pytest.approx((50, 50), abs=8)
    assert 35 < width < 70


@pytest.mark.parametrize("crop", ["face", "subject"])
def test_a_circle_stays_round_whatever_the_ratio_of_the_crop(crop):
    options = {"cells": 40, "mask": "circle"}
    plain = vecart.mosaic(SAMPLES / "astronaut.png", crop=crop, **options)
    with pytest.warns(vecart.VecartWarning, match="ratio has no effect"):
        narrow = vecart.mosaic(SAMPLES / "astronaut.png", crop=f"{crop},4:5", **options)
    assert narrow.width == narrow.height
    assert shapely.equals_exact(art(narrow), art(plain)).all()


def test_several_faces_are_all_kept_in_any_ratio():
    pair = np.hstack([photo("astronaut", "RGB", 300)[:200, 50:220], photo("chelsea", "RGB", 300)])
    with pytest.warns(vecart.VecartWarning, match="bare paper"):
        drawing = vecart.mosaic(pair, cells=20, crop="face,2:3", auto=True)
    assert len(drawing.report["faces"]) == 2


def test_no_face_and_no_subject_are_said_and_the_picture_is_kept():
    with pytest.warns(vecart.VecartWarning, match="found no face"):
        drawing = vecart.mosaic(SAMPLES / "coffee.png", cells=20, crop="face")
    assert (drawing.width, drawing.height) == pytest.approx((200, 400 / 3))
    grass = np.asarray(Image.open(SAMPLES / "camera.png"))[330:, 400:]
    with pytest.warns(vecart.VecartWarning, match="no clear subject"):
        drawing = vecart.mosaic(grass, cells=20, mask="subject")
    assert shapely.area(art(drawing)).sum() == pytest.approx(drawing.width * drawing.height)


@pytest.mark.parametrize("style", ["halftone", "mosaic"])
def test_auto_spends_its_cells_on_the_face(style):
    picture = np.asarray(Image.open(ASTRONAUT))
    drawing, plain = (STYLES[style](picture, auto=True, cells=800, model=x) for x in (None, "none"))
    assert likeness(drawing, picture) > max(0.95, likeness(plain, picture) + 0.05)


@pytest.mark.parametrize("inks", [{}, {"inks": "white", "paper": "black"}])
def test_a_face_in_deep_shade_keeps_its_modelling(inks):
    picture = np.asarray(Image.open(ASTRONAUT)).copy()
    picture[:200, 140:310] //= 5
    drawing = vecart.halftone(picture, auto=True, cells=3000, **inks)
    face = scipy.ndimage.gaussian_filter(rendered(drawing, 512, 512, fine=2)[..., 0], 2)[FACE]
    assert face.std() > 25
    assert 70 < np.median(face) < np.percentile(face, 99) < 240


@pytest.mark.parametrize("style", ["poster", "glass"])
def test_pupils_survive(style):
    drawing = STYLES[style](ASTRONAUT, auto=True)
    gray = rendered(drawing, 512, 512).mean(2)
    for x, y in PUPILS:
        assert gray[y - 1 : y + 2, x - 1 : x + 2].mean() < 70 < gray[y + 22, x]
    if style == "poster":
        assert gray[:180, 340:].min() == 255


def test_a_laser_says_when_a_face_is_too_small_for_its_holes():
    with pytest.warns(vecart.VecartWarning, match="--crop face"):
        vecart.halftone(ASTRONAUT, auto=True, for_="laser", width=100)


def test_saved_settings_and_a_folder_repeat_a_job(model, cat):
    job = ["mosaic", str(ASTRONAUT), "-o"]
    assert main([*job, "a.svg", "--auto", "--cells", "50", "--save-settings", "a.toml"]) == 0
    assert f'model = "{MODEL}"' in Path("a.toml").read_text()
    again = vecart.mosaic(ASTRONAUT, settings="a.toml", model=model, bleed=0)
    assert again.to_bytes() == Path("a.svg").read_bytes()


def test_the_face_stays_in_its_place_under_a_bleed():
    drawing = vecart.mosaic(ASTRONAUT, auto=True, cells=500, bleed=20, width=102.4)
    tiles = art(drawing)
    smallest = shapely.centroid(tiles[np.argsort(shapely.area(tiles))[:100]])
    center = np.median(shapely.get_coordinates(smallest), 0)
    assert center == pytest.approx(20 + np.array([225, 115]) / 5, abs=3)


@pytest.mark.filterwarnings("ignore::vecart.VecartWarning")
@pytest.mark.parametrize("shape", [(1, 1), (2, 900, 4), (40, 30, 2)])
def test_any_picture_gives_a_drawing(shape):
    pixels = np.random.default_rng(0).integers(130, 256, shape, np.uint8)
    drawing = vecart.halftone(pixels, cells=30, auto=True, mask="subject", crop="face,1:1")
    assert drawing.shape_count > 0
