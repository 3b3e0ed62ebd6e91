"""What a style's command does: plan its tasks, run them, and report."""

import os
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from vecart.base.files import check_target, write_whole
from vecart.base.progress import COMPILING, DOWNLOADING
from vecart.cli import batch, display
from vecart.cli.task import STREAM, Outcome, Task
from vecart.errors import OptionError, VecartError
from vecart.options.crafts import find_sheets
from vecart.options.formats import (
    FINISHED,
    Export,
    check_format,
    check_page_size,
    format_of,
    is_folder,
    name_finished_picture,
    name_format,
    png_size,
)
from vecart.options.model import MEGABYTES
from vecart.options.settings_file import format_settings, list_input_files, resolve_options
from vecart.options.style import Style
from vecart.options.value_types import MODEL, NO_MODEL, Value

# Chosen: each job already uses every core for part of its time, and holds a picture in memory.
_MOST_JOBS_UNASKED = 4
# The stages of a picture that hold up a whole batch.
_WAITS = COMPILING, DOWNLOADING
_MODEL_IS_BETTER = (
    f"--auto does better on people and animals with a model of {MEGABYTES} MB. To download it, "
    f"add --model {MODEL} once."
)


def run_style(
    style: Style, pictures: tuple[str, ...], output: str | None, format: str | None,
    jobs: int | None, skip_existing: bool, settings: str | None, save_settings: str | None,
    as_json: bool, quiet: bool, residual: str | None = None, parts: str | None = None,
    **given: object,
) -> int:  # fmt: skip
    """The exit status. With one picture, a failure is raised instead."""
    declared, options = style.options, resolve_options(style, settings, given)
    if save_settings is not None and not save_settings.lower().endswith(".toml"):
        raise OptionError("save-settings: the file's name must end with .toml.")
    if output == STREAM and as_json:
        raise OptionError("--json and '-o -' both need standard output. Write to a file instead.")
    reporter, found = display.Reporter(as_json, quiet, set()), batch.expand_pictures(pictures)
    if save_settings is not None:
        # It may be the settings file, which keeps each value that no flag changed.
        check_target(save_settings, *found, *list_input_files(declared, options))
    inputs = list_input_files(declared, options, settings)

    has_sheets = bool(find_sheets(options))
    if has_sheets and output and output != STREAM and not os.path.splitext(output)[1]:
        output = os.path.join(output, "")
    if output is None or is_folder(output):
        fresh = batch.drop_own_outputs(found, output or os.curdir)
        if left_out := len(found) - len(fresh):
            reporter.say(f"Left out {left_out} that vecart made from the other pictures")
        found = fresh

    if is_folder(output) if output is not None else len(found) > 1:
        if residual or STREAM in found:
            raise OptionError("--residual and '-' take one picture. Give -o a file's name.")
        if parts and len(found) > 1:
            raise OptionError("--parts lists the pieces of one picture. Run each on its own.")
        suffix, format = format or "svg", name_format(format or "svg")
        export = Export.of(options)
        check_format(format, export, for_machine=options["for_"] != "print")
        check_page_size(format, export._replace(dpi=None), 1, 1)
        ending = ("" if output else f"-{style.name}") + (FINISHED if has_sheets else f".{suffix}")
        plan = partial(
            Task, may_replace=bool(output), suffix=f".{suffix}" * has_sheets, parts=parts
        )
        tasks = [
            plan(style, *ends, format, options, inputs)
            for ends in zip(found, batch.targets_in(output or "", found, ending), strict=True)
        ]
        jobs = jobs or min(os.cpu_count() or 1, _MOST_JOBS_UNASKED)
        status = _run_batch(tasks, jobs, skip_existing, reporter)
    elif len(found) > 1:
        raise OptionError(f"There are {len(found)} pictures. Give -o a folder, like -o out/.")
    else:
        stem = style.name if found[0] == STREAM else f"{Path(found[0]).stem}-{style.name}"
        target = f"{stem}.{format or 'svg'}" if output is None else output
        named = name_format(format or "svg") if target == STREAM else format_of(target)
        if format and name_format(format) != named:
            raise OptionError(f"--format {format} does not match the output's name. Leave it out.")
        format = named
        suffix = (os.path.splitext(target)[1] or f".{format}") * has_sheets
        target = name_finished_picture(target) if has_sheets and target != STREAM else target
        may_replace = output is not None
        task = Task(
            style, found[0], target, format, options, inputs, residual, may_replace, suffix, parts
        )
        status = _run_one(task, skip_existing, reporter)
    if options.get("model") == NO_MODEL and given["model"] is None and settings is None:
        reporter.say(_MODEL_IS_BETTER)
    if save_settings is not None:
        if format == "png" and not style.has_grid:
            options = _find_dpi(reporter.pages) | options
        write_whole(save_settings, format_settings(style, options).encode())
    return status


