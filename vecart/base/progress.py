"""Progress reports, passed to the caller's callback from any depth of a job.

The callback travels in a context variable, since it can only watch or end a job, never change
what it draws.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Progress = Callable[[str, float], None]
COMPILING, DOWNLOADING = "compiling", "downloading"

_callback: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_to(callback: Progress | None) -> Iterator[None]:
    token = _callback.set(callback)
    try:
        yield
    finally:
        _callback.reset(token)


def report_progress(stage: str, done: float = 0.0) -> None:
    if callback := _callback.get():
        callback(stage, done)


def reported_steps(stage: str, count: int) -> Iterator[int]:
    """`range(count)`, reporting each step."""
    for step in range(count):
        report_progress(stage, step / count)
        yield step
