"""A compiled kernel gives what Python gives for the same source."""

import sys
from typing import NamedTuple

import numpy as np
import pytest

from vecart.base.arrays import Floats1D, Floats2D, Ints1D, Pixels2D
from vecart.base.kernels import helper, in_parallel, kernel, zeros


class Ramp(NamedTuple):
    steps: Ints1D
    is_falling: bool
    ends: tuple[float, np.float32]


@helper
def _make_row(length):
    return zeros(length)


@helper
def _make_rows(length):
    return zeros(length), zeros(length)


@helper
def _read_last(length, value):
    row = zeros(length)
    row[:] = value
    return row[length - 1]


@kernel
def add_ramp(start: int, stop: int, ramp: Ramp, plane: Pixels2D) -> None:
    for y in range(start, stop):
        row = zeros(plane.shape[1])
        row[:] = ramp.steps[y]
        for x in range(len(row)):
            step = -row[x] if ramp.is_falling else row[x]
            plane[y, x] += min(max(step * x, ramp.ends[0]), ramp.ends[1])


@kernel
def find_extremes(values: Floats1D, extremes: Floats2D) -> tuple[int, float]:
    for k in range(len(values) - 1):
        extremes[k, 0] = min(values[k], values[k + 1], 2)
        extremes[k, 1] = max(values[k], values[k + 1])
    return int(values[0]), values[-1]


@kernel
def fill_and_drop(rounds: int, length: int) -> float:
    total = 0.0
    for k in range(rounds):
        row = zeros(length)
        row[:] = k
        total += (row[-1 - k % length] + _read_last(length, k)) / 2
    return total


@pytest.mark.parametrize("is_falling", [False, True])
@pytest.mark.parametrize(
    "view",
    [lambda x: x, lambda x: x.T, lambda x: x[::2, 1::3], lambda x: x.astype(np.float64)],
    ids=["plain", "turned", "strided", "wider"],
)
def test_arrays_of_any_order_are_read_and_written(view, is_falling):
    plane = view(np.arange(90, dtype=np.float32).reshape(9, 10))
    ramp, wanted = Ramp(np.arange(20, dtype=np.int32)[::2], is_falling, (-30, 25.5)), plane.copy()
    add_ramp.__wrapped__(0, len(plane), ramp, wanted)
    in_parallel(len(plane), 2, add_ramp, ramp, plane)
    assert np.array_equal(plane, wanted)


def test_min_max_and_int_are_pythons_own():
    values = np.array([-1.7, np.nan, 3, 0.0, -0.0, np.inf, 5, np.nan, np.nan, 0.25])
    values.flags.writeable = False
    found, wanted = np.zeros((2, len(values), 2))
    assert find_extremes(values, found) == find_extremes.__wrapped__(values, wanted) == (-1, 0.25)
    assert found.tobytes() == wanted.tobytes()


def test_an_array_with_other_axes_is_refused():
    with pytest.raises(TypeError, match="axes"):
        find_extremes(np.zeros((2, 2)), np.zeros((2, 2)))


@pytest.mark.skipif(sys.platform != "linux", reason="It reads the memory in use from /proc.")
def test_a_kernels_own_arrays_are_freed():
    def count_pages():
        with open("/proc/self/statm") as file:
            return int(file.read().split()[1])

    fill_and_drop(1, 1)
    before = count_pages()
    # Kept, these would be 100,000 pages.
    assert fill_and_drop(500, 100_000) == sum(range(500))
    assert count_pages() - before < 10_000


def test_an_array_too_large_for_memory_raises():
    with pytest.raises(MemoryError):
        fill_and_drop(1, 2**57)


def test_a_helper_cannot_return_an_array_that_it_has_freed():
    @kernel
    def count_items(length: int) -> int:
        return len(_make_row(length))

    @kernel
    def count_first_items(length: int) -> int:
        return len(_make_rows(length)[0])

    with pytest.raises(Exception, match="returning of array"):
        count_items.compile()
    with pytest.raises(Exception, match="frees"):
        count_first_items.compile()
    assert count_items(3) == count_first_items(3) == 3
