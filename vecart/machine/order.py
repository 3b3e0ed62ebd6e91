"""Order, reverse and start strokes where travel is least."""

import numpy as np
import shapely

from vecart.arrays import Floats, Ints, Points, offsets_of, owners_of, take_runs
from vecart.machine.tour import short_tour
from vecart.paths import NODE, Paths
from vecart.progress import report


def ordered(paths: Paths) -> Paths:
    """Each ring becomes a shape of its own."""
    report("ordering")
    paths = Paths(paths.points, paths.codes, paths.rings, np.arange(len(paths.rings)))
    if len(paths) < 2:
        return paths
    for _ in range(2):
        ends = paths.points[np.column_stack([paths.rings[:-1], paths.rings[1:] - 1])] @ np.array(
            [1, 1j]
        )
        begins = short_tour(ends)
        index, rings = take_runs(paths.rings, begins // 2)
        owner = owners_of(rings)
        index = np.where(
            (begins % 2)[owner],
            index[rings[owner] + rings[owner + 1] - 1 - np.arange(len(index))],
            index,
        )
        paths = Paths(paths.points[index], paths.codes[index], rings, paths.shapes)
        if not (ends[:, 0] == ends[:, 1]).any():
            break
        for parity in (0, 1, 0):
            paths = _restarted(paths, parity)
    return paths


def uncrossed_tour(points: Floats) -> Floats:
    """One short line through all the points, which does not cross itself."""
    places = points @ np.array([1, 1j])
    line = points[short_tour(np.column_stack([places, places])) // 2]
    while len(line) > 3:
        steps = shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1))
        first, second = shapely.STRtree(steps).query(steps, "crosses")
        if len(first) == 0:
            break
        # Turning round what lies between two crossing steps shortens the line, so this ends.
        free = np.ones(len(line), bool)
        for k in np.argsort(second - first)[len(first) // 2 :].tolist():
            i, j = first[k], second[k]
            if free[i] and free[j]:
                line[i + 1 : j + 1], free[i : j + 1] = line[j:i:-1].copy(), False
    return line


def _restarted(paths: Paths, parity: int) -> Paths:
    """Start every other closed stroke at the node nearest to its neighbours in the order."""
    points: Points = paths.points @ np.array([1, 1j])
    first, last, owner = paths.rings[:-1], paths.rings[1:] - 1, owners_of(paths.rings)
    before, after = (
        np.append(points[first[1]], points[last[:-1]]),
        np.append(points[first[1:]], points[last[-2]]),
    )
    detour = np.where(
        paths.codes == NODE, np.abs(points - before[owner]) + np.abs(points - after[owner]), np.inf
    )
    best: Ints = np.flatnonzero(detour == np.minimum.reduceat(detour, first)[owner])
    best = best[offsets_of(np.bincount(owner[best]))[:-1]]
    moving = ((points[first] == points[last]) & (np.arange(len(first)) % 2 == parity))[owner]
    index = np.arange(len(points))
    turned = (
        first[owner] + (index - 2 * first[owner] + best[owner]) % np.maximum(last - first, 1)[owner]
    )
    index = np.where(moving, turned, index)
    return Paths(paths.points[index], paths.codes[index], paths.rings, paths.shapes)
