"""Divide an image into cells with mean colours: the stage that halftone and mosaic share."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.arrays import Floats, Geometries, Pixels, owners_of
from vecart.geometry.cells import Partition, clipped, convex_cells
from vecart.paths import Paths
from vecart.progress import report
from vecart.segment.integrals import ring_integrals
from vecart.segment.raster import bled
from vecart.segment.sites import place_sites
from vecart.segment.voronoi import voronoi


class Division(NamedTuple):
    """Cells that tile `outline`, the visible part of the picture."""

    cells: Partition
    means: Floats
    outline: shapely.Geometry


def pixels_for(cells: int) -> int:
    """A picture reduced to this many pixels gives the same cells and means, near enough."""
    return min(max(64 * cells, 2_000_000), 48_000_000)


def divide(
    image: Pixels, coverage: Pixels | None, count: int, method: str,
    *, alpha: float, detail: float, seed: int, dots: bool,
) -> Division:  # fmt: skip
    _, height, width = image.shape
    guide = image if coverage is None else bled(image, coverage, (width * height / count) ** 0.5)
    sites = place_sites(guide, count, method, alpha=alpha, detail=detail, seed=seed, dots=dots)
    report("shaping")
    cells = convex_cells(*voronoi(sites, width, height).rings())
    outline: shapely.Geometry = shapely.box(0, 0, width, height)
    if coverage is not None:
        from vecart.geometry.contours import region_above

        outline = region_above(coverage, 0.5)
        cells = clipped(cells, outline)
    return Division(cells, mean_colours(image, coverage, cells.polygons), outline)


def mean_colours(image: Pixels, coverage: Pixels | None, polygons: Geometries) -> Floats:
    """The exact mean over each polygon, of the visible pixels alone; shaped (cells, channels)."""
    paths = Paths.of_polygons(polygons)

    def integrals(planes: Pixels) -> Floats:
        rings = ring_integrals(planes, paths.points, paths.rings)
        owner = owners_of(paths.shapes)
        return np.column_stack([np.bincount(owner, column, len(paths)) for column in rings.T])

    if coverage is None:
        totals, weights = integrals(image), shapely.area(polygons)[:, None]
    else:
        totals, weights = integrals(image * coverage), integrals(coverage[None])
    means: Floats = np.clip(totals / np.maximum(weights, 1e-12), 0, 1)
    return means
