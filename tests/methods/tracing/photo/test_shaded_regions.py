import io

import numpy as np
import pypdfium2
import pytest
import shapely
from PIL import Image

import vecart
from tests.support import art, photo, psnr, rendered, seam_share

Y, X = np.mgrid[:60, :80] + 0.5


def traced(pixels, **options):
    return vecart.trace(np.rint(pixels).astype(np.uint8), kind="photo", **options)


def disc(x, y, radius):
    return np.clip(radius + 0.5 - np.hypot(X - x, Y - y), 0, 1)[..., None]


def sky():
    stops = [(60, 50, 160), (250, 150, 140), (255, 230, 170)]
    return np.dstack([np.interp(Y - X / 4, [-20, 20, 60], each) for each in np.transpose(stops)])


def ball_on_white():
    shading = np.array([230, 90, 60]) - np.hypot(X - 34, Y - 24)[..., None] * np.array([5, 3, 2])
    return 255 + (shading - 255) * disc(40, 30, 18)


@pytest.fixture(scope="module")
def face():
    pixels = photo(mode="RGB", width=256)[16:112, 64:160]
    return pixels, traced(pixels)


@pytest.mark.slow
def test_a_face_is_true_to_the_picture_with_no_seam_or_crossing(face):
    pixels, drawing = face
    assert psnr(pixels, rendered(drawing, 96, 96, fine=4)) > 28
    assert seam_share(drawing, 500, 500) == 0
    assert len(drawing.layers[0].colors) == drawing.shape_count < 600
    assert shapely.is_valid(art(drawing)).all()


def test_a_higher_tolerance_gives_a_lighter_picture(face):
    pixels, fine = face
    coarse = traced(pixels, tolerance=8)
    assert len(coarse.to_bytes()) < 0.6 * len(fine.to_bytes())
    scores = [psnr(pixels, rendered(each, 96, 96, fine=4)) for each in (coarse, fine)]
    assert 23 < scores[0] < scores[1] - 1


def test_the_pdf_shows_what_the_svg_does(face):
    (page,) = pypdfium2.PdfDocument(face[1].to_bytes("pdf"))
    image = page.render(scale=1.5).to_pil().convert("RGB").resize((96, 96), Image.Resampling.BOX)
    assert psnr(image, rendered(face[1], 96, 96, fine=4)) > 32


def test_a_sky_is_one_gradient_and_a_small_vivid_thing_stays():
    pixels = sky() + (np.array([0, 200, 60]) - sky()) * disc(60, 20, 2)
    drawing = traced(pixels + np.random.default_rng(0).normal(0, 1, pixels.shape).clip(-3, 0))
    shown = rendered(drawing, 80, 60, fine=4)
    assert drawing.shape_count <= 4
    assert np.abs(shown - pixels)[:, :50].max() < 6
    assert shown[20, 60] == pytest.approx([0, 200, 60], abs=30)


def test_a_cut_out_keeps_its_outline_and_its_soft_shadow():
    shadow = 0.5 * np.clip(1 - np.hypot(X - 55, Y - 35) / 20, 0, 1)[..., None]
    solid = disc(25, 30, 15)
    alpha = solid + (1 - solid) * shadow
    drawing = traced(np.dstack([sky() * solid / np.maximum(alpha, 1e-9), 255 * alpha]))
    light, dark = (rendered(drawing, 80, 60, back, fine=4) for back in ("#fff", "#000"))
    errors = np.abs(1 - (light - dark) / 255 - alpha)
    assert errors.mean() < 0.005
    assert errors.max() < 0.2
    assert np.abs(dark - sky() * solid).mean() < 1


def test_a_thin_line_over_tints_stays_one_unbroken_line():
    on_line = np.clip(1 - np.abs(Y - 15 - 0.4 * X), 0, 1)[..., None]
    shown = rendered(traced(sky() * (1 - 0.6 * on_line)), 80, 60, fine=4)
    depths = (1 - shown / sky()).mean(2)
    assert depths.sum(0)[2:-2] == pytest.approx(0.6, abs=0.25)
    assert np.abs(depths[np.abs(Y - 15 - 0.4 * X) > 2]).max() < 0.08


@pytest.mark.slow
def test_the_background_can_be_left_out_or_be_the_paper():
    drawing = traced(ball_on_white(), background="clear", dpi=10.16)
    alpha = np.asarray(Image.open(io.BytesIO(drawing.to_bytes("png"))))[..., 3:] / 255
    assert np.abs(alpha - disc(40, 30, 18)).mean() < 0.015
    on_stock = traced(ball_on_white(), stock=True)
    assert (on_stock.layers[0].role, on_stock.layers[0].colors) == ("paper", ["#ffffff"])


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"gradients": False}, {"colors": 5}, {"layout": "cutout"}])
def test_flat_colors_are_still_to_be_had(options):
    drawing = traced(sky(), tolerance=2, **options)
    assert b"Gradient" not in drawing.to_bytes()
    assert len(drawing.layers) >= 5


def test_flatten_says_that_it_does_nothing():
    with pytest.warns(vecart.VecartWarning, match="flatten has no effect"):
        traced(sky(), flatten="none")
