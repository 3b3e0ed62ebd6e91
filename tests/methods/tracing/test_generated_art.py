"""Art as image generators paint it, and as it is found on the web."""

import re

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

import vecart
from tests.methods.tracing.restoration.pictures import COLORS, art, compressed, generated
from tests.support import encoded, psnr, rasterized, rendered, svg_paths
from vecart.base.colors import parse_color
from vecart.methods.tracing.art_outlining import outline_art
from vecart.methods.tracing.art_reading import read_as_painted
from vecart.methods.tracing.cleaning import clean_up
from vecart.methods.tracing.diagnosis import Diagnosis
from vecart.methods.tracing.tracing_options import Tracing
from vecart.styles.trace_error import measure_trace_error

GOLD = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 128 128">
<linearGradient id="gold" x2="0" y2="1"><stop stop-color="#fe9"/>
<stop offset="1" stop-color="#961"/></linearGradient><rect width="128" height="128" fill="#112"/>
<circle cx="64" cy="64" r="50.3" fill="url(#gold)"/></svg>"""


def count_segments(drawing):
    return sum(len(path) for path in svg_paths(drawing.to_bytes()))


def sprite(seed):
    colors = np.uint8([[250, 250, 250], [30, 30, 60], [200, 60, 50], [70, 150, 90]])
    return colors[np.random.default_rng(seed).integers(4, size=(8, 8)).repeat(2, 0).repeat(2, 1)]


def painted_squares(cells):
    squares = Image.fromarray(cells).resize((24 * cells.shape[1],) * 2, Image.Resampling.NEAREST)
    return compressed(squares.filter(ImageFilter.GaussianBlur(0.8)), quality=85)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_wandering_colors_and_halos_leave_the_artists_colors(seed):
    drawing = vecart.trace(generated(art(384), seed))
    assert "halos" in drawing.report["diagnosis"]["undone"]
    found = np.array([parse_color(layer.colors[0]) for layer in drawing.layers])
    assert len(found) == len(COLORS)
    assert all(np.abs(found - parse_color(color)).max(1).min() <= 6 for color in COLORS)
    assert count_segments(drawing) < 60


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_halo_on_a_gradient_is_not_drawn_as_a_rim(seed):
    on_white = GOLD.replace("#112", "#fff").replace("#fe9", "#e83").replace("#961", "#53b")
    drawing = vecart.trace(generated(Image.fromarray(rasterized(on_white, 384, 384)), seed))
    assert "halos" in drawing.report["diagnosis"]["undone"]
    assert len(drawing.layers) == 2
    assert count_segments(drawing) < 24


@pytest.mark.slow
@pytest.mark.parametrize("colors", [12, 16, 32])
def test_the_bands_of_a_gif_become_one_gradient(colors):
    truth = rasterized(GOLD, 256, 256)
    gif = Image.fromarray(truth).quantize(colors, dither=Image.Dither.NONE)
    drawing = vecart.trace(encoded(gif, "GIF"))
    # The darkest band can have the color of the anti-aliased rim, and so be a shade of its own.
    assert (
        1
        <= len(re.findall(rb"<linearGradient", drawing.to_bytes()))
        == len(drawing.layers) - 1
        <= 2
    )
    assert psnr(truth, rendered(drawing, 256, 256)) > psnr(truth, np.asarray(gif.convert("RGB")))


@pytest.mark.parametrize("is_smooth", [False, True])
def test_stripes_that_were_drawn_stay_stripes(is_smooth):
    stripes = "".join(
        f'<rect y="{16 * k}" width="128" height="16" fill="rgb({90 + 12 * k} 60 60)"/>'
        for k in range(8)
    )
    edges = "auto" if is_smooth else "crispEdges"
    disc = f'<circle cx="64" cy="64" r="40" fill="#fff" shape-rendering="{edges}"/>'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 128 128">{stripes}{disc}</svg>'
    drawing = vecart.trace(rasterized(svg, 256, 256))
    assert len(drawing.layers) == 9
    assert b"Gradient" not in drawing.to_bytes()


@pytest.mark.slow
def test_without_gradients_shading_becomes_a_few_smooth_bands():
    truth = rasterized(GOLD, 256, 256)
    drawing = vecart.trace(truth, gradients=False)
    assert 6 <= len(drawing.layers) <= 14
    assert count_segments(drawing) < 12 * len(drawing.layers)
    assert np.abs(rendered(drawing, 256, 256) - truth.astype(int)).mean() < 3


@pytest.mark.slow
@pytest.mark.parametrize("zoom", [2.5, 3.3])
def test_the_stairs_of_an_enlarged_picture_are_not_drawn(zoom):
    small = Image.new("L", (120, 120), 255)
    ImageDraw.Draw(small).ellipse((10, 10, 109, 109), 0)
    drawing = vecart.trace(
        small.resize((round(120 * zoom),) * 2, Image.Resampling.BICUBIC), width=120
    )
    assert count_segments(drawing) < 30
    assert drawing.layers[-1].to_shapely()[0].area == pytest.approx(np.pi * 50**2, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_painted_pixel_art_comes_back_as_squares(seed):
    cells = sprite(seed)
    cells[3::5, 2::3] = 250, 200, 40
    drawing = vecart.trace(painted_squares(cells))
    assert drawing.report["kind"] == "pixels"
    assert drawing.report["diagnosis"]["grid"] == (16, 16)
    assert np.abs(rendered(drawing, 160, 160)[5::10, 5::10] - cells.astype(int)).max() <= 8


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The trace is far")
def test_a_small_round_mark_on_painted_pixel_art_is_not_lost_in_silence():
    cells = np.pad(sprite(0), ((0, 8), (0, 8), (0, 0)), constant_values=250)
    cells[3:16:5, 2:16:3] = 250, 200, 40
    picture = painted_squares(cells)
    ImageDraw.Draw(picture).ellipse((470, 470, 488, 488), "black")
    drawing = vecart.trace(picture)
    assert rendered(drawing, 576, 576)[479, 479].max() < 60 or "bottom right" in drawing.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("side", [128, 500, 900])
def test_a_painted_reading_is_near_its_picture_at_every_zoom(side):
    image = np.float32(
        np.asarray(compressed(art(side), quality=90)).transpose(2, 0, 1) / 255
    ).copy()
    how = Tracing(gradients=True)
    cleaned = clean_up(Diagnosis(image), how)
    traced = outline_art(read_as_painted(cleaned, how), cleaned, how)
    assert measure_trace_error(traced, image).worst < 4
