"""From cells to a window: pieces that can be cut, sheets of glass, and lead."""

import numpy as np
import shapely

from vecart.base.arrays import Bytes, Floats, Geometries
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.faces import borders_of, merge_slivers
from vecart.geometry.partition import Partition, clip_cells
from vecart.geometry.paths import Paths
from vecart.methods.cells.piece_colors import Stock, make_piece_layers
from vecart.methods.cells.seam_backing import make_backing_layer
from vecart.model.layer import Layer
from vecart.model.paint import Paint

# sRGB. Chosen: nearly black, as lead looks against the light.
LEAD_COLOR = "#1c1c1c"
# Tone, with white 1. Chosen: the darkest glass is still told from the lead.
DARKEST_GLASS = 0.13
# No unit. Chosen: an exponent that, with that floor, lifts mid-gray by a quarter.
_GLOW = 0.8
# No unit. Chosen: a pale color's gain in saturation. With more, skin turns orange.
_PURITY = 1.5
# Share of a piece's thickness. Chosen: the pieces of a plain sky differ, as blown glass does.
_UNEVENNESS = 0.1
# Sides of a quarter circle. Chosen: a meter's circle then strays by 0.04 mm.
_CIRCLE_SIDES = 64


def outline_frame(shape: tuple[int, ...], lead: float, is_round: bool) -> shapely.Geometry:
    """The middle of the outermost lead, which just fits the image or the circle inscribed in it.

    `shape` is the image's (channels, height, width), and `lead` is a width in its pixels.
    """
    _, height, width = shape
    if not is_round:
        return shapely.box(lead / 2, lead / 2, width - lead / 2, height - lead / 2)
    radius = (min(width, height) - lead) / 2
    return shapely.Point(width / 2, height / 2).buffer(radius, _CIRCLE_SIDES)


def merge_uncuttable_pieces(cells: Partition, frame: shapely.Geometry, least: float) -> Geometries:
    """The cells within the frame, merged until each is at least `least` across."""
    return merge_slivers(clip_cells(cells, frame).polygons, least)


def brighten_glass(colors: Floats, seed: int) -> Floats:
    """(pieces, channels) colors as if lit from behind: lighter, purer, and no two quite alike.

    The greatest channel v becomes floor + (1 - floor) v^g. The saturation s becomes
    k s / (1 + (k - 1) s), which keeps the hue, and gains most in pale colors.
    """
    value = colors.max(1, keepdims=True)
    shortfall = (value - colors) / np.maximum(value, DARKEST_GLASS)
    saturation = shortfall.max(1, keepdims=True)
    purer = 1 - shortfall * _PURITY / (1 + (_PURITY - 1) * saturation)
    thickness = np.random.default_rng(seed).uniform(1 - _UNEVENNESS, 1 + _UNEVENNESS, value.shape)
    lit: Floats = ((DARKEST_GLASS + (1 - DARKEST_GLASS) * value**_GLOW) * purer) ** thickness
    return lit


def make_window_layers(
    pieces: Geometries,
    colors: Bytes,
    outline: shapely.Geometry,
    lead: float,
    stock: Stock,
) -> list[Layer]:
    """The glass, in one layer or a layer for each color of the stock, and the lead over it.

    `colors` is shaped (pieces, 3). With no lead, a backing hides the seams instead.
    """
    paths = restore_arcs(Paths.of_polygons(pieces))
    layers, colors = make_piece_layers("glass", paths, colors, stock)
    if lead == 0:
        return [make_backing_layer(pieces, colors, outline), *layers]
    return [*layers, Layer("lead", borders_of(pieces), Paint.solid(LEAD_COLOR), stroke_width=lead)]
