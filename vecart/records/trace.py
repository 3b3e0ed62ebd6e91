"""The signature and the record of `trace`."""

from typing import TYPE_CHECKING, ClassVar, Unpack

from vecart.options import catalog
from vecart.options.machine import Machine
from vecart.options.style import IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    OUTLINE_KERNELS,
    FlatStyle,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source


def trace(
    picture: "Source",
    *,
    kind: catalog.PictureKind = "auto",
    colors: catalog.ColorCount = None,
    palette: catalog.Palette = None,
    tolerance: catalog.Tolerance = 1.0,
    strokes: catalog.Strokes = False,
    gradients: catalog.Gradients = True,
    flatten: catalog.Flatten = "tv",
    layout: catalog.TraceLayout = "stacked",
    background: catalog.Background = "keep",
    recolor: catalog.Recolor = None,
    paper: catalog.Paper = None,
    min_piece: catalog.LeastPiece = None,
    sheets: catalog.SheetSet = None,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Recover a logo, a drawing on paper, pixel art or a photograph as clean vector shapes.

    The kind of picture is found by itself. Flat colors stay flat, and shading becomes gradients.
    """


class _Trace(FlatStyle):
    rank = 4
    examples = (
        "logo.png -o logo.svg",
        "logo.jpg -o vinyl.svg --colors 3 --layout cutout --background clear",
    )
    kernels = (
        "blur_rows range_rows measure_blocks snap_rows number_parts sum_moments measure_losses "
        "merge_pairs bend_rows solve_tiles average_squares paint_rows unmix_rows label_rows "
        f"compare_with_picture fit_block sweep look_up_colors {OUTLINE_KERNELS} fill_rows"
    )
    why_empty = "all of it was taken for background. Use --background keep, or more --colors"
    extra_files = ("residual",)
    has_widths = False
    hints: ClassVar = {
        "layout": {"hint": "Stacked has no seams, cutout no overlaps; objects can be moved."},
        "colors": {"hint": "How many, the background included.", "start": 8, "unset": "auto"},
    }

    def list_idle(self, values: Values) -> IdleRules:
        if "colors" in values or "palette" in values:
            yield "gradients", " with --colors or --palette, which are flat. Leave it out."
        is_cut = values["for_"] != "print" or Machine.of(values).is_knife
        if values["layout"] == "cutout" or values["plates"] or is_cut:
            yield "gradients", " on cutouts, plates or a machine, which are flat. Leave it out."
        if values["layout"] == "objects" and (values["plates"] or values["for_"] == "laser"):
            yield "layout", " as objects on plates or a laser, which go by color. Leave it out."
        yield from super().list_idle(values)

    def advise_fewer_shapes(self, values: Values) -> str:
        return "a higher --tolerance"

    def thin_out(self, values: Values, share: float) -> dict[str, Value]:
        return {"tolerance": 1 / share**1.3}


RECORD = _Trace(trace)
