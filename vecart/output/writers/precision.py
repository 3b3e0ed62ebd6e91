"""How finely a drawing is written, and in how many paths."""

from itertools import pairwise

import numpy as np

from vecart.base.arrays import Ints
from vecart.geometry.paths import NODE
from vecart.model.document import Document
from vecart.model.layer import Layer

# Steps along the page's long side. Chosen: rounding cannot be seen when the whole page is in view.
_STEPS_PER_LONG_SIDE = 10_000
# Steps along its short side. Chosen: a guard for a page that is a thin strip.
_STEPS_PER_SHORT_SIDE = 100
# Steps along a layer's median segment. Chosen: more keeps small dots truer, in a larger file.
_STEPS_PER_SEGMENT = 50
# Millimeters. Chosen: rounding then takes little of a web's safety margin.
_LASER_STEP = 0.001
# Nodes. Chosen: enough for a median, and a limit on its time.
_SAMPLED_NODES = 100_000
# Decimal places. Chosen: guards for a huge page, and for segments of next to no length.
_FEWEST_PLACES, _MOST_PLACES = 1, 9


def path_breaks(layer: Layer, chunk: int) -> Ints:
    """The shapes that start a new path, and last the count of shapes.

    A path starts at each object, each new color or gradient, and about every `chunk` points.
    """
    paths = layer.paths
    begins = np.diff(paths.rings[paths.shapes[:-1]] // chunk, prepend=-1) > 0
    begins |= bool(layer.elements)
    if layer.paint.is_per_shape:
        begins[1:] |= (layer.paint.rgb[1:] != layer.paint.rgb[:-1]).any(1)
    if len(layer.paint.gradients) > 1:
        begins[1:] |= np.array([a is not b for a, b in pairwise(layer.paint.gradients)])
    return np.append(np.flatnonzero(begins), len(paths))


def decimal_places(document: Document) -> int:
    """The fewest places of a millimeter that resolve both the page and a typical segment."""
    step = max(document.width, document.height) / _STEPS_PER_LONG_SIDE
    step = min(step, min(document.width, document.height) / _STEPS_PER_SHORT_SIDE)
    if document.is_for_laser:
        step = min(step, _LASER_STEP)
    # Every third point is a node, at least.
    sample = slice(3 * _SAMPLED_NODES)
    for layer in document.layers:
        nodes = layer.paths.points[sample][layer.paths.codes[sample] == NODE][:_SAMPLED_NODES]
        lengths = np.hypot(*np.diff(nodes, axis=0).T)
        if layer.role == "art" and lengths.any():
            step = min(step, float(np.median(lengths[lengths > 0])) / _STEPS_PER_SEGMENT)
    return int(np.clip(np.ceil(-np.log10(step)), _FEWEST_PLACES, _MOST_PLACES))
