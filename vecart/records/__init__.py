"""A file a style, with its signature and its record. Flags, settings, forms and docs are all read
from these. Nothing here imports numpy, so that help is quick."""

from importlib import import_module
from pkgutil import iter_modules

from vecart.options.style import Style

_FOUND: list[Style] = [
    import_module(f"{__name__}.{module.name}").RECORD
    for module in iter_modules(__path__)
    if not module.name.startswith("_")
]
RECORDS = {style.name: style for style in sorted(_FOUND, key=lambda style: style.rank)}
