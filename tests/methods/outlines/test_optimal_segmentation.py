from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

from vecart.base.arrays import Floats1D, Points1D
from vecart.base.kernels import kernel, zeros
from vecart.methods.outlines.chain_segmentation import segment_chains
from vecart.methods.outlines.chains import Chains
from vecart.methods.outlines.curves import ARC, CUBIC, LINE
from vecart.methods.outlines.optimal_segmentation import (
    PRICES,
    REACH,
    FitLimits,
    MarkedChains,
    choose_pieces,
)
from vecart.methods.outlines.piece_fitting import FitSpace, fit_piece, sample_stretch

FEWEST_POINTS = {LINE: 2, ARC: 3, CUBIC: 5}


@kernel
def piece_error(
    points: Points1D, trust: Floats1D, kind: int, length: float, dead_zone: float
) -> float:
    count = len(points)
    samples, handles = zeros(count, np.complex128), zeros(2, np.complex128)
    space = FitSpace(samples, zeros(count), zeros(count), zeros((4, 6)), handles)
    sample_stretch(points, trust, (0, len(points) - 1), len(points), length, space)
    return fit_piece(kind, len(points), length, dead_zone, space)


def winding_polyline(seed):
    """Twelve points, few enough to try every way of cutting them."""
    random = np.random.default_rng(seed)
    headings = np.cumsum(random.normal(0, 0.5, 12))
    return np.cumsum(random.uniform(1, 3, 12) * np.exp(1j * headings))


def price_list(points, tolerance, dead_zone):
    @cache
    def cost(i, j, kind):
        stretch = points[i : j + 1]
        if len(stretch) < FEWEST_POINTS[kind]:
            return np.inf
        length = np.abs(np.diff(stretch)).sum()
        error = piece_error(stretch, np.ones(len(stretch)), kind, length, dead_zone)
        return PRICES[kind] * REACH * tolerance**2 + error

    return cost


def least_cost_by_brute_force(cost, breaks):
    first, *inner, last = np.flatnonzero(breaks).tolist()
    return min(
        sum(
            min(cost(i, j, kind) for kind in FEWEST_POINTS)
            for i, j in pairwise([first, *cuts, last])
        )
        for count in range(len(inner) + 1)
        for cuts in combinations(inner, count)
    )


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", [0.03, 0.1, 0.3])
@pytest.mark.parametrize("forbidden", [[], [2, 5, 6, 9]])
def test_no_way_of_cutting_a_polyline_is_cheaper(tolerance, forbidden):
    polylines, dead_zone = [winding_polyline(seed) for seed in range(30)], 0.3 * tolerance
    breaks = ~np.isin(np.arange(12), forbidden)
    chains = MarkedChains(
        np.concatenate(polylines), np.ones(360), np.tile(breaks, 30), 12 * np.arange(31)
    )
    chosen = choose_pieces(chains, FitLimits(np.full(30, tolerance), np.full(30, dead_zone), 0.0))

    for number, points in enumerate(polylines):
        origins, kinds = (
            chosen.origins.reshape(30, 12)[number],
            chosen.kinds.reshape(30, 12)[number],
        )
        ends = np.flatnonzero(origins >= 0)
        starts = origins[ends] - 12 * number
        assert [*starts, 11] == [0, *ends]
        assert breaks[ends].all()
        cost = price_list(points, tolerance, dead_zone)
        found = sum(map(cost, starts, ends, kinds[ends]))
        assert found == pytest.approx(least_cost_by_brute_force(cost, breaks))


def curves_along(points):
    is_loop = points[0] == points[-1]
    nodes = np.array([[0, 0 if is_loop else 1]])
    chains = Chains(points, np.array([0, len(points)]), nodes, np.array([is_loop]), 100 + 100j)
    limits = FitLimits(np.array([0.05]), np.array([0.015]), 0.0)
    return segment_chains(chains, np.ones(len(points)), limits)[0]


def test_a_corner_is_two_lines_that_share_a_node():
    curves = curves_along(np.append(np.linspace(5 + 5j, 35 + 5j, 31), 35 + 1j * np.arange(6, 26)))
    assert curves.kinds.tolist() == [LINE, LINE]
    assert curves.points[curves.pieces[:, [0, 3]]].tolist() == [
        [5 + 5j, 35 + 5j],
        [35 + 5j, 35 + 25j],
    ]
    assert curves.pieces[0, 3] == curves.pieces[1, 0]


def test_a_circle_is_two_arcs_on_it():
    points = 50 + 50j + 20 * np.exp(2j * np.pi * (np.arange(121) % 120) / 120)
    curves = curves_along(points)
    assert curves.kinds.tolist() == [ARC, ARC]
    assert np.abs(curves.sampled(1).points - (50 + 50j)) == pytest.approx(20)
    assert curves.points[curves.pieces[:, 1]] == pytest.approx([50 + 70j, 50 + 30j])
