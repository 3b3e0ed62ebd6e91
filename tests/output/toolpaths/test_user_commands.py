"""A user's own commands, in the program as pygcode and hp2xx run it."""

import re

import numpy as np
import pygcode
import pytest

import vecart
from tests.output.gcode_reader import CORNERS, PIXELS, assert_is_the_letter, letter
from tests.support import needs
from tests.sweep.readers import read_hpgl

# Two squares, for two pens.
PAIR = np.ones((20, 40, 3))
PAIR[5:15, 5:15], PAIR[5:15, 25:35] = (1, 0, 0), (0, 0, 1)


@pytest.fixture
def write(tmp_path):
    def write(profile, format="gcode", two_pens=False, **options):
        (tmp_path / "mine.toml").write_text(f"seed = 0\n{profile}")
        options |= {"machine": tmp_path / "mine.toml"}
        if two_pens:
            usual = {"for_": "plotter", "width": 40, "fill": "outline", "pens": "red,blue"}
            drawing = vecart.trace(PAIR, **usual | options)
        else:
            drawing = letter(**options)
        drawing.save(tmp_path / f"job.{format}")
        return (tmp_path / f"job.{format}").read_text().splitlines()

    return write


def follow(lines):
    """X, Y and Z after each of our own moves, in millimeters. Our modes must hold in each."""
    machine, places = pygcode.Machine(), []
    for line in lines:
        if not line.startswith("$"):
            machine.process_block(pygcode.Line(line).block)
        if re.match(r"G\d X-?\d+\.\d{3} Y", line):
            modes = {str(code.word) for code in machine.mode.gcodes}
            assert modes >= {"G21", "G90", "G17", "G94"}
            places.append(machine.pos.vector.xyz)
    return np.array(places)


@pytest.mark.parametrize("mode", ["G91", "G20", "G18", "G93", "G91 G20 G19"])
@pytest.mark.parametrize("key", ["start", "pen-change", "pen-up", "pen-down"])
def test_no_mode_outlasts_the_command_that_set_it(write, key, mode):
    usual = {"pen-up": "G0 Z3; ", "pen-down": "G1 Z0 F9; "}.get(key, "")
    found = follow(write(f'{key} = "{usual}{mode}"', two_pens=True))
    assert np.array_equal(found, follow(write("", two_pens=True)))
    assert len(found) == 10


@pytest.mark.parametrize("profile", ["", 'dialect = "marlin"', 'pen-change = "M0; G4 P1"'])
def test_a_pen_that_moves_by_steps_draws_the_same_strokes(write, profile):
    lines = write(profile, two_pens=True, pen_up="G91 G0 Z3", pen_down="G91 G1 Z-3 F500")
    moves = [line for line in lines if not line.startswith("M")]
    assert np.array_equal(follow(moves), follow(write("", two_pens=True)))
    if "marlin" in profile:
        assert all(len(re.findall("[GM]", line)) == 1 for line in moves if line[0] == "G")


def test_a_lift_by_steps_takes_as_long_as_one_to_a_height():
    reports = [
        vecart.stipple(PIXELS, for_="plotter", points=200, dot=0.5, pen_up=up, pen_down=down).report
        for up, down in [
            ("G0 Z5.08", "G1 Z0 F254"),
            ("G91 G0 Z5.08", "G91 G1 Z-5.08 F254"),
            ("G20 G0 Z0.2", "G20 G1 Z0 F10"),
        ]
    ]
    assert reports[0] == reports[1] == reports[2]


def test_the_feed_is_given_again_after_each_command(write):
    lines = write('pen-change = "G1 X0 Y0 F50"', two_pens=True, feed=1234, pen_down="G1 Z0 F77")
    feed, feeds = None, set()
    for line in lines:
        feed = line.partition(" F")[2] or feed
        feeds |= {feed} if re.match(r"G1 X\d+\.", line) else set()
    assert feeds == {"1234"}


def test_the_pen_is_lifted_again_after_a_change_that_lowered_it(write):
    places = follow(write('pen-change = "G0 Z0; M0"', two_pens=True))
    assert places[:, 2].tolist() == [3, 0, 0, 0, 0] * 2


@pytest.mark.parametrize(
    ("start", "written"),
    [
        ("$H", "$H|G21|G90|G17"),
        ("$X; G92 X0 Y0", "$X|G21|G90|G17|G92 X0 Y0"),
        ("G21; $H; G92 X0 Y0", "G21|$H|G21|G90|G17|G92 X0 Y0"),
        ("G0 Z5; $HX", "G21|G90|G17|G0 Z5|G4 P0|$HX|G21|G90"),
        ("G90; G28 X Y; M117 Go, go!", "G21|G90|G17|G90|G28 X Y|M117 Go, go!"),
        ("G28 ; home\\n; a note\\nZ5", "G21|G90|G17|G28|G0 Z5"),
    ],
)
def test_every_command_of_a_start_is_written_and_homing_comes_first(write, start, written):
    lines = write(f'start = "{start}"')
    assert lines[1 : lines.index("G0 Z3")] == written.split("|")


