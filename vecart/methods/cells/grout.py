"""From cells to laid tiles: their joints, and the grout that shows in them."""

import numpy as np
import shapely

from vecart.base.arrays import Bytes, Floats, Geometries
from vecart.geometry.faces import merge_slivers
from vecart.geometry.partition import Partition
from vecart.geometry.paths import Paths
from vecart.model.layer import Layer
from vecart.model.paint import Paint

# Joints. Chosen: a cell this wide leaves a tile as wide as its joint.
_LEAST_CELL_IN_JOINTS = 2
# Share of a cell's width. Chosen by eye: a face then keeps its light.
_TAPERED_JOINT = 0.07
# Share of the tiles' mean color. Chosen: a joint lies in shadow, and must show among mid-tones.
_GROUT_SHADE = 0.4
# Share of the tiles' mean chroma. Chosen: nearly gray, as cement is.
_GROUT_CHROMA = 0.35
# Share of a tile's depth of color. Chosen: tiles of a batch differ, less than shades of skin.
_BATCH_SPREAD = 0.1
# No unit. Chosen: an exponent that gives back about the light that usual joints take.
_LIFT = 0.88


def cut_tiles(cells: Partition, joint: float, tapers: bool = False) -> Partition:
    """Each cell less half a joint, in pixels, all round. A narrow one first joins a neighbor.

    If the joint `tapers`, it narrows with the cells.
    """

    def measure_joints(polygons: Geometries) -> Floats:
        widths = np.sqrt(shapely.area(polygons))
        return np.minimum(joint, _TAPERED_JOINT * widths if tapers else np.inf + widths)

    least = measure_joints(cells.polygons).min(initial=joint)
    stout = merge_slivers(cells.polygons, _LEAST_CELL_IN_JOINTS * least)
    tiles = shapely.get_parts(shapely.buffer(stout, -measure_joints(stout) / 2, quad_segs=3))
    # A neck that the joint cuts through can leave a speck.
    tiles = tiles[shapely.area(tiles) > least**2 / 2]
    return Partition(tiles, np.full(len(tiles), cells.convex.all()))


def vary_tiles(colors: Floats, seed: int, tiles: Geometries | None = None) -> Floats:
    """(tiles, channels) colors from 0 to 1, a little lighter, and uneven as fired tiles are.

    If the `tiles` are given, the small ones vary less, since they draw the face.
    """
    spread = np.random.default_rng(seed).uniform(-_BATCH_SPREAD, _BATCH_SPREAD, (len(colors), 1))
    if tiles is not None and len(tiles):
        areas = shapely.area(tiles)
        spread *= np.sqrt(np.minimum(areas / areas.mean(), 1))[:, None]
    return colors ** (_LIFT * (1 + spread))


def make_grout_layer(outline: shapely.Geometry, colors: Bytes) -> Layer:
    """The bed under tiles of these (tiles, 3) colors, in a dull shade of their mean."""
    mean = colors.mean(0)
    color = _GROUT_SHADE * (mean.mean() + _GROUT_CHROMA * (mean - mean.mean()))
    paint = Paint(np.rint(color[None]).astype(np.uint8))
    return Layer("grout", Paths.of_polygons(np.array([outline])), paint)
