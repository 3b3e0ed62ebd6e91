"""The key to numbered pieces: their picture at true size, over a list of their colors."""

import math
from itertools import pairwise

import numpy as np
import shapely

from vecart.base.arrays import offsets_of
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.paths import Paths
from vecart.model.document import Caption, Document, Page
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.formats import Export
from vecart.output.parts.lettering import draw_numbers
from vecart.output.parts.numbering import FILL, Numbered, fit_heights
from vecart.raster.color_spaces import luma

# Millimeters. Chosen: a smaller job gets a wider key, so that its list can be read in print.
_LEAST_WIDTH = 120.0
# Sizes of the list's type across the key. Chosen: 10 points on a key as wide as A4.
_EMS_ACROSS = 60
# Sizes of the type. Chosen: a little over the mean width of a letter in Helvetica.
_LETTER = 0.6
# Columns, at most. Chosen: each has room for a swatch, a color and two numbers of five digits.
_COLUMNS = 3
# Sizes of the type. Chosen: a row, the side of its swatch, and its text's start and baseline.
_ROW, _SWATCH, _INDENT, _BASELINE = 2.0, 1.6, 2.2, 1.15
# Sizes of the type. Chosen: the tallest number, and a border that is plain but thin.
_TALLEST, _BORDER = 1.3, 0.035
# A share of a number's height. Chosen: the weight of ordinary type.
_WEIGHT = 0.11
# The ratio of one size of number to the next, and the steps down to the least. Chosen: few sizes,
# of which the least is a fiftieth of the tallest.
_SIZE_RATIO, _MOST_STEPS = 1.25, 18
# Luma, of 255. Chosen: on a darker piece, white reads better than black.
_DARK = 120


def draw_key(document: Document, page: Page, numbered: Numbered, borders: Paths) -> Document:
    """`page` is the one on which the pieces lie."""
    em = _choose_type_size(page)
    layers = [
        Layer("pieces", restore_arcs(Paths.of_polygons(numbered.pieces)), Paint(numbered.colors)),
        Layer("borders", borders, Paint.solid("black"), _BORDER * em),
        *_draw_labels(numbered, _TALLEST * em),
    ]
    return lay_out_key(document, page, numbered, layers)


def lay_out_key(document: Document, page: Page, numbered: Numbered, art: list[Layer]) -> Document:
    """The art, over a list of its colors."""
    em, width = _choose_type_size(page), max(page.width, _LEAST_WIDTH)
    swatches, captions = _list_colors(numbered, complex(width, page.height), em)
    width = max(width, *(x.x + (_LETTER * len(x.text) + 1) * em for x in captions))
    height = max(caption.y for caption in captions) + _ROW * em
    layers = (
        Layer("paper", Paths.of_box(0, 0, width, height), Paint.solid("white"), role="paper"),
        *art,
        Layer("colors", swatches, Paint(numbered.palette)),
        Layer("swatches", swatches, Paint.solid("black"), _BORDER * em),
    )
    return Document(
        Page(width, height, page.art),
        layers,
        captions=tuple(captions),
        export=Export(svg_units=document.export.svg_units),
        title="key",
    )


def _choose_type_size(page: Page) -> float:
    return max(page.width, _LEAST_WIDTH) / _EMS_ACROSS


def _list_colors(numbered: Numbered, corner: complex, em: float) -> tuple[Paths, list[Caption]]:
    """A swatch and a line of text for each color, in columns under the page's lower `corner`."""
    is_exact = (numbered.palette[numbered.groups] == numbered.colors).all()
    heading = "Numbers by color" if is_exact else "Numbers by nearest color"
    captions = [Caption(heading, em, corner.imag + _ROW * em, em)]
    ranges = pairwise(offsets_of(np.bincount(numbered.groups)).tolist())
    texts = [
        f"{name}: {before + 1}" + f"-{last}" * (last > before + 1)
        for name, (before, last) in zip(numbered.names, ranges, strict=True)
    ]
    across, longest = corner.real / em - 1, _INDENT + _LETTER * max(map(len, texts)) + 1
    columns = int(np.clip(across // longest, 1, _COLUMNS))
    column, row = np.divmod(np.arange(len(texts)), math.ceil(len(texts) / columns))
    left, upper = em * (1 + column * across / columns), corner.imag + em * (1 + _ROW * (row + 1))
    for text, x, y in zip(texts, left, upper, strict=True):
        captions.append(Caption(text, x + _INDENT * em, y + _BASELINE * em, em))
    swatches = shapely.box(left, upper, left + _SWATCH * em, upper + _SWATCH * em)
    return Paths.of_polygons(swatches), captions


def _draw_labels(numbered: Numbered, tallest: float) -> list[Layer]:
    """Every piece's number, however small. A layer has one color and one width of line, so there
    is one for each ink and size."""
    sizes = tallest / _SIZE_RATIO ** np.arange(_MOST_STEPS, -1, -1)
    wanted = FILL * fit_heights(numbered, tallest / FILL, 0)
    heights = sizes[np.abs(wanted[:, None] - sizes).argmin(1)]
    inks = np.where(luma(numbered.colors.T.astype(np.float32))[0] < _DARK, "white", "black")
    layers = []
    for ink, height in sorted(set(zip(inks.tolist(), heights.tolist(), strict=True))):
        own = (inks == ink) & (heights == height)
        strokes = draw_numbers(numbered.numbers[own], numbered.centers[own], heights[own])
        layers.append(Layer("numbers", strokes, Paint.solid(ink), _WEIGHT * height))
    return layers
