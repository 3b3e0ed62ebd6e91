"""The order of merging, relaxing and joining that takes a canvas to its regions and their fills."""

from collections.abc import Sequence
from typing import NamedTuple

from vecart.base.arrays import Floats, Labels
from vecart.base.effort import Effort
from vecart.base.progress import report_progress
from vecart.methods.tracing.fills.prices import Prices
from vecart.methods.tracing.fills.search import RegionSamples, fit_fills
from vecart.methods.tracing.regions.canvas import Canvas, gather_samples
from vecart.methods.tracing.regions.false_edges import stress_calm_borders
from vecart.methods.tracing.regions.joining import join_regions
from vecart.methods.tracing.regions.merging import merge_regions
from vecart.methods.tracing.regions.relaxation import relax_borders

# No unit. Tuned by eye: borders are moved as if they cost this much more, which makes them smooth.
_SMOOTHING = 1.5
# Share of the price. Chosen: the least that a picture with fewer regions than usual pays.
_LEAST_SHARE = 0.25
# A power. Tuned: of the excess over the usual count, in the price.
_EXCESS_POWER = 0.7
# In usual counts. Chosen: a limit on time and size, which only dense texture reaches.
_MOST_EXCESS = 3
# Rounds, and the factor on the price in each. Chosen: enough to bring pure noise under that limit.
_MOST_RISES, _RISE = 16, 1.4
# Shares of the price, round by round. Chosen: finer steps gain little.
_FIRST_SHARES = 0.001, 0.003, 0.01, 0.02, 0.04, 0.07, 0.1
_MIDDLE_SHARES, _LAST_SHARES = (0.1, 0.15, 0.2, 0.25, 0.25), (0.4, 0.55, 0.7, 0.85, 1, 1)
# Shares of the price. Tuned: for the first relaxation; to clear away the specks of the last; and
# for the last fit, in which calm borders have added weight.
_EARLY_SHARE, _CRUMB_SHARE, _STRESSED_SHARE = 0.3, 0.5, 1.6
# Sweeps of each relaxation, and pairs tried in each round of joining. Chosen: limits on time.
# Joining changes the steps along the borders that remain, so the longest are tried again.
_SWEEPS, _TRIALS = 6, (600, 6, 3)
# Pixels. Chosen: fills are fitted to the means of squares this wide.
_SQUARE = 3


class Grown(NamedTuple):
    """`fills` has a row a region, as `fit_fills` gives them."""

    regions: Labels
    samples: RegionSamples
    fills: Floats


def grow_regions(
    canvas: Canvas, regions: Labels, prices: Prices, effort: Effort, usual: float | None = None
) -> Grown:
    """From small regions. A picture that has no true regions is given a `usual` count of them.

    The prices then move to bring the count toward that, and fills are made to meet at calm borders.
    """
    regions = _merge(canvas, regions, prices, _FIRST_SHARES)
    regions = _relax(canvas, regions, prices.times(_EARLY_SHARE))
    if usual:
        regions, prices = _adapt(
            canvas, _merge(canvas, regions, prices, _MIDDLE_SHARES), prices, usual
        )
    else:
        regions = _merge(canvas, regions, prices, _MIDDLE_SHARES + _LAST_SHARES)
    for _ in range(2):
        regions = _merge(canvas, _relax(canvas, regions, prices), prices, [1] * 3)

    report_progress("fitting gradients")
    for trials in map(effort.share_of, _TRIALS):
        samples = gather_samples(canvas, regions, _SQUARE)
        fills = fit_fills(samples, prices, False)
        regions = join_regions(canvas, regions, samples, fills, prices, trials)
    regions = _relax(canvas, regions, prices, is_thorough=True)
    regions = _merge(canvas, regions, prices, [_CRUMB_SHARE] * 2)
    if usual:
        canvas, prices = stress_calm_borders(canvas, regions), prices.times(_STRESSED_SHARE)
    samples = gather_samples(canvas, regions, _SQUARE)
    return Grown(regions, samples, fit_fills(samples, prices, True))


def merge_flat_colors(canvas: Canvas, regions: Labels, prices: Prices) -> Labels:
    """For a picture with no noise and no slopes, where relaxing and joining gain nothing."""
    return _merge(canvas, regions, prices, _FIRST_SHARES + _MIDDLE_SHARES + _LAST_SHARES)


def _adapt(canvas: Canvas, regions: Labels, prices: Prices, usual: float) -> tuple[Labels, Prices]:
    excess = (int(_merge(canvas, regions, prices, _LAST_SHARES).max()) + 1) / usual
    prices = prices.times(max(min(excess, _MOST_EXCESS) ** _EXCESS_POWER, _LEAST_SHARE))
    regions = _merge(canvas, regions, prices, _LAST_SHARES)
    for _ in range(_MOST_RISES):
        if regions.max() < _MOST_EXCESS * usual:
            break
        prices = prices.times(_RISE)
        regions = _merge(canvas, regions, prices, [1] * 2)
    return regions, prices


def _merge(canvas: Canvas, regions: Labels, prices: Prices, shares: Sequence[float]) -> Labels:
    return merge_regions(canvas, regions, [prices.times(share) for share in shares])


def _relax(canvas: Canvas, regions: Labels, prices: Prices, is_thorough: bool = False) -> Labels:
    fills = fit_fills(gather_samples(canvas, regions, _SQUARE), prices, is_thorough)
    return relax_borders(canvas, regions, fills, _SMOOTHING * prices.border, _SWEEPS)
