"""What Ghostscript puts on each plate, against what resvg shows and what the plate files hold."""

import io
from itertools import product

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import distance_transform_edt

import vecart
from tests.output.press.separating import plates_of, separations
from tests.support import SAMPLES, needs, needs_cairo, photo, rasterized, rendered
from vecart.base.colors import parse_color
from vecart.output.writers.pdf import write_direct_pdf

pytestmark = needs("gs")

CAT = photo("chelsea", "RGB")
SHIRT = {"White": "#ffffff", "Red": "#e02020", "Gold": "#ffc020"}
ON_SHIRT = {
    "inks": [f"{name}={color}" for name, color in SHIRT.items()],
    "paper": "#101820",
    "stock": True,
}
PRESS_OPTIONS = [{}, {"bleed": 3}, {"crop_marks": True}, {"bleed": 2, "crop_marks": True}]
RED_AND_BLACK = np.full((40, 60, 3), 255, np.uint8)
RED_AND_BLACK[5:35, 5:40], RED_AND_BLACK[15:25, 20:55] = (255, 0, 0), 0
DPI = 508


def trimmed(plane, drawing):
    """A page of any resolution, without its bleed and marks."""
    inset = round(drawing._document.page.trim_inset * plane.shape[1] / drawing.width)
    return plane[inset : plane.shape[0] - inset, inset : plane.shape[1] - inset]


def shown(drawing, colors):
    """Where each of these colors shows in the SVG, with no anti-aliasing."""
    svg = drawing.to_bytes().decode().replace("<svg ", '<svg shape-rendering="crispEdges" ')
    seen = rasterized(svg, round(20 * drawing.width), round(20 * drawing.height))
    return {name: (seen == parse_color(color)).all(2) for name, color in colors.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("format", "options"), [*zip(["pdf", "eps", "eps", "pdf"], PRESS_OPTIONS, strict=True)]
)
@pytest.mark.parametrize(
    ("style", "own"),
    [
        (vecart.halftone, {"cells": 40}),
        (vecart.stipple, {"points": 40}),
        (vecart.poster, {"brush": 4}),
        (vecart.dither, {"inks": "Gold=#ffc020", "dpi": 10}),
    ],
)
def test_on_dark_stock_each_plate_is_what_shows(style, own, format, options, tmp_path):
    drawing = style(CAT, width=60, plates=True, trap=0, **ON_SHIRT | own | options)
    seen = {name: trimmed(where, drawing).mean() for name, where in shown(drawing, SHIRT).items()}
    seen = {name: share for name, share in seen.items() if share}
    plates = {
        name: trimmed(plate, drawing)
        for name, plate in plates_of(drawing.to_bytes(format), tmp_path, 2 * DPI).items()
    }
    assert seen
    assert {name: p.mean() for name, p in plates.items() if p.any()} == pytest.approx(
        seen, abs=0.01
    )


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"bleed": 2, "crop_marks": True}])
@pytest.mark.parametrize(
    ("style", "picture", "own"),
    [
        (vecart.halftone, CAT, {"cells": 40, **ON_SHIRT}),
        (vecart.stipple, CAT, {"points": 40, **ON_SHIRT}),
        (vecart.poster, CAT, {"brush": 4}),
        (vecart.poster, CAT, {"brush": 4, "levels": 4, "layout": "cutout"}),
        (vecart.trace, SAMPLES / "lighthouse.png", {}),
        (vecart.trace, SAMPLES / "lighthouse.png", {"stock": True}),
        (vecart.glass, CAT, {"cells": 12, "colors": 3}),
    ],
)
def test_plate_files_laid_over_each_other_give_the_picture(style, picture, own, options, tmp_path):
    drawing = style(picture, width=60, plates=True, dpi=254, **own | options)
    drawing.save(tmp_path / "a.png")
    wanted = trimmed(np.asarray(Image.open(tmp_path / "a.png").convert("RGB")), drawing)
    colors = {
        layer.name.split()[-1].lower().strip("#"): layer.colors[0]
        for layer in drawing.layers
        if len(layer)
    }
    printed = np.full(wanted.shape, parse_color(colors.get("paper", "white")))
    files = sorted(tmp_path.glob("a-*"), key=lambda file: int(file.stem.split("-")[1]))
    for file in files:
        image = Image.open(file)
        inset = (image.width - wanted.shape[1]) // 2
        inked = ~np.asarray(image)[inset:, inset:][: len(wanted), : wanted.shape[1]]
        printed[inked] = parse_color(colors[file.stem.split("-")[2]])
        assert image.mode == "1"
        # A plate holds little that does not show.
        assert (np.abs(printed - wanted)[inked].max(1) > 40).mean() < 0.3
    assert files
    assert (np.abs(printed - wanted).max(2) > 128).mean() < 0.004
    assert np.abs(printed - wanted).mean() < 3


@pytest.mark.parametrize("trap", [0, 0.5])
def test_a_light_plate_runs_under_a_darker_one_and_never_onto_the_paper(trap, tmp_path):
    vecart.trace(RED_AND_BLACK, width=60, plates=True, trap=trap, dpi=254).save(tmp_path / "a.png")
    assert sorted(file.name for file in tmp_path.glob("a-*")) == [
        "a-1-ff0000.png",
        "a-2-000000.png",
    ]
    red, black = (
        ~np.asarray(Image.open(file))[100:500, 100:700] for file in sorted(tmp_path.glob("a-*"))
    )
    assert black.sum() / 100 == 10 * 35
    assert red.sum() / 100 == pytest.approx(30 * 35 - (10 - 2 * trap) * (20 - trap), abs=1)


