"""One picture's way from its file to the content of its outputs."""

import os
import sys
import time
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from vecart.errors import OptionError, OutputError
from vecart.files import check_target, write_whole
from vecart.layout import page_check
from vecart.progress import Progress
from vecart.styles import STYLES
from vecart.writers import cautions, check_page, files_for, format_of

if TYPE_CHECKING:
    from vecart.picture import Source

STREAM = "-"


class Outcome(NamedTuple):
    """`report` is what `--json` prints."""

    files: dict[str, bytes]
    report: dict[str, Any]

    def write(self) -> None:
        # The main file goes last, so that a batch that resumes never takes half a job for whole.
        for target, content in reversed(self.files.items()):
            if target != STREAM:
                write_whole(target, content)
                continue
            try:
                sys.stdout.buffer.write(content)
                sys.stdout.buffer.flush()
            except OSError as error:
                raise OutputError(f"Cannot write to standard output: {error.strerror}.") from error


class Task(NamedTuple):
    style: str
    picture: str
    output: str
    format: str
    options: dict[str, Any]
    residual: str | None = None

    def check(self) -> None:
        """Refuse what can be refused before any work."""
        if self.format == "png" and self.style != "dither":
            import_module("vecart.writers.cairo")
        if self.output != STREAM:
            check_target(self.output, self.picture)
        elif self.options["plates"]:
            raise OptionError("plates: these are several files, so give -o a file's name.")
        if self.residual is not None:
            is_output = os.path.realpath(self.residual) == os.path.realpath(self.output)
            if format_of(self.residual) != "png" or is_output:
                raise OptionError("residual: give a .png file other than the output.")
            check_target(self.residual, self.picture)

    def perform(self, progress: Progress) -> Outcome:
        """Nothing is written here, so the thread that runs it can be abandoned."""
        began = time.perf_counter()
        source: Source = sys.stdin.buffer if self.picture == STREAM else self.picture
        if self.picture == STREAM and self.residual:
            source = sys.stdin.buffer.read()
        page_check.set(partial(check_page, self.format))
        drawing = STYLES[self.style](source, progress=progress, **self.options)
        progress("writing", 0.0)
        if self.output == STREAM:
            files = {STREAM: drawing.to_bytes(self.format)}
        else:
            files = files_for(drawing, self.output)
        plates = list(files)[1:]
        if self.residual:
            from vecart.residual import residual_png

            files[self.residual] = residual_png(source, drawing)
        report = {
            "style": self.style,
            "picture": self.picture,
            "output": self.output,
            "plates": plates,
            "bytes": len(files[self.output]),
            "width_mm": round(drawing.width, 4),
            "height_mm": round(drawing.height, 4),
            "shapes": drawing.shape_count,
            **drawing.report,
            "seconds": round(time.perf_counter() - began, 3),
            "warnings": [*drawing.notes, *cautions(drawing, self.format)],
            "settings": drawing.settings,
        }
        return Outcome(files, report)
