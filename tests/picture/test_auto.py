import numpy as np
import pytest
import shapely

import vecart
from tests.support import art, blocks, photo, rendered


def drawn(pixels):
    drawing = vecart.dither(pixels, auto=True, method="floyd-steinberg", width=pixels.shape[1] / 5)
    return rendered(drawing, *pixels.shape[1::-1])[..., 0]


def test_a_dull_picture_uses_the_whole_range():
    seen = blocks(drawn(0.35 + 0.25 * photo("camera", width=256) / 255), 8)
    assert np.percentile(seen, 3) < 30
    assert np.percentile(seen, 97) > 200


def test_a_backlit_subject_is_lifted_and_its_black_stays_black():
    pixels = np.full((256, 256), 250.0)
    subject = 0.3 * photo("chelsea", width=256)[20:148, 60:188]
    subject[:24] = 3
    pixels[64:192, 64:192] = subject
    seen = drawn(np.uint8(pixels))
    assert seen[100:180, 76:180].mean() > 1.6 * subject[36:116, 12:116].mean()
    assert seen[68:84, 76:180].mean() < 15


def test_colors_of_one_gray_are_told_apart():
    stripes = np.indices((128, 128))[1] // 16 % 2 == 0
    seen = drawn(np.where(stripes[..., None], np.uint8([220, 60, 60]), np.uint8([40, 152, 60])))
    assert abs(seen[stripes].mean() - seen[~stripes].mean()) > 60


def test_given_options_win_and_stored_defaults_do_not(tmp_path):
    (tmp_path / "s.toml").write_text("cells = 2000\ndetail = 0.25")
    pixels = photo(width=16)
    chosen = vecart.mosaic(pixels, auto=True, width=20, settings=tmp_path / "s.toml").settings
    assert chosen["cells"] != 2000
    assert chosen["detail"] == 0.25
    given = vecart.mosaic(pixels, auto=True, cells=12, detail=0)
    assert (len(given.layers[-1]), given.settings["detail"]) == (12, 0)


@pytest.mark.slow
@pytest.mark.parametrize("bleed", [0, 20])
@pytest.mark.parametrize("style", [vecart.halftone, vecart.mosaic, vecart.stipple])
def test_a_focus_gets_more_cells_and_keeps_its_tone(style, bleed):
    count = {"points" if style is vecart.stipple else "cells": 1500}
    drawing = style(np.full((80, 80), 0.6), focus="25,70", width=100, bleed=bleed, **count)
    centers = shapely.get_coordinates(shapely.centroid(art(drawing))) - bleed
    near, far = ((np.hypot(*(centers - place).T) < 8).sum() for place in ((25, 70), (75, 30)))
    assert near > 4 * far > 0
    side = 5 * (100 + 2 * bleed)
    assert blocks(rendered(drawing, side, side, fine=2)[..., 0], 100) == pytest.approx(153, abs=8)


def test_a_focus_that_cannot_work_warns():
    with pytest.warns(vecart.VecartWarning, match="focus has no effect"):
        vecart.stipple(photo(), tour=True, points=50, focus=(50, 50))


def test_black_fur_on_a_bright_ground_keeps_its_features_and_stays_dark():
    pixels = 170 + 60 * np.sin(np.indices((256, 256)).sum(0) / 9)
    fur = 50 * (photo("chelsea", width=256)[20:148, 60:188] / 255) ** 2
    pixels[64:192, 64:192] = fur
    seen, before = blocks(drawn(np.uint8(pixels))[72:184, 72:184], 8), blocks(fur[8:-8, 8:-8], 8)
    assert seen.std() > 2.5 * before.std()
    assert np.corrcoef(seen.ravel(), before.ravel())[0, 1] > 0.8
    assert seen.mean() < 70


@pytest.mark.slow
@pytest.mark.parametrize("style", [vecart.halftone, vecart.stipple])
def test_a_panel_of_a_dull_picture_has_a_wider_range(style):
    def spread(auto):
        drawing = style(photo("chelsea", width=128), for_="laser", auto=auto, width=128)
        holes = shapely.build_area(shapely.get_parts(art(drawing)))[:-1]
        x, y = np.mgrid[8:120:8, 8:80:8]
        squares = shapely.box(x, y, x + 8, y + 8)
        return shapely.area(shapely.intersection(squares, shapely.union_all(holes))).std()

    assert spread(True) > 1.8 * spread(False)
