import io
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
import shapely
import svgelements
from PIL import Image

import vecart
from tests.support import art, blocks, changed, needs, needs_cairo, photo, rendered, svg_paths
from vecart.geometry.paths import Paths
from vecart.model.document import Box, Document, Page
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.formats import Export

INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"


@pytest.fixture(scope="module")
def poster():
    return vecart.halftone(photo("coffee"), cells=1500, page="a4", inks="navy", paper="ivory")


def black_drawing(paths, side, stroke_width=None):
    page = Page(side, side, Box(0, 0, side, side))
    return vecart.Drawing(
        Document(page, (Layer("ink", paths, Paint.solid("black"), stroke_width),))
    )


def assert_shows(drawing, image):
    pixels = np.asarray(image.convert("RGB"))
    expected = rendered(drawing, *image.size)
    assert np.abs(blocks(pixels, 40) - blocks(expected, 40)).mean() < 2


def test_svg_has_true_size_named_layers_and_no_transforms(poster):
    root = ElementTree.fromstring(poster.to_bytes())
    assert [root.get(key) for key in ("width", "height", "viewBox")] == [
        "297mm",
        "210mm",
        "0 0 297 210",
    ]
    assert [(g.get(f"{INKSCAPE}groupmode"), g.get(f"{INKSCAPE}label")) for g in root] == [
        ("layer", "paper"),
        ("layer", "navy"),
    ]
    assert not any("transform" in element.attrib for element in root.iter())


def test_relative_coordinates_do_not_drift(poster):
    ends = [
        tuple(segment.end)
        for path in svg_paths(poster.to_bytes())[1:]
        for segment in path
        if isinstance(segment, svgelements.Close)
    ]
    starts = [dot.geoms[0].exterior.coords[0] for dot in art(poster)]
    assert np.abs(np.subtract(ends, starts)).max() <= 0.005


def test_nothing_lies_outside_the_page():
    drawing = vecart.mosaic(photo(), cells=200)
    boxes = np.array([path.bbox() for path in svg_paths(drawing.to_bytes())])
    assert (boxes.min(), boxes.max()) == pytest.approx((0, 200), abs=1e-9)


def test_arcs_cubics_and_holes_keep_their_shape():
    turn = np.radians(np.arange(0, 361, 45))
    circle = 50 + 40 * np.column_stack([np.cos(turn), np.sin(turn)])
    circle[-1] = circle[0]
    hole = [(30, 40), (30, 70), (70, 70), (70, 40), (30, 40)]
    codes = np.array([0, 2] * 4 + [0] + [0, 1, 1, 0, 0], np.uint8)
    paths = Paths(np.vstack([circle, hole]), codes, np.array([0, 9, 14]), np.array([0, 2]))
    drawing = black_drawing(paths, 100)
    area = np.pi * 40**2 - 0.6 * 40 * 30
    assert shapely.area(art(drawing)).sum() == pytest.approx(area, rel=1e-4)
    assert (1 - rendered(drawing, 800, 800).mean() / 255) * 100**2 == pytest.approx(area, rel=2e-3)


def test_titles_and_layer_names_stay_text(poster):
    name = '</title><script>"&猫\n\x00\udcff'
    layers = (replace(poster._document.layers[0], label=name),)
    root = ElementTree.fromstring(changed(poster, title=name, layers=layers).to_bytes())
    assert root[0].text == root[1].get(f"{INKSCAPE}label") == name[:-3] + "\ufffd" * 3
    assert len(list(root.iter())) == 4


@pytest.mark.parametrize("name", ["Ros\xe9 猫", "Rose\u0301 猫"])
def test_a_layers_id_keeps_its_letters_however_they_are_typed(name):
    root = ElementTree.fromstring(vecart.halftone(photo(), cells=9, inks=f"{name}=red").to_bytes())
    assert root[0].get("id") == "layer-1-ros\xe9-猫"


@needs("xmllint")
def test_a_file_over_ten_megabytes_opens_in_libxml2(tmp_path):
    points = np.random.default_rng(0).random((1_200_000, 2)) * 200
    paths = Paths.of_lines(points, np.arange(0, len(points) + 1, 6))
    black_drawing(paths, 200, stroke_width=0.1).save(tmp_path / "large.svg")
    assert (tmp_path / "large.svg").stat().st_size > 12e6
    subprocess.run(["xmllint", "--noout", tmp_path / "large.svg"], check=True)


def test_pdfium_finds_the_page_size_and_the_picture(poster):
    (page,) = pypdfium2.PdfDocument(poster.to_bytes("pdf"))
    assert np.multiply(page.get_size(), 25.4 / 72) == pytest.approx([297, 210], abs=0.01)
    assert_shows(poster, page.render(scale=3).to_pil())


@needs("gs")
def test_ghostscript_reads_the_eps(poster):
    command = "gs -q -dEPSCrop -dGraphicsAlphaBits=4 -r600 -sDEVICE=ppmraw -o - -"
    drawn = subprocess.run(command.split(), input=poster.to_bytes("eps"), capture_output=True)
    image = Image.open(io.BytesIO(drawn.stdout))
    assert np.multiply(image.size, 25.4 / 600) == pytest.approx([297, 210], abs=0.4)
    assert_shows(poster, image.reduce(6))


def test_png_has_its_dpi_and_keeps_transparency(poster):
    image = Image.open(io.BytesIO(changed(poster, export=Export(dpi=127)).to_bytes("png")))
    assert image.size == (1485, 1050)
    assert image.info["dpi"] == pytest.approx((127, 127))
    assert_shows(poster, image)
    half_clear = np.array([[[255, 0, 0, 255], [0, 0, 0, 0]]], np.uint8)
    image = Image.open(io.BytesIO(vecart.mosaic(half_clear, cells=4, dpi=12.7).to_bytes("png")))
    assert (image.getpixel((20, 20)), image.getpixel((80, 20))[3]) == ((255, 0, 0, 255), 0)


def test_a_png_that_gets_under_300_dpi_says_so(tmp_path):
    with pytest.warns(vecart.VecartWarning, match="has 2.03 dpi, not 300"):
        vecart.mosaic(np.eye(2, 200), cells=2, width="100m").save(tmp_path / "a.png")
    assert Image.open(tmp_path / "a.png").width == 8000


@needs_cairo
@pytest.mark.parametrize("channels", [3, 4])
def test_a_huge_png_is_the_same_picture_at_the_same_size(monkeypatch, channels):
    pixels = np.pad(np.full((4, 4, channels), 0.8), ((2, 2), (2, 2), (0, 0)))
    drawing = vecart.stipple(pixels, points=9, width=20, dpi=127)
    usual = Image.open(io.BytesIO(drawing.to_bytes("png")))
    monkeypatch.setattr("vecart.output.writers.png._MOST_COPIED_PIXELS", 0)
    huge = Image.open(io.BytesIO(drawing.to_bytes("png")))
    assert (huge.mode, huge.info["dpi"]) == (usual.mode, usual.info["dpi"])
    assert np.array_equal(huge, usual)
