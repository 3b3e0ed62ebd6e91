import numpy as np
import pytest
import shapely

from vecart.base.kernels import kernel
from vecart.geometry import two_level_tour
from vecart.geometry.short_tour import short_tour, shortened_tour
from vecart.geometry.two_level_tour import exchange_partners, make_room_for_move


@kernel
def exchange(tour: two_level_tour.Tour, a: int, c: int) -> None:
    make_room_for_move(tour)
    exchange_partners(tour, a, c)


@pytest.mark.parametrize("count", [1, 2, 7, 300])
def test_exchanges_equal_reversals_of_a_list(count):
    chance = np.random.default_rng(0)
    ends = [-2, -1, *range(2 * count)]
    tour = two_level_tour.tour_of(2 * np.arange(count))
    for _ in range(500):
        i, j = np.sort(2 * chance.choice(count + 1, 2, replace=False) + 1)
        side = chance.integers(2)
        exchange(tour, *chance.permutation([ends[i + side], ends[(j + side) % len(ends)]]))
        ends[i + 1 : j + 1] = ends[j:i:-1]
    assert two_level_tour.beginnings_of(tour).tolist() == ends[2::2]


@pytest.mark.parametrize("search", [short_tour, shortened_tour])
def test_no_reversal_shortens_a_tour_through_clusters(search):
    chance = np.random.default_rng(0)
    points = (100 * chance.random((25, 1, 2)) + chance.normal(0, 1, (25, 30, 2))) @ [1, 1j]
    order = search(points.reshape(-1, 1).repeat(2, 1)) // 2
    assert sorted(order) == list(range(750))
    line = points.ravel()[order]
    apart, steps = np.abs(line[:, None] - line), np.abs(np.diff(line))
    gains = steps[:, None] + steps - apart[:-1, :-1] - apart[1:, 1:]
    assert np.triu(gains, 1).max() < 1e-6
    assert shapely.LineString(np.column_stack([line.real, line.imag])).is_simple
