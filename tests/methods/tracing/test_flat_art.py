"""Flat art as the web leaves it: compressed, blurred, small, or in very many colors."""

import numpy as np
import pytest
import scipy
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter, label

import vecart
from tests.support import SAMPLES, encoded, photo, psnr, rasterized, rendered
from vecart.base.colors import hex_color, parse_color
from vecart.methods.tracing.noise_and_blur import measure_damage
from vecart.methods.tracing.restoration.colored_fringes import remove_colored_fringes

LIGHTHOUSE = (SAMPLES / "lighthouse.svg").read_text()


def lettering(text, size, ink, ground):
    """Tightly cropped, at eight times the size."""
    font = ImageFont.load_default(8 * size)
    left, top, right, bottom = font.getbbox(text)
    page = Image.new("RGB", ((right - left) // 8 * 8 + 64, (bottom - top) // 8 * 8 + 64), ground)
    ImageDraw.Draw(page).text((32 - left, 32 - top), text, ink, font)
    return page


def lighthouse(width):
    return np.asarray(Image.fromarray(rasterized(LIGHTHOUSE, 4 * width, 4 * width)).reduce(4))


@pytest.mark.slow
@pytest.mark.parametrize("quality", [60, 80])
@pytest.mark.parametrize(
    ("ink", "ground"), [("#1d2b46", "#ffffff"), ("#000000", "#ffd400"), ("#ffffff", "#c2185b")]
)
def test_a_jpeg_word_mark_has_its_two_colors(ink, ground, quality):
    page = lettering("Quartz 48", 48, ink, ground)
    drawing = vecart.trace(encoded(page.reduce(8), "JPEG", quality=quality))
    assert drawing.report["kind"] == "art"
    found = [parse_color(layer.colors[0]) for layer in drawing.layers]
    assert np.array(found) == pytest.approx(
        np.array([parse_color(ground), parse_color(ink)]), abs=12
    )
    assert psnr(page.reduce(4), rendered(drawing, *page.reduce(4).size)) > 29


@pytest.mark.slow
@pytest.mark.parametrize("quality", [30, 40, 50])
def test_the_holes_of_letters_keep_their_size_in_a_poor_jpeg(quality):
    page = lettering("Quartz 48", 48, "#fff", "#03e")
    drawing = vecart.trace(encoded(page.reduce(8), "JPEG", quality=quality), colors=2)
    misses = np.abs(rendered(drawing, *page.size).astype(int) - page)[..., 0] > 128
    assert scipy.ndimage.distance_transform_edt(misses).max() < 12


@pytest.mark.slow
@pytest.mark.parametrize("count", [56, 200])
def test_many_flat_colors_are_all_kept(count):
    levels = np.array(list(np.ndindex(6, 6, 6)))[np.random.default_rng(count).permutation(216)]
    colors = [hex_color(*row) for row in (20 + 43 * levels[:count]).tolist()]
    discs = "".join(
        f'<circle cx="{k % 15 * 20 + 10.3}" cy="{k // 15 * 20 + 10.4}" r="8" fill="{color}"/>'
        for k, color in enumerate(colors)
    )
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 300">{discs}</svg>'
    drawing = vecart.trace(rasterized(svg, 300, 300))
    assert {layer.colors[0] for layer in drawing.layers} == {"#ffffff", *colors}


@pytest.mark.parametrize("sigma", [0.0, 0.5, 0.8])
def test_the_blur_is_measured(sigma):
    fine = gaussian_filter(rasterized(LIGHTHOUSE, 1024, 1024) / 255, (4 * sigma, 4 * sigma, 0))
    image = np.float32(fine.reshape(256, 4, 256, 4, 3).mean((1, 3)).transpose(2, 0, 1))
    assert measure_damage(image, 0.0).blur == pytest.approx(sigma, abs=0.1)


@pytest.mark.slow
def test_deblurring_beats_none_on_a_blurred_noisy_scan():
    scan = gaussian_filter(lighthouse(256).astype(float), (0.7, 0.7, 0))
    scan = np.uint8(np.clip(scan + np.random.default_rng(0).normal(0, 3, scan.shape), 0, 255))
    truth = rasterized(LIGHTHOUSE, 768, 768)
    tv, none = (
        psnr(truth, rendered(vecart.trace(scan, flatten=way), 768, 768)) for way in ("tv", "none")
    )
    assert tv > none + 1


def small_text_page(fringed):
    """Dim text, 13 px high, under a white bar whose color could explain it as hairlines."""
    text = np.asarray(lettering("mini jumping rhinos, in line with this", 13, "#888", "#222"))
    stripes = [np.roll(text[..., c], 3 * fringed * (1 - c), axis=1) for c in range(3)]
    page = np.pad(Image.fromarray(np.dstack(stripes)).reduce(8), ((12, 0), (0, 0), (0, 0)), "edge")
    page[:8] = 255
    return page, text[..., 1] > 0x55


@pytest.mark.parametrize("fringed", [False, True])
def test_small_dim_text_is_whole_and_gray(fringed):
    page, letters = small_text_page(fringed)
    drawing = vecart.trace(page)
    drawn = rendered(drawing, 8 * page.shape[1], 8 * page.shape[0])[8 * 12 :]
    assert np.ptp(drawn, axis=2).max() < 24
    ink, (marks, count) = drawn[..., 1] > 0x44, label(letters)
    shares = np.bincount(marks.ravel(), ink.ravel())[1:] / np.bincount(marks.ravel())[1:]
    assert count > 35
    assert shares.min() > 0.35
    assert shares.mean() > 0.7


@pytest.mark.slow
def test_the_lines_over_a_tinted_map_stay_lines():
    y, x = np.mgrid[:480, :480]
    tints = np.dstack([170 + x // 8, 160 + y // 8, 220 - x // 7]).astype(float)
    lines = (x + y // 5) % 80 < 4
    tints[lines] *= 0.45
    grain = np.random.default_rng(0).normal(0, 3, (160, 160, 1))
    picture = np.uint8(tints.reshape(160, 3, 160, 3, 3).mean((1, 3)) + grain)
    drawn = rendered(vecart.trace(picture, kind="photo"), 480, 480).mean(2)
    assert (drawn[lines] < 140).mean() > 0.9
    assert (drawn[gaussian_filter(lines * 1.0, 1.5) < 0.01] > 150).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["astronaut", "camera", "chelsea", "coffee"])
def test_a_photograph_is_known_and_says_so_if_forced_to_be_art(name):
    pixels = photo(name, "RGB", 160)
    assert vecart.trace(pixels).report["kind"] == "photo"
    with pytest.warns(vecart.VecartWarning, match="fit this picture badly|far from the picture"):
        drawing = vecart.trace(pixels, kind="art")
    assert drawing.report["kind"] == "art"
    assert any("fit this picture badly" in note for note in drawing.notes)


def test_a_few_chance_fringes_among_many_edges_are_left_alone():
    text = np.float32(small_text_page(fringed=True)[0][:, :40].transpose(2, 0, 1) / 255)
    assert remove_colored_fringes(text) is not text
    windows = np.resize(np.float32([0.9, 0.9, 0.9, 0.4, 0.4, 0.4]), (3, text.shape[1], 6000))
    page = np.concatenate([text, windows], axis=2)
    assert remove_colored_fringes(page) is page
