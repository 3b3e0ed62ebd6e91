"""Names for the array types that the stages pass to each other."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Ints = NDArray[np.int64]
Labels = NDArray[np.int32]
Floats = NDArray[np.float64]
Pixels = NDArray[np.float32]
# Points of the plane as x + iy, where turning and projecting are plain products.
Points = NDArray[np.complex128]
Geometries = NDArray[Any]

# With their number of axes, for which a kernel is compiled.
Bools1D = Annotated[Bools, 1]
Bools2D = Annotated[Bools, 2]
Bools3D = Annotated[Bools, 3]
Bytes1D = Annotated[Bytes, 1]
Bytes2D = Annotated[Bytes, 2]
Bytes3D = Annotated[Bytes, 3]
Ints1D = Annotated[Ints, 1]
Ints2D = Annotated[Ints, 2]
Ints3D = Annotated[Ints, 3]
Labels1D = Annotated[Labels, 1]
Labels2D = Annotated[Labels, 2]
Floats1D = Annotated[Floats, 1]
Floats2D = Annotated[Floats, 2]
Floats3D = Annotated[Floats, 3]
Floats4D = Annotated[Floats, 4]
Pixels1D = Annotated[Pixels, 1]
Pixels2D = Annotated[Pixels, 2]
Pixels3D = Annotated[Pixels, 3]
Points1D = Annotated[Points, 1]
Points2D = Annotated[Points, 2]

# The golden ratio's fraction. Its multiples spread evenly, and never fall into step with a row.
GOLDEN = (5**0.5 - 1) / 2


def offsets_of(counts: NDArray[np.integer[Any]] | Bools) -> Ints:
    """Where each of a series of runs starts, and where the last one ends."""
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def owners_of(offsets: Ints) -> Ints:
    """The index of the run that each item belongs to."""
    return np.repeat(np.arange(len(offsets) - 1), offsets[1:] - offsets[:-1])


def find_runs(values: NDArray[Any]) -> tuple[Ints, Ints, NDArray[Any]]:
    """Where each run of equal values starts, its length, and its value."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return starts, np.diff(starts, append=len(values)), values[starts]


def slices_of(count: int, step: int) -> list[slice]:
    """Of `count` items, `step` at a time: for work whose copies must stay small."""
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]


def batches_of(offsets: Ints, size: int) -> list[Ints]:
    """The indices of a series of runs, in batches that have about `size` items each."""
    firsts = np.searchsorted(offsets[:-1], np.arange(0, offsets[-1], size))
    bounds = np.union1d(firsts, [0, len(offsets) - 1]).tolist()
    return [np.arange(start, stop) for start, stop in pairwise(bounds)]


def take_runs(offsets: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The item indices of the chosen runs, in the order chosen, and their new offsets."""
    counts = offsets[1:][chosen] - offsets[:-1][chosen]
    taken = offsets_of(counts)
    return np.arange(taken[-1]) + np.repeat(offsets[chosen] - taken[:-1], counts), taken


def frame_of(planes: NDArray[Any]) -> NDArray[Any]:
    """The outermost pixels, in turn, on the last axis."""
    sides = planes[..., 0, :], planes[..., :, -1], planes[..., -1, ::-1], planes[..., ::-1, 0]
    return np.concatenate(sides, -1)
