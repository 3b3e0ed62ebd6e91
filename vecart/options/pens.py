"""What a plotter's pens say about the inks and the colors of a drawing."""

from collections.abc import Mapping
from typing import Any

from vecart.base.colors import is_lighter_than_paper, luma_of, parse_color
from vecart.options.value_types import Value


def follow_pens(style: str, values: Mapping[str, Any]) -> dict[str, Value]:
    """Options that take the place of a style's black, which it has only for want of others."""
    if values["for_"] != "plotter" or "pens" not in values:
        return {}
    paper = values.get("paper", "white")
    pens = [
        x for x in dict.fromkeys(values["pens"].split(",")) if parse_color(x) != parse_color(paper)
    ]
    if style == "poster":
        is_gray = not ({"inks", "colors"} & values.keys()) and values["color"] == "none"
        has_hues = len(pens) > 1 and any(len(set(parse_color(pen))) > 1 for pen in pens)
        return {"color": "palette"} if is_gray and has_hues else {}
    if values.get("inks") != "black" or not pens:
        return {}
    if len(pens) == 1 and not is_lighter_than_paper(pens[0], paper):
        return {}
    return {"inks": ",".join(sorted(pens, key=luma_of, reverse=True))}
