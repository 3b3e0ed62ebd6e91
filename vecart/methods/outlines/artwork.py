"""A planar map with its colors, and which of those is the background."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bools, Bytes, Ints
from vecart.geometry.paths import Paths
from vecart.methods.outlines.planar_map import PlanarMap
from vecart.methods.outlines.squares import Squares
from vecart.model.paint import Paint

# Pixels. Chosen: for borders that no anti-aliasing has placed.
_USUAL_PRECISION = 0.12


class StrokeSet(NamedTuple):
    """Lines of one label and one width in pixels, a shape each."""

    label: int
    width: float
    paths: Paths


class Artwork(NamedTuple):
    """Region r has the color `palette[labels[r]]`, which is RGBA.

    `flat` says that the picture really was in these colors, and not of continuous tone. `paper` is
    the background's label, where that is known. `notes` warn of what could not be done.
    `squares` are the same regions as cells, if they are made of those.

    A label in `paints` has several, which are laid from the bottom, and its color is their mean.
    With a `region_paint`, which has a row a region, labels only keep neighbors apart.
    `strokes` lie over all regions, from the bottom. A border is within about `precision` pixels of
    where its artist drew it.
    """

    plan: PlanarMap
    labels: Bytes
    palette: Bytes
    size: complex
    flat: bool = False
    paper: int | None = None
    notes: tuple[str, ...] = ()
    squares: Squares | None = None
    paints: Mapping[int, Sequence[Paint]] = {}
    region_paint: Paint | None = None
    strokes: tuple[StrokeSet, ...] = ()
    precision: float = _USUAL_PRECISION


def find_background_label(art: Artwork) -> int:
    """The label `art.paper`, or else the one with most of the frame."""
    if art.paper is not None:
        return art.paper
    # One color on a clear ground is the art, however much of the frame it has.
    is_clear = art.palette[art.labels, 3] == 0
    if is_clear.any() and len({*art.labels[~is_clear], *(x.label for x in art.strokes)}) == 1:
        return int(art.labels[is_clear][0])
    plan, sides = art.plan, _find_frame_sides(art.plan)
    # A border on the frame is level or plumb, so its length is |dx| + |dy|.
    points, rings = plan.borders.points, plan.borders.rings
    lengths = np.abs(points[rings[1:] - 1] - points[rings[:-1]]).sum(1)
    return int(np.bincount(art.labels[plan.regions[sides]], lengths[sides // 2]).argmax())


def find_drawn_regions(art: Artwork, background: str) -> Bools:
    """Those that are neither clear nor, as the option `background` says, left out."""
    is_background = art.labels == find_background_label(art)
    if background == "clear-outside":
        is_background &= find_frame_regions(art.plan)
    is_drawn: Bools = (art.palette[art.labels, 3] > 0) & ~(is_background & (background != "keep"))
    return is_drawn


def find_frame_regions(plan: PlanarMap) -> Bools:
    return np.isin(np.arange(len(plan.rings)), plan.regions[_find_frame_sides(plan)])


def _find_frame_sides(plan: PlanarMap) -> Ints:
    return np.flatnonzero(plan.regions[np.arange(len(plan.regions)) ^ 1] < 0)
