"""Shaded art is drawn by resvg, traced, and drawn by resvg again."""

import io
import re

import numpy as np
import pytest
import resvg_py
from PIL import Image

import vecart
from tests.support import SAMPLES, encoded, rasterized, rendered
from vecart.methods.tracing.fills.model import LINEAR, RADIAL, Fill
from vecart.methods.tracing.fills.refinement import ColorSamples, refine_fill

DEFINITIONS = """
<linearGradient id="dusk" x2="1" y2="1"><stop stop-color="#fc3"/>
  <stop offset=".4" stop-color="#e35"/><stop offset="1" stop-color="#318"/></linearGradient>
<linearGradient id="fade"><stop stop-color="#28f"/><stop offset="1" stop-color="#024"/>
  </linearGradient>
<radialGradient id="ball" cx=".35" cy=".3" r=".8"><stop stop-color="#cfa"/>
  <stop offset="1" stop-color="#162"/></radialGradient>
<radialGradient id="shadow"><stop stop-opacity=".6"/><stop offset="1" stop-opacity="0"/>
  </radialGradient>
<radialGradient id="shine" cx=".3" cy=".3" r=".25"><stop stop-color="#fff" stop-opacity=".8"/>
  <stop offset="1" stop-color="#fff" stop-opacity="0"/></radialGradient>"""
BOX = '<rect x="12.3" y="16.6" width="100" height="90" rx="14" fill="url(#{})"/>'
# Each with the most layers that its trace may have.
ARTWORK = {
    "three stops": (BOX.format("dusk"), 1),
    "an ellipse": ('<ellipse cx="64" cy="64" rx="56" ry="38" fill="url(#ball)"/>', 1),
    "a highlight": (BOX.format("dusk") + BOX.format("shine"), 3),
    "a shadow": (
        '<ellipse cx="64" cy="100" rx="56" ry="20" fill="url(#shadow)"/>'
        '<circle cx="64" cy="56" r="40" fill="#e33"/>',
        3,
    ),
    "an edge that fades": (
        '<path d="M10 10h108v108H10z" fill="#28f"/><path d="M40 60h78v58H40z" fill="url(#fade)"/>',
        2,
    ),
    "a small eye": (BOX.format("ball") + '<circle cx="60" cy="60" r="2.2" fill="#d2e"/>', 2),
    "translucent discs": (
        '<g fill-opacity=".5"><circle cx="48" cy="64" r="36" fill="#26f"/>'
        '<circle cx="80" cy="64" r="36" fill="#f15"/></g>',
        3,
    ),
}


def original(name):
    body = f"<defs>{DEFINITIONS}</defs>{ARTWORK[name][0]}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 128 128">{body}</svg>'


def icon(name):
    png = resvg_py.svg_to_bytes(svg_string=original(name), width=1024, height=1024)
    return Image.open(io.BytesIO(bytes(png))).convert("RGBa").reduce(8).convert("RGBA")


def mean_miss(drawing, name, ground="#fff"):
    truth = rasterized(original(name), 384, 384, ground)
    return np.abs(rendered(drawing, 384, 384, ground) - truth).mean()


def count_gradients(drawing):
    return len(re.findall(rb"<(?:linear|radial)Gradient", drawing.to_bytes()))


@pytest.mark.slow
@pytest.mark.parametrize("name", ARTWORK)
def test_shading_comes_back_on_any_ground_in_few_layers(name):
    drawing = vecart.trace(icon(name))
    assert len(drawing.layers) <= ARTWORK[name][1]
    assert mean_miss(drawing, name) < 0.5
    assert mean_miss(drawing, name, "#222") < 0.5


def test_the_artists_stops_are_found():
    drawing = vecart.trace(icon("three stops"))
    stops = re.findall(r'stop-color="#(\w+)"', drawing.to_bytes().decode())
    assert len(stops) == 3
    assert list(bytes.fromhex(stops[1])) == pytest.approx([0xEE, 0x33, 0x55], abs=2)
    pixels = np.asarray(icon("three stops"))
    mean = pixels[pixels[..., 3] == 255, :3].mean(0)
    assert list(bytes.fromhex(drawing.layers[0].colors[0][1:])) == pytest.approx(mean, abs=3)


