import numpy as np
import pytest
import shapely

import vecart
from tests.support import art, rendered
from vecart.options.machine import Machine
from vecart.output.plotter.fills import Areas, estimate_hatch_points, fill_areas

DISC = shapely.Point(0, 0).buffer(20, quad_segs=32)


def hatch(shape, cover, angle=45.0, pen=0.5):
    areas = Areas(np.array([shape]), np.array([cover]), np.array([angle]), np.array([True]))
    return shapely.get_parts(
        fill_areas(areas, Machine.of({"for_": "plotter", "pen": pen})).lines(0)
    )


def ink_of(lines, pen=0.5):
    return shapely.union_all(shapely.buffer(lines, pen / 2))


def angles_of(lines, longer_than=2):
    """Whole degrees, counterclockwise on a page whose y runs down."""
    steps = np.vstack([np.diff(line.coords, axis=0) for line in shapely.get_parts(lines)])
    x, y = steps[np.hypot(*steps.T) > longer_than].T
    return set(np.rint(np.degrees(np.arctan2(-y, x))).astype(int) % 180)


@pytest.mark.parametrize("cover", [0.1, 0.3, 0.55, 0.65, 0.8, 0.92, 1.0])
@pytest.mark.parametrize("shape", [DISC, shapely.box(0, 0, 30, 12)])
def test_a_hatch_inks_its_share_and_stays_inside(shape, cover):
    ink = ink_of(hatch(shape, cover))
    assert ink.area / shape.area == pytest.approx(cover, abs=0.02)
    assert shape.buffer(0.02).covers(ink)


def test_a_pale_hatch_is_straight_lines_that_reach_the_edge():
    lines = hatch(DISC, 0.3)
    assert set(shapely.get_num_coordinates(lines)) == {2}
    assert np.hypot(*shapely.get_coordinates(lines).T) == pytest.approx(19.75, abs=0.03)


def test_a_dark_hatch_is_crossed_within_a_whole_frame():
    lines = hatch(DISC, 0.75, angle=20)
    assert angles_of(lines, longer_than=5) == {20, 110}
    assert ink_of(lines).covers(DISC.buffer(-0.25).exterior)
    assert len(lines) < 5


def test_a_thin_dark_line_is_not_broken_into_dashes():
    assert ink_of(hatch(shapely.box(0, 0, 30, 0.8), 0.8)).covers(
        shapely.LineString([(1, 0.4), (29, 0.4)])
    )


@pytest.mark.parametrize("angle", [0, 30, -30, 90])
@pytest.mark.parametrize("cells", [4, 400])
def test_the_angle_is_counterclockwise_on_the_page(angle, cells):
    gray = np.full((20, 20), 0.7)
    drawing = vecart.mosaic(gray, cells=cells, for_="plotter", width=40, hatch_angle=angle)
    assert angles_of(art(drawing)) == {angle % 180}


def test_dots_are_hatched_at_the_angle():
    gray = np.full((20, 20), 0.5)
    drawing = vecart.halftone(gray, cells=4, for_="plotter", width=40, hatch_angle=20)
    steps = np.vstack([np.diff(line.coords, axis=0) for line in shapely.get_parts(art(drawing))])
    assert np.median(np.degrees(np.arctan(-steps[:, 1] / (steps[:, 0] + 1e-12)))).round() == 20


def test_an_angle_without_a_hatch_gets_a_warning():
    with pytest.warns(vecart.VecartWarning, match="hatch-angle has no effect"):
        vecart.mosaic(np.zeros((9, 9)), cells=4, for_="plotter", fill="outline", hatch_angle=10)


@pytest.mark.slow
@pytest.mark.parametrize("level", [0, 40, 100, 211])
@pytest.mark.parametrize("cells", [300, 3000])
def test_small_tiles_share_long_lines_and_keep_the_tone(level, cells):
    drawing = vecart.mosaic(np.full((99, 99), level / 255), cells=cells, for_="plotter", width=50)
    assert rendered(drawing, 1000, 1000).mean() == pytest.approx(level, abs=4)
    assert shapely.length(art(drawing)).mean() > 25


def test_the_estimate_of_points_is_near():
    points = shapely.get_num_coordinates(hatch(DISC, 0.4)).sum()
    assert estimate_hatch_points(np.array([DISC]), 0.4, 0.5) == pytest.approx(points, rel=0.1)


def test_a_shape_whose_mitered_buffer_is_invalid():
    shell = [
        (99.3868762652079, 35.372406840324395),
        (91.29676426191124, 32.964424161534666),
        (101.24542284011838, 30.150292078653965),
    ]
    hole = [
        (93.63378498896155, 32.66694114161581),
        (99.60705470039001, 33.94208017858328),
        (98.98549366807542, 33.43634969069379),
    ]
    shape = shapely.Polygon(shell, [hole])
    assert ink_of(hatch(shape, 1.0, pen=0.3), 0.3).intersection(shape).area > 0.95 * shape.area
