"""Glass that can be built, measured on its written files."""

import io

import numpy as np
import pypdfium2
import pytest
import shapely
from PIL import Image, ImageDraw

import vecart
from tests.crafts import as_polygons, assert_buildable, find_uncuttable, read_layers
from tests.support import SAMPLES, photo, rendered
from vecart.cli import main
from vecart.methods.glazing.rules import Limits, is_cuttable, measure_bay
from vecart.picture.recognition import weights

pytestmark = pytest.mark.slow


def build(picture, folder, name="w.svg", **options):
    drawing = vecart.glass(picture, buildable=True, **{"model": "none", "width": 200} | options)
    drawing.save(folder / name)
    return drawing


def disc():
    image = Image.new("RGB", (200, 200), "navy")
    ImageDraw.Draw(image).ellipse((50, 50, 149, 149), "gold")
    return image


BAR = shapely.box(0, 0, 60, 30)
FAULTS = {
    "is wide enough": shapely.box(0, 0, 60, 4),
    "has no neck": BAR
    - shapely.Point(30, 42).buffer(26, 64)
    - shapely.Point(30, -12).buffer(26, 64),
    "has no needle": shapely.Polygon([(0, 0), (90, 0), (0, 25)]),
    "has no tight inside curve": BAR - shapely.Point(30, 32).buffer(7, 32),
}


@pytest.mark.parametrize("rule", FAULTS)
def test_the_builder_and_the_checker_both_see_each_fault(rule):
    assert rule in find_uncuttable(FAULTS[rule], 5)
    assert not is_cuttable(FAULTS[rule], Limits(5, 10))


def test_a_gentle_inside_curve_can_be_cut_and_has_the_angle_of_its_arc():
    piece = shapely.orient_polygons(BAR - shapely.Point(30, 40).buffer(20, 256))
    assert is_cuttable(piece, Limits(5, 10))
    assert not find_uncuttable(piece, 5)
    ring = shapely.get_coordinates(piece) @ [1, 1j]
    assert measure_bay(ring) == pytest.approx(np.radians(120), abs=0.02)


