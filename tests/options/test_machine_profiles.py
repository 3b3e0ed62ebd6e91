import re

import numpy as np
import pytest

import vecart
from tests.optional import needs_vpype, vpype
from tests.output.gcode_reader import (
    CORNERS,
    PIXELS,
    assert_is_the_letter,
    first_stroke,
    letter,
    run_gcode,
)
from tests.support import ROOT, SAMPLES, rendered, run_cli
from vecart.options.catalog import MACHINE_NAMES

FORMATS = {"hp7475a": "hpgl", "hp7475a-a3": "hpgl", "axidraw": "svg", "cricut": "svg"}


def profile(folder, text):
    (folder / "mine.toml").write_text(text)
    return folder / "mine.toml"


@pytest.mark.parametrize("name", MACHINE_NAMES)
def test_each_profile_writes_its_own_format_and_refuses_another(name):
    drawing = vecart.trace(PIXELS, machine=name)
    own = FORMATS.get(name, "gcode")
    assert len(drawing.to_bytes(own)) > 200
    with pytest.raises(vecart.OptionError):
        drawing.to_bytes("gcode" if own == "hpgl" else "hpgl")


def test_a_profile_gives_its_commands_and_flags_win(tmp_path):
    path = profile(
        tmp_path,
        'for = "plotter"\nfeed = 777\npen-up = "M5"\nstart = "G28"\nend = "M30"\npen-change = "M6"',
    )
    drawing = vecart.trace(
        SAMPLES / "lighthouse.png", machine=path, pen_up="G0 Z9", pens="navy,red", width=30
    )
    lines = drawing.to_bytes("gcode").decode().splitlines()
    assert (lines[4:6], lines[-1], lines.count("M6")) == (["G28", "G0 Z9"], "M30", 1)
    assert "M5" not in lines
    assert next(line for line in lines if line.startswith("G1 X")).endswith("F777")


def test_a_machine_on_the_command_line_wins_over_stored_defaults(tmp_path):
    (tmp_path / "s.toml").write_text('for = "plotter"\npen-down = "G1 Z0 F1000"')
    drawing = vecart.trace(PIXELS, settings=tmp_path / "s.toml", machine="grbl-servo")
    assert b"M3 S60" in drawing.to_bytes("gcode")


def test_marlin_waits_in_milliseconds_and_has_a_feed_on_each_travel():
    lines = letter(machine="marlin", pen_delay=0.25).to_bytes("gcode").decode().splitlines()
    assert "G4 P250" in lines
    assert all(line.endswith("F6000") for line in lines if line.startswith("G0"))
    assert not any(line.startswith(("(", "G17", "M2")) for line in lines)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("acceleraton = 5", "Did you mean 'acceleration'"),
        ("acceleration = 0", "acceleration"),
        ('start = "$RST=*"', "not G-code"),
        ('for = "laser"', "laser"),
        ("pen-count = 1", "holds 1 pens?, not 2"),
        ("= 3", "mine.toml"),
    ],
)
def test_a_bad_profile_is_refused(tmp_path, text, cause):
    with pytest.raises(vecart.OptionError, match=cause):
        letter(machine=profile(tmp_path, text), pens="red,black")


def test_an_unknown_name_is_refused_with_the_nearest():
    with pytest.raises(vecart.OptionError, match="Did you mean 'axidraw'"):
        letter(machine="axidrew")


@pytest.mark.parametrize(
    ("origin", "place"),
    [
        ("top-left", lambda x, y: (x, 60 - y)),
        ("bottom-right", lambda x, y: (80 - x, y)),
        ("top-right", lambda x, y: (80 - x, 60 - y)),
        ("center", lambda x, y: (x - 40, y - 30)),
    ],
)
def test_the_origin_moves_and_turns_the_axes(tmp_path, origin, place):
    content = letter(machine=profile(tmp_path, f'origin = "{origin}"')).to_bytes("gcode")
    assert_is_the_letter(first_stroke(run_gcode(content)[0]), [place(*each) for each in CORNERS])


