import numpy as np
import pytest
import shapely

import vecart
from tests.support import art, assert_tiles, photo, rendered, seam_share


@pytest.mark.parametrize(("gray", "drawn"), [(86, 0), (90, 255)])
def test_flat_areas_turn_white_at_the_papers_gray(gray, drawn):
    assert (rendered(vecart.poster(np.full((8, 8), gray, np.uint8)), 9, 9) == drawn).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "layers"),
    [({}, 2), ({"levels": 3}, 3), ({"levels": 5}, 5), ({"colors": 6}, 6)],
)
def test_a_layer_a_color_and_no_seams(options, layers):
    drawing = vecart.poster(photo(mode="RGB", width=256), brush=2, **options)
    assert len({layer.colors[0] for layer in drawing.layers}) == len(drawing.layers) == layers
    assert seam_share(drawing, 500, 500) == 0


@pytest.mark.parametrize(("levels", "values"), [(2, {"00", "ff"}), (3, {"00", "80", "ff"})])
def test_rgb_uses_only_the_8_or_27_colors(levels, values):
    layers = vecart.poster(photo(mode="RGB"), color="rgb", levels=levels, brush=2).layers
    assert len(layers) > (levels - 1) ** 3 + 2
    assert {layer.colors[0][k : k + 2] for layer in layers for k in (1, 3, 5)} == values


def test_specks_are_removed_and_the_rest_tiles():
    pieces = art(vecart.poster(photo(width=256), speck="4mm", layout="cutout"))
    assert_tiles(pieces, 200**2, slack=1e-4)
    assert shapely.area(pieces).min() > 0.8 * 4**2


@pytest.mark.slow
def test_the_look_survives_exposure_and_resolution():
    gray = photo(width=512) / 255
    usual = rendered(vecart.poster(gray), 256, 256)
    for variant in (0.4 * gray**1.5, gray**0.6, photo(width=1500)):
        assert np.abs(rendered(vecart.poster(variant), 256, 256) - usual).mean() < 8


def test_palette_is_much_nearer_in_color_than_rgb():
    pixels = photo(mode="RGB", width=256)
    rgb, palette = (
        np.abs(rendered(vecart.poster(pixels, color=mode, brush=2), 256, 256) - pixels).mean()
        for mode in ("rgb", "palette")
    )
    assert palette < 0.4 * rgb


def test_the_pure_eigenvector_filter_draws_the_same_picture_with_other_details():
    kept, pure = (
        rendered(vecart.poster(photo(width=256), filter=name, brush=2), 256, 256) > 127
        for name in ("evf", "evf-pure")
    )
    assert 0.002 < np.mean(kept != pure) < 0.05


def test_a_paper_that_is_left_clear_gets_a_warning():
    with pytest.warns(vecart.VecartWarning, match="paper is not drawn"):
        drawing = vecart.poster(photo(), paper="gold", background="clear", brush=4)
    assert [layer.name for layer in drawing.layers] == ["1 #000000"]
