"""Compiled kernels, and the threads that run them.

Kernels release the GIL and run on plain threads. Unlike numba's `parallel=True`, this compiles
quickly, is safe in a threaded or forked caller, and lets Ctrl-C in between two blocks of work.
"""

import os
import zlib
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Arguments = ParamSpec("_Arguments")

THREADS: int = getattr(numba.config, "NUMBA_NUM_THREADS", None) or numba.get_num_threads()
# Chosen: enough for a thread's block to outweigh the cost of handing it out, and to stay in cache.
_PIXELS_PER_BLOCK = 65536


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, and keep the machine code on disk."""
    compiled = numba.njit(**_flags("no_cfunc_wrapper"))(function)
    try:
        import_module("vecart.base.kernel_cache").keep_on_disk(compiled)
    except (ImportError, AttributeError, TypeError):
        # numba's public cache watches only the kernel's own file, and would run old helpers after
        # an upgrade. It names its files after the function, so each state of ours gets its own.
        function.__qualname__ += f"_{_stamp_sources()}"
        # It raises this where no folder can be written.
        with suppress(RuntimeError):
            compiled = numba.njit(cache=True, **_flags("no_cfunc_wrapper"))(function)
    return cast(_Function, compiled)


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call. Without a Python entry it compiles faster."""
    flags = _flags("no_cfunc_wrapper", "no_cpython_wrapper", "forceinline")
    return cast(_Function, numba.njit(**flags)(function))


@cache
def _flags(*undocumented: str) -> dict[str, Any]:
    """Those that numba does not document only save time, and are left out unless it has them."""
    known: list[str] = []
    with suppress(ImportError, AttributeError):
        known = dir(import_module("numba.core.cpu").CPUTargetOptions)
    extra = {name: True for name in undocumented if name in known}
    return {"nogil": True, "error_model": "numpy", **extra}


@cache
def _stamp_sources() -> str:
    states = [path.stat() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    return f"{zlib.crc32(repr([(x.st_mtime_ns, x.st_size) for x in states]).encode()):08x}"


# numba compiles a helper again for each constant passed to it; `plain_int(0)` is not a constant.
plain_int = cast(Callable[[int], int], numba.int64)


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
    starts = deque(range(0, count, block))

    def drain() -> None:
        while True:
            try:
                start = starts.popleft()
            except IndexError:
                return
            work(start, min(start + block, count), *args, **kwargs)

    if starts and not getattr(work, "signatures", True):
        # Compile on the caller's thread, where the progress callback lives.
        work(0, 0, *args, **kwargs)
    helpers = [_pool(os.getpid()).submit(drain) for _ in range(min(THREADS, len(starts)) - 1)]
    try:
        drain()
    finally:
        starts.clear()
    for future in helpers:
        if not future.cancel():
            future.result()


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One pool a process: threads do not survive a fork."""
    return ThreadPoolExecutor(THREADS, "vecart")