def test_a_job_is_turned_to_fit_its_bed_and_is_not_mirrored(tmp_path):
    with pytest.warns(vecart.VecartWarning, match="turned a quarter turn"):
        letter(bed="65x100mm").save(tmp_path / "l.gcode")
    moves, _ = run_gcode((tmp_path / "l.gcode").read_bytes())
    assert_is_the_letter(first_stroke(moves), [(60 - y, x) for x, y in CORNERS])


@pytest.mark.parametrize("style", [vecart.trace, vecart.dither])
def test_a_named_bed_has_its_long_side_along_x(style):
    drawing = style(np.zeros((28, 20)), for_="plotter", pen=2, width=200, bed="a4")
    ends = np.array([move.end for move in run_gcode(drawing.to_bytes("gcode"))[0]])
    assert ends.min() >= 0
    assert ends.max(0) == pytest.approx([280, 200], abs=2)


@pytest.mark.parametrize("shape", [(20, 30), (30, 20)])
@pytest.mark.parametrize("paper", ["a4", "a3"])
@needs_vpype
def test_an_hp_7475a_can_reach_every_point(shape, paper):
    name = {"a4": "hp7475a", "a3": "hp7475a-a3"}[paper]
    text = vecart.trace(np.zeros(shape), machine=name, pen=2).to_bytes("hpgl").decode()
    points = np.array(re.findall(r"(\d+),(\d+)", text), int)
    known = vpype.config_manager.get_plotter_config("hp7475a").paper_config(paper)
    assert "-" not in text
    assert (points.max(0) <= [known.x_range[1], known.y_range[1]]).all()
    assert np.ptp(points[:, 0]) > 0.9 * known.x_range[1]


def test_hpgl_with_no_profile_warns_of_an_upright_page(tmp_path):
    with pytest.warns(vecart.VecartWarning, match="--machine hp7475a"):
        vecart.trace(PIXELS.T, for_="plotter", page="a4", pen=2).save(tmp_path / "l.hpgl")


def test_a_cricut_warns_of_too_many_paths():
    with pytest.warns(vecart.VecartWarning, match="takes about 5,000"):
        vecart.stipple(PIXELS, points=5100, machine="cricut")


def test_a_printed_profile_is_the_same_machine(tmp_path):
    assert all(name.encode() in run_cli("machines").stdout for name in ("marlin", "cricut"))
    path = profile(tmp_path, run_cli("machines", "marlin").stdout.decode())
    assert letter(machine=path).to_bytes("gcode") == letter(machine="marlin").to_bytes("gcode")


@pytest.mark.slow
@pytest.mark.parametrize("style", ["trace", "mosaic", "dither", "halftone", "glass"])
def test_a_cricut_gets_flat_colors_and_nothing_that_only_hides_seams(style):
    ramp = np.tile(np.linspace(0, 0.6, 60), (40, 1))
    ramp[:, :30] *= style == "trace"
    own = {"dither": {"width": 12}, "halftone": {"cells": 2000}, "glass": {"lead": 0}}.get(
        style, {}
    )
    usual, cut = (getattr(vecart, style)(ramp, machine=name, **own) for name in (None, "cricut"))
    assert re.search(b"Gradient|backing", usual.to_bytes())
    assert not re.search(b"Gradient|backing", cut.to_bytes())
    assert rendered(cut, 1200, 800).mean() == pytest.approx(255 * ramp.mean(), abs=8)


@needs_vpype
def test_an_axidraw_pauses_before_each_pen_but_the_first(tmp_path):
    drawing = vecart.trace(
        SAMPLES / "lighthouse.png", machine="axidraw", pens="navy,red,gold", width=30
    )
    drawing.save(tmp_path / "a.svg")
    labels = re.findall('label="([^"]*)"', (tmp_path / "a.svg").read_text())
    assert labels == ["3 #ffd700", "!2 #ff0000", "!1 #000080"]
    assert list(vpype.read_multilayer_svg(str(tmp_path / "a.svg"), 1).layers) == [3, 2, 1]


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/machines/*/*.toml")), ids=lambda p: p.stem)
def test_stored_profiles_open_whole(path):
    drawing = vecart.trace(PIXELS, machine=path)
    assert len(drawing.to_bytes(FORMATS.get(path.stem, "gcode"))) > 200
