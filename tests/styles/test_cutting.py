"""--min-piece and --contour."""

import io
import subprocess
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from PIL import Image

import vecart
from tests.methods.objects.pictures import picture_of, shapes_of, traced
from tests.support import art, needs, photo, rendered
from vecart.api import STYLES
from vecart.methods.objects import layers
from vecart.methods.outlines import color_layers
from vecart.model.gradient import Gradient
from vecart.model.paint import Paint

SPECKLED = (
    '<circle cx="64" cy="64" r="45" fill="navy"/><circle cx="50" cy="50" r="1.2" fill="#fff"/>'
    '<circle cx="8" cy="8" r="1.3" fill="navy"/>'
    '<path d="M40 80h50" stroke="red" stroke-width="1.5"/>'
    '<circle cx="75" cy="50" r="6" fill="red"/>'
)
APART = '<circle cx="30" cy="40" r="20"/><rect x="75" y="60" width="40" height="50"/>'
QUICK = {"cells": 150, "points": 300, "lines": 20, "dpi": 20}


def smallest_ring(drawing):
    """The least area and the least width of any piece or hole."""
    areas = shapely.get_parts(art(drawing))
    rings = shapely.polygons(shapely.get_rings(areas))
    widths = 2 * shapely.length(shapely.maximum_inscribed_circle(np.append(rings, areas), 0.01))
    return shapely.area(rings).min(), widths.min()


@pytest.mark.parametrize("background", ["keep", "clear"])
@pytest.mark.parametrize("layout", ["stacked", "cutout", "objects"])
def test_specks_pinholes_and_hairlines_go_and_the_rest_stays(layout, background):
    drawing = traced(SPECKLED, min_piece=3, layout=layout, background=background)
    assert smallest_ring(drawing) == pytest.approx((np.pi * 36, 12), rel=0.02)
    assert {tuple(rendered(drawing, 128, 128)[y, x]) for x, y in [(50, 50), (60, 80)]} == {
        (0, 0, 128)
    }


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.* of the art was in pieces")
@pytest.mark.parametrize("layout", ["stacked", "cutout"])
@pytest.mark.parametrize(
    ("style", "options"), [("poster", {"levels": 4}), ("trace", {"colors": 8}), ("trace", {})]
)
def test_no_piece_or_hole_of_a_photograph_is_too_small(style, options, layout):
    drawing = STYLES[style](photo(mode="RGB"), min_piece=5, layout=layout, **options)
    area, width = smallest_ring(drawing)
    assert drawing.shape_count > 15
    assert area >= 25
    assert width >= 5


def test_a_cricut_has_a_least_piece_that_can_be_turned_off():
    counts = [
        traced(SPECKLED, machine="cricut", width=40, **more).shape_count
        for more in ({}, {"min_piece": 0})
    ]
    assert counts[0] == 3 < counts[1]


def test_losing_much_of_the_art_gets_a_warning():
    with pytest.warns(
        vecart.VecartWarning, match="of the art was in pieces or holes under min-piece"
    ):
        traced(APART, min_piece=39)


def cut_line(drawing):
    (layer,) = (x for x in drawing.layers if x.role == "cut")
    (line,) = shapely.get_parts(layer.to_shapely())
    assert line.is_closed
    assert line.is_simple
    return shapely.Polygon(line)


def test_the_contour_of_a_disc_is_a_circle_on_a_page_that_holds_it():
    drawing = traced('<circle cx="60" cy="70" r="30" fill="red"/>', contour=4, crop="art", width=60)
    assert (drawing.width, drawing.height) == pytest.approx((70, 70), abs=0.1)
    assert (
        cut_line(drawing).exterior.hausdorff_distance(shapely.Point(35, 35).buffer(34, 64).exterior)
        < 0.1
    )
    assert len(shapes_of(drawing.to_bytes())[-1]) < 40
    pixels = rendered(drawing, 70, 70, "#0f0")
    assert [tuple(pixels[y, x]) for x, y in [(35, 35), (35, 2), (2, 2)]] == [
        (255, 0, 0),
        (255,) * 3,
        (0, 255, 0),
    ]


@pytest.mark.parametrize("style", STYLES)
def test_every_style_gets_one_smooth_line_at_that_distance(style):
    options = {
        name: QUICK[name]
        for name in {
            "halftone": ["cells"],
            "mosaic": ["cells"],
            "glass": ["cells"],
            "stipple": ["points"],
            "lines": ["lines"],
            "dither": ["dpi"],
        }.get(style, [])
    }
    drawing = STYLES[style](picture_of(APART), contour=3, width=100, **options)
    outline = cut_line(drawing)
    layers = [x for x in drawing.layers if x.role == "art"]
    inked = shapely.union_all(
        [
            shapely.union_all(shapely.buffer(x.to_shapely(), (x.stroke_width or 0) / 2))
            for x in layers
        ]
    )
    assert outline.contains(inked)
    assert outline.exterior.distance(inked) == pytest.approx(3, abs=0.15)
    assert shapely.box(0, 0, drawing.width, drawing.height).contains(outline)
    assert outline.buffer(1.5).buffer(-3).buffer(1.5).symmetric_difference(outline).area < 3


