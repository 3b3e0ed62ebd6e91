"""The cheapest fill for some samples: its mean squared error, plus a price for each of its rows."""

from functools import partial

import numpy as np

from vecart.base.arrays import Floats
from vecart.methods.tracing.channels import LEVEL, to_straight_colors
from vecart.methods.tracing.fills.model import LINEAR, RADIAL, Fill, places_along
from vecart.methods.tracing.fills.prices import Prices
from vecart.methods.tracing.fills.refinement import ColorSamples, Fit, refine_fill
from vecart.methods.tracing.fills.search import FILL_SIZE, MOST_STOPS, fit_fill, to_fill

# All are tuned against the gradient benchmark.
# Steps for a trial, and for the fill that is kept.
_TRIAL_STEPS, _STEPS = 8, 20
# The price of a row, in multiples of the error that is enough, over at most this many pixels.
_ROW_PRICE, _MOST_PRICED_AREA = 70.0, 2000
# In rows: the further price of a radial layer, and of any layer after the first.
_RADIAL_ROWS, _LAYER_ROWS = 2, 8
# Pixels that the end stops lie beyond the samples, which end short of a region's border.
_OVERHANG = 3.0
# A further layer is tried at this many of the samples, at these shares of their spread, and as a
# ramp in this many directions. The best few are refined.
_CENTERS, _SPREADS, _DIRECTIONS, _TRIED_LAYERS = 40, (0.25, 0.6, 1.3), 8, 2
# The alpha that it starts with, and the share of the error that it must remove.
_FIRST_ALPHA, _LEAST_LAYER_GAIN = 0.4, 0.2
# The most layers, and the fewest pixels that may have more than one.
_MOST_LAYERS, _LEAST_LAYERED_AREA = 4, 150


def fit_layers(
    start: Fill, samples: ColorSamples, area: int, enough: float, may_add_layers: bool
) -> Fit:
    """For samples of `area` pixels. The search ends at an error of `enough` squared levels."""
    price = _price_row(area, enough)
    cost = partial(_cost, price=price)

    def polish(fill: Fill) -> Fit:
        return _simplify(refine_fill(_extend_ends(fill), samples, _TRIAL_STEPS), samples, price)

    def search(is_thorough: bool) -> Fit:
        rows = np.column_stack([samples.points, np.ones(len(samples.points)), samples.colors])
        row = np.zeros(FILL_SIZE)
        fit_fill(rows, Prices(price * len(rows) * LEVEL**2, 0.0), is_thorough, row)
        return polish(to_fill(row, np.eye(4), 1.0))

    best = polish(start)
    if best.error > enough and len(start.layers) == 1:
        best = min(best, search(True), key=cost)
    if may_add_layers and area >= _LEAST_LAYERED_AREA:
        best = _add_layers(best, samples, price, 1.5 * enough)
    # The best single layer may have bent toward a highlight, which further layers must then undo.
    if len(best.fill.layers) > 2:
        best = min(best, _add_layers(search(False), samples, price, 1.5 * enough), key=cost)
    return best


def measure_cost(fit: Fit, area: int, enough: float) -> float:
    """The error and the price of a fill, for each of its `area` pixels."""
    return _cost(fit, _price_row(area, enough))


def _price_row(area: int, enough: float) -> float:
    return _ROW_PRICE * enough / min(area, _MOST_PRICED_AREA)


def _add_layers(fit: Fit, samples: ColorSamples, price: float, enough: float) -> Fit:
    """Lay more layers, as an artist lays highlights and shadows, while each pays for itself."""
    while fit.error > enough and len(fit.fill.starts) <= _MOST_LAYERS:
        trials = [
            refine_fill(Fill.of_layers([*fit.fill.layers, layer]), samples, _TRIAL_STEPS)
            for layer in _guess_further_layers(fit.fill, samples)
        ]
        best = min(trials, key=lambda trial: trial.error)
        best = _simplify(refine_fill(best.fill, samples, _STEPS), samples, price)
        is_dearer = _cost(best, price) > _cost(fit, price)
        if is_dearer or best.error > (1 - _LEAST_LAYER_GAIN) * fit.error:
            break
        fit = best
    return fit


