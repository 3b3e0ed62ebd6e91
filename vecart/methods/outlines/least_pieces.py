"""Leave no piece or hole that is too small to cut and to weed."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Bools, Geometries, offsets_of
from vecart.methods.outlines.artwork import Artwork, find_background_label
from vecart.methods.outlines.region_merging import join_regions
from vecart.model.layer import Layer

# Shares of the least width. Chosen: how finely shapes are measured, and the margin that covers it.
_FLATNESS, _MARGIN = 0.004, 1.02
# Share of the art's area. Chosen: less is specks, which nobody misses.
_NOTICEABLE = 0.03


def absorb_small_pieces(art: Artwork, width: float) -> Artwork:
    """Each region that is too small for this width, in pixels, joins a larger neighbor: the one
    with most shared border over unlikeness of color."""
    lost, whole = 0.0, None
    while True:
        polygons = art.plan.outlines(range(len(art.labels))).polygons(_FLATNESS * width)
        areas, is_small = shapely.area(polygons), _find_small(polygons, _MARGIN * width)
        is_art = art.labels != find_background_label(art)
        whole = whole or float(areas[is_art].sum())
        own = art.plan.regions
        other = own[np.arange(len(own)) ^ 1]
        ranks = np.argsort(np.lexsort((areas, ~is_small)))
        sides = np.flatnonzero(
            (np.minimum(own, other) >= 0) & is_small[own] & (ranks[other] > ranks[own])
        )
        if not len(sides):
            break
        pairs, pair_of = np.unique(
            np.stack([own[sides], other[sides]]), axis=1, return_inverse=True
        )
        lengths = shapely.length(art.plan.borders.take(sides // 2).lines(_FLATNESS * width))
        colors = art.region_paint.rgb if art.region_paint else art.palette[art.labels]
        unlikeness = np.linalg.norm(np.subtract(*colors[pairs] / 255), axis=1) + 0.1
        best = np.lexsort((np.bincount(pair_of.ravel(), lengths) / unlikeness, pairs[0]))
        sources = np.arange(len(areas))
        sources[pairs[0, best]] = pairs[1, best]
        # A host that moves itself may have grown enough by the next round, so it waits.
        hosts = np.unique(sources[sources != np.arange(len(areas))])
        sources[hosts] = hosts
        lost += areas[sources != np.arange(len(areas))].sum()
        art = join_regions(art, sources)
    if lost <= _NOTICEABLE * whole or not whole:
        return art
    note = (
        f"{min(lost / whole, 1):.0%} of the art was in pieces or holes under min-piece, which took "
        "the colors beside them. Use a larger size, or a smaller --min-piece."
    )
    return art._replace(notes=(*art.notes, note))


def fill_small_holes(layer: Layer, width: float) -> Layer:
    """Once no region is small, such a hole is only a gap between hidden parts."""
    paths = layer.paths
    rings = replace(paths, shapes=np.arange(len(paths.rings)))
    holes = np.flatnonzero(rings.areas() < 0)
    if layer.stroke_width is not None or not len(holes):
        return layer
    is_kept = np.ones(len(rings), bool)
    is_kept[holes] = ~_find_small(rings.take(holes).polygons(_FLATNESS * width), width)
    kept = rings.take(np.flatnonzero(is_kept))
    return replace(layer, paths=replace(kept, shapes=offsets_of(is_kept)[paths.shapes]))


def _find_small(polygons: Geometries, width: float) -> Bools:
    """Those with less area than a square of this width, or with no room for such a disc."""
    areas = shapely.area(polygons)
    is_small = areas < width**2
    # A shape with more area for its outline than this is surely wide enough.
    doubtful = ~is_small & (areas < width * shapely.length(polygons))
    is_small[doubtful] = shapely.is_empty(shapely.buffer(polygons[doubtful], -width / 2))
    return np.asarray(is_small)
