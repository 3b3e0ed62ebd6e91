"""Color halftones, as resvg draws them."""

import io
from itertools import product

import numpy as np
import pytest
import shapely
from PIL import Image

import vecart
from tests.icc import cyan_only_press_profile
from tests.support import blocks, photo, psnr, rendered
from vecart.methods.screening.separation import Press, separate_colors

RISO = "Pink=#ff48b0,Blue=#0078bf,Yellow=#ffe800"
RAMP = np.tile(np.linspace(0, 1, 256), (64, 1))


def flat(*color):
    return np.full((40, 40, len(color)), color, np.uint8)


def coverages(drawing):
    page = drawing.width * drawing.height
    inks = [layer for layer in drawing.layers if layer.role == "art"]
    return {layer.name: shapely.area(layer.to_shapely()).sum() / page for layer in inks}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["astronaut", "chelsea", "coffee"])
def test_cmyk_looks_like_the_photograph(name):
    pixels = photo(name, "RGB", 512)
    drawing = vecart.halftone(pixels, inks="CMYK", cells=6000)
    assert [x.name for x in drawing.layers if x.role == "art"] == [
        "cyan",
        "magenta",
        "yellow",
        "black",
    ]
    assert (
        psnr(blocks(rendered(drawing, *pixels.shape[1::-1], fine=2), 16), blocks(pixels, 16)) > 33
    )


@pytest.mark.slow
@pytest.mark.parametrize("black", [None, 0.5, 0])
def test_a_gray_ramp_stays_neutral(black):
    drawing = vecart.halftone(RAMP, inks="cmyk", cells=3000, black=black)
    steps = blocks(rendered(drawing, 256, 64, fine=6), 32).mean(0)
    assert np.ptp(steps, axis=1).max() < (0.1 if black is None else 4)
    assert steps.mean(1) == pytest.approx(255 * blocks(RAMP, 32)[0], abs=3)
    assert coverages(drawing)["black"] == pytest.approx(
        {None: 1 / 2, 0.5: 1 / 3, 0: 0}[black], abs=0.02
    )


def test_plates_do_not_share_cells():
    drawing = vecart.halftone(flat(200, 200, 200), inks="cmyk", black=0, cells=2000)
    cyan, magenta = (shapely.union_all(layer.to_shapely()) for layer in drawing.layers[:2])
    by_chance = cyan.area * magenta.area / 200**2
    assert cyan.intersection(magenta).area == pytest.approx(by_chance, rel=0.25)


def test_the_ink_limit_holds():
    def total(**options):
        return sum(
            coverages(
                vecart.halftone(flat(40, 10, 5), inks="cmyk", cells=500, black=0.2, **options)
            ).values()
        )

    assert total(ink_limit="160%") < 1.61 < 2 < total()


@pytest.mark.parametrize("option", ["ink_limit", "plate_limit"])
def test_a_limit_on_one_ink_caps_the_shadows_and_leaves_the_rest(option):
    shares = [
        coverages(vecart.halftone(flat(gray), cells=9, **{option: 80}))["black"]
        for gray in (0, 25, 153)
    ]
    assert shares == pytest.approx([0.8, 0.8, 0.4], abs=0.005)


@pytest.mark.parametrize("inks", ["cmyk", RISO])
def test_the_plate_limit_holds_for_each_ink(inks):
    shares = coverages(vecart.halftone(flat(10, 10, 30), inks=inks, cells=300, plate_limit=70))
    assert 0.68 < max(shares.values()) < 0.701
    assert sum(shares.values()) > 1


def test_two_spot_inks_keep_the_steps_of_a_shadow():
    grays = 0, 20, 40, 60
    drawings = (
        vecart.halftone(flat(gray), inks="Pink=#ff48b0,Blue=#0078bf", cells=200) for gray in grays
    )
    totals = [sum(coverages(drawing).values()) for drawing in drawings]
    assert totals[0] == pytest.approx(2, abs=0.01)
    assert (np.diff(totals) < -0.05).all()


@pytest.mark.parametrize(("asked", "color"), [((0, 120, 191),) * 2, ((0, 0, 0), (0, 34, 132))])
def test_solid_spot_inks_show_no_cracks(asked, color):
    drawing = vecart.halftone(flat(*asked), inks="Pink=#ff48b0,Blue=#0078bf", cells=3000)
    assert np.abs(rendered(drawing, 500, 500) - color).max() < 6


