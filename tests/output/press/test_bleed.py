import numpy as np
import pytest
import shapely

import vecart
from tests.support import FEW, SAMPLES, art, blocks, photo, rendered
from vecart.api import STYLES

DARK = np.full((60, 60), 0.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "own"),
    [
        (vecart.halftone, {"cells": 3000}),
        (vecart.stipple, {"points": 3000}),
        (vecart.mosaic, {"cells": 300}),
        (vecart.dither, {}),
    ],
)
def test_the_tone_runs_across_the_trim_with_no_pale_line(style, own):
    seen = rendered(style(np.full((50, 50), 0.35), width=100, bleed=5, **own), 550, 550, fine=2)
    for profile in (seen[40:-40].mean((0, 2)), seen[:, 40:-40].mean((1, 2))):
        middle = profile[50:-50].mean()
        assert profile[[24, 25, -26, -25]].mean() == pytest.approx(middle, abs=20)
        assert profile[:25].mean() == pytest.approx(middle, abs=15)


@pytest.mark.slow
@pytest.mark.parametrize("style", [vecart.mosaic, vecart.halftone, vecart.dither])
def test_the_picture_stays_in_place(style):
    own = {} if style is vecart.dither else {"cells": 4000}
    bled = rendered(style(photo(), width=100, bleed=5, **own), 440, 440, fine=2)[20:-20, 20:-20, 0]
    assert np.abs(blocks(bled, 25) - blocks(photo(), 8)).mean() < 5


def test_cells_cross_the_trim_and_keep_their_size():
    cells = art(vecart.mosaic(photo(), cells=200, width=100, bleed=10))
    assert shapely.crosses(shapely.box(10, 10, 110, 110).boundary, cells).sum() > 30
    assert shapely.area(cells).mean() == pytest.approx(100**2 / 200, rel=0.02)
    assert shapely.total_bounds(cells) == pytest.approx([0, 0, 120, 120])


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["stacked", "cutout"])
@pytest.mark.parametrize(
    ("style", "picture"), [(vecart.trace, SAMPLES / "lighthouse.png"), (vecart.poster, photo())]
)
def test_flat_colors_run_straight_on_and_are_not_changed(style, picture, layout):
    plain = rendered(style(picture, width=100, layout=layout), 400, 400, "#f0f")
    bled = rendered(style(picture, width=100, layout=layout, bleed=5), 440, 440, "#f0f")
    assert np.abs(bled[20:-20, 20:-20] - plain).mean() < 0.1
    assert np.abs(bled - np.pad(plain, ((20, 20), (20, 20), (0, 0)), "edge")).mean() < 0.5


def test_art_with_a_margin_does_not_bleed_but_its_paper_does():
    drawing = vecart.mosaic(photo(), cells=9, width=50, margin=5, bleed=3, paper="tan")
    assert shapely.total_bounds(art(drawing)) == pytest.approx([8, 8, 58, 58])
    assert drawing.layers[0].to_shapely()[0].bounds == pytest.approx((0, 0, 66, 66))


@pytest.mark.parametrize("style", STYLES)
def test_a_bleed_that_no_art_reaches_says_how_to_fill_the_page(style):
    with pytest.warns(vecart.VecartWarning, match="Nothing bleeds.* --margin 0 --crop 60:80,"):
        STYLES[style](DARK, page="60x80mm", bleed=3, **FEW.get(style, {}))
    filled = STYLES[style](
        DARK, page="60x80mm", bleed=3, margin=0, crop="60:80", **FEW.get(style, {})
    )
    assert shapely.total_bounds(art(filled)) == pytest.approx([0, 0, 66, 86], abs=2)


@pytest.mark.parametrize("style", STYLES)
def test_a_circle_is_not_mirrored_into_the_bleed(style):
    with pytest.warns(vecart.VecartWarning, match="Nothing bleeds, since the mask"):
        drawing = STYLES[style](DARK, width=60, mask="circle", bleed=3, **FEW.get(style, {}))
    assert shapely.total_bounds(art(drawing)) == pytest.approx([3, 3, 63, 63], abs=1)


@pytest.mark.parametrize("style", ["halftone", "mosaic", "dither", "lines", "stipple"])
def test_a_cutout_bleeds_only_where_it_meets_the_edge(style):
    pixels = np.zeros((60, 60, 4))
    pixels[2:, 2:58] = 0.2, 0.2, 0.2, 1
    drawing = STYLES[style](pixels, width=60, bleed=6, **FEW.get(style, {}))
    assert shapely.total_bounds(art(drawing)) == pytest.approx([8, 8, 64, 72], abs=1.5)
