"""What every style starts and ends with: read the picture, and put layers on the page."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from vecart.base.arrays import Pixels
from vecart.base.memory import check_memory
from vecart.base.progress import report_progress
from vecart.base.units import MM_PER_INCH
from vecart.errors import OptionError
from vecart.geometry.paths import Paths
from vecart.methods.cells.placement import Placing
from vecart.model.document import Box, Document, Page
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.options.bed import place_on_bed
from vecart.options.catalog import STRAIGHT_METHODS
from vecart.options.crafts import choose_frame, find_sheets
from vecart.options.formats import Export, check_format, check_page_size
from vecart.options.pages import Layout, find_contour, lay_out
from vecart.options.value_types import ART
from vecart.output.press.bleed import Reach, measure_reach
from vecart.output.toolpaths.program_checks import check_dialect
from vecart.picture.extension import extend_picture
from vecart.picture.framing import Framing
from vecart.picture.recognition.importance import emphasize_importance
from vecart.picture.saliency import emphasize_place, emphasize_subject
from vecart.styles.job_notes import report_subject, warn_if_empty, warn_of_small_face
from vecart.styles.mask_outline import outline_mask
from vecart.styles.preparing import Look, fade_for_style, prepare_picture
from vecart.styles.request import Request

# Chosen: A4 at 600 dpi is within it.
_MOST_GRID_DOTS = 40_000_000
# Measured, on the method weighted.
_BYTES_PER_CURVED_CELL = 10_000
# Measured: the picture, and its tones as floats.
_BYTES_PER_PIXEL = 14
# Pen widths. Chosen: a smaller cell has too few tones.
_PENS_PER_CELL = 3


class Job:
    """A request's picture and page. Making one refuses what can be refused before any long work."""

    def __init__(self, request: Request, enough_pixels: int, look: Look | None = None) -> None:
        report_progress("reading")
        self.is_auto = bool(request.settings.get("auto"))
        self._settings, self._export = request.settings, Export.of(request.settings)
        self._style, self._request, look = request.style, request, look or Look()
        self.framing, self.machine = Framing.of(self._settings), request.machine
        # A mask is placed on the cropped picture, and so cannot wait.
        self.trims_art = look.trims_art and self.framing.sought == ART and not self.framing.mask
        self.has_contour = bool(find_contour(self._settings))
        look = look._replace(trims_art=self.trims_art)
        self.picture = prepare_picture(request.source, look, self._settings, enough_pixels)
        self.seconds, self.count_share = request.spending.seconds, request.spending.share
        if request.spending.fading is not None and look.crispness is not None:
            self.picture = fade_for_style(
                self.picture, look, self._settings, request.spending.fading
            )
        if request.format:
            check_format(request.format, self._export, request.target != "print")
            check_dialect(self.machine, request.format)
        if not self.trims_art:
            self.place(self.picture.aspect)

    def place(self, aspect: float) -> None:
        """Lay out the page for art that is `aspect` times as wide as it is high."""
        self.layout = lay_out(aspect, self._settings)
        if find_sheets(self._settings):
            frame = choose_frame(*self.layout[:2], self.machine)
            if min(self.layout[2:4]) < frame:
                self.layout = lay_out(aspect, {**self._settings, "margin": frame})
        self._place_frame()
        width, height = self.layout.page_width, self.layout.page_height
        if self._request.format:
            check_page_size(self._request.format, self._export, width, height)
        place_on_bed(self.machine, width, height, self.layout[2:])

    def _place_frame(self) -> None:
        """Keep where the picture lies before any bleed, and put its mask there."""
        self._frame = Box(*self.layout[2:])
        # Outlined on first use, since a grid may yet move the frame.
        name = self._settings.get("mask")
        self._outline_mask = cache(partial(outline_mask, self.picture.mask, name, self._frame))

    def in_pixels(self, millimeters: float) -> float:
        return millimeters * self.picture.width / self.layout.width

    @property
    def _page(self) -> Page:
        return Page(self.layout.page_width, self.layout.page_height, Box(*self.layout[2:]))

    def frame_cells(self, placing: Placing, inks: int = 1, least: float = 0) -> Placing:
        """The cells for this picture once it is extended into the bleed. A face's are kept `least`
        millimeters across, if they can be."""
        cells, each = round(placing.cells * self.extend_into_bleed()), self.machine.bytes_per_shape
        each = each if placing.method in STRAIGHT_METHODS else max(each, _BYTES_PER_CURVED_CELL)
        self.check_memory(inks * cells, "cells", each, "fewer cells")
        return placing._replace(cells=cells, emphasis=self.find_emphasis(cells, least))

    def check_memory(self, count: float, things: str, bytes_each: float, cure: str) -> None:
        """`count` has what the bleed adds, and `cure` can follow "use"."""
        other = " or a smaller --bleed" * bool(self._settings["bleed"])
        held = _BYTES_PER_PIXEL * self.picture.width * self.picture.height
        check_memory(count, things, bytes_each, f"Use {cure}{other}.", held)

    def find_emphasis(self, cells: int, least: float = 0) -> Pixels | None:
        """How many times denser cells should be: at the focus, or else on the subject if auto.

        A smaller cell has less room for a hole, so a laser's subject would lose its darks.
        """
        if focus := self.locate_focus():
            return emphasize_place(self.picture, *focus)
        if not self.is_auto or self.machine.target == "laser":
            return None
        if (importance := self.picture.importance) is None:
            return emphasize_subject(self.picture)
        least = max(least, _PENS_PER_CELL * self.machine.pen * (self.machine.target == "plotter"))
        room = self.layout.width * self.layout.height / cells
        return emphasize_importance(importance, cells, room / least**2 if least else math.inf)

    def is_automatic(self, name: str) -> bool:
        """Whether an option has the value that `auto` chooses."""
        chosen = self._style.choose_options(self._settings) if self.is_auto else {}
        return name in chosen and chosen[name] == self._settings[name]

    def locate_focus(self) -> tuple[float, float] | None:
        """In shares of the picture's width and height. The option leaves any bleed out."""
        if "focus" not in self._settings:
            return None
        frame, (_, _, left, top, width, height) = self._frame, self.layout
        x, y = (float(share) / 100 for share in self._settings["focus"].split(","))
        x, y = frame.left + x * frame.width - left, frame.top + y * frame.height - top
        return x / width, y / height

    def extend_into_bleed(self) -> float:
        """Enlarge the picture and its place. Gives the factor by which their area has grown."""
        old = self.layout
        reach = measure_reach(self._page, self._settings["bleed"], self._outline_mask())
        art = reach.around(self._page.art)
        if any(reach):
            shares = np.divide(reach, (old.width, old.height) * 2)
            self.picture = extend_picture(self.picture, *shares)
            self.layout = Layout(*old[:2], *art)
        return art.width * art.height / (old.width * old.height)

    def extend_grid_into_bleed(self, pitch: float) -> tuple[tuple[int, int], tuple[int, int]]:
        """Enlarge the art's place by whole dots. Gives the rows, then the columns, to add."""
        bleed = pitch * math.ceil(self._settings["bleed"] / pitch - 1e-6)
        left, top, right, bottom = (
            round(side / pitch) for side in measure_reach(self._page, bleed, self._outline_mask())
        )
        reach = Reach(*(pitch * dots for dots in (left, top, right, bottom)))
        self.layout = Layout(*self.layout[:2], *reach.around(self._page.art))
        return (top, bottom), (left, right)

    def allows_gradients(self, layout: str) -> bool:
        """A knife, a pen and a plate each lay one solid color."""
        is_solid = self._export.plates or self._settings["underbase"] or self.machine.is_knife
        return self.flat_layout(layout) != "cutout" and not is_solid

    def flat_layout(self, layout: str) -> str:
        """How to lay out flat colors. A machine would run hidden parts."""
        if self.machine.target != "print":
            return "cutout"
        return "stacked" if layout == "objects" and self._export.plates else layout

    def snap_to_grid(self, dpi: float) -> tuple[int, int]:
        """Round the artwork to whole dots, and give its columns and rows."""
        old, pitch, on_page = self.layout, MM_PER_INCH / dpi, "page" in self._settings
        columns, rows = (max(1, round(side / pitch)) for side in (old.width, old.height))
        if columns * rows > _MOST_GRID_DOTS:
            is_by_pen = self.machine.target == "plotter" and "dpi" not in self._settings
            raise OptionError(
                f"A grid of {columns} x {rows} dots is over the limit of {_MOST_GRID_DOTS:,}. "
                f"Use {'a wider pen' if is_by_pen else 'a lower dpi'} or a smaller size."
            )
        if on_page:
            columns = max(1, min(columns, int(old.page_width / pitch)))
            rows = max(1, min(rows, int(old.page_height / pitch)))
        # A page of its own size must keep the room for a contour.
        contour = find_contour(self._settings)
        least = int(contour / pitch) + 1 if contour and not on_page else 0
        left, top = (pitch * max(int(side / pitch + 1e-6), least) for side in (old.left, old.top))
        width, height = columns * pitch, rows * pitch
        page = old[:2] if on_page else (width + 2 * left, height + 2 * top)
        self.layout = Layout(*page, left, top, width, height)
        self._place_frame()
        return columns, rows

    def document(
        self,
        layers: Iterable[Layer],
        *,
        paper: str | None = None,
        size: complex = 0,
        clear: bool = False,
    ) -> Document:
        """From layers in the picture's pixels, or on a grid of `size`, as width + i height.

        `clear` says that part of an opaque picture has been left out.
        """
        picture, layout = self.picture, self.layout
        size = size or complex(picture.width, picture.height)
        scale = layout.width / size.real, layout.height / size.imag
        kind = self._style.name_art(self._settings)
        placed = [replace(x.moved(scale, (layout.left, layout.top)), kind=kind) for x in layers]
        if not placed and self.machine.target == "laser":
            # Its kind says what a laser makes of a bare sheet.
            placed = [Layer("empty", Paths.concatenate([]), Paint.solid("black"), kind=kind)]
        if paper:
            sheet = Paths.of_box(0, 0, layout.page_width, layout.page_height)
            placed.insert(0, Layer("paper", sheet, Paint.solid(paper), role="paper"))
        return Document(
            self._page,
            tuple(placed),
            paper=paper,
            transparent=(clear or picture.alpha is not None) and not paper,
            mask=self._outline_mask(),
            export=self._export,
            title=picture.path.stem if picture.path else "",
            inputs=(str(picture.path),) if picture.path else (),
            notes=(
                *picture.notes,
                *warn_if_empty(self._request, picture, placed, clear),
                *warn_of_small_face(self._request, picture, layout),
            ),
            report=report_subject(self._request, picture),
            settings=self._settings,
        )
