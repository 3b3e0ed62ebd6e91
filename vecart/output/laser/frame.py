"""The uncut border by which a sheet is held. Lengths are in millimeters."""

import numpy as np
import shapely

from vecart.base.arrays import Floats
from vecart.geometry.paths import Paths
from vecart.model.document import Document
from vecart.options.machine import SAFETY, Machine
from vecart.output.laser.bridges import choose_bridge_width
from vecart.output.laser.webs import CHORD_ERROR

# A share of the root of the sheet's area. Chosen: 7.5 mm on A4, which takes tape or a thumb.
_FRAME_SHARE = 0.03
# Least webs. Chosen: the frame is clearly stiffer than what it holds.
_FRAME_WEBS = 3
# A share of the short side, at most. Chosen: a small sheet keeps three quarters for the picture.
_WIDEST_FRAME = 1 / 8


def find_contour(document: Document) -> Paths | None:
    return next((layer.paths for layer in document.layers if layer.role == "cut"), None)


def shape_sheet(document: Document) -> shapely.Polygon:
    """The contour; the mask with the page's margin around it, as one piece; or else the page."""
    if contour := find_contour(document):
        return shapely.Polygon(contour.flattened(CHORD_ERROR).points)
    page = shapely.box(0, 0, document.width, document.height)
    if document.mask is None:
        return page
    grown = document.mask.buffer(min(document.page.art[:2])).intersection(page)
    return shapely.Polygon(
        (grown if isinstance(grown, shapely.Polygon) else grown.convex_hull).exterior
    )


def find_room(sheet: shapely.Polygon, machine: Machine, has_bridges: bool) -> shapely.Polygon:
    """The part of the sheet inside its frame, where cut paths may lie. It may be empty."""
    width = max(_FRAME_SHARE * sheet.area**0.5, _FRAME_WEBS * machine.min_web)
    if has_bridges:
        width = max(width, choose_bridge_width(machine))
    width = max(
        min(width, _WIDEST_FRAME * min(np.subtract(sheet.bounds[2:], sheet.bounds[:2]))),
        machine.min_web,
    )
    return sheet.buffer(-width - machine.kerf - SAFETY, join_style="mitre")


def fit_into_room(opening: shapely.Geometry, room: shapely.Polygon) -> tuple[float, Floats]:
    """The largest scale, up to 1, at which it fits, and the room's center, which stays put."""
    if opening.is_empty or room.is_empty:
        return 1.0, np.zeros(2)
    low, high = np.reshape(room.bounds, (2, 2))
    center = (low + high) / 2
    reach = np.abs(np.reshape(opening.bounds, (2, 2)) - center).max(0)
    return min(1, *((high - center) / reach)), center
