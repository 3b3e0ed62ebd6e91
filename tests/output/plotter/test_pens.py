import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import shapely

import vecart
from tests.support import SAMPLES, art, photo, rendered, tone_error
from vecart.output.plotter.fills import fill_dots
from vecart.output.plotter.hatched_tones import hatch_solid
from vecart.output.toolpaths.trails import MEETING_GAP

LIGHTHOUSE = SAMPLES / "lighthouse.png"
BAR = np.pad(np.zeros((10, 30)), 10, constant_values=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "options"),
    [
        (vecart.halftone, {"cells": 2000}),
        (vecart.halftone, {"cells": 2000, "fill": "spiral"}),
        (vecart.halftone, {"cells": 2000, "pen": 1.0}),
        (vecart.halftone, {"cells": 2000, "method": "weighted"}),
        (vecart.mosaic, {"cells": 200}),
        (vecart.stipple, {}),
        (vecart.dither, {}),
    ],
)
def test_the_ink_has_the_pictures_tone(style, options):
    gray = photo(width=256)
    drawing = style(gray, for_="plotter", width=100, **options)
    assert [layer.stroke_width for layer in drawing.layers] == [options.get("pen", 0.5)]
    assert tone_error(drawing, gray) < 8


def test_dots_under_the_nib_become_fewer_taps():
    drawing = vecart.halftone(np.full((9, 9), 245 / 255), cells=4000, for_="plotter", width=100)
    assert shapely.length(art(drawing)).max() < 0.02
    assert drawing.shape_count * np.pi * 0.25**2 == pytest.approx(10 / 255 * 100**2, rel=0.01)


@pytest.mark.parametrize("fill", ["hatch", "spiral"])
def test_a_fill_covers_its_shape_and_stays_inside(fill):
    y, x = np.mgrid[:100, :100] + 0.5
    distance = np.hypot(x - 50, y - 50)
    ring = np.clip(np.abs(distance - 30) - 9.5, 0, 1)
    drawing = vecart.trace(ring, for_="plotter", fill=fill, pen=1, width=100)
    ink = shapely.union_all(shapely.buffer(art(drawing), 0.5))
    shape = shapely.Point(50, 50).buffer(40, 64) - shapely.Point(50, 50).buffer(20, 64)
    assert shape.buffer(0.1).covers(ink)
    assert ink.area > 0.99 * shape.area
    assert drawing.shape_count < 20


def test_a_convex_shape_is_one_stroke():
    shapes = np.array([shapely.box(0, 0, 9, 5), shapely.Point(20, 0).buffer(4)])
    assert len(hatch_solid(shapes, np.full(2, 45.0), 0.5).rings) == 3


@pytest.mark.filterwarnings("ignore::vecart.VecartWarning")
@pytest.mark.parametrize(("fill", "width"), [("spiral", 40), ("spiral", 60), ("hatch", 40)])
def test_small_tiles_keep_their_tone_or_say_that_they_cannot(fill, width):
    gray = np.full((64, 64), 190, np.uint8)
    options = {"fill": fill, "width": width, "pen": 1, "pens": "black"}
    drawing = vecart.mosaic(gray, cells=100, for_="plotter", **options)
    is_too_light = rendered(drawing, 400, 400).mean() > 200
    assert is_too_light == ((fill, width) == ("spiral", 40))
    assert is_too_light == ("too light" in " ".join(drawing.notes))


