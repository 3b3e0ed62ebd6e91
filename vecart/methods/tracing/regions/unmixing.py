"""Explain each pixel near a border as a blend of up to three of the fills around it.

For a pixel p, the colors c_k and shares s_k >= 0, which sum to 1, minimize

    |p - sum_k s_k c_k|^2 / noise^2 + sum_k price(c_k) + impurity.

Many blends give the same color, so a color's price is low where it is known to lie nearby.
"""

from typing import NamedTuple, Self

import numpy as np

from vecart.base.arrays import (
    Bools2D,
    Bytes2D,
    Bytes3D,
    Floats,
    Floats2D,
    Ints,
    Ints1D,
    Pixels,
    Pixels3D,
    find_runs,
)
from vecart.base.kernels import helper, in_parallel, kernel, zeros

# The label of a pixel that is only a blend.
UNSURE = 255
# Pixels. Chosen: past both sides of any anti-aliased edge.
_REACH = 3
# Chosen, to save time: only this many of the cheapest colors are tried.
_MOST_NEARBY = 6
# Color range. Derived: what rounding each of four channels to a level can leave.
_ROUNDING = 2 / 255
# Prices, in squared noise: of any color; of each squared pixel to where it was seen; of having been
# seen only in a blend; and of not having been seen. Tuned against the trace benchmark.
_PER_COLOR, _PER_SQUARED_PIXEL, _IF_ONLY_BLENDED, _IF_ABSENT = 1.0, 0.5, 3.0, 16.0
# The same, for each squared pixel beyond the eight neighbors.
_PER_FAR_PIXEL_IN_NOISE = 3.0


class Mix(NamedTuple):
    """Each pixel's labels and their shares. Both are (height, width, 3), largest share first."""

    colors: Bytes3D
    shares: Pixels3D

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> Self:
        return cls(np.zeros((*shape, 3), np.uint8), np.zeros((*shape, 3), np.float32))

    def image(self, palette: Floats) -> Pixels:
        """The planes that these blends of flat colors give."""
        tables = palette.T.astype(np.float32)
        colors, shares = self.colors.reshape(-1, 3), self.shares.reshape(-1, 3)
        _, lengths, labels = find_runs(colors[:, 0])
        planes, blends = tables[:, labels].repeat(lengths, 1), np.flatnonzero(shares[:, 0] < 1)
        planes[:, blends] = (tables[:, colors[blends]] * shares[blends]).sum(2)
        return planes.reshape(-1, *self.colors.shape[:2])


class Evidence(NamedTuple):
    """Each pixel's label, or UNSURE, and that label's color there. A pure pixel shows that color,
    and a sure one is not on a border either. A flat color may be in a blend where it is not seen,
    as in a sliver."""

    labels: Bytes2D
    painted: Pixels3D
    is_pure: Bools2D
    is_sure: Bools2D
    flat_labels: Ints1D
    flat_colors: Floats2D


def unmix(colors: Pixels, evidence: Evidence, noise: float) -> Mix:
    mix = Mix.empty(evidence.labels.shape)
    in_parallel(len(colors), 16, _unmix_rows, colors, evidence, noise, mix)
    return mix


@kernel
def _unmix_rows(
    start: int, stop: int, image: Pixels3D, evidence: Evidence, noise: float, mix: Mix
) -> None:
    colors, shares = mix
    room = (2 * _REACH + 1) ** 2 + len(evidence.flat_labels)
    pixel, names, prices = zeros(4), zeros(room, np.int64), zeros(room)
    palette, order = zeros((room, 5)), zeros(room, np.int64)
    # Noise makes many blends fit, so that nearness must count for more.
    per_far_pixel = _PER_FAR_PIXEL_IN_NOISE * (noise > 0)
    for y in range(start, stop):
        for x in range(image.shape[1]):
            if evidence.is_sure[y, x]:
                colors[y, x, 0], shares[y, x, 0] = evidence.labels[y, x], 1
                continue
            count = _gather_colors(evidence, (x, y), per_far_pixel, names, prices, palette)
            _sort_by_price(prices[:count], order)
            count = min(count, _MOST_NEARBY)
            for k, label in enumerate(evidence.flat_labels):
                last = room - 1 - k
                order[count + k], names[last], prices[last] = last, label, _IF_ABSENT
                for c in range(4):
                    palette[last, c] = evidence.flat_colors[k, c]
            for c in range(4):
                pixel[c] = image[y, x, c]
            offered = order[: count + len(evidence.flat_labels)]
            a, b, d, s, t = _find_cheapest_blend(
                pixel, palette, prices, offered, count, noise + _ROUNDING
            )
            if len(offered):
                store_blend(mix, (x, y), (names[a], names[b], names[d]), s, t)
            else:
                shares[y, x, 0] = 1


