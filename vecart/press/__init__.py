"""What a print shop adds around a drawing: bleed, marks, plates and tiles."""

from collections.abc import Mapping
from typing import Any

from vecart.drawing import Drawing


def imposed(drawing: Drawing, settings: Mapping[str, Any]) -> Drawing:
    """With the bleed and marks that its settings ask for."""
    if settings["plates"]:
        from vecart.press.plates import check_separable

        check_separable(drawing)
    if settings["bleed"]:
        from vecart.press.bleed import with_bleed

        drawing = with_bleed(drawing, settings["bleed"])
    if settings["crop_marks"]:
        from vecart.press.marks import with_crop_marks

        drawing = with_crop_marks(drawing)
    return drawing
