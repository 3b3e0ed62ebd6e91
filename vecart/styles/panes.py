"""From cells to a window: pieces that can be cut, sheets of glass, and lead."""

import numpy as np
import shapely

from vecart.arrays import Bytes, Geometries
from vecart.drawing import Layer, paint
from vecart.geometry.arcs import with_arcs
from vecart.geometry.cells import Partition, clipped
from vecart.geometry.faces import borders_of, without_slivers
from vecart.paths import Paths
from vecart.segment import quantise
from vecart.segment.raster import palette_with_chroma
from vecart.styles.backing import backing_layer
from vecart.styles.paints import POSTER_CHROMA
from vecart.units import hex_colour

_LEAD_COLOUR = "#1c1c1c"


def cuttable(cells: Partition, shape: tuple[int, ...], lead: float, least: float) -> Geometries:
    """Pieces inside a frame of lead, each showing at least `least` of glass across."""
    frame = shapely.box(lead / 2, lead / 2, shape[2] - lead / 2, shape[1] - lead / 2)
    return without_slivers(clipped(cells, frame).polygons, least + lead)


def window(
    pieces: Geometries, colours: Bytes, outline: shapely.Geometry, lead: float,
    sheets: int | None, seed: int,
) -> list[Layer]:  # fmt: skip
    paths = with_arcs(Paths.of_polygons(pieces))
    layers = [Layer("glass", paths, colours)]
    if sheets and len(pieces):
        vivid = palette_with_chroma(colours / 255, POSTER_CHROMA)
        centres = quantise.cluster_centres(vivid, sheets, seed)
        sheet_of = quantise.nearest(vivid, centres)
        stock = np.rint(255 * palette_with_chroma(centres, 1 / POSTER_CHROMA)).astype(np.uint8)
        colours = stock[sheet_of]
        layers = [
            Layer(
                f"{n} {hex_colour(*stock[k])}",
                paths.take(np.flatnonzero(sheet_of == k)),
                stock[k, None],
            )
            for n, k in enumerate(np.unique(sheet_of), 1)
        ]
    if lead == 0:
        return [backing_layer(pieces, colours, outline), *layers]
    return [*layers, Layer("lead", borders_of(pieces), paint(_LEAD_COLOUR), stroke_width=lead)]
