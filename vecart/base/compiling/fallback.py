"""Kernels by numba's public interface alone: slower to compile and to load, but always there."""

from contextlib import suppress
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np

from vecart.base.compiling.sources import with_callees

_FLAGS = {"nogil": True, "error_model": "numpy"}


def compile_plainly(function: FunctionType, name: str) -> Any:
    source = _with_compiled_callees(function)
    # numba's cache watches only the kernel's own file, and would run old helpers after an upgrade.
    # It names its files after the function, and `name` changes with any of them.
    source.__qualname__ = name.replace("-", "_")
    with suppress(RuntimeError):  # raised where no folder can be written
        return numba.njit(cache=True, **_FLAGS)(source)
    return numba.njit(**_FLAGS)(source)


@cache
def _compile_helper(function: FunctionType) -> Any:
    return numba.njit(**_FLAGS)(_with_compiled_callees(function))


def _with_compiled_callees(function: FunctionType) -> FunctionType:
    return with_callees(function, _compile_helper, {"zeros": np.zeros})
