"""Split a panel into pieces, always by the score that gains most. Lengths are in pixels."""

import heapq
from dataclasses import dataclass, field
from itertools import count as counter

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Geometries, Pixels2D, Points, Points1D
from vecart.base.kernels import kernel
from vecart.base.progress import report_progress
from vecart.geometry.vectors import as_pairs, measure_travel, unit_vectors
from vecart.methods.glazing.candidates import Candidate, list_candidates
from vecart.methods.glazing.design import Design, read_planes
from vecart.methods.glazing.rules import DEEPEST_BAY, Limits, is_cuttable, measure_bay
from vecart.methods.glazing.scores import STEPS_PER_RADIUS

# No unit. Measured: smoothing seldom tightens a curve by more.
_RADIUS_MARGIN = 1.15
# Points of a finished score for each step of its search, and the blur along it, in steps. Chosen:
# its chords then stray by a thousandth of the radius, and its curvature changes gently.
_POINTS_PER_STEP, _SMOOTHING = 3, 0.7
# CIELAB units a pixel, and weights. Chosen by eye: an edge this strong holds a score with the
# weight 1, which smooths over about two steps. The least weight smooths over about ten.
_FIRM_EDGE, _LEAST_HOLD, _MOST_HOLD = 25.0, 3e-4, 2.0
# Times that a piece is searched for a score. Chosen: one that fails so often has no room.
_SEARCHES = 3
# Scores. Chosen: so many are held back for each deep bay, to open it.
_SCORES_PER_BAY = 3
# A share of a bay's turn. Chosen: one of the last scores must leave no more of it.
_OPENED_BAY = 0.8


@dataclass
class _Piece:
    """`ring` is closed, and has a positive area. `inside` has its pixels where a score may pass."""

    ring: Points
    inside: Points
    bay: float
    candidates: list[Candidate] = field(default_factory=list)
    searches: int = 0


def split_panel(
    design: Design, panel: shapely.Polygon, count: int, limits: Limits, seed: int
) -> tuple[Geometries, list[Points]]:
    """`count` cuttable pieces of a convex panel, or as many as fit; and the scores between them."""
    strict, limits = limits, limits._replace(radius=_RADIUS_MARGIN * limits.radius)
    spacing = limits.radius / STEPS_PER_RADIUS / _POINTS_PER_STEP
    ring = shapely.get_coordinates(shapely.orient_polygons(panel).segmentize(spacing))
    rows, columns = np.indices(design.penalty.shape)
    pixels = np.asarray(columns + 0.5 + 1j * (rows + 0.5), complex)
    reach = 1.2 * limits.width + limits.radius / 2
    room = np.full(pixels.shape, reach, np.float32)
    _mark_border(room, ring @ np.array([1, 1j]), reach)
    rng, order = np.random.default_rng(seed), counter()
    queue: list[tuple[float, int, _Piece]] = []
    whole: list[_Piece] = []

    def enqueue(piece: _Piece) -> None:
        while not piece.candidates and piece.searches < _SEARCHES and len(piece.inside):
            piece.searches += 1
            piece.candidates = list_candidates(
                design, room, piece.ring, piece.inside, limits, panel.area / count, rng
            )
        if piece.candidates:
            heapq.heappush(queue, (-piece.candidates[-1].gain, next(order), piece))
        else:
            whole.append(piece)

    def add_piece(ring: Points, inside: Points) -> None:
        inside = inside[room[inside.imag.astype(int), inside.real.astype(int)] > 0.5 * limits.width]
        is_inside = shapely.contains_xy(_polygon_of(ring), inside.real, inside.imag)
        enqueue(_Piece(ring, inside[is_inside], measure_bay(ring)))

    add_piece(ring @ np.array([1, 1j]), pixels.ravel())
    scores: list[Points] = []
    while queue and len(scores) + 1 < count:
        bays = [entry for entry in queue if entry[2].bay > DEEPEST_BAY]
        is_late = count - len(scores) <= _SCORES_PER_BAY * (len(bays) + 2)
        queue.remove(entry := min(bays) if is_late and bays else queue[0])
        heapq.heapify(queue)
        piece = entry[2]
        split = _split_ring(
            piece.ring, _smooth(piece.candidates.pop().line, design, spacing), spacing
        )
        if split and is_late:
            deepest = max(measure_bay(part) for part in split[1:])
            split = split if deepest < max(DEEPEST_BAY, _OPENED_BAY * piece.bay) else None
        if not (split and all(is_cuttable(_polygon_of(part), strict) for part in split[1:])):
            enqueue(piece)
            continue
        scores.append(split[0])
        _mark_border(room, split[0], reach)
        for part in split[1:]:
            add_piece(part, piece.inside)
        report_progress("shaping", len(scores) / count)
    pieces = [*whole, *(entry[2] for entry in queue)]
    return np.array([_polygon_of(piece.ring) for piece in pieces]), scores


