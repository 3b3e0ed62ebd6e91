"""A short way through many strokes: nearest neighbor, then 2-opt and Or-opt.

This is the traveling salesman's problem on an open path. It minimizes the sum of the pen's
travels between strokes, over the order of the strokes and the direction of each.

Stroke k has the ends 2k and 2k + 1. A negative end is the marker where the tour starts and stops,
and a travel to it is free. Reversing a stretch of the tour also turns its strokes round.
"""

from itertools import chain

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Floats, Ints, Ints1D, Ints2D, Points, Points1D, offsets_of
from vecart.base.kernels import helper, kernel, zeros
from vecart.geometry.two_level_tour import (
    Tour,
    beginnings_of,
    exchange_partners,
    is_departure,
    make_room_for_move,
    tour_of,
)

# Ends to which each end may be joined. Chosen: good moves join near ends, and time grows with it.
_NEIGHBORS = 12
# Strokes searched on each side when no neighbor is left. Chosen: keeps the first tour linear.
_LOOK_AHEAD = 300
# Strokes, over all tries. Chosen: too few to wait for. A small tour varies much with its start.
_STROKES_TO_TRY = 8000
# Starts from which a small tour is tried. Chosen: the best of more is hardly shorter.
_MOST_TRIES = 16
# Strokes that Or-opt moves at once. Chosen: each one more is another trial for each neighbor.
_LONGEST_RUN = 5
# Sweeps over the ends. Chosen: a bound on time.
_MOST_SWEEPS = 60
# Sweeps from one that tries every end to the next. Chosen: those between try only woken ends.
_FULL_SWEEP_PERIOD = 10
# Searches, each with more neighbors for the ends whose travel grew. Chosen: a bound on time.
_MOST_WIDENINGS = 16
# In the points' unit. Chosen: above rounding error, so that two moves cannot undo each other.
_LEAST_GAIN = 1e-9
# Bits of each coordinate on the Hilbert curve. Chosen: 16 million squares, far more than strokes.
_HILBERT_BITS = 12


