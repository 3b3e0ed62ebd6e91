"""The first and last stage of every style: read the picture, and put layers on the page."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely

from vecart.drawing import Drawing, Layer, Structure, paint
from vecart.errors import OptionError
from vecart.layout import Layout, lay_out, page_check
from vecart.options import Common
from vecart.paths import Paths
from vecart.picture import Source, read_picture
from vecart.progress import report
from vecart.spec import Spec
from vecart.units import MM_PER_INCH, millimetres

_MOST_DOTS = 40_000_000


class Job:
    def __init__(self, source: Source, common: Common, enough_pixels: int) -> None:
        report("reading")
        self.picture = read_picture(source, enough_pixels)
        self.layout = lay_out(self.picture.aspect, common)
        if check := page_check.get(None):
            check(self.layout.page_width, self.layout.page_height, common)
        self.spec = Spec.of(common)
        self.spec.check_bed(self.layout.page_width, self.layout.page_height)
        self._on_page = bool(common.get("page"))
        self.seed = common.get("seed") or 0

    def layers_of(self, layout: str) -> tuple[str, Structure]:
        """How to lay out flat colours, and what they then are. A machine would run hidden parts."""
        structure: Structure = "pieces" if layout == "cutout" else "stencil"
        return layout if self.spec.target == "print" else "cutout", structure

    def on_grid(self, dpi: float) -> tuple[int, int]:
        """Round the artwork to whole dots, and give its columns and rows."""
        old, pitch = self.layout, MM_PER_INCH / dpi
        columns, rows = (max(1, round(side / pitch)) for side in (old.width, old.height))
        if columns * rows > _MOST_DOTS:
            raise OptionError(
                f"A grid of {columns} x {rows} dots is over the limit of {_MOST_DOTS:,}. "
                "Use a lower dpi or a smaller size."
            )
        if self._on_page:
            columns = max(1, min(columns, int(old.page_width / pitch)))
            rows = max(1, min(rows, int(old.page_height / pitch)))
        left, top = (pitch * int(side / pitch + 1e-6) for side in (old.left, old.top))
        width, height = columns * pitch, rows * pitch
        page = old[:2] if self._on_page else (width + 2 * left, height + 2 * top)
        self.layout = Layout(*page, left, top, width, height)
        return columns, rows

    def in_pixels(self, length: str | float) -> float:
        return millimetres(length) * self.picture.width / self.layout.width

    def drawing(
        self,
        layers: Iterable[Layer],
        paper: str | None,
        size: complex = 0,
        clear: bool = False,
        structure: Structure = "pieces",
    ) -> Drawing:
        """From layers in the picture's pixels, or on a grid of `size`, as width + i height.

        `clear` says that part of an opaque picture has been left out.
        """
        picture, layout = self.picture, self.layout
        size = size or complex(picture.width, picture.height)
        scale = layout.width / size.real, layout.height / size.imag
        placed = [
            replace(
                layer,
                _paths=layer._paths.moved(scale, (layout.left, layout.top)),
                stroke_width=layer.stroke_width and layer.stroke_width * min(scale),
            )
            for layer in layers
        ]
        if paper:
            sheet = np.array([shapely.box(0, 0, layout.page_width, layout.page_height)])
            placed.insert(0, Layer("paper", Paths.of_polygons(sheet), paint(paper), role="paper"))
        return Drawing(
            layout.page_width,
            layout.page_height,
            tuple(placed),
            title=picture.path.stem if picture.path else "",
            notes=picture.notes,
            _transparent=(clear or picture.alpha is not None) and not paper,
            _structure=structure,
            _art_box=layout[2:],
            _source=picture.path,
        )
