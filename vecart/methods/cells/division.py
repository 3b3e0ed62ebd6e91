"""Divide an image into cells with mean colors, by any method: the stage that cell styles share."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries, Pixels, owners_of
from vecart.base.progress import report_progress
from vecart.errors import OptionError
from vecart.geometry.contours import region_above
from vecart.geometry.partition import Partition, clip_cells, convex_cells
from vecart.geometry.paths import Paths
from vecart.methods.cells.merged_cells import merge_cells
from vecart.methods.cells.placement import CellUse, Placing, place_sites
from vecart.methods.cells.voronoi import build_voronoi
from vecart.options.catalog import MOST_CURVED_CELLS, STRAIGHT_METHODS
from vecart.raster.color_spaces import luma
from vecart.raster.polygon_integrals import ring_integrals
from vecart.raster.resampling import extend_into_transparency, resize, resize_to_pixel_count

# Pixels a cell that are worth reading. Chosen: more than placing sites uses, for the sake of means.
_PIXELS_PER_CELL = 64
# Pixels. Chosen: a picture this small is cheap, and keeps a transparent outline sharp.
_LEAST_PIXELS = 2_000_000
# Pixels. Chosen: a limit on memory.
_MOST_PIXELS = 48_000_000
# Share of a pixel that is visible. Derived: an anti-aliased edge lies where it is one half.
_OUTLINE_COVERAGE = 0.5
# Small cells a merged piece. Chosen: enough to give a piece a shape of its own.
_CELLS_PER_PIECE = 12
# Small cells. Chosen: the least find an eye in a full-length portrait; the most bound the time.
_SMALL_CELL_LIMITS = 9_000, 60_000
# Share of the usual steps. Chosen: smoothing the borders would undo a closer fit.
_SMALL_CELL_STEP_SHARE = 0.25
# No unit: a power of a piece's tone over the tone around it. Chosen: eyes and lips then stand out.
_RELIEF = 0.5
# Tone, with white 1. Chosen: added to both, so that noise in a shadow gains no relief.
_RELIEF_FLOOR = 0.1


class Division(NamedTuple):
    """Cells that tile `outline`, the visible part of the picture, and the color of each."""

    cells: Partition
    colors: Floats  # (cells, channels), from 0 to 1
    outline: shapely.Geometry


def count_pixels_for_cells(placing: Placing) -> int:
    """A picture reduced to this many pixels gives the same cells and means, near enough."""
    if placing.method not in STRAIGHT_METHODS and placing.cells > MOST_CURVED_CELLS:
        raise OptionError(
            f"The method {placing.method} makes at most {MOST_CURVED_CELLS:,} cells. "
            "Use fewer, or the method fit."
        )
    return min(max(_PIXELS_PER_CELL * placing.cells, _LEAST_PIXELS), _MOST_PIXELS)


def divide_into_cells(image: Pixels, coverage: Pixels | None, placing: Placing) -> Division:
    """`image` is shaped (channels, height, width). `coverage` is each pixel's visible share."""
    _, height, width = image.shape
    guide, outline = _separate_outline(image, coverage, placing.cells)
    if placing.method in STRAIGHT_METHODS:
        sites = place_sites(guide, placing)
        report_progress("shaping")
        cells, paint = convex_cells(*build_voronoi(sites, width, height).rings()), None
    else:
        # These bring in all of tracing, which would add a tenth to a default halftone's time.
        from vecart.methods.cells.curved_cells import make_region_cells, make_weighted_cells

        make_cells = make_region_cells if placing.method == "regions" else make_weighted_cells
        cells, paint = make_cells(guide, placing)
    if coverage is not None:
        cells = clip_cells(cells, outline)
    colors = (
        paint(cells.polygons) if paint else measure_mean_colors(image, coverage, cells.polygons)
    )
    return Division(cells, colors, outline)


def divide_along_outlines(
    image: Pixels, coverage: Pixels | None, placing: Placing, stress: Pixels | None = None
) -> Division:
    """Divide into pieces of any shape, which are large in plain areas, small at features.

    Lead hides small differences, so a piece's color is moved away from the tone around it.
    `stress` takes the place of the emphasis in deciding which pieces stay apart.
    """
    guide, outline = _separate_outline(image, coverage, placing.cells)
    count = int(np.clip(_CELLS_PER_PIECE * placing.cells, *_SMALL_CELL_LIMITS))
    count = max(placing.effort.share_of(count), min(2 * placing.cells, count), placing.cells)
    fine = placing._replace(
        cells=count, method="fit", use=CellUse.TILES, step_share=_SMALL_CELL_STEP_SHARE
    )
    small, colors, _ = divide_into_cells(guide, None, fine)
    stress = placing.emphasis if stress is None else stress
    pieces = merge_cells(small.polygons, colors, stress, placing.cells)
    cells = clip_cells(Partition(pieces, np.zeros(len(pieces), bool)), outline)
    means = measure_mean_colors(image, coverage, cells.polygons)
    surround = resize(resize_to_pixel_count(luma(guide), placing.cells), *guide.shape[:0:-1])
    around = measure_mean_colors(surround, None, cells.polygons)
    own = luma(means.T[..., None].astype(np.float32))[0]
    relief = ((own + _RELIEF_FLOOR) / (around + _RELIEF_FLOOR)) ** _RELIEF
    # To clip one channel would change the hue.
    colors = means * relief / np.maximum(relief * means.max(1, keepdims=True), 1)
    return Division(cells, colors, outline)


def inherit_colors(division: Division, pieces: Geometries) -> Floats:
    """The color of the cell at the center of each piece. A mean would dilute a widened feature."""
    centers = shapely.get_point(shapely.maximum_inscribed_circle(pieces), 0)
    tree = shapely.STRtree(division.cells.polygons)
    return division.colors[tree.query_nearest(centers, all_matches=False)[1]]


def _separate_outline(
    image: Pixels, coverage: Pixels | None, count: int
) -> tuple[Pixels, shapely.Geometry]:
    """The image with no edge where it turns clear, and the outline of its visible part."""
    _, height, width = image.shape
    if coverage is None:
        return image, shapely.box(0, 0, width, height)
    guide = extend_into_transparency(image, coverage, (width * height / count) ** 0.5)
    return guide, region_above(coverage, _OUTLINE_COVERAGE)


def measure_mean_colors(image: Pixels, coverage: Pixels | None, polygons: Geometries) -> Floats:
    """The exact mean over each polygon, of the visible pixels alone; shaped (cells, channels).

    That is the integral of coverage times image, over the integral of coverage.
    """
    paths = Paths.of_polygons(polygons)

    def integrate(planes: Pixels) -> Floats:
        rings = ring_integrals(planes, paths.points, paths.rings)
        owner = owners_of(paths.shapes)
        return np.column_stack([np.bincount(owner, column, len(paths)) for column in rings.T])

    if coverage is None:
        totals, weights = integrate(image), shapely.area(polygons)[:, None]
    else:
        totals, weights = integrate(image * coverage), integrate(coverage[None])
    means: Floats = np.clip(totals / np.maximum(weights, 1e-12), 0, 1)
    return means
