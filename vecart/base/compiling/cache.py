"""Machine code on disk. No fault there costs more than a compile: not a missing folder, a full
disk or a damaged file."""

import hashlib
import os
import tempfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite.binding as llvm
import platformdirs

_HERE = Path(__file__).parent
# numba's variables that change the code that it writes.
_SWITCHES = "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX", "NUMBA_BOUNDSCHECK"


def name_entry(label: str, ingredients: Iterable[object]) -> str:
    """A file's name, which changes with the ingredients, the processor and the compiler."""
    digest = hashlib.sha256(repr([_describe_compiler(), *ingredients]).encode())
    return f"{label}-{digest.hexdigest()[:20]}"


def read_entry(name: str) -> bytes | None:
    """An entry has a checksum, since damaged machine code aborts the process that loads it."""
    for folder in _list_folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if len(stored) > 4 and stored[:4] == _checksum(stored[4:]):
                return stored[4:]
    return None


def write_entry(name: str, content: bytes) -> bool:
    """Says whether it was kept. A reader sees all of it or none, whoever else is writing."""
    folder = find_writable_folder()
    if folder is None:
        return False
    draft = folder / f"{name}.{os.getpid()}"
    try:
        draft.write_bytes(_checksum(content) + content)
        draft.replace(folder / name)
    except OSError:
        return False
    finally:
        with suppress(OSError):
            draft.unlink()
    return True


@cache
def find_writable_folder() -> Path | None:
    for folder in _list_folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _list_folders() -> Iterable[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "vecart").absolute()
    else:
        yield _HERE / "__pycache__" / "kernels"
    with suppress(RuntimeError):  # raised where there is no home folder
        yield platformdirs.user_cache_path("vecart", appauthor=False) / "kernels"


@cache
def _describe_compiler() -> object:
    features = ""
    with suppress(RuntimeError):  # raised where LLVM cannot ask the processor
        features = llvm.get_host_cpu_features().flatten()
    sources = [zlib.crc32(path.read_bytes()) for path in sorted(_HERE.glob("*.py"))]
    switches = list(map(os.environ.get, _SWITCHES))
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, sources, switches


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)
