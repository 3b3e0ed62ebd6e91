"""One picture's way from its file to the content of its outputs."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from vecart.api import make_document
from vecart.base.files import check_target, write_set
from vecart.base.progress import Progress
from vecart.errors import OptionError, OutputError
from vecart.options.formats import format_of

if TYPE_CHECKING:
    from vecart.picture.reading import Source

STREAM = "-"


class Outcome(NamedTuple):
    """`report` is what `--json` prints."""

    files: dict[str, bytes]
    report: dict[str, Any]
    new_files: tuple[str, ...] = ()

    def write(self) -> None:
        files = dict(self.files)
        if STREAM in files:
            try:
                sys.stdout.buffer.write(files.pop(STREAM))
                sys.stdout.buffer.flush()
            except OSError as error:
                raise OutputError(f"Cannot write to standard output: {error.strerror}.") from error
        write_set(files, self.new_files)


class Task(NamedTuple):
    """Unless `may_replace`, `output` gets a number if it is taken. `inputs` are the other files
    that the run reads."""

    style: str
    picture: str
    output: str
    format: str
    options: dict[str, Any]
    inputs: list[str]
    residual: str | None = None
    may_replace: bool = True

    def check(self) -> None:
        """Refuse what can be refused before any work."""
        if self.output != STREAM:
            check_target(self._name_output(lambda name: [name]), self.picture, *self.inputs)
        elif self.options["plates"]:
            raise OptionError("plates: these are several files, so give -o a file's name.")
        if self.residual is not None:
            is_output = os.path.realpath(self.residual) == os.path.realpath(self.output)
            if format_of(self.residual) != "png" or is_output:
                raise OptionError("residual: give a .png file other than the output.")
            check_target(self.residual, self.picture, *self.inputs)

    def perform(self, progress: Progress) -> Outcome:
        """Nothing is written here, so the thread that runs it can be abandoned."""
        # The output packages load numpy, which help does without.
        from vecart.output.export import (
            documents_by_file,
            encode_document,
            encode_files,
            format_cautions,
            warn_of_other_plates,
        )

        began = time.perf_counter()
        source: Source = sys.stdin.buffer if self.picture == STREAM else self.picture
        if self.picture == STREAM and self.residual:
            source = sys.stdin.buffer.read()
        document = make_document(
            self.style, source, self.options, progress=progress, format=self.format
        )
        document = replace(document, inputs=(*document.inputs, *self.inputs))
        progress("writing", 0.0)
        output = self._name_output(lambda name: documents_by_file(document, name))
        if output == STREAM:
            files = {STREAM: encode_document(document, self.format)}
        else:
            files = encode_files(document, output)
        plates = list(files)[1:]
        cautions = format_cautions(document, self.format) + warn_of_other_plates(document, files)
        if self.residual:
            from vecart.output.residual import render_residual

            if os.path.realpath(self.residual) in map(os.path.realpath, files):
                raise OptionError("residual: that is the name of a plate. Give another.")
            files[self.residual] = render_residual(source, document)
        report = {
            "style": self.style,
            "picture": self.picture,
            "output": output,
            "plates": plates,
            "bytes": len(files[output]),
            "width_mm": round(document.width, 4),
            "height_mm": round(document.height, 4),
            "shapes": document.shape_count,
            **document.report,
            "seconds": round(time.perf_counter() - began, 3),
            "warnings": [*document.notes, *cautions],
            "settings": document.settings,
        }
        return Outcome(files, report, () if self.may_replace else (output, *plates))

    def _name_output(self, files_of: Callable[[str], Iterable[str]]) -> str:
        """`files_of` gives all that would be written under a name: the file, and any plates."""
        if self.may_replace:
            return self.output
        stem, suffix = os.path.splitext(self.output)
        names = (f"{stem}-{n}{suffix}" if n > 1 else self.output for n in count(1))
        return next(
            name
            for name in names
            if not os.path.lexists(name) and not any(map(os.path.lexists, files_of(name)))
        )
