"""The first and last stage of every style: read the picture, and put layers on the page."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import shapely

from vecart.drawing import Drawing, Layer, paint
from vecart.layout import lay_out, page_check
from vecart.options import Common
from vecart.paths import Paths
from vecart.picture import Source, read_picture
from vecart.progress import report


class Job:
    def __init__(self, source: Source, common: Common, enough_pixels: int) -> None:
        report("reading")
        self.picture = read_picture(source, enough_pixels)
        self.layout = lay_out(self.picture.aspect, common)
        if check := page_check.get(None):
            check(self.layout.page_width, self.layout.page_height, common.get("dpi"))
        self.seed = common.get("seed") or 0

    def drawing(
        self, layers: Iterable[Layer], paper: str | None, size: complex = 0, clear: bool = False
    ) -> Drawing:
        """From layers in the picture's pixels, or on a grid of `size`, as width + i height.

        `clear` says that part of an opaque picture has been left out.
        """
        picture, layout = self.picture, self.layout
        size = size or complex(picture.width, picture.height)
        scale = layout.width / size.real, layout.height / size.imag
        placed = [
            replace(layer, _paths=layer._paths.moved(scale, (layout.left, layout.top)))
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
            _art_box=layout[2:],
            _source=picture.path,
        )
