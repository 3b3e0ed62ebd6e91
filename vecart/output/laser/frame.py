"""The uncut border by which a sheet is held. Lengths are in millimeters."""

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries
from vecart.geometry.paths import Paths
from vecart.model.document import Document
from vecart.options.machine import SAFETY, Machine
from vecart.output.laser.bridges import choose_bridge_width
from vecart.output.laser.thin_parts import find_bodies
from vecart.output.laser.webs import CHORD_ERROR, offset_round, split_polygons

# A share of the root of the sheet's area. Chosen: 7.5 mm on A4, which takes tape or a thumb.
_FRAME_SHARE = 0.03
# Least webs. Chosen: the frame is clearly stiffer than what it holds.
_FRAME_WEBS = 3
# A share of the short side, at most. Chosen: a small sheet keeps three quarters for the picture.
_WIDEST_FRAME = 1 / 8
# A share of a web. Chosen by eye: such steps leave only a slight ripple along a neck.
_WIDENING_STEP = 1 / 8
# Chosen: twice what a hairline along the page's edge needs, which can grow on only one side.
_MOST_STEPS = 16


def find_contour(document: Document) -> Paths | None:
    return next((layer.paths for layer in document.layers if layer.role == "cut"), None)


def enclose_contour(contour: Paths) -> shapely.Polygon:
    return shapely.Polygon(contour.flattened(CHORD_ERROR).points)


def shape_sheet(document: Document, machine: Machine) -> shapely.Polygon:
    """The contour; the mask with the page's margin around it, as one piece; or else the page."""
    page = shapely.box(0, 0, document.width, document.height)
    if contour := find_contour(document):
        return _widen_necks(enclose_contour(contour), page, machine.gap)
    if document.mask is None:
        return page
    grown = document.mask.buffer(min(document.page.art[:2])).intersection(page)
    whole = grown if isinstance(grown, shapely.Polygon) else grown.convex_hull
    return _widen_necks(shapely.Polygon(whole.exterior), page, machine.gap)


def _widen_necks(sheet: shapely.Polygon, page: shapely.Polygon, width: float) -> shapely.Polygon:
    """In small steps, so that each gains little more than it lacks."""
    for _ in range(_MOST_STEPS):
        if len(bodies := find_bodies(sheet, width)) < 2:
            break
        patches = offset_round(_find_joints(sheet, bodies), _WIDENING_STEP * width)
        parts = split_polygons(shapely.union_all([sheet, *patches]) & page)
        sheet = shapely.Polygon(parts[shapely.area(parts).argmax()].exterior)
    return sheet


def _find_joints(sheet: shapely.Polygon, bodies: Geometries) -> Geometries:
    """The parts of a sheet that lie between two of its bodies."""
    tree, thin = shapely.STRtree(bodies), split_polygons(sheet - shapely.union_all(bodies))
    ends = np.bincount(tree.query(thin, "dwithin", CHORD_ERROR)[0], minlength=len(thin))
    # At a short neck, the bodies overlap and leave no thin part.
    one, other = tree.query(bodies, "intersects")
    overlaps = shapely.intersection(bodies[one[one < other]], bodies[other[one < other]])
    return np.append(thin[ends > 1], overlaps)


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
