"""The kind `photo`, where gradients are allowed."""

from collections.abc import Sequence

import numpy as np

from vecart.base.arrays import Labels, Pixels
from vecart.base.progress import report_progress
from vecart.methods.outlines.color_layers import Artwork
from vecart.methods.tracing.photo.canvas import Canvas, prepare_canvas
from vecart.methods.tracing.photo.false_edges import stress_calm_borders
from vecart.methods.tracing.photo.fills import fit_fills, gather_samples
from vecart.methods.tracing.photo.joining import join_regions
from vecart.methods.tracing.photo.merging import merge_regions
from vecart.methods.tracing.photo.painting import paint_regions
from vecart.methods.tracing.photo.prices import Prices
from vecart.methods.tracing.photo.relaxation import relax_borders
from vecart.methods.tracing.tracing_options import Tracing

# Squared color distance, as a mean over the picture. Tuned: a region's price at tolerance 1.
_REGION_PRICE = 18e-7
# The same, over one of the picture's own pixels. Chosen: in a small picture, less buys its grid.
_LEAST_PRICE = 0.08
# Share of the picture's side. Tuned: a border this long has the price of a region.
_BORDER_PER_REGION = 0.06
# No unit. Tuned by eye: borders are moved as if they cost this much more, which makes them smooth.
_SMOOTHING = 1.5
# Regions at tolerance 1. Chosen: a picture that has more at that price pays more, so that it stays
# light, and one that has fewer pays less, down to this share.
_USUAL_REGIONS, _LEAST_SHARE = 700, 0.25
# Powers. Tuned, so that tolerance 0.3 about doubles the regions: of the tolerance in the price and
# in the usual count, and of the excess over that count in the price.
_PRICE_POWER, _COUNT_POWER, _EXCESS_POWER = 0.65, -0.4, 0.7
# No unit. Tuned by eye on generated logos: at less, noise and the halos of edges become regions.
_ART_TOLERANCE = 10
# In usual counts. Chosen: a limit on time and size, which only dense texture reaches.
_MOST_EXCESS = 3
# Rounds, and the factor on the price in each. Chosen: enough to bring pure noise under that limit.
_MOST_RISES, _RISE = 16, 1.4
# Shares of the price, round by round. Chosen: finer steps gain little.
_FIRST_SHARES = 0.001, 0.003, 0.01, 0.02, 0.04, 0.07, 0.1
_MIDDLE_SHARES, _LAST_SHARES = (0.1, 0.15, 0.2, 0.25, 0.25), (0.4, 0.55, 0.7, 0.85, 1, 1)
# Shares of the price. Tuned: for the first relaxation; to clear away the crumbs of the last; and
# for the last fit, in which calm borders have added weight.
_EARLY_SHARE, _CRUMB_SHARE, _STRESSED_SHARE = 0.3, 0.5, 1.6
# Sweeps of each relaxation, and pairs tried in each round of joining. Chosen: limits on time.
# Joining changes the steps along the borders that remain, so the longest are tried again.
_SWEEPS, _TRIALS = 6, (600, 6, 3)
# Pixels. Chosen: fills are fitted to the means of squares this wide.
_SQUARE = 3


def trace_in_gradients(image: Pixels, how: Tracing, is_art: bool = False) -> Artwork:
    """From planes as `planes_of` makes them. Art pays more for a region than a photograph."""
    report_progress("finding regions")
    canvas = prepare_canvas(image, how, is_art)
    # Outlines take their time by the region, so a draft has fewer.
    tolerance = how.tolerance * how.effort.value * (_ART_TOLERANCE if is_art else 1)
    regions, prices = _grow_regions(canvas, tolerance)

    report_progress("fitting gradients")
    for trials in map(how.effort.share_of, _TRIALS):
        samples = gather_samples(canvas, regions, _SQUARE)
        fills = fit_fills(samples, prices.region, False)
        regions = join_regions(canvas, regions, samples, fills, prices, trials)
    regions = _relax(canvas, regions, prices, is_thorough=True)
    regions = _merge(canvas, regions, prices, [_CRUMB_SHARE] * 2)
    samples = gather_samples(stress_calm_borders(canvas, regions), regions, _SQUARE)
    fills = fit_fills(samples, _STRESSED_SHARE * prices.region, True)
    return paint_regions(canvas, regions, samples, fills, how.tolerance)


def _grow_regions(canvas: Canvas, tolerance: float) -> tuple[Labels, Prices]:
    """From single pixels, at prices that suit the picture."""
    pixels = canvas.weights.size
    price = max(_REGION_PRICE * pixels, _LEAST_PRICE * canvas.zoom**2) * tolerance**_PRICE_POWER
    prices = Prices(price, price / (_BORDER_PER_REGION * pixels**0.5))
    usual = _USUAL_REGIONS * tolerance**_COUNT_POWER

    regions = np.arange(pixels, dtype=np.int32).reshape(canvas.weights.shape)
    regions = _merge(canvas, regions, prices, _FIRST_SHARES)
    regions = _relax(canvas, regions, prices.times(_EARLY_SHARE))
    regions = _merge(canvas, regions, prices, _MIDDLE_SHARES)
    excess = (int(_merge(canvas, regions, prices, _LAST_SHARES).max()) + 1) / usual
    prices = prices.times(max(min(excess, _MOST_EXCESS) ** _EXCESS_POWER, _LEAST_SHARE))
    regions = _merge(canvas, regions, prices, _LAST_SHARES)
    for _ in range(_MOST_RISES):
        if regions.max() < _MOST_EXCESS * usual:
            break
        prices = prices.times(_RISE)
        regions = _merge(canvas, regions, prices, [1] * 2)
    for _ in range(2):
        regions = _merge(canvas, _relax(canvas, regions, prices), prices, [1] * 3)
    return regions, prices


def _merge(canvas: Canvas, regions: Labels, prices: Prices, shares: Sequence[float]) -> Labels:
    return merge_regions(canvas, regions, [prices.times(share) for share in shares])


def _relax(canvas: Canvas, regions: Labels, prices: Prices, is_thorough: bool = False) -> Labels:
    fills = fit_fills(gather_samples(canvas, regions, _SQUARE), prices.region, is_thorough)
    return relax_borders(canvas, regions, fills, _SMOOTHING * prices.border, _SWEEPS)
