"""Make regions of a finished map one, by dropping the borders between them."""

import numpy as np

from vecart.base.arrays import Ints, Points
from vecart.base.graphs import label_connected
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.planar_map import PlanarMap, Ring, walk_rings


def join_regions(art: Artwork, sources: Ints) -> Artwork:
    """Each region takes the color of its source, and joins the neighbors that then have it too."""
    inner, outer = art.plan.regions.reshape(-1, 2).T
    keys = sources if art.region_paint else art.labels[sources]
    is_gone = (np.minimum(inner, outer) >= 0) & (keys[inner] == keys[outer])
    if not is_gone.any():
        return art
    merged = label_connected(len(keys), inner[is_gone], outer[is_gone])
    kept = sources[np.unique(merged, return_index=True)[1]]
    return art._replace(
        plan=_merge_map(art.plan, np.append(merged, -1)),
        labels=art.labels[kept],
        region_paint=art.region_paint and art.region_paint.take(kept),
        # Cells would still show the old regions. Their outlines are exact, and stay as they are.
        squares=None,
        flat=art.flat and not art.squares,
    )


def _merge_map(plan: PlanarMap, merged: Ints) -> PlanarMap:
    regions = merged[plan.regions]
    is_kept = np.repeat(regions[::2] != regions[1::2], 2)
    following = plan.following().tolist()
    starts = (plan.borders.points[plan.first_points()] @ np.array([1, 1j])).tolist()

    def find_next_side(side: int) -> int:
        side = following[side]
        while not is_kept[side]:
            side = following[side ^ 1]
        return side

    rings = list(walk_rings(is_kept & (regions >= 0), starts, find_next_side))
    numbers = np.cumsum(is_kept) - 1
    linked: list[list[Ring]] = [[] for _ in range(merged.max() + 1)]
    areas = (
        PlanarMap(plan.borders, regions, [[ring] for ring in rings], plan.region_at)
        .outlines(range(len(rings)))
        .areas()
    )
    for k in np.argsort(-areas, kind="stable").tolist():
        linked[regions[rings[k][0]]].append(numbers[rings[k]].tolist())

    def region_at(points: Points) -> Ints:
        return merged[plan.region_at(points)]

    return PlanarMap(
        plan.borders.take(np.flatnonzero(is_kept[::2])), regions[is_kept], linked, region_at
    )
