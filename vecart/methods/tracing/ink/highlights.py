"""A highlighter tints the paper, and words show through it.

So a pixel is paper x (1 - wash) x (1 - ink). The wash is what an opening leaves of the absorption,
where that is pale, colored, and has darker marks in it.
"""

from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.methods.tracing.ink.strokes import Levels
from vecart.raster.color_spaces import luma
from vecart.raster.filters import dilate, gaussian_blur

# Absorption. Measured on yellow, pink, green, orange and blue: the least by which a highlighter's
# channels differ, and the most that it takes of the brightness.
_LEAST_COLOR, _DARKEST = 0.25, 0.55
# Share of a wash. Chosen: with less under marks, it is only a wide stroke.
_LEAST_MARKED = 0.04
# Chosen: a wash is larger than a square this many radii wide, or it is a blot of ink; and smaller
# than this share of the picture, or it is a ground.
_LEAST_SIDE, _MOST_AREA = 6, 0.25
# Absorption. Chosen: uneven pressure changes one highlighter by less.
_SAME_PEN = 0.25
# Pixels. Chosen: the least radius of the opening; and how far a wash's blurred edge reaches.
_LEAST_RADIUS, _FRINGE = 3, 4


class Highlights(NamedTuple):
    """Each pixel's highlighter from 1, or 0; how much of it that covers; and their absorptions."""

    labels: Bytes
    coverage: Pixels
    absorptions: Floats


def lift_highlights(absorption: Pixels, levels: Levels) -> Highlights | None:
    """Takes them out of `absorption`, which is then that of the ink alone."""
    if len(absorption) < 3 or not (np.ptp(absorption[:, ::4, ::4], axis=0) > _LEAST_COLOR).any():
        return None
    radius = max(_LEAST_RADIUS, round(levels.stroke + 2 * levels.blur))
    smooth = np.stack([gaussian_blur(plane, 1.0) for plane in absorption])
    wash = dilate(dilate(smooth, radius, np.minimum), radius).clip(0, 1 - levels.faintest)
    is_wash = (np.ptp(wash, axis=0) > _LEAST_COLOR) & (luma(wash)[0] < _DARKEST)
    is_marked = (1 - luma(absorption)[0]) < (1 - levels.full / 2) * (1 - luma(wash)[0])

    parts, _ = scipy.ndimage.label(is_wash)
    labels, pens = np.zeros(parts.shape, np.uint8), np.zeros((0, 3))
    for part, window in enumerate(scipy.ndimage.find_objects(parts), 1):
        own = parts[window] == part
        is_stroke = (_LEAST_SIDE * radius) ** 2 < own.sum() < _MOST_AREA * parts.size
        if is_stroke and is_marked[window][own].mean() > _LEAST_MARKED:
            color = np.median(wash[:, *window][:, own], 1)
            if np.abs(pens - color).max(1).min(initial=np.inf) > _SAME_PEN:
                pens = np.vstack([pens, color])
            labels[window][own] = 1 + np.abs(pens - color).max(1).argmin()
    if not len(pens):
        return None
    labels = dilate(labels, _FRINGE)
    near = labels > 0
    colors, tints = pens[labels[near] - 1].T, wash[:, near]
    coverage = np.zeros_like(wash[0])
    coverage[near] = np.clip((tints * colors).sum(0) / (colors**2).sum(0), 0, 1)
    # A channel that the wash has taken says nothing of the ink, which gets the sheet's usual hue.
    marks = absorption[:, ~near & (luma(absorption)[0] > levels.full / 2)]
    hue = marks.mean(1, keepdims=True) if marks.size else np.ones((3, 1), np.float32)
    seen = (1 - tints) * hue
    absorption[:, near] = hue * ((absorption[:, near] - tints) * seen).sum(0) / (seen**2).sum(0)
    return Highlights(labels, coverage, pens)
