"""The methods whose cells have curved borders: weighted Voronoi, and cells within flat regions."""

from collections.abc import Callable

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries, Pixels
from vecart.base.progress import report_progress
from vecart.geometry.arcs import arcs_to_chords
from vecart.geometry.faces import faces_of, inner_points
from vecart.geometry.partition import Partition, clip_cells, convex_cells
from vecart.methods.cells.apollonius_arcs import WeightedDiagram
from vecart.methods.cells.density import measure_density
from vecart.methods.cells.fitted_weights import fit_weighted_sites
from vecart.methods.cells.placement import CellUse, Placing, place_sites
from vecart.methods.cells.starting_sites import scatter_sites
from vecart.methods.cells.voronoi import build_voronoi
from vecart.methods.cells.weighted_voronoi import pick_site_colors, search_weights
from vecart.methods.tracing.diagnosis import Diagnosis
from vecart.methods.tracing.noise_and_blur import TRACING_PIXELS
from vecart.methods.tracing.recipes import list_art_or_photo
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.resampling import resize_to_pixel_count

# The color of each cell, for a method that does not use the picture's mean.
CellColors = Callable[[Geometries], Floats]

# Pixels a cell; a picture with fewer is enlarged. Chosen: weights are judged by whole pixels.
_LEAST_PIXELS_PER_CELL = 50
# Pixels a cell; a picture with more is reduced. Chosen: every step scans all of them.
_MOST_PIXELS_PER_CELL = 150
# Pixels allowed on top of that. Chosen: the paper's 256 x 256 picture is never reduced.
_ALWAYS_AFFORDABLE = 65_536
# Share of the usual steps of `fit`, before panes get weights. Tuned against the cells' PSNR: the
# steps with weights cost less, and make up for the rest. For the less even tiles, they do not.
_PANE_STEP_SHARE = 0.15
# Spacings. How far a chord may lie from its arc. Chosen: too little to change a cell's tone.
_CHORD_ERROR_IN_SPACINGS = 0.002
# Pixels. How far a chord may lie from a traced outline. Chosen: below the error of tracing.
_OUTLINE_CHORD_ERROR = 0.02
# Pixels. Chosen: keeps the frame of a region's own diagram clear of the region.
_REGION_MARGIN = 1


def make_weighted_cells(image: Pixels, placing: Placing) -> tuple[Partition, CellColors | None]:
    """Choose sites and weights on a resized picture, and then find their exact cells."""
    _, height, width = image.shape
    least = _LEAST_PIXELS_PER_CELL * placing.cells
    most = _MOST_PIXELS_PER_CELL * placing.cells + _ALWAYS_AFFORDABLE
    work = resize_to_pixel_count(image, max(least, min(image[0].size, most)))
    work_size = np.array([work.shape[2], work.shape[1]])
    is_classic = placing.method == "weighted-classic"
    density = None
    if placing.emphasis is not None:
        density = measure_density(work, placing.cells, placing.detail, placing.emphasis)
    if is_classic:
        if density is None:
            points = np.random.default_rng(placing.seed).random((placing.cells, 2)) * work_size
        else:
            points = scatter_sites(
                density, placing.cells, work.shape[2], work.shape[1], placing.seed
            )
        sites = search_weights(work, points, pick_site_colors(work, points), placing.effort)
    else:
        share = _PANE_STEP_SHARE if placing.use is CellUse.PANES else placing.step_share
        points = place_sites(work, placing._replace(method="fit", step_share=share))
        sites = fit_weighted_sites(work, points, placing.use.evenness, placing.effort, density)
    sites[:, :2] *= [width, height] / work_size

    report_progress("shaping")
    diagram = WeightedDiagram(sites, width, height)
    tolerance = _CHORD_ERROR_IN_SPACINGS * (width * height / placing.cells) ** 0.5
    borders = arcs_to_chords(*diagram.find_arcs(), tolerance)
    cells = _mark_as_curved(faces_of(borders, width, height))

    def paint_as_sites(polygons: Geometries) -> Floats:
        return pick_site_colors(image, sites)[diagram.find_owners(inner_points(polygons))]

    return cells, paint_as_sites if is_classic else None


def make_region_cells(image: Pixels, placing: Placing) -> tuple[Partition, CellColors | None]:
    """Each region is shared among the sites that lie in it, so no cell crosses an outline."""
    _, height, width = image.shape
    work = resize_to_pixel_count(image, min(image[0].size, TRACING_PIXELS))
    how = Tracing(seed=placing.seed, effort=placing.effort)
    # Never as ink, whose colors are those of evened paper and not the picture's.
    art = next(list_art_or_photo(Diagnosis(work, effort=placing.effort), how)).art
    scale = width / art.size.real, height / art.size.imag
    borders = art.plan.borders.flattened(_OUTLINE_CHORD_ERROR).moved(scale)
    np.clip(borders.points, 0, [width, height], out=borders.points)
    regions = faces_of(borders, width, height)
    sites = place_sites(image, placing._replace(method="fit"))

    report_progress("shaping")
    cells = _share_regions(regions, sites)

    def paint_as_regions(polygons: Geometries) -> Floats:
        """Anti-aliased pixels would tint the cells along every outline."""
        shown = [k for k in range(len(art.labels)) if len(art.plan.outlines([k]))]
        tree = shapely.STRtree(art.plan.outlines(shown).moved(scale).polygons(_OUTLINE_CHORD_ERROR))
        found = tree.query_nearest(shapely.points(inner_points(polygons)), all_matches=False)[1]
        return art.palette[art.labels[shown][found], : len(image)] / 255

    return cells, paint_as_regions if art.flat else None


def _share_regions(regions: Geometries, sites: Floats) -> Partition:
    """Cut each region by the Voronoi diagram of its own sites. With under two, it stays whole."""
    region_of, site_index = shapely.STRtree(shapely.points(sites)).query(regions, "contains")
    starts = np.searchsorted(region_of, np.arange(len(regions) + 1))
    parts = []
    for k, region in enumerate(regions):
        own_sites = sites[np.sort(site_index[starts[k] : starts[k + 1]])]
        if len(own_sites) < 2:
            parts.append(_mark_as_curved(regions[k : k + 1]))
            continue
        top_left = np.array(region.bounds[:2])
        width, height = region.bounds[2:] - top_left + 2 * _REGION_MARGIN
        corners, offsets = build_voronoi(
            own_sites - top_left + _REGION_MARGIN, width, height
        ).rings()
        parts.append(clip_cells(convex_cells(corners + top_left - _REGION_MARGIN, offsets), region))
    return Partition(*(np.concatenate(field) for field in zip(*parts, strict=True)))


def _mark_as_curved(polygons: Geometries) -> Partition:
    return Partition(polygons, np.zeros(len(polygons), bool))
