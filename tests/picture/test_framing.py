import numpy as np
import pytest
import shapely
from PIL import Image

import vecart
from tests.output.laser.promises import find_broken_promises, rings_of
from tests.support import art, photo, rendered

BITS = np.uint8(255 * (np.random.default_rng(0).random((20, 40)) < 0.5))


def dithered(pixels=BITS, columns=40, **options):
    """With one dot a pixel, a two-level picture comes back as it is."""
    drawing = vecart.dither(pixels, method="bayer", width=columns, dpi=25.4, **options)
    return rendered(drawing, round(drawing.width), round(drawing.height))[..., 0]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"crop": "1:1"}, BITS[:, 10:30]),
        ({"crop": "10,25,50,50"}, BITS[5:15, 4:24]),
        ({"crop": (10, 25, 50, 50), "mirror": True}, BITS[5:15, 4:24][:, ::-1]),
        ({"rotate": 90}, BITS.T[:, ::-1]),
        ({"rotate": -90, "mirror": True}, BITS.T[::-1, ::-1]),
        ({"rotate": 180, "crop": "0,0,50,100"}, BITS[::-1, 19::-1]),
    ],
)
def test_crop_then_rotate_then_mirror(options, expected):
    assert np.abs(dithered(columns=expected.shape[1], **options) - expected).max() < 2


def test_a_slant_is_straightened_and_leaves_no_corners():
    y, x = np.mgrid[-100:100, -150:150] + 0.5
    horizon = np.clip(0.5 + y + np.tan(np.radians(7)) * x, 0, 1)
    seen = dithered(horizon, 100, rotate=7)
    assert seen[: len(seen) // 2 - 1].max() < 2
    assert seen[len(seen) // 2 + 2 :].min() > 253


@pytest.mark.parametrize(
    "style",
    [vecart.halftone, vecart.mosaic, vecart.glass, vecart.poster, vecart.trace, vecart.dither],
)
def test_a_circle_is_filled_and_nothing_lies_outside_it(style):
    own = {"cells": 30} if style in (vecart.halftone, vecart.mosaic, vecart.glass) else {}
    seen = rendered(style(np.zeros((30, 50)), mask="circle", width=100, **own), 200, 200)[..., 0]
    radius = np.hypot(*np.mgrid[-100:100, -100:100] + 0.5)
    assert seen[radius > 103].min() == 255
    assert seen[radius < 97].mean() < 40


@pytest.mark.parametrize("mode", ["L", "LA"])
def test_a_mask_file_keeps_what_is_white_or_opaque(mode, tmp_path):
    kept = np.uint8(255 * (np.indices((50, 50))[1] < 20))
    Image.fromarray(kept if mode == "L" else np.dstack([0 * kept, kept])).save(tmp_path / "m.png")
    (tmp_path / "s.toml").write_text('mask = "m.png"')
    tiles = art(vecart.mosaic(photo(), cells=20, width=100, settings=tmp_path / "s.toml"))
    assert shapely.total_bounds(tiles) == pytest.approx([0, 0, 40, 100], abs=0.3)
    with pytest.raises(vecart.OutputError, match="is an input"):
        vecart.mosaic(photo(), cells=2, mask=tmp_path / "m.png").save(tmp_path / "m.png")


@pytest.mark.slow
@pytest.mark.parametrize(("style", "margin"), [(vecart.halftone, 0), (vecart.poster, 5)])
def test_a_round_panel_has_a_round_outline_and_keeps_the_promises(style, margin):
    sizes = {"min_web": 1.5, "min_hole": 1, "kerf": 0.2}
    drawing = style(photo(), for_="laser", mask="circle", width=80, margin=margin, **sizes)
    rings = rings_of(drawing)
    outline = shapely.get_coordinates(drawing.layers[-1].to_shapely())
    assert np.hypot(*(outline - 40 - margin).T) == pytest.approx(40 + margin, abs=0.06)
    assert len(rings) > 3
    assert not find_broken_promises(rings, **sizes)


@pytest.mark.parametrize(
    "options",
    [{"crop": "0:1"}, {"crop": "50,0,60,10"}, {"crop": "1,2,3"}, {"focus": "120,3"}, {"focus": 3}],
)
def test_bad_framing_is_refused(options):
    with pytest.raises(vecart.OptionError, match=f"^{next(iter(options))}:"):
        vecart.mosaic(BITS, **options)


def test_the_haze_around_a_cut_out_makes_no_tiles():
    pixels = np.full((60, 60, 2), 200, np.uint8)
    pixels[..., 1] = np.random.default_rng(0).integers(0, 4, (60, 60))
    pixels[20:40, 20:40, 1] = 255
    tiles = art(vecart.mosaic(pixels, cells=100, width=60))
    assert shapely.total_bounds(tiles) == pytest.approx([20, 20, 40, 40], abs=0.3)


@pytest.mark.parametrize("style", [vecart.halftone, vecart.dither, vecart.mosaic])
def test_gamma_lightens_a_negative_too(style):
    own = {} if style is vecart.dither else {"cells": 100}
    drawing = style(np.full((9, 9), 0.75), invert=True, gamma=2, width=20, **own)
    assert rendered(drawing, 400, 400).mean() == pytest.approx(255 * 0.25**0.5, abs=3)


@pytest.mark.parametrize("style", [vecart.dither, vecart.stipple])
def test_linear_light_inks_half_the_paper_for_half_the_light(style):
    own = {"points": 500} if style is vecart.stipple else {}
    drawing = style(np.full((40, 40), 0.7354), linear=True, width=20, **own)
    assert rendered(drawing, 400, 400).mean() == pytest.approx(127.5, abs=4)


def test_an_empty_drawing_of_a_picture_says_why():
    pixels = np.ones((600, 600))
    pixels[300, 300] = 0
    with pytest.warns(vecart.VecartWarning, match="Nothing was drawn"):
        assert vecart.halftone(pixels, cells=4).shape_count == 0
