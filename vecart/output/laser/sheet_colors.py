"""The colors of flat art, as the sheets of a set. Lengths are in millimeters."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Geometries
from vecart.base.colors import hex_color, luma_of
from vecart.model.document import Document
from vecart.model.paint import Paint
from vecart.options.machine import SAFETY

# Chosen: less than a beam can follow. Webs are checked after curves have become these chords.
_CHORD_ERROR = 0.05
# A share of the picture. Chosen: less bare paper than this is only the rounding of borders.
_LEAST_BARE = 0.001
# Chosen: dark card, to show white art that was drawn on transparency.
_BACKING = "#404040"


class SheetColor(NamedTuple):
    """`shapes` are where it shows."""

    color: str
    name: str
    shapes: Geometries


def list_paints(document: Document) -> list[SheetColor]:
    """Lightest first, without that of the surface, which is left bare."""
    is_on_white = not (document.paper or document.transparent)
    return [
        each
        for each in _list_colors(document)
        if each.color != document.paper and not (is_on_white and Paint.solid(each.color).is_white)
    ]


def list_cards(document: Document, holes: str) -> list[SheetColor]:
    """From the bottom up, so that holes show darker sheets, or lighter. Bare paper is one too."""
    colors, room = _list_colors(document), find_art_box(document)
    shapes = np.concatenate([np.empty(0, object), *(each.shapes for each in colors)])
    if shapely.area(shapes).sum() < (1 - _LEAST_BARE) * room.area:
        paper, bare = document.paper or "#ffffff", np.array([room.difference(unite(shapes))])
        if document.transparent and any(Paint.solid(each.color).is_white for each in colors):
            paper = _BACKING
        same = [each.shapes for each in colors if each.color == paper]
        colors = [each for each in colors if each.color != paper]
        colors.append(SheetColor(paper, paper, np.concatenate([bare, *same])))
    return sorted(colors, key=lambda each: luma_of(each.color), reverse=holes == "light")


def find_art_box(document: Document) -> shapely.Polygon:
    left, top, width, height = document.page.art
    return shapely.box(left, top, left + width, top + height)


def unite(shapes: Geometries) -> shapely.Geometry:
    """Their union, without the hairlines between colors."""
    grown = shapely.buffer(shapes, SAFETY, join_style="mitre")
    return shapely.union_all(grown).buffer(-SAFETY, join_style="mitre")


def _list_colors(document: Document) -> list[SheetColor]:
    colors: dict[str, SheetColor] = {}
    for layer in filter(len, document.art_layers):
        code, shapes = hex_color(*layer.paint.rgb[0]), layer.to_shapely(_CHORD_ERROR)
        own = colors.get(code, SheetColor(code, layer.label, shapes[:0]))
        colors[code] = own._replace(shapes=np.append(own.shapes, shapes))
    return sorted(colors.values(), key=lambda each: -luma_of(each.color))
