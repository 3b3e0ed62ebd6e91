"""Cut the chains of a map into lines, arcs and cubics that share their nodes."""

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints, Points, owners_of
from vecart.geometry.douglas_peucker import select_essential_points
from vecart.geometry.vectors import along_arc, half_turn_through
from vecart.methods.outlines.chains import Chains
from vecart.methods.outlines.curves import ARC, CUBIC, LINE, Curves
from vecart.methods.outlines.optimal_segmentation import (
    ChosenPieces,
    FitLimits,
    MarkedChains,
    choose_pieces,
)

# Radians. Chosen: a point that turns this much is trusted by half. Less keeps more corners sharp,
# and takes more tight curves for corners.
_CORNER_TURN = 0.6
# No unit. Chosen: even at a corner, a piece should not be free to stray.
_LEAST_TRUST = 0.1
# Tolerances. Chosen: under 1, so that the breaks include enough nodes for a fit by lines alone.
_BREAK_PER_TOLERANCE = 0.8
# Dead zones. Chosen: more keeps noise from adding breaks, each of which slows the search.
_BREAK_PER_DEAD_ZONE = 0.5
# Chords. Derived: the height of three quarters of a circle.
_TALLEST_ARC = 1.2


def segment_chains(chains: Chains, trust: Floats, limits: FitLimits) -> tuple[Curves, Ints]:
    """The curves that minimize the sum of their pieces' prices and errors, chain by chain.

    The recurrence is in optimal_segmentation. Also returns the spans, (pieces, 2): the first and
    last of the chains' points that each piece stands for. Nodes lie on those points.
    """
    marked = MarkedChains(chains.points, trust, _find_breaks(chains, limits), chains.offsets)
    chosen = choose_pieces(marked, limits)
    _halve_circles(chains, chosen)

    ends = np.flatnonzero(chosen.origins >= 0)
    spans = np.column_stack([chosen.origins[ends], ends])
    kinds, controls = place_controls(chains.points[spans], chosen.kinds[ends], chosen.handles[ends])
    names = _name_controls(chains, spans, kinds)
    _, first_use, pieces = np.unique(names, return_index=True, return_inverse=True)
    offsets = np.searchsorted(ends, chains.offsets)
    return Curves(controls.ravel()[first_use], pieces.reshape(-1, 4), kinds, offsets), spans


def trust_points(chains: Chains) -> Floats:
    """How much each point counts: 1 / (1 + (turn / corner turn)^4).

    Anti-aliasing rounds corners and junctions off, so points there say little.
    """
    return np.maximum(1 / (1 + (chains.turning / _CORNER_TURN) ** 4), _LEAST_TRUST)


def _find_breaks(chains: Chains, limits: FitLimits) -> Bools:
    """Where a piece may end: at the points that Douglas-Peucker keeps, and at likely corners."""
    allowed = _BREAK_PER_TOLERANCE * limits.tolerances + _BREAK_PER_DEAD_ZONE * limits.dead_zones
    essential = select_essential_points(
        chains.points, chains.offsets, allowed[owners_of(chains.offsets)]
    )
    turning, (before, after) = chains.turning, chains.neighbors()
    is_peak = turning >= np.maximum(turning[before], turning[after])
    return essential | (is_peak & (turning > _CORNER_TURN / 2))


def _halve_circles(chains: Chains, chosen: ChosenPieces) -> None:
    """Replace each closed piece, and each arc that nearly closes, by two arcs, in place.

    An arc is stored as three points, which fix no circle if two coincide, and a very loose one if
    they are close. Smooth joins later keep the halves to one circle.
    """
    points, lasts = chains.points, np.flatnonzero(chosen.origins >= 0)
    firsts = chosen.origins[lasts]
    chords = np.abs(points[firsts] - points[lasts])
    heights = np.abs(points[(firsts + lasts) // 2] - (points[firsts] + points[lasts]) / 2)
    is_round = (chords == 0) | ((chosen.kinds[lasts] == ARC) & (heights > _TALLEST_ARC * chords))
    for first, last in np.column_stack([firsts, lasts])[is_round & (lasts - firsts > 1)].tolist():
        middle = (first + last) // 2
        for start, end in ((first, middle), (middle, last)):
            chosen.origins[end], chosen.kinds[end] = start, ARC
            chosen.handles[end] = points[(start + end) // 2]


def place_controls(nodes: Points, kinds: Ints, handles: Points) -> tuple[Ints, Points]:
    """Each piece's kind and four points, as in Curves, from (pieces, 2) nodes and handles.

    An arc's handle moves to its middle. An arc whose handle is one of its nodes becomes a line.
    """
    start, end = nodes.T
    through = handles[:, 0]
    kinds = np.where((kinds == ARC) & ((through == start) | (through == end)), LINE, kinds)
    middles = along_arc(start, end, half_turn_through(start, through, end), 0.5)
    is_kind = [kinds == LINE, kinds == ARC]
    second = np.select(is_kind, [start, middles], handles[:, 0])
    third = np.select(is_kind, [end, middles], handles[:, 1])
    return kinds, np.column_stack([start, second, third, end])


def _name_controls(chains: Chains, spans: Ints, kinds: Ints) -> Ints:
    """A number for each piece's four points, (pieces, 4). Points that must move as one share it.

    The chains' own nodes keep their numbers, and so come first. Then come the nodes within chains,
    and then the handles.
    """
    node_names = np.arange(len(chains.points)) + chains.nodes.max() + 1
    node_names[chains.ends] = chains.nodes
    start, end = node_names[spans.T]
    handle = node_names.max() + 1 + 2 * np.arange(len(spans))
    second = np.where(kinds == LINE, start, handle)
    third = np.select([kinds == LINE, kinds == CUBIC], [end, handle + 1], handle)
    return np.column_stack([start, second, third, end])
