"""What several styles have in common. What `auto` chooses is chosen by eye, on contact sheets."""

from typing import Any

from vecart.base.colors import CMYK, is_lighter_than_paper, luma_of
from vecart.options.crafts import find_sheets
from vecart.options.pages import USUAL_MARGIN, parse_sheet
from vecart.options.style import ArtKind, Draft, IdleRules, Style, Values
from vecart.options.value_types import ORIGINAL, Value

# Millimeters: the long side for which `auto` has its counts. They grow with the side and not with
# the area, since larger work is seen from further away.
_USUAL_SIDE = 200
# The least and the most of that growth.
_SCALES = 0.25, 4
# Dots for one ink, and for each of several.
_DOTS, _DOTS_OF_SEVERAL = 40_000, 25_000
# Times the pieces that `auto` takes, in the fullest drawing that a time limit allows.
_SPARE_PIECES = 1.5

CELL_KERNELS = "split_boxes blur_rows fill_buckets cut_cells measure_cells"
OUTLINE_KERNELS = (
    "follow_chains split_chords solve_chains sample_pieces project_onto_chains add_outer_products "
    "sweep_strips"
)
PALETTE_HINT = {"hint": "Use only these. Drop a .gpl or .csv file of your own.", "unset": "any"}


def measure_long_side(values: Values) -> float:
    sides = [values[x] for x in ("width", "height") if values.get(x, ORIGINAL) != ORIGINAL]
    if sides:
        return float(max(sides))
    if "page" in values:
        return max(parse_sheet(values["page"])[:2]) - 2 * USUAL_MARGIN
    return _USUAL_SIDE


def measure_scale(values: Values) -> float:
    return min(max(measure_long_side(values) / _USUAL_SIDE, _SCALES[0]), _SCALES[1])


def count_dots(values: Values) -> int:
    has_several_inks = values["inks"] == CMYK or "," in values["inks"]
    return round(measure_scale(values) * (_DOTS_OF_SEVERAL if has_several_inks else _DOTS))


def has_curved_cells(values: Values) -> bool:
    return bool(values["method"].startswith(("weighted", "regions")))


def list_idle_alpha(values: Values) -> IdleRules:
    if not values["method"].startswith("ecvt"):
        yield "alpha", f" on the method {values['method']}. Add --method ecvt."


class InkStyle(Style):
    """It stands for tone with more or less of each ink."""

    def follow_pens(self, values: Values, pens: list[str]) -> dict[str, Value]:
        """They take the place of black, which the style has only for want of other inks."""
        if values["inks"] != "black" or not pens:
            return {}
        if len(pens) == 1 and not is_lighter_than_paper(pens[0], values.get("paper", "white")):
            return {}
        return {"inks": ",".join(sorted(pens, key=luma_of, reverse=True))}

    def list_idle(self, values: Values) -> IdleRules:
        if values["for_"] == "laser":
            yield "inks paper", " on a laser, which lays no color. Leave it out."


class PieceStyle(Style):
    """It divides the picture into cells, and gives each one color."""

    extra_files = ("parts",)
    rough_look = "tiles"

    def list_idle(self, values: Values) -> IdleRules:
        if values["method"] == "weighted-classic" and not ("focus" in values or values["auto"]):
            yield "detail", " on the method weighted-classic. Use --method weighted."
        if values["for_"] == "laser" and not (values["numbers"] or values.get("buildable")):
            cure = "Add --numbers, to number the pieces by color."
            yield "colors palette", f" on a laser's cuts. {cure}"

    def advise_fewer_shapes(self, values: Values) -> str:
        return "fewer --cells"

    def thin_out(self, values: Values, share: float) -> dict[str, Value]:
        usual = float(self.choose_options(values)["cells"])
        return {"cells": max(round(_SPARE_PIECES * usual * share), 1)}

    def cheapen(self, values: Values, draft: Draft) -> dict[str, Any]:
        most = draft.count_shapes(values, has_curved_cells(values))
        return {"cells": min(values.get("cells", most), most // (1 + bool(values.get("grout"))))}


class FlatStyle(Style):
    """It draws areas of flat color, with a layer for each."""

    def name_art(self, values: Values) -> ArtKind:
        return "pieces" if values["layout"] == "cutout" and not find_sheets(values) else "stencil"

    def list_idle(self, values: Values) -> IdleRules:
        if values["for_"] == "plotter":
            yield (
                "layout",
                " on a plotter, which never draws one color under another. Leave it out.",
            )
