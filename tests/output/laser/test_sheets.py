"""Sets of stencils and layers, measured on their written files."""

import json
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

import vecart
from tests.crafts import assert_layers, assert_stencils, list_sheets, measure_difference
from tests.support import SAMPLES, photo, rendered
from vecart.cli import main
from vecart.options.machine import Machine
from vecart.output.laser.cuts import round_off
from vecart.output.laser.stencil import hold_islands
from vecart.output.laser.visibility import Visibility
from vecart.output.parts.lettering import spell_in_capitals

LASER = {"for_": "laser", "model": "none"}


def target():
    """A white island in gray, with a black strip that runs from it to the white around."""
    image = Image.new("L", (200, 200), 255)
    pen = ImageDraw.Draw(image)
    pen.rectangle((20, 20, 179, 179), 170)
    pen.rectangle((95, 40, 104, 49), 255)
    pen.rectangle((105, 40, 179, 49), 0)
    return image


def saved(drawing, folder):
    drawing.save(folder)
    svgs, colors = zip(*list_sheets(folder), strict=True)
    return svgs, [f"#{color}" for color in colors]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "limits"), [("astronaut", {}), ("chelsea", {"kerf": 0.2, "min_web": 0.8})]
)
def test_three_stencils_hold_together_and_make_the_poster(tmp_path, name, limits):
    options = {"levels": 4, "width": 300, "brush": 2}
    poster = vecart.poster(photo(name), **options)
    drawing = vecart.poster(photo(name), sheets="stencils", **options, **LASER, **limits)
    svgs, colors = saved(drawing, tmp_path)
    assert colors == ["#aaaaaa", "#555555", "#000000"]
    openings = assert_stencils(svgs, **limits)
    art, page = (poster.width, poster.height), (drawing.width, drawing.height)
    difference = measure_difference(poster.to_bytes(), art, page, openings, colors)
    assert difference < 0.03
    assert drawing.report["changed_percent"] == pytest.approx(100 * difference, abs=0.5)
    # The picture of the finished work is that of the files.
    assert measure_difference(drawing.to_bytes(), page, page, openings, colors) < 0.002
    # A lighter layer runs on under a darker one, but for its own bridges.
    assert (openings[2] - openings[0]).area < 0.05 * openings[2].area


@pytest.mark.slow
def test_a_long_hidden_bridge_is_chosen_over_a_short_one_in_view(tmp_path):
    drawing = vecart.trace(target(), sheets="stencils", width=200, **LASER)
    gray, black = assert_stencils(saved(drawing, tmp_path)[0])
    bridges = gray.envelope - gray
    assert bridges.area > 100 + 75 * 1.5 - 10
    assert (bridges - black).area == pytest.approx(100, abs=8)


@pytest.mark.parametrize("angle", range(0, 360, 72))
def test_a_bridge_goes_around_an_eye_and_an_island_within_one_is_given_up(angle):
    machine, room = Machine.of({"for_": "laser"}), shapely.box(-50, -50, 50, 50)
    toward = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    eye, glint = (shapely.Point(*25 * toward).buffer(radius) for radius in (4, 1))
    cut = shapely.Point(0, 0).buffer(30) - shapely.Point(*13 * toward).buffer(7) - glint
    plain = hold_islands(np.array([cut]), room, machine)
    assert (eye - glint - shapely.union_all(plain)).area > 3
    seen = Visibility.of(np.empty(0, object), eye, 1.52)
    cuts = hold_islands(np.array([cut]), room, machine, seen)
    assert not shapely.get_num_interior_rings(cuts).any()
    assert shapely.union_all(cuts).contains(eye.buffer(-0.05))
    assert not shapely.union_all(cuts).contains(shapely.Point(*13 * toward))


@pytest.mark.slow
def test_the_pupils_of_a_portrait_are_sprayed_whole(tmp_path, model):
    options = {"levels": 3, "width": 400, "brush": 1.5, "crop": "25,0,40,40"}
    drawing = vecart.poster(SAMPLES / "astronaut.png", for_="laser", sheets="stencils", **options)
    black = assert_stencils(saved(drawing, tmp_path)[0])[-1]
    # Model-labelled, in the sample's 512 pixels.
    pupils = (np.array([(203.5, 101), (246.5, 103.5)]) - (128, 0)) * 400 / 204.8
    discs = shapely.buffer(shapely.points(pupils + (drawing.width - 400) / 2), 3)
    assert shapely.area(shapely.difference(discs, black)).max() < 3


