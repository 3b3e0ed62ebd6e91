import numpy as np
import pypdfium2
import pytest
import scipy
import shapely

import vecart
from tests.methods.tracing.centerlines.drawings import (
    CROSS,
    CROSS_LINES,
    FENCE,
    LOLLIPOP,
    apart,
    fills_of,
    lines_of,
    picture_of,
    svg_of,
    traced,
)
from tests.support import art, assert_tiles, psnr, rasterized, rendered, seam_share, svg_paths


@pytest.mark.parametrize("kind", ["art", "ink"])
def test_lines_pass_through_a_crossing_with_their_width(kind):
    drawing = traced(CROSS.replace("/>", ' stroke-width="3"/>'), kind=kind)
    lines = lines_of(drawing)
    assert len(lines) == 2
    assert all(min(apart(line, true) for line in lines) < 0.5 for true in CROSS_LINES.geoms)
    assert [x.stroke_width for x in drawing.layers[1:]] == [pytest.approx(3, abs=0.25)]


def test_a_ring_is_closed_and_a_stem_ends_on_it():
    drawing = traced('<circle cx="64" cy="48" r="30"/><path d="M64 78V116L90 100"/>')
    stem, ring = sorted(lines_of(drawing), key=shapely.length)
    assert ring.is_closed
    assert apart(ring, shapely.Point(64, 48).buffer(30, 64).exterior) < 0.15
    assert apart(stem, shapely.LineString([(64, 78), (64, 116), (90, 100)])) < 0.3
    # The sheet's 4 sides, 4 arcs and 2 lines, and a start and a close for each that has one.
    assert sum(map(len, svg_paths(drawing.to_bytes()))) <= 15


def test_two_widths_are_two_layers_and_a_dot_is_a_fill():
    drawing = traced('<path d="M16 20H112M64 100v.01"/><path d="M16 50L112 70" stroke-width="3"/>')
    widths = [layer.stroke_width for layer in drawing.layers if layer.stroke_width]
    assert widths == pytest.approx([6, 3], abs=0.1)
    assert fills_of(drawing)[1].area == pytest.approx(9 * np.pi, rel=0.05)


def test_a_solid_on_a_line_stays_a_fill():
    drawing = traced(LOLLIPOP)
    (line,), solid = lines_of(drawing), fills_of(drawing)[1]
    assert line.intersects(solid)
    assert solid.area == pytest.approx(400 * np.pi, rel=0.04)
    assert psnr(rendered(drawing, 512, 512), rasterized(svg_of(LOLLIPOP), 512, 512)) > 35


def test_colors_meet_under_the_middle_of_a_line():
    fills = fills_of(traced(FENCE, layout="cutout"))
    assert_tiles(np.array(fills), 128**2, slack=1e-4)
    for x in (63.5, 64.5):
        (side,) = [fill for fill in fills if fill.contains(shapely.Point(x, 64))]
        assert side.area == pytest.approx(48 * 96, rel=0.01)
    assert seam_share(traced(FENCE), 300, 300) == 0


@pytest.mark.parametrize(
    "options", [{"background": "clear"}, {"palette": "white,navy", "background": "clear-outside"}]
)
def test_a_clear_background_leaves_only_the_lines(options):
    assert apart(shapely.union_all(art(traced(CROSS, **options))), CROSS_LINES) < 0.3


def test_lines_on_transparency():
    rgba = np.zeros((128, 128, 4), np.uint8)
    rgba[..., 3] = 255 - picture_of(CROSS)[..., 0]
    drawing = vecart.trace(rgba, strokes=True, width=128)
    assert apart(shapely.union_all(art(drawing)), CROSS_LINES) < 0.3


@pytest.mark.parametrize(
    ("body", "kind", "why"),
    [
        ('<path d="M10 60L118 52V72z" fill="#000" stroke="none"/>', "art", "no line"),
        (CROSS, "photo", "kind photo"),
    ],
)
def test_says_when_it_has_no_effect(body, kind, why):
    with pytest.warns(vecart.VecartWarning, match=why):
        drawing = traced(body, kind=kind)
    assert drawing.to_bytes("dxf") == traced(body, kind=kind, strokes=False).to_bytes("dxf")


def test_a_thin_line_crosses_a_wide_one():
    drawing = traced(
        '<path d="M64 10V118" stroke-width="10"/><path d="M6 50L122 70" stroke-width="3"/>'
    )
    assert shapely.length(lines_of(drawing)) == pytest.approx([108, np.hypot(116, 20)], abs=0.6)


def test_a_line_off_the_frame_bleeds():
    drawing = traced('<path d="M-9 30L140 45" stroke-width="3"/>', bleed=4)
    assert len(lines_of(drawing)) == 1
    column = rendered(drawing, 136, 136, fine=4)[:, 0, 0]
    assert (1 - column / 255).sum() == pytest.approx(3, abs=0.3)


def test_square_ends_keep_their_corners_but_not_for_a_machine():
    body = '<path d="M14 40L114 70" stroke-width="12" stroke-linecap="butt"/>'
    assert psnr(rendered(traced(body), 512, 512), rasterized(svg_of(body), 512, 512)) > 35
    assert len(lines_of(traced(body, for_="plotter"))) == 1


def test_a_mask_leaves_a_small_drawing_smooth():
    assert {x.colors[0] for x in traced(CROSS, mask="circle").layers} == {"#000000", "#ffffff"}


def test_a_colors_lines_and_fills_share_a_plate(tmp_path):
    marks = '<path d="M16 20H112M64 100v.01"/><path d="M16 50L112 70" stroke-width="3"/>'
    drawing = traced(marks, plates=True)
    assert [layer.stroke_width is None for layer in drawing.layers] == [True, True, False, False]
    drawing.save(tmp_path / "a.pdf")
    (plate,) = tmp_path.glob("a-*.pdf")
    page = pypdfium2.PdfDocument(plate)[0].render(4 * 25.4 / 72).to_pil().convert("L")
    inset = (page.width - 512) // 2
    seen = np.asarray(page)[inset : inset + 512, inset : inset + 512] < 128
    wanted = rasterized(svg_of(marks), 512, 512)[..., 0] < 128
    parts, count = scipy.ndimage.label(wanted)
    assert count == 3
    assert min(scipy.ndimage.mean(seen, parts, [1, 2, 3])) > 0.9
    assert seen.sum() == pytest.approx(wanted.sum(), rel=0.05)


def test_lines_that_stay_filled_are_reported():
    tapers = "".join(
        f'<path d="M8 {y}l112 -3v6z" fill="#000" stroke="none"/>' for y in (50, 75, 100)
    )
    with pytest.warns(vecart.VecartWarning, match=r"7\d% of the lines stay filled.*--kind ink"):
        drawing = traced('<path d="M8 20H120" stroke-width="3"/>' + tapers)
    assert len(lines_of(drawing)) == 1
