import io
import re
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import shapely

import vecart
from tests.methods.tracing.centerlines.drawings import (
    CROSS,
    CROSS_LINES,
    FENCE,
    LOLLIPOP,
    lines_of,
    traced,
)
from tests.output.gcode_reader import run_gcode


def worked(drawing):
    """The length and S of each move of the G-code with the tool on."""
    moves, _ = run_gcode(drawing.to_bytes("gcode"))
    steps = [(a, b) for a, b in pairwise(moves) if b.is_on]
    return np.array([(np.hypot(*np.subtract(b.end, a.end)), b.words.get("S", 0)) for a, b in steps])


@pytest.mark.parametrize("fill", ["hatch", "outline"])
def test_a_pen_draws_a_wide_line_once(fill):
    drawing = traced(CROSS, for_="plotter", fill=fill, background="clear")
    assert worked(drawing)[:, 0].sum() == pytest.approx(CROSS_LINES.length, rel=0.005)
    assert drawing.to_bytes("hpgl").count(b"PD") == 2


def test_an_outline_does_not_repeat_the_line_that_hides_it():
    lines = shapely.multilinestrings(lines_of(traced(FENCE, for_="plotter", fill="outline")))
    assert lines.intersection(shapely.box(60, 30, 68, 90)).length == pytest.approx(60, rel=0.01)


def test_a_dark_hatch_leaves_a_lane_for_a_pale_line():
    body = '<path d="M16 16H112V112H16z" fill="#000"/><path d="M30 64H98" stroke="#fc0"/>'
    pale, dark = traced(body, for_="plotter", pen=1).layers
    gap = shapely.union_all(dark.to_shapely()).distance(shapely.union_all(pale.to_shapely()))
    assert gap == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("layout", ["stacked", "cutout"])
def test_a_laser_scores_each_line_once_and_first(layout):
    drawing = traced(CROSS, for_="laser", layout=layout, engrave_power=70)
    lengths, powers = worked(drawing).T
    assert powers[0] == 70
    assert lengths[powers == 70].sum() == pytest.approx(CROSS_LINES.length, rel=0.005)
    space = ezdxf.read(io.StringIO(drawing.to_bytes("dxf").decode())).modelspace()
    kinds = [(line.dxf.layer, line.closed) for line in space]
    assert kinds == [("1 score", False), ("1 score", False), ("3 outline", True)]
    group = re.search(r"<g [^>]*1 score[^>]*>", drawing.to_bytes().decode())[0]
    assert 'fill="none"' in group
    assert 'stroke="#0000ff"' in group


def test_scores_shrink_with_a_stencil():
    body = LOLLIPOP.replace('cx="96"', 'cx="107"')
    score, cut, _ = (x.to_shapely()[0].bounds for x in traced(body, for_="laser").layers)
    scale = (cut[3] - cut[1]) / 40
    assert scale < 0.97
    assert score[0] == pytest.approx(64 - 52 * scale, abs=0.4)


BOX = '<path d="M24 24H104V104H24zM64 24V104M34 50H54"/><circle cx="84" cy="64" r="10"/>'


@pytest.mark.parametrize("layout", ["stacked", "cutout"])
def test_lines_can_be_cut_once_and_none_in_loose_material(layout):
    drawing = traced(BOX, for_="laser", layout=layout, cut_lines=True, power=900)
    lengths, powers = worked(drawing).T
    assert set(powers) == {900}
    assert lengths.sum() == pytest.approx(4 * 128 + 4 * 80 + 80 + 20 + 20 * np.pi, rel=0.01)
    assert [layer.name for layer in drawing.layers] == ["2 cut", "3 outline"]
    moves, _ = run_gcode(drawing.to_bytes("gcode"))
    cuts = shapely.linestrings([(a.end, b.end) for a, b in pairwise(moves) if b.is_on])
    assert len(shapely.get_parts(shapely.polygonize([shapely.union_all(cuts)]))) == 4
    for done, cut in enumerate(cuts):
        loose = shapely.union_all(
            shapely.get_parts(shapely.polygonize([shapely.union_all(cuts[:done])]))
        )
        assert not loose.buffer(-0.01).intersects(cut.centroid)


def test_a_line_between_two_pieces_is_not_cut_twice():
    lengths = worked(traced(FENCE, for_="laser", layout="cutout", cut_lines=True))[:, 0]
    assert lengths.sum() == pytest.approx(4 * 128 + 4 * 96 + 112, rel=0.01)


def test_cut_lines_with_no_lines_to_cut_gets_a_warning():
    with pytest.warns(vecart.VecartWarning, match="cut-lines has no effect"):
        traced(CROSS, for_="laser", strokes=False, cut_lines=True)
