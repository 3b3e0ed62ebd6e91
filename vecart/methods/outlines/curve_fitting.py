"""From dense borders to few, clean curves: cut each into pieces, then move the pieces to fit."""

from dataclasses import replace
from functools import partial

import numpy as np

from vecart.base.arrays import (
    Floats,
    Floats1D,
    Ints,
    Ints2D,
    Points1D,
    offsets_of,
    owners_of,
    take_runs,
)
from vecart.base.kernels import kernel, map_in_parallel
from vecart.base.progress import report_progress
from vecart.geometry.vectors import magnitude
from vecart.methods.outlines.alignment import align_lines
from vecart.methods.outlines.chain_segmentation import segment_chains, trust_points
from vecart.methods.outlines.chains import Chains, MeasureMoves
from vecart.methods.outlines.curve_refinement import refine_curves
from vecart.methods.outlines.curve_rules import find_rules, find_squared_lines
from vecart.methods.outlines.curves import Curves, CurveSamples
from vecart.methods.outlines.optimal_segmentation import PRICES, REACH, FitLimits
from vecart.methods.outlines.square_corners import square_corners

# Curves, and the spans of the chains that their pieces stand for, as `segment_chains` gives them.
_Draft = tuple[Curves, Ints]

# Pixels between samples. Chosen: under 1, so that each pixel along a border counts.
_PICTURE_SPACING = 0.7
# Pixels that a node may move to suit the picture. Tuned against the trace benchmark:
# a thin stroke's tip costs almost nothing wherever it lies, and would grow into a spike.
_LONGEST_MOVE = 1.0
# Pixels between samples. Chosen: chains are smooth already, so half as many samples do.
_CHAIN_SPACING = 2 * _PICTURE_SPACING
# Gauss-Newton steps. Chosen: pieces start close to their place, and each step is a sparse solve.
_ROUNDS = 3
# Gauss-Newton steps. Chosen: one more against the picture, which answers only for short moves.
_PICTURE_ROUNDS = _ROUNDS + 1
# No unit. Chosen: the share of a chain's noise that widens its tolerance. More gives fewer pieces.
_TOLERANCE_PER_NOISE = 0.5
# No unit. Chosen: the share of the tolerance that is free of cost even without noise.
_DEAD_ZONE_PER_TOLERANCE = 0.3
# Points of all chains. Chosen: three drafts triple the work, and only small pictures need them.
_MOST_POINTS_FOR_DRAFTS = 10_000
# Pairs of a factor on tolerance and dead zone, and a price on short curves in line prices.
# Chosen: a plain, a fine and an angular reading. At 3, two lines are cheaper than a short curve.
# The angular one is loose, so that it runs into a corner that the chain has blunted.
_READINGS = (1.0, 0.0), (0.5, 0.0), (1.6, 3.0)
# The same, for the reading with square corners; and the most points for which that is tried.
_SQUARE_READING, _MOST_POINTS_FOR_SQUARING = (0.6, 0.0), 60_000
# No unit. Chosen: its squared points count this much, so that no curve cuts their corners again.
_SQUARE_TRUST = 6.0
# Line prices. Tuned on small type: a level or plumb line takes one number, and often shares it.
_SQUARED_PRICE = 0.4
# Line prices. Tuned likewise: of a number that aligning saves.
_ALIGNING_PRICE = 0.3
# No unit. Chosen: scales prices in the contest of drafts. Less lets the finer draft win more often.
_CONTEST_PRICE = 0.3
# No unit. Chosen: noise widens the contest's tolerance, so that no draft wins by following it.
_CONTEST_TOLERANCE_PER_NOISE = 2


def fit_curves(
    chains: Chains,
    tolerance: float | Floats,
    noise: Floats,
    measure_moves: MeasureMoves | None = None,
    is_ruled: bool = False,
) -> tuple[Curves, Floats]:
    """Curves that follow the chains to about `tolerance` pixels, and the picture if it can be
    measured.

    `noise`, (chains,), is how many pixels each chain is expected to wobble about its true course.
    Art that `is_ruled` was not drawn by hand, so what is nearly square or aligned becomes so.
    Also returns how far along its chain each piece starts and ends, (pieces, 2), as shares of the
    chain's steps. A loop may start anywhere, and then counts on past 1.
    """
    report_progress("fitting curves")
    chains, shifts = _start_loops_at_corners(chains)
    curves, spans = _fit_best_draft(chains, tolerance, noise, measure_moves, is_ruled)
    chain = owners_of(curves.offsets)[:, None]
    first, last = chains.ends.T
    return curves, (spans - first[chain] + shifts[chain]) / (last - first)[chain]


