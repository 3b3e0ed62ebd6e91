"""The cheapest fill for some samples: its mean squared error, plus a price for each of its rows.

A frame is guessed by sliced inverse regression (K.-C. Li, 1991): of all linear or quadratic
functions of place, take the one that varies least among samples of like color.
"""

import numpy as np

from vecart.base.arrays import Floats
from vecart.methods.tracing.channels import to_straight_colors
from vecart.methods.tracing.fills.model import LINEAR, RADIAL, Fill, places_along
from vecart.methods.tracing.fills.refinement import Fit, Samples, refine_fill

# All are tuned against the gradient benchmark.
# Slices of color for the guess, and the most stops that a coat starts with.
_SLICES, _FIRST_STOPS = 16, 9
# Steps for a trial, and for the fill that is kept.
_TRIAL_STEPS, _STEPS = 8, 20
# No unit: a trial seldom lowers the error of its guess more times than this.
_MOST_TRIAL_GAIN = 6
# The price of a row, in multiples of the error that is enough, over at most this many pixels.
_ROW_PRICE, _MOST_PRICED_AREA = 70.0, 2000
# In rows: the further price of a radial coat, and of any coat after the first.
_RADIAL_ROWS, _COAT_ROWS = 2, 8
# Pixels that the end stops lie beyond the samples, which end short of a region's border.
_OVERHANG = 3.0
# A further coat is tried at this many of the samples, at these shares of their spread, and as a
# ramp in this many directions. The best few are refined.
_CENTERS, _SPREADS, _DIRECTIONS, _TRIED_COATS = 40, (0.25, 0.6, 1.3), 8, 2
# The alpha that it starts with, and the share of the error that it must remove.
_FIRST_ALPHA, _LEAST_COAT_GAIN = 0.4, 0.2
# The most coats, and the fewest pixels that may have more than one.
_MOST_COATS, _LEAST_COATED_AREA = 4, 150


def fit_coats(
    start: Fill, samples: Samples, area: int, enough: float, may_coat: bool, allowed: float = np.inf
) -> Fit:
    """For samples of `area` pixels. The search ends at an error of `enough`, and drops a trial that
    cannot come near the error that is `allowed`. Both are in squared levels."""
    price = _price_row(area, enough)
    fit = refine_fill(extend_ends(start, _OVERHANG), samples, _TRIAL_STEPS)
    if fit.error < 2 * allowed:
        fit = _simplify(fit, samples, price)
    if fit.error > enough and len(start.coats) == 1:
        fresh = fit_one_coat(samples, price, enough, np.inf if may_coat else allowed)
        fit = min(fit, fresh, key=lambda trial: _cost(trial, price))
    if may_coat and area >= _LEAST_COATED_AREA:
        fit = add_coats(fit, samples, price, 1.5 * enough)
    return fit


def measure_cost(fit: Fit, area: int, enough: float) -> float:
    """The error and the price of a fill, for each of its `area` pixels."""
    return _cost(fit, _price_row(area, enough))


def _price_row(area: int, enough: float) -> float:
    return _ROW_PRICE * enough / min(area, _MOST_PRICED_AREA)


def fit_one_coat(samples: Samples, price: float, enough: float, hopeless: float = np.inf) -> Fit:
    """`price` is a row's. The search ends at an error of `enough`, and drops a trial whose error is
    `hopeless`. All are in squared levels."""
    flat = Fill.of_color(samples.colors.mean(0))
    best = Fit(flat, float(samples.errors(flat).mean()))
    for guess in _guess_linear, _guess_radial:
        if best.error <= min(enough, 2 * price) or (not best.fill.is_flat and best.error <= enough):
            break
        coats = [_add_stops(frame, samples) for frame in guess(samples)]
        errors = [samples.errors(Fill.of_coats([coat])).mean() for coat in coats]
        if min(errors) > _MOST_TRIAL_GAIN * hopeless:
            continue
        trial = refine_fill(Fill.of_coats([coats[np.argmin(errors)]]), samples, _TRIAL_STEPS)
        if trial.error < min(best.error, hopeless):
            best = min(best, _simplify(trial, samples, price), key=lambda fit: _cost(fit, price))
    return best


def add_coats(fit: Fit, samples: Samples, price: float, enough: float) -> Fit:
    """Lay more coats, as an artist lays highlights and shadows, while each pays for itself."""
    while fit.error > enough and len(fit.fill.starts) <= _MOST_COATS:
        trials = [
            refine_fill(Fill.of_coats([*fit.fill.coats, coat]), samples, _TRIAL_STEPS)
            for coat in _guess_further_coats(fit.fill, samples)
        ]
        best = min(trials, key=lambda trial: trial.error)
        best = _simplify(refine_fill(best.fill, samples, _STEPS), samples, price)
        if best.error > (1 - _LEAST_COAT_GAIN) * fit.error or _cost(best, price) > _cost(
            fit, price
        ):
            break
        fit = best
    return fit


def extend_ends(fill: Fill, pixels: float) -> Fill:
    """The first coat's slopes continued past its end stops, as far as the gamut allows."""
    if fill.is_flat:
        return fill
    rows = fill.rows.copy()
    last = fill.starts[1] - 1
    for end, inner in (1, 2), (last, last - 1):
        step = rows[end] - rows[inner]
        room = np.where(step[1:] > 0, 1 - rows[end, 1:], rows[end, 1:]) + 1 / 255
        times = min(pixels / abs(step[0]), float((room / (np.abs(step[1:]) + 1e-9)).min()))
        rows[end] += times * step
    return Fill(rows, fill.starts)


