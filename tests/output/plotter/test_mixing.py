import io
import itertools

import numpy as np
import pytest
from PIL import Image

import vecart
from tests.support import needs_cairo, photo, rendered
from vecart.output.plotter.ink_mixing import Palette, mix_pens

PROCESS = "yellow,magenta,cyan,black"
RED = (200, 60, 50)
COLORS = [RED, (20, 30, 80), (250, 210, 90), (40, 150, 140), (170, 220, 220)]
STRIPES = np.array([COLORS], np.uint8).repeat(60, 0).repeat(12, 1)


def flat(color):
    return np.full((20, 20, 3), color, np.uint8)


def seen(drawing):
    return rendered(vecart.Drawing(drawing._document.as_made()), 600, 600).mean((0, 1))


def machine_of(folder, pens):
    path = folder / "plotter.toml"
    path.write_text(f'for = "plotter"\npen-count = {pens}\n')
    return path


def test_mixes_are_as_good_as_a_search_of_all_covers():
    pens = np.array([[1, 0.9, 0], [0.9, 0, 0.5], [0, 0.6, 0.9]])
    colors = np.random.default_rng(0).random((40, 3))
    to_ycbcr = np.array([[0.299, 0.587, 0.114], [-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]])

    def overprint(covers):
        return (1 - covers[..., None] * (1 - pens)).prod(-2)

    grid = overprint(np.array(list(itertools.product(np.linspace(0, 1, 21), repeat=3))))
    best = np.linalg.norm((grid - colors[:, None]) @ to_ycbcr.T, axis=2).min(1)
    mixed = overprint(mix_pens(colors, Palette(np.ones(3), pens, True)).cover)
    # Each of two more pens must be worth 6 levels.
    assert (np.linalg.norm((mixed - colors) @ to_ycbcr.T, axis=1) < best + 9 / 255).all()


@pytest.mark.slow
@pytest.mark.parametrize("color", [RED, (30, 40, 160)])
@pytest.mark.parametrize(
    ("style", "options"),
    [
        (vecart.trace, {}),
        (vecart.trace, {"fill": "spiral"}),
        (vecart.mosaic, {"cells": 200}),
        (vecart.halftone, {"cells": 300, "inks": "cmyk"}),
    ],
)
def test_pens_mix_to_the_color(style, options, color):
    drawing = style(flat(color), for_="plotter", pens=PROCESS, width=50, **options)
    assert seen(drawing) == pytest.approx(color, abs=8)


@needs_cairo
def test_the_mockup_shows_the_mix():
    drawing = vecart.mosaic(flat(RED), cells=200, for_="plotter", pens=PROCESS, width=50, dpi=300)
    image = Image.open(io.BytesIO(drawing.to_bytes("png"))).convert("RGB")
    assert np.mean(image, (0, 1)) == pytest.approx(RED, abs=8)


@pytest.mark.parametrize("color", [(255, 0, 0), (255, 150, 150), (230, 57, 70)])
def test_a_pen_that_matches_is_used_alone(color):
    drawing = vecart.trace(flat(color), for_="plotter", pens=f"{PROCESS},red", width=30)
    assert [layer.name for layer in drawing.layers] == ["5 #ff0000"]


@pytest.mark.slow
@pytest.mark.parametrize("level", [211, 60])
@pytest.mark.parametrize("pens", ["black", "red,black"])
@pytest.mark.parametrize("inks", ["cmyk", "navy,orange,gray"])
@pytest.mark.parametrize(
    ("style", "options"), [(vecart.halftone, {"cells": 300}), (vecart.stipple, {})]
)
def test_inks_that_fall_to_fewer_pens_keep_the_tone(style, options, inks, pens, level):
    drawing = style(flat(level), inks=inks, pens=pens, for_="plotter", width=30, **options)
    assert seen(drawing) == pytest.approx([level] * 3, abs=6)


@pytest.mark.parametrize(("pens", "note"), [("black", "do not apply"), (PROCESS, "will shift")])
def test_process_options_with_other_pens_get_a_warning(pens, note):
    with pytest.warns(vecart.VecartWarning, match=note):
        vecart.halftone(flat(99), inks="cmyk", black=0.5, pens=pens, cells=9, for_="plotter")


def test_dark_paper_gets_a_white_pen():
    drawing = vecart.mosaic(flat(90), paper="black", cells=200, for_="plotter", width=50)
    assert [layer.name for layer in drawing.layers] == ["1 #ffffff"]
    assert seen(drawing) == pytest.approx([90] * 3, abs=5)


@pytest.mark.slow
@pytest.mark.parametrize("pens", [1, 3])
@pytest.mark.parametrize(
    ("style", "picture", "options"),
    [
        (vecart.trace, STRIPES, {}),
        (vecart.mosaic, photo(mode="RGB"), {"cells": 100}),
        (vecart.halftone, photo(mode="RGB"), {"cells": 300, "inks": "cmyk"}),
    ],
)
def test_a_drawing_is_reduced_to_the_machines_pens(style, picture, options, pens, tmp_path):
    with pytest.warns(vecart.VecartWarning, match="pen"):
        drawing = style(picture, machine=machine_of(tmp_path, pens), width=60, **options)
    assert [int(layer.name.split()[0]) for layer in drawing.layers] == list(range(1, pens + 1))
    luma = [0.299, 0.587, 0.114]
    wanted = seen(style(picture, width=60, **options))
    assert seen(drawing) @ luma == pytest.approx(wanted @ luma, abs=8)


def test_a_drawing_that_has_pens_enough_keeps_its_colors(tmp_path):
    drawing = vecart.trace(STRIPES, machine=machine_of(tmp_path, 8), width=60)
    assert len(drawing.layers) == 5
