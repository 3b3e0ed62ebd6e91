import io
from itertools import pairwise

import numpy as np
import pytest
import shapely
import svgelements
from PIL import Image
from scipy.ndimage import gaussian_filter

import vecart
from tests.output.laser.promises import assert_holds, rings_of
from tests.support import art, blocks, photo, psnr, rendered, svg_paths

PATTERNS = ["flow", "straight", "spiral"]
FACE = photo(width=256)[:128, 48:176]
GRAY = np.full((64, 64), 0.6)


def strokes_of(drawing):
    return shapely.get_parts(art(drawing))


def headings(strokes):
    """The middle of each short step, and the square of its direction."""
    points, stroke = shapely.get_coordinates(shapely.segmentize(strokes, 1), return_index=True)
    points = points @ [1, 1j]
    steps, within = np.diff(points), np.diff(stroke) == 0
    return (points[1:] - steps / 2)[within], (steps[within] / abs(steps[within])) ** 2


@pytest.mark.slow
@pytest.mark.parametrize("pattern", PATTERNS)
def test_swelling_lines_keep_the_tone_in_sound_curves(pattern):
    drawing = vecart.lines(FACE, pattern=pattern, lines=40)
    seen = rendered(drawing, 128, 128, fine=8)[..., 0]
    assert seen.mean() == pytest.approx(FACE.mean(), abs=1)
    assert psnr(gaussian_filter(FACE * 1.0, 2.4), gaussian_filter(seen, 2.4)) > 38
    segments = [s for path in svg_paths(drawing.to_bytes()) for s in path]
    assert len(segments) < 3 * 40**2
    rings = []
    for segment in segments:
        if isinstance(segment, svgelements.Move):
            rings.append([tuple(segment.end)])
        else:
            rings[-1] += np.asarray(segment.npoint(np.arange(1, 9) / 8)).tolist()
    rings = np.array([shapely.Polygon(ring) for ring in rings])
    assert np.abs(shapely.area(shapely.make_valid(rings)) - shapely.area(rings)).max() < 2e-3


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("level", [0, 8, 246])
def test_the_ends_of_the_range_are_clean(pattern, level):
    drawing = vecart.lines(np.full((16, 16), level, np.uint8), pattern=pattern, lines=16)
    assert rendered(drawing, 64, 64, fine=8).mean() == pytest.approx(level, abs=1.5)
    # A hairline in dashes would be many more shapes than lines.
    assert drawing.shape_count < 60


@pytest.mark.parametrize("angle", [0, 30, -70])
@pytest.mark.parametrize("pattern", ["flow", "straight"])
def test_lines_run_at_their_angle_and_spacing_where_nothing_leads_them(pattern, angle):
    drawing = vecart.lines(GRAY, pattern=pattern, lines=16, angle=angle)
    spectrum = np.abs(np.fft.fft2(rendered(drawing, 128, 128)[..., 0] - 153, (512, 512)))
    down, across = np.fft.fftfreq(512, 1 / 128)[
        list(np.unravel_index(spectrum.argmax(), (512, 512)))
    ]
    assert complex(down, across) ** 2 == pytest.approx(256 * np.exp(2j * np.radians(angle)), abs=12)


def test_flow_follows_an_outline():
    y, x = np.mgrid[-64:64, -64:64] + 0.5
    disc = np.where(np.hypot(x, y) < 36, 0.55, 0.9)
    places, directions = headings(
        strokes_of(vecart.lines(disc, lines=32, width=128, for_="plotter"))
    )
    places -= 64 + 64j
    near = abs(abs(places) - 36) < 3
    assert (directions[near] / (1j * places[near] / abs(places[near])) ** 2).real.mean() > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("pattern", PATTERNS)
def test_inks_cross_and_mix_to_the_color(pattern):
    color = np.full((32, 32, 3), [90, 140, 200], np.uint8)
    drawing = vecart.lines(color, pattern=pattern, lines=24, inks="cmyk")
    assert np.abs(blocks(rendered(drawing, 96, 96, fine=4)[..., 0], 24) - 90).max() < 12
    assert rendered(drawing, 96, 96, fine=4).mean((0, 1)) == pytest.approx([90, 140, 200], abs=4)