@pytest.mark.slow
@pytest.mark.parametrize(("holes", "kerf"), [("dark", 0), ("light", 0.2)])
def test_layers_hold_on_or_rest_on_a_scored_place(tmp_path, holes, kerf):
    options = {"levels": 3, "width": 200, "brush": 2}
    poster = vecart.poster(photo(), **options)
    drawing = vecart.poster(photo(), sheets="layers", holes=holes, kerf=kerf, **options, **LASER)
    svgs, colors = saved(drawing, tmp_path)
    assert colors == ["#000000", "#808080", "#ffffff"][:: 1 if holes == "dark" else -1]
    stack = assert_layers(svgs, kerf=kerf)
    assert drawing.report["loose"] == sum(shapely.get_num_geometries(stack) - 1) > 0
    art, page = (poster.width, poster.height), (drawing.width, drawing.height)
    assert measure_difference(poster.to_bytes(), art, page, stack, colors) < 0.03


@pytest.mark.slow
def test_inks_name_their_sheets_and_the_paper_is_not_sprayed(tmp_path):
    inks = {"inks": "Rosé=#ff48b0,white", "paper": "black", "brush": 3}
    drawing = vecart.poster(photo(), sheets="stencils", page="a4", **inks, **LASER)
    drawing.save(tmp_path / "set", "dxf")
    names = sorted(path.name for path in (tmp_path / "set").iterdir())
    assert names == ["sheets-1-white.dxf", "sheets-2-rosé.dxf", "sheets-finished.png"]
    assert len(ezdxf.readfile(tmp_path / "set" / names[1]).modelspace()) > 20
    assert (drawing.width, drawing.height) == (210, 297)
    assert rendered(drawing, 21, 30)[0, 0].max() == 0


def test_a_label_is_spelled_without_accents_or_left_out():
    assert spell_in_capitals("Rosé (wispy) 2") == "ROSE WISPY 2"
    assert spell_in_capitals("琥珀 2") == ""


@pytest.mark.slow
def test_the_command_writes_a_folder_and_warns_of_an_earlier_set(cat, capsys):
    command = "poster cat.png -o set --for laser --sheets stencils --model none --brush 4 --json"
    assert not main([*command.split(), "--levels", "4", "--format", "nc"])
    report = json.loads(capsys.readouterr().out)
    assert [Path(name).name for name in (report["output"], *report["plates"])] == [
        "cat-finished.png", "cat-1-aaaaaa.nc", "cat-2-555555.nc", "cat-3-000000.nc",
    ]  # fmt: skip
    assert not main([*command.split(), "--levels", "2", "--format", "nc"])
    assert "cat-3-000000.nc. Do not cut them" in capsys.readouterr().err
    assert main(command.replace("set", "-", 1).removesuffix(" --json").split()) == 2


def test_a_blank_picture_and_a_contour_are_refused():
    with pytest.raises(vecart.OptionError, match="nothing to cut"):
        vecart.poster(np.ones((20, 20)), sheets="stencils", brush=8, **LASER)
    with pytest.raises(vecart.OptionError, match="square frame"):
        vecart.poster(np.ones((20, 20)), sheets="layers", contour=2, **LASER)


def test_a_coarse_polygon_is_not_written_as_the_circle_around_it():
    polygon = shapely.Point(0, 0).buffer(30, quad_segs=8)
    assert round_off(np.array([polygon])).polygons(0.001)[0].area == pytest.approx(polygon.area)


@pytest.mark.slow
@pytest.mark.parametrize("output", ["./", "cat.dxf"])
def test_a_set_can_be_written_beside_its_picture(cat, output):
    before, flags = cat.read_bytes(), "--for laser --sheets layers --model none --brush 8"
    assert not main(f"poster cat.png -o {output} {flags}".split())
    assert cat.read_bytes() == before
    assert len([*Path().glob("cat-[12]-*"), *Path().glob("cat-finished.png")]) == 3
