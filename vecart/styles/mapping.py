"""From regions of pixels to a planar map of curves, and from that to a layer a colour."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vecart.arrays import Bytes, Floats, Ints, Pixels, Points, owners_of
from vecart.drawing import Layer
from vecart.geometry.chains import Chains, relax
from vecart.geometry.curves import Curves
from vecart.geometry.fitting import fit_curves
from vecart.geometry.planar import PlanarMap, link_rings
from vecart.geometry.stacking import stacked
from vecart.segment.coverage import Coverage
from vecart.segment.cracks import Cracks, follow_cracks, pixels_beside
from vecart.segment.flatten import SCALE
from vecart.segment.regions import Regions
from vecart.units import hex_colour

# For pairs of pixels as (x, y), how far from the first to the second their border lies, 0 to 1.
Crossing = Callable[[Ints, Ints], Floats]

_MOST_WOBBLE = 0.5
_RELAXATIONS = 8


class Artwork(NamedTuple):
    """Region r has the colour `palette[labels[r]]`, which is RGBA; alpha is 0 or 255.

    `flat` says that the picture really was in these colours, and not of continuous tone.
    """

    plan: PlanarMap
    labels: Bytes
    palette: Bytes
    size: complex
    flat: bool = False


def map_of_coverage(
    regions: Regions, image: Pixels, palette: Floats, tolerance: float, noise: float, jitter: float
) -> PlanarMap:
    """From regions at 3x, with borders placed by the image's anti-aliasing.

    `noise` is in the image's colours, and so moves faint borders most; `jitter` is in pixels.
    """
    cracks = follow_cracks(regions)
    colours = np.vstack([palette[regions.labels], np.zeros(len(image))])
    inner, outer = colours[cracks.inner], colours[cracks.outer]
    gauge = Coverage(image, inner, outer).offsets
    wobble = np.minimum(
        jitter + noise / (np.linalg.norm(inner - outer, axis=1) + 1e-3), _MOST_WOBBLE
    )
    chains = _chains(cracks, regions, None)
    chains = replace(chains, points=_shrunk(chains.points), size=complex(*image.shape[:0:-1]))
    wobble = np.minimum(wobble, _thickness(regions, cracks) / (5 * SCALE))
    smoothing = 3 + round(20 * float(np.median(wobble)))
    chains = relax(relax(chains, None, 1, 6).thinned(2), gauge, _RELAXATIONS, smoothing)
    return _map(regions, cracks, chains, fit_curves(chains, tolerance, wobble, gauge))


def map_of_field(regions: Regions, crossing: Crossing, tolerance: float) -> PlanarMap:
    """From regions of a smooth field, with borders where the field crosses between them."""
    cracks = follow_cracks(regions)
    chains = relax(_chains(cracks, regions, crossing), None, 2, 3)
    return _map(regions, cracks, chains, fit_curves(chains, tolerance, np.zeros(len(chains.loop))))


def between_centres(field: Pixels | Floats, labels: Ints, centres: Floats) -> Crossing:
    """For a (height, width, channels) field in which each pixel has its nearest centre's label."""

    def crossing(first: Ints, second: Ints) -> Floats:
        (a, i), (b, j) = ((field[y, x], labels[y, x]) for x, y in (first.T, second.T))
        across, middle = centres[j] - centres[i], (centres[j] + centres[i]) / 2
        return (((middle - a) * across).sum(1) + 1e-9) / (((b - a) * across).sum(1) + 2e-9)

    return crossing


