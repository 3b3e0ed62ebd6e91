import io
import pickle

import numpy as np
import pytest
import shapely
from PIL import Image
from scipy import ndimage

import vecart
from tests.support import blocks, page_of_text, photo, rendered
from tests.sweep.readers import read_gcode
from vecart.geometry import bitmap_runs
from vecart.methods.dithering import direct_binary_search
from vecart.raster.resampling import resize_without_ringing
from vecart.styles import dither

METHODS = ["search", "ga", "ga-conventional", "floyd-steinberg", "jarvis", "bayer"]


def dithered(gray, **options):
    return vecart.dither(gray, width=gray.shape[1] / 10, dpi=254, **options)


def bitmap(drawing):
    return Image.open(io.BytesIO(drawing.to_bytes("png")))


@pytest.mark.parametrize("method", METHODS)
def test_png_is_the_grid_and_the_vectors_are_the_same_dots(method):
    gray = photo("coffee", width=201)
    drawing = dithered(gray, method=method)
    image = bitmap(drawing)
    assert (image.mode, image.size) == ("1", (201, 134))
    assert image.info["dpi"] == pytest.approx((254, 254))
    assert np.array_equal(rendered(drawing, 201, 134)[..., 0] > 127, image)
    runs = ndimage.label(~np.asarray(image), [[0, 0, 0], [1, 1, 1], [0, 0, 0]])[1]
    assert drawing.shape_count <= runs
    assert 255 * np.mean(image) == pytest.approx(gray.mean(), abs=6 if "ga" in method else 1)


def test_bayer_gives_every_flat_gray_to_half_a_level():
    levels = np.arange(256, dtype=np.uint8).reshape(16, 16)
    dots = bitmap(dithered(levels.repeat(16, 0).repeat(16, 1), method="bayer"))
    assert np.abs(255 * blocks(np.asarray(dots), 16) - levels).max() <= 0.5


def test_the_grid_sits_on_a_page():
    image = bitmap(vecart.dither(np.zeros((4, 8)), page="a6", width="50.8mm", dpi=100))
    assert image.size == (583, 413)
    assert np.count_nonzero(~np.asarray(image)) == 200 * 100


def test_the_methods_rank():
    gray = photo(width=256)
    diffused, ga, search = (
        dithered(gray, method=m, score=True).report for m in ("floyd-steinberg", "ga", "search")
    )
    assert ga["psnr_a_db"] > diffused["psnr_a_db"] + 1.2
    assert search["psnr_a_db"] > diffused["psnr_a_db"] + 2


def test_no_stray_dots_around_text():
    text = page_of_text()
    white = np.asarray(bitmap(dithered(text)))
    assert white[text == 255].all()
    assert not white[text == 0].any()


def test_a_ramp_keeps_its_ends():
    levels = np.array([2, 5, 9, 20, 128, 235, 246, 250, 253], np.uint8)
    white = np.asarray(bitmap(dithered(np.tile(levels.repeat(100), (400, 1)))))
    assert 255 * white[100:].reshape(300, -1, 100).mean((0, 2)) == pytest.approx(levels, abs=1)


def test_too_fine_a_grid_is_refused():
    with pytest.raises(vecart.OptionError, match="lower dpi"):
        vecart.dither(photo(), width="1m", dpi=600)


@pytest.mark.slow
def test_dark_dots_keep_their_tone_when_a_screen_reduces_them():
    drawing = vecart.dither(np.full((9, 9), 0.2), method="floyd-steinberg")
    assert rendered(drawing, 870, 870).mean() == pytest.approx(51, abs=6)


def test_blacks_show_no_stripes_where_the_paths_meet():
    # Busy rows on the left end a path every few rows, and so does each white speck on the right.
    pixels = np.zeros((300, 600))
    pixels[:, :300] = 0.5
    pixels[np.arange(300), 590 + np.arange(300) % 7] = 1
    drawing = vecart.dither(pixels, method="bayer", width=120)
    assert rendered(drawing, 460, 230)[:, 260:440].max() < 20


