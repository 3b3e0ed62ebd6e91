"""The picture as it is divided into regions."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Bytes,
    Floats,
    Floats2D,
    Ints,
    Ints1D,
    Labels,
    Labels1D,
    Labels2D,
    Pixels,
    Pixels2D,
    Pixels3D,
    offsets_of,
)
from vecart.base.kernels import in_parallel, kernel
from vecart.methods.tracing.fills.model import Fill
from vecart.methods.tracing.fills.search import RegionSamples
from vecart.methods.tracing.regions.members import centers_of, sample_members


class Canvas(NamedTuple):
    colors: Pixels  # (height, width, 4), with edges made steep
    soft: Pixels  # the same, with the anti-aliasing that says where an edge lies
    weights: Pixels  # (height, width), of each pixel's squared error
    classes: Bytes  # (height, width); no region spans two classes
    zoom: float  # pixels to one of the picture's
    scaling: Floats  # (4, 4); a row of the channels of tracing, times this, is a color here
    rim: Pixels | None = None  # (height, width), a field that is zero where lines or cut-outs end

    def colors_of(self, fill: Fill, index: Ints) -> Floats:
        """At the pixels with these flat indices."""
        points = centers_of(index.ravel(), self.weights.shape[1]) / self.zoom
        return fill.colors_at(points).reshape(*index.shape, 4) @ self.scaling

    def paint(
        self, labels: Labels | Bytes, colors: Floats, gradients: Mapping[int, Fill]
    ) -> Pixels:
        """Each pixel in its label's gradient, or else in its color, which is one of this canvas."""
        painted = np.empty((*labels.shape, 4), np.float32)
        table = np.ascontiguousarray(colors, np.float32)
        in_parallel(
            len(labels), 64, _paint_rows, labels.astype(np.int32, copy=False), table, painted
        )
        if gradients:
            shaded = np.where(np.isin(labels, list(gradients)), labels, np.int32(-1))
            members = sample_members(shaded, max(gradients) + 1, labels.size)
            for label, fill in gradients.items():
                painted.reshape(-1, 4)[members.of(label)] = self.colors_of(fill, members.of(label))
        return painted


def gather_samples(canvas: Canvas, regions: Labels, side: int) -> RegionSamples:
    """The mean of each region's part of each square of `side` pixels."""
    count = int(regions.max()) + 1
    rows, owners = np.zeros((regions.size, 7)), np.empty(regions.size, np.int32)
    used = _average_squares(
        canvas.colors, canvas.weights, regions, side, np.full(count, -1), rows, owners
    )
    order = np.argsort(owners[:used], kind="stable")
    return RegionSamples(rows[order], offsets_of(np.bincount(owners[:used])))


@kernel
def _paint_rows(
    start: int, stop: int, labels: Labels2D, table: Pixels2D, painted: Pixels3D
) -> None:
    """A label beyond the table, which is that of a mere blend, takes the last color."""
    for y in range(start, stop):
        for x in range(labels.shape[1]):
            for c in range(4):
                painted[y, x, c] = table[min(labels[y, x], len(table) - 1), c]


@kernel
def _average_squares(
    colors: Pixels3D,
    weights: Pixels2D,
    regions: Labels2D,
    side: int,
    latest: Ints1D,
    rows: Floats2D,
    owners: Labels1D,
) -> int:
    height, width = regions.shape
    used = 0
    for top in range(0, height, side):
        for left in range(0, width, side):
            first = used
            for y in range(top, min(top + side, height)):
                for x in range(left, min(left + side, width)):
                    region = regions[y, x]
                    if latest[region] < first:
                        latest[region], owners[used] = used, region
                        used += 1
                    k = latest[region]
                    rows[k, 2] += weights[y, x]
                    share = weights[y, x] / rows[k, 2]
                    rows[k, 0] += share * (x + 0.5 - rows[k, 0])
                    rows[k, 1] += share * (y + 0.5 - rows[k, 1])
                    for c in range(4):
                        rows[k, 3 + c] += share * (colors[y, x, c] - rows[k, 3 + c])
    return used
