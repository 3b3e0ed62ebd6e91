"""Compiles kernels ahead of their use. As a program, it takes its number and the urgent kernels."""

import ctypes
import gc
import os
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path

from vecart.base.compiling.cache import claiming, find_writable_folder, is_kept, write_entry
from vecart.base.compiling.kernel import PATIENCE, Kernel
from vecart.base.progress import COMPILING, report_progress
from vecart.errors import OutputError, VecartError

_PACKAGE = Path(__file__).parents[2]
# The lowest priority: POSIX's niceness, and Windows's IDLE_PRIORITY_CLASS.
_NICEST, _IDLE_CLASS = 19, 0x40


@cache
def find_homes() -> dict[str, str]:
    """The module of each kernel, by the kernel's name. To import them all would take seconds."""
    return {
        name: ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
        for path in sorted(_PACKAGE.rglob("*.py"))
        for name in re.findall(r"\n@kernel\ndef _?(\w+)", path.read_text("utf-8"))
    }


def find_kernel(name: str) -> Kernel:
    """`name` leaves out a leading underscore."""
    members = vars(import_module(find_homes()[name]))
    return members.get(f"_{name}") or members[name]


def compile_all(start_workers: Callable[[list[str]], None]) -> int:
    """Gives the number of kernels. `start_workers` gets the names of any that are not kept."""
    kernels = {name: find_kernel(name) for name in find_homes()}
    missing = {name: kernel for name, kernel in kernels.items() if not is_kept(kernel.name)}
    if missing:
        _find_folder()
        start_workers(list(missing))
    # The second time is for those that another process had claimed.
    for patience in (0, PATIENCE):
        for kernel in missing.values():
            done = sum(is_kept(each.name) for each in missing.values())
            report_progress(COMPILING, done / len(missing))
            with claiming(kernel.name, patience) as is_free:
                if is_free or patience:
                    _keep(kernel)
    return len(kernels)


def _keep(kernel: Kernel) -> None:
    if is_kept(kernel.name):
        return
    try:
        code = kernel.compile()
    except Exception as error:
        raise VecartError(
            f"This numba cannot compile kernels ahead ({type(error).__name__}), so each is "
            "compiled when it is first used. Upgrade vecart."
        ) from error
    if not write_entry(kernel.name, code):
        raise OutputError(f"Cannot write to {_find_folder()}. Set NUMBA_CACHE_DIR to another.")


def _find_folder() -> Path:
    if folder := find_writable_folder():
        return folder
    raise OutputError("No folder for kernels can be written. Set NUMBA_CACHE_DIR to one.")


def _help_with(names: list[str]) -> None:
    """From the last, since the job itself starts with the first."""
    for kernel in map(find_kernel, reversed(names)):
        with claiming(kernel.name) as is_free:
            if is_free:
                _keep(kernel)


def _compile_the_rest() -> None:
    """It claims no kernel, since a job must never wait for a process of the lowest priority."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetPriorityClass(ctypes.c_void_p(-1), _IDLE_CLASS)
    else:
        os.nice(_NICEST)
    for name in find_homes():
        _keep(find_kernel(name))


def _work(number: int, urgent: list[str]) -> None:
    """However many jobs start at once, only one worker of each number runs."""
    _find_folder()
    # Compiling makes objects by the million, and few of them are garbage.
    gc.set_threshold(500_000, 50, 100)
    with claiming(f"worker-{number}") as is_free:
        if is_free:
            _help_with(urgent)
    with claiming("background") as is_free:
        if is_free:
            _compile_the_rest()


if __name__ == "__main__":
    _work(int(sys.argv[1]), sys.argv[2:])
