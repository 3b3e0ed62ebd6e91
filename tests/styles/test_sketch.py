"""lines --pattern sketch."""

import numpy as np
import pytest
import scipy
import shapely

import vecart
from tests.support import SAMPLES, art, photo, rendered
from vecart.methods.sketching.strokes import PEN, Canvas, Hand, lay_strokes

PLOT = {"pattern": "sketch", "machine": "grbl-servo", "pen": 0.4, "width": 80}


def strokes(drawing):
    return shapely.get_parts(art(drawing))


@pytest.mark.parametrize("tone", [0.25, 0.5])
def test_hatching_lays_the_tone_that_is_wanted_along_its_field(tone):
    ones = np.ones((200, 200), np.float32)
    canvas = Canvas(tone * ones, 0 * ones, ones, 4 * ones, np.complex64(1j) * ones)
    lines, _ = lay_strokes(canvas, Hand(200, 5, 0.0, 0.35, 1.0, 1.0, 0.001, 0.0, 0.1))
    inked = shapely.union_all(shapely.buffer(lines.lines(0), PEN / 2))
    assert (inked & shapely.box(20, 20, 180, 180)).area / 160**2 == pytest.approx(tone, abs=0.05)
    across, down = np.abs(np.diff(lines.points[: lines.rings[1]], axis=0)).sum(0)
    assert across < 0.2 * down
    assert shapely.length(lines.lines(0)).mean() > 50 * PEN


def test_a_contour_comes_first_as_one_line_and_the_light_stays_bare():
    y, x = np.indices((200, 200)) - 99.5
    ring = np.clip(np.abs(np.hypot(x, y) - 50) - 0.5, 0, 1)
    lines, circle = strokes(vecart.lines(ring, **PLOT)), shapely.Point(40, 40).buffer(20).exterior
    assert lines[0].hausdorff_distance(circle) < 0.8
    assert circle.buffer(1.2).contains(shapely.union_all(lines))


@pytest.mark.slow
def test_half_of_a_plot_is_a_whole_picture():
    lines = strokes(vecart.lines(photo("camera", "L", 200), **PLOT))
    half = lines[np.cumsum(shapely.length(lines)) < shapely.length(lines).sum() / 2]
    assert (
        shapely.union_all(half).convex_hull.area > 0.8 * shapely.union_all(lines).convex_hull.area
    )


@pytest.mark.parametrize("count", [10, 60])
def test_lines_is_the_most_strokes(count):
    assert 0.7 * count <= len(strokes(vecart.lines(photo(), lines=count, **PLOT))) <= count


@pytest.mark.parametrize("target", ["print", "laser"])
def test_it_is_printed_and_engraved_too(target):
    drawing = vecart.lines(photo("camera", "L", 100), pattern="sketch", for_=target, lines=40)
    assert 20 < len(strokes(drawing)) <= 40


@pytest.mark.parametrize(("kerf", "beam"), [(0, 0.2), (0.3, 0.3)])
def test_a_small_engraving_burns_as_much_as_a_pen_of_its_beams_width_inks(kerf, beam):
    engraved, plotted = (
        vecart.lines(photo("camera", "L", 100), pattern="sketch", width=30, **options)
        for options in ({"for_": "laser", "kerf": kerf}, {"for_": "plotter", "pen": beam})
    )
    burned, inked = (
        shapely.union_all(shapely.buffer(strokes(each), beam / 2)).area
        for each in (engraved, plotted)
    )
    assert burned == pytest.approx(inked, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("minutes", "least"), [(4, 0.85), (10, 0.9)])
def test_a_portrait_has_a_likeness_and_its_shoulders(minutes, least, model):
    drawing = vecart.lines(SAMPLES / "astronaut.png", minutes=minutes, **PLOT | {"width": 180})
    grays = photo(width=512).astype(float), rendered(drawing, 512, 512, fine=2)[..., 0]
    blur = scipy.ndimage.gaussian_filter
    bands = [(blur(x, 2) - blur(x, 14))[75:165, 185:265].ravel() for x in grays]
    assert np.corrcoef(bands)[0, 1] > least
    assert grays[1][260:480, 40:240].mean() < 250
    assert grays[1][:150, 400:].min() == 255
