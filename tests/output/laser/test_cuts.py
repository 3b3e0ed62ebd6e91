"""The promises, measured on the written SVG as svgelements reads it."""

import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter

import vecart
from tests.output.laser.promises import assert_holds, rings_of
from tests.support import SAMPLES, art, photo


@pytest.mark.slow
@settings(max_examples=30)
@given(
    st.sampled_from(["fit", "weighted", "regions", "poster", "trace", "stipple"]),
    st.integers(0, 999),
    st.floats(1, 2),
    st.fixed_dictionaries(
        {
            "min_web": st.floats(0.5, 4),
            "min_hole": st.floats(0.3, 3),
            "kerf": st.sampled_from([0, 0.2, 0.5]),
        }
    ),
    st.sampled_from(["dark", "light"]),
)
@pytest.mark.filterwarnings("ignore:Webs, bridges and holes too small")
def test_every_sheet_is_cut_and_keeps_the_promises(kind, seed, scale, sizes, holes):
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(40, 48)), 1 + seed % 4)
    noise = (noise - np.median(noise)) / noise.std()
    picture = np.clip(0.5 + noise * (3 if kind == "trace" else 0.3), 0, 1)
    style = getattr(vecart, kind) if kind in ("poster", "trace", "stipple") else vecart.halftone
    options = (
        {"method": kind} if style is vecart.halftone else {"brush": 4} if kind == "poster" else {}
    )
    width = 16 * scale * sum(sizes.values())
    assert_holds(
        style(picture, for_="laser", width=width, holes=holes, **options, **sizes), **sizes
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "name"), [(vecart.poster, "astronaut"), (vecart.trace, "lighthouse")]
)
def test_real_stencils_hold_and_keep_their_picture(style, name):
    source = SAMPLES / f"{name}.png"
    drawing = style(source, for_="laser", kerf=0.2)
    assert_holds(drawing, kerf=0.2)
    assert 0.25 < shapely.area(rings_of(drawing)[:-1]).sum() / 200**2 < 0.6


@pytest.mark.slow
def test_regions_of_a_photo_make_a_panel():
    assert_holds(vecart.halftone(photo("camera"), for_="laser", method="regions", width=90))


@pytest.mark.slow
def test_a_blank_surround_gets_no_holes():
    drawing = vecart.halftone(SAMPLES / "lighthouse.png", for_="laser", page="a4")
    centers = shapely.centroid(rings_of(drawing)[:-1])
    # The badge is 240 of 256 pixels across, on 190 mm. Holes on its rim lie just inside.
    reach = shapely.distance(centers, shapely.Point(105, 148.5)).max()
    assert -2 < reach - 190 * 120 / 256 < 0.5


@pytest.mark.slow
@pytest.mark.parametrize("holes", ["dark", "light"])
def test_the_whole_tone_range_is_kept(holes):
    steps = np.tile(np.linspace(0, 1, 6).repeat(20), (60, 1))
    drawing = vecart.halftone(steps, for_="laser", holes=holes, kerf=0.2)
    assert_holds(drawing, kerf=0.2)
    burned = shapely.buffer(rings_of(drawing)[:-1], 0.1)
    opened = np.histogram(
        shapely.get_x(shapely.centroid(burned)), 6, (0, 200), weights=shapely.area(burned)
    )[0]
    # The two outer steps lie partly under the frame, which is 3% of the root of the area.
    opened[[0, -1]] /= 1 - 0.03 * (200 * 100) ** 0.5 / (200 / 6)
    opened = opened if holes == "light" else opened[::-1]
    assert opened / opened[-1] == pytest.approx(np.linspace(0, 1, 6), abs=0.09)


def test_too_many_cells_are_refused_with_a_count_that_works():
    with pytest.raises(vecart.OptionError, match="at most") as refusal:
        vecart.halftone(photo(), for_="laser", cells=8000, width=60)
    most = int(re.search(r"at most ([\d,]+)", str(refusal.value))[1].replace(",", ""))
    drawing = vecart.halftone(photo(), for_="laser", cells=most, width=60)
    assert_holds(drawing)
    assert drawing.shape_count > most / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "options"),
    [
        (vecart.mosaic, {"cells": 60}),
        (vecart.glass, {"cells": 60, "lead": 0}),
        (vecart.trace, {"layout": "cutout"}),
    ],
)
def test_pieces_are_cut_once_with_the_outline_last(style, options):
    source = SAMPLES / "lighthouse.png"
    inner, outline = style(source, for_="laser", **options).layers
    perimeters = shapely.length(art(style(source, **options))).sum()
    assert (inner.name, outline.name, outline.colors[0], outline.stroke_width) == (
        "2 cut",
        "3 outline",
        "#ff0000",
        0.025,
    )
    assert shapely.length(outline.to_shapely()).sum() == pytest.approx(800, rel=1e-3)
    assert shapely.length(inner.to_shapely(0.001)).sum() == pytest.approx(
        (perimeters - 800) / 2, rel=2e-3
    )


def test_dither_engraves():
    (layer,) = vecart.dither(np.full((4, 4), 0.75), for_="laser", width=20, dpi=254).layers
    assert (layer.name, layer.colors[0]) == ("1 engrave", "#000000")
    assert shapely.length(layer.to_shapely()).sum() * 0.1 == pytest.approx(100, rel=0.02)


@pytest.mark.slow
def test_the_report_has_no_web_that_the_check_took_for_a_corner():
    drawing = vecart.poster(SAMPLES / "camera.png", for_="laser", width=300, kerf=0.2, auto=True)
    assert_holds(drawing, kerf=0.2)


def test_the_holes_of_a_stipples_shadow_are_as_large_as_any():
    pixels = np.full((40, 40), 0.7)
    pixels[:, 20:] = 0
    holes = rings_of(vecart.stipple(pixels, for_="laser", width=60))[:-1]
    areas, is_dark = shapely.area(holes), shapely.get_x(shapely.centroid(holes)) > 30
    assert areas[is_dark].mean() > 0.93 * areas[~is_dark].mean()
