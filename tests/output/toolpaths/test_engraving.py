import io
from itertools import pairwise

import numpy as np
import pytest
import svgelements
from PIL import Image

import vecart
from tests.output.gcode_reader import run_gcode
from tests.support import photo, rasterized

# A dot is half a millimeter, so the picture is 40 dots across.
JOB = {"width": 20, "margin": 5, "dpi": 50.8}


def engraving(**options):
    return vecart.dither(photo("chelsea", "L", 64), **JOB | {"for_": "laser"} | options)


def printed_dots():
    return ~np.asarray(
        Image.open(io.BytesIO(engraving(for_="print", margin=0).to_bytes("png"))).convert("1")
    )


@pytest.mark.parametrize("passes", [1, 2])
def test_the_beam_burns_each_dot_once_a_pass(passes):
    drawing = engraving(margin=0, overscan=0, passes=passes)
    moves, left_on = run_gcode(drawing.to_bytes("gcode"))
    dots = printed_dots()
    burns = np.zeros(dots.shape, int)
    for before, move in pairwise(moves):
        if move.is_on:
            assert (move.code, move.end[1]) == (1, before.end[1])
            first, last = sorted(round(2 * each.end[0]) for each in (before, move))
            burns[int(2 * (drawing.height - move.end[1])), first:last] += 1
    assert dots.any()
    assert (burns == passes * dots).all()
    assert left_on is False


def test_power_changes_only_on_the_move_and_has_its_own_values():
    with pytest.warns(vecart.VecartWarning, match="(power|feed) has no effect"):
        drawing = engraving(power=900, feed=100, engrave_power=250, engrave_feed=2400)
    content = drawing.to_bytes("gcode")
    still = [line for line in content.decode().splitlines() if line[0] in "MS"]
    assert still == ["M5", "M4 S0", "M5", "M2"]
    assert {(m.words["S"], m.words["F"]) for m in run_gcode(content)[0] if m.is_on} == {(250, 2400)}


@pytest.mark.parametrize(("overscan", "run_up"), [(None, 50**2 / (2 * 500)), (4, 4)])
def test_each_row_has_a_run_up(overscan, run_up):
    moves, _ = run_gcode(engraving(engrave_feed=3000, overscan=overscan).to_bytes("gcode"))
    starts = [(a, b) for a, b in pairwise(moves) if a.code == 0]
    assert len(starts) > 20
    for start, coast in starts:
        assert not coast.is_on
        assert abs(coast.end[0] - start.end[0]) == pytest.approx(run_up, abs=0.002)


def test_a_run_up_stays_on_the_page_and_says_what_it_lacks(tmp_path):
    with pytest.warns(vecart.VecartWarning, match="Add 2 mm to --margin"):
        engraving(overscan=7).save(tmp_path / "e.gcode")
    across = [move.end[0] for move in run_gcode((tmp_path / "e.gcode").read_bytes())[0]]
    assert (min(across), max(across)) == (0, 30)


def test_in_svg_an_engraving_is_fills():
    drawing = engraving(margin=0)
    line = vecart.stipple(photo("chelsea", "L", 64), points=200, tour=True, for_="laser")
    for each in (drawing, line):
        elements = svgelements.SVG.parse(io.BytesIO(each.to_bytes())).elements()
        paths = [e for e in elements if isinstance(e, svgelements.Path)]
        assert {(path.fill.hexrgb, path.stroke.value) for path in paths} == {("#000000", None)}
    dots = printed_dots()
    drawn = rasterized(drawing.to_bytes().decode(), *dots.shape[::-1])
    assert ((drawn[..., 0] < 128) == dots).all()


@pytest.mark.parametrize(
    ("options", "idle"),
    [
        ({"engrave_power": 0}, "in '1 engrave'. "),
        ({"power": 0, "engrave_power": 90}, "in '4 contour'. "),
        ({"power": 0}, "in '1 engrave' and '4 contour'. "),
    ],
)
def test_a_power_of_zero_is_warned_of(options, idle, tmp_path):
    with pytest.warns(vecart.VecartWarning, match=f"leaves the beam off {idle}"):
        engraving(contour=2, **options).save(tmp_path / "job.gcode")
