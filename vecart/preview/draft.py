"""A quick likeness of a drawing, to show while the real one is made."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vecart.api import make_document
from vecart.base.arrays import Bytes
from vecart.base.effort import Effort
from vecart.base.progress import Progress
from vecart.base.units import MM_PER_INCH
from vecart.model.document import Document
from vecart.model.inks import parse_inks
from vecart.options.crafts import find_sheets
from vecart.options.pages import lay_out
from vecart.picture.reading import Picture

# All tuned, so that drafts follow a slider and keep the drawing's tones.
# The picture's pixels; counts of quick shapes, slow shapes and dither dots; and how many times
# wider a machine's tool is made.
DRAFT_PIXELS = 50_000
_MOST_SHAPES, _MOST_SLOW_SHAPES, _MOST_DOTS = 3000, 500, 160_000
_MACHINE_COARSENESS, _TOOL_WIDTHS = 2, ("pen", "min_web", "min_hole")


def pixels_of(picture: Picture) -> Bytes:
    return picture.color if picture.alpha is None else np.dstack([picture.color, picture.alpha])


def draw_draft(
    style: str, small: Picture, values: Mapping[str, Any], progress: Progress
) -> Document:
    options = _cheaper_options(style, small, values)
    return make_document(style, pixels_of(small), options, progress=progress, effort=Effort.DRAFT)


def _cheaper_options(style: str, small: Picture, values: Mapping[str, Any]) -> dict[str, Any]:
    cheap: Any = {**values, "bed": None, "numbers": False, "minutes": None}
    # These take seconds. The plain style shows their colors meanwhile.
    if values.get("buildable"):
        cheap |= {"buildable": False, "method": "fit", "cells": min(values["cells"], 300)}
    if find_sheets(values):
        values = cheap = cheap | {"sheets": None, "for_": "print", "machine": None, "plates": False}
    coarseness = 1 if values["for_"] == "print" else _MACHINE_COARSENESS
    if coarseness > 1:
        # A wider tool on fewer shapes gives the same tones.
        cheap |= {name: min(coarseness * values[name], 50) for name in _TOOL_WIDTHS}
        if style == "stipple":
            # Its dots are one pen wide, so they are far more than any other style's shapes.
            cheap["pen"] = min(2 * cheap["pen"], 50)
    is_slow = style == "glass" or values.get("method", "").startswith(("weighted", "regions"))
    most = _MOST_SLOW_SHAPES if is_slow else _MOST_SHAPES // coarseness**2
    most //= len(parse_inks(values.get("inks", "black"), None))
    if style in ("halftone", "mosaic", "glass"):
        cheap["cells"] = min(cheap.get("cells", most), most // (1 + bool(values.get("grout"))))
        if "lpi" in values:
            layout = lay_out(small.aspect, cheap)
            finest = MM_PER_INCH * (most / (layout.width * layout.height)) ** 0.5
            cheap |= {"lpi": max(min(values["lpi"], finest), 0.1), "cells": None}
        if style == "halftone" and values["for_"] == "laser":
            cheap |= {"cells": None, "lpi": None}
    if style == "stipple" and (coarseness == 1 or "points" in values or "dot" in values):
        cheap |= {"points": min(values.get("points", most), most), "dot": None}
    if style == "poster":
        cheap["brush"] = max(values.get("brush", 1), 1.7 * coarseness**0.7)
    if style == "dither":
        layout = lay_out(small.aspect, cheap)
        dpi = MM_PER_INCH * (_MOST_DOTS / (layout.width * layout.height)) ** 0.5 / coarseness
        cheap |= {"method": "floyd-steinberg", "score": False}
        if values["for_"] != "plotter" or "dpi" in values:
            cheap["dpi"] = max(1, min(values.get("dpi", dpi), dpi, 127))
    return dict(cheap)
