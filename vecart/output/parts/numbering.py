"""A number for each piece, and the place and size at which it fits. Lengths are in millimeters."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Bytes, Floats, Geometries, Ints, Points
from vecart.base.colors import hex_color
from vecart.base.effort import Effort
from vecart.errors import OptionError
from vecart.model.document import Pieces
from vecart.output.parts.lettering import aspects_of
from vecart.raster.color_spaces import luma, scale_palette_chroma
from vecart.raster.quantization import CLUSTERING_CHROMA, k_means_centers, nearest_centers

# Millimeters. Chosen: as a laser's curves are flattened.
_CHORD_ERROR = 0.004
# Colors. Chosen: a large set of paints, and as many heaps as a table holds.
_MOST_COLORS = 24
# Parts of a piece's mean width to which its center is found. Chosen: finer moves it unseen.
_CENTER_STEPS = 30
# A share of the most room in a piece. Chosen: a number at the centroid is then little smaller.
_ENOUGH_ROOM = 0.85
# A share of the room at its center that a number takes. Chosen: it stands clear of the borders.
FILL = 0.75
# Halvings of the range of heights. Chosen: a height is then within 0.1% of the greatest.
_HALVINGS = 10


class Numbered(NamedTuple):
    """Pieces in the order of their numbers, from 1.

    `colors` are the pieces' own. Piece k is listed under `palette[groups[k]]`, whose name is
    among the `names`. `centers` are where the numbers stand.
    """

    pieces: Geometries
    colors: Bytes
    palette: Bytes
    names: list[str]
    groups: Ints
    centers: Points

    @property
    def numbers(self) -> Ints:
        return np.arange(1, len(self.pieces) + 1)


def number_pieces(loose: Pieces) -> Numbered:
    """By color, lightest first, so that each color has one range; and then from the top down.

    Each part of each shape is a piece, at the size to which it is cut. Unless the colors are those
    of a palette, each is listed under the nearest of a few.
    """
    shapes = np.concatenate(
        [np.empty(0, object), *(x.to_shapely(_CHORD_ERROR) for x in loose.layers)]
    )
    if loose.gap:
        shapes = shapely.buffer(shapes, -loose.gap / 2, join_style="mitre")
    pieces, owners = shapely.get_parts(shapes, return_index=True)
    is_real = shapely.area(pieces) > 0
    if not is_real.any():
        raise OptionError("parts: the drawing has no piece to list. Check the picture.")
    colors = np.vstack([np.broadcast_to(x.paint.rgb, (len(x), 3)) for x in loose.layers])
    pieces, colors = pieces[is_real], colors[owners[is_real]]
    has_palette = all(layer.paint.is_solid for layer in loose.layers)
    palette, groups = _group_colors(colors if has_palette else _reduce_colors(colors))
    labels = {hex_color(*x.paint.rgb[0]): x.label for x in loose.layers if x.number and len(x)}
    names = [labels.get(code, code) for code in (hex_color(*color) for color in palette)]
    x, y = shapely.get_coordinates(shapely.point_on_surface(pieces)).T
    order = np.lexsort((x, y, groups))
    centers = _find_centers(pieces[order], aspects_of(np.arange(1, len(pieces) + 1)))
    return Numbered(pieces[order], colors[order], palette, names, groups[order], centers)


def fit_heights(numbered: Numbered, tallest: float, margin: float) -> Floats:
    """The greatest height, up to `tallest`, at which a margin round each number is in its piece."""
    half_box = (aspects_of(numbered.numbers) + 1j) / 2
    shapely.prepare(numbered.pieces)

    def fits(heights: Floats) -> Bools:
        reach = heights * half_box + margin * (1 + 1j)
        low, high = numbered.centers - reach, numbered.centers + reach
        boxes = shapely.box(low.real, low.imag, high.real, high.imag)
        return shapely.contains(numbered.pieces, boxes)

    heights = np.zeros(len(half_box))
    for halving in range(_HALVINGS + 1):
        taller = np.minimum(heights + tallest / 2**halving, tallest)
        heights = np.where(fits(taller), taller, heights)
    return heights


def _reduce_colors(colors: Bytes) -> Bytes:
    """Each as the nearest of a few, found by k-means with chroma stretched."""
    if len(np.unique(colors, axis=0)) <= _MOST_COLORS:
        return colors
    vivid = scale_palette_chroma(colors / 255, CLUSTERING_CHROMA)
    centers = k_means_centers(vivid, _MOST_COLORS, 0, Effort.FINAL)
    means = np.rint(255 * scale_palette_chroma(centers, 1 / CLUSTERING_CHROMA))
    return means.astype(np.uint8)[nearest_centers(vivid, centers)]


def _group_colors(colors: Bytes) -> tuple[Bytes, Ints]:
    """The distinct colors, lightest first, and each piece's among them."""
    palette, groups = np.unique(colors, axis=0, return_inverse=True)
    lightest_first = np.argsort(-luma(palette.T.astype(np.float32))[0], kind="stable")
    return palette[lightest_first], np.argsort(lightest_first)[groups.ravel()]


def _find_centers(pieces: Geometries, aspects: Floats) -> Points:
    """The center of the largest level ellipse in each piece, `aspects` times as wide as tall.

    With x divided by the aspect, that ellipse is a circle. The centroid is taken instead where it
    has nearly as much room, since the largest ellipse lies at the wide end of a wedge.
    """
    scales = np.column_stack([1 / aspects, np.ones(len(aspects))])
    counts = shapely.get_num_coordinates(pieces)
    narrowed = shapely.transform(pieces, lambda points: points * scales.repeat(counts, axis=0))
    precision = 2 * shapely.area(narrowed) / shapely.length(narrowed) / _CENTER_STEPS
    radii = shapely.maximum_inscribed_circle(narrowed, precision)
    centroids = shapely.centroid(narrowed)
    room = shapely.distance(centroids, shapely.boundary(narrowed))
    is_roomy = shapely.contains(narrowed, centroids) & (
        room >= _ENOUGH_ROOM * shapely.length(radii)
    )
    centers = np.where(is_roomy, centroids, shapely.get_point(radii, 0))
    return (shapely.get_coordinates(centers) / scales) @ np.array([1, 1j])
