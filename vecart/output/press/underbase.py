"""A first ink under the others, so that they are bright on dark cloth or card."""

import math
from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Geometries
from vecart.base.colors import hex_color, luma_of
from vecart.errors import OptionError
from vecart.model.document import Document
from vecart.model.paint import Paint
from vecart.output.press.visible_parts import areas_of, find_visible_parts, merge_parts, with_parts

# Chosen: merging takes longer than in proportion, and makes a path that programs refuse.
_PARTS_PER_BLOCK = 200


def add_underbase(document: Document) -> Document:
    """The lightest opaque ink also prints under the other opaque inks, choked by the trap.

    Those must then spare it, and so cannot erase each other: each is cut to what shows of it.
    """
    opaque = [x for x in document.art_layers if x.paint.ink and not x.paint.overprints]
    if len(opaque) < 2:
        raise OptionError(
            "underbase needs two or more opaque inks. Name --inks that are lighter than --paper."
        )
    shown = {
        layer: find_visible_parts(layer, opaque[index + 1 :]) for index, layer in enumerate(opaque)
    }
    base = max(opaque, key=lambda layer: luma_of(hex_color(*layer.paint.rgb[0])))
    choked = _choke(np.concatenate([areas_of(layer) for layer in opaque]), document)
    underbase = replace(with_parts(base, choked), label=f"{base.label} underbase", role="backing")

    layers = [layer for layer in document.layers if layer.role == "paper"] + [underbase]
    for layer in document.layers:
        ink = layer.paint.ink
        if ink and layer in shown:
            paint = Paint.of_ink(ink._replace(spares_underbase=True))
            layers.append(replace(with_parts(layer, shown[layer]), paint=paint))
        elif layer.role == "cut" or (layer.role != "paper" and layer.paint.overprints):
            layers.append(layer)
    return replace(document, layers=tuple(layers))


def _choke(parts: Geometries, document: Document) -> Geometries:
    """Their union, drawn in by the trap. Many parts are merged one block of the page at a time."""
    trap, count = document.export.trap, math.ceil((len(parts) / _PARTS_PER_BLOCK) ** 0.5)
    xs, ys = (np.linspace(0, side, count + 1) for side in (document.width, document.height))
    blocks = shapely.box(xs[:-1], ys[:-1, None], xs[1:], ys[1:, None]).ravel()
    tree = shapely.STRtree(parts)
    near = [parts[tree.query(block.buffer(2 * trap))] for block in blocks]
    return shapely.intersection(
        np.array([merge_parts(each, trap) for each in near], object), blocks
    )