def _fit_best_draft(
    chains: Chains,
    tolerance: float | Floats,
    noise: Floats,
    measure_moves: MeasureMoves | None,
    is_ruled: bool,
) -> _Draft:
    tolerances = np.hypot(tolerance, _TOLERANCE_PER_NOISE * noise)
    dead_zones = np.hypot(_DEAD_ZONE_PER_TOLERANCE * tolerance, noise)
    trust = trust_points(chains)
    if measure_moves is None:
        return _draft_curves(chains, trust, FitLimits(tolerances, dead_zones, 0.0), None)
    # The chains blur small detail, so the picture decides between several readings of each border.
    is_small = len(chains.points) <= _MOST_POINTS_FOR_DRAFTS
    readings = [(chains, trust, *each) for each in _READINGS[: len(_READINGS) if is_small else 1]]
    if is_ruled and len(chains.points) <= _MOST_POINTS_FOR_SQUARING:
        squared = square_corners(chains)
        firm = np.where(squared.points == chains.points, trust, _SQUARE_TRUST)
        readings.append((squared, firm, *_SQUARE_READING))

    def draft(reading: tuple[Chains, Floats, float, float]) -> _Draft:
        own, weights, factor, price = reading
        return _draft_curves(
            own, weights, FitLimits(factor * tolerances, factor * dead_zones, price), measure_moves
        )

    drafts = map_in_parallel(draft, readings)
    contest_tolerances = tolerances + _CONTEST_TOLERANCE_PER_NOISE * noise
    curves, spans = drafts[0]
    if len(drafts) > 1:
        best = np.argmin(
            [_score_borders(x, measure_moves, contest_tolerances) for x, _ in drafts], axis=0
        )
        curves, taken = _merge_drafts([x for x, _ in drafts], best, chains.nodes.max() + 1)
        spans = np.vstack([spans for _, spans in drafts])[taken]
        aim, rules = (
            partial(_aim_at_picture, measure_moves, curves),
            find_rules(curves, tolerances, chains.held),
        )
        rounds = _PICTURE_ROUNDS if is_small else 1
        curves = refine_curves(curves, aim, rules, chains, rounds, _PICTURE_SPACING, _LONGEST_MOVE)
    if is_ruled:
        price = _ALIGNING_PRICE * REACH * float(np.median(tolerances * contest_tolerances))
        curves = align_lines(curves, find_squared_lines(curves, tolerances), chains, price)
    return curves, spans


def _start_loops_at_corners(chains: Chains) -> tuple[Chains, Ints]:
    """Start each loop at its sharpest point, where a node costs nothing; and say which that was."""
    points, shifts = chains.points.copy(), np.zeros(len(chains.loop), np.int64)
    for loop in np.flatnonzero(chains.loop).tolist():
        first, last = chains.ends[loop]
        sharpest = shifts[loop] = int(chains.turning[first:last].argmax())
        points[first:last] = np.roll(points[first:last], -sharpest)
        points[last] = points[first]
    return replace(chains, points=points), shifts


def _draft_curves(
    chains: Chains, trust: Floats, limits: FitLimits, measure_moves: MeasureMoves | None
) -> _Draft:
    """Choose pieces, then refine them against the picture if it can be measured, else the
    chains."""
    curves, spans = segment_chains(chains, trust, limits)

    def aim_at_chains(samples: CurveSamples) -> tuple[Floats, Floats]:
        moves, weights = np.empty((2, len(samples.points)))
        _project_onto_chains(samples, chains.points, trust, spans, moves, weights)
        return moves, weights

    # A free step comes first, so that the rules are read from pieces that are about in place.
    curves = refine_curves(curves, aim_at_chains, None, chains, 1, _CHAIN_SPACING)
    rules = find_rules(curves, limits.tolerances, chains.held)
    if measure_moves is None:
        return refine_curves(curves, aim_at_chains, rules, chains, _ROUNDS, _CHAIN_SPACING), spans
    aim = partial(_aim_at_picture, measure_moves, curves)
    return refine_curves(
        curves, aim, rules, chains, _PICTURE_ROUNDS, _PICTURE_SPACING, _LONGEST_MOVE
    ), spans


