"""Bridges, frames, slits and transparency, measured on the written SVG."""

import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw, ImageFont

import vecart
from tests.output.laser.promises import assert_holds, rings_of
from tests.support import SAMPLES

Y, X = np.mgrid[:100, :100] + 0.5
RING = np.clip(np.abs(np.hypot(X - 50, Y - 50) - 30) - 4.5, 0, 1)


def stencil(picture, **options):
    return vecart.trace(picture, for_="laser", **{"width": 100} | options)


def holes_of(drawing):
    return rings_of(drawing)[:-1]


def lettering(*colors):
    image = Image.new("RGBA", (240, 80))
    for place, color in enumerate(colors):
        ImageDraw.Draw(image).text((20 + 110 * place, 0), "BO", color, ImageFont.load_default(66))
    return image


@pytest.mark.slow
def test_a_portrait_with_wide_webs_is_cut():
    sizes = {"min_web": 3, "kerf": 0.2}
    drawing = vecart.poster(SAMPLES / "astronaut.png", for_="laser", width=400, **sizes)
    assert_holds(drawing, **sizes)
    assert 0.25 < shapely.area(holes_of(drawing)).sum() / 400**2 < 0.6


@pytest.mark.slow
@pytest.mark.parametrize("kerf", [0, 0.3])
@pytest.mark.parametrize(
    ("options", "width"), [({}, 1.5), ({"min_web": 2}, 3), ({"bridge": 4}, 4), ({"bridge": 1}, 1)]
)
def test_an_island_gets_two_upright_bridges_of_the_width_asked_for(options, width, kerf):
    halves = holes_of(stencil(RING, kerf=kerf, **options))
    assert len(halves) == 2
    for side in (shapely.box(0, 0, 100, 50), shapely.box(0, 50, 100, 100)):
        across = shapely.shortest_line(*shapely.intersection(halves, side))
        assert width <= across.length - kerf < width + 0.04
        assert across.centroid.x == pytest.approx(50, abs=2)


def test_a_bridge_is_never_under_the_least_web():
    with pytest.warns(vecart.VecartWarning, match="2 mm wide, not 0.5 mm"):
        halves = holes_of(stencil(RING, bridge=0.5, min_web=2))
    assert 2 <= shapely.distance(*halves) < 2.04


def test_a_panel_says_that_it_has_no_bridges():
    with pytest.warns(vecart.VecartWarning, match="bridge has no effect"):
        vecart.halftone(RING, for_="laser", width=40, bridge=3)


@pytest.mark.parametrize("has_thread", [False, True])
def test_an_island_near_one_wall_is_held_from_opposite_sides(has_thread):
    picture = np.ones((100, 100))
    picture[10:90, 10:90] = 0
    picture[14:34, 14:34] = 1
    picture[10:14, 24] = has_thread
    drawing = stencil(picture)
    assert_holds(drawing)
    around = shapely.box(12, 12, 36, 36).exterior - shapely.union_all(holes_of(drawing))
    crossings = shapely.centroid(shapely.get_parts(shapely.line_merge(around)))
    bearings = shapely.get_coordinates(crossings) @ [1, 1j] - (24 + 24j)
    assert np.degrees(np.angle(bearings[:, None] / bearings)).max() > 130


def test_a_picture_that_reaches_the_edge_shrinks_into_the_frame_whole():
    picture = np.ones((100, 100))
    picture[:2] = picture[-2:] = 0
    drawing = stencil(picture, width=200)
    assert (drawing.width, drawing.height) == (200, 200)
    top, bottom = sorted(shapely.bounds(holes_of(drawing)).tolist(), key=lambda box: box[1])
    assert top == pytest.approx([6, 6, 194, 9.76], abs=0.1)
    assert bottom == pytest.approx([6, 190.24, 194, 194], abs=0.1)


@pytest.mark.parametrize("kerf", [0, 0.5])
def test_a_thin_line_is_widened_and_corners_stay_sharp(kerf):
    picture = np.ones((100, 100))
    picture[40:60, 10:30] = picture[50, 30:90] = 0
    drawing = stencil(picture, min_hole=2, kerf=kerf)
    assert_holds(drawing, min_hole=2, kerf=kerf)
    (hole,) = shapely.buffer(holes_of(drawing), kerf / 2)
    for x in (35, 60, 88):
        assert 2 <= (hole & shapely.LineString([(x, 0), (x, 100)])).length < 2.2
    assert hole.distance(shapely.Point(10, 40)) < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("style", [vecart.trace, vecart.poster, vecart.halftone, vecart.stipple])