@pytest.mark.parametrize(
    "options", [{}, {"bleed": 2, "crop_marks": True, "plates": True}, {"paper": "ivory"}]
)
def test_a_png_makes_no_shapes_but_counts_them(monkeypatch, tmp_path, options):
    with monkeypatch.context() as patch:
        patch.delattr(bitmap_runs._Rectangles, "_made")
        drawing = dithered(photo(width=120), **options)
        drawing.save(tmp_path / "dots.png")
        counts, copy = [len(layer) for layer in drawing.layers], pickle.dumps(drawing)
    assert counts == [len(layer.to_shapely()) for layer in drawing.layers]
    assert drawing.shape_count > 1000
    assert pickle.loads(copy).to_bytes() == drawing.to_bytes()


@pytest.mark.parametrize("size", [(150, 97), (31, 20), (64, 64)])
def test_reading_and_resizing_in_strips_changes_nothing(monkeypatch, size):
    rgba = np.dstack([photo(mode="RGB", width=64), photo(width=64)])
    whole = dithered(rgba, linear=True).to_bytes("png")
    monkeypatch.setattr(dither, "_STRIP_PIXELS", 500)
    assert dithered(rgba, linear=True).to_bytes("png") == whole
    image = np.float32(rgba[None, ..., 0] / 255)
    expected = resize_without_ringing(image, *size)[0]
    assert dither._resize_to_grid(image, *size) == pytest.approx(expected, abs=1e-6)


def test_a_search_in_strips_is_as_good_where_they_meet(monkeypatch):
    gray = np.float32(photo(width=400) / 255)

    def errors_by_row():
        error = direct_binary_search.dither_by_search(gray) - gray
        return np.mean(ndimage.gaussian_filter(error, 1.2) ** 2, axis=1)

    whole = errors_by_row()
    monkeypatch.setattr(direct_binary_search, "_STRIP_DOTS", 1)
    strips = errors_by_row()
    joins = np.add.outer([96, 128, 224, 256, 352, 384], np.arange(-2, 2))
    assert not np.array_equal(strips, whole)
    assert strips.mean() == pytest.approx(whole.mean(), rel=0.02)
    assert strips[joins].mean() == pytest.approx(whole[joins].mean(), rel=0.07)


@pytest.mark.parametrize("width", [20, 45])
def test_no_seam_shows_between_rows(width):
    drawing = vecart.dither(photo(width=256), width=width)
    dots = ~np.asarray(bitmap(drawing))
    nearest = ((np.arange(1333) + 0.5) * len(dots) / 1333).astype(int)
    inside = ndimage.binary_erosion(dots[nearest][:, nearest], np.ones((3, 3)))
    assert drawing.to_bytes().count(b"<path") > 2
    assert rendered(drawing, 1333, 1333)[inside].max() == 0


def test_atkinson_passes_an_eighth_to_each_of_six_neighbors():
    gray = photo(width=40)
    values = np.pad(gray / 255, ((0, 2), (1, 2)))
    white = np.zeros(gray.shape, bool)
    for y, x in np.ndindex(gray.shape):
        white[y, x] = values[y, x + 1] >= 0.5
        for down, right in (0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (2, 0):
            values[y + down, x + 1 + right] += (values[y, x + 1] - white[y, x]) / 8
    assert np.array_equal(bitmap(dithered(gray, method="atkinson")), white)


@pytest.mark.parametrize(("color", "luminance"), [((1, 0, 0), 0.2126), ((0, 1, 1), 0.7874)])
def test_linear_light_is_a_colors_luminance(color, luminance):
    drawing = dithered(np.full((80, 80, 3), color, float), linear=True, method="floyd-steinberg")
    white = np.asarray(Image.open(io.BytesIO(drawing.to_bytes("png"))).convert("1"))
    assert white.mean() == pytest.approx(luminance, abs=0.01)


def test_a_contour_around_an_engraving_is_cut_whole_and_not_scanned(tmp_path):
    disc = np.dstack([np.zeros((40, 40, 3)), np.hypot(*np.mgrid[-19.5:20, -19.5:20]) < 15])
    vecart.dither(disc, for_="laser", width=40, dpi=30, contour=3).save(tmp_path / "a.gcode")
    cut = shapely.LineString(read_gcode(tmp_path / "a.gcode")[-1])
    assert cut.is_ring
    assert cut.length == pytest.approx(2 * np.pi * 18, rel=0.05)
