"""A window's pattern at full size, and its templates. Lengths are in millimeters."""

from dataclasses import replace

import numpy as np

from vecart.geometry.paths import Paths
from vecart.geometry.smooth_curves import outline_smoothly
from vecart.model.document import Caption, Document, Pieces
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.output.parts.key import lay_out_key
from vecart.output.parts.lettering import draw_numbers
from vecart.output.parts.numbering import FILL, Numbered, fit_heights, number_pieces

# Chosen: a number that is read at arm's length, and the line of a fine pen.
_TALLEST_NUMBER, _NUMBER_LINE = 5.0, 0.3
# Chosen: pale enough to read numbers on, and dark enough to trace through glass.
_PAINT_GRAY = "#b4b4b4"
# Chosen: a ruler shows an error of 1% in it, and it fits the narrowest key.
_SCALE_BAR = 100.0


def draw_pattern(document: Document, pieces: Pieces) -> Document:
    """Each line is as wide as the gap between two pieces, so a piece is what is left white."""
    numbered = number_pieces(pieces)
    templates, numbers = _draw_templates(numbered)
    layers = [
        replace(templates, paint=Paint.solid("white")),
        *(replace(layer, paint=Paint.solid(_PAINT_GRAY)) for layer in pieces.paint),
        Layer("gaps", pieces.borders, Paint.solid("black"), pieces.gap),
        numbers,
    ]
    key = lay_out_key(document, pieces.page, numbered, layers)
    em, bottom = key.captions[0].size, key.height
    words = f"Cut away the black lines, {pieces.gap:g} mm wide. The bar is {_SCALE_BAR:g} mm long."
    bar = Paths.of_box(em, bottom + em, em + _SCALE_BAR, bottom + 1.3 * em)
    return replace(
        key,
        page=key.page._replace(height=bottom + 3 * em),
        layers=(*key.layers, Layer("scale", bar, Paint.solid("black"))),
        captions=(*key.captions, Caption(words, em, bottom, em)),
        title="pattern",
    )


def make_templates(pieces: Pieces) -> tuple[Layer, Layer]:
    """For a craft cutter: the pieces to cut, and their numbers for its pen."""
    return _draw_templates(number_pieces(pieces))


def _draw_templates(numbered: Numbered) -> tuple[Layer, Layer]:
    heights = FILL * fit_heights(numbered, _TALLEST_NUMBER / FILL, _NUMBER_LINE)
    strokes = draw_numbers(numbered.numbers, numbered.centers, np.maximum(heights, _NUMBER_LINE))
    return (
        Layer(
            "templates", outline_smoothly(numbered.pieces), Paint.solid(_PAINT_GRAY), kind="pieces"
        ),
        Layer("numbers", strokes, Paint.solid("black"), _NUMBER_LINE),
    )
