"""Starts the processes that compile kernels before they are needed. Each runs worker.py.

Only the command line and the preview use this. The library starts no process.
"""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path

from vecart.base.compiling.cache import is_empty
from vecart.base.cores import THREADS
from vecart.base.progress import COMPILING, Progress

_WORKER = "vecart.base.compiling.worker"
# Chosen: each takes about 300 MB, and a style has few kernels that are slow to compile.
_MOST_WORKERS = 3

_workers: list[subprocess.Popen[bytes]] = []
_starting = threading.Lock()


def warming_for(kernels: str, progress: Progress) -> Progress:
    """`progress`, which also starts workers once this process has to compile.

    They help with the kernels named, and then one compiles all others at low priority.
    """
    start = partial(_start_workers, max(THREADS - 1, 1), kernels.split() if THREADS > 1 else [])
    if is_empty():
        # They can get ready while the picture is read.
        start()

    def watch(stage: str, done: float) -> None:
        if stage == COMPILING:
            start()
        progress(stage, done)

    return watch


def warm_all() -> int:
    """Compile every kernel that is not kept yet, and give the number of all kernels."""
    try:
        return import_module(_WORKER).compile_all(partial(_start_workers, THREADS - 1))
    finally:
        for worker in _workers:
            worker.kill()
            worker.wait()


def _start_workers(count: int, urgent: list[str]) -> None:
    # They start elsewhere, so that they import this vecart and hold no folder of the user's.
    environment, home = dict(os.environ), Path(__file__).parents[3]
    if environment.get("NUMBA_CACHE_DIR"):
        environment["NUMBA_CACHE_DIR"] = os.path.abspath(environment["NUMBA_CACHE_DIR"])
    with _starting, suppress(OSError):
        for number in range(len(_workers), min(count, _MOST_WORKERS)):
            # With no terminal and no pipe of ours, it keeps no shell or caller waiting.
            worker = subprocess.Popen(
                [sys.executable, "-m", _WORKER, str(number), *urgent],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=home,
                env=environment,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            _workers.append(worker)