def test_outline_draws_a_shared_border_once():
    tiles = art(vecart.mosaic(photo() // 2, cells=100))
    lines = art(vecart.mosaic(photo() // 2, cells=100, for_="plotter", fill="outline"))
    borders = (shapely.length(tiles).sum() + 800) / 2
    assert shapely.union_all(lines).length == pytest.approx(borders)
    # The pen stays down across a gap that it would ink anyway, so a tiny border may be retraced.
    steps = Counter(
        frozenset(step) for line in shapely.get_parts(lines) for step in pairwise(line.coords)
    )
    assert all(math.dist(*step) <= MEETING_GAP for step, count in steps.items() if count > 1)
    retraced = sum(math.dist(*step) * (count - 1) for step, count in steps.items())
    assert shapely.length(lines).sum() == pytest.approx(borders + retraced)


def test_colors_go_to_numbered_pens():
    drawing = vecart.trace(LIGHTHOUSE, for_="plotter", pens="navy,lime,red,orange", width=80)
    names = ["4 #ffa500", "2 #00ff00", "3 #ff0000", "1 #000080"]
    assert [layer.name for layer in drawing.layers] == names
    (layer,) = vecart.trace(BAR, for_="plotter", pens="red,black").layers
    assert layer.name == "2 #000000"
    assert len(vecart.trace(LIGHTHOUSE, for_="plotter", width=80).layers) == 7


def test_a_pen_wider_than_the_cells_gets_a_warning():
    with pytest.warns(vecart.VecartWarning, match="Use at most 100 cells"):
        vecart.halftone(np.full((9, 9), 0.5), cells=300, width=15.01, for_="plotter", pen=1)


@pytest.mark.parametrize(
    ("style", "picture", "options", "cause"),
    [
        (vecart.mosaic, np.ones((9, 9)), {"cells": 9}, "only the color of the paper"),
        (vecart.halftone, np.ones((9, 9)), {"cells": 9}, "blank"),
        (vecart.trace, BAR, {"pens": "white"}, "no pen .#ffffff. brings white paper"),
        (vecart.trace, BAR, {"pens": "white", "fill": "outline"}, "no pen"),
        (vecart.trace, BAR, {"pen": 30, "width": 20}, "too small or too faint for a pen of 30"),
    ],
)
def test_an_empty_plot_says_why(style, picture, options, cause):
    with pytest.warns(vecart.VecartWarning, match=f"The plot is empty: .*{cause}"):
        assert style(picture, for_="plotter", **options).shape_count == 0


@pytest.mark.slow
@pytest.mark.parametrize("fill", ["hatch", "spiral"])
@pytest.mark.parametrize(
    ("style", "options"),
    [
        (vecart.mosaic, {"cells": 200}),
        (vecart.glass, {"cells": 50}),
        (vecart.halftone, {"cells": 200}),
        (vecart.poster, {}),
        (vecart.stipple, {}),
        (vecart.stipple, {"points": 200}),
    ],
)
def test_a_plot_too_large_for_memory_is_refused(style, options, fill):
    with pytest.raises(vecart.OptionError, match=r"mm with a pen of 0\.1 mm .* over the limit of"):
        style(photo(), for_="plotter", width="100m", pen=0.1, fill=fill, **options)


@pytest.mark.parametrize(("dpi", "tone"), [(25, "light"), (100, "dark")])
def test_dithered_rows_that_are_not_a_pen_apart_get_a_warning(dpi, tone):
    with pytest.warns(vecart.VecartWarning, match=f"too {tone}"):
        vecart.dither(BAR, for_="plotter", width=20, dpi=dpi)


@pytest.mark.parametrize("pen", [0.3, 0.5, 1])
def test_each_dot_of_a_stipple_is_a_tap(pen):
    drawing = vecart.stipple(np.full((9, 9), 0.4), for_="plotter", pen=pen, width=60 * pen)
    assert drawing.shape_count == round(0.6 * 60**2 / (np.pi / 4 * 1.001**2))


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{}, {"cells": 900}, {"lead": 0.3}, {"lead": 2.5}, {"fill": "spiral"}, {"pen": 0.8}]
)
def test_plotted_glass_has_the_tone_of_printed_glass(options):
    own = {"cells": 75, "width": 100, "method": "fit"} | options
    printed = vecart.glass(photo("chelsea"), **{k: own[k] for k in own.keys() - {"fill", "pen"}})
    plotted = vecart.glass(photo("chelsea"), for_="plotter", **own)
    assert rendered(plotted, 900, 600).mean() == pytest.approx(
        rendered(printed, 900, 600).mean(), abs=2.5
    )


def test_a_thin_bent_dot_is_inked_in_its_place_and_with_its_area():
    crescent = shapely.Point(0, 0).buffer(5) - shapely.Point(0.3, 0).buffer(4.9)
    machine = vecart.halftone(BAR, cells=4, for_="plotter", pen=0.5)._document.machine
    ink = shapely.union_all(fill_dots(np.array([crescent]), machine).lines(0.01)).buffer(0.25)
    assert ink.area == pytest.approx(crescent.area, rel=0.1)
    assert crescent.buffer(0.26).contains(ink)
