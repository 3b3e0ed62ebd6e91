"""Translucent paints for a format that has none: each is mixed with what lies beneath it.

In a drawing, that is the paints under it on the same shapes, and then the paper.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bytes, Floats
from vecart.model.document import Document
from vecart.model.gradient import Gradient
from vecart.model.layer import Layer
from vecart.model.paint import Paint

# Levels of 255. Chosen: how far a mixed gradient may stray between its stops.
_STRAY = 1


class Composite(NamedTuple):
    """A layer, and the paints beneath it from the bottom. The first of those is opaque."""

    layer: Layer
    beneath: tuple[Paint, ...]

    def flatten(self) -> Layer | None:
        """The layer in an opaque paint that looks the same, or None if it lies on a gradient."""
        paint = self.layer.paint
        if paint.is_opaque:
            return self.layer
        if any(any(under.gradients) or under.is_per_shape for under in self.beneath):
            return None
        ground = _composite(self.beneath, 0, np.zeros((1, 2)))[0]
        rgb = _mix(paint.rgb, paint.opacity, ground)
        gradients = tuple(each and _lay_on(each, ground) for each in paint.gradients)
        return replace(self.layer, paint=replace(paint, rgb=rgb, gradients=gradients, opacity=1))

    def colors_at(self, shape: int, points: Floats) -> Bytes:
        """The RGB that shows at (n, 2) points of a shape."""
        shown = _composite((*self.beneath, self.layer.paint), shape, points)
        return np.rint(shown).astype(np.uint8)


def find_composites(layers: Sequence[Layer], paper: str | None) -> Iterator[Composite]:
    sheet = (Paint.solid(paper or "white"),)
    beneath: tuple[Paint, ...] = sheet
    for index, layer in enumerate(layers):
        if layer.paint.is_opaque or not (index and _share_shapes(layer, layers[index - 1])):
            beneath = sheet
        yield Composite(layer, beneath)
        beneath = (layer.paint,) if layer.paint.is_opaque else (*beneath, layer.paint)


def loses_translucency(document: Document) -> bool:
    """Whether some paint lets the bare page show through, and so must be mixed with white."""
    if document.paper and not document.is_on_stock:
        return False
    layers = document.layers
    return any(
        len(layer) and not (layer.paint.is_opaque or (k and _share_shapes(layer, layers[k - 1])))
        for k, layer in enumerate(layers)
    )


def _share_shapes(layer: Layer, other: Layer) -> bool:
    is_alike = layer.stroke_width == other.stroke_width
    return is_alike and np.array_equal(layer.paths.points, other.paths.points)


def _composite(paints: Sequence[Paint], shape: int, points: Floats) -> Floats:
    shown = np.zeros((len(points), 3))
    for paint in paints:
        flat = np.append(paint.rgb[shape % len(paint.rgb)], 255 * paint.opacity)[None]
        gradient = paint.gradient_of(shape)
        rgba = gradient.colors_at(gradient.offsets_at(points)) if gradient else flat
        shown += (rgba[:, :3] - shown) * rgba[:, 3:] / 255
    return shown


def _lay_on(gradient: Gradient, ground: Floats) -> Gradient:
    """Between stops that differ by c in color and a in alpha, the mixture is a parabola, from which
    n chords stray by c a / (4 n^2)."""
    if gradient.is_opaque:
        return gradient
    changes = np.abs(np.diff(gradient.stops.astype(np.float64), axis=0))
    pieces = np.ceil(np.sqrt(changes[:, :3].max(1) * changes[:, 3] / 255 / (4 * _STRAY))).clip(1)
    # Numbering the stops, and not their offsets, keeps both sides of a hard step.
    numbers = np.arange(len(gradient.offsets), dtype=np.float64)
    ends = np.append(0, np.cumsum(pieces))
    places = np.interp(np.arange(ends[-1] + 1), ends, numbers)
    rgba = replace(gradient, offsets=numbers).colors_at(places)
    stops = np.full((len(places), 4), 255, np.uint8)
    stops[:, :3] = _mix(rgba[:, :3], rgba[:, 3:] / 255, ground)
    return replace(gradient, offsets=np.interp(places, numbers, gradient.offsets), stops=stops)


def _mix(colors: Floats | Bytes, alpha: Floats | float, ground: Floats) -> Bytes:
    mixed: Bytes = np.rint(ground + (colors - ground) * alpha).astype(np.uint8)
    return mixed
