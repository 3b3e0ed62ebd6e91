"""What every style does around its own work: check options, fit the machine, and warn."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

from vecart.errors import OptionError, VecartWarning
from vecart.options import options_of
from vecart.progress import reporting_to
from vecart.settings import resolved

if TYPE_CHECKING:
    from vecart.drawing import Drawing

_Style = TypeVar("_Style", bound=Callable[..., "Drawing"])


def style(function: _Style) -> _Style:
    """The function is called with every option in its canonical form."""
    name, options = function.__name__, options_of(function)

    @wraps(function)
    def run(picture: object, **given: Any) -> "Drawing":
        from vecart.press import imposed

        progress, settings = given.pop("progress", None), given.pop("settings", None)
        if progress is not None and not callable(progress):
            raise OptionError("progress: give a function of a stage's name and its share done.")
        values = resolved(name, options, settings, given)
        with reporting_to(progress):
            drawing = replace(function(picture, **values), settings=values)
            if values["for_"] != "print":
                from vecart.machine import prepared
                from vecart.spec import Spec

                drawing = prepared(drawing, Spec.of(values))
            drawing = imposed(drawing, values)
        for note in drawing.notes:
            warnings.warn(note, VecartWarning, stacklevel=2)
        return drawing

    return cast(_Style, run)
