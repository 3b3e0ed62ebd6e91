import io
import subprocess
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
import shapely
from PIL import Image

import vecart
from tests.support import needs, needs_cairo, rendered
from vecart.geometry.paths import Paths
from vecart.model.document import Box, Document, Page
from vecart.model.gradient import Gradient
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.formats import Export
from vecart.output.export import format_cautions
from vecart.output.press.bleed import add_bleed
from vecart.output.press.marks import add_crop_marks
from vecart.output.writers import resvg

# Four pixels a millimeter, on a page of 120 x 80 mm in six squares.
DPI, WIDTH, HEIGHT = 101.6, 480, 320
Y, X = (np.mgrid[:HEIGHT, :WIDTH] + 0.5) / 4
RED, BLUE, GOLD = (220, 20, 40), (10, 60, 230), (250, 200, 0)


def gradient(frame, offsets, *stops):
    rows = np.array([(*stop, 255)[:4] for stop in stops], np.uint8)
    full = np.array([*frame, (0, 0, 0)][:2], float)
    return Gradient(full, len(frame) == 2, np.array(offsets, float), rows)


def layer(squares, *gradients, opacity=1.0):
    left, top = 40 * (np.array(squares) % 3), 40 * (np.array(squares) // 3)
    rgb = np.array([GOLD] * max(1, len(gradients)), np.uint8)
    paths = Paths.of_polygons(shapely.box(left, top, left + 40, top + 40))
    return Layer("art", paths, Paint(rgb, gradients=gradients, opacity=opacity), kind="pieces")


def document(*layers, **fields):
    return Document(Page(120, 80, Box(0, 0, 120, 80)), layers, export=Export(dpi=DPI), **fields)


SLANT = gradient([(0.02, 0.01, -0.2)], [0, 1], RED, BLUE)
ELLIPSE = gradient([(0.04, 0.02, -2.8), (-0.03, 0.06, 0.6)], [0.2, 0.5, 0.9], RED, GOLD, BLUE)
FADE = gradient([(0, 0.025, -1)], [0, 1], (*RED, 255), (*BLUE, 0))
GLOW = gradient([(0.04, 0, -2.4), (0, 0.04, -2.4)], [0, 1], (*GOLD, 230), (*GOLD, 0))
UNDER = gradient([(0.025, 0, -1)], [0, 1], BLUE, RED)
LINE = gradient([(0.025, 0, -2)], [0, 1], (*BLUE, 128), (*RED, 128))
STROKE = Paths.of_lines(np.array([(95.0, 60), (105, 60)]), np.array([0, 2]))
SAMPLER = document(
    layer([0, 1, 2], SLANT, ELLIPSE, None, opacity=0.4),
    layer([3], FADE),
    layer([4], UNDER),
    layer([4], GLOW),
    replace(layer([5], LINE), paths=STROKE, stroke_width=24),
)


def over(ground, t, offsets, *stops):
    rgba = np.stack([np.interp(t, offsets, part) for part in zip(*stops, strict=True)], -1)
    return ground + (rgba[..., :3] - ground) * (rgba[..., 3:] / 255 if len(stops[0]) > 3 else 1)


def assert_is_sampler(image):
    rings = np.hypot(0.04 * (X - 60) + 0.02 * (Y - 20), 0.06 * (Y - 20) - 0.03 * (X - 60))
    under = over(255, (X - 40) / 40, [0, 1], BLUE, RED)
    squares = [
        over(255, 0.02 * X + 0.01 * Y - 0.2, [0, 1], RED, BLUE),
        over(255, rings, [0.2, 0.5, 0.9], RED, GOLD, BLUE),
        over(255, X, [0], (*GOLD, 102)),
        over(255, (Y - 40) / 40, [0, 1], (*RED, 255), (*BLUE, 0)),
        over(under, np.hypot(X - 60, Y - 60) / 25, [0, 1], (*GOLD, 230), (*GOLD, 0)),
        over(255, (X - 80) / 40, [0, 1], (*BLUE, 128), (*RED, 128)),
    ]
    pixels = np.asarray(image.convert("RGB"))[:HEIGHT, :WIDTH]
    for k, expected in enumerate(squares):
        reach = 9 if k == 5 else 19
        inside = np.maximum(abs(X - 20 - k % 3 * 40), abs(Y - 20 - k // 3 * 40)) < reach
        errors = np.abs(pixels - expected)[inside]
        assert errors.mean() < 2, k
        assert errors.max() < 12, k
    assert pixels[-8, -8].tolist() == [255, 255, 255]


def drawn_by(command, content):
    result = subprocess.run(command.split(), input=content, capture_output=True, check=True)
    assert not result.stderr
    return Image.open(io.BytesIO(result.stdout))


def drawn_by_pdfium(each):
    pages = pypdfium2.PdfDocument(vecart.Drawing(each).to_bytes("pdf"))
    return [page.render(scale=DPI / 72 - 1e-6).to_pil() for page in pages]


GHOSTSCRIPT = f"gs -q -r{DPI} -sDEVICE=ppmraw -o -"


@pytest.mark.parametrize(
    ("format", "command"),
    [
        pytest.param(format, command, marks=needs(command.split()[0]))
        for format, command in [
            ("svg", f"rsvg-convert -b white -w {WIDTH} -h {HEIGHT}"),
            ("pdf", f"{GHOSTSCRIPT} -"),
            ("eps", f"{GHOSTSCRIPT} -dEPSCrop -"),
        ]
    ],
)
def test_other_renderers_draw_the_closed_form(format, command):
    assert_is_sampler(drawn_by(command, vecart.Drawing(SAMPLER).to_bytes(format)))


def test_pdfium_and_resvg_draw_the_closed_form():
    assert_is_sampler(drawn_by_pdfium(SAMPLER)[0])
    assert_is_sampler(resvg.render_pixels(SAMPLER, WIDTH, HEIGHT))


@needs_cairo
def test_png_draws_the_closed_form_and_keeps_alpha():
    png = vecart.Drawing(replace(SAMPLER, transparent=True)).to_bytes("png")
    image = Image.open(io.BytesIO(png))
    assert np.abs(np.asarray(image)[160:, 80, 3] - np.linspace(255, 0, 160)).max() < 3
    assert_is_sampler(Image.alpha_composite(Image.new("RGBA", image.size, "white"), image))


def test_gradients_stay_in_place_with_bleed_marks_and_other_units():
    pressed = add_crop_marks(add_bleed(SAMPLER, 3))
    pressed = replace(pressed, export=Export(svg_units="72"))
    inset = round(4 * pressed.page.trim_inset)
    svg = rendered(vecart.Drawing(pressed), WIDTH + 2 * inset, HEIGHT + 2 * inset)
    for image in (drawn_by_pdfium(pressed)[0], Image.fromarray(svg.astype(np.uint8))):
        assert_is_sampler(image.crop((inset, inset, inset + WIDTH, inset + HEIGHT)))
        # The bleed goes on in the color at the gradient's end.
        assert image.getpixel((inset - 6, inset + 8))[:3] == pytest.approx(RED, abs=2)


def test_each_tile_shows_its_own_part_of_a_gradient():
    ramp = gradient([(1 / 300, 0, 0)], [0, 1], (0, 0, 0), (255, 255, 255))
    wide = replace(layer([0], ramp), paths=Paths.of_box(0, 0, 300, 100))
    export = Export(tile="a5", overlap=0)
    pages = drawn_by_pdfium(Document(Page(300, 100, Box(0, 0, 300, 100)), (wide,), export=export))
    row = np.concatenate([np.asarray(page.convert("L"))[200, 40:-40] for page in pages])
    assert len(pages) > 1
    assert np.abs(row[:1190] - np.linspace(0, 255, 1200)[:1190])[5::20].max() < 3


@needs("gs")
@pytest.mark.parametrize("format", ["pdf", "eps"])
def test_a_hard_step_between_colors_with_a_gray_mean_stays_in_color(format):
    step = gradient([(0.025, 0, 0)], [0.5, 0.5], (255, 0, 0), (0, 255, 255))
    gray = replace(layer([0]), paint=Paint(np.full((1, 3), 128, np.uint8), gradients=(step,)))
    image = drawn_by(f"{GHOSTSCRIPT} -dEPSCrop -", vecart.Drawing(document(gray)).to_bytes(format))
    assert [image.getpixel((x, 80)) for x in (76, 84)] == [(255, 0, 0), (0, 255, 255)]


def test_eps_warns_only_where_the_page_showed_through():
    assert "no transparency" in format_cautions(SAMPLER, "eps")[0]
    assert not format_cautions(SAMPLER, "pdf")
    assert not format_cautions(document(layer([4], UNDER), layer([4], GLOW)), "eps")
    assert max(map(len, vecart.Drawing(SAMPLER).to_bytes("eps").splitlines())) <= 255


@pytest.mark.parametrize(("format", "most"), [("pdf", 50), ("eps", 90), ("svg", 230)])
def test_a_gradient_takes_few_bytes(format, most):
    random = np.random.default_rng(0)
    many = [
        gradient([random.normal(0, 0.1, 3)], [0, 1], *random.integers(256, size=(2, 3)))
        for _ in range(300)
    ]
    flat = replace(layer([0] * 300), paint=Paint(random.integers(256, size=(300, 3), dtype="u1")))
    shaded = replace(flat, paint=replace(flat.paint, gradients=tuple(many)))
    sizes = [len(vecart.Drawing(document(each)).to_bytes(format)) for each in (flat, shaded)]
    assert 0 < sizes[1] - sizes[0] < 300 * most


@needs("inkscape")
@pytest.mark.slow
def test_inkscape_imports_the_pdf_as_the_closed_form(tmp_path):
    vecart.Drawing(SAMPLER).save(tmp_path / "a.pdf")
    command = f"inkscape a.pdf -b white -w {WIDTH} -h {HEIGHT} -o a.png"
    subprocess.run(command.split(), cwd=tmp_path, capture_output=True, check=True)
    assert_is_sampler(Image.open(tmp_path / "a.png"))
