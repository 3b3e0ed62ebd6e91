"""Shapes of one paint, under one name."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

from vecart.base.arrays import Floats, Geometries, Ints
from vecart.geometry.paths import Paths
from vecart.geometry.primitives import Primitive
from vecart.model.inks import Ink
from vecart.model.paint import Paint
from vecart.options.style import ArtKind

# Only art is the drawing itself. Paper is the sheet; backing hides seams on screens;
# marks are for the printer; a cut is the contour, which is never printed.
Role = Literal["art", "paper", "backing", "marks", "cut"]


class Element(NamedTuple):
    """A shape that is written as an object of its own. It is grouped with those that follow it at
    a greater `depth`. `primitive` is the same shape, if it is one."""

    depth: int = 0
    primitive: Primitive | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """Filled shapes; or with a `stroke_width`, lines with round ends and joins.

    A document may hold both kinds, in any order. `number` is a machine's pen or pass, or a color's
    place in the stack. For a laser, a halftone's shapes are its whole cells, and `ink_shares` says
    how much of each is dark. A laser engraves, and does not cut, the strokes of a layer that has a
    `burn_width`: the width of the mark that they stand for. `elements` is empty, or has an entry a
    shape. A machine keeps the order of the strokes of a layer that `is_ordered`. Only what a style
    has drawn has a `kind`: marks and a machine's strokes have none.
    """

    label: str
    paths: Paths
    paint: Paint
    stroke_width: float | None = None
    role: Role = "art"
    number: int | None = None
    ink_shares: Floats | None = None
    burn_width: float | None = None
    elements: tuple[Element, ...] = ()
    is_ordered: bool = False
    kind: ArtKind | None = None

    def __len__(self) -> int:
        return len(self.paths)

    @classmethod
    def of_ink(cls, ink: Ink, paths: Paths, stroke_width: float | None = None) -> Self:
        return cls(ink.name, paths, Paint.of_ink(ink), stroke_width)

    @property
    def name(self) -> str:
        return self.label if self.number is None else f"{self.number} {self.label}"

    @property
    def is_flat(self) -> bool:
        """Whether it has areas of even color, which may be spread, outlined or mixed from pens."""
        return self.kind in ("pieces", "stencil")

    @property
    def has_dots(self) -> bool:
        return self.kind in ("dots", "discs")

    def take(self, shapes: Ints) -> Self:
        elements = tuple(self.elements[k] for k in shapes.tolist()) if self.elements else ()
        paths, paint = self.paths.take(shapes), self.paint.take(shapes)
        return replace(self, paths=paths, paint=paint, elements=elements)

    def moved(self, scale: tuple[float, float], shift: tuple[float, float] = (0, 0)) -> Self:
        """Scaled about the origin, and then shifted."""
        return replace(
            self,
            paths=self.paths.moved(scale, shift),
            paint=self.paint.moved(scale, shift),
            stroke_width=self.stroke_width and self.stroke_width * min(scale),
            elements=tuple(
                Element(depth, shape and shape.moved(scale, shift))
                for depth, shape in self.elements
            ),
        )

    def shifted(self, right: float, down: float) -> Self:
        return self.moved((1, 1), (right, down))

    def to_shapely(self, tolerance: float = 0.01) -> Geometries:
        """One geometry a shape, with curves flattened to `tolerance`."""
        if self.stroke_width is None:
            return self.paths.polygons(tolerance)
        return self.paths.lines(tolerance)
