"""The result of every style, and the input of every writer."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from vecart.arrays import Bools, Bytes, Floats, Geometries
from vecart.kinds import Value
from vecart.paths import Paths
from vecart.units import hex_colour, rgb

# Only art is the drawing itself. Paper is the sheet; backing hides seams on screens.
Role = Literal["art", "paper", "backing"]
# What the shapes are, which tells a machine how to make them.
Structure = Literal["dots", "discs", "line", "pieces", "stencil"]


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapes under one name: filled, or stroked if `stroke_width` is set."""

    name: str
    _paths: Paths = field(repr=False)
    _rgb: Bytes = field(repr=False)
    stroke_width: float | None = None
    role: Role = "art"
    # For a laser, a halftone keeps its whole cells, and here the share of each that is ink.
    _shares: Floats | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self._paths)

    @property
    def colors(self) -> list[str]:
        """The colour of each shape, as `#rrggbb`."""
        return [hex_colour(*row) for row in np.broadcast_to(self._rgb, (len(self), 3)).tolist()]

    def to_shapely(self, tolerance: float = 0.01) -> Geometries:
        """One geometry a shape, in millimetres, with curves flattened to `tolerance`."""
        if self.stroke_width is None:
            return self._paths.polygons(tolerance)
        return self._paths.lines(tolerance)


class Bitmap(NamedTuple):
    """The grid of a dithered drawing: true where there is ink."""

    dots: Bools
    dpi: float


@dataclass(frozen=True, eq=False)
class Drawing:
    """Layers from bottom to top on a page, in millimetres from its top left corner."""

    width: float
    height: float
    layers: tuple[Layer, ...]
    title: str = ""
    notes: tuple[str, ...] = ()
    settings: Mapping[str, Value] = field(default_factory=dict, repr=False)
    report: Mapping[str, float] = field(default_factory=dict, repr=False)
    _structure: Structure = field(default="pieces", repr=False)
    _preview: "Drawing | None" = field(default=None, repr=False)
    _bitmap: Bitmap | None = field(default=None, repr=False)
    _transparent: bool = field(default=False, repr=False)
    _art_box: tuple[float, float, float, float] = field(default=(0, 0, 0, 0), repr=False)
    _source: Path | None = field(default=None, repr=False)

    @property
    def shape_count(self) -> int:
        return sum(len(layer) for layer in self.layers if layer.role == "art")

    def to_bytes(self, format: str = "svg") -> bytes:
        """The whole file, in the format with this suffix."""
        from vecart.writers import writer_for

        return writer_for(format)(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the format that the suffix names. The file appears whole or not at all."""
        from vecart.files import check_target, write_whole
        from vecart.writers import format_of

        format = format_of(path)
        check_target(path, self._source)
        write_whole(path, self.to_bytes(format))

    def _repr_svg_(self) -> str:
        return self.to_bytes().decode().partition("\n")[2]


def paint(colour: str) -> Bytes:
    """One colour for a whole layer."""
    return np.array([rgb(colour)], np.uint8)
