"""One black drawing for each ink, to make a screen, a master or a plate from."""

import re
from dataclasses import replace

import numpy as np
import shapely

from vecart.base.colors import hex_color, luma_of
from vecart.errors import OptionError
from vecart.model.document import Caption, Document
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.output.press.marks import (
    EDGE_ROOM,
    LEAST_OFFSET,
    MARK_LENGTH,
    enlarge_page,
    marks_layer,
    registration_targets,
)
from vecart.output.press.visible_parts import (
    find_visible_parts,
    merge_parts,
    spread_under,
    with_parts,
)

# Millimeters. Chosen: legible, and half as high as the band of marks.
_TEXT_SIZE = 3.0
# Millimeters. Chosen: the caption starts clear of the corner's crop mark.
_TEXT_INDENT = 2
# Millimeters from the outside of the band of marks to the baseline. Chosen: room for descenders.
_TEXT_RISE = 1
# Millimeters. Chosen: a usual kerf, since a laser's hairline would not show in a PNG.
_SHOWN_LINE = 0.2


def check_separable(document: Document) -> None:
    if any(layer.role == "art" and layer.paint.is_per_shape for layer in document.layers):
        raise OptionError(
            "plates: this drawing has a color for each shape, not a few inks. "
            "Use halftone --inks, poster, trace, or glass --colors."
        )


def split_plates(document: Document) -> dict[str, Document]:
    """By a word for the file's name, such as `1-cyan`. A machine gets its layers as they are."""
    inks: list[tuple[Layer, ...]]
    if document.toolpaths:
        inks = [(layer,) for layer in document.art_layers]
    else:
        is_flat = any(layer.is_flat for layer in document.layers)
        inks = _separate_flat_colors(document) if is_flat else _separate_dots(document)
    plates = {}
    for number, layers in enumerate(inks, 1):
        name = layers[-1].paint.ink.name if layers[-1].paint.ink else layers[-1].label
        word = "-".join([str(number), *re.findall(r"\w+", name.lower())])
        if document.toolpaths is None:
            plates[word] = _make_plate(document, layers, f"{name}, plate {number} of {len(inks)}")
        else:
            shown = (replace(x, stroke_width=max(x.stroke_width or 0, _SHOWN_LINE)) for x in layers)
            toolpaths = document.toolpaths._replace(
                mockup=(*shown,) if document.is_for_laser else layers
            )
            plates[word] = replace(document, layers=layers, toolpaths=toolpaths)
    return plates


def _separate_dots(document: Document) -> list[tuple[Layer, ...]]:
    """Each ink's layers, less what a later ink erases. Dots fall at random, and need no trap."""
    art, inks = document.art_layers, []
    for index, layer in enumerate(art):
        covers = [later for later in art[index + 1 :] if later.paint.knocks_out]
        own = (*_find_backings(document, layer), layer)
        inks.append(
            tuple(with_parts(x, find_visible_parts(x, covers)) if covers else x for x in own)
        )
    return inks


def _separate_flat_colors(document: Document) -> list[tuple[Layer, ...]]:
    """What shows of each color, from the lightest, each spread under the darker ones beside it."""
    art, trap = document.art_layers, document.export.trap
    shown = {layer: find_visible_parts(layer, art[index + 1 :]) for index, layer in enumerate(art)}
    # A color's traced lines print on the plate of its first layer.
    for layer in (layer for layer in art if layer.stroke_width):
        first = next(other for other in art if np.array_equal(other.paint.rgb, layer.paint.rgb))
        parts = np.concatenate([shown[each] for each in dict.fromkeys((first, layer))])
        shown[layer] = parts[:0]
        shown[first] = shapely.get_parts(merge_parts(parts)) if len(parts) else parts
    is_on_white = not document.transparent and Paint.solid(document.paper or "white").is_white
    printed = [
        layer for layer in art if len(shown[layer]) and not (is_on_white and layer.paint.is_white)
    ]
    printed.sort(key=lambda layer: -luma_of(hex_color(*layer.paint.rgb[0])))
    inks = []
    for index, layer in enumerate(printed):
        darker = [shown[later] for later in printed[index + 1 :]]
        if trap and darker:
            layer_shown = with_parts(
                layer, spread_under(shown[layer], np.concatenate(darker), trap)
            )
        else:
            # Nothing hides the top layer, so it keeps its curves.
            layer_shown = layer if layer is art[-1] else with_parts(layer, shown[layer])
        inks.append((*_find_backings(document, layer), layer_shown))
    return inks


def _find_backings(document: Document, layer: Layer) -> list[Layer]:
    ink = layer.paint.ink
    return [
        other
        for other in document.layers
        if other.role == "backing" and ink and other.paint.ink and other.paint.ink.name == ink.name
    ]


def _make_plate(document: Document, ink: tuple[Layer, ...], label: str) -> Document:
    """One ink's layers in black, with marks and a caption."""
    marks = [layer for layer in document.layers if layer.role == "marks"]
    layers = tuple(replace(layer, paint=Paint.solid("black")) for layer in (*ink, *marks))
    plate = replace(
        document, layers=layers, paper=None, profile=None, transparent=False, is_plate=True
    )
    if layers[-1].role == "marks":
        left, baseline = plate.page.trim_inset, plate.height - (EDGE_ROOM + _TEXT_RISE)
    else:
        # Marks go in the page's margin if they fit there, so that it stays the size asked for.
        lacking = LEAST_OFFSET + MARK_LENGTH + EDGE_ROOM - min(plate.page.art[:2])
        if lacking > 1e-6:
            plate = enlarge_page(plate, lacking)
        left, top, width, height = plate.page.art
        targets = registration_targets((left, top, left + width, top + height), LEAST_OFFSET)
        plate = replace(plate, layers=(*plate.layers, marks_layer(targets)))
        baseline = top + height + LEAST_OFFSET + MARK_LENGTH - _TEXT_RISE
    return replace(plate, captions=(Caption(label, left + _TEXT_INDENT, baseline, _TEXT_SIZE),))
