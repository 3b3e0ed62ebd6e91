"""The artist's objects come back whole, and their hidden parts never show."""

import io
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
import svgelements as se

import vecart
from benchmarks.artwork import composition
from tests.methods.objects.pictures import area_of, likeness, shapes_of, svg_of, traced
from tests.support import SAMPLES, psnr, rasterized, rendered, seam_share

COVER = '<polygon points="70,10 122,60 75,118" fill="#24418f"/>'
COVERED = {
    "circle": '<circle cx="55.3" cy="62.1" r="35.2" fill="#d1342f"/>',
    "ellipse": '<ellipse cx="55.3" cy="62.1" rx="42.2" ry="24.4" fill="#d1342f"/>',
    "rect": '<rect x="20.3" y="42.6" width="70.2" height="35.4" fill="#d1342f"/>',
}
BAR = '<rect x="56.2" y="6.5" width="16.4" height="115" fill="#24418f"/>'
CROSSED = {
    "circle": '<circle cx="62.3" cy="62.1" r="45.2" fill="#d1342f"/>',
    "rounded": '<rect x="14.3" y="32.6" width="98" height="55.4" rx="11" fill="#d1342f"/>',
    "turned": '<ellipse cx="64" cy="64" rx="52" ry="25" transform="rotate(25 64 64)" fill="red"/>',
    "triangle": '<polygon points="10,20 118,50 24,110" fill="#d1342f"/>',
    "ring": '<path d="M19 64a45 45 0 1 0 90 0a45 45 0 1 0-90 0'
    'M36 64a28 28 0 1 1 56 0a28 28 0 1 1-56 0" fill="#d1342f"/>',
}


def original(body):
    return shapes_of(svg_of(body).encode())[0]


def red(drawing):
    (shape,) = (x for x in shapes_of(drawing.to_bytes()) if x.fill.red > 150 > x.fill.blue)
    return shape


@pytest.mark.parametrize("layout", ["stacked", "objects"])
@pytest.mark.parametrize("name", CROSSED)
def test_a_shape_that_a_bar_cuts_in_two_is_one_object(name, layout):
    shape = red(traced(CROSSED[name] + BAR, layout=layout))
    assert likeness(area_of(shape), area_of(original(CROSSED[name]))) > 0.98
    assert type(shape) is (
        se.Path if layout == "stacked" or name == "triangle" else type(original(CROSSED[name]))
    )


@pytest.mark.parametrize("name", COVERED)
def test_a_covered_shape_is_its_native_element(name):
    shape, truth = red(traced(COVERED[name] + COVER)), original(COVERED[name])
    assert type(shape) is type(truth)
    # Nothing tells how far the rectangle's hidden side goes.
    assert likeness(area_of(shape), area_of(truth)) > (0.8 if name == "rect" else 0.99)


@pytest.mark.parametrize("layout", ["stacked", "objects"])
def test_a_disc_under_a_ring_is_round(layout):
    body = '<circle cx="64" cy="64" r="36" fill="#d1342f" stroke="#24418f" stroke-width="14"/>'
    disc = area_of(red(traced(body, layout=layout)))
    assert 4 * np.pi * disc.area / disc.length**2 > 0.999


def test_what_lies_on_an_object_is_grouped_with_it():
    face = '<circle cx="40" cy="64" r="34" fill="gold"/><circle cx="30" cy="55" r="9" fill="navy"/>'
    pupil = '<circle cx="30" cy="55" r="4" fill="red"/>'
    root = ElementTree.fromstring(
        traced(face + pupil + '<rect x="90" y="9" width="20" height="30"/>').to_bytes()
    )

    def tree(node):
        return [tree(x) for x in node] if len(node) else node.tag.split("}")[1]

    assert tree(root[0]) == ["rect", ["circle", ["circle", "circle"]], "rect"]


def test_the_counter_of_a_letter_is_a_hole_on_any_ground():
    banner = '<rect x="8" y="20" width="112" height="88" fill="#24418f"/>'
    letter = (
        '<ellipse cx="64" cy="64" rx="20" ry="28" fill="none" stroke="#d1342f" stroke-width="9"/>'
    )
    drawing = traced(banner + letter)
    assert len(area_of(red(drawing)).interiors) == 1
    assert drawing.shape_count == 3


