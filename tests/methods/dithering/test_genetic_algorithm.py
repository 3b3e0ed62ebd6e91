import numpy as np
import pytest
from scipy import ndimage

from tests.support import photo
from vecart.methods.dithering import genetic_algorithm
from vecart.methods.dithering.genetic_algorithm import PROPOSED_COST


def test_the_cost_equals_a_plain_statement_of_eq_1_to_5():
    g = photo(width=32).astype(float)
    x = np.random.default_rng(0).integers(2, size=g.shape, dtype=np.uint8)
    b = 255.0 * x

    def variance(plane):
        return ndimage.uniform_filter(plane**2, 5) - ndimage.uniform_filter(plane, 5) ** 2

    fig_5 = [
        [0, 3, 5, 3, 0],
        [3, 14, 24, 14, 3],
        [5, 24, 39, 24, 5],
        [3, 14, 24, 14, 3],
        [0, 3, 5, 3, 0],
    ]
    e_m = np.abs(g - ndimage.convolve(b, np.divide(fig_5, 235))).sum()
    e_c = np.abs(g - ndimage.uniform_filter(g, 5) - (x - 0.5) * 256).sum()
    e_v = np.sqrt(np.abs(variance(g) - variance(b)).reshape(8, 4, 8, 4).sum((1, 3))).sum()
    expected = (0.5 * e_m + 0.4 * e_c + 0.1 * e_v) / 16
    genes = genetic_algorithm._cut_into_blocks(x[None]).astype(np.int64) @ (1 << np.arange(16))
    costs = genetic_algorithm._evaluate_populations(
        genes.astype(np.uint16),
        genetic_algorithm._build_objective(np.float32(g), PROPOSED_COST),
        genetic_algorithm._filter_dots(x, PROPOSED_COST.blur),
    )
    assert costs.sum() == pytest.approx(expected, rel=1e-5)


def test_one_child_in_a_hundred_has_one_dot_flipped():
    genes = np.zeros((2000, 100), np.uint16)
    costs = np.zeros(genes.shape, np.float32)
    genetic_algorithm._replace_populations(genes, costs, np.random.default_rng(0))
    assert set(genes.ravel().tolist()) == {0, *(1 << dot for dot in range(16))}
    for children in (genes[:, 2::2], genes[:, 1::2]):
        assert np.mean(children > 0) == pytest.approx(0.01, abs=0.002)


@pytest.mark.parametrize("gains", [[], [9, 8, 8, 8, 8, 8, 7], list(range(30, 10, -1))])
def test_evolution_stops_five_generations_after_its_last_gain(monkeypatch, gains):
    totals, calls = [99, *gains], []

    def scripted_costs(genes, *_):
        calls.append(totals[min(len(calls), len(totals) - 1)])
        return np.full(genes.shape, calls[-1], np.float32)

    monkeypatch.setattr(genetic_algorithm, "_evaluate_populations", scripted_costs)
    genetic_algorithm.dither_by_evolution(np.zeros((4, 4), np.float32), PROPOSED_COST, 0)
    assert len(calls) == len(totals) + 5
