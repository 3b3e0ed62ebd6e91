"""How many passes of a fixed width each stretch of line gets, where a width cannot swell.

Line by line, with the others held, dynamic programming finds the counts that minimize

    |G (plate - ink)|^2 + price * (starts and ends of passes)

for the eye's blur G. Lines not yet settled count as having their exact tone, so that each one's
rounding is made up for by those after it.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats1D, Floats2D, Ints, Ints1D, Pixels, offsets_of
from vecart.base.kernels import helper, kernel, zeros
from vecart.methods.lines.strands import MARGIN, SPACING, Strands, as_seen, read_at

# Pixels between samples, and along a cell of the error's grid. Chosen: half a line spacing.
_STRIDE = SPACING // 2
# The rest are tuned against the lines benchmark.
# Cells: the sigma of G applied twice, and its reach.
_SIGMA, _REACH = 1.7, 5
# Samples of a pass that is wholly wanted, which pay for one of its ends; and the local change of
# tone that halves this, so that an eye can be drawn in short strokes.
_END_PRICE, _DETAIL = 2.5, 0.025
_ROUNDS = 3


class _InkSamples(NamedTuple):
    """`inks[i, n]` is the area that n passes ink at sample i, in cells, and `laid` is its own.
    `prices` are those of an end there."""

    rows: Ints1D
    columns: Ints1D
    offsets: Ints1D
    inks: Floats2D
    prices: Floats1D
    laid: Floats1D
    counts: Ints1D


def count_passes(lines: Strands, plate: Pixels, covers: Floats) -> Ints:
    """For each point. `covers[n]` is the share of the usual room that n passes ink."""
    if not len(lines.points):
        return np.zeros(0, np.int64)
    is_sample = (
        np.arange(len(lines.points)) - lines.offsets[:-1].repeat(np.diff(lines.offsets))
    ) % _STRIDE == 0
    points, rooms = lines.points[is_sample], lines.rooms.sum(0)[is_sample] / _STRIDE
    usual = SPACING / _STRIDE
    # A few passes ink their own width whatever the room, and many fill it.
    inks = covers * (usual + np.outer(rooms - usual, covers**2))
    wanted = np.minimum(read_at(plate, points) * rooms, inks[:, -1])
    cells = (points + 2 * MARGIN * (1 + 1j)) / _STRIDE
    rows, columns = cells.imag.astype(np.int64) + _REACH, cells.real.astype(np.int64) + _REACH
    offsets = offsets_of(is_sample)[lines.offsets]
    taps = np.exp(-0.5 * (np.arange(-_REACH, _REACH + 1) / _SIGMA) ** 2)
    taps /= taps.sum()
    detail = read_at(as_seen(np.abs(as_seen(plate, 0.3) - as_seen(plate, 1.5)), 0.7), points)
    prices = _END_PRICE * taps[_REACH] * (covers[1] * usual) ** 2 / (1 + (detail / _DETAIL) ** 2)
    samples = _InkSamples(
        rows, columns, offsets, inks, prices, wanted, np.zeros(len(points), np.int64)
    )
    errors = np.zeros((rows.max() + _REACH + 1, columns.max() + _REACH + 1))
    for _ in range(_ROUNDS):
        _settle_lines(samples, taps, errors)
    return samples.counts[np.cumsum(is_sample) - 1]


@kernel
def _settle_lines(samples: _InkSamples, taps: Floats1D, errors: Floats2D) -> None:
    """`errors` is G G (plate - ink). A change d that is slow along a line costs d (d s - 2 error),
    where s is the sum of G G along the line: the middle tap."""
    rows, columns, offsets, inks, prices, laid, counts = samples
    costs = zeros(inks.shape)
    for line in range(len(offsets) - 1):
        start, stop = offsets[line], offsets[line + 1]
        for i in range(start, stop):
            for n in range(inks.shape[1]):
                change = inks[i, n] - laid[i]
                costs[i, n] = change * (change * taps[_REACH] - 2 * errors[rows[i], columns[i]])
                if i > start:
                    costs[i, n] += _cheapest_before(costs[i - 1], n, prices[i])[0]
        n = _cheapest_before(costs[stop - 1], counts[stop - 1], 0 * prices[start])[1]
        for i in range(stop - 1, start - 1, -1):
            change, counts[i], laid[i] = inks[i, n] - laid[i], n, inks[i, n]
            for y in range(len(taps) if change else 0):
                for x in range(len(taps)):
                    errors[rows[i] + y - _REACH, columns[i] + x - _REACH] -= (
                        change * taps[y] * taps[x]
                    )
            n = _cheapest_before(costs[max(i - 1, start)], n, prices[i])[1]


@helper
def _cheapest_before(costs: Floats, count: int, price: float) -> tuple[float, int]:
    least, best = np.inf, 0
    for n in range(len(costs)):
        if costs[n] + price * abs(n - count) < least:
            least, best = costs[n] + price * abs(n - count), n
    return least, best
