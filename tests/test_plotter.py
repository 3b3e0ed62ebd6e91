import itertools

import numpy as np
import pytest
import shapely

import vecart
from tests.support import SAMPLES, art, blocks, photo, rendered
from vecart.machine.hatch import hatched
from vecart.machine.order import ordered
from vecart.paths import Paths

LIGHTHOUSE = SAMPLES / "lighthouse.png"


def travel(paths):
    return np.hypot(
        *(paths.points[paths.rings[1:-1]] - paths.points[paths.rings[1:-1] - 1]).T
    ).sum()


def tone_error(drawing, grey):
    ink = rendered(drawing, *grey.shape[::-1], fine=6)[..., 0]
    return np.abs(blocks(ink, 16) - blocks(grey, 16)).mean()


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
    grey = photo(width=256)
    drawing = style(grey, for_="plotter", width=100, **options)
    assert [layer.stroke_width for layer in drawing.layers] == [options.get("pen", 0.5)]
    assert tone_error(drawing, grey) < 8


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
    assert len(hatched(shapes, np.full(2, 0.5), np.ones(2, bool)).rings) == 3


def test_outline_draws_a_shared_border_once():
    tiles = art(vecart.mosaic(photo() // 2, cells=100))
    lines = art(vecart.mosaic(photo() // 2, cells=100, for_="plotter", fill="outline"))
    assert shapely.length(lines).sum() == pytest.approx((shapely.length(tiles).sum() + 800) / 2)


def test_colours_go_to_numbered_pens():
    drawing = vecart.trace(LIGHTHOUSE, for_="plotter", pens="navy,lime,red,orange", width=80)
    assert [layer.name for layer in drawing.layers] == ["1 #000080", "3 #ff0000", "4 #ffa500"]
    assert len(vecart.trace(LIGHTHOUSE, for_="plotter", width=80).layers) == 7


@pytest.mark.parametrize("seed", range(5))
def test_a_small_order_is_near_brute_force_and_keeps_every_stroke(seed):
    ends = np.random.default_rng(seed).random((6, 2, 2))
    result = ordered(Paths.of_lines(ends.reshape(-1, 2), np.arange(0, 13, 2)))
    flips = np.array(list(itertools.product((0, 1), repeat=6)))
    orders = np.array(list(itertools.permutations(range(6))))[:, None]
    best = np.linalg.norm(
        ends[orders, flips][:, :, 1:] - ends[orders, 1 - flips][:, :, :-1], axis=3
    )
    assert travel(result) <= 1.25 * best.sum(2).min()
    assert sorted(map(sorted, result.points.reshape(6, 2, 2).tolist())) == sorted(
        map(sorted, ends.tolist())
    )


def test_a_large_order_is_near_the_known_optimum():
    points = np.random.default_rng(0).random((5000, 2))
    result = ordered(Paths.of_lines(points.repeat(2, 0), np.arange(0, 10001, 2)))
    # The Beardwood-Halton-Hammersley constant.
    assert travel(result) < 1.1 * 0.7124 * np.sqrt(5000)


def test_stipples_have_their_size_count_and_tone():
    grey = photo(width=256)
    discs = art(vecart.stipple(grey, points=500, dot="2mm"))
    assert shapely.area(discs) == pytest.approx(np.full(500, np.pi), rel=0.01)
    assert tone_error(vecart.stipple(grey), grey) < 6


def test_no_stipple_strays_onto_blank_paper():
    radius = np.hypot(*np.mgrid[-99.5:100, -99.5:100])
    centres = shapely.centroid(art(vecart.stipple(np.where(radius < 60, 0.3, 1), points=3000)))
    assert len(centres) == 3000
    assert shapely.distance(centres, shapely.Point(100, 100)).max() < 61


def test_a_tour_is_one_line_that_does_not_cross_itself():
    (line,) = art(vecart.stipple(photo(), points=6000, tour=True))
    assert shapely.get_num_coordinates(line) == 6000
    assert line.is_simple


def test_a_pen_wider_than_the_cells_gets_a_warning():
    with pytest.warns(vecart.VecartWarning, match="Use at most 100 cells"):
        vecart.halftone(np.full((9, 9), 0.5), cells=300, width=15.01, for_="plotter", pen=1)
