"""The signature and the record of `poster`."""

from typing import TYPE_CHECKING, Any, ClassVar, Unpack

from vecart.base.colors import parse_color
from vecart.options import catalog
from vecart.options.style import Draft, IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    OUTLINE_KERNELS,
    FlatStyle,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source

# Derived: 4 levels in each of three channels make the most colors that a drawing may have.
MOST_RGB_LEVELS = 4
# Brushes. Chosen by eye: for `auto` in print, for the fullest plot, and the finest in a draft.
_AUTO_BRUSH, _PLOTTED_BRUSH, _DRAFT_BRUSH = 0.6, 0.7, 1.7


def poster(
    picture: "Source",
    *,
    levels: catalog.Levels = 2,
    color: catalog.ColorMode = "none",
    colors: catalog.PosterColors = None,
    inks: catalog.ToneInks = None,
    paper: catalog.Paper = None,
    filter: catalog.Filter = "evf",
    brush: catalog.Brush = 1.0,
    speck: catalog.Speck = None,
    auto_exposure: catalog.AutoExposure = True,
    layout: catalog.Layout = "stacked",
    background: catalog.Background = "keep",
    min_piece: catalog.LeastPiece = None,
    sheets: catalog.SheetSet = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a photograph in smooth, flat inks, for stencils, screen prints and vinyl."""


class _Poster(FlatStyle):
    rank = 5
    examples = (
        "face.jpg -o face.svg",
        "face.jpg -o head.svg --auto --crop face,4:5 --mask subject",
        "face.jpg -o print.pdf --levels 3 --colors 6 --page a3",
        "face.jpg -o stencils/ --levels 4 --for laser --sheets stencils --width 30cm",
    )
    kernels = f"blur_rows filter_rows {OUTLINE_KERNELS}"
    why_empty = "all of it was taken for paper or for specks. Try --auto, or a smaller --speck"
    rough_look = "tones"
    hints: ClassVar = {
        "colors": {
            "hint": "Use this many of the picture's own.",
            "slider": (2, 24),
            "unset": "off",
        },
        "inks": {"hint": "One for each tone but the paper's."},
        "levels": {"thumbnail": 3},
        "background": {"place": "more"},
    }
    conflicts = (
        (("inks", ()), ("levels", ())),
        (("inks", ()), ("color", ())),
        (("inks", ()), ("colors", ())),
        (("colors", ()), ("color", ("none", "rgb"))),
        (("color", ("rgb",)), ("levels", (*range(MOST_RGB_LEVELS + 1, catalog.MOST_LEVELS + 1),))),
    )

    def choose_options(self, values: Values) -> dict[str, Value]:
        return {"brush": _AUTO_BRUSH} if values["for_"] == "print" else {}

    def follow_pens(self, values: Values, pens: list[str]) -> dict[str, Value]:
        is_gray = not ({"inks", "colors"} & values.keys()) and values["color"] == "none"
        has_hues = len(pens) > 1 and any(len(set(parse_color(pen))) > 1 for pen in pens)
        return {"color": "palette"} if is_gray and has_hues else {}

    def list_idle(self, values: Values) -> IdleRules:
        if values["auto"]:
            yield "auto_exposure", " with --auto, which sets the tones itself. Leave one out."
        if values["color"] != "palette" and "colors" not in values:
            yield "seed", " on a poster without a palette. Add --colors."
        yield from super().list_idle(values)

    def advise_fewer_shapes(self, values: Values) -> str:
        return "a larger --brush"

    def thin_out(self, values: Values, share: float) -> dict[str, Value]:
        return {"brush": _PLOTTED_BRUSH / share**0.6}

    def cheapen(self, values: Values, draft: Draft) -> dict[str, Any]:
        return {"brush": max(values.get("brush", 1), _DRAFT_BRUSH * draft.coarseness**0.7)}


RECORD = _Poster(poster)
