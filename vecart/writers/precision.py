"""How finely a drawing is written, and in how many paths."""

import numpy as np

from vecart.arrays import Ints
from vecart.drawing import Drawing, Layer
from vecart.paths import NODE


def path_breaks(layer: Layer, chunk: int) -> Ints:
    """The shapes that start a new path: those of a new colour, and enough to keep paths short."""
    paths = layer._paths
    begins = np.diff(paths.rings[paths.shapes[:-1]] // chunk, prepend=-1) > 0
    if len(layer._rgb) > 1:
        begins[1:] |= (layer._rgb[1:] != layer._rgb[:-1]).any(1)
    return np.append(np.flatnonzero(begins), len(paths))


def decimal_places(drawing: Drawing) -> int:
    """Enough for 1/10,000 of the page and 1/50 of a typical segment."""
    step = max(drawing.width, drawing.height) / 10_000
    step = min(step, min(drawing.width, drawing.height) / 100)
    if drawing.settings.get("for_") == "laser":
        step = min(step, 0.001)
    for layer in drawing.layers:
        nodes = layer._paths.points[layer._paths.codes == NODE][:100_000]
        lengths = np.hypot(*np.diff(nodes, axis=0).T)
        if layer.role == "art" and lengths.any():
            step = min(step, float(np.median(lengths[lengths > 0])) / 50)
    return int(np.clip(np.ceil(-np.log10(step)), 1, 9))
