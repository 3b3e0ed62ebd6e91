import pickle

import numpy as np
import pytest
import shapely
from PIL import Image

import vecart
from tests.support import SAMPLES, art, assert_tiles, photo, rendered, run_cli, seam_share

METHODS = ["fit", "ecvt", "ecvt-site", "cvt", "weighted", "regions"]


def inked_share(drawing):
    return shapely.area(art(drawing)).sum() / (drawing.width * drawing.height)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("detail", [0, 1])
def test_tone_is_kept_and_dots_never_overlap(method, detail):
    gray = photo()
    drawing = vecart.halftone(gray, cells=900, method=method, detail=detail)
    assert rendered(drawing, 128, 128, fine=8).mean() == pytest.approx(gray.mean(), abs=0.5)
    assert_tiles(art(drawing), 200**2 * (1 - gray.mean() / 255), slack=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_mosaic_tiles_the_picture_without_seams(method):
    drawing = vecart.mosaic(photo(mode="RGB"), cells=400, method=method)
    assert drawing.shape_count == 400 or method in ("weighted", "regions")
    assert_tiles(art(drawing), 200**2, slack=1e-4 if method == "regions" else 1e-6)
    assert seam_share(drawing, 500, 500) == 0


def test_solid_black_has_no_seams():
    assert seam_share(vecart.halftone(np.zeros((9, 9)), cells=1900), 400, 400) == 0


@pytest.mark.parametrize("method", ["fit", "ecvt"])
def test_detail_moves_cells_to_the_busy_half(method):
    picture = np.hstack([np.full((128, 128), 128, np.uint8), photo()])
    tiles = art(vecart.mosaic(picture, cells=1000, method=method, detail=1))
    assert (shapely.get_x(shapely.centroid(tiles)) > 100).sum() > 750


@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({}, 0.8),
        ({"invert": True}, 0.2),
        ({"gamma": 2}, 1 - 0.2**0.5),
        ({"contrast": 0.5}, 0.65),
        ({"inks": "white", "paper": "black"}, 0.2),
        ({"inks": "yellow"}, 0.8),
    ],
)
def test_tone_options(options, share):
    drawing = vecart.halftone(np.full((8, 8), 0.2), cells=50, **options)
    assert inked_share(drawing) == pytest.approx(share, abs=1e-5)


def test_ink_and_paper_colors_are_drawn():
    drawing = vecart.halftone(np.array([[0.0, 1.0]]), cells=40, inks="#FA0", paper="navy", margin=9)
    pixels = rendered(drawing, 40, 20)
    assert [list(pixels[10, x]) for x in (0, 8, 32)] == [[0, 0, 128], [0, 0, 128], [255, 170, 0]]


@pytest.mark.parametrize("style", [vecart.halftone, vecart.mosaic])
def test_transparent_areas_stay_empty_and_tint_nothing(style):
    y, x = np.mgrid[:80, :80] + 0.5
    picture = np.zeros((80, 80, 4))
    picture[..., 3] = np.clip(30.5 - np.hypot(x - 40, y - 40), 0, 1)
    picture[picture[..., 3] > 0, 0] = 1
    drawing = style(picture, cells=200, width=80)
    shapes = np.concatenate([layer.to_shapely() for layer in drawing.layers])
    assert shapely.Point(40, 40).buffer(30.2).covers(shapely.union_all(shapes))
    share, color = (1 - 0.299, "#000000") if style is vecart.halftone else (1, "#ff0000")
    assert shapely.area(art(drawing)).sum() == pytest.approx(share * np.pi * 30**2, rel=0.01)
    assert set(drawing.layers[-1].colors) == {color}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fit", "ecvt"])
def test_one_seed_gives_the_same_bytes_on_any_number_of_threads(method):
    def svg(threads, seed):
        arguments = "-o", "-", "--cells", 3000, "--method", method, "--seed", seed
        env = {"NUMBA_NUM_THREADS": threads}
        return run_cli("halftone", SAMPLES / "camera.png", *arguments, env=env, check=True).stdout

    assert svg("1", 7) == svg("2", 7) != svg("2", 8)


def test_styles_and_drawings_can_be_pickled_and_progress_is_reported():
    stages = []
    drawing = pickle.loads(pickle.dumps(vecart.halftone))(
        photo(), cells=50, progress=lambda stage, done: stages.append((stage, done))
    )
    assert pickle.loads(pickle.dumps(drawing)).to_bytes() == drawing.to_bytes()
    placing = [done for stage, done in stages if stage == "placing cells"]
    assert placing == sorted(placing)
    assert 0.9 < placing[-1] <= 1


@pytest.mark.slow
def test_regions_keep_the_tone_of_a_drawing_on_gray_paper():
    pixels = np.asarray(Image.open(SAMPLES / "sketch.jpg").convert("L").reduce(3))
    drawing = vecart.mosaic(pixels, method="regions", cells=60)
    assert rendered(drawing, 400, 300).mean() == pytest.approx(pixels.mean(), abs=3)
