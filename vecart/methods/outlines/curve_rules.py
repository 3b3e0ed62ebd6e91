"""Rules that keep curves clean as they move: smooth joins, and level, plumb or parallel lines.

An end of a piece is numbered 2 piece for its start, and 2 piece + 1 for its finish.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Ints, Points, owners_of
from vecart.base.clusters import gather_values
from vecart.geometry.vectors import unit_vectors
from vecart.methods.outlines.curves import ARC, LINE, Curves

# Tolerances. Chosen: how far a line's ends may differ in x or y. More squares up true slopes too.
_MOST_SKEW = 4
# Radians. Chosen: the same limit as a slope, so that a short line needs to be nearly square.
_MOST_TILT = 0.03
# Radians. Chosen: a greater kink is a corner, however short its pieces. More rounds corners off.
_WIDEST_JOIN = np.radians(32)
# Tolerances. Chosen: limits a kink times its shorter piece's length, which is how far smoothing it
# would swing that piece's far end.
_LONGEST_SWING = 50.0
# Pixels. Chosen: the most that it may swing at any tolerance. More pinches a pen's line.
_FARTHEST_SWING = 2.5
# No unit. Chosen: the share of that swing for two lines, which cannot bend to meet each other.
_LINE_JOIN_SHARE = 0.1
# Pixels. Chosen: a shorter line has no slope worth matching; and, in squared tolerances, half
# of a line's price, which making two lines parallel may add in error.
_SHORTEST_PARALLEL, _PARALLEL_PRICE = 5.0, 20.0
# Pieces. Derived: borders follow the cracks of a square grid, so at most four meet.
_MOST_AT_NODE = 4
# Pixels. Chosen: a shorter chord has no usable direction.
_SHORTEST_CHORD = 1e-6


class Rules(NamedTuple):
    """What refinement must keep true."""

    joins: Ints  # (joins, 2) pairs of piece ends that continue each other, or are parallel
    squared: Ints  # the pieces that are level or plumb lines


def find_rules(curves: Curves, tolerances: Floats, held: Ints) -> Rules:
    """The rules that the curves nearly obey already. `tolerances` is (borders,), in pixels.

    No join is made at the `held` nodes, where a piece could only obey by leaving its course.
    """
    squared = find_squared_lines(curves, tolerances)
    joins = _find_smooth_joins(curves, tolerances[owners_of(curves.offsets)])
    is_held = np.isin(curves.pieces[:, [0, 3]].ravel()[joins[:, 0]], held)
    joins = np.vstack([joins[~is_held], _find_parallels(curves, tolerances, squared)])
    return Rules(joins, squared)


def find_squared_lines(curves: Curves, tolerances: Floats) -> Ints:
    chords = curves.points[curves.pieces[:, 3]] - curves.points[curves.pieces[:, 0]]
    skews = np.minimum(np.abs(chords.real), np.abs(chords.imag))
    allowed = np.minimum(
        _MOST_SKEW * tolerances[owners_of(curves.offsets)], _MOST_TILT * np.abs(chords)
    )
    return np.flatnonzero((curves.kinds == LINE) & (skews < allowed))


def _find_parallels(curves: Curves, tolerances: Floats, squared: Ints) -> Ints:
    """Each slanted line and the longest of those like it, as two ends that head apart."""
    chords = curves.points[curves.pieces[:, 3]] - curves.points[curves.pieces[:, 0]]
    is_long = (curves.kinds == LINE) & (np.abs(chords) > _SHORTEST_PARALLEL)
    lines = np.setdiff1d(np.flatnonzero(is_long), squared)
    lines = lines[np.argsort(-np.abs(chords[lines]), kind="stable")]
    # Turning a line by t about its middle adds length^3 t^2 / 12 of squared error.
    weights, price = np.abs(chords[lines]) ** 3 / 12, _PARALLEL_PRICE * np.median(tolerances) ** 2
    clusters, _ = gather_values(np.angle(chords[lines]) % np.pi, weights, price, _MOST_TILT)
    leaders = lines[np.unique(clusters, return_index=True)[1]][clusters]
    is_along = (chords[lines] * chords[leaders].conj()).real > 0
    return np.column_stack([2 * lines, 2 * leaders + is_along])[lines != leaders]


def linearize_rules(curves: Curves, rules: Rules) -> tuple[Floats, Ints, Points]:
    """Each rule's error in radians, the (rules, 8) points that it depends on, and its gradients.

    A join's error is its kink. A squared line's is its angle from the nearest axis, which is
    arg(heading^4) / 4. It has one piece, so its last four gradients are 0.
    """
    headings, gradients = _measure_headings(curves)
    line_starts = 2 * rules.squared
    first, second = np.vstack([rules.joins, np.column_stack([line_starts, line_starts])]).T
    is_join = first != second
    kinks = np.angle(headings[first] * -headings[second].conj())
    tilts = np.angle(headings[first] ** 4) / 4
    return (
        np.where(is_join, kinks, tilts),
        np.hstack([curves.pieces[first // 2], curves.pieces[second // 2]]),
        np.hstack([gradients[first], -gradients[second] * is_join[:, None]]),
    )


def _find_smooth_joins(curves: Curves, tolerances: Floats) -> Ints:
    """Pairs of piece ends that nearly continue each other, and are each other's best match.

    At a junction these are the two sides of an outline that passes in front.
    """
    nodes = curves.pieces[:, [0, 3]].ravel()
    pairs = _pair_ends(nodes)
    pieces = pairs // 2
    headings, _ = _measure_headings(curves)
    kinks = np.abs(np.angle(-headings[pairs[:, 0]] * headings[pairs[:, 1]].conj()))

    # Two lines that meet make a corner, unless a junction has merely cut one line in two.
    are_lines = (curves.kinds[pieces] == LINE).all(1)
    at_junction = np.bincount(nodes)[nodes[pairs[:, 0]]] > 2
    share = np.where(are_lines, _LINE_JOIN_SHARE * at_junction, 1)
    swings = kinks * curves.lengths()[pieces].min(1)
    limit = np.minimum(_LONGEST_SWING * tolerances[pieces].max(1), _FARTHEST_SWING)
    is_near = (kinks < _WIDEST_JOIN) & (swings < limit * share)
    pairs, kinks = pairs[is_near], kinks[is_near]

    least_kinks = np.full(len(nodes), np.inf)
    np.minimum.at(least_kinks, pairs, kinks[:, None])
    return pairs[(least_kinks[pairs] == kinks[:, None]).all(1)]


def _pair_ends(nodes: Ints) -> Ints:
    """All pairs of ends that share a node. Sorted by node, such ends are close together."""
    order = np.argsort(nodes, kind="stable")
    gaps = range(1, _MOST_AT_NODE)
    pairs = np.vstack([np.column_stack([order[:-gap], order[gap:]]) for gap in gaps])
    return pairs[nodes[pairs[:, 0]] == nodes[pairs[:, 1]]]


def _measure_headings(curves: Curves) -> tuple[Points, Points]:
    """The unit vector along which a piece leaves each end, and the (ends, 4) gradient of its angle.

    With N the near node, H its handle and F the far node, that angle is arg(F - N) for a line and
    arg(H - N) for a cubic. For an arc it is arg(H - N) + arg(F - N) - arg(F - H), by the
    tangent-chord theorem. The gradient of arg z is i / conj z.
    """
    controls = curves.points[curves.pieces]
    headings = np.ones((len(controls), 2), np.complex128)
    gradients = np.zeros((len(controls), 2, 4), np.complex128)
    is_line, is_arc = curves.kinds == LINE, curves.kinds == ARC
    for end, (near, handle, far) in enumerate([(0, 1, 3), (3, 2, 0)]):
        for tail, head, sign in (
            (near, handle, np.where(is_line, 0, 1)),
            (near, far, np.where(is_line | is_arc, 1, 0)),
            (handle, far, np.where(is_arc, -1, 0)),
        ):
            chord = controls[:, head] - controls[:, tail]
            chord[np.abs(chord) < _SHORTEST_CHORD] = _SHORTEST_CHORD
            headings[:, end] *= unit_vectors(chord) ** sign
            gradients[:, end, head] += sign * 1j / chord.conj()
            gradients[:, end, tail] -= sign * 1j / chord.conj()
    return headings.ravel(), gradients.reshape(-1, 4)
