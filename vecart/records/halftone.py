"""The signature and the record of `halftone`."""

from typing import TYPE_CHECKING, Any, ClassVar, Unpack

from vecart.base.colors import CMYK
from vecart.base.units import MM_PER_INCH
from vecart.options import catalog
from vecart.options.minutes import find_minutes
from vecart.options.pages import lay_out
from vecart.options.style import ArtKind, Draft, IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    CELL_KERNELS,
    InkStyle,
    count_dots,
    has_curved_cells,
    list_idle_alpha,
    measure_long_side,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source

# Chosen by eye: pen widths across a plotter's cell, and the share of a square that a picture fills.
_PENS_PER_CELL, _USUAL_FILL = 4, 0.75


def halftone(
    picture: "Source",
    *,
    cells: catalog.DotCount = None,
    method: catalog.DotMethod = "fit",
    detail: catalog.Detail = 0.0,
    focus: catalog.Focus = None,
    alpha: catalog.Alpha = 0.01,
    lpi: catalog.Lpi = None,
    grid: catalog.Grid = "none",
    angle: catalog.Angle = None,
    dot_shape: catalog.DotShape = "cell",
    inks: catalog.InkList = "black",
    paper: catalog.Paper = None,
    black: catalog.Black = None,
    ink_limit: catalog.InkLimit = None,
    plate_limit: catalog.PlateLimit = 100.0,
    profile: catalog.Profile = None,
    dot_gain: catalog.DotGain = 0.0,
    min_dot: catalog.MinDot = "0mm",
    min_gap: catalog.MinGap = "0mm",
    linear: catalog.Linear = False,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a photograph as polygon dots that follow its edges.

    Each cell is shrunk until its dot covers as much of it as the picture is dark there.
    """


class _Halftone(InkStyle):
    rank = 1
    examples = (
        "cat.jpg --auto",
        "cat.jpg -o poster.pdf --cells 30000 --detail --page a2",
        "cat.jpg -o press.pdf --inks cmyk --dot-gain 10 --bleed 3mm --crop-marks",
        "cat.jpg -o riso.pdf --inks Pink=#ff48b0,Blue=#0078bf,Yellow=#ffe800 --plates",
        "cat.jpg -o night.svg --inks gold --paper midnightblue --width 12in",
        "cat.jpg -o panel.dxf --for laser --holes light --kerf 0.2mm --width 40cm",
    )
    kernels = f"{CELL_KERNELS} spread_dots load_edges pull_sites step_rows integrate_rings"
    rough_look = "dots"
    hints: ClassVar = {
        "cells": {
            "label": "Dots",
            "hint": "More dots draw finer detail.",
            "slider": (500, 200_000),
            "thumbnail": 650,
        },
    }

    def name_art(self, values: Values) -> ArtKind:
        return "dots"

    def choose_options(self, values: Values) -> dict[str, Value]:
        if values["grid"] != "none" or "lpi" in values or values["for_"] == "laser":
            return {}
        if values["method"] not in catalog.STRAIGHT_METHODS:
            return {"detail": 0.5}
        count = count_dots(values)
        if values["for_"] == "plotter":
            across = measure_long_side(values) / (_PENS_PER_CELL * values["pen"])
            count = max(min(count, round(_USUAL_FILL * across**2)), 1)
        return {"detail": 0.5, "cells": count}

    def list_usual_values(self, values: Values) -> dict[str, Value]:
        is_free = values["for_"] == "laser" or find_minutes(values) or "lpi" in values
        return {} if is_free else {"cells": catalog.USUAL_DOTS}

    def list_idle(self, values: Values) -> IdleRules:
        if "lpi" in values:
            yield "cells", ", since lpi sets the number of dots. Leave one out."
        if values["grid"] == "none":
            yield "angle", " without a grid. Add --grid square or --grid hex."
        else:
            yield "detail focus", " on a grid, whose cells are all of one size. Leave out --grid."
            yield "seed", " on a grid, which is not random. Leave out --grid."
        if values["inks"] != CMYK:
            yield "black profile", " without process inks. Add --inks cmyk."
        if values["for_"] == "laser":
            yield "min_gap", " on a laser. Use --min-web."
        yield from list_idle_alpha(values)
        yield from super().list_idle(values)

    def advise_fewer_shapes(self, values: Values) -> str:
        return "a lower --lpi" if "lpi" in values else "fewer --cells"

    def thin_out(self, values: Values, share: float) -> dict[str, Value]:
        if values["for_"] != "plotter":
            return {}
        usual = float(self.choose_options(values).get("cells", catalog.USUAL_DOTS))
        return {"cells": max(round(share**2 * usual), 1)}

    def cheapen(self, values: Values, draft: Draft) -> dict[str, Any]:
        if values["for_"] == "laser":
            return {"cells": None, "lpi": None}
        most = draft.count_shapes(values, has_curved_cells(values))
        if "lpi" not in values:
            return {"cells": min(values.get("cells", most), most)}
        layout = lay_out(draft.aspect, values)
        finest = MM_PER_INCH * (most / (layout.width * layout.height)) ** 0.5
        return {"lpi": max(min(values["lpi"], finest), 0.1), "cells": None}


RECORD = _Halftone(halftone)
