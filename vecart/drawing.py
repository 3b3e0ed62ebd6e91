"""The result of every style, and the input of every writer."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from vecart.arrays import Bools, Bytes, Floats, Geometries, Ints
from vecart.errors import VecartWarning
from vecart.inks import Ink
from vecart.kinds import Value
from vecart.paths import Paths
from vecart.units import hex_colour, rgb

# Only art is the drawing itself. Paper is the sheet; backing hides seams on screens;
# marks are for the printer.
Role = Literal["art", "paper", "backing", "marks"]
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
    _ink: Ink | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self._paths)

    @property
    def colors(self) -> list[str]:
        """The colour of each shape, as `#rrggbb`."""
        return [hex_colour(*row) for row in np.broadcast_to(self._rgb, (len(self), 3)).tolist()]

    @property
    def _overprints(self) -> bool:
        return bool(self._ink and self._ink.overprints)

    def _take(self, chosen: Ints) -> "Layer":
        colours = self._rgb if len(self._rgb) == 1 else self._rgb[chosen]
        return replace(self, _paths=self._paths.take(chosen), _rgb=colours)

    def _shifted(self, right: float, down: float) -> "Layer":
        return replace(self, _paths=self._paths.moved((1, 1), (right, down)))

    def to_shapely(self, tolerance: float = 0.01) -> Geometries:
        """One geometry a shape, in millimetres, with curves flattened to `tolerance`."""
        if self.stroke_width is None:
            return self._paths.polygons(tolerance)
        return self._paths.lines(tolerance)


class Caption(NamedTuple):
    """A line of text beside the artwork. Its baseline starts at (x, y)."""

    text: str
    x: float
    y: float
    size: float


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
    _profile: bytes | None = field(default=None, repr=False)
    # How far inside the page the trim box and the bleed box lie.
    _insets: tuple[float, float] = field(default=(0, 0), repr=False)
    _captions: tuple[Caption, ...] = field(default=(), repr=False)
    _source: Path | None = field(default=None, repr=False)

    @property
    def shape_count(self) -> int:
        return sum(len(layer) for layer in self.layers if layer.role == "art")

    def to_bytes(self, format: str = "svg") -> bytes:
        """The whole file, in the format with this suffix."""
        from vecart.writers import written

        return written(self, format)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the format that the suffix names, and any plates beside it.

        Each file appears whole or not at all.
        """
        from vecart.files import write_whole
        from vecart.writers import cautions, files_for, format_of

        for target, content in files_for(self, path).items():
            write_whole(target, content)
        for caution in cautions(self, format_of(path)):
            warnings.warn(caution, VecartWarning, stacklevel=2)

    def _repr_svg_(self) -> str:
        from vecart.writers.svg import write_svg

        return write_svg(self).decode().partition("\n")[2]


def ink_layer(ink: Ink, paths: Paths, stroke_width: float | None = None) -> Layer:
    return Layer(ink.name, paths, paint(ink.colour), stroke_width, _ink=ink)


def paint(colour: str) -> Bytes:
    """One colour for a whole layer."""
    return np.array([rgb(colour)], np.uint8)
