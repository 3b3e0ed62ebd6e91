import re

import numpy as np
import pytest

import vecart
from tests.output.gcode_reader import PIXELS, letter, run_gcode
from tests.support import SAMPLES
from vecart.api import STYLES
from vecart.options.option import options_of
from vecart.output.toolpaths.motion import Limits, time_path
from vecart.output.toolpaths.moves import TRAVEL, WORK, Moves, repeat_passes

LIMITS = Limits(speed=100, acceleration=500, deviation=0.01)


def seconds(points, speed, halts=()):
    stops = np.isin(np.arange(len(points)), halts)
    return time_path(np.array(points, float), np.full(len(points), float(speed)), stops, LIMITS)


@pytest.mark.parametrize(
    ("points", "halts", "expected"),
    [
        ([(0, 0), (100, 0)], (), 100 / 50 + 50 / 500),
        ([(0, 0), (2, 0)], (), 2 * (2 / 500) ** 0.5),
        ([(0, 0), (40, 0), (100, 0)], (), 100 / 50 + 50 / 500),
        ([(0, 0), (40, 0), (100, 0)], (2,), 100 / 50 + 2 * 50 / 500),
        ([(0, 0), (40, 0), (0, 0)], (), 80 / 50 + 2 * 50 / 500),
    ],
)
def test_straight_moves_take_their_closed_form_time(points, halts, expected):
    assert seconds(points, 50, halts) == pytest.approx(expected, rel=1e-6)


def test_a_right_angle_is_taken_at_the_speed_that_the_deviation_allows():
    corner = (500 * 2**0.5 * 0.01 * (1 + 2**0.5)) ** 0.5
    expected = 200 / 50 + 50 / 500 + (50 - corner) ** 2 / (500 * 50)
    assert seconds([(0, 0), (100, 0), (100, 100)], 50) == pytest.approx(expected, rel=1e-6)


def test_tiny_moves_are_held_to_a_speed_that_can_stop_within_the_planner():
    points = np.column_stack([np.arange(10_001) * 0.01, np.zeros(10_001)])
    assert seconds(points, 50) == pytest.approx(100 / (2 * 500 * 15 * 0.01) ** 0.5, rel=0.03)


def test_the_report_counts_the_lift_and_its_waits():
    report = letter(feed=600, pen_delay=1, pen_up="G1 Z10 F120", pen_down="G1 Z0 F120").report
    assert report["drawn_mm"] == pytest.approx(200, abs=1)
    assert report["estimated_seconds"] == pytest.approx(20 + 2 * 5 + 2 * 1 + 1, abs=1)


@pytest.mark.parametrize("passes", [2, 9])
def test_each_pass_adds_its_time(passes):
    once, often = (letter(feed=60, passes=n).report["estimated_seconds"] for n in (1, passes))
    assert often - once == pytest.approx(200 * (passes - 1), rel=0.01)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"for_": "plotter", "pen_delay": 10}, "lifting the pen .* fewer --points"),
        ({"for_": "laser", "tour": True, "feed": 1}, "moving.* --engrave-feed"),
    ],
)
def test_a_very_long_job_says_what_would_shorten_it(options, advice):
    with pytest.warns(vecart.VecartWarning, match=f"hours.*{advice}"):
        vecart.stipple(PIXELS, points=2000, **options)


def test_too_many_passes_are_refused_with_the_number_that_would_do():
    with pytest.warns(vecart.VecartWarning, match="hours"):
        drawing = vecart.dither(SAMPLES / "chelsea.png", for_="laser", passes=100, dpi=100)
    with pytest.raises(vecart.OptionError, match=r"100 passes .* at most \d+ passes"):
        drawing.to_bytes("gcode")


@pytest.mark.parametrize("passes", [2, 3])
def test_the_last_pass_of_an_open_stroke_runs_forward(passes):
    stroke = Moves(
        np.array([(0.0, 0), (1, 0), (2, 0)]), np.array([TRAVEL, WORK, WORK]), 1, 1, False
    )
    repeated = repeat_passes(stroke, passes)
    assert repeated.points[-3:, 0].tolist() == [0, 1, 2]
    assert repeated.kinds.tolist() == [TRAVEL] + [WORK] * 2 * passes


def test_numbers_on_a_job_with_no_pieces_warns():
    with pytest.warns(vecart.VecartWarning, match="numbers has no effect"):
        letter(numbers=True)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"pens": "navy,red,gold"}, {"for_": "laser"}])
def test_the_reported_lengths_are_those_of_the_file_from_home_and_back(options):
    drawing = vecart.trace(SAMPLES / "lighthouse.png", width=60, **{"for_": "plotter"} | options)
    moves, _ = run_gcode(drawing.to_bytes("gcode"))
    lengths = np.hypot(*np.diff([(0, 0), *(move.end for move in moves)], axis=0).T)
    is_on = np.array([move.is_on for move in moves])
    assert drawing.report["travel_mm"] == pytest.approx(lengths[~is_on].sum(), rel=1e-3)
    assert drawing.report["drawn_mm"] == pytest.approx(lengths[is_on].sum(), rel=1e-3)


@pytest.mark.parametrize("style", STYLES)
def test_a_long_job_advises_only_options_that_its_style_has(style):
    with pytest.warns(vecart.VecartWarning) as caught:
        STYLES[style](PIXELS, for_="plotter", width=60, pen=1, feed=1, pen_delay=60, passes=9)
    (advice,) = (str(each.message) for each in caught if "hours" in str(each.message))
    keys = {option.key for option in options_of(STYLES[style]).values()}
    assert set() < set(re.findall(r"--([a-z-]+)", advice)) <= keys
