from contextlib import nullcontext

import numpy as np
import pytest
import scipy

import vecart
from tests.methods.tracing.ink.shots import (
    BLACK,
    BLUE,
    HEIGHT,
    PENCIL,
    RED,
    WIDTH,
    X,
    Y,
    drawn,
    shot,
    wave,
)
from tests.support import rendered
from vecart.base.effort import Effort
from vecart.methods.tracing.ink.ink_on_paper import trace_ink
from vecart.methods.tracing.tracing_options import Tracing

FALLING, RISING, LEVEL = (
    wave((30, 30), (290, 210)),
    wave((30, 210), (290, 30)),
    wave((20, 70), (300, 60)),
)
GRID = np.max([drawn("line", [k, 0, k + 5, 240], width=6) for k in range(8, 320, 22)], 0)


def traced(picture, warning=None, **options):
    with pytest.warns(vecart.VecartWarning, match=warning) if warning else nullcontext():
        drawing = vecart.trace(picture, **options)
    assert drawing.report["kind"] == "ink"
    return drawing, rendered(drawing, WIDTH, HEIGHT, fine=2)


def inked(pixels):
    gaps = np.abs(pixels - np.median(pixels, (0, 1))).max(2)
    return gaps > gaps.max() / 2


def assert_shows(pixels, coverage, least=0.85):
    """The ink is where it was drawn, by the F-measure, and in as many pieces."""
    got, want = inked(pixels), coverage > 0.5
    assert 2 * (got & want).sum() / (got.sum() + want.sum()) > least
    assert scipy.ndimage.label(got, np.ones((3, 3)))[1] == scipy.ndimage.label(want)[1]


@pytest.mark.parametrize("seed", range(3))
def test_a_hard_shadow_and_uneven_ink_leave_one_unbroken_line(seed):
    shadow = 1 - 0.5 * scipy.special.expit((X + 0.1 * np.sin(7 * Y) - 0.6) / 0.006)
    drawing, pixels = traced(shot((BLACK, FALLING), light=shadow * (1 - 0.3 * X), seed=seed))
    assert len(drawing.layers) == 2
    assert (pixels[0] == 255).all()
    assert_shows(pixels, FALLING)


def test_solid_areas_stay_solid_and_their_holes_stay_paper():
    ring = drawn("ellipse", [130, 30, 300, 200]) - drawn("ellipse", [190, 90, 240, 140])
    solids = np.max([ring, drawn("rectangle", [0, 90, 70, 200]), wave((20, 30), (100, 40))], 0)
    assert_shows(traced(shot((BLACK, solids)))[1], solids, 0.99)


def test_dots_and_short_thin_stems_survive():
    marks = [drawn("ellipse", [x, 40, x + 2.6, 42.6]) for x in range(40, 280, 17)]
    marks += [drawn("rectangle", [x, 47, x + 1.5, 58]) for x in range(40, 280, 17)]
    marks = np.max([*marks, wave((30, 150), (290, 160))], 0)
    assert_shows(traced(shot((BLACK, marks)))[1], marks, 0.8)


def test_crossing_pens_keep_their_colors():
    pens = (BLACK, FALLING), (RED, RISING), (BLUE, LEVEL)
    drawing, pixels = traced(shot(*pens))
    assert len(drawing.layers) == 4
    for color, coverage in pens:
        assert (np.abs(pixels[coverage == 1] - color).max(1) < 80).mean() > 0.85


def test_pencil_is_kept_beside_a_pen_unless_one_ink_is_asked_for():
    picture = shot((PENCIL, RISING), (BLACK, FALLING))
    assert 140 < np.percentile(traced(picture)[1][RISING == 1], 90) < 225
    assert_shows(traced(picture, colors=2)[1], FALLING)


def test_ruling_is_left_out_unless_there_is_a_color_for_it():
    picture = shot(((130, 165, 215), GRID), (BLACK, FALLING))
    assert_shows(traced(picture, "ruling")[1], FALLING)
    assert_shows(traced(picture, colors=2)[1], FALLING)
    assert np.median(traced(picture, colors=3)[1][GRID == 1, 0]) < 210


def test_two_colors_merge_the_pens_and_a_clear_background_drops_the_paper():
    picture = shot((BLACK, FALLING), (BLUE, RISING))
    drawing, pixels = traced(picture, colors=2, background="clear")
    assert len(drawing.layers) == 1
    assert_shows(pixels, np.maximum(FALLING, RISING))


@pytest.mark.parametrize(
    ("palette", "want"), [("white,navy", {"#ffffff", "#000080"}), ("navy", {"#000080"})]
)
def test_a_palette_never_hides_a_pen_in_the_paper(palette, want):
    drawing, pixels = traced(shot((PENCIL, FALLING))[..., 1], palette=palette)
    assert {layer.name[-7:] for layer in drawing.layers} == want
    assert_shows(pixels, FALLING, 0.8)


