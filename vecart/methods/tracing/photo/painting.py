"""From regions and their fills to artwork: borders as curves, an order to draw in, and paints."""

import numpy as np

from vecart.base.arrays import Bytes, Floats, Ints, Labels, frame_of
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.cracks import follow_cracks
from vecart.methods.outlines.region_outlines import Crossing, map_of_field
from vecart.methods.tracing.fills.search import (
    COUNT,
    FRAME,
    IS_RADIAL,
    START,
    STOPS,
    RegionSamples,
    colors_at,
)
from vecart.methods.tracing.photo.canvas import CLEAR, TRANSLUCENT, to_rgba
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.merging import find_contacts, sum_by_pair
from vecart.model.gradient import Gradient
from vecart.model.paint import Paint
from vecart.raster.connected_regions import Regions

# Labels: the background's, and then the first of a range for each class of region.
_BACKGROUND, _OPAQUE, _TRANSLUCENT, _CLEAR = 0, 1, 120, 240
# Levels of 255. Chosen: a region this near to the background's color is background too.
_SAME_BACKGROUND = 12
# Levels of 255. Chosen: how far the blends along its edge may shift a flat region's mean.
_EDGE_TINT = 2
# Pixels that a curve may stray: along the strongest edges, and along the faintest. Tuned by eye.
_FINEST, _COARSEST = 0.1, 0.6
# Pixels times color distance. Tuned: between those limits, what a curve may stray at unit contrast.
_STRAY = 0.05
# Color distance. Chosen: across a border of less contrast, anti-aliasing is lost in the grain.
_GRAIN = 0.08


def paint_regions(
    canvas: Canvas, regions: Labels, samples: RegionSamples, fills: Floats, tolerance: float
) -> Artwork:
    means = _measure_colors(samples)
    classes = np.zeros(len(fills), np.uint8)
    classes[regions] = canvas.classes

    labels, background = _choose_labels(regions, classes, means)
    palette = np.zeros((255, 4), np.uint8)
    palette[:_TRANSLUCENT, 3], palette[_TRANSLUCENT:_CLEAR, 3] = 255, 128
    palette[labels[background], :3] = means[background, :3]

    begins = np.ones(regions.shape, bool)
    begins[:, 1:] = regions[:, 1:] != regions[:, :-1]
    runs = Regions(regions.shape, np.flatnonzero(begins), regions[begins].astype(np.int64), labels)
    strays = _choose_strays(canvas, regions, runs, fills) * max(tolerance, 1) ** 0.5
    plan = map_of_field(runs, _cross_between_fills(canvas, regions, fills), strays)
    gradients = tuple(map(_make_gradient, fills, (classes == TRANSLUCENT).tolist()))
    return Artwork(
        plan,
        labels,
        palette,
        complex(*regions.shape[::-1]),
        paper=int(labels[background]),
        region_paint=Paint(means[:, :3], gradients=gradients if any(gradients) else ()),
    )


def _measure_colors(samples: RegionSamples) -> Bytes:
    """Each region's mean RGBA; or its median if that is near, so that white stays white."""
    starts, weights, colors = samples.offsets[:-1], samples.rows[:, 2:3], samples.rows[:, 3:]
    means = to_rgba(np.add.reduceat(weights * colors, starts) / np.add.reduceat(weights, starts))
    medians = to_rgba(np.array([np.median(part, 0) for part in np.split(colors, starts[1:])]))
    is_near = np.abs(medians.astype(int) - means).max(1) <= _EDGE_TINT
    return np.where(is_near[:, None], medians, means)


def _make_gradient(fill: Floats, is_translucent: bool) -> Gradient | None:
    count = int(fill[COUNT])
    if count == 1 and not is_translucent:
        return None
    stops = to_rgba(fill[STOPS:].reshape(-1, 4)[:count])
    if not is_translucent:
        stops[:, 3] = 255
    if count == 1:
        return Gradient.of_color(stops[0])
    frame = fill[FRAME:START].reshape(2, 3).copy()
    return Gradient(frame, bool(fill[IS_RADIAL]), np.linspace(fill[START], 1, count), stops)


