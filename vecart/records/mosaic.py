"""The signature and the record of `mosaic`."""

from typing import TYPE_CHECKING, ClassVar, Unpack

from vecart.options import catalog
from vecart.options.style import IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    CELL_KERNELS,
    PALETTE_HINT,
    PieceStyle,
    list_idle_alpha,
    measure_long_side,
    measure_scale,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source

# Chosen by eye: a share of a tile's width, and millimeters.
_GROUT_SHARE, _WIDEST_GROUT = 0.1, 100


def mosaic(
    picture: "Source",
    *,
    cells: catalog.Cells = 2000,
    method: catalog.TileMethod = "fit",
    detail: catalog.Detail = 0.0,
    focus: catalog.Focus = None,
    alpha: catalog.Alpha = 0.01,
    grout: catalog.Grout = "0mm",
    colors: catalog.TileColors = None,
    palette: catalog.Palette = None,
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as flat tiles that follow its edges, each in its mean color."""


class _Mosaic(PieceStyle):
    rank = 2
    examples = (
        "cat.jpg -o cat.svg",
        "cat.jpg -o cat.png --cells 500 --detail 1",
    )
    kernels = f"{CELL_KERNELS} pull_sites step_rows integrate_rings"
    why_empty = "no part is solid enough for a tile. Use a picture with less transparency"
    hints: ClassVar = {
        "cells": {
            "label": "Tiles",
            "hint": "More tiles draw finer detail.",
            "slider": (50, 30_000),
            "thumbnail": 220,
        },
        "palette": PALETTE_HINT,
    }

    def choose_options(self, values: Values) -> dict[str, Value]:
        scale = measure_scale(values)
        if values["for_"] != "print":
            return {"cells": round(600 * scale), "detail": 0.3}
        grout = _GROUT_SHARE * measure_long_side(values) / values["cells"] ** 0.5
        return {
            "cells": round(4000 * scale),
            "detail": 0.3,
            "grout": round(min(grout, _WIDEST_GROUT), 2),
        }

    def list_idle(self, values: Values) -> IdleRules:
        yield from list_idle_alpha(values)
        yield from super().list_idle(values)


RECORD = _Mosaic(mosaic)