def _find_dpi(pages: set[tuple[float, float]]) -> dict[str, Value]:
    """What these pages got with dpi unset, if that is one number. A very large page gets less."""
    used = {png_size(*page, None)[2] for page in pages}
    return {"dpi": max(float(used.pop()), 1.0)} if len(used) == 1 else {}


def _run_one(task: Task, skip_existing: bool, reporter: display.Reporter) -> int:
    task.check()
    if skip_existing and os.path.isfile(task.output):
        reporter.say(f"Skipped {task.output}: it exists")
        return 0
    with display.showing_progress(reporter.quiet) as progress:
        ((_, outcome),) = _on_threads([task], 1, lambda task: task.perform(progress))
    if isinstance(outcome, BaseException):
        raise outcome
    outcome.write()
    reporter.done(outcome.report)
    return 0


def _run_batch(
    tasks: list[Task], jobs: int, skip_existing: bool, reporter: display.Reporter
) -> int:
    guard = batch.Guard([task.picture for task in tasks])
    todo = [t for t in tasks if not (skip_existing and guard.is_done(t.output))]
    failures = 0
    with display.showing_progress(reporter.quiet) as progress:

        def perform(task: Task) -> Outcome:
            task.check()
            return task.perform(
                lambda stage, done: progress(stage, done) if stage in _WAITS else None
            )

        for count, (task, outcome) in enumerate(_on_threads(todo, jobs, perform), 1):
            try:
                if isinstance(outcome, BaseException):
                    raise outcome
                guard.claim(outcome.files)
                outcome.write()
                reporter.done(outcome.report, name_picture=True)
            # Whatever one picture does, the rest of the batch is still wanted.
            except Exception as error:
                failures += 1
                cause = str(error) if isinstance(error, VecartError) else repr(error)
                reporter.failed(task.picture, cause)
            progress(f"{count} of {len(todo)}", count / len(todo))
    skipped = len(tasks) - len(todo)
    reporter.say(f"{len(todo) - failures} done, {skipped} skipped, {failures} failed")
    return int(failures > 0)


def _on_threads(
    tasks: list[Task], count: int, perform: Callable[[Task], Outcome]
) -> Iterator[tuple[Task, Outcome | BaseException]]:
    """Results as they come. Ctrl-C need not wait for compiled code on another thread to return."""
    waiting = deque(tasks)
    finished: queue.Queue[tuple[Task, Any]] = queue.Queue(count)

    def work() -> None:
        while True:
            try:
                task = waiting.popleft()
            except IndexError:
                return
            try:
                finished.put((task, perform(task)))
            except BaseException as error:
                finished.put((task, error))

    for _ in range(min(count, len(tasks))):
        threading.Thread(target=work, daemon=True).start()
    try:
        for _ in tasks:
            while True:
                # On Windows, only a wait that times out can be interrupted.
                with suppress(queue.Empty):
                    yield finished.get(timeout=0.1)
                    break
    finally:
        waiting.clear()
