"""Ruled screens, round dots and open gaps."""

import numpy as np
import pytest
import scipy
import shapely

import vecart
from tests.support import art, photo, psnr, rendered
from tests.sweep.readers import read_svg
from vecart.errors import OptionError, VecartWarning
from vecart.geometry.partition import Partition
from vecart.geometry.round_dots import make_round_dots, punch_round_holes


def flat(level, channels=()):
    return np.full((60, 80, *channels), level, np.uint8)


def inner_centers(dots, margin=3):
    centers = shapely.get_coordinates(shapely.centroid(dots))
    return centers[((centers > margin) & (centers < centers.max(0) - margin)).all(1)]


def steps_to_neighbors(dots):
    """Complex, with y up as on paper."""
    centers = inner_centers(dots)
    nearest = scipy.spatial.cKDTree(centers).query(centers, 2)[1][:, 1]
    return (centers[nearest] - centers) @ [1, -1j]


def assert_angle(steps, angle, period):
    off = (np.degrees(np.angle(steps)) - angle + period / 2) % period - period / 2
    assert np.abs(off).max() < 0.01


@pytest.mark.parametrize("method", ["cvt", "fit", "ecvt"])
@pytest.mark.parametrize(("grid", "period", "step"), [("square", 90, 1), ("hex", 60, 2 / 3**0.5)])
def test_a_smooth_picture_gets_the_ruling_and_angle_asked_for(method, grid, period, step):
    ramp = np.tile(np.linspace(120, 200, 80).astype(np.uint8), (60, 1))
    drawing = vecart.halftone(ramp, width="30mm", lpi=20, grid=grid, angle=20, method=method)
    steps = steps_to_neighbors(art(drawing))
    assert np.abs(steps) == pytest.approx(step * 25.4 / 20, rel=1e-4)
    assert_angle(steps, 20, period)


@pytest.mark.parametrize("turn", [0, 7])
def test_process_inks_get_the_usual_angles_and_turn_together(turn):
    angle = {"angle": 45 + turn} if turn else {}
    drawing = vecart.halftone(
        flat((90, 80, 70), [3]), width="30mm", lpi=20, grid="square", inks="cmyk", **angle
    )
    for layer, usual in zip(drawing.layers, (15, 75, 0, 45), strict=True):
        assert_angle(steps_to_neighbors(layer.to_shapely()), usual + turn, 90)


def test_the_ruling_wins_over_cells_and_holds_in_the_bleed():
    with pytest.warns(VecartWarning, match="cells has no effect"):
        drawing = vecart.halftone(flat(128), width="40mm", lpi=12.7, cells=50)
    assert len(art(drawing)) == 20 * 15
    bled = vecart.halftone(flat(128), width="40mm", lpi=12.7, grid="square", bleed="3mm")
    assert np.abs(steps_to_neighbors(art(bled))) == pytest.approx(2, rel=0.01)


def test_a_yielding_grid_shows_the_picture_better_than_a_rigid_one():
    gray, cells = photo(width=192), 1500
    sigma = 0.75 * (gray.size / cells) ** 0.5

    def seen(method):
        drawing = vecart.halftone(gray, cells=cells, grid="square", method=method)
        pair = gray.astype(float), rendered(drawing, 192, 192, fine=3)[..., 0]
        return psnr(*(scipy.ndimage.gaussian_filter(each, sigma) for each in pair))

    assert seen("fit") > seen("cvt") + 2


@pytest.mark.slow
@pytest.mark.parametrize("grid", ["none", "square", "hex"])
@pytest.mark.parametrize("level", [3, 30, 128, 240])
def test_round_dots_keep_tone(grid, level):
    drawing = vecart.halftone(flat(level), cells=150, grid=grid, dot_shape="round")
    assert rendered(drawing, 800, 600).mean() == pytest.approx(level, abs=1.5)
    if level == 240:
        dots = art(drawing)
        assert np.median(4 * np.pi * shapely.area(dots) / shapely.length(dots) ** 2) > 0.995