def _choose_labels(regions: Labels, classes: Bytes, means: Bytes) -> tuple[Bytes, int]:
    """Labels that differ between neighbors, and the region that has most of the frame.

    Large regions take theirs first, and the lowest that is free, so that details lie on top. An
    island's is above its host's, which then needs no hole.
    """
    count, flat = len(classes), regions.ravel()
    frame = frame_of(regions)
    background = int(np.bincount(frame).argmax())
    here, there = find_contacts(regions)
    first, second, _ = sum_by_pair(flat[here], flat[there], np.ones(len(here)), count)
    neighbors: list[list[int]] = [[] for _ in range(count)]
    for a, b in zip(first.tolist(), second.tolist(), strict=True):
        neighbors[a].append(b)
        neighbors[b].append(a)

    is_alike = np.abs(means.astype(int) - means[background]).max(1) <= _SAME_BACKGROUND
    labels = [-1] * count
    areas = np.bincount(flat)
    areas[background] = flat.size
    for region in np.argsort(-areas, kind="stable").tolist():
        taken = {labels[other] for other in neighbors[region]}
        label = _BACKGROUND if is_alike[region] else _OPAQUE
        if classes[region] >= TRANSLUCENT:
            label = _CLEAR if classes[region] == CLEAR else _TRANSLUCENT
        elif label == _OPAQUE and len(taken) == 1 and max(taken) < _TRANSLUCENT // 2:
            label = max(label, *taken)
        while label in taken:
            label += 1
        labels[region] = label
    return np.array(labels, np.uint8), background


def _choose_strays(canvas: Canvas, regions: Labels, runs: Regions, fills: Floats) -> Floats:
    """The tolerance of each border, in pixels: small where it is strong, or a region is thin."""
    cracks = follow_cracks(runs)
    x, y = cracks.corners[(cracks.offsets[:-1] + cracks.offsets[1:]) // 2].T.astype(np.float64)
    sides = np.maximum([cracks.inner, cracks.outer], 0).astype(np.int32)
    contrasts = np.linalg.norm(
        np.subtract(*(colors_at(fills, side, x, y) for side in sides)), axis=1
    )
    height, width = regions.shape
    weights = canvas.weights[
        np.minimum(y, height - 1).astype(int), np.minimum(x, width - 1).astype(int)
    ]
    strays = np.clip(_STRAY / (contrasts * weights**0.5 + 1e-6), _FINEST, _COARSEST)
    perimeters = np.bincount(sides.ravel(), np.tile(np.diff(cracks.offsets), 2))
    half_widths = np.bincount(regions.ravel()) / perimeters
    return np.minimum(strays, np.maximum(half_widths[sides].min(0) / 2, _FINEST))


def _cross_between_fills(canvas: Canvas, regions: Labels, fills: Floats) -> Crossing:
    """Each of two pixels is a blend of the fills p and q. If q has the shares s and t of them, the
    border keeps that area when it lies 3/2 - s - t of the way from the first to the second."""

    def crossing(first: Ints, second: Ints) -> Floats:
        here, there = (first[:, 1], first[:, 0]), (second[:, 1], second[:, 0])
        x, y = np.ascontiguousarray((first + second).T / 2 + 0.5)
        p, q = (colors_at(fills, regions[at], x, y) for at in (here, there))
        # An enlarged edge is `zoom` pixels wide, and its shares change that much more slowly.
        excess = ((canvas.soft[here] + canvas.soft[there] - p - q) * (q - p)).sum(1)
        shares = 0.5 - max(canvas.zoom, 1) ** 0.5 * excess / (((q - p) ** 2).sum(1) + _GRAIN**2)
        if canvas.rim is None:
            return shares
        a, b = canvas.rim[here], canvas.rim[there]
        is_rim = (canvas.classes[here] != canvas.classes[there]) & ((a > 0) != (b > 0))
        return np.where(is_rim, a / (a - b + 1e-12), shares)

    return crossing
