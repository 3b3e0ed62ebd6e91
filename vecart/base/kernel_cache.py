"""numba's disk cache, quicker to load, and aware of all that a kernel is compiled from.

This is the one module that leans on numba's internals. If they move, it or `keep_on_disk` raises,
and numba's public cache takes its place.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from operator import attrgetter
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import Cache, FunctionCache, IndexDataCacheFile, NullCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime.nrt import rtsys
from numba.core.serialize import dumps

from vecart.base.progress import COMPILING, report_progress


def keep_on_disk(compiled: Any) -> None:
    _check_internals()
    # Reading it first shows that this is still where a dispatcher has its cache.
    if not isinstance(compiled._cache, NullCache):
        raise TypeError("numba keeps a dispatcher's cache in another way.")
    compiled._cache = _KernelCache(compiled)


@cache
def _check_internals() -> None:
    """Raises AttributeError for a missing one, which would later cost a compile in every run."""
    attrgetter("_load_overload", "_index_key", "save_overload", "flush")(FunctionCache)
    attrgetter("load", "save", "flush")(IndexDataCacheFile)
    attrgetter("initialize")(rtsys)
    if "_cache_file" not in Cache.__init__.__code__.co_names:
        raise AttributeError("_cache_file")


class _KernelCache(NullCache):  # type: ignore[misc]
    """Touches the disk only when its kernel is first called. No fault there costs more than a
    compile: not a missing folder, a full disk or a damaged file."""

    def __init__(self, compiled: Dispatcher) -> None:
        self._compiled = compiled

    @cached_property
    def _files(self) -> "_KernelFiles":
        return _KernelFiles(self._compiled)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            # numba would first import all of its compiler, and scipy.linalg: half a second.
            rtsys.initialize(context)
            if loaded := self._files._load_overload(signature, context):
                return loaded
        report_progress(COMPILING)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            try:
                self._files.save_overload(signature, result)
            except Exception:
                # The index is damaged, or names a type of an earlier version.
                self._files.flush()
                self._files.save_overload(signature, result)


class _KernelFiles(FunctionCache):  # type: ignore[misc]
    def __init__(self, compiled: Dispatcher) -> None:
        super().__init__(compiled.py_func)
        self._compiled = compiled
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """numba watches only the kernel's own file. But helpers, constants and the fields of
        named tuples are compiled in too, from whichever file defines them."""
        parts = [*_ingredients(self._compiled, set()), *map(_fields_of, signature)]
        digest = hashlib.sha256(repr(parts).encode()).hexdigest()
        return super()._index_key(signature, codegen), digest


class _CheckedFiles:
    """Each entry has a checksum, since damaged machine code aborts the process that loads it.

    That covers its key too: two processes that save at once may give two keys the same file.
    """

    def __init__(self, files: IndexDataCacheFile) -> None:
        self._files, self.flush = files, files.flush

    def save(self, key: Any, entry: Any) -> None:
        content = dumps(entry)
        self._files.save(key, (_checksum(key, content), content))

    def load(self, key: Any) -> Any:
        checksum, content = self._files.load(key) or (None, b"")
        return pickle.loads(content) if checksum == _checksum(key, content) else None


def _checksum(key: Any, content: bytes) -> int:
    return zlib.crc32(content, zlib.crc32(repr(key).encode()))


def _ingredients(value: object, seen: set[int]) -> Iterator[object]:
    """What compiling takes from a value, in terms that are the same in every process."""
    if isinstance(value, Dispatcher):
        if id(value) not in seen:
            seen.add(id(value))
            yield sorted(value.targetoptions.items())
            yield from _function_ingredients(value.py_func, value.py_func.__code__, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        yield getattr(value, "_fields", len(value))
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif callable(value) or isinstance(value, ModuleType):
        yield getattr(value, "__name__", ""), getattr(value, "_fields", ())
    else:
        yield value


def _function_ingredients(
    function: Callable[..., object], code: CodeType, seen: set[int]
) -> Iterator[object]:
    yield code.co_code, code.co_names
    yield from _ingredients(function.__defaults__, seen)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _function_ingredients(function, constant, seen)
        else:
            yield from _ingredients(constant, seen)
    for name in code.co_names:
        value = function.__globals__.get(name)
        yield from _ingredients(value, seen)
        # As in `module.CONSTANT`. numpy's constants do not change.
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] != "numpy":
            for attribute in code.co_names:
                yield from _ingredients(vars(value).get(attribute), seen)


def _fields_of(numba_type: Any) -> object:
    members = getattr(numba_type, "types", ())
    return getattr(numba_type, "fields", ()), [_fields_of(member) for member in members]
