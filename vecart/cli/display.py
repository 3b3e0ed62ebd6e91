"""What a run shows: progress and messages on standard error, reports on standard output."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import click

from vecart.base.progress import COMPILING, DOWNLOADING, Progress
from vecart.base.summary import report_facts, size_facts
from vecart.base.text import printable
from vecart.options.model import MEGABYTES
from vecart.options.value_types import MODEL

_ONCE = {
    COMPILING: "Compiling kernels for this machine; later runs skip this.",
    DOWNLOADING: f"Downloading the model {MODEL}, {MEGABYTES} MB; later runs skip this.",
}
# Seconds. Chosen: a pace that is measured over less is mostly noise.
_LEAST_TIMING = 0.5


class Reporter(NamedTuple):
    """`pages` gathers the width and height of each drawing that is done."""

    as_json: bool
    quiet: bool
    pages: set[tuple[float, float]]

    def say(self, line: str) -> None:
        if not self.quiet:
            complain(line, "")

    def done(self, report: Mapping[str, Any], name_picture: bool = False) -> None:
        self.pages.add((report["width_mm"], report["height_mm"]))
        for note in report["warnings"]:
            complain(
                f"warning: {report['picture']}: {note}" if name_picture else f"warning: {note}"
            )
        if self.as_json:
            click.echo(json.dumps(report))
        name = "standard output" if report["output"] == "-" else report["output"]
        facts = size_facts(*(report[key] for key in ("width_mm", "height_mm", "shapes", "bytes")))
        plates = [f"Wrote {plate}" for plate in report["plates"]]
        for line in f"Wrote {name}: {facts}", *report_facts(report), *plates:
            self.say(line)

    def failed(self, picture: str, cause: str) -> None:
        complain(cause if os.path.normpath(picture) in cause else f"{picture}: {cause}")
        if self.as_json:
            click.echo(json.dumps({"picture": picture, "error": cause}))


def complain(message: str, prefix: str = "vecart: ") -> None:
    # The progress bar replaces sys.stderr, to keep lines above itself.
    click.echo(f"{prefix}{printable(message)}", sys.stderr)


@contextmanager
def showing_progress(quiet: bool) -> Iterator[Progress]:
    with ExitStack() as stack:
        bar = stack.enter_context(_bar()) if sys.stderr.isatty() and not quiet else None
        untold = {} if quiet else dict(_ONCE)
        quarters = 0

        def show(stage: str, done: float) -> None:
            nonlocal quarters
            if line := untold.pop(stage, None):
                print(line, file=sys.stderr)
            if bar:
                bar(stage, done)
            elif stage == DOWNLOADING and not quiet and int(4 * done) > quarters:
                quarters = int(4 * done)
                print(f"Downloaded {25 * quarters}%", file=sys.stderr)

        yield show


class Countdown:
    """The time that the bar has left to fill, at its pace since it last started from empty."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._first = self._last = (clock(), 0.0)
        self._is_compiling = False

    def note(self, stage: str, done: float) -> None:
        now = (self._clock(), done)
        if done == 0 or done < self._last[1] or self._is_compiling:
            self._first = now
        self._last, self._is_compiling = now, stage == COMPILING

    def __str__(self) -> str:
        (began, first), (seen, done) = self._first, self._last
        if done <= first or seen - began < _LEAST_TIMING:
            return ""
        left = (seen - began) * (1 - done) / (done - first) - (self._clock() - seen)
        minutes, seconds = divmod(round(left), 60)
        return f"about {minutes}:{seconds:02} left" if left >= 1 else ""


@contextmanager
def _bar() -> Iterator[Progress]:
    from rich import console, progress

    countdown = Countdown()
    with progress.Progress(
        progress.TextColumn("{task.description:20}"),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[left]}"),
        console=console.Console(stderr=True),
        transient=True,
    ) as bar:
        task = bar.add_task("starting", total=1, left=countdown)

        def show(stage: str, done: float) -> None:
            countdown.note(stage, done)
            bar.update(task, description=stage, completed=done)

        yield show
