"""--minutes, and what a list of pens does in each style."""

import io
import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import vecart
from tests.support import art, encoded, photo, rendered
from vecart.api import STYLES
from vecart.cli import main
from vecart.picture.reading import read_picture
from vecart.preview.command import command_line
from vecart.preview.form import offered_options, values_of
from vecart.preview.form_state import describe_state
from vecart.records import RECORDS

PLOTTER = {"machine": "grbl-servo", "pen": 0.5, "width": 50}
JOBS = [
    ("lines", 1.3, PLOTTER | {"pattern": "sketch"}),
    ("lines", 3, PLOTTER),
    ("halftone", 3, PLOTTER),
    ("stipple", 4, PLOTTER),
    ("mosaic", 3, PLOTTER),
    ("halftone", 4, {"machine": "grbl-laser", "width": 100}),
    ("dither", 2, {"machine": "grbl-laser", "width": 50}),
    ("glass", 2, {"machine": "grbl-laser", "width": 80}),
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:So little time")
@pytest.mark.parametrize(("style", "minutes", "options"), JOBS)
def test_a_job_takes_nearly_all_of_its_time_and_no_more(style, minutes, options):
    drawing = STYLES[style](photo(), minutes=minutes, **options)
    assert 0.85 <= drawing.report["estimated_seconds"] / 60 / minutes <= 1


@pytest.mark.parametrize("pattern", ["sketch", "flow"])
def test_a_time_that_cannot_be_met_is_refused_with_one_that_can(pattern):
    job = PLOTTER | {"pattern": pattern}
    with pytest.raises(vecart.OptionError, match="the least") as refusal:
        vecart.lines(photo(), minutes=0.1, **job)
    least = float(re.search(r"take is ([\d.]+\d|\d)", str(refusal.value))[1])
    with (
        pytest.warns(vecart.VecartWarning, match="very few") if pattern == "flow" else nullcontext()
    ):
        drawing = vecart.lines(photo(), minutes=least, **job)
    assert 0 < drawing.report["estimated_seconds"] <= 60 * least


@pytest.mark.parametrize("pattern", ["sketch", "flow"])
def test_it_stops_where_more_would_not_help_and_says_so(pattern):
    with pytest.warns(vecart.VecartWarning, match="would not make it better"):
        drawing = vecart.lines(photo(), minutes=500, pattern=pattern, **PLOTTER)
    assert 60 < drawing.report["estimated_seconds"] < 3000


@pytest.mark.parametrize(
    ("style", "count"),
    [("mosaic", {"cells": 2000}), ("lines", {"lines": 9}), ("stipple", {"points": 9})],
)
def test_it_cannot_stand_beside_a_count(style, count):
    with pytest.raises(vecart.OptionError, match="minutes chooses"):
        STYLES[style](photo(), minutes=5, **count, **PLOTTER)


def test_a_stream_is_read_once_for_all_the_tries():
    drawing = vecart.stipple(io.BytesIO(encoded(photo())), minutes=8, dot=1, **PLOTTER)
    assert 0.85 * 8 <= drawing.report["estimated_seconds"] / 60 <= 8


def test_the_previews_counts_give_way_to_a_time_and_its_command_says_the_same():
    typed = {"for_": "plotter", "minutes": 5, "cells": 9, "auto": False}
    picture = read_picture(photo(), 999)
    state = describe_state(RECORDS["mosaic"], offered_options("mosaic"), typed, picture)
    command = command_line("mosaic", "a.png", "a.svg", values_of("mosaic", state["options"]), {})
    assert command == "vecart mosaic a.png -o a.svg --no-auto --for plotter --minutes 5"


def test_it_needs_a_machine():
    with pytest.warns(vecart.VecartWarning, match="minutes has no effect"):
        vecart.mosaic(photo(), minutes=5, cells=9)


@pytest.mark.slow
def test_saved_settings_repeat_it_and_yield_to_a_typed_count(cat):
    job = "halftone cat.png -o a.gcode --machine grbl-servo --width 40mm"
    assert main(f"{job} --cells 50 --save-settings a.toml".split()) == 0
    assert main(f"{job} --settings a.toml --minutes 1 --save-settings a.toml".split()) == 0
    again = vecart.halftone(cat, settings="a.toml")
    assert again.to_bytes("gcode") == Path("a.gcode").read_bytes()
    assert "minutes" not in vecart.halftone(cat, settings="a.toml", cells=9).settings


SMALL = {
    "halftone": {"cells": 150},
    "mosaic": {"cells": 40},
    "glass": {"cells": 12},
    "trace": {"colors": 3},
    "poster": {"brush": 4},
}
EACH = [(style, SMALL.get(style, {})) for style in STYLES] + [("lines", {"pattern": "sketch"})]


def bands(*colors):
    return np.array(colors, np.uint8)[None].repeat(60, 0).repeat(20, 1)


@pytest.mark.slow
@pytest.mark.parametrize(("style", "options"), EACH)
def test_pens_draw_the_pictures_colors_lightest_first(style, options):
    picture = bands((220, 30, 30), (250, 230, 20), (30, 40, 200))
    drawing = STYLES[style](picture, pens="blue,yellow,red", **options, **PLOTTER)
    assert [layer.name.split()[0] for layer in drawing.layers] == ["2", "3", "1"]
    left, middle, right = (
        x.mean((0, 1)) for x in np.split(rendered(drawing, 60, 60, fine=4), 3, 1)
    )
    assert left[0] > left[2] + 30
    assert middle[1] > middle[2] + 30
    assert right[2] > right[0] + 30
    names, lengths, seconds = zip(*drawing.report["pens"], strict=True)
    assert names == tuple(layer.name for layer in drawing.layers)
    assert sum(lengths) == pytest.approx(sum(x.length for x in art(drawing)), rel=0.01)
    assert sum(seconds) == pytest.approx(drawing.report["estimated_seconds"], abs=5)


@pytest.mark.slow
@pytest.mark.parametrize(("style", "options"), EACH)
def test_a_white_pen_draws_the_lights_on_black_paper(style, options):
    picture = bands(*[(0, 0, 0), (255, 255, 255), (0, 0, 0)])
    drawing = STYLES[style](picture, pens="white", paper="black", **options, **PLOTTER)
    png = np.asarray(Image.open(io.BytesIO(drawing.to_bytes("png"))).convert("L"))
    left, middle, right = (x.mean() for x in np.array_split(png, 3, 1))
    assert middle > max(left, right) + 60


@pytest.mark.slow
def test_of_many_pens_the_best_six_are_taken():
    pens = "black,gray,silver,teal,navy,purple,olive,red"
    with pytest.warns(vecart.VecartWarning, match="at most 6 pens"):
        drawing = vecart.halftone(bands((250, 9, 9)), pens=pens, cells=30, **PLOTTER)
    assert max(drawing.report["pens"], key=lambda pen: pen[1])[0].startswith("8 ")
