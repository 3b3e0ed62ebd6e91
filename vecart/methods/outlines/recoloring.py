"""Change, merge or drop an artwork's colors."""

import numpy as np

from vecart.base.arrays import Ints
from vecart.base.colors import hex_color, parse_color
from vecart.errors import OptionError
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.region_merging import join_regions
from vecart.raster.color_spaces import color_difference

# CIE94. Chosen: plain red or blue is nearer than this to any color that is called so.
_FAR = 35


def list_colors(art: Artwork) -> tuple[str, ...]:
    """Those that `recolor` can name, with the background's. None, if each region has its own."""
    colors = art.palette[_list_labels(art), :3] if art.region_paint is None else ()
    return tuple(dict.fromkeys(hex_color(*color) for color in colors))


def recolor(art: Artwork, changes: str) -> Artwork:
    """`changes` is canonical: FROM=TO,... All are made at once, so two colors can swap."""
    used = _list_labels(art)
    palette, notes, named = art.palette.copy(), list(art.notes), dict[int, str]()
    for change in changes.split(",") if len(used) else ():
        old, new = change.split("=")
        gaps = color_difference(art.palette[used, :3] / 255, np.array(parse_color(old)) / 255)
        label, found = int(used[gaps.argmin()]), hex_color(*art.palette[used[gaps.argmin()], :3])
        if label in named:
            traced = ", ".join(hex_color(*color) for color in art.palette[used[:12], :3])
            raise OptionError(
                f"recolor: {named[label]} and {old} are both nearest to {found}. Name each of the "
                f"traced colors once: {traced}{', ...' * (len(used) > 12)}."
            )
        if gaps.min() > _FAR:
            notes.append(
                f"recolor: no traced color is like {old}. The nearest, {found}, was changed."
            )
        named[label] = old
        palette[label] = (0, 0, 0, 0) if new == "none" else (*parse_color(new), palette[label, 3])
    paints = {label: paint for label, paint in art.paints.items() if label not in named}
    merged_into = np.arange(len(palette), dtype=np.uint8)
    flat = np.setdiff1d(used, list(paints))
    for label in flat:
        merged_into[label] = flat[(palette[flat] == palette[label]).all(1).argmax()]
    strokes = [
        x._replace(label=int(merged_into[x.label])) for x in art.strokes if palette[x.label, 3]
    ]
    art = art._replace(
        labels=merged_into[art.labels],
        palette=palette,
        paper=None if art.paper is None else int(merged_into[art.paper]),
        notes=tuple(notes),
        paints=paints,
        strokes=tuple(strokes),
    )
    return art if art.squares else join_regions(art, np.arange(len(art.labels)))


def _list_labels(art: Artwork) -> Ints:
    used = np.unique([*art.labels, *(lines.label for lines in art.strokes)]).astype(np.int64)
    return used[art.palette[used, 3] > 0]