def _aim_at_picture(
    measure_moves: MeasureMoves, curves: Curves, samples: CurveSamples
) -> tuple[Floats, Floats]:
    moves = measure_moves(samples.points, samples.offsets, owners_of(curves.offsets))
    return moves, np.ones(len(moves))


def _score_borders(curves: Curves, measure_moves: MeasureMoves, tolerances: Floats) -> Floats:
    """For each border, its pieces' prices plus the integral of (distance from the picture)^2.

    This is the cost of optimal_segmentation, in pixels cubed, with the picture as the judge.
    """
    samples = curves.sampled(_PICTURE_SPACING)
    distances, _ = _aim_at_picture(measure_moves, curves, samples)
    errors = np.add.reduceat(distances**2, samples.offsets[:-1])
    errors *= curves.lengths() / np.diff(samples.offsets)
    line_prices = _CONTEST_PRICE * REACH * tolerances[owners_of(curves.offsets)] ** 2
    prices = line_prices * np.array(PRICES)[curves.kinds]
    prices[find_squared_lines(curves, tolerances / 4)] *= _SQUARED_PRICE
    return np.add.reduceat(errors + prices, curves.offsets[:-1])


def _merge_drafts(drafts: list[Curves], best: Ints, junction_count: int) -> tuple[Curves, Ints]:
    """Border b from draft `best[b]`, and which of all the drafts' pieces were taken.

    Drafts number their junctions alike, and first.
    """
    # Lay the drafts end to end, as one long list of points, pieces and borders.
    bases = offsets_of(np.array([len(draft.points) for draft in drafts]))[:-1]
    points = np.concatenate([draft.points for draft in drafts])
    pieces = np.vstack([draft.pieces + base for draft, base in zip(drafts, bases, strict=True)])
    kinds = np.concatenate([draft.kinds for draft in drafts])
    offsets = offsets_of(np.concatenate([np.diff(draft.offsets) for draft in drafts]))

    border_count = len(best)
    taken, offsets = take_runs(offsets, best * border_count + np.arange(border_count))
    pieces = pieces[taken]

    # Each draft has its own copy of a junction. The copies get one name, and the first one's place.
    within_draft = pieces - bases[best[owners_of(offsets), None]]
    names = np.where(within_draft < junction_count, within_draft, pieces)
    _, first_use, renumbered = np.unique(names, return_index=True, return_inverse=True)
    points = points[pieces.ravel()[first_use]]
    return Curves(points, renumbered.reshape(-1, 4), kinds[taken], offsets), taken


@kernel
def _project_onto_chains(
    samples: CurveSamples,
    chain: Points1D,
    trust: Floats1D,
    spans: Ints2D,
    moves: Floats1D,
    weights: Floats1D,
) -> None:
    """Fill in each sample's move n . (foot - sample), in pixels, and the trust at its foot.

    n is the sample's normal, and the foot is the nearest point of its piece's span of `chain`.
    Samples and chain run the same way, so one walk along both finds all feet.
    """
    points, normals, offsets, _ = samples
    for piece in range(len(spans)):
        k, last = spans[piece, 0], spans[piece, 1]
        for i in range(offsets[piece], offsets[piece + 1]):
            point = points[i]
            while k + 1 < last and magnitude(chain[k + 2] - point) < magnitude(chain[k] - point):
                k += 1
            step = chain[k + 1] - chain[k]
            along = ((point - chain[k]) * step.conjugate()).real / (magnitude(step) ** 2 + 1e-18)
            along = min(max(along, 0.0), 1.0)
            foot = chain[k] + along * step
            moves[i] = ((foot - point) * normals[i].conjugate()).real
            weights[i] = trust[k] + along * (trust[k + 1] - trust[k])
