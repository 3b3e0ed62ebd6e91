"""An asymmetric drawing, read back from each format by other people's programs."""

import io
import re
import subprocess
from itertools import pairwise

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
import svgelements
from PIL import Image

import vecart
from tests.optional import needs_vpype, vpype
from tests.output.gcode_reader import PIXELS, assert_is_the_letter, first_stroke, letter, run_gcode
from tests.support import SAMPLES, changed, needs
from vecart.api import make_document


@pytest.mark.parametrize(
    "options", [{}, {"pen_up": "M5", "pen_down": "M3 S60; G4 P0.1"}, {"for_": "laser"}]
)
@pytest.mark.parametrize("passes", [1, 2])
def test_gcode_has_the_letter_and_the_tool_off_on_every_travel(options, passes):
    moves, left_on = run_gcode(letter(passes=passes, **options).to_bytes("gcode"))
    assert all(move.is_on == (move.code == 1) for move in moves)
    assert left_on is False
    assert_is_the_letter(first_stroke(moves))
    assert shapely.LineString(first_stroke(moves)).length == pytest.approx(200 * passes, rel=0.01)
    assert sum(move.code == 0 for move in moves) == (3 if "for_" in options else 2)


def test_a_pen_that_the_spindle_holds_up_is_left_up():
    lines = letter(pen_up="M3 S35", pen_down="M3 S0").to_bytes("gcode").decode().splitlines()
    assert [line for line in lines if line.startswith("M")][-1] == "M3 S35"


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("G0 Z5 ; lift the pen", ["G0 Z5"]),
        ("G0 Z5 (lift; wait)", ["G0 Z5"]),
        ("M5; G4 P0.2", ["M5", "G4 P0.2"]),
        ("G1 Z5", ["G1 Z5 F1000"]),
        ("G1 Z5 F300", ["G1 Z5 F300"]),
        ("M400; PEN_UP", ["M400", "PEN_UP", "G21", "G90"]),
    ],
)
def test_pen_commands_lose_their_comments_and_gain_a_feed(typed, written):
    lines = letter(pen_up=typed, pen_delay=0).to_bytes("gcode").decode().splitlines()
    assert lines[lines.index("G17") + 1 :][: len(written) + 1] == [*written, "(1 #000000)"]


@pytest.mark.parametrize("passes", [1, 2])
@pytest.mark.parametrize("dot", [1, 10])
def test_arcs_are_g2_or_g3_about_the_discs_center(dot, passes):
    drawing = vecart.stipple(
        PIXELS, points=1, dot=dot, machine="grbl-z", fill="outline", pen=0.1, passes=passes
    )
    moves, _ = run_gcode(drawing.to_bytes("gcode"))
    swept, centers = 0, []
    for before, arc in pairwise(moves[:-1]):
        assert arc.code in (2, 3)
        start, end = complex(*before.end), complex(*arc.end)
        center = start + complex(arc.words["I"], arc.words["J"])
        # GRBL's own limit, past which it gives error 33.
        assert abs(end - center) == pytest.approx(abs(start - center), abs=0.005)
        assert abs(end - center) == pytest.approx(dot / 2, abs=0.06)
        swept += np.angle((end - center) / (start - center)) * (1 if arc.code == 3 else -1)
        centers.append(center)
    assert swept == pytest.approx(2 * np.pi * passes, rel=0.01)
    assert np.abs(np.subtract(centers, centers[0])).max() < 0.01


def test_gcode_pauses_between_pens_and_keeps_names_in_comments():
    drawing = vecart.trace(
        SAMPLES / "lighthouse.png", for_="plotter", pens="navy,red", width=30, feed=1234
    )
    lines = (
        changed(drawing, title="a)\nM3 S1000 (!?~é").to_bytes("gcode").decode("ascii").splitlines()
    )
    assert lines[0] == "(a__M3 S1000 _____)"
    assert lines.count("M0") == 1
    assert next(line for line in lines if line.startswith("G1 X")).endswith("F1234")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bed": "70x70mm"}, "larger than the bed"),
        ({"for_": "print"}, "--for"),
        ({"pen_up": "$32=0"}, "not G-code"),
    ],
)
def test_gcode_is_refused(options, cause):
    with pytest.raises(vecart.OptionError, match=cause):
        letter(**options).to_bytes("gcode")


