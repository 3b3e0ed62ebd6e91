"""From cells and their shares of ink to the layers of one ink."""

import numpy as np
import shapely

from vecart.arrays import Floats
from vecart.drawing import Layer, paint
from vecart.geometry.cells import Partition, shrunk
from vecart.paths import Paths

_HALF_A_GREY_LEVEL = 0.5 / 255
_NEARLY_SOLID = 0.93
_CELLS_PER_BACKING = 2000


def dot_layers(
    name: str, colour: str, cells: Partition, shares: Floats, target: str
) -> list[Layer]:
    """Renderers show a seam between dots that touch, unless they are in one path. So the darkest
    dots are kept together, and solid areas get a backing."""
    if target == "laser":
        return [Layer(name, cells.paths(cells.polygons), paint(colour), _shares=shares)]
    solid = shares > 1 - _HALF_A_GREY_LEVEL
    inked = shares >= _HALF_A_GREY_LEVEL
    dots = shrunk(cells.take(inked), np.where(solid, 1, shares)[inked])
    dots = dots[np.argsort(shares[inked] < _NEARLY_SOLID, kind="stable")]
    layers = [Layer(name, cells.paths(dots), paint(colour))]
    if target == "print" and solid.sum() > _CELLS_PER_BACKING / 4:
        blocks = np.array_split(cells.polygons[solid], 1 + solid.sum() // _CELLS_PER_BACKING)
        merged = Paths.of_polygons(shapely.get_parts([shapely.union_all(b) for b in blocks]))
        layers.insert(0, Layer(f"{name} backing", merged, paint(colour), role="backing"))
    return layers