def test_the_line_is_a_layer_of_its_own_in_svg_and_dxf_and_is_not_in_a_png():
    drawing = traced(APART, contour=3, dpi=50)
    last = ElementTree.fromstring(drawing.to_bytes())[-1]
    assert (last.get("{http://www.inkscape.org/namespaces/inkscape}label"), last.get("fill")) == (
        "CutContour",
        "none",
    )
    entities = ezdxf.read(io.StringIO(drawing.to_bytes("dxf").decode())).modelspace()
    assert [x.closed for x in entities if x.dxf.layer == "CutContour"] == [True]
    pixels = np.asarray(Image.open(io.BytesIO(drawing.to_bytes("png"))))
    assert np.ptp(pixels[..., :3], axis=2).max() < 3
    assert pixels[0, 0, 3] == 0


@needs("gs")
@pytest.mark.parametrize("format", ["pdf", "eps"])
def test_on_a_press_the_line_is_a_spot_color_that_erases_no_other(format, tmp_path):
    drawing = vecart.poster(picture_of(APART), contour=3, paper="#808080", width=60)
    drawing.save(tmp_path / f"art.{format}")
    command = ["gs", "-q", "-dBATCH", "-dNOPAUSE", "-dEPSCrop", "-sDEVICE=tiffsep", "-r400"]
    subprocess.run(
        [*command, f"-sOutputFile={tmp_path}/p.tif", tmp_path / f"art.{format}"], check=True
    )
    cut, black = (np.asarray(Image.open(tmp_path / f"p({x}).tif")) for x in ("CutContour", "Black"))
    assert (cut < 128).sum() > 1000
    assert black[cut < 128].max() < 200


@pytest.mark.parametrize("style", ["poster", "dither", "mosaic"])
def test_a_laser_cuts_the_contour_last(style):
    options = {"dither": {"dpi": 20}, "mosaic": {"cells": 20}}.get(style, {})
    drawing = STYLES[style](picture_of(APART), contour=5, for_="laser", width=100, **options)
    outline = shapely.Polygon(shapely.get_parts(drawing.layers[-1].to_shapely())[0])
    others = shapely.union_all([shapely.union_all(x.to_shapely()) for x in drawing.layers[:-1]])
    assert outline.contains(others)
    assert outline.exterior.distance(others) == pytest.approx(5, abs=0.8)


def test_a_contour_says_when_it_cannot_do_what_is_meant():
    with pytest.warns(vecart.VecartWarning, match="contour has no effect on a plotter"):
        traced(APART, contour=3, for_="plotter", layout="stacked", pen=2)
    with pytest.warns(vecart.VecartWarning, match="runs around the background"):
        assert (
            len(art(traced('<rect width="128" height="128" fill="gold"/>' + APART, contour=3))) == 3
        )


def test_the_contour_of_a_masked_picture_is_that_of_its_mask():
    drawing = vecart.poster(picture_of(APART), mask="circle", contour=2, width=50)
    assert cut_line(drawing).area == pytest.approx(np.pi * 27**2, rel=0.005)


def test_a_cricut_cuts_the_contour_once():
    disc = '<circle cx="60" cy="70" r="30" fill="red"/>'
    svg = traced(disc, contour=4, machine="cricut", crop="art", width=60).to_bytes()
    widths = [np.ptp(shape.bbox()[::2]) for shape in shapes_of(svg)]
    assert np.divide(sorted(widths), min(widths)) == pytest.approx([1, 68 / 60], abs=0.01)


@pytest.mark.parametrize("layout", ["stacked", "objects"])
def test_a_fill_of_two_layers_has_one_outline_in_dxf(layout, monkeypatch):
    glow = Gradient.of_color(np.array([9, 9, 9, 9], np.uint8))
    over, own = Paint(glow.stops[:1, :3], gradients=(glow,)), color_layers.list_paints
    for module in color_layers, layers:
        monkeypatch.setattr(module, "list_paints", lambda *given: [*own(*given), over])
    drawing = traced(APART, layout=layout, background="clear")
    assert len(art(drawing)) == 4
    assert len(ezdxf.read(io.StringIO(drawing.to_bytes("dxf").decode())).modelspace()) == 2


def test_a_cricut_gets_no_transforms():
    turned = '<rect x="30" y="40" width="70" height="30" transform="rotate(20 64 64)"/>'
    assert b"rotate(" in traced(turned).to_bytes()
    assert b"transform" not in traced(turned, machine="cricut").to_bytes()


@pytest.mark.parametrize("dpi", [12, 31, 100])
def test_a_mask_and_its_contour_move_with_art_that_snaps_to_a_grid(dpi):
    drawing = vecart.dither(np.zeros((40, 40)), mask="circle", contour=2.2, width=40, dpi=dpi)
    line, (dots,) = cut_line(drawing), [x for x in drawing.layers if x.name == "ink"]
    center = shapely.union_all(dots.to_shapely()).centroid
    assert line.centroid.distance(center) < 0.05
    assert shapely.box(0, 0, drawing.width, drawing.height).contains(line)
