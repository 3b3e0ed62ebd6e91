"""The signature and the record of `glass`."""

from typing import TYPE_CHECKING, Any, ClassVar, Unpack

from vecart.options import catalog
from vecart.options.style import Draft, IdleRules, Values
from vecart.options.value_types import Value
from vecart.records._families import (
    CELL_KERNELS,
    PALETTE_HINT,
    PieceStyle,
    measure_long_side,
    measure_scale,
)

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture.reading import Source

# Chosen by eye, for a window that is built: its pieces at a long side of so many millimeters, and
# at the most; and its colors of glass.
_PIECES, _PANEL_SIDE, _MOST_PIECES, _GLASSES = 120, 300, 300, 20
# Millimeters: a seam of foil, a came of lead, the longest side in foil, and the narrowest glass.
_FOIL, _CAME, _LARGEST_FOILED, _LEAST_GLASS = 2.0, 5.0, 600, 5.0


def glass(
    picture: "Source",
    *,
    cells: catalog.Panes = 300,
    method: catalog.TileMethod = "weighted",
    detail: catalog.Detail = 0.0,
    focus: catalog.Focus = None,
    lead: catalog.Lead = "1mm",
    min_piece: catalog.MinPiece = "2mm",
    colors: catalog.Sheets = None,
    palette: catalog.Palette = None,
    buildable: catalog.Buildable = False,
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as stained glass: curved pieces, with lead lines between them."""


class _Glass(PieceStyle):
    rank = 3
    examples = (
        "cat.jpg -o cat.svg",
        "cat.jpg -o window.pdf --width 60cm --lead 5mm --colors 8",
        "face.jpg -o window.pdf --buildable --width 30cm --tile a4 --parts parts.csv",
    )
    kernels = (
        f"{CELL_KERNELS} pull_sites step_rows scan_both_ways sum_pixels follow_borders "
        "add_border_slopes list_tiles find_arcs integrate_rings"
    )
    why_empty = "no part is wide enough for a piece. Use a smaller --min-piece or --lead"
    hints: ClassVar = {
        "cells": {
            "label": "Pieces",
            "hint": "More pieces draw finer detail.",
            "slider": (20, 3000),
            "thumbnail": 70,
        },
        "lead": {"thumbnail": 2.4},
        "palette": PALETTE_HINT,
    }

    def choose_options(self, values: Values) -> dict[str, Value]:
        side, scale = measure_long_side(values), measure_scale(values)
        if values["buildable"]:
            return {
                "cells": round(min(_PIECES * (side / _PANEL_SIDE) ** 1.5, _MOST_PIECES)) or 1,
                "lead": _CAME if side > _LARGEST_FOILED else _FOIL,
                "min_piece": _LEAST_GLASS,
                **({} if "palette" in values else {"colors": _GLASSES}),
            }
        window: dict[str, Value] = {"method": "regions", "cells": round(450 * scale), "detail": 0.6}
        widths = {"lead": round(0.6 * scale**0.5, 2), "min_piece": round(scale**0.5, 2)}
        return window | widths if values["for_"] == "print" else window

    def list_idle(self, values: Values) -> IdleRules:
        if values["buildable"]:
            yield (
                "method detail focus",
                " with --buildable, which places its own lead. Leave it out.",
            )
            yield "bleed", " on a window that is built, which ends at its frame. Leave it out."
            if values["for_"] == "laser":
                yield (
                    "numbers",
                    " on a window's templates, which are always numbered. Leave it out.",
                )
        yield from super().list_idle(values)

    def cheapen(self, values: Values, draft: Draft) -> dict[str, Any]:
        if values["buildable"]:
            # That takes seconds. Plain glass shows its colors meanwhile.
            return {
                "buildable": False,
                "method": "fit",
                "cells": min(values["cells"], _MOST_PIECES),
            }
        most = draft.count_shapes(values, are_slow=True)
        return {"cells": min(values.get("cells", most), most)}


RECORD = _Glass(glass)
