"""Which pens are drawn, and in what colors."""

import numpy as np

from vecart.base.arrays import Bytes, Floats, Ints
from vecart.methods.tracing.given_palette import match_as_inks
from vecart.methods.tracing.ink.paper import LitPaper
from vecart.methods.tracing.ink.pens import Pens
from vecart.raster.color_spaces import parse_colors
from vecart.raster.quantization import most_missed_colors, nearest_centers

# Share of the darkest pen's darkness. Chosen: a paler pen with no color left for it is left out,
# since a highlighter or a pencil sketch would bury the drawing if it were inked in.
_PALE = 0.5
# Chosen: paper this bright, whose channels differ by no more than this share, is white paper in
# poor light, or near enough.
_LIGHT_PAPER, _PAPER_TINT = 0.45, 0.3


def choose_pens(pens: Pens, colors: int | None) -> Ints:
    """The pen in whose color each is drawn, or -1 if it is left out. The paper is one of `colors`.

    Ruling is drawn only if `colors` has room for every pen.
    """
    count = len(pens.amounts)
    if colors and colors > count:
        return np.arange(count)
    kept = np.flatnonzero(~pens.is_ruling)
    is_left_out = pens.is_ruling.copy()
    if colors and len(kept) >= colors:
        is_pale = pens.darknesses < _PALE * pens.darknesses.max()
        if np.count_nonzero(~is_pale[kept]) >= colors - 1:
            kept = kept[~is_pale[kept]]
        weights = (pens.amounts * pens.darknesses**4)[kept]
        kept = kept[most_missed_colors(pens.absorptions[kept], weights, max(colors - 1, 1))]
        is_left_out |= is_pale & ~np.isin(np.arange(count), kept)
    merged_into = kept[nearest_centers(pens.absorptions, pens.absorptions[kept])]
    return np.where(is_left_out, -1, merged_into)


def paint_pens(sheet: LitPaper, absorptions: Floats, is_light: bool, names: str | None) -> Bytes:
    """RGBA for the paper and then each pen. With `is_light`, the sheet is that of the negative."""
    paper = np.percentile(sheet.paper[:, ~sheet.desk], 50 if is_light else 75, axis=1)
    under_ink = paper
    if not is_light and paper.max() > _LIGHT_PAPER and np.ptp(paper) < _PAPER_TINT * paper.max():
        # The tint may be the light's or the paper's own, so the inks keep half of it.
        paper, under_ink = np.ones_like(paper), np.sqrt(paper / paper.max())
    colors = np.clip(np.vstack([paper, under_ink * (1 - absorptions)]), 0, 1)
    rgba = np.ones((len(colors), 4))
    rgba[:, :3] = 1 - colors if is_light else colors
    if names:
        is_paper = np.arange(len(rgba)) == 0
        rgba = match_as_inks(rgba[:, :3], rgba[0, :3], is_paper, parse_colors(names.split(",")))
    return np.rint(255 * rgba).astype(np.uint8)
