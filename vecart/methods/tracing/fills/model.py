"""A fill: one or more layers of linear or radial gradient, each laid over those before it.

With d = p - center, a point's place along a layer is t = (a, b) . d if it is linear, and
t = |[[1 + a, b], [b, 1 - a]] d| if it is radial. Color and alpha are interpolated between its
stops, as SVG does. A flat color is a linear layer with one stop.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from vecart.base.arrays import Bools, Floats, Floats2D, Ints, Ints1D, offsets_of
from vecart.base.kernels import helper, kernel
from vecart.methods.tracing.channels import BACKDROP, OPAQUE_ABOVE, rgba_bytes, to_straight_colors
from vecart.model.gradient import Gradient
from vecart.model.paint import Paint

LINEAR, RADIAL = 0.0, 1.0


class Fill(NamedTuple):
    """Layer i has the rows from `starts[i]` to `starts[i + 1]`. The first is its frame: kind,
    center x and y, a and b. The rest are its stops: t, red, green, blue and alpha."""

    rows: Floats
    starts: Ints

    @classmethod
    def of_layers(cls, layers: Sequence[Floats]) -> Self:
        return cls(np.vstack(layers), offsets_of(np.array([len(layer) for layer in layers])))

    @classmethod
    def of_color(cls, color: Floats) -> Self:
        """From a color in the four channels of tracing."""
        stop = np.append(0, to_straight_colors(color[None])[0])
        return cls.of_layers([np.array([[LINEAR, 0, 0, 1, 0], stop])])

    @property
    def layers(self) -> list[Floats]:
        return [self.rows[start:stop] for start, stop in pairwise(self.starts.tolist())]

    @property
    def is_flat(self) -> bool:
        return len(self.rows) == 2

    @property
    def is_opaque(self) -> bool:
        return bool((self.rows[1 : self.starts[1], 4] > OPAQUE_ABOVE).all())

    def colors_at(self, points: Floats) -> Floats:
        """The four channels of tracing at (n, 2) points."""
        colors = np.empty((len(points), 4))
        _paint_points(self.rows, self.starts, np.ascontiguousarray(points), colors)
        return colors

    def paints(self, points: Floats) -> list[Paint]:
        """A paint a layer. Its color is the mean over the points."""
        return [_paint_of_layer(layer, points) for layer in self.layers]


class Palette(NamedTuple):
    """Each label's mean color, in the four channels of tracing, and its gradient if it has one."""

    colors: Floats
    gradients: Mapping[int, Fill] = {}

    @property
    def is_flat(self) -> Bools:
        return ~np.isin(np.arange(len(self.colors)), list(self.gradients))


def places_along(frame: Floats, points: Floats) -> Floats:
    """t at each point."""
    mapped = (points - frame[1:3]) @ _matrix_of(frame).T
    return np.hypot(*mapped.T) if frame[0] == RADIAL else mapped[:, 0]


def _matrix_of(frame: Floats) -> Floats:
    a, b = frame[3:]
    return np.array([[1 + a, b], [b, 1 - a]] if frame[0] == RADIAL else [[a, b], [-b, a]])


def _paint_of_layer(layer: Floats, points: Floats) -> Paint:
    frame, places, stops = layer[0], layer[1:, 0], rgba_bytes(layer[1:, 1:])
    if (stops == stops[0]).all():
        return Paint(stops[:1, :3], opacity=stops[0, 3] / 255)
    mean = Fill.of_layers([layer]).colors_at(points).mean(0, keepdims=True)
    first = 0 if frame[0] == RADIAL else places[0]
    matrix, length = _matrix_of(frame), places[-1] - first
    to_unit = np.column_stack([matrix, -matrix @ frame[1:3] - [first, 0]]) / length
    gradient = Gradient(to_unit, bool(frame[0] == RADIAL), (places - first) / length, stops)
    return Paint(rgba_bytes(to_straight_colors(mean))[:, :3], gradients=(gradient,))


@kernel
def _paint_points(rows: Floats2D, starts: Ints1D, points: Floats2D, colors: Floats2D) -> None:
    for i in range(len(points)):
        paint_point(rows, starts, points[i, 0], points[i, 1], colors[i])


@helper
def paint_point(rows: Floats, starts: Ints, x: float, y: float, color: Floats) -> None:
    color[0] = color[1] = color[2] = BACKDROP
    color[3] = 0
    for layer in range(len(starts) - 1):
        _, low, high, share = locate_point(rows, starts[layer], starts[layer + 1], x, y)
        alpha = rows[low, 4] + share * (rows[high, 4] - rows[low, 4])
        for c in range(3):
            own = rows[low, c + 1] + share * (rows[high, c + 1] - rows[low, c + 1])
            color[c] += alpha * (own - color[c])
        color[3] += alpha * (1 - color[3])


@helper
def locate_point(
    rows: Floats, first: int, end: int, x: float, y: float
) -> tuple[float, int, int, float]:
    """t, the rows of the stops on either side, and the second one's share."""
    dx, dy, a, b = x - rows[first, 1], y - rows[first, 2], rows[first, 3], rows[first, 4]
    t = a * dx + b * dy
    if rows[first, 0] == RADIAL:
        t = np.sqrt((dx + t) ** 2 + (dy + b * dx - a * dy) ** 2)
    low = first + 1
    while low + 1 < end and rows[low + 1, 0] <= t:
        low += 1
    if low + 1 == end or t < rows[low, 0]:
        return t, low, low, 0.0
    return t, low, low + 1, (t - rows[low, 0]) / (rows[low + 1, 0] - rows[low, 0])
