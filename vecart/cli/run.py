"""One job, from checking its output files to its closing line."""

import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import click

from vecart.cli.display import machine_facts, showing_progress
from vecart.errors import OptionError, OutputError, VecartWarning
from vecart.files import check_target, write_whole
from vecart.layout import page_check
from vecart.options import options_of
from vecart.settings import settings_text
from vecart.styles import STYLES
from vecart.text import printable
from vecart.writers import check_page, format_of, writer_for

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source

_Result = TypeVar("_Result")
_STREAM = "-"


def run_style(
    style: str, picture: str, output: str, settings: str | None, save_settings: str | None,
    as_json: bool, quiet: bool, residual: str | None = None, **options: object,
) -> None:  # fmt: skip
    began = time.perf_counter()
    format = "svg" if output == _STREAM else format_of(output)
    if output == _STREAM and as_json:
        raise OptionError("--json and '-o -' both need standard output. Write to a file instead.")
    if output != _STREAM:
        check_target(output, picture, settings)
    if save_settings is not None:
        if not save_settings.lower().endswith(".toml"):
            raise OptionError("save-settings: the file's name must end with .toml.")
        check_target(save_settings, picture)
    write = writer_for(format)
    source: Source = sys.stdin.buffer if picture == _STREAM else picture
    if residual is not None:
        if format_of(residual) != "png" or os.path.realpath(residual) == os.path.realpath(output):
            raise OptionError("residual: give a .png file other than the output.")
        check_target(residual, picture)
        source = sys.stdin.buffer.read() if picture == _STREAM else picture
    warnings.simplefilter("ignore", VecartWarning)

    with showing_progress(quiet) as progress:

        def job() -> tuple["Drawing", bytes]:
            page_check.set(partial(check_page, format))
            drawing = STYLES[style](source, settings=settings, progress=progress, **options)
            progress("writing", 0.0)
            return drawing, write(drawing)

        drawing, content = _interruptibly(job)

    if output == _STREAM:
        _to_standard_output(content)
    else:
        write_whole(output, content)
    if residual is not None:
        from vecart.residual import residual_png

        write_whole(residual, residual_png(source, drawing))
    if save_settings is not None:
        text = settings_text(style, options_of(STYLES[style]), drawing.settings)
        write_whole(save_settings, text.encode())

    for note in drawing.notes:
        click.echo(f"vecart: warning: {printable(note)}", err=True)
    if as_json:
        report = {
            "style": style,
            "output": output,
            "bytes": len(content),
            "width_mm": round(drawing.width, 4),
            "height_mm": round(drawing.height, 4),
            "shapes": drawing.shape_count,
            **drawing.report,
            "seconds": round(time.perf_counter() - began, 3),
            "warnings": drawing.notes,
            "settings": drawing.settings,
        }
        click.echo(json.dumps(report))
    if not quiet:
        click.echo(_closing_line(output, drawing, len(content)), err=True)


def _interruptibly(job: Callable[[], _Result]) -> _Result:
    """Run the job on another thread, so that Ctrl-C need not wait for compiled code to return."""
    outcome: Future[_Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(job())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
    return outcome.result()


def _to_standard_output(content: bytes) -> None:
    try:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
    except OSError as error:
        raise OutputError(f"Cannot write to standard output: {error.strerror}.") from error


def _closing_line(output: str, drawing: "Drawing", size: int) -> str:
    name = "standard output" if output == _STREAM else printable(output)
    shapes = f"{drawing.shape_count:,} shape{'' if drawing.shape_count == 1 else 's'}"
    weight = f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{max(1, round(size / 1e3))} kB"
    width, height = (f"{round(side, 1):g}" for side in (drawing.width, drawing.height))
    return "\n".join(
        [f"Wrote {name}: {width} x {height} mm, {shapes}, {weight}", *machine_facts(drawing.report)]
    )