def short_tour(ends: Points) -> Ints:
    """For (n, 2) ends, the end at which to begin each stroke, in order."""
    if len(ends) < 2:
        return 2 * np.arange(len(ends))
    order = hilbert_order(ends.mean(1))
    points = np.ascontiguousarray(ends[order]).ravel()
    pairs = points.view(np.float64).reshape(-1, 2)
    # Two more, for the end itself and the other end of its stroke.
    tree = scipy.spatial.cKDTree(pairs)
    distances, found = tree.query(pairs, min(_NEIGHBORS + 2, len(pairs)))
    neighbors = np.asarray(found, np.int64)

    tries = min(max(_STROKES_TO_TRY // len(ends), 1), _MOST_TRIES, len(points))
    results = []
    for attempt in range(tries):
        beginnings = np.empty(len(ends), np.int64)
        _visit_nearest_first(points, neighbors, attempt * len(points) // tries, beginnings)
        tour = tour_of(beginnings)
        spans = neighbors.shape[1] * (np.arange(len(points))[:, None] + np.arange(2))
        _shorten_tour(tour, points, neighbors.ravel(), spans)
        _widen_search(tour, tree, neighbors.ravel(), spans, np.asarray(distances)[:, -1].copy())
        results.append(beginnings_of(tour))
    beginnings = min(results, key=lambda way: np.abs(points[way[1:]] - points[way[:-1] ^ 1]).sum())
    return 2 * order[beginnings // 2] + beginnings % 2


def shortened_tour(ends: Points) -> Ints:
    """As `short_tour`, but from the order given, which should be good already."""
    pairs = np.ascontiguousarray(ends).view(np.float64).reshape(-1, 2)
    tour, spans = tour_of(2 * np.arange(len(ends))), np.zeros((len(pairs), 2), np.int64)
    tree = scipy.spatial.cKDTree(pairs)
    _widen_search(tour, tree, np.zeros(0, np.int64), spans, np.zeros(len(pairs)))
    return beginnings_of(tour)


def _widen_search(
    tour: Tour, tree: "scipy.spatial.cKDTree", neighbors: Ints, spans: Ints, reaches: Floats
) -> None:
    """Shorten the tour further, where an end's travel is longer than its neighbors reach.

    A 2-opt move that gains must join some end to one that is nearer than its partner. All of those
    are tried, however many, so that the long travels between clusters are mended too.
    """
    points = tree.data @ np.array([1, 1j])
    for _ in range(_MOST_WIDENINGS):
        partners = tour.partners[:-2]
        travels = np.where(partners < 0, 0, np.abs(points - points[partners]))
        outgrown = np.flatnonzero(travels > reaches)
        if len(outgrown) == 0:
            break
        reaches[outgrown] = travels[outgrown]
        balls = tree.query_ball_point(tree.data[outgrown], reaches[outgrown])
        bounds = len(neighbors) + offsets_of(np.fromiter(map(len, balls), np.int64))
        spans[outgrown] = np.column_stack([bounds[:-1], bounds[1:]])
        neighbors = np.append(neighbors, np.fromiter(chain.from_iterable(balls), np.int64))
        _shorten_tour(tour, points, neighbors, spans)


def uncrossed_tour(points: Floats) -> Floats:
    """One short line through all the (n, 2) points, which does not cross itself.

    Reversing what lies between two crossing steps is a 2-opt move. By the triangle inequality it
    shortens the line, so the loop ends. `short_tour` leaves one only if it runs out of sweeps.
    """
    positions = points @ np.array([1, 1j])
    line = points[short_tour(np.column_stack([positions, positions])) // 2]
    while len(line) > 3 and not shapely.is_simple(shapely.linestrings(line)):
        steps = shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1))
        first, second = shapely.STRtree(steps).query(steps, "crosses")
        if len(first) == 0:
            break
        # Each crossing is listed both ways. Take the half with first < second, shortest first.
        crossings = np.argsort(second - first)[len(first) // 2 :]
        unmoved = np.ones(len(line), bool)
        for k in crossings.tolist():
            i, j = first[k], second[k]
            if unmoved[i] and unmoved[j]:
                line[i + 1 : j + 1] = line[j:i:-1].copy()
                unmoved[i : j + 1] = False
    return line


def hilbert_order(points: Points) -> Ints:
    """The order in which a Hilbert curve passes the points. Near in it is near in the plane."""
    pairs = np.array([points.real, points.imag])
    pairs -= pairs.min(1, keepdims=True)
    x, y = (pairs * ((2**_HILBERT_BITS - 1) / max(pairs.max(), 1e-9))).astype(np.int64)
    keys = np.zeros(len(points), np.int64)
    for bit in reversed(range(_HILBERT_BITS)):
        right, below = (x >> bit) & 1, (y >> bit) & 1
        quadrant = (3 * right) ^ below
        keys = 4 * keys + quadrant
        # In the first and last quadrants, the curve is mirrored in one diagonal or the other.
        mirrored_x, mirrored_y = np.where(right, ~y, y), np.where(right, ~x, x)
        x, y = np.where(below, x, mirrored_x), np.where(below, y, mirrored_y)
    return np.argsort(keys, kind="stable")


@helper
def _measure_travel(points: Points, a: int, b: int) -> float:
    """|ab|, the distance between two ends. It is 0 if either is a marker."""
    step = points[a] - points[b]
    return 0.0 if a < 0 or b < 0 else float(np.sqrt(step.real**2 + step.imag**2))


@kernel
def _visit_nearest_first(
    points: Points1D, neighbors: Ints2D, first: int, beginnings: Ints1D
) -> None:
    """Fill `beginnings` with the nearest-neighbor tour that begins at the end `first`.

    `neighbors` is (2n, k), nearest first. When all of an end's neighbors are drawn, the search
    goes through the strokes still to draw, on either side in Hilbert order.
    """
    count = len(points) // 2
    drawn = zeros(count, np.uint8)
    # The strokes still to draw, in a ring: row 0 links to the one before, row 1 to the one after.
    links = zeros((2, count), np.int64)
    for stroke in range(count):
        links[0, stroke], links[1, stroke] = (stroke - 1) % count, (stroke + 1) % count
    beginning = first
    for step in range(count):
        stroke, pen = beginning // 2, beginning ^ 1
        beginnings[step] = beginning
        drawn[stroke] = 1
        before, after = links[0, stroke], links[1, stroke]
        links[1, before], links[0, after] = after, before

        for end in neighbors[pen]:
            if not drawn[end // 2]:
                beginning = end
                break
        else:
            least = np.inf
            for side in range(2):
                other = stroke
                for _ in range(min(_LOOK_AHEAD, count - step - 1)):
                    other = links[side, other]
                    for end in (2 * other, 2 * other + 1):
                        travel = _measure_travel(points, pen, end)
                        if travel < least:
                            least, beginning = travel, end


@kernel
def _shorten_tour(tour: Tour, points: Points1D, neighbors: Ints1D, spans: Ints2D) -> None:
    """Local search: make the first move found that shortens the tour, until none is left.

    Each move cuts an end a from its partner b, and joins it to a neighbor c that is nearer than
    b. An end that finds no move sleeps until a move changes its travel (Bentley's "don't look"
    bits). That can miss a move, so only a sweep of all the ends can stop the search early.
    `spans` is (2n, 2): where each end's neighbors start and stop in `neighbors`.
    """
    partners = tour.partners
    # The last two flags are the marker's.
    awake = zeros(len(partners), np.uint8)
    awake[:] = 1
    for sweep in range(_MOST_SWEEPS):
        is_full_sweep = sweep % _FULL_SWEEP_PERIOD == 0
        for a in range(len(points)):
            if not (awake[a] or is_full_sweep):
                continue
            awake[a] = 0
            b = partners[a]
            old = _measure_travel(points, a, b)
            for neighbor in range(spans[a, 0], spans[a, 1]):
                c = neighbors[neighbor]
                new = _measure_travel(points, a, c)
                if new >= old or c in (a, b):
                    continue
                # Both moves also cut c from its partner d. So far they gain |ab| - |ac| + |cd|.
                d = partners[c]
                gain = old - new + _measure_travel(points, c, d)
                # 2-opt (Croes, 1958) joins b to d. That leaves one tour only if a and c are alike.
                is_alike = is_departure(tour, a) == is_departure(tour, c)
                if is_alike and gain - _measure_travel(points, b, d) > _LEAST_GAIN:
                    e, f, count, exchanges = a, b, 1, (a, c, a, c, a, c)
                else:
                    e = _find_or_opt(partners, points, a, b, c, d, gain)
                    if e < 0:
                        continue
                    # Or-opt is two exchanges, and a third if the run then faces the wrong way.
                    f = partners[e]
                    count, exchanges = 2 if is_alike else 3, (b, d if is_alike else c, b, f, c, a)
                make_room_for_move(tour)
                for k in range(count):
                    exchange_partners(tour, exchanges[2 * k], exchanges[2 * k + 1])
                awake[a] = awake[b] = awake[c] = awake[d] = awake[e] = awake[f] = 1
                break
        if is_full_sweep and not awake[:-2].any():
            break


@helper
def _find_or_opt(
    partners: Ints, points: Points, a: int, b: int, c: int, d: int, gain: float
) -> int:
    """The end e of the shortest run of strokes a ... e that is worth moving, or -1 (Or, 1976).

        b  a ... e  f ... c  d    becomes    b  f ... c  a ... e  d

    The move saves gain + |ef| - |bf| - |ed|. The travel from c to d may lie on either side of the
    run, and face either way.
    """
    e = a ^ 1
    for _ in range(_LONGEST_RUN):
        # The run may hold neither the marker nor the travel that it moves into.
        if e < 0 or e in (c, d):
            break
        f = partners[e]
        all_cut = gain + _measure_travel(points, e, f)
        if all_cut - _measure_travel(points, b, f) - _measure_travel(points, e, d) > _LEAST_GAIN:
            return int(e)
        e = f ^ 1
    return -1