@pytest.mark.parametrize("version", ["r12", "r2000"])
def test_dxf_has_circles_and_arcs_on_a_layer_a_color(version):
    body = CROSSED["rounded"] + '<circle cx="40" cy="60" r="12" fill="#24418f"/>'
    file = traced(body, background="clear", dxf_version=version).to_bytes("dxf")
    dxf = ezdxf.read(io.StringIO(file.decode()))
    assert not dxf.audit().has_errors
    outline, circle = dxf.modelspace()
    assert (*circle.dxf.center, circle.dxf.radius) == pytest.approx((40, 68, 0, 12), abs=0.05)
    assert [x.dxftype() for x in outline.virtual_entities()].count("ARC") == 4
    assert "d1342f" in outline.dxf.layer
    assert "24418f" in circle.dxf.layer


@pytest.mark.slow
@pytest.mark.parametrize("background", ["keep", "clear"])
@pytest.mark.parametrize("layout", ["stacked", "objects"])
@pytest.mark.parametrize("seed", range(2))
def test_no_hidden_part_shows_and_no_ring_crosses_itself(seed, layout, background):
    picture = rasterized(composition(seed), 256, 256)
    drawing = vecart.trace(picture, layout=layout, background=background)
    tiles = vecart.trace(picture, layout="cutout", background=background)
    seen, visible = (rendered(x, 512, 512, "#fff", fine=3) for x in (drawing, tiles))
    assert psnr(seen, visible) > 37
    assert np.mean(np.abs(seen - visible).max(2) > 128) < 2e-4
    assert background == "clear" or seam_share(drawing, 512, 512) == 0
    for layer in drawing.layers:
        paths = layer._layer.paths
        assert shapely.is_simple(shapely.get_parts(paths.lines(0.005))).all()
        if layout == "stacked":
            shapes = layer.to_shapely()
            assert shapely.union_all(shapes).area == pytest.approx(
                shapely.area(shapes).sum(), abs=0.2
            )


@pytest.mark.parametrize("layout", ["stacked", "objects"])
def test_rectangles_side_by_side_leave_no_seam(layout):
    stripes = '<rect x="9" y="20" width="100" height="80" fill="navy"/>'
    stripes += '<rect x="59.5" y="20" width="49.5" height="80" fill="maroon"/>'
    drawing = traced(stripes, layout=layout)
    assert rendered(drawing, 333, 333)[70:240, 40:270, 1].max() < 8


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"bleed": 3}, {"strokes": True}, {"crop": "art"}, {"svg_units": "72"}]
)
def test_objects_look_as_stacked_colors_do_beside_other_options(options):
    body = '<rect y="90" width="128" height="38" fill="teal"/>'
    body += '<path d="M9 20Q60 0 99 20" fill="none" stroke="#000" stroke-width="3"/>'
    first, second = (
        rendered(traced(body + CROSSED["turned"], layout=x, **options), 300, 300)
        for x in ("objects", "stacked")
    )
    assert psnr(first, second) > 40


def test_a_turned_shape_keeps_its_gradient():
    ramp = '<linearGradient id="r"><stop stop-color="#d20"/>'
    ramp += '<stop offset="1" stop-color="#20d"/></linearGradient>'
    body = ramp + CROSSED["turned"].replace("red", "url(#r)")
    assert psnr(rendered(traced(body), 256, 256), rasterized(svg_of(body), 256, 256)) > 38


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:This does not look like ink")
@pytest.mark.parametrize("kind", ["photo", "pixels", "ink"])
def test_every_kind_gets_an_element_a_shape(kind):
    picture = rasterized((SAMPLES / "lighthouse.svg").read_text(), 48, 48)
    options = {"kind": kind, "colors": 4} if kind == "ink" else {"kind": kind}
    drawing = vecart.trace(picture, layout="objects", **options)
    assert len(shapes_of(drawing.to_bytes())) == drawing.shape_count > 1


@pytest.mark.parametrize("background", ["keep", "clear-outside"])
def test_white_letters_lie_on_their_bar_and_the_disc_behind_it_is_whole(background):
    body = '<circle cx="64" cy="64" r="45" fill="red"/>'
    body += '<rect x="6" y="50" width="116" height="28" rx="5" fill="navy"/>'
    body += '<path d="M30 55h4v14h8v4h-12zM70 55h14v4h-5v14h-4v-14h-5z" fill="#fff"/>'
    shapes = shapes_of(traced(body, background=background).to_bytes())[-4:]
    assert [type(x) for x in shapes] == [se.Circle, se.Rect, se.Path, se.Path]
    assert [area_of(x).area for x in shapes[2:]] == pytest.approx([112, 104], rel=0.02)