@pytest.mark.parametrize("overprints", [True, False])
@pytest.mark.parametrize("seed", range(10))
def test_the_solver_does_as_well_as_trying_every_mixture(overprints, seed):
    chance = np.random.default_rng(seed)
    paper = np.array([0.95, 0.9, 0.8]) * (1 if overprints else 0.1)
    press = Press(paper, chance.random((3, 3)), np.full(3, overprints), 3, None, False)
    colors = chance.random((100, 3))
    mixtures = press.predict_colors(np.array(list(product(np.linspace(0, 1, 21), repeat=3))))

    def distance(error):
        return np.sqrt((error**2).mean(-1) + (error @ [0.299, 0.587, 0.114]) ** 2)

    best = distance(mixtures - colors[:, None]).min(1)
    assert (
        distance(press.predict_colors(separate_colors(colors, press)) - colors) < best + 0.01
    ).all()


@pytest.mark.parametrize(
    ("inks", "paper", "color"),
    [(RISO, "ivory", (200, 120, 90)), ("red,white,blue", "black", (150, 60, 110))],
)
def test_named_inks_mix_the_color_on_any_paper(inks, paper, color):
    drawing = vecart.halftone(flat(*color), inks=inks, paper=paper, cells=600)
    assert rendered(drawing, 900, 900).mean((0, 1)) == pytest.approx(color, abs=3)


def test_transparent_areas_get_no_ink():
    pixels = np.dstack([flat(200, 90, 30), np.tile(255 * (np.arange(40) < 20), (40, 1))])
    drawing = vecart.halftone(pixels.astype(np.uint8), inks="cmyk", cells=900)
    seen = rendered(drawing, 600, 600)
    assert seen[:, 302:].min() == 255
    assert seen[:, :300].mean((0, 1)) == pytest.approx([200, 90, 30], abs=4)


def test_a_profile_does_the_separating_and_is_found_beside_its_settings(tmp_path):
    (tmp_path / "press.icc").write_bytes(cyan_only_press_profile())
    (tmp_path / "job.toml").write_text('inks = "cmyk"\nprofile = "press.icc"')
    drawing = vecart.halftone(RAMP, cells=300, settings=tmp_path / "job.toml")
    assert [name for name, share in coverages(drawing).items() if share > 0.01] == ["cyan"]
    assert b"/OutputIntents" in drawing.to_bytes("pdf")


@pytest.mark.parametrize(
    ("options", "gray", "share"),
    [({"dot_gain": "15%"}, 0.35, 0.5), ({"linear": True}, 0.7354, 0.5), ({"dot_gain": 15}, 0, 1)],
)
def test_dot_gain_and_linear_light(options, gray, share):
    drawing = vecart.halftone(np.full((9, 9), float(gray)), cells=50, **options)
    assert coverages(drawing)["black"] == pytest.approx(share, abs=0.005)


def test_tone_too_light_for_the_least_dot_goes_to_its_neighbors():
    drawing = vecart.halftone(0.8 + RAMP / 5, cells=3000, min_dot="0.7mm")
    assert shapely.area(drawing.layers[0].to_shapely()).min() > 0.999 * np.pi * 0.35**2
    seen = blocks(rendered(drawing, 256, 64, fine=8)[..., 0], 32)
    assert seen == pytest.approx(blocks(255 * (0.8 + RAMP / 5), 32), abs=2.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "own"), [(vecart.halftone, {"cells": 570}), (vecart.stipple, {})]
)
def test_on_a_plotter_an_ink_is_a_pen(style, own):
    drawing = style(flat(200, 160, 130), inks=RISO, for_="plotter", width=40, **own)
    assert [layer.name for layer in drawing.layers] == ["1 Pink", "2 Yellow", "3 Blue"]
    assert rendered(drawing, 400, 400).mean((0, 1)) == pytest.approx([200, 160, 130], abs=10)


def test_png_blends_inks_as_svg_does():
    drawing = vecart.halftone(photo(mode="RGB"), inks=RISO, cells=300, dpi=50.8)
    image = np.asarray(Image.open(io.BytesIO(drawing.to_bytes("png"))))
    assert np.abs(image - rendered(drawing, 400, 400)).mean() < 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"inks": "cmyk", "for_": "laser"}, "one ink"),
        ({"inks": "cmyk", "paper": "black"}, "light inks"),
        ({"inks": "cmyk", "cells": 600_000}, "500,000"),
        ({"inks": "cmyk", "profile": __file__}, "not a CMYK profile"),
        ({"inks": "red,Red"}, "one name"),
        ({"inks": "All=red,blue"}, "cannot name"),
        ({"inks": ["red"] * 7}, "1 to 6"),
        ({"black": 0.5}, "--inks cmyk"),
    ],
)
def test_what_cannot_be_printed_is_refused(options, cause):
    with pytest.raises(vecart.OptionError, match=cause):
        vecart.halftone(RAMP, **options)
