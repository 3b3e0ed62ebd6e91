"""The best fill of a region: flat, or a linear or radial gradient with evenly spaced stops.

Given where the gradient lies, its stops solve a tridiagonal least-squares problem. A search
over its place then lowers what error is left.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import GOLDEN, Floats, Floats1D, Floats2D, Ints, Ints1D, Labels, Labels1D
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.methods.tracing.channels import to_straight_colors
from vecart.methods.tracing.fills.model import LINEAR, RADIAL, Fill
from vecart.methods.tracing.fills.prices import GRADIENT_PRICE, RADIAL_PRICE, STOP_PRICE, Prices

# Chosen: enough for a sky, and still few to edit.
MOST_STOPS = 10
_STOP_COUNTS = 2, 3, 4, 6, MOST_STOPS
# Samples of a region on which its gradient is placed. Chosen: about ten for each unknown.
_SEARCH_SAMPLES = 200
# Stops while it is placed, and the sweeps of the search. Chosen: more find little.
_SEARCH_STOPS, _SWEEPS = 5, 28
# Radians, or shares of an ellipse's size. Chosen: the first step of the search, and the last.
_FIRST_STEP, _LAST_STEP = 0.15, 0.003
# Factors on a step. Tuned to recover random ellipses.
_GROWTH, _SHRINKAGE = 1.4, 0.6
# No unit. Chosen: in weights of a mean stop, how firmly one without samples follows its neighbors.
_STIFFNESS = 1e-4
# Chosen: the search is tried only where the error left is this many times a radial's price.
_WORTH_A_SEARCH = 4
# No unit. Chosen: a limit on the shear and the logarithm of the stretch of an ellipse.
_MOST_STRETCH = 1.5
# Regions. Chosen: a block of work for a thread.
_BLOCK = 64

# A fill is a row: its count of stops, 1 if it is flat; whether it is radial; a `Gradient`'s frame;
# the offset of its first stop; and four channels for each stop.
COUNT, IS_RADIAL, FRAME, START, STOPS = 0, 1, 2, 8, 9
FILL_SIZE = STOPS + 4 * MOST_STOPS


class RegionSamples(NamedTuple):
    """Rows of x, y, weight and four channels. Those of each region lie together."""

    rows: Floats
    offsets: Ints


def fit_fills(samples: RegionSamples, prices: Prices, is_thorough: bool) -> Floats:
    """A row for each region. Unless `is_thorough`, gradients are linear, along the affine fit."""
    fills = np.zeros((len(samples.offsets) - 1, FILL_SIZE))
    in_parallel(len(fills), _BLOCK, _fit_block, *samples, prices, is_thorough, fills)
    return fills


def to_fill(row: Floats, scaling: Floats, zoom: float) -> Fill:
    """A row's fill in the picture's own colors and pixels, from a canvas's scaling and zoom."""
    stops = row[STOPS:].reshape(-1, 4)[: int(row[COUNT])]
    if len(stops) == 1:
        return Fill.of_color(stops[0] @ np.linalg.inv(scaling))
    colors = to_straight_colors(stops @ np.linalg.inv(scaling))
    frame = row[FRAME:START].reshape(2, 3)
    matrix, shift = zoom * frame[:, :2], frame[:, 2]
    if row[IS_RADIAL]:
        # The symmetric matrix that gives the same ellipses is the root of M^T M.
        root = matrix.T @ matrix + abs(np.linalg.det(matrix)) * np.eye(2)
        root /= np.sqrt(np.trace(root))
        scale, center = np.trace(root) / 2, -np.linalg.solve(matrix, shift)
        head = [RADIAL, *center, root[0, 0] / scale - 1, root[0, 1] / scale]
    else:
        scale = np.hypot(*matrix[0])
        head = [LINEAR, *(-matrix[0] * shift[0] / scale**2), *(matrix[0] / scale)]
    places = np.linspace(row[START], 1, len(colors)) / scale
    return Fill.of_layers([np.vstack([head, np.column_stack([places, colors])])])


@kernel
def _fit_block(
    start: int,
    stop: int,
    rows: Floats2D,
    offsets: Ints1D,
    prices: Prices,
    thorough: bool,
    fills: Floats2D,
) -> None:
    for k in range(start, stop):
        fit_fill(rows[offsets[k] : offsets[k + 1]], prices, thorough, fills[k])


