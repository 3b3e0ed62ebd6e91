"""Put level and plumb lines that nearly agree on one line, and give like strokes one width.

That gives lettering its baseline, its heights and its stems, and needs no font. Two values become
one where that adds less squared error than the price of the number that it saves.
"""

from dataclasses import replace

import numpy as np
import scipy

from vecart.base.arrays import Bools, Floats, Ints, Points, owners_of
from vecart.base.clusters import gather_values
from vecart.geometry.vectors import along_arc, half_turn_through
from vecart.methods.outlines.chains import Chains
from vecart.methods.outlines.curves import ARC, CUBIC, Curves

# Pixels. Chosen: however short a line is, the picture places it to within this.
_FARTHEST = 0.3
# Pixels of line. Chosen: so much weight that a rule all but binds.
_STIFFNESS = 1e5
# Lengths of its side. Chosen: a wider shape is no stroke.
_WIDEST_STROKE = 0.8
# Chosen, to bound the time and memory: the lines along one axis that are paired into strokes.
_MOST_LINES = 2000


def align_lines(curves: Curves, squared: Ints, chains: Chains, price: float) -> Curves:
    """`squared` are the pieces that are level or plumb, and `price` is in pixels cubed."""
    shifts, ends = np.zeros(len(curves.points), np.complex128), curves.pieces[squared][:, [0, 3]]
    enclosed = _find_enclosed_sides(curves, chains.loop)[owners_of(curves.offsets)[squared]]
    for axis, side in (1, chains.size.real), (1j, chains.size.imag):
        # In these points, the lines of this axis stand upright.
        points = curves.points / axis
        steps = points[ends[:, 1]] - points[ends[:, 0]]
        is_free = (points.real[ends] % side != 0).all(1) & ~np.isin(ends, chains.held).any(1)
        is_own = (np.abs(steps.real) < np.abs(steps.imag)) & is_free
        if is_own.any():
            own, inward = ends[is_own], -np.sign(steps.imag[is_own]) * enclosed[is_own]
            places = _place_lines(
                points.real[own].mean(1), np.sort(points.imag[own]), inward, price
            )
            moves = np.zeros(len(points))
            moves[own] = np.clip(places, 1e-6, side - 1e-6)[:, None] - points.real[own]
            shifts += axis * moves
    return _shift_nodes(curves, shifts)


def _find_enclosed_sides(curves: Curves, is_loop: Bools) -> Floats:
    """For each border: 1 if it encloses its inner side, -1 if its outer, and 0 if it is open."""
    a, b, c, d = curves.points[curves.pieces].T
    swept = (a.conj() * b + b.conj() * c + c.conj() * d).imag
    return np.asarray(np.sign(np.add.reduceat(swept, curves.offsets[:-1])) * is_loop)


def _place_lines(places: Floats, spans: Floats, inward: Floats, price: float) -> Floats:
    """The x of upright lines, each of which runs over a span of y, and may bound a stroke on the
    side `inward`. It minimizes sum length (x - place)^2, where the clusters' x and widths agree."""
    lengths = spans[:, 1] - spans[:, 0]
    line_of, means = gather_values(places, lengths, price, _FARTHEST)
    left, right = _pair_sides(places, spans, inward)
    strokes, first = np.unique(np.stack([line_of[left], line_of[right]]), axis=1, return_index=True)
    weights = np.bincount(line_of, lengths).astype(np.float64)
    if len(first) < 2:
        return means[line_of]
    firmness = 1 / (1 / weights[strokes]).sum(0)
    width_of, widths = gather_values(np.diff(means[strokes], axis=0)[0], firmness, price, _FARTHEST)
    rows = scipy.sparse.csr_array(
        (np.tile([-1.0, 1], len(first)), strokes.T.ravel(), 2 * np.arange(len(first) + 1)),
        shape=(len(first), len(means)),
    )
    system = scipy.sparse.diags_array(weights) + _STIFFNESS * rows.T @ rows
    wanted = weights * means + _STIFFNESS * rows.T @ widths[width_of]
    solved = scipy.sparse.linalg.spsolve(system.tocsc(), wanted)
    return np.asarray(np.where(np.abs(solved - means) < _FARTHEST, solved, means)[line_of])


def _pair_sides(places: Floats, spans: Floats, inward: Floats) -> tuple[Ints, Ints]:
    """The left and the right side of each stroke."""
    lengths = spans[:, 1] - spans[:, 0]
    lines = np.argsort(-lengths, kind="stable")[:_MOST_LINES]
    lines = lines[inward[lines] != 0]
    if not len(lines):
        return lines, lines
    low, high = spans[lines].T
    overlaps = np.minimum(high[:, None], high) - np.maximum(low[:, None], low)
    gaps = (places[lines] - places[lines, None]) * inward[lines, None]
    gaps[(gaps <= _FARTHEST) | (gaps > _WIDEST_STROKE * overlaps)] = np.inf
    has_other = np.isfinite(gaps.min(1))
    own, other = lines[has_other], lines[gaps.argmin(1)[has_other]]
    return np.where(inward[own] > 0, own, other), np.where(inward[own] > 0, other, own)


def _shift_nodes(curves: Curves, shifts: Points) -> Curves:
    """A cubic's handles go with their nodes, and an arc keeps its turn."""
    points = curves.points + shifts
    a, b, c, d = curves.pieces[curves.kinds == CUBIC].T
    points[b], points[c] = points[b] + shifts[a], points[c] + shifts[d]
    a, b, _, d = curves.pieces[curves.kinds == ARC].T
    points[b] += (shifts[a] + shifts[d]) / 2
    half = half_turn_through(points[a], points[b], points[d])
    points[b] = along_arc(points[a], points[d], half, 0.5)
    return replace(curves, points=points)
