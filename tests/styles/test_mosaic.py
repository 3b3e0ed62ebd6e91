import numpy as np
import pytest
import shapely

import vecart
from tests.support import art, photo, rendered, seam_share
from vecart.errors import OptionError
from vecart.methods.cells.division import divide_into_cells
from vecart.methods.cells.placement import CellUse, Placing


@pytest.mark.parametrize("method", ["fit", "weighted"])
def test_every_joint_is_as_wide_as_the_grout(method):
    drawing = vecart.mosaic(photo(mode="RGB"), cells=60, method=method, grout="2mm", colors=4)
    grout, *layers = drawing.layers
    assert (grout.name, len(layers)) == ("grout", 4)
    tiles = np.concatenate([layer.to_shapely(0.001) for layer in layers])
    gaps = shapely.distance(tiles[:, None], tiles) + np.diag(np.full(len(tiles), np.inf))
    assert gaps.min(1) == pytest.approx(2, abs=0.06)
    assert shapely.union_all(shapely.buffer(tiles, 1.01)).area > 0.99 * 200**2
    assert seam_share(drawing, 200, 200) == 0


def test_the_paper_is_the_grout():
    drawing = vecart.mosaic(np.zeros((40, 40), np.uint8), cells=9, grout="8mm", paper="red")
    bare = 1 - shapely.area(art(drawing)).sum() / 200**2
    assert bare > 0.15
    assert rendered(drawing, 400, 400).mean((0, 1)) == pytest.approx([255 * bare, 0, 0], abs=1)


def test_grout_stays_within_a_cut_out():
    picture = np.zeros((40, 40, 4), np.uint8)
    picture[:, :20] = 200, 100, 0, 255
    pixels = rendered(vecart.mosaic(picture, cells=30, grout="3mm"), 200, 200, "#00f")
    assert (pixels[:, 102:] == (0, 0, 255)).all()
    assert pixels[:, :98, 2].max() < 50


def test_a_laser_cuts_the_tiles_and_not_the_grout():
    options = {"cells": 20, "grout": "3mm"}
    tiles = art(vecart.mosaic(photo(), paper="white", colors=3, **options))
    cuts = art(vecart.mosaic(photo(), for_="laser", **options))
    assert shapely.length(cuts).sum() == pytest.approx(shapely.length(tiles).sum(), rel=1e-3)


def test_grout_that_leaves_no_tile_is_refused():
    with pytest.raises(OptionError, match="no room for a tile"):
        vecart.mosaic(photo(), cells=20, grout="30mm", width="20mm")


@pytest.mark.parametrize("method", ["cvt", "fit", "weighted", "weighted-classic", "regions"])
def test_cells_are_as_dense_as_the_emphasis_says(method):
    gray = np.full((1, 64, 64), 0.5, np.float32)
    emphasis = np.where(np.arange(32) < 16, 4, 1).astype(np.float32) * np.ones((32, 1), np.float32)
    placing = Placing(100, method, CellUse.PANES, emphasis=emphasis)
    cells = divide_into_cells(gray, None, placing).cells
    assert (cells.centers()[:, 0] < 32).mean() == pytest.approx(0.8, abs=0.08)


@pytest.mark.parametrize("style", [vecart.mosaic, vecart.glass])
def test_a_palette_that_leaves_one_color_says_so(style):
    with pytest.warns(vecart.VecartWarning, match="nearest to #000000 in the palette"):
        style(photo("camera", "L"), cells=30, palette="gold,red,black")
    assert not style(photo("camera", "L"), cells=30, palette="white,red,black").notes


@pytest.mark.parametrize("style", [vecart.mosaic, vecart.halftone])
def test_a_mask_does_not_make_a_region_of_each_pixel(style):
    small = photo("coffee", "RGB", 100)[5:55, 20:70]
    whole, masked = (
        len(style(small, cells=20, method="regions", mask=mask).layers[-1])
        for mask in (None, "circle")
    )
    assert masked < 1.5 * whole


@pytest.mark.parametrize(
    ("style", "own"), [(vecart.mosaic, {"cells": 300}), (vecart.trace, {"kind": "photo"})]
)
def test_two_colors_show_the_pictures_tones(style, own):
    picture = photo("astronaut", "RGB")[30:, :90]
    seen = rendered(style(picture, colors=2, **own), 90, 98) @ [0.3, 0.59, 0.11]
    assert np.corrcoef(seen.ravel(), (picture @ [0.3, 0.59, 0.11]).ravel())[0, 1] > 0.7


def test_grout_that_merges_most_tiles_is_warned_of():
    with pytest.warns(vecart.VecartWarning, match="of 150, so detail is lost"):
        drawing = vecart.mosaic(photo(), cells=150, grout="2.5mm", width="30mm")
    assert len(drawing.layers[-1]) < 38
    assert not vecart.mosaic(photo(), cells=150, grout="2.5mm", width="300mm").notes
