import json

import numpy as np
import pytest
from PIL import Image, ImageFilter

import vecart
from tests.methods.tracing.restoration.pictures import art, compressed, planes, shot
from tests.support import SAMPLES, photo
from vecart.cli import main
from vecart.methods.tracing.diagnosis import Diagnosis


def diagnose(image):
    diagnosis = Diagnosis(planes(image))
    assert diagnosis.measured.image.size
    return diagnosis.report()


def test_clean_art_has_no_damage():
    clean = {"undone": (), "noise": 0, "blur": 0, "color_blur": 0, "blocks": False}
    assert diagnose(art(256)) == clean


@pytest.mark.parametrize("quality", [40, 70])
def test_a_jpeg_has_blocks_and_soft_color(quality):
    found = diagnose(compressed(art(256), quality=quality))
    assert found["blocks"]
    assert found["noise"] > 3
    assert found["color_blur"] > found["blur"] + 0.4


def test_grain_is_noise_without_blocks():
    found = diagnose(shot(art(256)))
    assert found["noise"] > 3
    assert not found["blocks"]


def test_blur_is_given_in_the_pictures_own_pixels():
    soft = art(256).filter(ImageFilter.GaussianBlur(0.6))
    doubled = diagnose(soft.resize((512, 512), Image.Resampling.NEAREST))
    assert doubled["undone"] == ("repeated pixels",)
    assert doubled["blur"] == pytest.approx(1.2, abs=0.25)


@pytest.mark.parametrize("name", ["astronaut", "chelsea", "coffee"])
def test_a_photograph_has_far_more_texture_than_art_in_a_poor_jpeg(name):
    of_art = Diagnosis(planes(compressed(art(256), quality=40))).texture
    assert Diagnosis(planes(photo(name, "RGB", 256))).texture > 0.1 > 5 * of_art


def test_a_mask_does_not_make_a_photograph_flat():
    image = planes(photo("chelsea", "RGB", 256))
    inside = np.zeros_like(image[:1])
    inside[:, 40:130, 60:170] = 1
    masked = np.concatenate([0.5 + (image - 0.5) * inside, inside])
    assert Diagnosis(masked, is_masked=True).texture > 0.15


def test_json_shows_the_diagnosis(tmp_path, capsys):
    main(["trace", str(SAMPLES / "lighthouse.png"), "-o", str(tmp_path / "a.svg"), "--json"])
    shown = json.loads(capsys.readouterr().out)["diagnosis"]
    assert shown.pop("texture") < 0.01
    assert shown == {
        "grid": None, "paper": False, "undone": [], "noise": 0, "blur": 0, "color_blur": 0,
        "blocks": False,
    }  # fmt: skip


def test_a_drawings_diagnosis_cannot_be_changed():
    with pytest.raises(TypeError, match="cannot be changed"):
        vecart.trace(art()).report["diagnosis"]["noise"] = 1
