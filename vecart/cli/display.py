"""Progress on standard error: a bar on a terminal, and a line when kernels compile."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager

from vecart.progress import COMPILING, Progress

_FIRST_RUN = "Compiling kernels for this machine; later runs skip this."


@contextmanager
def showing_progress(quiet: bool) -> Iterator[Progress]:
    with ExitStack() as stack:
        bar = stack.enter_context(_bar()) if sys.stderr.isatty() and not quiet else None
        told = quiet

        def show(stage: str, done: float) -> None:
            nonlocal told
            if stage == COMPILING and not told:
                told = True
                print(_FIRST_RUN, file=sys.stderr)
            if bar:
                bar(stage, done)

        yield show


def machine_facts(report: Mapping[str, float]) -> list[str]:
    facts = []
    if "drawn_mm" in report:
        hours, minutes = divmod(max(1, round(report["estimated_seconds"] / 60)), 60)
        facts.append(
            f"Drawn {report['drawn_mm'] / 1000:.1f} m, travel {report['travel_mm'] / 1000:.1f} m, "
            f"about {f'{hours} h ' if hours else ''}{minutes} min"
        )
    if "least_web_mm" in report:
        facts.append(
            "Least web {least_web_mm:.2f} mm, least hole {least_hole_mm:.2f} mm".format(**report)
        )
    return facts


@contextmanager
def _bar() -> Iterator[Progress]:
    from rich import console, progress

    columns = progress.TextColumn("{task.description:16}"), progress.BarColumn()
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=console.Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=done)
