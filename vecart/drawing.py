"""The public `Drawing` and `Layer`: read-only views of a document."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import IO, Any, NoReturn, TypeVar

import numpy as np

from vecart.base.arrays import Geometries
from vecart.base.colors import hex_color
from vecart.base.files import make_folder, write_set, write_to_stream
from vecart.errors import OptionError, VecartWarning
from vecart.model import layer as model
from vecart.model.document import Document
from vecart.options.formats import (
    FINISHED,
    check_format_name,
    format_of,
    is_folder,
    name_finished_picture,
    name_format,
)
from vecart.options.value_types import Value
from vecart.output.export import (
    Target,
    encode_document,
    encode_files,
    format_cautions,
    warn_of_other_plates,
    warn_of_stream,
)
from vecart.output.writers.svg import write_svg

_Value = TypeVar("_Value")
# Millimeters. Derived: a circle of 1 mm then has 50,000 sides.
_LEAST_TOLERANCE = 1e-9


class _ReadOnlyDict(dict[str, _Value]):
    """Still a dict, so that `json.dumps` and `**` take it. `copy()` and `|` give a plain one."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("A drawing cannot be changed. Call the style again with other options.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


@dataclass(frozen=True, eq=False, repr=False)
class Layer:
    """Shapes under one name: filled, or stroked if `stroke_width` is set."""

    _layer: model.Layer

    def __len__(self) -> int:
        return len(self._layer)

    def __repr__(self) -> str:
        return f"Layer(name={self.name!r}, stroke_width={self.stroke_width}, role={self.role!r})"

    @property
    def name(self) -> str:
        return self._layer.name

    @property
    def stroke_width(self) -> float | None:
        """In millimeters, or None for filled shapes."""
        return self._layer.stroke_width

    @property
    def role(self) -> model.Role:
        return self._layer.role

    @property
    def colors(self) -> list[str]:
        """The color of each shape, as `#rrggbb`. For a gradient, it is the mean."""
        rows = np.broadcast_to(self._layer.paint.rgb, (len(self), 3))
        return [hex_color(*row) for row in rows.tolist()]

    def to_shapely(self, tolerance: float = 0.01) -> Geometries:
        """One geometry a shape, in millimeters, with curves flattened to `tolerance`."""
        if not isinstance(tolerance, Real) or not tolerance >= _LEAST_TOLERANCE:
            raise OptionError(
                f"tolerance: {tolerance!r} is not a number of millimeters, from "
                f"{_LEAST_TOLERANCE:g} up. Use one like 0.01."
            )
        return self._layer.to_shapely(tolerance)


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    """Layers from bottom to top on a page, in millimeters from its top left corner."""

    _document: Document
    _layers: tuple[Layer, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_layers", tuple(map(Layer, self._document.layers)))

    def __repr__(self) -> str:
        names = "width", "height", "layers", "title", "notes"
        return f"Drawing({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @property
    def width(self) -> float:
        return self._document.width

    @property
    def height(self) -> float:
        return self._document.height

    @property
    def layers(self) -> tuple[Layer, ...]:
        return self._layers

    @property
    def title(self) -> str:
        return self._document.title

    @property
    def notes(self) -> tuple[str, ...]:
        """The job's warnings."""
        return self._document.notes

    @property
    def settings(self) -> Mapping[str, Value]:
        """Every option as it was used."""
        return _ReadOnlyDict(self._document.settings)

    @property
    def report(self) -> Mapping[str, Any]:
        """Measurements of the job."""
        report = self._document.report.items()
        return _ReadOnlyDict({k: _ReadOnlyDict(v) if isinstance(v, dict) else v for k, v in report})

    @property
    def shape_count(self) -> int:
        return self._document.shape_count

    def to_bytes(self, format: str = "svg") -> bytes:
        """The whole file, in the format with this suffix."""
        return encode_document(self._document, format)

    def save(
        self,
        path: str | os.PathLike[str] | IO[bytes],
        format: str | None = None,
        *,
        parts: str | os.PathLike[str] | None = None,
    ) -> None:
        """Write the format that the suffix names, and any plates, sheets or pattern beside it.

        The files appear together and whole, or not at all. Sheets may be given a folder, and a
        `format`. `parts` is a CSV file for the list of pieces. An open binary file is written to,
        and left open: in `format`, else in that of its name, else as SVG.
        """
        document, asked, format = self._document, format, format and name_format(format)
        if isinstance(path, str | os.PathLike):
            target = Target(os.fspath(path), parts=None if parts is None else os.fspath(parts))
            if document.sheets:
                target = _place_sheets(target.path, asked, document.title)._replace(
                    parts=target.parts
                )
            named = name_format(target.suffix) or format_of(target.path)
            if format and format != named:
                raise OptionError(f"format: {format} does not match the name. Leave it out.")
            files = encode_files(document, target)
            write_set(files)
            cautions = format_cautions(document, named)
            cautions += warn_of_other_plates(document, target, files)
        elif parts is not None:
            raise OptionError("parts: the list goes with a key, so save the drawing to a path.")
        else:
            name = getattr(path, "name", None)
            has_suffix = isinstance(name, str) and os.path.splitext(name)[1]
            format = format or (format_of(str(name)) if has_suffix else "svg")
            write_to_stream(path, encode_document(document, format))
            cautions = format_cautions(document, format) + warn_of_stream(document)
        for caution in cautions:
            warnings.warn(caution, VecartWarning, stacklevel=2)

    def _repr_svg_(self) -> str:
        return write_svg(self._document).decode().partition("\n")[2]


def _place_sheets(path: str, format: str | None, title: str) -> Target:
    """A name with no suffix is a folder's."""
    suffix = os.path.splitext(path)[1]
    if suffix and not is_folder(path):
        return Target(name_finished_picture(path), suffix)
    suffix = f".{(format or 'svg').lower().removeprefix('.')}"
    check_format_name(name_format(suffix))
    make_folder(path)
    return Target(os.path.join(path, (title or "sheets") + FINISHED), suffix)
