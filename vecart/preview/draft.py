"""A quick likeness of a drawing, to show while the real one is made."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vecart.api import make_document
from vecart.base.arrays import Bytes
from vecart.base.effort import Effort
from vecart.base.progress import Progress
from vecart.model.document import Document
from vecart.options.catalog import WIDEST_PEN
from vecart.options.crafts import find_sheets
from vecart.options.style import Draft
from vecart.picture.reading import Picture
from vecart.records import RECORDS

# Tuned, so that drafts follow a slider and keep the drawing's tones: the picture's pixels, and how
# many times wider a machine's tool is made.
DRAFT_PIXELS, _MACHINE_COARSENESS = 50_000, 2
_TOOL_WIDTHS = "pen", "min_web", "min_hole"


def pixels_of(picture: Picture) -> Bytes:
    return picture.color if picture.alpha is None else np.dstack([picture.color, picture.alpha])


def draw_draft(
    style: str, small: Picture, values: Mapping[str, Any], progress: Progress
) -> Document:
    options = _cheaper_options(style, small, values)
    return make_document(style, pixels_of(small), options, progress=progress, effort=Effort.DRAFT)


def _cheaper_options(style: str, small: Picture, values: Mapping[str, Any]) -> dict[str, Any]:
    cheap: dict[str, Any] = {**values, "bed": None, "numbers": False, "minutes": None}
    if find_sheets(values):
        # These take seconds. The plain style shows their colors meanwhile.
        cheap |= {"sheets": None, "for_": "print", "machine": None, "plates": False}
    coarseness = 1 if cheap["for_"] == "print" else _MACHINE_COARSENESS
    if coarseness > 1:
        # A wider tool on fewer shapes gives the same tones.
        cheap |= {name: min(coarseness * values[name], WIDEST_PEN) for name in _TOOL_WIDTHS}
    return cheap | RECORDS[style].cheapen(cheap, Draft(small.aspect, coarseness))
