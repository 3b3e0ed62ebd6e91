"""Which pens draw a color, and what share of the paper each must cover.

Starting from the paper, a pen that covers the share c turns the mean color m into
m + c (inked - m). For an ink that overprints, inked is m times the pen's color; an opaque one, such
as white on black paper, leaves its own color. This holds where each pen's lines cross the others',
so that they overlap as if at random (Demichel). Colors are sRGB, from 0 to 1, averaged as stored.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints
from vecart.raster.color_spaces import LUMA

# No unit. From RGB to Y'CbCr of BT.601, where errors are measured. So a gray pen keeps luma.
_METRIC = np.array([LUMA, ([0, 0, 1] - LUMA) / 1.772, ([1, 0, 0] - LUMA) / 1.402])
# A share of full ink. Chosen: lines over 33 pens apart read as stray marks, not as a tone.
FAINTEST = 0.03
# Pens in one color. Derived: a color has three degrees of freedom.
_MOST_MIXED = 3
# An error of color that is not worth another pen. Chosen: 6 levels of 255.
_LEAST_ERROR = 6 / 255
# Squared error for bare paper. Chosen: small, so that it only decides between pens of one hue.
_BARE_PAPER_COST = 3e-4
# Sets of pens that are kept for each color, to add a pen to. Chosen: tries every set of four pens.
_BEAM = 3
# Sweeps of coordinate descent. Chosen: like pens converge slowly, but their split matters little.
_SWEEPS = 10
# Colors solved at a time. Chosen: with 32 pens, the arrays stay at a few megabytes.
_BLOCK = 1024


class Palette(NamedTuple):
    """Pens in the order of drawing, and the paper under them."""

    paper: Floats  # (3,)
    pens: Floats  # (pens, 3)
    blends: bool  # whether pens are drawn over each other

    @property
    def overprints(self) -> Bools:
        """For each pen. One that is lighter than the paper must be opaque to show."""
        return self.blends & (self.pens @ LUMA <= self.paper @ LUMA)


class Mixes(NamedTuple):
    cover: Floats  # (colors, pens)
    cost: Floats  # (colors,)


def mix_pens(
    colors: Floats, palette: Palette, most: int = _MOST_MIXED, tolerance: float = 0
) -> Mixes:
    """For each of (n, 3) colors, the covers of at most so many pens that minimize

        |mixed - color|^2 + e^2 (pens used - 1) + bare paper cost prod_k (1 - c_k).

    e is the error that is not worth another pen: `tolerance` times the color's distance from the
    paper, or a least error. A beam search adds one pen at a time to the best sets so far.
    """
    starts = range(0, max(len(colors), 1), _BLOCK)
    blocks = [
        _search_sets(colors[start : start + _BLOCK], palette, most, tolerance) for start in starts
    ]
    return Mixes(*map(np.concatenate, zip(*blocks, strict=True)))


def _search_sets(colors: Floats, palette: Palette, most: int, tolerance: float) -> Mixes:
    count = len(palette.pens)
    contrasts = np.linalg.norm((colors - palette.paper) @ _METRIC.T, axis=1)
    pen_costs = np.maximum(tolerance * contrasts, _LEAST_ERROR) ** 2
    best = Mixes(np.zeros((len(colors), count)), np.full(len(colors), np.inf))
    rows, beam = np.arange(len(colors)), np.zeros((len(colors), 1, 0), np.int64)
    for size in range(1, min(most, count) + 1):
        added = np.tile(np.arange(count), (len(rows), beam.shape[1]))
        sets = np.sort(np.dstack([beam.repeat(count, 1), added]), axis=2)
        cover, errors = _solve_covers(colors[rows], sets, palette)
        costs = errors + pen_costs[rows, None] * (size - 1)
        costs += _BARE_PAPER_COST * (1 - cover).prod(2)
        costs[_find_repeats(sets, count)] = np.inf
        ranked = np.argsort(costs, axis=1, kind="stable")[:, :_BEAM]

        better = np.flatnonzero(costs.min(1) < best.cost[rows])
        winners = better, ranked[better, 0]
        best.cost[rows[better]], best.cover[rows[better]] = costs[winners], 0
        best.cover[rows[better, None], sets[winners]] = cover[winners]
        may_gain = best.cost[rows] > pen_costs[rows] * size
        rows, beam = rows[may_gain], np.take_along_axis(sets, ranked[..., None], 1)[may_gain]
    best.cover[best.cover <= FAINTEST] = 0
    return best


def _find_repeats(sets: Ints, count: int) -> Bools:
    """Of (colors, sets, size) sorted pens: the sets that hold a pen twice, or came before."""
    keys = sets @ count ** np.arange(sets.shape[2])
    came_before = np.tril(keys[:, :, None] == keys[:, None], -1).any(2)
    return came_before | (np.diff(sets, axis=2) == 0).any(2)


def _solve_covers(colors: Floats, sets: Ints, palette: Palette) -> tuple[Floats, Floats]:
    """For each color's sets of pens, the covers in [0, 1] of least squared error, and that error.

    Pen k maps m to m + c_k (gain_k m + offset_k). The mix is linear in each cover, so coordinate
    descent takes exact steps: a projection, clipped.
    """
    overprints = palette.overprints[:, None]
    by_place = np.moveaxis(sets, 2, 0)
    gains = np.where(overprints, palette.pens - 1, -1)[by_place]
    offsets = np.where(overprints, 0, palette.pens)[by_place]
    cover, size = np.zeros((*by_place.shape, 1)), len(by_place)
    for _ in range(_SWEEPS if size > 1 else 1):
        under = palette.paper
        for k in range(size):
            change = gains[k] * under + offsets[k]
            without, slope = under, change
            for later in range(k + 1, size):
                kept = 1 + cover[later] * gains[later]
                without, slope = kept * without + cover[later] * offsets[later], kept * slope
            lack, slope = (colors[:, None] - without) @ _METRIC.T, slope @ _METRIC.T
            along, square = (np.einsum("nsc,nsc->ns", each, slope) for each in (lack, slope))
            cover[k, ..., 0] = np.clip(along / (square + 1e-12), 0, 1)
            under = under + cover[k] * change
    errors = (((under - colors[:, None]) @ _METRIC.T) ** 2).sum(2)
    return np.moveaxis(cover[..., 0], 0, 2), errors
