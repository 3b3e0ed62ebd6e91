"""Make rings that are nearly their own mirror image, or each other's, exactly that."""

import numpy as np
import shapely

from vecart.base.arrays import Bools, Geometries
from vecart.geometry.curve_restoration import FLATNESS, restore_curves
from vecart.geometry.paths import Paths
from vecart.methods.objects.bridges import chain
from vecart.methods.objects.scene import limit_precision

# Precisions. Tuned on icon sets: how far a ring may be from a mirror image, on average and at most.
_MEAN_MISS, _WORST_MISS = 0.5, 4.0
# Chosen: the points of a ring that are compared; and, to bound the time, the rings that are.
_SAMPLES, _MOST_RINGS = 48, 300


def make_symmetric(paths: Paths, is_free: Bools, size: complex, precision: float) -> Paths:
    """About upright axes, and then level ones. Only the rings marked `is_free` change."""
    rings = Paths(paths.points, paths.codes, paths.rings, np.arange(len(paths.rings)))
    boxes, areas = rings.bounds(), np.abs(rings.areas())
    is_free = (
        is_free & (boxes[:, :2].min(1) > 1) & (boxes[:, 2:] < (size.real - 1, size.imag - 1)).all(1)
    )
    chosen = np.flatnonzero(is_free)
    chosen = chosen[np.argsort(-areas[chosen], kind="stable")[:_MOST_RINGS]]
    if not len(chosen):
        return paths
    own = rings.take(chosen)
    for _ in range(2):
        own = _transpose(_mirror_rings(own, precision))
    order = np.arange(len(rings))
    order[chosen] = len(rings) + np.arange(len(chosen))
    new = Paths.concatenate([rings, own]).take(order)
    return Paths(new.points, new.codes, new.rings, paths.shapes)


def _mirror_rings(rings: Paths, precision: float) -> Paths:
    lines, areas = rings.lines(precision / 4), rings.areas()
    x, y = shapely.get_coordinates(shapely.centroid(lines)).T
    left, top, right, bottom = shapely.bounds(lines).T
    worst = _WORST_MISS * precision
    is_alike = np.sign(areas[:, None]) == np.sign(areas)
    for own, other in (
        (top, top),
        (bottom, bottom),
        (y, y),
        (x - left, right - x),
        (right - x, x - left),
    ):
        is_alike &= np.abs(own[:, None] - other) < worst
    drawn, is_done = [rings.take(np.array([k])) for k in range(len(rings))], np.zeros(len(x), bool)
    for i, j in np.argwhere(np.triu(is_alike)).tolist():
        axis = (x[i] + x[j]) / 2
        own = limit_precision(precision, (right[i] - left[i]) * (bottom[i] - top[i]))
        if not is_done[j] and _is_image(lines[[i, j]], axis, own):
            drawn[j] = _mirror_half(drawn[i], axis) if i == j else _reflect(drawn[i], axis)
            is_done[j] = True
    return Paths.concatenate(drawn)


def _is_image(pair: Geometries, axis: float, precision: float) -> bool:
    along = shapely.line_interpolate_point(
        pair[:, None], np.arange(_SAMPLES) / _SAMPLES, normalized=True
    )
    images = shapely.transform(pair, lambda xy: xy * (-1, 1) + (2 * axis, 0))
    if shapely.distance(along, images[::-1, None]).mean() > _MEAN_MISS * precision:
        return False
    return bool(shapely.hausdorff_distance(pair[0], images[1]) < _WORST_MISS * precision)


def _mirror_half(ring: Paths, axis: float) -> Paths:
    """The part to the left of the axis, and its image; unless the ring crosses that too often."""
    points = ring.flattened(FLATNESS).points[:-1] @ np.array([1, 1j])
    is_left = points.real < axis - FLATNESS
    entries = np.flatnonzero(is_left & ~np.roll(is_left, 1))
    if len(entries) != 1:
        return ring
    half = points.take(entries[0] + np.arange(-1, is_left.sum() + 1), mode="wrap")
    for end, inner in (0, 1), (-1, -2):
        step = half[end] - half[inner]
        half[end] = half[inner] + step * min((axis - half[inner].real) / step.real, 1)
    curves = restore_curves(half, np.array([0, len(half)]), ring)
    curves.points[[0, -1], 0] = axis
    whole = chain([curves, _reflect(curves, axis)])
    whole.points[-1] = whole.points[0]
    return whole


def _reflect(ring: Paths, axis: float) -> Paths:
    """It also runs backward, and so keeps the sign of its area."""
    return ring.moved((-1, 1), (2 * axis, 0)).reversed()


def _transpose(rings: Paths) -> Paths:
    return Paths(rings.points[:, ::-1].copy(), rings.codes, rings.rings, rings.shapes)
