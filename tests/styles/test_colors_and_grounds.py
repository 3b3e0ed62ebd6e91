"""--recolor, --background and --crop art."""

import numpy as np
import pytest
import shapely
from PIL import Image, ImageFilter

import vecart
from tests.methods.objects.pictures import picture_of, traced
from tests.support import art, photo, rendered
from vecart.base.colors import parse_color

DISC = '<circle cx="64" cy="60" r="36" fill="#c62832"/>'
BAR = '<rect x="14" y="50" width="100" height="20" fill="#1b2a6b"/>'
BADGE_AREA = (shapely.Point(64, 60).buffer(36, 64) | shapely.box(14, 50, 114, 70)).area
LAYOUTS = ["stacked", "cutout", "objects"]


def colors_at(drawing, *places, ground="#0f0"):
    pixels = rendered(drawing, 128, 128, ground)
    return [tuple(pixels[y, x]) for x, y in places]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "changes",
    ["red=navy,navy=rgb(255, 215, 0)", {"red": "navy", "navy": "gold"}, ["red=navy", "navy=gold"]],
)
def test_colors_change_all_at_once(layout, changes):
    drawing = traced(DISC + BAR, recolor=changes, layout=layout)
    assert colors_at(drawing, (64, 35), (20, 60), (3, 3)) == [
        (0, 0, 128),
        (255, 215, 0),
        (255,) * 3,
    ]
    assert drawing.settings["recolor"] == "#ff0000=#000080,#000080=#ffd700"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_merged_colors_are_one_piece(layout):
    (piece,) = art(traced(DISC + BAR, recolor="red=black,navy=black,white=none", layout=layout))
    assert piece.area == pytest.approx(BADGE_AREA, rel=0.002)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_dropped_color_leaves_a_gap_through_all_layers(layout):
    drawing = traced(DISC + BAR, recolor="navy=none", layout=layout)
    assert colors_at(drawing, (64, 60), (20, 60), (64, 35)) == [
        (0, 255, 0),
        (0, 255, 0),
        (198, 40, 50),
    ]


def test_recolor_says_when_it_has_to_guess():
    with pytest.warns(vecart.VecartWarning, match="no traced color is like #00ff00"):
        traced(DISC + BAR, recolor="lime=black")
    with pytest.raises(vecart.OptionError, match="both nearest to #c62832"):
        traced(DISC + BAR, recolor="red=black,crimson=white")


@pytest.mark.parametrize(
    "changes", ["red", "red=", "=red", "none=red", "red=blue,red=green", 3, ""]
)
def test_a_change_that_cannot_be_read_is_refused(changes):
    with pytest.raises(vecart.OptionError, match="recolor"):
        traced(DISC, recolor=changes)


def test_pixel_art_and_strokes_are_recolored_too():
    sprite = np.uint8([[[255, 0, 0], [0, 0, 255]], [[0, 0, 255], [0, 0, 0]]])
    squares = vecart.trace(sprite, kind="pixels", recolor="red=gold,black=none")
    assert colors_at(squares, (9, 9), (99, 9), (99, 99)) == [
        (255, 215, 0),
        (0, 0, 255),
        (0, 255, 0),
    ]
    line = '<path d="M9 60H110" stroke="#000" stroke-width="4" stroke-linecap="round"/>'
    assert traced(line, strokes=True, recolor="black=teal").layers[-1].colors == ["#008080"]


def on_ground(name):
    """The badge at 256 px, over a ground that is not of one color."""
    y, x = np.mgrid[:256, :256]
    on_white = picture_of(DISC + BAR, 2).astype(float)
    bare = picture_of((DISC + BAR).replace("#c62832", "#000").replace("#1b2a6b", "#000"), 2) / 255
    shadow = Image.fromarray(np.uint8(255 * np.roll(bare, (9, 7), (0, 1))))
    grounds = {
        "shaded": (250 - (x + y) / 8)[..., None] * [1, 0.97, 0.9],
        "vignette": (245 - ((x - 128) ** 2 + (y - 128) ** 2) / 600)[..., None],
        "shadow": 130 + np.asarray(shadow.filter(ImageFilter.GaussianBlur(6))) * (125 / 255),
        "margin": np.where((np.minimum(x, y) < 7) | (x > 250), 255, 0)[..., None]
        | np.array([240, 200, 90]),
        "checkerboard": (204 + 51 * ((x // 12 + y // 12) % 2))[..., None],
    }
    return np.uint8(np.rint(on_white + bare * (grounds[name] - 255)).clip(0, 255))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"colors": 3}, {"palette": "#c62832,#1b2a6b"}])
@pytest.mark.parametrize("ground", ["shaded", "vignette", "shadow", "margin", "checkerboard"])
def test_a_ground_goes_whole_and_takes_no_color_from_the_art(ground, options):
    drawing = vecart.trace(on_ground(ground), background="clear", width=128, **options)
    found = sorted(parse_color(layer.colors[0]) for layer in drawing.layers)
    assert np.array(found) == pytest.approx(np.array([(27, 42, 107), (198, 40, 50)]), abs=3)
    assert shapely.union_all(art(drawing)).area == pytest.approx(BADGE_AREA, rel=0.01)


def test_a_pale_panel_and_a_chessboard_are_art():
    panel = '<rect x="20" y="20" width="88" height="88" fill="#eee"/>'
    assert art(traced(panel, background="clear"))[0].area == pytest.approx(88**2, rel=0.01)
    board = np.uint8((np.indices((128, 128)) // 16).sum(0) % 2 * 255)
    kept = art(vecart.trace(board, kind="art", background="clear", width=128))
    assert shapely.area(kept).sum() == pytest.approx(128**2 / 2, rel=0.02)


@pytest.mark.parametrize("background", ["keep", "clear"])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("crop", "height"), [("art", 72), ("art,1:1", 100), ("art,1:2", 200)])
def test_the_page_of_a_trace_ends_where_its_art_does(crop, height, layout, background):
    drawing = traced(DISC + BAR, crop=crop, width=100, layout=layout, background=background)
    assert (drawing.width, drawing.height) == pytest.approx((100, height), abs=0.1)
    whole = shapely.union_all(art(drawing))
    top = (height - 72) / 2 * (background == "clear")
    assert whole.bounds == pytest.approx((0, top, 100, height - top), abs=0.1)
    assert whole.area == pytest.approx(
        BADGE_AREA if background == "clear" else 100 * height, rel=0.003
    )


@pytest.mark.parametrize("style", ["halftone", "poster", "dither"])
def test_every_style_crops_to_its_art(style):
    options = {"cells": 300} if style == "halftone" else {}
    drawing = getattr(vecart, style)(picture_of(DISC + BAR), crop="art", width=50, **options)
    assert drawing.height == pytest.approx(36, abs=0.3)


def test_a_picture_with_no_plain_ground_says_that_it_was_not_cropped():
    with pytest.warns(vecart.VecartWarning, match="crop found no art"):
        drawing = vecart.mosaic(photo(width=64), crop="art", cells=20)
    assert drawing.width == drawing.height


@pytest.mark.slow
@pytest.mark.parametrize("side", [48, 72])
def test_art_that_runs_along_the_frame_is_not_taken_for_a_noisy_ground(side):
    picture = photo("lighthouse", "RGB", side)[side // 6 :, : -side // 8]
    drawing = vecart.trace(picture, background="clear-outside")
    assert shapely.union_all(art(drawing)).area > 0.4 * drawing.width * drawing.height
