"""A function that is compiled when it is first called, and then kept on disk."""

import ctypes
import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from importlib import import_module
from types import FunctionType
from typing import Any

from vecart.base.compiling.cache import claiming, read_entry, write_entry
from vecart.base.compiling.machine_code import (
    OUT_OF_MEMORY,
    SUCCEEDED,
    Entry,
    describe_target,
    load_code,
)
from vecart.base.compiling.signature import Arguments, Signature, TupleType, Type
from vecart.base.compiling.sources import list_ingredients
from vecart.base.progress import COMPILING, report_progress

# Seconds. Chosen: longer than any kernel takes to compile, in case the other process is stopped.
PATIENCE = 20


class Kernel:
    def __init__(self, function: FunctionType) -> None:
        update_wrapper(self, function)
        self.kernel_source = function
        self._entry: Entry | None = None
        self._fallback: Callable[..., Any] | None = None
        self._loading = threading.Lock()

    def __call__(self, *values: Any) -> Any:
        with self.binding(*values) as call:
            return call()

    @contextmanager
    def binding(self, *values: Any) -> Iterator[Callable[..., Any]]:
        """A function of the first parameters, which must be numbers. `values` are the others."""
        entry, fallback = self._load()
        if fallback:
            yield lambda *numbers: fallback(*numbers, *values)
            return
        signature = self.signature
        parameters = signature.parameters.members
        arguments = Arguments(TupleType(parameters[len(parameters) - len(values) :]), values)

        def call(*numbers: int) -> Any:
            result = ctypes.create_string_buffer(signature.result_words.size)
            status = entry(signature.words.pack(*numbers, *arguments.words), result)
            if status == SUCCEEDED:
                return signature.read_result(result.raw)
            error = MemoryError if status == OUT_OF_MEMORY else RuntimeError
            raise error(f"The kernel {self.kernel_source.__name__} failed.")

        yield call
        arguments.write_back()

    @cached_property
    def signature(self) -> Signature:
        return Signature(self.kernel_source)

    @cached_property
    def name(self) -> str:
        """That of its file, which changes with all that it is compiled from and for."""
        types = TupleType((self.signature.parameters, self.signature.result))
        ingredients = *list_ingredients(self, set()), *_describe(types), describe_target()
        digest = hashlib.sha256(repr(ingredients).encode()).hexdigest()
        return f"{self.kernel_source.__name__.strip('_')}-{digest[:20]}"

    def compile(self) -> bytes:
        compiler = import_module("vecart.base.compiling.compiler")
        return compiler.compile_kernel(self.kernel_source, self.signature, self.name)

    def _load(self) -> tuple[Any, Any]:
        if self._entry or self._fallback:
            return self._entry, self._fallback
        # Outside the lock, since a caller's progress function may wait.
        if (code := read_entry(self.name)) is None:
            report_progress(COMPILING)
        with self._loading:
            if not (self._entry or self._fallback):
                try:
                    self._entry = load_code(code or self._compile_once())
                except Exception:
                    fallback = import_module("vecart.base.compiling.fallback")
                    self._fallback = fallback.compile_plainly(self.kernel_source, self.name)
        return self._entry, self._fallback

    def _compile_once(self) -> bytes:
        """Another process may be half way through it."""
        with claiming(self.name, PATIENCE):
            if (code := read_entry(self.name)) is None:
                write_entry(self.name, code := self.compile())
            return code


def _describe(declared: Type) -> Iterator[object]:
    if isinstance(declared, TupleType):
        yield getattr(declared.named, "_fields", len(declared.members))
        for member in declared.members:
            yield from _describe(member)
    else:
        yield declared