@kernel
def fit_fill(rows: Floats2D, prices: Prices, is_thorough: bool, best: Floats1D) -> float:
    """Sets `best`, and gives its error plus its price."""
    x, y, spread, angle, least = _fit_plane(rows, best)
    price = prices.region
    for i in range(len(rows)):
        price += prices.area * rows[i, 2]
    if least < GRADIENT_PRICE * price:
        return least
    fill, work = zeros(FILL_SIZE), zeros(len(rows) + 6 * MOST_STOPS)
    few, place = zeros((min(len(rows), _SEARCH_SAMPLES), 7)), zeros(4)
    _thin_out(rows, few)
    # A linear gradient; then radial ones about the middle, and about a point on either side.
    for attempt in range(4):
        is_radial = attempt > 0
        is_searched = is_thorough and least > _WORTH_A_SEARCH * RADIAL_PRICE * price
        if is_radial and not is_searched:
            break
        away = (0.0, 0.0, 2.0, -2.0)[attempt]
        place[0] = away * np.cos(angle) if is_radial else angle
        place[1], place[2], place[3] = away * np.sin(angle), 0.0, 0.0
        if is_searched:
            _search_place(few, place, is_radial, x, y, spread, fill, work)
        _set_frame(place, is_radial, x, y, spread, fill)
        for count in _STOP_COUNTS:
            extra = price * (GRADIENT_PRICE + STOP_PRICE * (count - 2) + RADIAL_PRICE * is_radial)
            if extra > least:
                break
            cost = extra + _fit_stops(rows, count, fill, work)
            if cost < least:
                least = cost
                for k in range(FILL_SIZE):
                    best[k] = fill[k]
    return least


@helper
def _search_place(
    rows: Floats,
    place: Floats,
    is_radial: bool,
    x: float,
    y: float,
    spread: float,
    fill: Floats,
    work: Floats,
) -> None:
    """Moves `place` along each axis in turn. An axis's step grows after a gain, and else turns
    back and shrinks, as in Rosenbrock's search."""
    _set_frame(place, is_radial, x, y, spread, fill)
    lowest, steps = _fit_stops(rows, _SEARCH_STOPS, fill, work), zeros(4)
    for axis in range(4 if is_radial else 1):
        steps[axis] = _FIRST_STEP
    for _ in range(_SWEEPS):
        for axis in range(4):
            if abs(steps[axis]) < _LAST_STEP:
                continue
            # A far center must move further to change anything.
            reach = 2 + np.hypot(place[0], place[1]) if is_radial and axis < 2 else 1.0
            old = place[axis]
            place[axis] += steps[axis] * reach
            _set_frame(place, is_radial, x, y, spread, fill)
            error = _fit_stops(rows, _SEARCH_STOPS, fill, work)
            if error < lowest and max(abs(place[2]), abs(place[3])) <= _MOST_STRETCH:
                lowest, steps[axis] = error, _GROWTH * steps[axis]
            else:
                place[axis], steps[axis] = old, -_SHRINKAGE * steps[axis]


@helper
def _fit_plane(rows: Floats, fill: Floats) -> tuple[float, float, float, float, float]:
    """Sets a flat fill. Gives the center and the spread of the samples, the direction of the best
    linear gradient, which is the leading eigenvector of P^-1 B B^T, and the flat fill's error."""
    means = zeros(7)
    total = 0.0
    for i in range(len(rows)):
        total += rows[i, 2]
        for k in range(7):
            means[k] += rows[i, 2] / total * (rows[i, k] - means[k])
    xx = yy = total / 12
    xy = error = uu = uv = vv = 0.0
    for i in range(len(rows)):
        x, y, w = rows[i, 0] - means[0], rows[i, 1] - means[1], rows[i, 2]
        xx, xy, yy = xx + w * x * x, xy + w * x * y, yy + w * y * y
    for c in range(4):
        fill[STOPS + c] = means[3 + c]
        u = v = 0.0
        for i in range(len(rows)):
            gap = rows[i, 3 + c] - means[3 + c]
            error += rows[i, 2] * gap * gap
            u += rows[i, 2] * gap * (rows[i, 0] - means[0])
            v += rows[i, 2] * gap * (rows[i, 1] - means[1])
        uu, uv, vv = uu + u * u, uv + u * v, vv + v * v
    fill[COUNT], fill[IS_RADIAL] = 1, 0
    a, b, c_, d = yy * uu - xy * uv, yy * uv - xy * vv, xx * uv - xy * uu, xx * vv - xy * uv
    top = (a + d) / 2 + np.sqrt(max((a - d) * (a - d) / 4 + b * c_, 0.0))
    angle = np.arctan2(c_, top - d) if a > d else np.arctan2(top - a, b)
    return means[0], means[1], np.sqrt((xx + yy) / total), angle, error


@helper
def _thin_out(rows: Floats, few: Floats) -> None:
    """One sample from each of equal runs, at a place given by the golden ratio."""
    count = len(few)
    for i in range(count):
        source = int((i + i * GOLDEN % 1) * len(rows) / count)
        for k in range(7):
            few[i, k] = rows[source, k]


