"""Choose the fewest lines, arcs and cubics that follow a polyline, by dynamic programming.

This is segmented least squares (R. Bellman, "On the approximation of curves by line segments using
dynamic programming", 1961), with three kinds of piece. Let cost[j] be the least cost of following
a chain from its first point to its point j. Then cost[0] = 0, and

    cost[j] = min over i < j and kind of  cost[i] + price(kind) + error(kind, i, j)

where i and j are breaks, the points at which a piece may end. The error is that of the best piece
of that kind for the points i to j (see piece_fitting). Costs are in pixels cubed.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Bools,
    Bools1D,
    Floats,
    Floats1D,
    Ints,
    Ints1D,
    Points,
    Points1D,
    Points2D,
)
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.geometry.vectors import magnitude
from vecart.methods.outlines.curves import ARC, CUBIC, LINE
from vecart.methods.outlines.piece_fitting import (
    MOST_SAMPLES,
    FitSpace,
    fit_piece,
    sample_stretch,
)

# Line prices, for a line, an arc and a cubic. Chosen: rising with the numbers that each takes, yet
# under 2, so that one curve beats two lines that fit no better.
PRICES = (1.0, 1.25, 1.9)
# Pixels. Chosen: one more line must save as much as an error of one tolerance along this length.
# More gives fewer pieces and a looser fit.
REACH = 40.0
# Pixels. Chosen: a curve shorter than this may be a corner that anti-aliasing has rounded off.
_SHORT_CURVE = 12.0
# Line prices. Chosen: a kind that errs by several pieces' worth will not fit a longer stretch.
_HOPELESS_ERROR = 6
# Breaks. Chosen: how far back a piece may start, which keeps the search linear in a chain's length.
_MOST_SKIPPED = 60
# Samples. Chosen: a first fit on this few turns most candidates down cheaply.
_ROUGH_SAMPLES = 16
# Pixels. Chosen: samples closer than this miss no detail, so the rough fit stands.
_ROUGH_GAP = 1.5
# Blocks of work. Chosen: chains differ widely in length, and many blocks keep all threads busy.
_BLOCKS = 200


class MarkedChains(NamedTuple):
    """Polylines, end to end. Chain c has the points from offsets[c] to before offsets[c + 1]."""

    points: Points1D  # (points,) pixels
    trust: Floats1D  # (points,) how much each point's error counts, 0 to 1
    breaks: Bools1D  # (points,) where a piece may end; both ends of every chain must be breaks
    offsets: Ints1D  # (chains + 1,)


class FitLimits(NamedTuple):
    """How closely each chain is to be followed."""

    tolerances: Floats1D  # (chains,) pixels; a line's price is REACH tolerance^2
    dead_zones: Floats1D  # (chains,) pixels; a distance up to this is free
    short_curve_price: float  # line prices, added to a short arc or cubic to favor corners


class ChosenPieces(NamedTuple):
    """Each piece, stored at the point where it ends."""

    origins: Ints1D  # (points,) the point where the piece starts, or -1 where none ends
    kinds: Ints1D  # (points,) LINE, ARC or CUBIC
    handles: Points2D  # (points, 2) a cubic's control points, or twice a point on an arc


class _PricedChain(NamedTuple):
    """One chain, with its points numbered from 0."""

    points: Points
    trust: Floats
    breaks: Bools
    traveled: Floats  # pixels along the chain to each point
    line_price: float  # pixels cubed
    dead_zone: float
    short_curve_price: float


class _LastPiece(NamedTuple):
    """The piece that attains the minimum in the recurrence."""

    cost: float  # of the chain up to the piece's end
    origin: int
    kind: int
    handles: tuple[complex, complex]  # relative to the origin's point


def choose_pieces(chains: MarkedChains, limits: FitLimits) -> ChosenPieces:
    """The cheapest series of pieces along each chain."""
    point_count, chain_count = len(chains.points), len(chains.offsets) - 1
    origins, kinds = np.full((2, point_count), -1)
    handles = np.zeros((point_count, 2), np.complex128)
    chosen = ChosenPieces(origins, kinds, handles)
    in_parallel(chain_count, 1 + chain_count // _BLOCKS, _solve_chains, chains, limits, chosen)
    handles += chains.points[origins, None]
    return chosen


@kernel
def _solve_chains(
    start: int, stop: int, chains: MarkedChains, limits: FitLimits, chosen: ChosenPieces
) -> None:
    """Run the recurrence forward along each chain, then trace the best path back from its end."""
    origins, kinds, handles = chosen
    space = FitSpace(
        zeros(MOST_SAMPLES, np.complex128),
        zeros(MOST_SAMPLES),
        zeros(MOST_SAMPLES),
        zeros((4, 6)),
        zeros(2, np.complex128),
    )
    for number in range(start, stop):
        first, end = chains.offsets[number], chains.offsets[number + 1]
        points, costs, traveled = chains.points[first:end], zeros(end - first), zeros(end - first)
        for k in range(1, len(points)):
            traveled[k] = traveled[k - 1] + magnitude(points[k] - points[k - 1])
        chain = _PricedChain(
            points,
            chains.trust[first:end],
            chains.breaks[first:end],
            traveled,
            REACH * limits.tolerances[number] ** 2,
            limits.dead_zones[number],
            limits.short_curve_price,
        )
        for j in range(1, len(costs)):
            if chain.breaks[j]:
                piece = _find_last_piece(chain, costs, j, space)
                costs[j] = piece.cost
                origins[first + j], kinds[first + j] = first + piece.origin, piece.kind
                handles[first + j, 0], handles[first + j, 1] = piece.handles
        _keep_best_path(origins, first, end - 1)


@helper
def _find_last_piece(chain: _PricedChain, costs: Floats, j: int, space: FitSpace) -> _LastPiece:
    """One step of the recurrence: the best i and kind for a piece that ends at point j.

    The stretch grows backward from j. A candidate whose price alone loses is not fitted, which is
    exact. The other shortcuts are heuristic: a rough fit can turn a piece down, a kind is given up
    once its error is hopeless, and the search goes back only so many breaks. The whole chain is
    tried regardless, since it may be one circle or one long line.
    """
    points, trust, breaks, traveled, line_price, dead_zone, short_curve_price = chain
    best_cost, best_origin, best_kind, best_handles = np.inf, 0, LINE, (0j, 0j)
    simplest_kind, tried = LINE, 0
    for i in range(j - 1, -1, -1):
        is_whole = i == 0 and j == len(points) - 1
        has_given_up = simplest_kind > CUBIC or tried > _MOST_SKIPPED
        if has_given_up and j < len(points) - 1:
            break
        if not breaks[i] or (has_given_up and not is_whole):
            continue
        tried += 1
        is_closed = points[i] == points[j]
        length = traveled[j] - traveled[i]
        for kind in range(LINE if is_whole else simplest_kind, CUBIC + 1):
            cost = costs[i] + PRICES[kind] * line_price
            if length < _SHORT_CURVE and kind != LINE:
                cost += short_curve_price * line_price
            if cost >= best_cost or not _can_span(kind, j - i, is_closed):
                continue

            # error(kind, i, j), from few samples, and again from many if the piece could still win.
            for most in (_ROUGH_SAMPLES, MOST_SAMPLES):
                count = min(j - i + 1, most)
                sample_stretch(points, trust, (i, j), count, length, space)
                error = fit_piece(kind, count, length, dead_zone, space)
                if cost + error >= best_cost or _is_dense_enough(count, j - i, length):
                    break

            if cost + error < best_cost:
                best_cost, best_origin, best_kind = cost + error, i, kind
                best_handles = space.handles[0], space.handles[1]
            if kind == simplest_kind and error > _HOPELESS_ERROR * line_price:
                simplest_kind += 1
    if best_cost == np.inf:
        # Nothing fits, as when all points so far coincide. A free line from the start stands in.
        best_cost = 0.0
    return _LastPiece(best_cost, best_origin, best_kind, best_handles)


@helper
def _can_span(kind: int, steps: int, is_closed: bool) -> bool:
    """An arc needs three points and a cubic five. Only an arc may end where it starts."""
    if kind == ARC:
        return steps >= 2
    return not is_closed and (kind == LINE or steps >= 4)


@helper
def _is_dense_enough(count: int, steps: int, length: float) -> bool:
    """Whether `count` samples of a stretch miss none of its points, or none of its detail."""
    return count > steps or count * _ROUGH_GAP > length


@helper
def _keep_best_path(origins: Ints, first: int, last: int) -> None:
    """Follow the origins back from the chain's last point, and clear all that are passed over."""
    end = last
    while end > first:
        for passed in range(origins[end] + 1, end):
            origins[passed] = -1
        end = origins[end]
