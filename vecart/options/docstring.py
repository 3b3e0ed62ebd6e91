"""What `help` shows for a style: a plain signature, and every option with its range."""

import inspect
from collections.abc import Callable
from itertools import groupby
from operator import attrgetter

from vecart.options.option import Option
from vecart.options.style import Style

_PICTURE = """\
picture
    A path, bytes, a binary file, a Pillow image or an array.

A length is a number of millimeters, or text with a unit: "21cm", "8.5in", "800px"."""
_END = """\
Running
-------
settings=None
    The path of a TOML file of options. Keywords win over it.
progress=None
    A function of a stage's name and its share done, from 0 to 1.

Returns a Drawing, which has `save` and `to_bytes`. Raises OptionError or PictureError."""


def plain_signature(style: Callable[..., object]) -> inspect.Signature:
    """Without the annotations, whose help and ranges would fill a screen."""
    signature = inspect.signature(style)
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return signature.replace(parameters=parameters)


def full_docstring(style: Style) -> str:
    parts = [style.summary.replace("--", ""), _PICTURE]
    for group, options in groupby(style.options.values(), attrgetter("group")):
        title = group or "This style"
        parts.append("\n".join([title, "-" * len(title), *map(_describe, options)]))
    return "\n\n".join([*parts, _END])


def _describe(option: Option) -> str:
    allowed = option.value_type.allowed()
    head = f"{option.name}={option.default!r}" + f"  ({allowed})" * bool(allowed)
    return f"{head}\n    {option.value_type.help}"