def test_a_small_thing_on_a_gradient_keeps_its_color():
    drawn = rendered(vecart.trace(icon("a small eye")), 128, 128)
    assert drawn[60, 60] == pytest.approx([0xDD, 0x22, 0xEE], abs=6)


@pytest.mark.parametrize("mode", ["RGB", "L"])
def test_a_jpeg_of_a_gradient_has_no_bands(mode):
    picture = Image.fromarray(rasterized(original("three stops"), 256, 256)).convert(mode)
    drawing = vecart.trace(encoded(picture, "JPEG", quality=85))
    assert count_gradients(drawing) == 1
    assert len(drawing.layers) <= 3
    assert np.abs(rendered(drawing, 256, 256) - np.asarray(picture.convert("RGB"))).mean() < 1.5


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"gradients": False},
        {"colors": 4},
        {"palette": "red,black"},
        {"layout": "cutout"},
        {"for_": "plotter"},
    ],
    ids=str,
)
def test_jobs_that_need_flat_colors_get_them(options):
    drawing = vecart.trace(icon("a shadow"), **options)
    assert len(drawing.layers) >= 2
    assert not re.search(rb"Gradient|opacity", drawing.to_bytes())


@pytest.mark.slow
# The JPEG loses the flag's color.
@pytest.mark.filterwarnings("ignore:The trace is far from the picture at the top")
@pytest.mark.parametrize("quality", [None, 70])
def test_flat_art_stays_as_it_is(quality):
    picture = rasterized((SAMPLES / "lighthouse.svg").read_text(), 200, 200)
    source = encoded(picture, "JPEG", quality=quality) if quality else picture
    assert vecart.trace(source).to_bytes() == vecart.trace(source, gradients=False).to_bytes()


def test_refining_finds_two_layers_from_a_rough_start():
    y, x = np.mgrid[:40, :40].reshape(2, -1)
    under = np.interp(0.6 * x + 0.8 * y, [5, 50], [0.2, 0.9])
    cover = np.interp(np.hypot(x - 15, y - 22), [2, 14], [0.7, 0])
    red, rest = under + cover * (1 - under), under * (1 - cover)
    samples = ColorSamples(
        np.column_stack([x, y]) * 1.0, np.column_stack([red, rest, rest, x * 0 + 1])
    )
    layers = [
        [[LINEAR, 0, 0, 0.7, 0.7], [3, 0.3, 0.3, 0.3, 1], [47, 0.8, 0.8, 0.8, 1]],
        [[RADIAL, 18, 20, 0.1, 0], [3, 0.9, 0.1, 0.1, 0.5], [12, 0.9, 0.1, 0.1, 0]],
    ]
    fill, error = refine_fill(Fill.of_layers(np.array(layers)), samples, 60)
    assert error < 0.01
    assert fill.layers[1][0] == pytest.approx([RADIAL, 15, 22, 0, 0], abs=0.01)


@pytest.mark.parametrize("lightest", [0.3, 1.0])
def test_a_bare_ramp_is_a_gradient_and_no_sheet_of_paper(lightest):
    ramp = np.tile(np.linspace(0.1, lightest, 200), (120, 1))
    drawing = vecart.trace(ramp)
    assert (count_gradients(drawing), drawing.shape_count) == (1, 1)
    assert np.abs(rendered(drawing, 200, 120)[..., 0] - 255 * ramp).max() < 2


@pytest.mark.slow
def test_a_gentle_radial_gradient_on_a_large_page_is_one_gradient():
    y, x = np.mgrid[:800, :800]
    gray = np.uint8(np.rint(230 - np.hypot(x - 300, y - 350) / 12))
    drawing = vecart.trace(gray)
    assert (count_gradients(drawing), drawing.shape_count) == (1, 1)
    assert np.abs(rendered(drawing, 800, 800)[..., 0] - gray.astype(int)).max() <= 2
