"""Halftone cells and stipple discs as holes that leave a web between them."""

import numpy as np
import shapely
from scipy.spatial import cKDTree

from vecart.arrays import Floats, Geometries
from vecart.errors import OptionError
from vecart.geometry.cells import Partition, areas_only, shrunk
from vecart.geometry.faces import widths_of
from vecart.geometry.least import none_or_least
from vecart.spec import SAFETY, Spec

# A cell is about this many spacings wide, and should hold this many of the least hole.
_CELL_WIDTH, _LEAST_RANGE = 0.9, 1.5
_COMFORTABLE = 2.1


def cell_count(asked: int | None, usual: int, area: float, spec: Spec) -> int:
    """The count asked for, if its cells have room for holes of several sizes; else a good one."""
    most = int(area / ((spec.gap + _LEAST_RANGE * spec.bore) / _CELL_WIDTH) ** 2)
    if most < (asked or 1):
        cure = f"Use at most {most:,} cells, or a larger size." if most else "Use a larger size."
        raise OptionError(
            f"The cells are too small for webs of {spec.min_web:g} mm and holes of "
            f"{spec.min_hole:g} mm. {cure}"
        )
    return asked or max(1, min(usual, int(area / (_COMFORTABLE * (spec.gap + spec.bore)) ** 2)))


def of_cells(
    cells: Geometries, shares: Floats | None, room: shapely.Geometry, spec: Spec
) -> Geometries:
    """Full ink is the largest hole that a typical cell can hold, so shadows keep their detail."""
    assert shares is not None
    largest = shapely.buffer(cells, -spec.gap / 2, quad_segs=8)
    outside = ~shapely.covers(room, largest)
    largest[outside] = areas_only(shapely.intersection(largest[outside], room))
    largest, owner = shapely.get_parts(largest, return_index=True)
    largest, owner = largest[shapely.area(largest) > 0], owner[shapely.area(largest) > 0]
    # A ring would let its middle fall out.
    rings = shapely.get_num_interior_rings(largest) > 0
    radii = shapely.maximum_inscribed_circle(largest[rings], SAFETY)
    largest[rings] = shapely.buffer(shapely.get_point(radii, 0), shapely.length(radii))
    widths = widths_of(largest, SAFETY / 4)
    wide = widths > spec.bore
    largest, owner, widths = largest[wide], owner[wide], widths[wide]
    if len(largest) == 0:
        return largest

    # Tone comes from the hole as burnt, which the kerf makes larger than its path.
    area, rim, tip = (
        shapely.area(largest),
        shapely.length(largest) * spec.kerf / 2,
        np.pi * spec.kerf**2 / 4,
    )
    served = shapely.area(cells)[owner] * area / np.bincount(owner, area)[owner]
    wanted = shares[owner] * served * np.median((area + rim + tip) / served)
    least = spec.bore / widths
    centres = shapely.get_coordinates(shapely.centroid(largest))
    burnt = none_or_least(centres, wanted, least**2 * area + least * rim + tip)
    scale = (np.sqrt(rim**2 + 4 * area * np.maximum(burnt - tip, 0)) - rim) / (2 * area)
    parts = Partition(largest, np.zeros(len(largest), bool)).take(burnt > 0)
    cuts = shrunk(parts, np.minimum(scale[burnt > 0], 1) ** 2)
    # An inset can fall into pieces, of which one stays.
    pieces, owner = shapely.get_parts(cuts, return_index=True)
    by_size = np.argsort(shapely.area(pieces))
    cuts[owner[by_size]] = pieces[by_size]
    return cuts[widths_of(cuts, SAFETY / 4) > spec.bore - SAFETY / 2]


def of_discs(discs: Geometries, room: shapely.Geometry, spec: Spec) -> Geometries:
    """A disc shrinks to clear its neighbours, and is dropped if it becomes too small."""
    if len(discs) == 0 or room.is_empty:
        return discs[:0]
    centres = shapely.centroid(discs)
    points = shapely.get_coordinates(centres)
    nearest = np.asarray(cKDTree(points).query(points, 2)[0])[:, 1]
    radii = np.minimum(
        np.sqrt(shapely.area(discs) / np.pi) - spec.kerf / 2, (nearest - spec.gap) / 2
    )
    radii = np.minimum(
        radii, shapely.distance(centres, room.boundary) * shapely.contains(room, centres)
    )
    kept = radii > 1.005 * spec.bore / 2
    return shapely.buffer(centres[kept], radii[kept], quad_segs=12)
