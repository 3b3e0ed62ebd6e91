"""Shapes drawn by resvg, and traced back. With a width of 100, a pixel is a millimeter."""

import io
import json
from collections import Counter

import numpy as np
import pytest
import resvg_py
import shapely
import svgelements
from PIL import Image

import vecart
from tests.support import (
    SAMPLES,
    art,
    assert_tiles,
    encoded,
    photo,
    psnr,
    rasterized,
    rendered,
    seam_share,
    svg_paths,
)
from vecart.base.colors import parse_color
from vecart.cli import main

LIGHTHOUSE = (SAMPLES / "lighthouse.svg").read_text()
PAPER = '<rect width="100" height="100" fill="#fff"/>'
DISC = '<circle cx="50.3" cy="49.6" r="30.4" fill="#d22"/>'


def drawn(shapes):
    """RGBA at 100 px, reduced from 800 so that coverage is exact to a level or two."""
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">{shapes}</svg>'
    return Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg, width=800)))).reduce(8)


def traced(shapes, **options):
    return vecart.trace(drawn(PAPER + shapes), width=100, **options)


def top_segments(drawing):
    path = svg_paths(drawing.to_bytes())[-1]
    drawn = [s for s in path if not isinstance(s, svgelements.Move) and s.start != s.end]
    return Counter("Line" if isinstance(s, svgelements.Close) else type(s).__name__ for s in drawn)


def colors_of(drawing):
    return {color for layer in drawing.layers for color in layer.colors}


@pytest.mark.parametrize("angle", [0, 3, 17, 30, 44, 45])
def test_a_tilted_square_gives_four_lines_and_sharp_corners(angle):
    drawing = traced(
        f'<rect x="25.2" y="25.2" width="50" height="50" transform="rotate({angle} 50 50)"/>'
    )
    assert top_segments(drawing) == {"Line": 4}
    square = shapely.affinity.rotate(shapely.box(25.2, 25.2, 75.2, 75.2), angle, (50, 50))
    assert shapely.hausdorff_distance(art(drawing)[-1], square) < 0.1


@pytest.mark.parametrize("radius", [3.3, 12, 40.7])
def test_a_disc_gives_arcs_of_its_radius(radius):
    drawing = traced(f'<circle cx="50.3" cy="49.6" r="{radius}"/>')
    assert top_segments(drawing) == {"Arc": 4}
    rim = shapely.get_coordinates(art(drawing)[-1]) - (50.3, 49.6)
    assert np.abs(np.hypot(*rim.T) - radius).max() < 0.05


def test_a_rounded_rectangle_has_smooth_joins():
    drawing = traced('<rect x="15.3" y="25.1" width="70" height="50" rx="12"/>')
    assert top_segments(drawing) == {"Line": 4, "Arc": 4}
    points = shapely.get_coordinates(drawing.layers[-1].to_shapely(1e-5)) @ [1, 1j]
    steps = np.diff(points)
    assert np.degrees(np.abs(np.angle(steps / np.roll(steps, 1)))).max() < 0.5


def test_three_wedges_meet_at_their_point_without_a_gap():
    wedges = (
        '<rect width="100" height="100" fill="#e33"/>'
        '<path d="M48 53 20 0H0v100h100V90z" fill="#3a3"/>'
        '<path d="M48 53 100 90v10H10z" fill="#22c"/>'
    )
    pieces = art(traced(wedges, layout="cutout"))
    assert_tiles(pieces, 100**2, slack=1e-9)
    assert shapely.intersection_all(pieces).distance(shapely.Point(48, 53)) < 0.15
    assert seam_share(traced(wedges), 700, 700) == 0


def test_a_shape_on_the_border_gets_no_stray_line():
    drawing = traced('<circle cx="0" cy="50" r="30"/>')
    assert drawing.shape_count == 2
    assert art(drawing)[-1].bounds == pytest.approx((0, 20, 30, 80), abs=0.06)


def test_a_disc_on_transparency_gets_no_fringe():
    drawing = vecart.trace(drawn(DISC), width=100)
    assert colors_of(drawing) == {"#dd2222"}
    assert shapely.area(art(drawing)) == pytest.approx([np.pi * 30.4**2], rel=0.003)


never_fills_a_pixel = pytest.mark.xfail(strict=True, reason="it comes out wider and paler")


@pytest.mark.parametrize(
    "end", ["90 10.5", "90 37", "90 83", pytest.param("90 90", marks=never_fills_a_pixel)]
)
def test_a_line_one_pixel_wide_survives_in_its_true_color(end):
    drawing = traced(f'<path d="M10 9.8 {end}" stroke="#06c" stroke-width="1.1"/>')
    (line,) = drawing.layers[-1].to_shapely()
    assert np.abs(np.subtract(parse_color(drawing.layers[-1].colors[0]), (0, 102, 204))).max() <= 25
    assert line.area == pytest.approx(1.1 * line.length / 2, rel=0.15)
    assert line.length > 158


def test_the_palette_has_no_blends_and_keeps_an_accent():
    drawing = vecart.trace(SAMPLES / "lighthouse.png")
    assert colors_of(drawing) == {
        "#ffffff", "#1d3557", "#a8dadc", "#ffd166", "#f4a261", "#457b9d", "#e63946", "#2a9d8f"
    }  # fmt: skip
    assert len(drawing.layers) == 8
    assert psnr(rasterized(LIGHTHOUSE, 1024, 1024), rendered(drawing, 1024, 1024)) > 36


