"""The signature and the record of `dither`."""

from typing import TYPE_CHECKING, Any, ClassVar, Unpack

from vecart.base.units import MM_PER_INCH
from vecart.options import catalog
from vecart.options.minutes import find_minutes
from vecart.options.pages import lay_out
from vecart.options.style import ArtKind, Draft, IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    InkStyle,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source

# Tuned, so that drafts follow a slider and keep the drawing's tones.
_MOST_DRAFT_DOTS = 160_000


def dither(
    picture: "Source",
    *,
    method: catalog.DitherMethod = "search",
    score: catalog.Score = False,
    linear: catalog.Linear = False,
    inks: catalog.OneInk = "black",
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Make a two-level picture on a grid of dots, for engraving and one-ink printing.

    The grid follows the size and --dpi (unless given, 127, or a pen's width).
    PNG output is that grid exactly.
    """


class _Dither(InkStyle):
    rank = 6
    examples = (
        "cat.jpg -o cat.png --width 100mm --dpi 254",
        "cat.jpg -o cat.png --width 10cm --method ga --score --json",
    )
    kernels = "diffuse_rows convolve_rows blur_rows search_bands stack_runs"
    has_grid = True
    rough_look = "bits"
    hints: ClassVar = {
        "method": {"hint": "How dots are chosen. Search is the truest.", "place": "first"},
        "inks": {"label": "Ink", "hint": "The color of the dots."},
        "dpi": {
            "hint": "Dots an inch. Fewer are coarser.",
            "place": "first",
            "slider": (10, 600),
            "unset": "auto",
            "thumbnail": 7,
        },
    }

    def name_art(self, values: Values) -> ArtKind:
        """Several pens have a grid each, which is drawn as strokes."""
        return "line" if "," in self.apply_pens(values)["inks"] else "bitmap"

    def list_usual_values(self, values: Values) -> dict[str, Value]:
        is_free = values["for_"] == "plotter" or find_minutes(values)
        return {} if is_free else {"dpi": float(catalog.USUAL_GRID_DPI)}

    def list_idle(self, values: Values) -> IdleRules:
        if self.name_art(values) == "line":
            yield "score", " with several pens, which have a grid each. Leave one out."
        if not values["method"].startswith("ga"):
            yield (
                "seed",
                f" on the method {values['method']}, which is not random. Add --method ga.",
            )
        yield from super().list_idle(values)

    def list_idle_values(self, values: Values) -> IdleRules:
        if values["fill"] == "spiral":
            yield "fill", " as spiral on a dither. Use hatch or outline."

    def advise_fewer_shapes(self, values: Values) -> str:
        return "a lower --dpi"

    def cheapen(self, values: Values, draft: Draft) -> dict[str, Any]:
        cheap: dict[str, Any] = {"method": "floyd-steinberg", "score": False}
        if values["for_"] != "plotter" or "dpi" in values:
            layout = lay_out(draft.aspect, values)
            per_mm = (_MOST_DRAFT_DOTS / (layout.width * layout.height)) ** 0.5
            dpi = MM_PER_INCH * per_mm / draft.coarseness
            cheap["dpi"] = max(1, min(values.get("dpi", dpi), dpi, catalog.USUAL_GRID_DPI))
        return cheap


RECORD = _Dither(dither)
