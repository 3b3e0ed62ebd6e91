"""The public function of each style, and the one way in which any front end runs a job.

A style's drawing is loaded on first use, so that importing vecart, or asking for help, loads no
numpy.
"""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any

from vecart.base.effort import Effort
from vecart.base.progress import Progress, reporting_to
from vecart.errors import OptionError, VecartWarning
from vecart.options.docstring import full_docstring, plain_signature
from vecart.options.formats import FORMATS
from vecart.options.machine import Machine
from vecart.options.relevance import warn_of_format, warn_of_idle_options
from vecart.options.settings_file import list_input_files, resolve_options
from vecart.options.style import Style
from vecart.options.value_types import ORIGINAL
from vecart.records import RECORDS

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.model.document import Document
    from vecart.picture.reading import Source


def make_document(
    style: str,
    picture: "Source",
    options: Mapping[str, object],
    *,
    settings: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    effort: Effort = Effort.FINAL,
    format: str | None = None,
) -> "Document":
    """Run a style, for the public functions, the command line, the preview and the plug-ins.

    A caller that knows its `format` gives it, so that a job too large for it is refused at once.
    """
    from vecart.styles.finishing import run_job
    from vecart.styles.preparing import find_original_width
    from vecart.styles.request import Request

    record = RECORDS[style]
    values = resolve_options(record, settings, options)
    if values.get("width") == ORIGINAL:
        picture, width = find_original_width(picture, values)
        values = resolve_options(record, None, values | {"width": width})
    used = record.apply_pens(values)
    with reporting_to(progress):
        document = run_job(Request(record, picture, used, effort, format, Machine.of(used)))
    return replace(
        document,
        inputs=(*document.inputs, *list_input_files(record.options, values, settings)),
        notes=(*warn_of_idle_options(record, values), *document.notes),
        format_notes={each: warn_of_format(record, values, each) for each in FORMATS},
        settings=values,
    )


def _make_function(style: Style) -> Callable[..., "Drawing"]:
    """The public function with the style's signature and docstring."""

    @wraps(style.signature)
    def run(picture: "Source", **given: Any) -> "Drawing":
        from vecart.drawing import Drawing

        progress, settings = given.pop("progress", None), given.pop("settings", None)
        if progress is not None and not callable(progress):
            raise OptionError("progress: give a function of a stage's name and its share done.")
        document = make_document(style.name, picture, given, settings=settings, progress=progress)
        for note in document.notes:
            warnings.warn(note, VecartWarning, stacklevel=2)
        return Drawing(document)

    run.__doc__, run.__module__ = full_docstring(style), __name__
    run.__signature__ = plain_signature(style.signature)  # type: ignore[attr-defined]
    return run


STYLES = {name: _make_function(style) for name, style in RECORDS.items()}
# pickle finds a function by its module and its name.
globals().update(STYLES)
