"""From what lies over what, to a list of objects in groups, or to a stack of colors."""

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries

# Share of its area. Chosen: an object with more inside the outline of a lower one lies on it.
_LIES_ON = 0.6
# Chosen: XML readers refuse deep nesting, and nobody edits it.
_DEEPEST_GROUP = 12


def nest_shapes(polygons: Geometries, is_under: Bools, is_sheet: Bools) -> list[tuple[int, int]]:
    """Each shape and its depth in the groups, in painting order.

    A shape is followed at once by all that lies on it and need not wait for any other.
    """
    areas, outlines = shapely.area(polygons), shapely.get_geometry(polygons, 0)
    outlines = np.where(shapely.is_missing(outlines), polygons, outlines)
    filled = shapely.make_valid(shapely.polygons(shapely.get_exterior_ring(outlines)))
    base, top = shapely.STRtree(polygons).query(filled)
    keep = is_under[base, top] & ~is_sheet[base]
    base, top = base[keep], top[keep]
    lies_on = np.zeros_like(is_under)
    lies_on[base, top] = (
        shapely.area(shapely.intersection(filled[base], polygons[top])) > _LIES_ON * areas[top]
    )

    waiting, groups, painted = is_under.sum(0), list[int](), list[tuple[int, int]]()
    while len(painted) < len(polygons):
        is_ready = (waiting == 0) & (lies_on[groups[-1]] if groups else True)
        if not is_ready.any():
            groups.pop()
            continue
        shape = int(np.where(is_ready, areas, -1).argmax())
        painted.append((shape, min(len(groups), _DEEPEST_GROUP)))
        groups.append(shape)
        waiting -= is_under[shape]
        waiting[shape] = -1
    return painted


def sort_colors(order: list[int], worths: Floats, fixed: int) -> list[int]:
    """Raise the sum of `worths[a, b]` over each label a below b, by moving one label at a time.

    The lowest `fixed` stay.
    """
    order, gains = list(order), worths - worths.T
    for label in 2 * order[fixed:]:
        place = order.index(label)
        order.remove(label)
        totals = np.append(0, np.cumsum(gains[order, label]))
        best = fixed + int(totals[fixed:].argmax())
        order.insert(best if totals[best] > totals[place] + 1e-9 else place, label)
    return order