@pytest.mark.parametrize(
    ("profile", "format", "words"),
    [
        ('start = "G21; home; G28"', "gcode", "'home; G28' was taken for a comment"),
        ('start = "G21; $32=1"', "gcode", r"'\$32=1' was taken for a comment"),
        ('start = "; G28"', "gcode", "'G28' was taken for a comment"),
        ('pen-up = "M5"\npen-down = "M3 S60; G4 P0,2"', "gcode", "'G4 P0,2' was taken for a"),
        ('pen-up = "M5"\npen-down = "G1 Z0 F500"', "gcode", "pen-down moves along Z and pen-up"),
        ('pen-up = "G0 Z3"\npen-down = "M3 S90"', "gcode", "pen-up moves along Z and pen-down"),
        ('end = "PG"', "gcode", "'PG' is not G-code"),
        ('end = "G28"', "hpgl", "'G28' is not HPGL"),
        ('dialect = "hpgl"\npen-up = "M5"', "hpgl", "pen-up and pen-down were left out"),
        ('dialect = "svg"\nend = "G28"', "svg", "SVG holds no commands"),
        ('dialect = "marlin"\nstart = "$H"', "gcode", "It homes with G28"),
    ],
)
def test_a_command_that_cannot_run_is_named(write, profile, format, words):
    with pytest.warns(vecart.VecartWarning, match=words):
        write(profile, format)


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        ('end = "G0 X0 Y250"', "end takes the head to Y250, off the bed"),
        ('end = "G20 G0 X12"', "end takes the head to X304.8"),
        ('start = "$H; G92 X0 Y0; G91 G0 X-1"', "start takes the head to X-1"),
        ('pen-change = "G91 G0 Y-6; M0"', "pen-change takes the head to Y-1"),
        ('pen-up = "G91 G0 Z3"\npen-down = "G91 G1 Z-3.5"', "move the pen 0.5 mm down for good"),
        ('pen-up = "G0 Z3; G92 X0 Y0"', "move the origin each time"),
    ],
)
def test_a_command_that_leaves_the_bed_is_named(write, profile, words):
    with pytest.warns(vecart.VecartWarning, match=words):
        write(profile, two_pens=True, bed="300x200mm")


def test_moves_before_the_origin_is_set_or_by_machine_coordinates_are_the_users_own(write):
    profile = 'start = "$H; G0 X-290 Y-190; G92 X0 Y0"\nend = "G53 G0 X-5 Y-5"'
    assert write(profile, bed="300x200mm")[-1] == "G53 G0 X-5 Y-5"


@pytest.mark.parametrize("home", ["-299x-199mm", "-29.9 x -19.9 cm", "-299mm x -199mm"])
def test_a_bed_may_lie_at_negative_coordinates(write, home):
    lines = write(f'home = "{home}"\nstart = "$H"', bed="298x198mm")
    assert_is_the_letter(follow(lines)[:, :2], np.subtract(CORNERS, (299, 199)))
    assert lines[-2] == "G0 X-299 Y-199"


def test_an_engravings_run_up_stays_on_a_negative_bed(tmp_path):
    (tmp_path / "m.toml").write_text('home = "-50x-40mm"\nfor = "laser"\nbed = "49x39mm"')
    drawing = vecart.dither(np.zeros((4, 4)), machine=tmp_path / "m.toml", width=20, overscan=99)
    x = np.array(re.findall(rb"X(\S+)", drawing.to_bytes("gcode")), float)
    assert (x.min(), x.max()) == (-50, -1)


def test_marlin_names_the_pen_and_holds_its_motors_meanwhile():
    options = {"machine": "marlin", "inks": "Gold=gold,S 5 Caps2=blue", "points": 9}
    lines = vecart.stipple(PAIR, **options).to_bytes("gcode").decode().splitlines()
    hold, pause, release = (line for line in lines if line.startswith("M"))
    assert (hold, release) == ("M84 S0", "M84 S120")
    # Any P or S before a number would end the pause by itself.
    assert pause == "M0 Insert pen 2 S_5 Caps_2"


@needs("hp2xx")
def test_hpgl_has_the_profiles_instructions_and_the_feed(write, tmp_path):
    profile = 'start = "FS2; PR"\npen-change = "PU0,0; PR"\nend = "PG"'
    plain = write("", "hpgl", two_pens=True)
    wanted = read_hpgl(tmp_path / "job.hpgl")
    lines = write(profile, "hpgl", two_pens=True, feed=6000)
    others = "".join(line for line in lines if not re.match(r"P[UD][1-9]", line))
    assert others == "IN;FS2;PR;PU;PA;SP1;VS10;PU;PU0,0;PR;PU;PA;SP2;VS10;PU;SP0;PG;"
    assert not any(line.startswith("VS") for line in plain)
    found = [line for line in read_hpgl(tmp_path / "job.hpgl") if len(line) > 1]
    assert np.ptp(np.vstack(found), axis=0) == pytest.approx(np.ptp(np.vstack(wanted), axis=0))


def test_hpgl_past_16_bits_gets_a_warning(write):
    assert max(map(int, re.findall(r"\d+", "".join(write("", "hpgl", width=930))))) <= 32767
    with pytest.warns(vecart.VecartWarning, match="past 32,767 units, or 819 mm"):
        write("", "hpgl", width=940)
