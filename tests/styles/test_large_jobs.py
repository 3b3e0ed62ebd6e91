"""A job that needs much memory says so first, and long work is done in batches."""

import io
import warnings

import ezdxf
import numpy as np
import pytest
import shapely

import vecart
from tests.output.gcode_reader import run_gcode
from tests.support import art, photo, rendered
from vecart.api import STYLES
from vecart.geometry.paths import Paths


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "options", "limit"),
    [
        *(
            (style, {"width": 1, "bleed": 100}, "--bleed")
            for style in ("halftone", "mosaic", "glass", "lines")
        ),
        ("stipple", {"width": 1, "bleed": 100, "points": 999}, "over 2,000,000"),
        ("dither", {"width": 1, "bleed": 100, "dpi": 2000}, "--bleed"),
        ("dither", {"width": "3m", "for_": "plotter"}, "the limit is"),
        ("stipple", {"width": "3m", "for_": "laser"}, "the limit is"),
        ("mosaic", {"cells": 10**6, "for_": "laser"}, "the limit is"),
        *(
            (style, {"width": "100m", "for_": "laser"}, "the limit is 1,326 m")
            for style in ("lines", "poster")
        ),
    ],
)
def test_a_job_beyond_memory_is_refused_with_its_limit(style, options, limit):
    with pytest.raises(vecart.OptionError, match=limit):
        STYLES[style](photo(width=256), **options)


@pytest.mark.parametrize(("style", "name"), [("halftone", "cells"), ("stipple", "points")])
def test_the_largest_count_gets_its_warning_before_the_work(style, name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(vecart.VecartWarning, match=r"3\.8 GB .* 1,05\d,\d+ would fit in 2 GB"):
            STYLES[style](photo(), **{name: 2_000_000})


@pytest.fixture
def small_batches(monkeypatch):
    def shrink():
        whole = Paths.in_batches
        monkeypatch.setattr(Paths, "in_batches", lambda paths, *_: whole(paths, 100))

    return shrink


@pytest.mark.parametrize(
    ("style", "options"),
    [("mosaic", {"cells": 90}), ("trace", {"kind": "photo"}), ("stipple", {"points": 90})],
)
def test_batches_change_no_picture(style, options, small_batches):
    drawing = STYLES[style](photo("coffee", "RGB", 48), **options)
    whole, dxf = rendered(drawing, 240, 160), drawing.to_bytes("dxf")
    small_batches()
    assert np.abs(rendered(drawing, 240, 160) - whole).mean() < 0.3
    assert drawing.to_bytes("dxf") == dxf
    document = ezdxf.read(io.StringIO(dxf.decode()))
    handles = [int(entity.dxf.handle, 16) for entity in document.modelspace()]
    assert len(set(handles)) == len(handles) >= drawing.shape_count
    assert max(handles) < int(document.header["$HANDSEED"], 16)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["plotter", "laser"])
def test_batches_change_no_toolpath(target, small_batches):
    def run():
        drawing = vecart.dither(photo(), for_=target, width=15, margin=5, passes=2)
        moves, _ = run_gcode(drawing.to_bytes("gcode"))
        return sorted(move.end for move in moves if move.is_on), drawing.report["drawn_mm"]

    whole = run()
    small_batches()
    assert run() == whole


@pytest.mark.parametrize("pattern", ["flow", "spiral"])
def test_batches_change_no_line(pattern, monkeypatch):
    whole = shapely.area(art(vecart.lines(photo(), lines=30, pattern=pattern)))
    monkeypatch.setattr("vecart.methods.lines.ribbons._POINTS_PER_BATCH", 200)
    monkeypatch.setattr("vecart.methods.lines.stripes._ROWS_PER_STRIP", 7)
    parts = shapely.area(art(vecart.lines(photo(), lines=30, pattern=pattern)))
    assert np.sort(parts) == pytest.approx(np.sort(whole), rel=1e-3)