def _extend_ends(fill: Fill) -> Fill:
    """The first layer's slopes continued past its end stops, as far as the gamut allows."""
    if fill.is_flat:
        return fill
    rows = fill.rows.copy()
    last = fill.starts[1] - 1
    for end, inner in (1, 2), (last, last - 1):
        step = rows[end] - rows[inner]
        room = np.where(step[1:] > 0, 1 - rows[end, 1:], rows[end, 1:]) + 1 / 255
        # Two stops at one place are a step, and have no slope to continue.
        if step[0]:
            times = min(_OVERHANG / abs(step[0]), float((room / (np.abs(step[1:]) + 1e-9)).min()))
            rows[end] += times * step
    return Fill(rows, fill.starts)


def _cost(fit: Fit, price: float) -> float:
    rows, starts = fit.fill
    radials = np.count_nonzero(rows[starts[:-1], 0] == RADIAL)
    return fit.error + price * (
        len(rows) + _RADIAL_ROWS * radials + _LAYER_ROWS * (len(starts) - 2)
    )


def _simplify(fit: Fit, samples: ColorSamples, price: float) -> Fit:
    """Drop the stops that matter least, while the cost falls."""
    fit = refine_fill(_drop_stops(fit.fill, samples, price), samples, _STEPS)
    while len((fewer := _drop_stops(fit.fill, samples, np.inf, 1)).rows) < len(fit.fill.rows):
        trial = refine_fill(fewer, samples, _TRIAL_STEPS)
        if trial.error > fit.error + price:
            break
        fit = trial
    return fit


def _drop_stops(fill: Fill, samples: ColorSamples, price: float, most: int = MOST_STOPS) -> Fill:
    """Without up to `most` stops, each of which adds less than the price to the error."""
    error = samples.errors(fill).mean()
    for _ in range(most):
        trials = [
            Fill(np.delete(fill.rows, row, 0), fill.starts - (fill.starts > row))
            for first, end in zip(fill.starts, fill.starts[1:], strict=False)
            for row in range(first + 1, end)
            if end - first > 3
        ]
        errors = [samples.errors(trial).mean() for trial in trials]
        if not trials or min(errors) > error + price:
            break
        fill, error = trials[np.argmin(errors)], min(errors)
    return fill


def _guess_further_layers(fill: Fill, samples: ColorSamples) -> list[Floats]:
    """The round spots and the ramps that match most of what the fill misses."""
    points, shown = samples.points, fill.colors_at(samples.points)
    misses, center = samples.colors - shown, points.mean(0)
    spread = np.hypot(*points.std(0))
    worst = np.argsort(-(misses**2).sum(1))[: len(points) // 4 + 1]
    centers = points[worst[:: 1 + len(worst) // _CENTERS]]
    spots = [([RADIAL, *at, 0, 0], 0, share * spread) for at in centers for share in _SPREADS]
    turns = np.exp(2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)
    ramps = [([LINEAR, *center, z.real, z.imag], -1.5 * spread, -0.3 * spread) for z in turns]

    scored = []
    for frame, near, far in spots + ramps:
        cover = np.interp(places_along(np.array(frame), points), [near, far], [1, 0])
        weight = cover @ cover + 1e-9
        lift = cover @ misses / weight
        scored.append((-weight * (lift @ lift), frame, near, far, lift, cover))
    layers, taken = [], np.zeros(len(points))
    for _, frame, near, far, lift, cover in sorted(scored, key=lambda entry: entry[0]):
        if taken @ cover > 0.3 * cover.sum():
            continue
        taken = np.maximum(taken, cover)
        under = cover @ shown / (cover.sum() + 1e-9)
        alpha = _FIRST_ALPHA * max(under[3], 0.1)
        color = to_straight_colors(under[None] + lift / alpha)[0, :3]
        shares = np.linspace(0, 1, 4)
        stops = [[near + s * (far - near), *color, alpha * (1 - s)] for s in shares]
        layers.append(np.array([frame, *stops]))
        if len(layers) == _TRIED_LAYERS:
            break
    return layers