def test_stacked_and_cutout_show_the_same_and_only_cutout_tiles():
    stacked, cutout = (
        vecart.trace(SAMPLES / "lighthouse.png", layout=way) for way in ("stacked", "cutout")
    )
    assert_tiles(art(cutout), 200**2, slack=1e-5)
    for index, layer in enumerate(stacked.layers):
        cover = shapely.union_all(
            [s for later in stacked.layers[index + 1 :] for s in later.to_shapely()]
        )
        visible = shapely.union_all(layer.to_shapely()).difference(cover or shapely.Polygon())
        (tiles,) = (x.to_shapely() for x in cutout.layers if x.colors[0] == layer.colors[0])
        # Only stacked shapes are made primitives, which moves an edge by a fraction of a pixel.
        differences = visible.symmetric_difference(shapely.union_all(tiles))
        assert differences.area < 0.03 * visible.length
        assert differences.buffer(-0.2).is_empty


@pytest.mark.slow
@pytest.mark.parametrize("method", ["tv", "descent", "rof", "none"])
def test_jpeg_leaves_no_specks(method):
    shapes = f'{PAPER}{DISC}<path d="M10 80h80v12H10z" fill="#124"/>'
    drawing = vecart.trace(
        encoded(drawn(shapes).convert("RGB"), "JPEG", quality=80), flatten=method
    )
    assert (len(drawing.layers), drawing.shape_count) == (3, 3)


def test_hard_edges_come_out_smooth():
    y, x = np.mgrid[:100, :100] + 0.5
    drawing = vecart.trace(np.hypot(x - 50.3, y - 49.6) > 35, width=100)
    rim = shapely.get_coordinates(art(drawing)[-1]) - (50.3, 49.6)
    assert top_segments(drawing).total() <= 6
    assert np.abs(np.hypot(*rim.T) - 35).max() < 0.2


@pytest.mark.slow
def test_colors_and_palette_override_and_tolerance_trades_nodes():
    source = SAMPLES / "lighthouse.png"
    assert len(colors_of(vecart.trace(source, colors=3))) == 3
    assert colors_of(vecart.trace(source, palette=["black", "#FFF", "rgb(255,0,0)"])) == {
        "#000000",
        "#ffffff",
        "#ff0000",
    }
    fine, coarse = (
        sum(map(len, svg_paths(vecart.trace(source, tolerance=t).to_bytes()))) for t in (0.3, 10)
    )
    assert coarse < 0.8 * fine


@pytest.mark.parametrize(("background", "radius"), [("clear", 10), ("clear-outside", 0)])
def test_the_background_can_be_dropped(background, radius):
    ring = DISC + '<circle cx="50" cy="50" r="10" fill="#fff"/>'
    area = shapely.union_all(art(traced(ring, background=background))).area
    assert area == pytest.approx(np.pi * (30.4**2 - radius**2), rel=0.005)


@pytest.mark.slow
def test_a_photograph_becomes_a_poster():
    pixels = photo(mode="RGB", width=200)
    drawing = vecart.trace(pixels, gradients=False)
    assert len(drawing.layers) == 12
    assert psnr(pixels, rendered(drawing, 200, 200)) > 21


@pytest.mark.slow
@pytest.mark.parametrize("target", ["print", "laser"])
def test_the_run_says_which_kind_it_chose(cat, capsys, target):
    command = ["trace", str(SAMPLES / "lighthouse.png"), "-o", "a.svg", "--json", "--for", target]
    assert main(command) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["kind"] == "art"
    assert "Traced as art" in err


def test_the_residual_holds_what_was_left_out(cat):
    pixels = np.asarray(drawn(f'<rect width="100" height="100" fill="#ccc"/>{DISC}')).copy()
    pixels[5, 5, :3] -= 20
    Image.fromarray(pixels).save("disc.png")
    assert main("trace disc.png -o disc.svg --margin 5mm --residual rest.png".split()) == 0
    rest = np.asarray(Image.open("rest.png")).astype(int) - 128
    assert rest[5, 5].tolist() == [-20] * 3
    assert np.abs(rest).mean() < 0.3


@pytest.mark.parametrize("kind", ["auto", "art", "ink", "photo"])
def test_small_hard_marks_survive_in_every_kind(kind):
    pixels = np.ones((300, 400))
    for side in range(2, 6):
        pixels[50 * side : 51 * side, 60 * side : 61 * side] = 0
    marks = shapely.get_parts(art(vecart.trace(pixels, kind=kind, width=400, background="clear")))
    assert sorted(shapely.area(marks)) == pytest.approx([4, 9, 16, 25], rel=0.15)


def test_clearing_the_background_of_a_plain_picture_gets_a_warning():
    with pytest.warns(vecart.VecartWarning, match="taken for background"):
        assert vecart.trace(np.full((20, 20), 0.6), background="clear").shape_count == 0


@pytest.mark.parametrize("background", ["clear", "clear-outside"])
def test_one_color_on_a_clear_ground_is_no_background(background):
    icon = drawn('<rect width="100" height="100" rx="20" fill="#d22"/>')
    drawing = vecart.trace(icon, width=100, background=background)
    assert shapely.area(art(drawing)).sum() == pytest.approx(
        100**2 - (4 - np.pi) * 20**2, rel=0.003
    )