def colour_layers(
    art: Artwork, layout: str, background: str, paper: int | None = None
) -> list[Layer]:
    """Colours that enclose more go lower, so that details lie on top.

    The background is the label `paper`, or else the one with most of the frame.
    """
    plan, labels = art.plan, art.labels
    drawn = art.palette[labels, 3] > 0
    at_frame = np.flatnonzero(plan.regions[np.arange(len(plan.regions)) ^ 1] < 0)
    if background != "keep":
        rings = plan.borders.rings
        spans = plan.borders.points[rings[1:] - 1] - plan.borders.points[rings[:-1]]
        lengths = np.abs(spans).sum(1)[at_frame // 2]
        commonest = np.bincount(labels[plan.regions[at_frame]], lengths).argmax()
        cleared = labels == (commonest if paper is None else paper)
        if background == "clear-outside":
            cleared &= np.isin(np.arange(len(labels)), plan.regions[at_frame])
        drawn &= ~cleared

    enclosed = np.bincount(labels[drawn], _box_areas(plan)[drawn], len(art.palette))
    order = [k for k in np.argsort(-enclosed, kind="stable") if drawn[labels == k].any()]
    level_of = np.full(len(art.palette), -1)
    level_of[order] = np.arange(len(order))
    levels = np.where(drawn, level_of[labels], -1)
    if layout == "stacked":
        shapes = stacked(plan, levels, art.size)
    else:
        shapes = [plan.outlines(np.flatnonzero(levels == k).tolist()) for k in range(len(order))]
    return [
        Layer(f"{number} {hex_colour(*art.palette[k, :3])}", paths, art.palette[k, None, :3])
        for number, (k, paths) in enumerate(
            [(k, paths) for k, paths in zip(order, shapes, strict=True) if len(paths)], 1
        )
    ]


def _box_areas(plan: PlanarMap) -> Floats:
    borders, count = plan.borders, len(plan.rings) + 1
    low, high = np.full((count, 2), np.inf), np.full((count, 2), -np.inf)
    for pick, box in ((np.minimum, low), (np.maximum, high)):
        pick.at(box, plan.regions, pick.reduceat(borders.points, borders.rings[:-1]).repeat(2, 0))
    return (high - low).prod(1)[:-1]


def _thickness(regions: Regions, cracks: Cracks) -> Floats:
    """The mean width of the thinner region beside each border, which wobble must not erase."""
    runs = np.diff(regions.starts, append=np.prod(regions.shape))
    sides = np.column_stack([cracks.inner, cracks.outer]) + 1
    perimeters = np.bincount(sides.ravel(), np.diff(cracks.offsets).repeat(2))
    widths = 2 * np.bincount(regions.of_run + 1, runs) / perimeters
    return widths[sides].min(1)


def _shrunk(points: Points) -> Points:
    return (points.view(np.float64) / SCALE).view(np.complex128)


def _chains(cracks: Cracks, regions: Regions, crossing: Crossing | None) -> Chains:
    """A point on each crack, and one at each junction."""
    corners, offsets = cracks.corners.astype(np.int64), cracks.offsets
    height, width = regions.shape
    starts = np.delete(np.arange(len(corners)), offsets[1:] - 1)
    inner, outer = pixels_beside(corners[starts], corners[starts + 1])
    share = np.full(len(starts), 0.5)
    if crossing:
        inside = (np.minimum(cracks.inner, cracks.outer) >= 0)[owners_of(offsets)[starts]]
        share[inside] = np.clip(crossing(inner[inside], outer[inside]), 0.02, 0.98)
    points = np.empty(len(corners), np.complex128)
    points[starts] = (inner + 0.5 + share[:, None] * (outer - inner)) @ np.array([1, 1j])

    ends = corners[np.column_stack([offsets[:-1], offsets[1:] - 1])] @ np.array([1, 1j])
    points[offsets[1:] - 1] = np.where(cracks.loop, points[offsets[:-1]], ends[:, 1])
    points = np.insert(points, offsets[:-1][~cracks.loop], ends[~cracks.loop, 0])
    nodes = np.unique(ends, return_inverse=True)[1].reshape(-1, 2)
    offsets = offsets + np.append(0, np.cumsum(~cracks.loop))
    return Chains(points, offsets, nodes, cracks.loop, complex(width, height))


def _map(regions: Regions, cracks: Cracks, chains: Chains, curves: Curves) -> PlanarMap:
    sides = np.column_stack([cracks.inner, cracks.outer]).ravel()
    rings = link_rings(cracks.corners.astype(np.float64), cracks.offsets, sides)
    zoom = regions.shape[1] / chains.size.real

    def region_at(points: Points) -> Ints:
        rows, columns = np.floor([zoom * points.imag, zoom * points.real]).astype(np.int64)
        return regions.at(rows, columns)

    return PlanarMap(curves.within(chains.size).paths(), sides, rings, region_at)
