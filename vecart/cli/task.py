"""One picture's way from its file to the content of its outputs."""

import os
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple

from vecart.api import make_document
from vecart.base.compiling.warming import warming_for
from vecart.base.files import check_target, write_set
from vecart.base.progress import Progress
from vecart.errors import OptionError, OutputError
from vecart.options.formats import check_parts, format_of
from vecart.options.style import Style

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
    that the run reads. Any sheets take the `suffix`."""

    style: Style
    picture: str
    output: str
    format: str
    options: dict[str, Any]
    inputs: list[str]
    residual: str | None = None
    may_replace: bool = True
    suffix: str = ""
    parts: str | None = None

    def check(self) -> None:
        """Refuse what can be refused before any work."""
        if self.output != STREAM:
            check_target(self._name_output(lambda name: [name]), self.picture, *self.inputs)
        elif self.options["plates"]:
            raise OptionError("plates: these are several files, so give -o a file's name.")
        elif self.suffix or self.parts:
            raise OptionError("--sheets and --parts write several files, so give -o a name.")
        if self.parts is not None:
            check_parts(self.parts, has_pieces=True)
            check_target(self.parts, self.picture, *self.inputs)
        if self.residual is not None:
            is_output = os.path.realpath(self.residual) == os.path.realpath(self.output)
            if format_of(self.residual) != "png" or is_output:
                raise OptionError("residual: give a .png file other than the output.")
            check_target(self.residual, self.picture, *self.inputs)

    def perform(self, progress: Progress) -> Outcome:
        """Nothing is written here, so the thread that runs it can be abandoned."""
        progress = warming_for(self.style.kernels, progress)
        # The output packages load numpy, which help does without.
        from vecart.output.export import (
            Target,
            documents_by_file,
            encode_document,
            encode_files,
            format_cautions,
            warn_of_other_plates,
            warn_of_stream,
        )

        began = time.perf_counter()
        source: Source = sys.stdin.buffer if self.picture == STREAM else self.picture
        if self.picture == STREAM and self.residual:
            source = sys.stdin.buffer.read()
        document = make_document(
            self.style.name, source, self.options, progress=progress, format=self.format
        )
        document = replace(document, inputs=(*document.inputs, *self.inputs))
        progress("writing", 0.0)
        target = Target(self.output, self.suffix, self.parts)
        output = self._name_output(lambda x: documents_by_file(document, target._replace(path=x)))
        target, cautions = target._replace(path=output), format_cautions(document, self.format)
        if output == STREAM:
            files = {STREAM: encode_document(document, self.format)}
            cautions += warn_of_stream(document)
        else:
            files = encode_files(document, target)
            cautions += warn_of_other_plates(document, target, files)
        plates = list(files)[1:]
        if self.residual:
            from vecart.output.residual import render_residual

            if os.path.realpath(self.residual) in map(os.path.realpath, files):
                raise OptionError("residual: that is the name of a plate. Give another.")
            files[self.residual] = render_residual(source, self.options, document)
        report = {
            "style": self.style.name,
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
        new_files = tuple(path for path in (output, *plates) if path != self.parts)
        return Outcome(files, report, () if self.may_replace else new_files)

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
