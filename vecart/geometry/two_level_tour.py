"""A tour of n strokes, in which any stretch is reversed in about sqrt(n) steps.

Stroke k has the ends 2k and 2k + 1. One more stroke, with the ends -2 and -1, is a marker that
closes the tour into a ring. The pen travels from an end to its partner.

Partners do not say which way round the pen goes. For that, the ends lie in a row that is cut into
blocks, and the tour is a list of blocks, each read forward or backward. A long reversal moves only
whole blocks (after Fredman, Johnson, McGeoch and Ostheimer's two-level list, 1995).
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Ints, Ints1D, Ints2D
from vecart.base.kernels import helper, kernel

# Blocks, as a multiple of those of a new row. Chosen: laying the row out again then takes about as
# long as the reversals that cut it up.
_MOST_GROWTH = 3
# Blocks kept free. Derived: a move is at most three exchanges, and each cuts at most twice.
_SPARE_BLOCKS = 6


class Tour(NamedTuple):
    partners: Ints1D  # (2n + 2,) for each end
    row: Ints1D  # (2n + 2,) the end at each place
    places: Ints1D  # (2n + 2,) for each end
    blocks: Ints1D  # (2n + 2,) for each end
    table: Ints2D  # (blocks, 4) for each block, the columns below
    ranked: Ints1D  # (blocks,) the blocks in the tour's order
    used: Ints1D  # (1,) blocks in use


_START, _STOP, _RANK, _IS_BACKWARD = range(4)


def tour_of(beginnings: Ints) -> Tour:
    """The tour that begins its strokes at these ends, in this order."""
    arrivals, departures = np.append(beginnings, -2), np.append(-1, beginnings ^ 1)
    partners, row, places, blocks = np.empty((4, 2 * len(arrivals)), np.int64)
    partners[arrivals], partners[departures] = departures, arrivals
    room = _MOST_GROWTH * (int(len(arrivals) ** 0.5) + _SPARE_BLOCKS)
    table, ranked = np.empty((room, 4), np.int64), np.empty(room, np.int64)
    tour = Tour(partners, row, places, blocks, table, ranked, np.zeros(1, np.int64))
    _lay_out_row(tour)
    return tour


def beginnings_of(tour: Tour) -> Ints:
    _lay_out_row(tour)
    return tour.row[2::2].copy()


@helper
def is_departure(tour: Tour, end: int) -> bool:
    """Whether the pen leaves its stroke at this end."""
    return bool((tour.places[end] & 1) != tour.table[tour.blocks[end], _IS_BACKWARD])


@helper
def make_room_for_move(tour: Tour) -> None:
    if tour.used[0] + _SPARE_BLOCKS > len(tour.ranked):
        _lay_out_row(tour)


@helper
def exchange_partners(tour: Tour, a: int, c: int) -> None:
    """Join a to c, and their old partners b and d. Both must be departures, or neither.

    a  b ... c  d    becomes    a  c ... b  d
    """
    partners, row, places, blocks, table, ranked, _ = tour
    b, d = partners[a], partners[c]
    partners[a], partners[c], partners[b], partners[d] = c, a, d, b
    if not is_departure(tour, a):
        a, b, c, d = b, a, d, c
    if blocks[a] == blocks[c]:
        is_in_order = (places[a] > places[c]) == table[blocks[a], _IS_BACKWARD]
    else:
        is_in_order = table[blocks[a], _RANK] < table[blocks[c], _RANK]
    first, last = (b, c) if is_in_order else (d, a)

    if blocks[first] == blocks[last]:
        i, j = min(places[first], places[last]), max(places[first], places[last])
        while i < j:
            row[i], row[j] = row[j], row[i]
            places[row[i]], places[row[j]] = i, j
            i, j = i + 1, j - 1
        return
    for end in (first, last):
        _cut_block_beside(tour, end)
    i, j = table[blocks[first], _RANK], table[blocks[last], _RANK]
    while i <= j:
        one, other = ranked[i], ranked[j]
        ranked[i], ranked[j], table[one, _RANK], table[other, _RANK] = other, one, j, i
        table[one, _IS_BACKWARD] ^= 1
        table[other, _IS_BACKWARD] ^= i < j
        i, j = i + 1, j - 1


@helper
def _cut_block_beside(tour: Tour, end: int) -> None:
    """Make the end the first or last of its block, without parting it from its stroke."""
    _, row, places, blocks, table, ranked, used = tour
    old, new, cut = blocks[end], used[0], (places[end] + 1) // 2 * 2
    if not table[old, _START] < cut < table[old, _STOP]:
        return
    used[0] += 1
    table[new, _START], table[new, _STOP] = cut, table[old, _STOP]
    table[old, _STOP], table[new, _IS_BACKWARD] = cut, table[old, _IS_BACKWARD]
    for place in range(cut, table[new, _STOP]):
        blocks[row[place]] = new
    rank = table[old, _RANK] + 1 - table[old, _IS_BACKWARD]
    for later in range(new, rank, -1):
        ranked[later] = ranked[later - 1]
        table[ranked[later], _RANK] = later
    ranked[rank], table[new, _RANK] = new, rank


@kernel
def _lay_out_row(tour: Tour) -> None:
    """Put the row in the tour's order, from the marker, and cut it into equal blocks."""
    partners, row, places, blocks, table, ranked, used = tour
    size = 2 * (len(row) // 2 * _MOST_GROWTH // len(ranked) + 1)
    used[0] = (len(row) + size - 1) // size
    end = -2
    for block in range(used[0]):
        start, stop = block * size, min(block * size + size, len(row))
        table[block, _START], table[block, _STOP], table[block, _IS_BACKWARD] = start, stop, 0
        ranked[block] = table[block, _RANK] = block
        for place in range(start, stop):
            row[place], places[end], blocks[end] = end, place, block
            end = partners[end] if place & 1 else end ^ 1
