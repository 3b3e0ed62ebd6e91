"""Draw the colors that were found in those of the user's palette."""

import numpy as np

from vecart.base.arrays import Bools, Floats
from vecart.raster.color_spaces import parse_colors
from vecart.raster.quantization import most_missed_colors, nearest_centers

# Color range. Chosen: a color within this of the paper's is a tint of the paper, and no ink.
_LIKE_PAPER = 0.4
# Share of the picture. Chosen: a color with twice the area of all others is the ground.
_GROUND_SHARE = 2 / 3


def allowed_colors(names: str, colors: Floats, areas: Floats, count: int | None) -> Floats:
    """The named colors, or the `count` of them that these colors would miss most."""
    allowed = parse_colors(names.split(","))
    if not count or count >= len(allowed):
        return allowed
    nearest = nearest_centers(colors, allowed)
    used = np.unique(nearest)
    covered = np.bincount(nearest, areas)[used].astype(np.float64)
    return allowed[used[most_missed_colors(allowed[used], covered, count)]]


def find_paper(colors: Floats, areas: Floats) -> tuple[Floats, Bools]:
    """The paper's color, and which colors are its tints. Some other color is left for the ink.

    It is the commonest, if that is plainly the ground, and else the lightest.
    """
    for paper in colors[[areas.argmax(), colors.sum(1).argmax()]]:
        gaps = np.abs(colors - paper).max(1)
        is_tint = gaps <= min(_LIKE_PAPER, gaps.max() / 2)
        if areas[is_tint].sum() > _GROUND_SHARE * areas.sum():
            break
    return paper, is_tint


def match_as_inks(colors: Floats, paper: Floats, is_paper: Bools, allowed: Floats) -> Floats:
    """RGBA for each color. The paper is clear, unless the palette has its like and an ink too."""
    allowed, rgba = np.unique(allowed, axis=0), np.zeros((len(colors), 4))
    gaps = np.abs(allowed - paper).max(1)
    if len(allowed) > 1 and gaps.min() < _LIKE_PAPER:
        # No ink takes the paper's color, in which it would vanish.
        rgba[is_paper] = *allowed[gaps.argmin()], 1
        allowed = np.delete(allowed, gaps.argmin(), 0)
    if not is_paper.all():
        rgba[~is_paper, :3] = allowed[nearest_centers(colors[~is_paper], allowed)]
        rgba[~is_paper, 3] = 1
    return rgba
