"""Compiled kernels, and the threads that run them.

Kernels release the GIL and run on plain threads. Unlike numba's `parallel=True`, this compiles
quickly, is safe in a threaded or forked caller, and lets Ctrl-C in between two blocks of work.
"""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from vecart.base.compiling.kernel import Kernel
from vecart.base.compiling.sources import zeros as zeros
from vecart.base.cores import THREADS

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Arguments = ParamSpec("_Arguments")

# Chosen: enough for a thread's block to outweigh the cost of handing it out, and to stay in cache.
_PIXELS_PER_BLOCK = 65536


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, for the types in its annotations, and keep it on disk.

    It takes numbers, arrays such as Floats2D and tuples of these, and returns only numbers. It
    makes arrays with `zeros`.
    """
    return cast(_Function, Kernel(cast(Any, function)))


def helper(function: _Function) -> _Function:
    """Mark a function as one that kernels call. It is compiled into each of them."""
    vars(function)["kernel_source"] = function
    return function


def rows_per_block(width: int) -> int:
    return max(1, _PIXELS_PER_BLOCK // width)


def in_parallel(
    count: int,
    block: int,
    work: Callable[Concatenate[int, int, _Arguments], object],
    /,
    *args: _Arguments.args,
    **kwargs: _Arguments.kwargs,
) -> None:
    """Call `work(start, stop, ...)` for each block of `range(count)`, on all threads.

    A block must write only its own items, so that the thread count cannot change the result.
    """
    if count > 0 and isinstance(work, Kernel):
        # This compiles on the caller's thread, where the progress callback lives.
        with work.binding(*args) as bound:
            in_parallel(count, block, bound)
        return
    starts = deque(range(0, count, block))

    def drain() -> None:
        while True:
            try:
                start = starts.popleft()
            except IndexError:
                return
            work(start, min(start + block, count), *args, **kwargs)

    helpers = [_pool(os.getpid()).submit(drain) for _ in range(min(THREADS, len(starts)) - 1)]
    try:
        drain()
    finally:
        starts.clear()
    for future in helpers:
        if not future.cancel():
            future.result()


def map_in_parallel(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """For work that spends its time in kernels, shapely or large arrays, which release the GIL."""
    results: dict[int, _Result] = {}
    in_parallel(len(items), 1, lambda k, _: results.update({k: work(items[k])}))
    return [results[k] for k in range(len(items))]


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One pool a process: threads do not survive a fork."""
    return ThreadPoolExecutor(THREADS, "vecart")