@helper
def _set_frame(
    place: Floats, is_radial: bool, x: float, y: float, spread: float, fill: Floats
) -> None:
    """`place` is an angle; or a center, in spreads from (x, y), a stretch and a shear."""
    a, b, d = np.cos(place[0]), np.sin(place[0]), 0.0
    if is_radial:
        x, y = x + spread * place[0], y + spread * place[1]
        a, b, d = np.exp(place[2]), place[3], np.exp(-place[2])
    fill[IS_RADIAL] = is_radial
    for k, value in enumerate((a, b, -a * x - b * y, 0.0, d, -d * y)):
        fill[FRAME + k] = value


@helper
def offset_at(fill: Floats, x: float, y: float) -> float:
    u = fill[FRAME] * x + fill[FRAME + 1] * y + fill[FRAME + 2]
    v = fill[FRAME + 4] * y + fill[FRAME + 5]
    return float(np.sqrt(u * u + v * v) if fill[IS_RADIAL] else u)


@helper
def _fit_stops(rows: Floats, count: int, fill: Floats, work: Floats) -> float:
    """Scales the fill's frame to span the samples, sets its stops, and gives their error.

    With hat functions H the stops s solve H^T W H s = H^T W c, and leave c^T W c - s^T H^T W c.
    """
    n, low, high = len(rows), np.inf, -np.inf
    for i in range(n):
        work[i] = offset_at(fill, rows[i, 0], rows[i, 1])
        low, high = min(low, work[i]), max(high, work[i])
    if high - low < 1e-6:
        return np.inf
    origin = 0.0 if fill[IS_RADIAL] else low
    fill[FRAME + 2] -= origin
    for k in range(6):
        fill[FRAME + k] /= high - origin
    fill[COUNT], fill[START] = count, (low - origin) / (high - origin)

    # For each stop: the matrix's diagonal, the entry beside it, and four right-hand sides.
    system = work[n:]
    for k in range(6 * count):
        system[k] = 0
    error, total, scale = 0.0, 0.0, (count - 1) / (high - low)
    for i in range(n):
        t, w = (work[i] - low) * scale, rows[i, 2]
        k = min(int(t), count - 2)
        after = t - k
        total += w
        system[6 * k] += w * (1 - after) * (1 - after)
        system[6 * k + 1] += w * after * (1 - after)
        system[6 * k + 6] += w * after * after
        for c in range(4):
            value = w * rows[i, 3 + c]
            error += value * rows[i, 3 + c]
            system[6 * k + 2 + c] += value * (1 - after)
            system[6 * k + 8 + c] += value * after
    spring = _STIFFNESS * total / count
    for k in range(count - 1):
        system[6 * k] += spring
        system[6 * k + 1] -= spring
        system[6 * k + 6] += spring
        factor = system[6 * k + 1] / system[6 * k]
        for c in range(1, 6):
            system[6 * k + 6 + c * (c > 1)] -= factor * system[6 * k + c]
    for k in range(count - 1, -1, -1):
        for c in range(4):
            side = system[6 * k + 2 + c]
            error -= side * side / system[6 * k]
            if k < count - 1:
                side -= system[6 * k + 1] * fill[STOPS + 4 * k + 4 + c]
            fill[STOPS + 4 * k + c] = side / system[6 * k]
    # The springs' energy is no error, and would favor more stops.
    for k in range(STOPS, STOPS + 4 * (count - 1)):
        error -= spring * (fill[k + 4] - fill[k]) * (fill[k + 4] - fill[k])
    return error


@helper
def locate_stop(fill: Floats, x: float, y: float) -> tuple[int, float]:
    """Where the stop before a point starts in the row, and the share of the one after."""
    if fill[COUNT] == 1:
        return STOPS, 0.0
    t = (offset_at(fill, x, y) - fill[START]) / (1 - fill[START])
    t = min(max(t, 0.0), 1 - 1e-9) * (fill[COUNT] - 1)
    return STOPS + 4 * int(t), t - int(t)


def colors_at(fills: Floats, regions: Labels, x: Floats, y: Floats) -> Floats:
    """The color of each region's fill at a point, (n, 4)."""
    colors = np.empty((len(regions), 4))
    _look_up_colors(fills, regions, x, y, colors)
    return colors


@kernel
def _look_up_colors(
    fills: Floats2D, regions: Labels1D, x: Floats1D, y: Floats1D, colors: Floats2D
) -> None:
    for i in range(len(regions)):
        fill = fills[regions[i]]
        k, after = locate_stop(fill, x[i], y[i])
        for c in range(4):
            colors[i, c] = fill[k + c] + after * (fill[k + 4 + c] - fill[k + c])