def _polygon_of(ring: Points) -> shapely.Polygon:
    return shapely.polygons(as_pairs(ring))


@kernel
def _mark_border(room: Pixels2D, line: Points1D, reach: float) -> None:
    """Lowers the room of each pixel within `reach` to its distance from the line's points."""
    for point in line:
        x, y = point.real - 0.5, point.imag - 0.5
        for row in range(max(int(y - reach), 0), min(int(y + reach) + 1, room.shape[0])):
            for column in range(max(int(x - reach), 0), min(int(x + reach) + 1, room.shape[1])):
                distance = np.sqrt((column - x) ** 2 + (row - y) ** 2)
                room[row, column] = min(room[row, column], distance)


def _smooth(line: Points, design: Design, spacing: float) -> Points:
    """Dense points on it, which run straight on at both ends, past the border.

    They start from the z that minimizes sum w |z - line|^2 + |third differences of z|^2, where w
    is great on an edge. Elsewhere the line then bends evenly.
    """
    xx, _, yy = read_planes(design.edges, line)
    weights = np.clip((xx + yy) / _FIRM_EDGE**2, _LEAST_HOLD, _MOST_HOLD)
    differences = np.diff(np.eye(len(line)), 3, axis=0)
    line = np.linalg.solve(np.diag(weights) + differences.T @ differences, weights * line)
    first, last = 6 * (line[0] - line[1]), 6 * (line[-1] - line[-2])
    line = np.concatenate([[line[0] + first], line, [line[-1] + last]])
    traveled = measure_travel(line)
    dense = np.interp(np.arange(0, traveled[-1], spacing), traveled, line)
    sigma = _SMOOTHING * _POINTS_PER_STEP
    return np.asarray(scipy.ndimage.gaussian_filter1d(dense, sigma, mode="nearest"))


def _split_ring(ring: Points, line: Points, spacing: float) -> tuple[Points, Points, Points] | None:
    """The longest stretch of the line within the ring, and the rings on its two sides."""
    polygon = _polygon_of(ring)
    is_inside = np.pad(shapely.contains_xy(polygon, line.real, line.imag), 1)
    starts, stops = np.flatnonzero(np.diff(is_inside)).reshape(-1, 2).T
    if not len(starts):
        return None
    longest = (stops - starts).argmax()
    start, stop = starts[longest], stops[longest]
    if start == 0 or stop == len(line):
        return None
    (a, first), (b, last) = (
        _cross(ring, *line[[start - 1, start]]),
        _cross(ring, *line[[stop, stop - 1]]),
    )
    inner = line[start:stop]
    inner = inner[np.minimum(abs(inner - first), abs(inner - last)) > spacing / 3]
    score = np.concatenate([[first], inner, [last]])

    def close(score: Points, after: int, until: int) -> Points:
        rest = np.roll(ring[:-1], -after - 1)[: (until - after) % (len(ring) - 1)]
        rest = rest[np.minimum(abs(rest - first), abs(rest - last)) > 1e-6]
        return np.concatenate([score, rest, score[:1]])

    return None if a == b else (score, close(score, b, a), close(score[::-1], a, b))


def _cross(ring: Points, outside: complex, inside: complex) -> tuple[int, complex]:
    """The ring's edge that lies between two points, and where."""
    # In this frame, the two points lie on the real axis.
    direction = unit_vectors(np.array(inside - outside))
    local = (ring - outside) * direction.conj()
    edges = np.flatnonzero((local.imag[:-1] > 0) != (local.imag[1:] > 0))
    tails, runs = local[edges], np.diff(local)[edges]
    reaches = tails.real - tails.imag * runs.real / runs.imag
    nearest = np.abs(reaches - abs(inside - outside) / 2).argmin()
    return int(edges[nearest]), complex(outside + reaches[nearest] * direction)
