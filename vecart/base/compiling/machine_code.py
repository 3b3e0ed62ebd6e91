"""Loads a kernel's machine code into this process."""

import ctypes
import os
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

# What a kernel's entry returns.
SUCCEEDED, OUT_OF_MEMORY, RAISED = range(3)

# It takes the words of the arguments, and room for those of the result. ctypes releases the GIL.
Entry = Callable[[bytes, Any], int]
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_char_p)
_LOCK = threading.Lock()
# The modules that decide what machine code a kernel gets.
_COMPILER = "compiler", "lowering", "machine_code", "signature", "sources"
# numba's variables that change the code that it writes.
_SWITCHES = "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_BOUNDSCHECK"


@cache
def describe_target() -> object:
    """All that decides a kernel's machine code, besides its source."""
    features = ""
    with suppress(RuntimeError):  # raised where LLVM cannot ask the processor
        features = llvm.get_host_cpu_features().flatten()
    compiler = [zlib.crc32(Path(__file__).with_stem(name).read_bytes()) for name in _COMPILER]
    switches = list(map(os.environ.get, _SWITCHES))
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, compiler, switches


def pack_code(entry: str, imports: list[str], object_file: bytes) -> bytes:
    """`imports` are the functions that the code calls and does not hold: the C library's."""
    return " ".join([entry, *imports]).encode() + b"\n" + object_file


def load_code(code: bytes) -> Entry:
    head, _, object_file = code.partition(b"\n")
    entry, *imports = head.decode().split()
    with _LOCK:
        engine = _start_engine()
        # LLVM would abort the process.
        if missing := [name for name in imports if not llvm.address_of_symbol(name)]:
            raise LookupError(f"This process lacks {missing}.")
        engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
        engine.finalize_object()
        return _PROTOTYPE(engine.get_function_address(entry))


@cache
def _start_engine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
