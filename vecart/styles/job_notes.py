"""What a job warns of and reports, once its layers are drawn."""

from typing import Any

from vecart.model.layer import Layer
from vecart.options.pages import Layout
from vecart.options.value_types import FACE
from vecart.picture.framing import Framing
from vecart.picture.reading import Picture
from vecart.styles.request import Request

# Least webs with their holes. Chosen by eye: so many across a face show who it is.
_WEBS_PER_FACE = 34
_PIERCED = "dots", "discs", "slots"
_BLANK = "the picture is blank: all clear, or all of the paper's tone. Check the file"
# A share of the cells. Chosen: with fewer pieces left, they are twice as wide as was asked.
_FEWEST_PIECES = 0.25


def warn_if_empty(
    request: Request, picture: Picture, layers: list[Layer], clear: bool
) -> list[str]:
    """`clear` says that part of an opaque picture has been left out."""
    if any(len(layer) for layer in layers if layer.role == "art"):
        return []
    if picture.is_blank and not clear:
        # A machine's own stage says so.
        return [f"Nothing was drawn, since {_BLANK}."] * (request.target == "print")
    # A laser that opens the light parts cuts where no ink lies.
    if request.target == "laser" and request.machine.holes == "light":
        return []
    return [f"Nothing was drawn, since {request.style.why_empty}."]


def warn_of_small_face(request: Request, picture: Picture, layout: Layout) -> list[str]:
    is_pierced = request.style.name_art(request.settings) in _PIERCED
    if not (picture.faces and request.target == "laser" and is_pierced):
        return []
    across = picture.faces[0].measure_width(layout.width, layout.height)
    if across >= (least := _WEBS_PER_FACE * (request.machine.gap + request.machine.bore)):
        return []
    cure = "" if Framing.of(request.settings).sought == FACE else "--crop face, "
    return [
        f"The face is {across:.0f} mm wide, and holes of this size need about {least:.0f} mm "
        f"to show one. Use {cure}a larger size or a smaller --min-web."
    ]


def report_subject(request: Request, picture: Picture) -> dict[str, Any]:
    """Each face is (left, top, width, height), in percent of the art."""
    report: dict[str, Any] = {key: x for key, x in request.settings.items() if key == "model"}
    if picture.subject:
        boxes = ((x - w / 2, y - h / 2, w, h) for x, y, w, h, _ in picture.faces)
        report["faces"] = tuple(tuple(round(100 * x, 1) for x in box) for box in boxes)
    return report


def warn_of_merged_cells(cells: int, pieces: int, flags: str) -> list[str]:
    """`flags` set the width under which a cell joins its neighbor."""
    if pieces >= _FEWEST_PIECES * cells:
        return []
    return [
        f"Narrow cells were joined, leaving {pieces:,} of {cells:,}, so detail is lost. "
        f"Use a larger size, or a smaller {flags}."
    ]
