"""Stack a map's colors so that no renderer can show a seam.

Where a region meets one that is drawn later, it runs on underneath, along the middle of what will
cover it. So each visible border is drawn once, and the hidden ones need few nodes. hidden_paths
turns these underlaps into rings that do not cross.
"""

from itertools import pairwise

import numpy as np
import shapely

from vecart.base.arrays import Bools, Ints, Points, offsets_of, owners_of, take_runs
from vecart.geometry.medial_axis import fit_empty_discs
from vecart.geometry.paths import Paths
from vecart.geometry.vectors import as_pairs, unit_vectors
from vecart.methods.outlines.clashes import FLATNESS
from vecart.methods.outlines.hidden_paths import BorderSamples, outline_shapes
from vecart.methods.outlines.planar_map import PlanarMap, Ring, flatten_rings, follow_sides

# Pixels between samples. Chosen: under 1, so that no disc worth having slips between two.
_SPACING = 0.7
# Share of the picture's diagonal. Chosen: how far a color may run under. More saves nodes, and
# hides more area.
_DEEPEST_SHARE = 0.05


def stack_levels(
    plan: PlanarMap, levels: Ints, size: complex, has_sheet: bool = True, translucent: int = 0
) -> list[Paths]:
    """The shapes of each level, from the bottom. `levels[region]` is -1 for one not drawn.

    The lowest `translucent` levels hide nothing. Without `has_sheet`, each region is one shape.
    """
    # The outside, region -1, is not drawn either.
    levels_and_outside = np.append(levels, -1)
    side_levels = levels_and_outside[plan.regions]
    is_covered = side_levels.reshape(-1, 2)[:, ::-1].ravel() > np.maximum(
        side_levels, translucent - 1
    )
    samples = sample_borders(plan.borders)
    # If every region is drawn, the bottom one can be the whole sheet.
    sheet = Paths.of_box(0, 0, size.real, size.imag)
    sheets = [sheet] if has_sheet and levels.min() == 0 else []

    underlaps = np.zeros(len(samples.points), np.complex128)
    shapes: list[list[Ring]] = []
    counts = [0]
    for level in range(len(sheets), levels.max() + 1):
        is_cover = levels_and_outside > max(level, translucent - 1)
        index, pushes = place_underlaps(plan, samples, levels_and_outside == level, is_cover, size)
        underlaps[index] = pushes
        rings = [plan.rings[region] for region in np.flatnonzero(levels == level).tolist()]
        holes = [hole for own in rings for hole in own[1:]]
        is_lower = (~is_cover & (levels_and_outside != level))[plan.regions].reshape(-1, 2).any(1)
        stays = iter(_find_open_holes(holes, samples, is_covered, is_lower).tolist())
        shapes += [[outer, *(hole for hole in own if next(stays))] for outer, *own in rings]
        counts.append(len(shapes))
    if not shapes:
        return sheets
    paths = outline_shapes(plan.borders, shapes, is_covered, samples, underlaps, size)
    if not (sheets or translucent) and levels.min() == 0:
        # Underlaps narrow to nothing at some junctions, where the page would show as a pinhole.
        paths = Paths.concatenate([sheet, paths.take(np.arange(1, len(paths)))])
    return sheets + [paths.take(np.arange(*ends)) for ends in pairwise(counts)]


def place_underlaps(
    plan: PlanarMap, samples: BorderSamples, is_own: Bools, is_cover: Bools, size: complex
) -> tuple[Ints, Points]:
    """The samples of the level's covered borders, and the push that takes each to the medial axis
    of the cover, all later opaque levels. Both masks are of regions."""
    own_sides = is_own[plan.regions].reshape(-1, 2)
    bounds_cover = is_cover[plan.regions].reshape(-1, 2).sum(1) == 1
    rim, offsets = take_runs(samples.offsets, np.flatnonzero(bounds_cover))
    has_normal = samples.normals[rim] != 0
    rim, beside = rim[has_normal], own_sides[bounds_cover][owners_of(offsets)[has_normal]]
    is_covered = beside.any(1)
    index = rim[is_covered]
    points = samples.points[index]
    outward = samples.normals[index] * np.where(beside[is_covered, 0], 1, -1)
    discs = fit_empty_discs(points, outward, samples.points[rim], _DEEPEST_SHARE * abs(size))
    pushes = outward * discs.radii
    # A disc can slip between the samples of a cover that is thinner than their spacing.
    return index, pushes * is_cover[plan.region_at(points + pushes)]


def _find_open_holes(
    holes: list[Ring], samples: BorderSamples, is_covered: Bools, is_lower: Bools
) -> Bools:
    """A hole can be filled if later levels cover its rim, and no lower border lies inside."""
    if not holes:
        return np.zeros(0, bool)
    sides, rings, _ = flatten_rings([holes])
    index, offsets = follow_sides(samples.offsets, sides)
    rims = shapely.linearrings(as_pairs(samples.points[index]), indices=owners_of(offsets[rings]))
    # A border's second sample is at no junction.
    lower = shapely.points(as_pairs(samples.points[samples.offsets[:-1][is_lower] + 1]))
    is_open = ~np.logical_and.reduceat(is_covered[sides], rings[:-1])
    is_open[shapely.STRtree(lower).query(shapely.polygons(rims), "contains")[0]] = True
    return is_open


def sample_borders(borders: Paths) -> BorderSamples:
    """Each vertex of the flattened borders, and the middles of equal parts of each segment."""
    flat = borders.flattened(FLATNESS)
    corners = flat.points @ np.array([1, 1j])
    steps = np.diff(corners, append=0)
    counts = np.maximum(np.ceil(np.abs(steps) / _SPACING), 1).astype(np.int64)
    # No segment leads from one border's last point to the next one's first.
    counts[flat.rings[1:] - 1] = 0
    slots = offsets_of(counts + 1)
    segment = owners_of(slots)
    along = (
        np.maximum(np.arange(slots[-1]) - slots[segment] - 0.5, 0) / np.maximum(counts, 1)[segment]
    )
    normals = -1j * unit_vectors(steps)[segment] * (along > 0)
    return BorderSamples(corners[segment] + along * steps[segment], normals, slots[flat.rings])