@pytest.mark.parametrize(("color", "holes"), [("white", "dark"), ("black", "light")])
def test_lettering_on_transparency_is_cut_whatever_its_color(style, color, holes):
    picture = lettering(color, color)
    drawing = style(picture, for_="laser", width=240, holes=holes)
    assert_holds(drawing)
    rows, columns = np.nonzero(np.asarray(picture)[..., 3] > 127)
    letters = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
    opened = shapely.multipolygons(holes_of(drawing))
    assert (opened - letters.buffer(1)).area < 0.01 * opened.area
    assert (letters & opened.buffer(2)).area > 0.9 * letters.area


def test_white_lettering_beside_black_is_cut_too():
    black, mixed = (holes_of(stencil(lettering("black", c), width=240)) for c in ("black", "white"))
    assert shapely.area(mixed).sum() == pytest.approx(shapely.area(black).sum(), rel=0.05)


@pytest.mark.parametrize("style", [vecart.trace, vecart.halftone, vecart.stipple])
def test_a_blank_picture_is_named_as_the_reason_for_an_empty_sheet(style):
    with pytest.warns(vecart.VecartWarning, match="too little of the picture is dark"):
        style(np.ones((20, 20)), for_="laser", width=40, page="a6")


def test_small_holes_are_named_as_the_reason_for_an_empty_sheet():
    picture = np.ones((100, 100))
    picture[48:52, 48:52] = 0
    with pytest.warns(vecart.VecartWarning, match="No hole is large enough"):
        stencil(picture, min_hole=6)


def test_much_lost_detail_is_reported():
    picture = np.ones((100, 100))
    picture[10:90, 10:90] = (X[10:90, 10:90] // 4) % 2
    with pytest.warns(vecart.VecartWarning, match="of the picture's openings closed"):
        assert_holds(stencil(picture, min_web=6), min_web=6)


def test_strokes_too_thin_for_a_web_on_each_side_still_get_holes():
    sizes = {"min_web": 3, "min_hole": 2}
    drawing = vecart.halftone(lettering("black", "black"), for_="laser", width=120, **sizes)
    assert_holds(drawing, **sizes)
    assert len(holes_of(drawing)) >= 4


def test_light_holes_cut_the_paper_of_a_poster_with_named_inks():
    pixels = np.ones((40, 40))
    pixels[:, :20] = 0
    options = {"for_": "laser", "holes": "light", "width": 60, "filter": "none"}
    plain, inked = (
        rings_of(vecart.poster(pixels, inks=inks, **options)) for inks in (None, "navy")
    )
    assert shapely.area(plain[:-1]).sum() > 1000
    assert shapely.area(inked) == pytest.approx(shapely.area(plain), rel=0.01)


@pytest.mark.parametrize("paper", ["black", "#101820", "ivory"])
def test_a_posters_dark_tone_is_cut_also_where_it_is_the_paper(paper):
    disc = np.clip(np.hypot(X - 50, Y - 50) - 30, 0, 1)
    (hole,) = holes_of(vecart.poster(disc, for_="laser", width=100, paper=paper))
    assert hole.area == pytest.approx(np.pi * 30**2, rel=0.05)


@pytest.mark.parametrize("rows", [slice(0, 2), slice(99, 101)], ids=["at the edge", "inside"])
@pytest.mark.parametrize("length", [2, 40])
def test_a_thin_neck_of_the_mask_is_widened_to_a_web(rows, length, tmp_path):
    mask = np.full((200, 200), 255, np.uint8)
    mask[:, 100 : 100 + length] = 0
    mask[rows] = 255
    Image.fromarray(mask).save(tmp_path / "mask.png")
    picture = np.ones((200, 200))
    picture[80:120, 30:70] = 0
    drawing = stencil(picture, mask=tmp_path / "mask.png", width=50, min_web=2, kerf=0.2)
    outline = rings_of(drawing)[-1]
    assert outline.buffer(-1.1).geom_type == "Polygon"
    assert not outline.contains(shapely.Point(25 + length / 8, 45))


def test_a_neck_gains_little_more_than_it_lacks(tmp_path):
    mask = np.full((200, 200), 255, np.uint8)
    mask[7:, 100:140] = 0
    Image.fromarray(mask).save(tmp_path / "mask.png")
    picture = np.ones((200, 200))
    picture[80:120, 30:70] = 0
    drawing = stencil(picture, mask=tmp_path / "mask.png", width=50, min_web=2)
    across = rings_of(drawing)[-1] & shapely.LineString([(30, 0), (30, 50)])
    assert 2 <= across.length < 2.35