def _cost(fit: Fit, price: float) -> float:
    rows, starts = fit.fill
    radials = np.count_nonzero(rows[starts[:-1], 0] == RADIAL)
    return fit.error + price * (len(rows) + _RADIAL_ROWS * radials + _COAT_ROWS * (len(starts) - 2))


def _guess_linear(samples: Samples) -> list[Floats]:
    center = samples.points.mean(0)
    direction = _find_steadiest_blend(samples.points - center, samples.colors)
    return [np.array([LINEAR, *center, *direction / np.hypot(*direction)])]


def _guess_radial(samples: Samples) -> list[Floats]:
    """A circle; and an ellipse, if the best conic is one."""
    center, spread = samples.points.mean(0), samples.points.std(0).max() + 1e-9
    x, y = ((samples.points - center) / spread).T
    terms = np.column_stack([x, y, x * x + y * y, x * x - y * y, 2 * x * y])
    frames = []
    for count in 3, 5:
        blend = np.pad(_find_steadiest_blend(terms[:, :count], samples.colors), (0, 5 - count))
        blend /= np.copysign(max(abs(blend[2]), 0.05 * np.hypot(*blend[:2]), 1e-9), blend[2])
        if (skew := np.hypot(*blend[3:])) < 0.995:
            form = np.array([[1 + blend[3], blend[4]], [blend[4], 1 - blend[3]]])
            middle = center - spread * np.linalg.solve(form, blend[:2] / 2)
            # The frame's matrix is the square root of the form.
            frames.append(np.array([RADIAL, *middle, *blend[3:] / (1 + np.sqrt(1 - skew**2))]))
    return frames


def _find_steadiest_blend(terms: Floats, colors: Floats) -> Floats:
    """The w for which terms . w has the least variance within slices, for its variance in all.

    The end slices count for little, since a gradient is constant beyond its end stops.
    """
    colors = colors - colors.mean(0)
    shade = colors @ np.linalg.eigh(colors.T @ colors)[1][:, -1]
    slices = np.rint((shade - shade.min()) / (np.ptp(shade) + 1e-12) * _SLICES).astype(np.int64)
    counts = np.bincount(slices)
    weights = np.where(slices % _SLICES, 1.0, 0.01)[:, None] / np.sqrt(counts[slices, None])
    means = np.column_stack([np.bincount(slices, term)[slices] for term in terms.T])
    within = terms - means / counts[slices, None]
    in_all = terms - (weights * terms).sum(0) / weights.sum()
    total = in_all.T @ (weights * in_all) + 1e-9 * np.eye(terms.shape[1])
    whiten = np.linalg.inv(np.linalg.cholesky(total))
    return whiten.T @ np.linalg.eigh(whiten @ within.T @ (weights * within) @ whiten.T)[1][:, 0]


def _add_stops(frame: Floats, samples: Samples) -> Floats:
    """A coat with evenly spaced stops, whose colors are fitted by least squares."""
    places = places_along(frame, samples.points)
    count = int(np.clip(np.ptp(places) / 3, 2, _FIRST_STOPS))
    first = places.min() - _OVERHANG
    first = max(first, 0) if frame[0] == RADIAL else first
    stops, gap = np.linspace(first, places.max() + _OVERHANG, count, retstep=True)
    hats = np.maximum(1 - np.abs(places[:, None] - stops) / gap, 0)
    rises = np.diff(np.eye(count), axis=0)
    colors = np.linalg.solve(hats.T @ hats + 0.01 * rises.T @ rises, hats.T @ samples.colors)
    return np.vstack([frame, np.column_stack([stops, to_straight_colors(colors)])])


def _simplify(fit: Fit, samples: Samples, price: float) -> Fit:
    """Drop the stops that matter least, while the cost falls."""
    fit = refine_fill(_drop_stops(fit.fill, samples, price), samples, _STEPS)
    while len((fewer := _drop_stops(fit.fill, samples, np.inf, 1)).rows) < len(fit.fill.rows):
        trial = refine_fill(fewer, samples, _TRIAL_STEPS)
        if trial.error > fit.error + price:
            break
        fit = trial
    return fit


def _drop_stops(fill: Fill, samples: Samples, price: float, most: int = _FIRST_STOPS) -> Fill:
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


def _guess_further_coats(fill: Fill, samples: Samples) -> list[Floats]:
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
    coats, taken = [], np.zeros(len(points))
    for _, frame, near, far, lift, cover in sorted(scored, key=lambda entry: entry[0]):
        if taken @ cover > 0.3 * cover.sum():
            continue
        taken = np.maximum(taken, cover)
        under = cover @ shown / (cover.sum() + 1e-9)
        alpha = _FIRST_ALPHA * max(under[3], 0.1)
        color = to_straight_colors(under[None] + lift / alpha)[0, :3]
        shares = np.linspace(0, 1, 4)
        stops = [[near + s * (far - near), *color, alpha * (1 - s)] for s in shares]
        coats.append(np.array([frame, *stops]))
        if len(coats) == _TRIED_COATS:
            break
    return coats
