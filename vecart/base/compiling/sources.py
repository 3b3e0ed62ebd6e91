"""All that a kernel is compiled from: its code, and the helpers and constants that it names."""

from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


def zeros(shape: int | tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """An array that lasts until the kernel or helper that makes it returns, or makes it anew. One
    that numpy makes would need numba to run."""
    return np.zeros(shape, dtype)


def find_source(value: object) -> FunctionType | None:
    """The function behind a kernel or a helper."""
    return getattr(value, "kernel_source", None)


def with_callees(
    function: FunctionType, convert: Callable[[FunctionType], object], others: dict[str, object]
) -> FunctionType:
    """A copy that calls `convert(source)` for each helper, and finds `others` by their names."""
    names = dict(others)
    for code in _nested(function.__code__):
        for name in function.__globals__.keys() & code.co_names - others.keys():
            source = find_source(function.__globals__[name])
            names[name] = convert(source) if source else function.__globals__[name]
    return FunctionType(function.__code__, {"__name__": function.__module__, **names})


def list_ingredients(value: object, seen: set[FunctionType]) -> Iterator[object]:
    """What compiling takes from a value, in terms that are the same in every process."""
    if source := find_source(value):
        if source not in seen:
            seen.add(source)
            yield from _function_ingredients(source, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield getattr(value, "_fields", len(value))
        for item in value:
            yield from list_ingredients(item, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif callable(value) or isinstance(value, ModuleType):
        yield getattr(value, "__name__", ""), getattr(value, "_fields", ())
    elif not isinstance(value, CodeType):
        yield value


def _function_ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[object]:
    for code in _nested(function.__code__):
        yield code.co_code, code.co_names
        yield from list_ingredients(code.co_consts, seen)
        for name in code.co_names:
            value = function.__globals__.get(name)
            yield from list_ingredients(value, seen)
            # As in `module.CONSTANT`. numpy's constants do not change.
            if isinstance(value, ModuleType) and value is not np:
                for attribute in code.co_names:
                    yield from list_ingredients(vars(value).get(attribute), seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
