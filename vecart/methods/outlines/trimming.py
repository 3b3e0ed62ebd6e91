"""Trim a page to what is drawn on it."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Floats
from vecart.geometry.curve_restoration import FLATNESS, outline_in_curves
from vecart.geometry.paths import Paths
from vecart.geometry.primitives import Primitive
from vecart.methods.outlines.artwork import Artwork, find_background_label, find_drawn_regions
from vecart.model.layer import Layer

# Pixels. Chosen: art that is redrawn as a primitive may pass its own box by this much.
_TOLERANCE = 0.5


def measure_drawn_box(art: Artwork, ratio: float | None) -> Floats | None:
    """(left, top, right, bottom) of all but the background, widened to any ratio of its sides."""
    regions = np.flatnonzero(find_drawn_regions(art, "clear")).tolist()
    boxes = [shapely.total_bounds(art.plan.outlines(regions).lines(FLATNESS))] if regions else []
    for label, width, paths in art.strokes:
        if label != find_background_label(art):
            boxes.append(
                shapely.total_bounds(paths.lines(FLATNESS)) + width * np.repeat([-0.5, 0.5], 2)
            )
    if not boxes:
        return None
    low, high = np.min(boxes, 0)[:2], np.max(boxes, 0)[2:]
    across, down = high - low
    half = (
        np.array([max(across, down * ratio), max(down, across / ratio)] if ratio else high - low)
        / 2
    )
    return np.concatenate([(low + high) / 2 - half, (low + high) / 2 + half])


def trim_layers(layers: list[Layer], box: Floats, size: complex) -> list[Layer]:
    """With the box's corner at the origin. A shape that spans the picture fills all of the box."""
    trimmed = (_trim_layer(x, box, size) if x.stroke_width is None else x for x in layers)
    return [layer.shifted(*-box[:2]) for layer in trimmed if len(layer)]


def _trim_layer(layer: Layer, box: Floats, size: complex) -> Layer:
    paths, window = layer.paths, shapely.box(*box)
    bounds = shapely.bounds(paths.lines(FLATNESS))
    beyond = np.flatnonzero(
        np.maximum(box[:2] - bounds[:, :2], bounds[:, 2:] - box[2:]).max(1) > _TOLERANCE
    )
    if not len(beyond):
        return layer
    sources, frame = paths.take(beyond), shapely.box(0, 0, size.real, size.imag)
    polygons = sources.polygons(FLATNESS)
    spans = np.isclose(bounds[beyond], frame.bounds).all(1)
    polygons[spans] = shapely.union(polygons[spans], window - frame)
    polygons = shapely.make_valid(shapely.buffer(shapely.intersection(polygons, window), 0))
    is_left = shapely.area(polygons) > 0
    order = np.arange(len(paths))
    order[beyond] = np.where(is_left, len(paths) + np.cumsum(is_left) - 1, -1)
    both = Paths.concatenate(
        [paths, outline_in_curves(shapely.simplify(polygons[is_left], 1e-9), sources)]
        if is_left.any()
        else [paths]
    )
    center, half = (box[2:] + box[:2]) / 2, (box[2:] - box[:2]) / 2
    elements = list(layer.elements)
    for shape, polygon in zip(beyond.tolist(), polygons, strict=True) if elements else ():
        sheet = (
            Primitive(True, *center.tolist(), *half.tolist()) if polygon.equals(window) else None
        )
        elements[shape] = elements[shape]._replace(primitive=sheet)
    kept = replace(layer, elements=tuple(elements)).take(np.flatnonzero(order >= 0))
    return replace(kept, paths=both.take(order[order >= 0]))