@pytest.mark.parametrize(("version", "code"), [("r2000", "AC1015"), ("r12", "AC1009")])
def test_dxf_has_the_letter_and_true_arcs(version, code):
    document = ezdxf.read(io.StringIO(letter(dxf_version=version).to_bytes("dxf").decode()))
    (entity,) = document.modelspace()
    assert (document.dxfversion, entity.is_closed, document.audit().has_errors) == (
        code,
        True,
        False,
    )
    assert version == "r12" or document.units == 4
    assert_is_the_letter([point.vec2 for point in ezdxf.path.make_path(entity).flattening(0.01)])

    drawing = vecart.stipple(PIXELS, points=1, dot=10, dxf_version=version)
    (disc,) = ezdxf.read(io.StringIO(drawing.to_bytes("dxf").decode())).modelspace()
    outline = shapely.Polygon(
        [point.vec2 for point in ezdxf.path.make_path(disc).flattening(0.001)]
    )
    assert (len(disc), outline.area) == (4, pytest.approx(25 * np.pi, rel=1e-3))


@needs("hp2xx")
def test_hp2xx_reads_the_hpgl(tmp_path):
    letter().save(tmp_path / "l.hpgl")
    subprocess.run(
        ["hp2xx", "-q", "-t", "-m", "gpt", "-f", "l.txt", "l.hpgl"], cwd=tmp_path, check=True
    )
    points = np.loadtxt(tmp_path / "l.txt")
    assert_is_the_letter(points - points.min(0) + 10)


@pytest.mark.parametrize("units", [72, 96])
def test_svg_is_the_right_size_whether_or_not_millimeters_are_obeyed(units):
    svg = letter(svg_units=units).to_bytes().decode()
    for text, dpi in ((svg, 300), (re.sub(r' (width|height|viewBox)="[^"]*"', "", svg), units)):
        elements = svgelements.SVG.parse(io.StringIO(text), ppi=dpi).elements()
        (path,) = (e for e in elements if isinstance(e, svgelements.Path))
        assert_is_the_letter(
            np.array([tuple(s.end) for s in path]) * [25.4 / dpi, -25.4 / dpi] + [0, 60]
        )


def test_the_png_of_a_laser_job_shows_the_sheet():
    image = Image.open(io.BytesIO(letter(for_="laser", dpi=25.4).to_bytes("png"))).convert("L")
    assert image.getpixel((15, 20)) < 50 < 180 < image.getpixel((50, 20))


@needs_vpype
def test_vpype_finds_a_layer_a_pen_and_the_letter(tmp_path):
    letter(pens="yellow,black").save(tmp_path / "letter.svg")
    document = vpype.read_multilayer_svg(str(tmp_path / "letter.svg"), 0.1)
    millimeter = vpype.convert_length("1mm")
    assert np.divide(document.page_size, millimeter) == pytest.approx([80, 60], abs=0.01)
    assert list(document.layers) == [2]
    line = document.layers[2][0] / millimeter
    assert_is_the_letter(np.column_stack([line.real, 60 - line.imag]))


def test_dxf_r12_logs_nothing(caplog):
    letter(dxf_version="r12").to_bytes("dxf")
    assert not caplog.records


def test_another_machines_format_is_refused_before_the_work():
    stages = []
    with pytest.raises(vecart.OptionError, match="does not read"):
        make_document(
            "trace",
            PIXELS,
            {"machine": "grbl-z"},
            format="hpgl",
            progress=lambda stage, _: stages.append(stage),
        )
    assert set(stages) == {"reading"}