@pytest.mark.parametrize(
    ("name", "options", "gap"),
    [
        ("coffee", {"cells": 40}, 0.75),
        ("camera", {"cells": 60, "lead": 4, "min_piece": 8, "width": 300}, 1.5),
        ("chelsea", {"cells": 30, "mask": "circle", "seed": 3, "margin": 5}, 0.75),
    ],
)
def test_every_piece_can_be_cut_and_there_are_as_many_as_asked(tmp_path, name, options, gap):
    drawing = build(photo(name, "RGB"), tmp_path, **options)
    pattern = (tmp_path / "w-pattern.svg").read_bytes()
    pieces = assert_buildable(pattern, options.get("min_piece", 5), gap)
    assert len(pieces) == drawing.report["pieces"] == options["cells"]
    # The pattern is at full size, and each piece is its glass less half of the gap.
    _, layers = read_layers((tmp_path / "w.svg").read_bytes())
    glass = as_polygons([x for label, lines in layers.items() if label != "lead" for x in lines])
    own = glass[shapely.STRtree(glass).query(shapely.point_on_surface(pieces), "within")[1]]
    assert shapely.distance(pieces, shapely.boundary(own)) == pytest.approx(gap / 2, abs=0.05)
    if "mask" in options:
        assert shapely.union_all(glass).area == pytest.approx(np.pi * 99**2, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_lead_follows_a_closed_outline(tmp_path, seed):
    drawing = build(disc(), tmp_path, cells=24, seed=seed)
    is_gold = rendered(drawing, 200, 200)[..., 0] > 128
    radii = np.hypot(*np.indices((200, 200)) - 99.5)
    assert is_gold[radii > 53].mean() < 0.003
    # The rest is lead.
    assert is_gold[radii < 47].mean() > 0.8


def test_parts_on_transparency_are_set_in_one_panel(tmp_path):
    image = Image.new("RGBA", (200, 100))
    for left in (10, 120):
        ImageDraw.Draw(image).ellipse((left, 15, left + 70, 85), "red")
    build(image, tmp_path, cells=25)
    assert len(assert_buildable((tmp_path / "w-pattern.svg").read_bytes(), 5, 0.75)) == 25


def test_a_small_window_says_how_many_pieces_fit_and_a_tiny_one_is_refused(tmp_path):
    with pytest.warns(vecart.VecartWarning, match=r"room for \d+ of the 100 pieces"):
        build(disc(), tmp_path, cells=100, width=40)
    assert len(assert_buildable((tmp_path / "w-pattern.svg").read_bytes(), 5, 0.75)) > 3
    with pytest.raises(vecart.OptionError, match="too narrow for one piece"):
        build(disc(), tmp_path, width=8)


def test_the_pattern_tiles_at_full_size_with_its_list(tmp_path):
    build(disc(), tmp_path, "w.pdf", cells=12, width=280, tile="a4", palette="navy,gold")
    pages = pypdfium2.PdfDocument(io.BytesIO((tmp_path / "w-pattern.pdf").read_bytes()))
    texts = [page.get_textpage().get_text_range() for page in pages]
    assert len(texts) == 4
    assert "#000080" in "".join(texts)
    assert "Numbers by color" not in texts[0]


@pytest.mark.parametrize(
    ("options", "cut", "grown"),
    [({"machine": "cricut"}, "templates", 0), ({"for_": "laser", "kerf": 0.2}, "2 cut", 0.1)],
)
def test_a_cutter_gets_the_pattern_s_pieces_as_numbered_templates(tmp_path, options, cut, grown):
    build(disc(), tmp_path, cells=15, **options)
    pieces = assert_buildable((tmp_path / "w-pattern.svg").read_bytes(), 5, 0.75)
    _, layers = read_layers((tmp_path / "w.svg").read_bytes())
    assert len(layers) == 2
    templates = as_polygons(layers[cut])
    assert len(templates) == 15
    wanted = shapely.union_all(shapely.buffer(pieces, grown, join_style="mitre"))
    assert (shapely.union_all(templates) ^ wanted).buffer(-0.02).is_empty


def test_a_face_is_few_pieces_and_its_eyes_are_painted(tmp_path, model):
    assert not main(
        f"glass {SAMPLES}/astronaut.png -o {tmp_path}/w.svg --buildable --width 300mm".split()
    )
    assert len(assert_buildable((tmp_path / "w-pattern.svg").read_bytes(), 5, 0.75)) == 120
    _, layers = read_layers((tmp_path / "w.svg").read_bytes())
    # Model-labelled, in the sample's 512 pixels: the pupils, and the middle of the mouth.
    features = shapely.points(np.array([(203.5, 101), (246.5, 103.5), (224, 143)]) * 300 / 512)
    paint = shapely.union_all(shapely.make_valid(as_polygons(layers["paint"])))
    assert shapely.distance(paint, features).max() < 1.5
    lead = shapely.MultiLineString(layers["lead"])
    assert not lead.intersects(shapely.multipoints(features).convex_hull.buffer(3))


def test_without_a_network_the_window_is_made_and_says_what_it_lacks(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError

    monkeypatch.setattr("huggingface_hub.hf_hub_download", refuse)
    assert weights.find_downloaded_weights() is None
    with pytest.warns(vecart.VecartWarning, match="No face is known.*Cannot download"):
        assert build(disc(), tmp_path, cells=6, model=None).report["pieces"] == 6


def test_saved_settings_repeat_the_window(cat):
    flags = "--buildable --cells 12 --model none --save-settings w.toml"
    assert not main(f"glass cat.png -o a.svg {flags}".split())
    assert not main("glass cat.png -o b.svg --settings w.toml".split())
    for ending in (".svg", "-pattern.svg"):
        first, second = (cat.with_name(name + ending).read_bytes() for name in "ab")
        assert first == second
