"""A layer as polylines with y up, for the formats that drive machines."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from vecart.drawing import Drawing, Layer

CHORD_ERROR = 0.005


def strokes_of(drawing: Drawing, layer: Layer, scale: float = 1.0) -> Iterator[list[list[float]]]:
    lines = layer._paths.flattened(CHORD_ERROR).moved((1, -1), (0, drawing.height))
    points = scale * np.clip(lines.points, 0, [drawing.width, drawing.height]) + 0.0
    for start, stop in pairwise(lines.rings.tolist()):
        yield points[start:stop].tolist()
