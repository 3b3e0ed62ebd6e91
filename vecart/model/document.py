"""The result of every style, and the input of every writer. Lengths are in millimeters."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import shapely

from vecart.base.arrays import Bools
from vecart.geometry.paths import Paths
from vecart.model.layer import Layer
from vecart.options.bed import Placement, place_on_bed
from vecart.options.formats import Export
from vecart.options.machine import Machine
from vecart.options.style import ArtKind
from vecart.options.value_types import Value


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class Page(NamedTuple):
    """The origin is the top left corner, and y runs down. `art` is where the picture lies,
    with any bleed.

    The insets say how far inside the page the trim box and the bleed box lie. On a tile, only
    what lies in `window` shows, apart from marks.
    """

    width: float
    height: float
    art: Box
    trim_inset: float = 0.0
    bleed_inset: float = 0.0
    window: Box | None = None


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


class Pieces(NamedTuple):
    """Loose pieces, which are the shapes of `layers`, as they lay on `page` before any marks.

    Those of a window are cut smaller, to leave a `gap` along its `borders`, and may bear `paint`.
    """

    layers: tuple[Layer, ...]
    page: Page
    gap: float = 0.0
    borders: Paths = Paths.concatenate([])
    paint: tuple[Layer, ...] = ()


class Toolpaths(NamedTuple):
    """Says that a document's layers are strokes, in order, that have passed this machine's checks.

    `mockup` shows the paper or the sheet as the machine will leave it.
    """

    machine: Machine
    mockup: tuple[Layer, ...]


@dataclass(frozen=True, eq=False)
class Document:
    """Layers from bottom to top on a page.

    `paper` is the color that the inks were chosen for, and `profile` the press's ICC profile.
    `inputs` are the files that the job read, which no output may replace. `tiles` are the pages to
    print in this one's place, and `key` shows how cut pieces go together. With `sheets`, which are
    by a word for each file's name, this one is the picture of the finished work. `mask` is the
    shape to which the art was cut, and `eyes` is where no bridge may lie. A sketch that `is_full`
    would be no better for more strokes.

    The fields from `notes` on are only for the user. `format_notes` are the warnings that hold for
    one format, and `settings` is the record of the options. `found` has what the job came to for
    options that were left to it, and `traced_colors` the few that a trace had before any change.
    """

    page: Page
    layers: tuple[Layer, ...]
    bitmap: Bitmap | None = None
    toolpaths: Toolpaths | None = None
    paper: str | None = None
    transparent: bool = False
    is_plate: bool = False
    is_full: bool = False
    profile: bytes | None = None
    captions: tuple[Caption, ...] = ()
    tiles: tuple["Document", ...] = ()
    key: "Document | None" = None
    pieces: Pieces | None = None
    sheets: Mapping[str, "Document"] = field(default_factory=dict)
    mask: shapely.Geometry | None = None
    eyes: shapely.Geometry = field(default_factory=shapely.Polygon)
    export: Export = field(default_factory=Export)
    title: str = ""
    inputs: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    format_notes: Mapping[str, list[str]] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Value] = field(default_factory=dict)
    found: Mapping[str, Value] = field(default_factory=dict)
    traced_colors: tuple[str, ...] = ()

    @property
    def width(self) -> float:
        return self.page.width

    @property
    def height(self) -> float:
        return self.page.height

    @property
    def art_layers(self) -> list[Layer]:
        return [layer for layer in self.layers if layer.role == "art"]

    @property
    def shape_count(self) -> int:
        return sum(map(len, self.art_layers))

    @property
    def machine(self) -> Machine:
        """Only a document that has toolpaths has one."""
        assert self.toolpaths is not None
        return self.toolpaths.machine

    @property
    def placement(self) -> Placement:
        """Where the page lies in its machine's coordinates."""
        return place_on_bed(self.machine, self.width, self.height, self.page.art)

    @property
    def is_on_stock(self) -> bool:
        """Whether the paper's layer stands for the sheet itself, and must reach no plate."""
        return self.export.stock or any(layer.paint.overprints for layer in self.layers)

    @property
    def is_for_laser(self) -> bool:
        return self.toolpaths is not None and self.machine.target == "laser"

    @property
    def is_window(self) -> bool:
        """Whether it is to be built in glass, and so has a pattern."""
        return bool(self.pieces and self.pieces.gap)

    def holds(self, *kinds: ArtKind) -> bool:
        return any(layer.kind in kinds for layer in self.layers)

    def list_pieces(self) -> Pieces:
        """Its filled shapes, as loose pieces."""
        return Pieces(tuple(x for x in self.art_layers if x.stroke_width is None), self.page)

    def as_made(self) -> Self:
        """What a person will hold: a machine's mockup, or else the document itself."""
        return replace(self, layers=self.toolpaths.mockup) if self.toolpaths else self