@pytest.mark.parametrize("share", [0.01, 0.4, 0.8, 0.99])
def test_dots_and_holes_have_their_area_in_cells_of_any_shape(share):
    bent = shapely.box(0, 0, 9, 9) - shapely.box(5, 5, 9, 9)
    wedge = shapely.Polygon([(0, 0), (20, 0), (0, 7)])
    cells = Partition(np.array([wedge, bent, shapely.box(0, 0, 5, 5)]), np.array([1, 0, 1], bool))
    for paths, wanted in (
        (make_round_dots(cells, np.full(3, share)), share),
        (punch_round_holes(cells, np.full(3, 1 - 0.6 * share), 0.97), 1 - 0.6 * share),
    ):
        shapes = paths.polygons(1e-4)
        assert shapely.area(shapes) / shapely.area(cells.polygons) == pytest.approx(wanted, 3e-3)
        assert shapely.covers(shapely.buffer(cells.polygons, 1e-3), shapes).all()


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["cell", "round"])
@pytest.mark.parametrize("grid", ["none", "square", "hex"])
def test_gathered_paper_survives_the_spread_of_ink(grid, shape):
    options = {"width": "12mm", "lpi": 45, "grid": grid, "dot_shape": shape}
    drawing = vecart.halftone(flat(51), min_gap="0.2mm", **options)
    assert 1 - rendered(drawing, 800, 600).mean() / 255 == pytest.approx(0.8, abs=0.02)
    spread = shapely.union_all(shapely.buffer(art(drawing), 0.04)) & shapely.box(0, 0, 12, 9)
    assert spread.area / (12 * 9) < 0.93


def test_a_deep_shadow_gets_fewer_holes_and_none_too_small():
    drawing = vecart.halftone(flat(13), width="16mm", lpi=45, grid="square", min_gap="0.2mm")
    ink = shapely.union_all(shapely.buffer(art(drawing), 1e-6))
    middle = shapely.box(1, 1, 15, 11)
    assert (ink & middle).area / middle.area == pytest.approx(1 - 13 / 255, abs=0.005)
    holes = shapely.get_parts(shapely.box(0, 0, 16, 12) - ink)
    widths = 2 * shapely.length(shapely.maximum_inscribed_circle(holes[middle.covers(holes)], 1e-3))
    assert len(widths) > 100
    assert widths.min() > 0.195


def test_a_cut_out_keeps_its_outline_and_tone():
    y, x = np.mgrid[:120, :120] - 59.5
    alpha = 255 * np.clip(50.5 - np.hypot(x, y), 0, 1)
    picture = np.dstack([np.full((120, 120, 3), 77), alpha]).astype(np.uint8)
    for gap in ("0mm", "0.6mm"):
        options = {"grid": "hex", "dot_shape": "round", "min_gap": gap}
        dots = art(vecart.halftone(picture, width="60mm", lpi=8, **options))
        assert shapely.Point(30, 30).buffer(25.2).covers(dots).all()
        assert shapely.area(dots).sum() / (np.pi * 25**2) == pytest.approx(1 - 77 / 255, abs=0.005)


def test_a_laser_cuts_round_holes_on_the_grid():
    options = {"grid": "hex", "dot_shape": "round", "for_": "laser"}
    drawing = vecart.halftone(flat(100), width="80mm", lpi=5, **options)
    rings = shapely.get_parts(drawing.layers[0].to_shapely(0.001))
    holes = np.array([shapely.Polygon(ring.coords) for ring in rings])
    assert len(holes) > 100
    assert np.median(4 * np.pi * shapely.area(holes) / shapely.length(holes) ** 2) > 0.99
    assert np.median(np.abs(steps_to_neighbors(holes))) == pytest.approx(5.866, abs=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"angle": 10}, "angle has no effect"),
        ({"grid": "hex", "detail": 0.5}, "detail has no effect"),
        ({"min_gap": "1mm", "for_": "laser"}, "min-gap has no effect"),
        ({"min_gap": "20mm"}, "keep gaps of only"),
    ],
)
def test_an_option_that_cannot_work_warns(options, words):
    with pytest.warns(VecartWarning, match=words):
        vecart.halftone(flat(99), cells=60, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"grid": "hex", "method": "weighted"}, "keep to a grid"),
        ({"lpi": 300}, "Use at most"),
        ({"lpi": 30, "for_": "laser"}, "Use a lower lpi"),
    ],
)
def test_an_impossible_screen_is_refused(options, words):
    with pytest.raises(OptionError, match=words):
        vecart.halftone(flat(99), width="500mm", **options)


@pytest.mark.slow
@pytest.mark.parametrize("grid", ["hex", "square"])
@pytest.mark.parametrize("level", [15, 60, 128])
def test_the_written_round_dots_have_the_tone_to_under_half_a_level(grid, level):
    """By area, since a renderer that draws chords for arcs makes small dots lighter."""
    drawing = vecart.halftone(flat(level), cells=600, grid=grid, dot_shape="round", width=110)
    size, layers = read_svg(drawing.to_bytes())
    ink = sum(shapely.Polygon(ring).area for ring in layers[-1].lines) / np.prod(size)
    assert 255 * (1 - ink) == pytest.approx(level, abs=0.4)
