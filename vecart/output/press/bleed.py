"""Art that runs on past the trim, so that a cut a little off leaves no white edge.

A style that divides its picture into cells or dots extends the picture first. Flat colors are drawn
as without a bleed, and their edges along the frame are then pushed outward.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, offsets_of
from vecart.geometry.paths import NODE, Paths
from vecart.model.document import Box, Document, Page
from vecart.model.layer import Layer
from vecart.output.press.marks import enlarge_page

# Millimeters. Chosen: art that ends this near to the trim was meant to reach it.
_AT_THE_EDGE = 0.5
# Millimeters. Chosen: more than the error of floats, and less than any detail.
_ON_THE_FRAME = 1e-6


class Reach(NamedTuple):
    """The millimeters by which art must grow on each side."""

    left: float
    top: float
    right: float
    bottom: float

    def around(self, art: Box) -> Box:
        across, down = self.left + self.right, self.top + self.bottom
        return Box(art.left - self.left, art.top - self.top, art.width + across, art.height + down)


def measure_reach(page: Page, bleed: float, mask: shapely.Geometry | None) -> Reach:
    """Art that stops short of an edge does not bleed there, nor does a mask that just meets it."""
    left, top, width, height = page.art
    gaps = np.array([left, top, page.width - left - width, page.height - top - height])
    bleeds = (gaps < _AT_THE_EDGE) & (bleed > 0)
    if mask is not None and bleeds.any():
        bleeds &= _find_flat_sides(mask, page)
    return Reach(*(np.maximum(gaps + bleed, 0) * bleeds).tolist())


def _find_flat_sides(mask: shapely.Geometry, page: Page) -> Bools:
    """Whether it runs along the page's left, top, right and bottom edge."""
    box = np.array(mask.bounds)
    strips = np.tile(box, (4, 1))
    sides = np.arange(4)
    strips[sides, sides - 2] = box + _ON_THE_FRAME * np.array([1, 1, -1, -1])
    lengths = shapely.area(shapely.intersection(mask, shapely.box(*strips.T))) / _ON_THE_FRAME
    gaps = np.abs(box - (0, 0, page.width, page.height))
    return (lengths > _AT_THE_EDGE) & (gaps < _AT_THE_EDGE)


def add_bleed(document: Document, bleed: float) -> Document:
    """On a page enlarged by the bleed, or by more if the art already runs further."""
    page = document.page
    left, top, width, height = page.art
    beyond = max(-left, -top, left + width - page.width, top + height - page.height)
    bleed = max(bleed, beyond)
    reach = measure_reach(page, bleed, document.mask)
    prints_paper = document.paper and not document.is_on_stock
    if max(beyond, *reach) < _ON_THE_FRAME and not prints_paper:
        document = replace(document, notes=(*document.notes, _explain_idle_bleed(document)))
    sheet = Paths.of_box(-bleed, -bleed, page.width + bleed, page.height + bleed)
    pushed = [layer for layer in document.layers if layer.is_flat and max(reach) > _ON_THE_FRAME]
    layers = []
    for layer in document.layers:
        if layer.role == "paper":
            layer = replace(layer, paths=sheet)
        elif layer in pushed:
            layer = _push_layer(layer, page.art, reach)
        layers.append(layer)
    page = page._replace(art=reach.around(page.art)) if pushed else page
    larger = enlarge_page(replace(document, page=page, layers=tuple(layers)), bleed)
    return replace(larger, page=larger.page._replace(bleed_inset=0))


def _explain_idle_bleed(document: Document) -> str:
    if any(measure_reach(document.page, 1, None)):
        return "Nothing bleeds, since the mask keeps the art within the page. Leave out --bleed."
    return (
        "Nothing bleeds, since the art reaches no edge of the page. To fill the page, give "
        f"--margin 0 --crop {document.width:g}:{document.height:g}, and no other size."
    )


def _push_layer(layer: Layer, frame: Box, reach: Reach) -> Layer:
    """An object that has changed is a path from then on."""
    paths = _push_frame_outward(layer.paths, frame, reach)
    if not layer.elements:
        return replace(layer, paths=paths)
    changes = np.abs(paths.areas() - layer.paths.areas()) > _ON_THE_FRAME
    elements = (
        x._replace(primitive=None) if changed else x
        for x, changed in zip(layer.elements, changes, strict=True)
    )
    return replace(layer, paths=paths, elements=tuple(elements))


def _push_frame_outward(paths: Paths, frame: Box, reach: Reach) -> Paths:
    """Each straight piece of a closed ring that lies on the frame becomes a detour beyond it."""
    points, firsts, lasts = paths.points, paths.rings[:-1], paths.rings[1:] - 1
    sides = np.array([frame.left, frame.top, frame.left + frame.width, frame.top + frame.height])
    on_side = (np.abs(np.tile(points, 2) - sides) < _ON_THE_FRAME) & (paths.codes == NODE)[:, None]
    pushes = np.diag(reach) @ np.array([(-1, 0), (0, -1), (1, 0), (0, 1)])
    # The push of the piece that leaves each point, and of the one that arrives at it.
    leaving = (on_side & np.roll(on_side, -1, 0)) @ pushes
    leaving[lasts] = leaving[firsts]
    arriving = np.roll(leaving, 1, 0)
    arriving[firsts] = arriving[lasts]

    # A point between two pushed pieces moves with both. One at the end of a detour is doubled.
    arrives, leaves = arriving.any(1), leaving.any(1)
    both = np.where(np.abs(arriving) > np.abs(leaving), arriving, leaving)
    before = points + np.where((arrives & leaves)[:, None], both, arriving)
    after = points + np.where((arrives & leaves)[:, None], both, leaving)
    kept = np.column_stack([arrives != leaves, np.ones(len(points), bool)])
    kept[firsts, 0] = False
    counts = kept.sum(1)
    rings = offsets_of(counts)[paths.rings]
    return Paths(
        np.stack([before, after], 1)[kept], paths.codes.repeat(counts), rings, paths.shapes
    )
