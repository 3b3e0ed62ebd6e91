"""The methods whose cells have curved borders: weighted Voronoi, and cells within flat regions."""

from collections.abc import Callable

import numpy as np
import shapely

from vecart.arrays import Floats, Geometries, Pixels
from vecart.geometry.arcs import chords_of
from vecart.geometry.cells import Partition, clipped, convex_cells
from vecart.geometry.faces import faces_of, inner_points
from vecart.progress import report
from vecart.segment.apollonius import WeightedDiagram
from vecart.segment.raster import with_pixels
from vecart.segment.sites import Placing, place_sites
from vecart.segment.voronoi import voronoi
from vecart.segment.weighted import fit_weighted, search_weights, site_colours

# The colour of each cell, for a method that does not use the picture's mean.
Paint = Callable[[Geometries], Floats]

_PIXELS_PER_CELL, _LEAST_PIXELS = 50, 65_536
_CHORD_ERROR_IN_SPACINGS = 0.002


def weighted_cells(image: Pixels, placing: Placing) -> tuple[Partition, Paint | None]:
    _, height, width = image.shape
    wanted = _PIXELS_PER_CELL * placing.cells
    work = with_pixels(image, max(wanted, min(image[0].size, 3 * wanted + _LEAST_PIXELS)))
    size = np.array([work.shape[2], work.shape[1]])
    classic = placing.method == "weighted-classic"
    if classic:
        points = np.random.default_rng(placing.seed).random((placing.cells, 2)) * size
        sites = search_weights(work, points, site_colours(work, points))
    else:
        sites = fit_weighted(
            work, place_sites(work, placing._replace(method="fit")), placing.evenness
        )
    sites[:, :2] *= [width, height] / size

    report("shaping")
    diagram = WeightedDiagram(sites, width, height)
    tolerance = _CHORD_ERROR_IN_SPACINGS * (width * height / placing.cells) ** 0.5
    cells = _curved(faces_of(chords_of(*diagram.arcs(), tolerance), width, height))

    def site_paint(polygons: Geometries) -> Floats:
        return site_colours(image, sites)[diagram.nearest(inner_points(polygons))]

    return cells, site_paint if classic else None


def region_cells(image: Pixels, placing: Placing) -> tuple[Partition, Paint | None]:
    """Each region is shared among the sites that lie in it, so no cell crosses an outline."""
    from vecart.styles import flatart

    _, height, width = image.shape
    art = flatart.recover(
        with_pixels(image, min(image[0].size, flatart.ENOUGH_PIXELS)),
        flatart.Tracing(seed=placing.seed),
    )
    scale = width / art.size.real, height / art.size.imag
    borders = art.plan.borders.flattened(0.02).moved(scale)
    np.clip(borders.points, 0, [width, height], out=borders.points)
    regions = faces_of(borders, width, height)
    sites = place_sites(image, placing._replace(method="fit"))

    report("shaping")
    region_of, site_index = shapely.STRtree(shapely.points(sites)).query(regions, "contains")
    starts = np.searchsorted(region_of, np.arange(len(regions) + 1))
    parts = []
    for k, region in enumerate(regions):
        own, corner = (
            sites[np.sort(site_index[starts[k] : starts[k + 1]])],
            np.array(region.bounds[:2]),
        )
        if len(own) < 2:
            parts.append(_curved(regions[k : k + 1]))
            continue
        corners, offsets = voronoi(own - corner + 1, *(region.bounds[2:] - corner + 2)).rings()
        parts.append(clipped(convex_cells(corners + corner - 1, offsets), region))
    cells = Partition(*map(np.concatenate, zip(*parts, strict=True)))

    def region_paint(polygons: Geometries) -> Floats:
        """Anti-aliased pixels would tint the cells along every outline."""
        shown = [k for k in range(len(art.labels)) if len(art.plan.outlines([k]))]
        tree = shapely.STRtree(art.plan.outlines(shown).moved(scale).polygons(0.02))
        found = tree.query_nearest(shapely.points(inner_points(polygons)), all_matches=False)[1]
        return art.palette[art.labels[shown][found], : len(image)] / 255

    return cells, region_paint if art.flat else None


def _curved(polygons: Geometries) -> Partition:
    return Partition(polygons, np.zeros(len(polygons), bool))
