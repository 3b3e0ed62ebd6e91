import numpy as np
import pytest
from PIL import Image

import vecart
from tests.methods.tracing.ink.shots import BLACK, shot, wave
from tests.support import SAMPLES, photo, rendered

LINE = wave((30, 30), (290, 210))
ONE_BIT = np.where(LINE > 0.5, 0, 255).astype("u1")
SMOOTH = np.rint(255 * (1 - LINE)).astype("u1")
SIX = ["black", "white", "red", "gold", "navy", "skyblue"]


def colors_of(drawing):
    return {color for layer in drawing.layers for color in layer.colors}


@pytest.mark.parametrize("is_negative", [False, True])
@pytest.mark.parametrize(
    ("picture", "kind"),
    [(ONE_BIT, "ink"), (ONE_BIT, "auto"), (ONE_BIT, "photo"), (SMOOTH, "art"), (SMOOTH, "auto")],
)
def test_a_palette_of_one_color_draws_the_marks_and_leaves_the_paper(picture, kind, is_negative):
    drawing = vecart.trace(255 - picture if is_negative else picture, kind=kind, palette="navy")
    inked, true = rendered(drawing, *LINE.shape[::-1])[..., 0] < 128, LINE > 0.5
    assert colors_of(drawing) == {"#000080"}
    assert (inked & true).sum() > 0.85 * (inked | true).sum()


@pytest.mark.parametrize("picture", [ONE_BIT, shot((BLACK, LINE))])
def test_ink_keeps_its_paper_only_if_the_palette_has_its_like(picture):
    assert colors_of(vecart.trace(picture, kind="ink", palette="black,red")) == {"#000000"}
    assert colors_of(vecart.trace(picture, kind="ink", palette="white,gold")) == {
        "#ffffff",
        "#ffd700",
    }


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Flat colors fit")
@pytest.mark.parametrize("kind", ["photo", "art"])
def test_a_photograph_in_one_color_inks_its_darks(kind):
    picture = photo()
    drawing = vecart.trace(picture, kind=kind, palette="black")
    inked = rendered(drawing, *picture.shape[::-1])[..., 0] < 128
    assert inked[picture < 90].mean() > 0.9
    assert inked[picture > 170].mean() < 0.1


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:No grid of larger", "ignore:The picture has over")
@pytest.mark.parametrize("kind", ["art", "photo", "pixels"])
def test_colors_beside_a_palette_limits_how_many_of_it_are_used(kind):
    picture = Image.open(SAMPLES / "lighthouse.png").resize((128, 128), Image.Resampling.BOX)
    every, some = (
        colors_of(vecart.trace(picture, kind=kind, palette=SIX, colors=count))
        for count in (None, 3)
    )
    assert len(some) == 3
    assert some < every