def test_light_ink_keeps_its_dark_paper():
    pixels = traced(shot(((235, 240, 245), FALLING), paper=(25, 70, 150)))[1]
    assert np.abs(pixels[0, 0] - (22, 63, 135)).max() < 10
    assert_shows(pixels, FALLING)


def test_a_desk_is_left_out():
    desk = 1 - drawn("polygon", [14, 6, 312, 14, 330, 250, 6, 232])
    pixels = traced(shot(((130, 80, 40), desk), (BLACK, FALLING)), "beside the sheet")[1]
    assert_shows(pixels, FALLING)


def test_a_blank_page_says_so():
    assert (traced(shot(), "No ink")[1] == 255).all()


def test_undoing_the_blur_brings_a_hairline_nearer_its_width():
    line = wave((30, 30), (290, 210), 2)
    picture = shot((BLACK, line), blur=1.1)
    tv, none = (inked(traced(picture, flatten=how)[1]).sum() / line.sum() for how in ("tv", "none"))
    assert abs(tv - 1) < 0.75 * abs(none - 1)


@pytest.mark.parametrize("color", [0, 255])
def test_bare_ink_keeps_its_transparency(color):
    picture = np.dstack([np.full((HEIGHT, WIDTH, 3), color), 255 * FALLING]).astype(np.uint8)
    drawing = vecart.trace(picture, kind="ink")
    assert len(drawing.layers) == 1
    assert_shows(rendered(drawing, WIDTH, HEIGHT, "#808080", 2), FALLING)


@pytest.mark.parametrize("shape", [(1, 1, 1), (3, 1, 40), (2, 30, 2), (4, 30, 30), (3, 48, 48)])
@pytest.mark.parametrize("effort", Effort)
def test_any_picture_is_covered_when_told_to_insist(shape, effort):
    for image in np.zeros(shape), np.ones(shape), np.random.default_rng(0).random(shape):
        art = trace_ink(image.astype(np.float32), Tracing("ink", effort=effort))
        outlines = art.plan.outlines(range(len(art.labels))).flattened(0.01)
        assert outlines.ring_areas().sum() == pytest.approx(art.size.real * art.size.imag, 0.01)


@pytest.mark.parametrize("is_negative", [False, True])
def test_a_mask_cuts_the_same_drawing_out_with_its_paper(is_negative):
    picture = np.asarray(shot((BLACK, FALLING), light=1 - 0.3 * X))
    picture = 255 - picture if is_negative else picture
    whole, cut = (vecart.trace(picture, **x) for x in ({"crop": "1:1"}, {"mask": "circle"}))
    assert cut.report["kind"] == "ink"
    assert len(cut.layers) == 2
    a, b = (rendered(x, HEIGHT, HEIGHT, "#f0f", fine=2) for x in (whole, cut))
    radii = np.hypot(*np.mgrid[:HEIGHT, :HEIGHT] + 0.5 - HEIGHT / 2) - HEIGHT / 2
    assert (np.abs(a - b).max(2)[radii < -1] > 64).mean() < 0.003
    assert np.abs(b[radii > 1] - (255, 0, 255)).max() == 0


def highlighted(wash):
    """A shot of thin lines, half of them under a highlighter; and the lines' coverage."""
    lines = np.max([wave((20, y), (300, y), 2) for y in range(40, 220, 14)], 0)
    tint = 1 + drawn("rectangle", (60, 90, 260, 140))[..., None] * (np.divide(wash, 255) - 1)
    return np.uint8(shot((BLACK, lines)) * tint), lines


def found_share(drawing, lines):
    """Of the lines under the highlighter."""
    is_dark = rendered(drawing, WIDTH, HEIGHT).max(2) < 150
    return is_dark[95:135, 65:255][lines[95:135, 65:255] > 0.8].mean()


@pytest.mark.parametrize("wash", [(255, 240, 60), (255, 120, 180), (255, 170, 50), (100, 190, 255)])
def test_lines_show_through_a_highlighter(wash):
    picture, lines = highlighted(wash)
    drawing = vecart.trace(picture, kind="ink")
    assert len(drawing.layers) == 3
    assert found_share(drawing, lines) > 0.97
    beside = rendered(drawing, WIDTH, HEIGHT)[95:135, 65:255][lines[95:135, 65:255] == 0]
    assert np.mean(np.abs(beside.astype(int) - wash).max(1) < 40) > 0.9


@pytest.mark.parametrize("options", [{"colors": 2}, {"palette": "black"}], ids=str)
def test_a_highlighter_with_no_color_of_its_own_is_left_out(options):
    picture, lines = highlighted((255, 120, 180))
    with pytest.warns(vecart.VecartWarning, match="Highlighting was left out"):
        drawing = vecart.trace(picture, kind="ink", **options)
    assert found_share(drawing, lines) > 0.97
    assert np.mean(rendered(drawing, WIDTH, HEIGHT)[95:135, 65:255].min(2) > 200) > 0.6