@pytest.mark.parametrize(("format", "options"), [*product(["pdf", "eps"], PRESS_OPTIONS[::3])])
def test_black_beside_a_color_is_on_k_alone(format, options, tmp_path):
    drawing = vecart.trace(RED_AND_BLACK, width=60, **options)
    plates = plates_of(drawing.to_bytes(format), tmp_path, 127)
    assert {name for name, plate in plates.items() if trimmed(plate, drawing)[100, 250]} == {
        "Black"
    }


@pytest.mark.parametrize("options", [{}, {"bleed": 3}, {"paper": "tan"}])
@pytest.mark.parametrize("format", ["pdf", "eps"])
def test_a_gray_tile_separates_like_the_near_gray_beside_it(format, options, tmp_path):
    pixels = np.full((20, 40, 3), 20, np.uint8)
    pixels[:, 20:, 2] = 22
    drawing = vecart.mosaic(pixels, cells=20, width=40, **options)
    total = trimmed(sum(plates_of(drawing.to_bytes(format), tmp_path, 127).values()), drawing)
    assert np.ptp(total[2:-2, 2:-2]) < 0.1


@pytest.mark.parametrize("style", [vecart.mosaic, vecart.glass, vecart.trace])
def test_a_gray_picture_is_on_k_alone_with_a_bleed(style, tmp_path):
    own = {"kind": "photo"} if style is vecart.trace else {"cells": 20}
    own |= {"lead": 0} if style is vecart.glass else {}
    assert list(
        separations(style(photo(width=48), width=20, bleed=2, **own).to_bytes("pdf"), tmp_path)
    ) == ["Black"]


@needs_cairo
def test_cairo_separates_its_jobs_as_the_direct_writer_does(tmp_path):
    pixels = CAT.copy()
    pixels[:40] = 30
    drawing = vecart.mosaic(pixels, cells=40, width=50.8, height=50.8, page="50.8x50.8mm")
    theirs, ours = drawing.to_bytes("pdf"), write_direct_pdf(drawing._document)
    assert b"cairo" in theirs
    assert b"cairo" not in ours
    theirs, ours = (plates_of(pdf, tmp_path, 300) for pdf in (theirs, ours))
    assert len(ours) == 4
    assert max(np.abs(theirs[name] - plate).mean() for name, plate in ours.items()) < 0.002


@pytest.mark.slow
@pytest.mark.parametrize("format", ["pdf", "eps"])
@pytest.mark.parametrize(
    ("style", "own"),
    [
        (vecart.stipple, {"points": 16, "dot": 9}),
        (vecart.poster, {"filter": "none", "auto_exposure": False}),
    ],
)
def test_an_underbase_lies_under_the_other_inks_and_is_choked(style, own, format, tmp_path):
    pixels = np.full((60, 60, 3), parse_color(ON_SHIRT["paper"]), np.uint8)
    pixels[:, :25], pixels[:, 35:] = parse_color(SHIRT["Red"]), 255
    if style is vecart.poster:
        pixels = np.zeros((60, 60))
        pixels[10:50, 10:50], pixels[25:35, 25:35] = 0.3, 1
    options = ON_SHIRT | {"inks": "White=white,Red=#e02020"} | own
    drawing = style(pixels, width=60, underbase=True, trap=0.5, plates=True, dpi=DPI, **options)
    plates, seen = plates_of(drawing.to_bytes(format), tmp_path, DPI), shown(drawing, SHIRT)
    inked = distance_transform_edt(np.pad(seen["Red"] | seen["White"], 1))[1:-1, 1:-1] / 20
    assert set(plates) == {"White", "Red"}
    assert seen["Red"].mean() > 0.1
    assert plates["Red"].mean() == pytest.approx(seen["Red"].mean(), abs=0.01)
    assert plates["White"][inked > 0.6].min() == 1
    # Ghostscript inks every pixel that a shape touches, so white spreads by one or two.
    rim = seen["Red"] & (inked < 0.4) & (distance_transform_edt(~seen["White"]) > 2)
    assert rim.mean() > 0.005
    assert plates["White"][rim].max() == 0
    drawing.save(tmp_path / "a.png")
    white = ~np.asarray(Image.open(tmp_path / "a-1-white.png"))[200:-200, 200:-200]
    assert white.mean() == pytest.approx(plates["White"].mean(), abs=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inks": "cmyk"}, "named ink"),
        ({"inks": "red", "colors": 3}, "color mode"),
        ({"inks": "red", "levels": 5}, "make 2 tones"),
        ({"inks": "white"}, "from the paper"),
        ({"inks": "red", "underbase": True}, "two or more opaque"),
    ],
)
def test_a_poster_refuses_inks_that_it_cannot_use(options, cause):
    with pytest.raises(vecart.OptionError, match=cause):
        vecart.poster(CAT, brush=8, **options)


def test_stock_with_no_paper_warns():
    with pytest.warns(vecart.VecartWarning, match="no paper color"):
        vecart.halftone(CAT, cells=9, stock=True)


@pytest.mark.parametrize(
    "options", [{"bleed": 2.9}, {"crop_marks": True}, {"paper": "tan", "inks": "navy"}]
)
def test_a_dithers_png_keeps_its_grid(options):
    drawing = vecart.dither(CAT, width=30, **options)
    image = Image.open(io.BytesIO(drawing.to_bytes("png")))
    assert len(image.getcolors()) == 2
    seen = trimmed(np.asarray(image.convert("RGB")), drawing)
    assert np.abs(seen - trimmed(rendered(drawing, *image.size), drawing)).mean() < 2
