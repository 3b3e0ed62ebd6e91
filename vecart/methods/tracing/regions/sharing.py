"""Give regions of like color one fill, so that a picture has the few colors that it was drawn in.

This is facility location, by greedy removal. Every region offers its flat color and its gradient.
Each takes the offer that costs it least, and a fill goes while its regions would lose less than its
price by taking their second choice.
"""

from collections.abc import Mapping

import numpy as np

from vecart.base.arrays import Bytes, Floats, Ints, Labels
from vecart.methods.tracing.fills.model import Fill, Palette
from vecart.methods.tracing.fills.prices import GRADIENT_PRICE, STOP_PRICE
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.members import sample_members
from vecart.methods.tracing.regions.survey import Survey, project_onto_blends
from vecart.methods.tracing.regions.unmixing import UNSURE

# Chosen, to bound the time: the flat colors and gradients on offer, and the points of a region at
# which they are tried.
_MOST_COLORS, _MOST_GRADIENTS, _POINTS = 600, 400, 8
# Derived: a label is a byte, and a few more colors may come later, for hairlines.
_MOST_FILLS = 240
# Chosen: a cost that no region pays, and that can still be subtracted.
_NEVER = 1e20
# The rest are tuned against the trace benchmark.
# Pixels: the mean width from which a region has a hue of its own; and the share of its true color
# distance that then counts at least.
_BLEED, _WIDE_SHARE = 6, 0.65
# Share of a region's tolerance: another's gradient that fits no better by this much fits by chance.
_CHANCE = 0.3
# The most that a thin region's pixel weighs. Even where it is flat, it may be half of a line.
_THIN_WEIGHT = 0.05
# Share of its distance: what a stronger color costs a thin region that could be a blend of it.
_IF_STRONGER = 0.04
# Share of a color's price: a miss as large as the tolerance costs a region up to this much.
_PREFERENCE = 0.01


def share_fills(
    canvas: Canvas, regions: Labels, survey: Survey, gradients: Mapping[int, Fill], price: float
) -> tuple[Bytes, Palette]:
    """Each region's label, or UNSURE if it is only a blend; and the labels' fills.

    `gradients` are those of the regions that have one, and `price` is that of a flat color.
    """
    count = len(survey.colors)
    ranked = np.argsort(-survey.weights * (1 + 3 * survey.is_solid), kind="stable")
    ranked = ranked[~survey.is_blend[ranked]]
    distinct = np.unique(np.rint(128 * survey.colors[ranked]), axis=0, return_index=True)[1]
    flat = ranked[np.sort(distinct)][:_MOST_COLORS]
    shaded = [region for region in ranked.tolist() if region in gradients][:_MOST_GRADIENTS]

    index = sample_members(regions, count, _POINTS, _POINTS).pixels.reshape(count, _POINTS)
    wanted = np.repeat(survey.colors[:, None], _POINTS, 1)
    for region, fill in gradients.items():
        wanted[region] = canvas.colors_of(fill, index[region])
    misses = np.empty((count, len(flat) + len(shaded)), np.float32, order="F")
    misses[:, : len(flat)] = _miss_flat_colors(survey, wanted, survey.colors[flat])
    # JPEG's hues bleed only a few pixels, so that a wide region's counts for more.
    wide, true = np.flatnonzero(survey.widths > _BLEED * canvas.zoom), np.linalg.inv(canvas.scaling)
    direct = _WIDE_SHARE * _measure_misses(wanted[wide] @ true, survey.colors[flat] @ true)
    misses[wide, : len(flat)] = np.maximum(misses[wide, : len(flat)], direct)
    for column, region in enumerate(shaded, len(flat)):
        offered = canvas.colors_of(gradients[region], index)
        misses[:, column] = np.sqrt(((offered - wanted) ** 2).sum(2).mean(1))
        misses[:, column] += _CHANCE * survey.tolerances * (np.arange(count) != region)

    weights = np.minimum(survey.weights, np.where(survey.is_solid, 1, _THIN_WEIGHT) * survey.areas)
    weights, tolerances = weights[ranked, None], survey.tolerances[ranked, None]
    costs = weights * np.maximum(misses[ranked] - tolerances, 0) ** 2
    # Within its tolerance a region still prefers the nearer color, the more so if it is large.
    sizes = np.minimum(20 * weights / weights.max() + 0.05, 1)
    costs += _PREFERENCE * price * sizes * misses[ranked] / tolerances
    stops = np.array([len(gradients[region].rows) - 3 for region in shaded])
    prices = price * np.append(np.ones(len(flat)), 1 + GRADIENT_PRICE + STOP_PRICE * stops)
    # Flat colors that nobody takes go first. A thin region's gradient, which may only be how much
    # of its pixels it covers, must beat them while they are there.
    owners = np.append(flat, shaded).astype(np.int64)
    gains = np.bincount(costs.argmin(1), costs[:, : len(flat)].min(1) - costs.min(1), len(prices))
    costs[:, (gains < prices - price) & ~survey.is_solid[owners]] = _NEVER
    used, choices = np.unique(_choose_offers(costs, prices), return_inverse=True)

    labels = np.full(count, UNSURE, np.uint8)
    labels[ranked] = choices
    owners = owners[used]
    kept = {k: gradients[owners[k]] for k in np.flatnonzero(used >= len(flat)).tolist()}
    return labels, Palette(np.clip(survey.colors[owners] @ true, 0, 1), kept)


def _measure_misses(wanted: Floats, offers: Floats) -> Floats:
    """The root mean square distance of each offer from each region's (points, 4) colors."""
    means = wanted.mean(1)
    squares = (means**2).sum(1)[:, None] - 2 * means @ offers.T + (offers**2).sum(1)
    misses: Floats = np.sqrt(np.maximum(squares, 0) + wanted.var(1).sum(1)[:, None])
    return misses


def _miss_flat_colors(survey: Survey, wanted: Floats, offers: Floats) -> Floats:
    """A thin region may be a thinner line of a stronger color, and so a blend with its ground."""
    misses, means = _measure_misses(wanted, offers), wanted.mean(1)
    thin = np.flatnonzero(~survey.is_solid & ~survey.is_blend)
    for column, offer in enumerate(offers):
        aside = project_onto_blends(means[thin, None], offer, survey.grounds[thin, :2])[0].min(1)
        direct = misses[thin, column]
        misses[thin, column] = np.minimum(direct, aside + _IF_STRONGER * direct)
    return misses


def _choose_offers(costs: Floats, prices: Floats) -> Ints:
    """For (regions, offers) costs, each region's choice among the offers that are worth keeping."""
    costs = np.column_stack([costs, np.full(len(costs), 2 * _NEVER)])
    rows, is_kept = np.arange(len(costs)), np.ones(len(prices), bool)
    choices = np.argpartition(costs, 1, axis=1)[:, :2]
    for left in range(len(prices), 1, -1):
        regrets = costs[rows, choices[:, 1]] - costs[rows, choices[:, 0]]
        losses = np.where(
            is_kept, np.bincount(choices[:, 0], regrets, len(prices)) / prices, np.inf
        )
        # Of offers that are missed alike, that of the smaller region goes.
        least = len(losses) - 1 - losses[::-1].argmin()
        if losses[least] > 1 and left <= _MOST_FILLS:
            break
        is_kept[least], costs[:, least] = False, np.inf
        changed = (choices == least).any(1)
        choices[changed] = np.argpartition(costs[changed], 1, axis=1)[:, :2]
    return choices[:, 0]