@pytest.mark.slow
@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_pen_keeps_the_tone_with_few_lifts(pattern):
    gray = np.minimum(FACE, 205)
    drawing = vecart.lines(gray, pattern=pattern, lines=32, width=56, for_="plotter", pen=0.3)
    seen = rendered(drawing, 128, 128, fine=10)[..., 0]
    assert np.abs(blocks(seen, 32) - blocks(gray, 32)).mean() < 6
    lengths = shapely.length(strokes_of(drawing))
    assert lengths.mean() > 6
    assert pattern != "spiral" or len(lengths) == 1


@pytest.mark.parametrize("options", [{"focus": "25,75"}, {"mask": "circle"}], ids=str)
def test_a_spiral_is_one_stroke_from_its_center(options):
    drawing = vecart.lines(GRAY, pattern="spiral", width=40, for_="plotter", **options)
    (stroke,) = strokes_of(drawing)
    center = shapely.Point(10, 30) if "focus" in options else shapely.Point(20, 20)
    assert stroke.boundary.distance(center) < 1


def test_a_spiral_says_when_it_cannot_be_light_enough():
    with pytest.warns(vecart.VecartWarning, match="lightest tone is 25% ink"):
        vecart.lines(GRAY + 0.3, pattern="spiral", lines=20, width=40, for_="plotter")


@pytest.mark.slow
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("sizes", [{}, {"min_web": 2, "min_hole": 1, "kerf": 0.3}], ids=str)
def test_slots_keep_the_lasers_promises(pattern, sizes):
    drawing = vecart.lines(FACE, pattern=pattern, for_="laser", width=120, **sizes)
    assert_holds(drawing, **sizes)
    assert shapely.area(rings_of(drawing)[:-1]).sum() > 0.12 * 120**2


def test_bridges_are_staggered_and_as_wide_as_asked():
    drawing = vecart.lines(GRAY / 2, pattern="straight", angle=0, for_="laser", width=100, bridge=3)
    left, top, right, bottom = shapely.bounds(rings_of(drawing)[:-1]).T
    rows = np.unique(np.round(top + bottom), return_inverse=True)[1]
    ends = [np.sort(right[rows == row])[:-1] for row in range(2, rows.max() - 1)]
    assert min(np.abs(a[:, None] - b).min() for a, b in pairwise(ends)) > 4
    assert np.sort(left[rows == 5])[1:] - ends[3] == pytest.approx(3, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["plotter", "laser"])
def test_lines_too_close_for_the_tool_are_refused_with_a_count_that_works(target):
    with pytest.raises(vecart.OptionError, match=r"at most \d+ lines") as refusal:
        vecart.lines(GRAY, lines=200, width=50, for_=target)
    most = int(str(refusal.value).split("at most ")[1].split()[0])
    assert vecart.lines(GRAY, lines=most, width=50, for_=target).shape_count > 10


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_mask_cuts_the_lines_cleanly(pattern):
    drawing = vecart.lines(GRAY * 0, pattern=pattern, lines=24, width=100, mask="circle")
    disc = shapely.Point(50, 50).buffer(50)
    assert shapely.union_all(art(drawing)).symmetric_difference(disc).area < 0.01 * disc.area


@pytest.mark.filterwarnings("ignore:A spiral never lifts")
@pytest.mark.parametrize("pattern", ["spiral", "straight", "flow"])
@pytest.mark.parametrize("count", [12, 40])
def test_a_pen_stays_within_the_mask(pattern, count):
    options = {"pattern": pattern, "lines": count, "mask": "circle", "width": 100, "margin": 10}
    lines = art(vecart.lines(np.full((9, 9), 0.2), for_="plotter", **options))
    assert np.hypot(*(shapely.get_coordinates(lines) - 60).T).max() == pytest.approx(49.9, abs=0.25)
    assert len(lines) == 1 or pattern != "spiral"


@pytest.mark.parametrize("pen", [0.2, 0.5])
def test_the_png_of_plotted_waves_has_the_ink_that_the_pen_lays(pen):
    ramp = np.tile(np.linspace(0.2, 0.8, 40), (40, 1))
    options = {"pattern": "straight", "width": 40, "pen": pen, "dpi": 200}
    drawing = vecart.lines(ramp, for_="plotter", **options)
    ink = shapely.union_all(shapely.buffer(art(drawing), pen / 2)).area / 40**2
    seen = np.asarray(Image.open(io.BytesIO(drawing.to_bytes("png"))).convert("L"))
    assert seen.mean() == pytest.approx(255 * (1 - ink), abs=2)
