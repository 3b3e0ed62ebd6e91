"""Close the gap that lines leave in a map: each place in it goes to the nearest neighbor."""

from collections.abc import Mapping

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Geometries, Ints, Points, offsets_of, owners_of
from vecart.geometry.curve_restoration import split_into_pieces
from vecart.geometry.faces import paths_of_lines
from vecart.geometry.nearest import build_tree, find_nearest
from vecart.geometry.paths import NODE, Paths
from vecart.geometry.vectors import as_pairs, unit_vectors
from vecart.methods.outlines.artwork import Artwork, find_background_label
from vecart.methods.outlines.chains import Chains
from vecart.methods.outlines.curve_fitting import fit_curves
from vecart.methods.tracing.centerlines.remapping import (
    GRID,
    find_polygons,
    map_of_polygons,
)

# Pixels between the sites that stand for a fill. Chosen: about the width of the thinnest line.
_SPACING = 1.0
# Pixels. Chosen: a site lies this far inside its fill, and a seam runs this far past its end.
_HAIR = 1e-3
# Pixels. Chosen: seams are hidden, and waver by about this much between sites.
_SEAM_NOISE = 0.15


def close_up(
    art: Artwork,
    regions: Geometries,
    solids: Mapping[int, Geometries],
    tolerance: float,
    flatness: float,
) -> Artwork:
    """Without the regions that are keys of `solids`, but for their parts within those polygons."""
    paper, underneath = find_background_label(art), _find_sole_neighbors(art, list(solids))
    sources, lines = _keep_needed_pieces(art, underneath, solids, flatness)
    cuts = [_cut_across(regions[k], parts) for k, parts in solids.items() if len(parts)]
    lines += [*shapely.get_parts(cuts)]
    faces = _divide(lines)
    inside = shapely.point_on_surface(faces)
    owners = find_polygons(regions, inside)
    labels, is_solid = underneath[owners], np.zeros(len(faces), bool)
    for k, parts in solids.items():
        own = np.flatnonzero(owners == k)
        is_solid[own] = find_polygons(parts, inside[own]) >= 0
    labels[is_solid] = art.labels[owners[is_solid]]

    if (labels < 0).any():
        gaps = shapely.get_parts(shapely.coverage_union_all(faces[labels < 0]))
        sites, site_labels = _place_sites(gaps, faces, np.where(is_solid, -1, labels))
        if len(seams := _find_seams(sites, site_labels, gaps, art.size, tolerance)):
            sources = Paths.concatenate([sources, seams])
            parts = _divide([*lines, *shapely.get_parts(seams.lines(flatness))])
            inside = shapely.point_on_surface(parts)
            faces, labels = parts, labels[find_polygons(faces, inside)]
        places = shapely.get_coordinates(inside[labels < 0])
        labels[labels < 0] = (
            site_labels[find_nearest(build_tree(sites), places)[1]] if len(sites) else paper
        )

    used = np.unique(labels)
    merged = [shapely.coverage_union_all(faces[labels == label]) for label in used]
    polygons, owners = shapely.get_parts(merged, return_index=True)
    plan = map_of_polygons(polygons, sources, art.size, flatness)
    return art._replace(plan=plan, labels=used[owners].astype(art.labels.dtype), paper=paper)


def _find_sole_neighbors(art: Artwork, removed: list[int]) -> Ints:
    """Each region's label. One that is removed takes the label of its neighbors, or -1 if they
    differ."""
    labels = art.labels.astype(np.int64)
    labels[removed] = -1
    own, other = art.plan.regions, art.plan.regions[np.arange(len(art.plan.regions)) ^ 1]
    is_met = np.isin(own, removed) & (other >= 0) & (labels[other] >= 0)
    region, label = np.unique([own[is_met], labels[other[is_met]]], axis=1)
    labels[region] = np.where(np.bincount(region)[region] == 1, label, -1)
    return labels


def _keep_needed_pieces(
    art: Artwork, labels: Ints, solids: Mapping[int, Geometries], flatness: float
) -> tuple[Paths, list[shapely.Geometry]]:
    """The pieces of border that still part two labels or touch a solid, and their polylines."""
    borders, sides = art.plan.borders, np.append(labels, len(art.palette))[art.plan.regions]
    pieces = split_into_pieces(borders)
    counts = np.diff(offsets_of(borders.codes == NODE)[borders.rings]) - 1
    is_needed = (sides[::2] != sides[1::2]).repeat(counts)
    lines = shapely.get_parts(pieces.lines(flatness))
    is_needed[shapely.STRtree(lines).query(np.concatenate([*solids.values()]), "intersects")[1]] = (
        True
    )
    return pieces.take(np.flatnonzero(is_needed)), [*lines[is_needed]]


def _divide(lines: list[shapely.Geometry]) -> Geometries:
    noded = shapely.union_all(shapely.multilinestrings(lines), grid_size=GRID)
    return shapely.get_parts(shapely.polygonize([noded]))


