"""Machine code on disk. No fault there costs more than a compile: not a missing folder, a full
disk or a damaged file."""

import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path

_HERE = Path(__file__).parent


def read_entry(name: str) -> bytes | None:
    """An entry has a checksum, since damaged machine code aborts the process that loads it."""
    for folder in _list_folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if len(stored) > 4 and stored[:4] == _checksum(stored[4:]):
                return stored[4:]
    return None


def is_kept(name: str) -> bool:
    return read_entry(name) is not None


def is_empty() -> bool:
    """As after an install."""
    return not any(map(os.path.isdir, _list_folders()))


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


@contextmanager
def claiming(name: str, patience: float = 0) -> Iterator[bool]:
    """Says whether no other process holds this name, after waiting up to `patience` seconds.

    A claim ends with its process. It only saves work, so without locks it is always granted.
    """
    # It imports asyncio, which a run that compiles nothing does without.
    filelock = import_module("filelock")
    with ExitStack() as held:
        is_free = True
        try:
            if folder := find_writable_folder():
                held.enter_context(filelock.FileLock(folder / f"{name}.lock", patience))
        except (OSError, NotImplementedError) as error:
            is_free = not isinstance(error, filelock.Timeout)
        yield is_free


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
    # Most runs never get this far. It raises this where there is no home folder.
    with suppress(RuntimeError):
        yield import_module("platformdirs").user_cache_path("vecart", appauthor=False) / "kernels"


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)