@helper
def store_blend(
    mix: Mix, place: tuple[int, int], labels: tuple[int, int, int], s: float, t: float
) -> None:
    """`s` and `t` are the shares of the second label and the third."""
    (colors, shares), (x, y) = mix, place
    colors[y, x, 0], colors[y, x, 1], colors[y, x, 2] = labels
    shares[y, x, 0], shares[y, x, 1], shares[y, x, 2] = 1 - s - t, s, t
    for k in range(1, 3):
        if shares[y, x, k] > shares[y, x, 0]:
            shares[y, x, 0], shares[y, x, k] = shares[y, x, k], shares[y, x, 0]
            colors[y, x, 0], colors[y, x, k] = colors[y, x, k], colors[y, x, 0]


@helper
def _gather_colors(
    evidence: Evidence,
    place: tuple[int, int],
    per_far_pixel: float,
    names: Ints,
    prices: Floats,
    palette: Floats,
) -> int:
    """Set the label, the price and the color of each fill near a pixel, and give their count.

    A color is a mean in which the nearest pixels count most. Its fifth number is their weight.
    """
    (x, y), (labels, painted, is_pure, _, _, _), count = place, evidence, 0
    for row in range(max(y - _REACH, 0), min(y + _REACH + 1, len(labels))):
        for column in range(max(x - _REACH, 0), min(x + _REACH + 1, labels.shape[1])):
            if labels[row, column] == UNSURE:
                continue
            k = 0
            while k < count and names[k] != labels[row, column]:
                k += 1
            if k == count:
                names[k], prices[k], count = labels[row, column], np.inf, count + 1
                for c in range(5):
                    palette[k, c] = 0
            away = (row - y) ** 2 + (column - x) ** 2
            price = _PER_COLOR + _PER_SQUARED_PIXEL * away + per_far_pixel * max(away - 2, 0)
            prices[k] = min(prices[k], price + _IF_ONLY_BLENDED * (not is_pure[row, column]))
            weight = 1 / (1 + away * away)
            palette[k, 4] += weight
            for c in range(4):
                palette[k, c] += weight / palette[k, 4] * (painted[row, column, c] - palette[k, c])
    return count


@helper
def _sort_by_price(prices: Floats, order: Ints) -> None:
    """An insertion sort, since there are few."""
    for k in range(len(prices)):
        place = k
        while place and prices[order[place - 1]] > prices[k]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = k


@helper
def _find_cheapest_blend(
    pixel: Floats, palette: Floats, prices: Floats, order: Ints, nearby: int, noise: float
) -> tuple[int, int, int, float, float]:
    """Three colors, and the shares of the last two. Only one of them may not be `nearby`.

    Places i <= j <= k in `order` name a blend; a repeated place makes it one of fewer colors. The
    prices alone bound its cost from below, which ends most of the search early.
    """
    count, least = len(order), np.inf
    best = 0, 0, 0, 0.0, 0.0
    for i in range(nearby or count):
        for j in range(i, count if nearby else i + 1):
            if prices[order[i]] + prices[order[j]] * (j > i) >= least:
                break
            for k in range(j, count if i < j < nearby else j + 1):
                a, b, c = order[i], order[j], order[k]
                cost = prices[a] + prices[b] * (j > i) + (prices[c] + _PER_COLOR) * (k > j)
                if cost >= least:
                    break
                error, s, t = _fit_shares(pixel, palette, a, b, c)
                # Of blends that fit alike, take the one that is nearest to pure.
                cost += error / noise**2 + min(s + t, 1 - s)
                if cost < least:
                    least, best = cost, (a, b, c, s, t)
    return best


@helper
def _fit_shares(
    pixel: Floats, palette: Floats, first: int, second: int, third: int
) -> tuple[float, float, float]:
    """The least |r - s u - t v|^2, and its s and t.

    r, u and v lead from the first color to the pixel, the second color and the third. If those
    two are one color, t is 0. If the best point lies outside the triangle, a blend of two will
    find it, and the misfit given here is infinite.
    """
    uu = uv = vv = ur = vr = rr = 0.0
    for c in range(len(pixel)):
        u, v = palette[second, c] - palette[first, c], palette[third, c] - palette[first, c]
        r = pixel[c] - palette[first, c]
        uu, uv, vv = uu + u * u, uv + u * v, vv + v * v
        ur, vr, rr = ur + u * r, vr + v * r, rr + r * r
    if third == second:
        share = min(max(ur / (uu + 1e-12), 0.0), 1.0)
        return rr - share * (2 * ur - share * uu), share, 0.0
    determinant = uu * vv - uv * uv + 1e-12
    s, t = (ur * vv - vr * uv) / determinant, (vr * uu - ur * uv) / determinant
    if s <= 0 or t <= 0 or s + t >= 1:
        return np.inf, 0.0, 0.0
    return rr - s * ur - t * vr, s, t