def _cut_across(region: shapely.Geometry, solids: Geometries) -> shapely.Geometry:
    """The solids' outlines within the region, and a hair beyond, so that they surely cross it."""
    cuts = paths_of_lines(shapely.line_merge(shapely.multipolygons(solids).boundary & region))
    points = cuts.points @ np.array([1, 1j])
    first, last = cuts.rings[:-1], cuts.rings[1:] - 1
    first, last = (ends[points[first] != points[last]] for ends in (first, last))
    ends, inner = np.append(first, last), np.append(first + 1, last - 1)
    points[ends] += _HAIR * unit_vectors(points[ends] - points[inner])
    return shapely.MultiLineString([as_pairs(cut) for cut in np.split(points, cuts.rings[1:])[:-1]])


def _place_sites(gaps: Geometries, faces: Geometries, labels: Ints) -> tuple[Points, Ints]:
    """Points just outside the gaps, and the label of the fill in which each lies."""
    outlines = Paths.of_polygons(shapely.segmentize(gaps, _SPACING))
    points, ring = outlines.points @ np.array([1, 1j]), owners_of(outlines.rings)
    steps = np.diff(points)
    sites = (points[:-1] + steps / 2 - 1j * _HAIR * unit_vectors(steps))[ring[:-1] == ring[1:]]
    found = np.append(labels, -1)[find_polygons(faces, shapely.points(as_pairs(sites)))]
    return sites[found >= 0], found[found >= 0]


def _find_seams(
    sites: Points, labels: Ints, gaps: Geometries, size: complex, tolerance: float
) -> Paths:
    """Curves along the edges of the sites' Voronoi diagram that part two labels in a gap."""
    empty = Paths.of_polygons(np.empty(0, object))
    # Only a gap with two labels around it has a seam.
    gap, site = shapely.STRtree(shapely.points(as_pairs(sites))).query(gaps, "dwithin", 2 * _HAIR)
    mixed = np.unique(gap[1:][(gap[1:] == gap[:-1]) & (labels[site[1:]] != labels[site[:-1]])])
    edges = [_part_labels(sites[site[gap == k]], labels[site[gap == k]], gaps[k]) for k in mixed]
    lines = paths_of_lines(shapely.segmentize(np.array(edges, object), _SPACING))
    if len(lines) == 0:
        return empty
    points = lines.points @ np.array([1, 1j])
    ends = np.column_stack([lines.rings[:-1], lines.rings[1:] - 1])
    _, nodes, counts = np.unique(points[ends], return_inverse=True, return_counts=True)
    nodes = nodes.reshape(-1, 2)
    is_loop = (nodes[:, 0] == nodes[:, 1]) & (counts[nodes[:, 0]] == 2)
    chains = Chains(points, lines.rings, nodes, is_loop, size, np.unique(nodes[~is_loop]))
    return fit_curves(chains, tolerance, np.full(len(lines), _SEAM_NOISE))[0].paths()


def _part_labels(sites: Points, labels: Ints, gap: shapely.Polygon) -> shapely.Geometry:
    """One gap's seams. Each ends on a vertex of the gap, or a hair beyond its outline."""
    left, top, right, bottom = gap.bounds
    # Four far sites close all cells.
    far = complex(left, top) + 10 * (right - left + bottom - top) * np.array([1, 1j, -1, -1j])
    diagram = scipy.spatial.Voronoi(as_pairs(np.append(sites, far)))
    sides = np.append(labels, [-1] * len(far))[diagram.ridge_points]
    ridges = np.array(diagram.ridge_vertices)[(sides[:, 0] != sides[:, 1]) & (sides.min(1) >= 0)]
    whole = shapely.line_merge(shapely.multilinestrings(diagram.vertices[ridges]))
    parts = shapely.get_parts(whole.intersection(gap))
    lines = paths_of_lines(parts[shapely.length(parts) > _HAIR])
    if len(lines) == 0:
        return shapely.MultiLineString()
    points = lines.points @ np.array([1, 1j])
    ends = np.append(lines.rings[:-1], lines.rings[1:] - 1)
    inner = np.append(lines.rings[:-1] + 1, lines.rings[1:] - 2)
    outline = gap.boundary
    shapely.prepare(outline)
    on_outline = shapely.dwithin(outline, shapely.points(lines.points[ends]), _HAIR)
    ends, inner = ends[on_outline], inner[on_outline]
    corners = shapely.get_coordinates(outline)
    distances, nearest = find_nearest(build_tree(corners), lines.points[ends])
    beyond = points[ends] + _HAIR * unit_vectors(points[ends] - points[inner])
    points[ends] = np.where(distances < _SPACING / 2, corners[nearest] @ [1, 1j], beyond)
    moved = shapely.get_parts(Paths.of_lines(as_pairs(points), lines.rings).lines(0))
    return shapely.multilinestrings(
        shapely.remove_repeated_points(moved[shapely.length(moved) > 0])
    )
