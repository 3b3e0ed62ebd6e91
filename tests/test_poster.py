import numpy as np
import pytest
import shapely
from scipy import ndimage

import vecart
from tests.support import art, assert_tiles, photo, rendered, seam_share
from vecart.segment.detail import smoothed


@pytest.mark.parametrize("method", ["bilateral", "gtf", "evf"])
def test_filters_equal_a_plain_statement_of_the_paper(method):
    d = photo(width=64).astype(float)
    gradient = np.stack([ndimage.sobel(d, axis, mode="nearest") for axis in (1, 0)], -1)
    tensor = ndimage.gaussian_filter(
        gradient[..., None] * gradient[..., None, :], (3, 3, 0, 0), truncate=3.4
    )
    ours = smoothed(np.float32(d[None]), np.float32(d), method)[0]
    offsets = np.mgrid[-10:11, -10:11][::-1].reshape(2, -1)
    for y, x in [(12, 40), (30, 30), (50, 15)]:
        window = d[y - 10 : y + 11, x - 10 : x + 11].ravel()
        values, vectors = np.linalg.eigh(tensor[y, x])
        kept = values * [0.05 if method == "evf" else 1, 1]
        exponent = 1e-4 * kept @ (vectors.T @ offsets) ** 2
        if method == "bilateral":
            exponent = (offsets**2).sum(0) / 32 + (window - d[y, x]) ** 2 / 800
        assert ours[y, x] == pytest.approx(np.average(window, weights=np.exp(-exponent)), abs=0.2)


@pytest.mark.parametrize(("grey", "drawn"), [(86, 0), (90, 255)])
def test_flat_areas_turn_white_at_the_papers_grey(grey, drawn):
    assert (rendered(vecart.poster(np.full((8, 8), grey, np.uint8)), 9, 9) == drawn).all()


@pytest.mark.parametrize(
    ("options", "layers"),
    [({}, 2), ({"levels": 3}, 3), ({"levels": 5}, 5), ({"colors": 6}, 6)],
)
def test_a_layer_a_colour_and_no_seams(options, layers):
    drawing = vecart.poster(photo(mode="RGB", width=256), brush=2, **options)
    assert len({layer.colors[0] for layer in drawing.layers}) == len(drawing.layers) == layers
    assert seam_share(drawing, 500, 500) == 0


@pytest.mark.parametrize(("levels", "values"), [(2, {"00", "ff"}), (3, {"00", "80", "ff"})])
def test_rgb_uses_only_the_8_or_27_colours(levels, values):
    layers = vecart.poster(photo(mode="RGB"), color="rgb", levels=levels, brush=2).layers
    assert len(layers) > (levels - 1) ** 3 + 2
    assert {layer.colors[0][k : k + 2] for layer in layers for k in (1, 3, 5)} == values


def test_specks_are_removed_and_the_rest_tiles():
    pieces = art(vecart.poster(photo(width=256), speck="4mm", layout="cutout"))
    assert_tiles(pieces, 200**2, slack=1e-4)
    assert shapely.area(pieces).min() > 0.8 * 4**2


def test_the_look_survives_exposure_and_resolution():
    grey = photo(width=512) / 255
    usual = rendered(vecart.poster(grey), 256, 256)
    for variant in (0.4 * grey**1.5, grey**0.6, photo(width=1500)):
        assert np.abs(rendered(vecart.poster(variant), 256, 256) - usual).mean() < 8


def test_palette_is_much_nearer_in_colour_than_rgb():
    pixels = photo(mode="RGB", width=256)
    rgb, palette = (
        np.abs(rendered(vecart.poster(pixels, color=mode, brush=2), 256, 256) - pixels).mean()
        for mode in ("rgb", "palette")
    )
    assert palette < 0.4 * rgb
