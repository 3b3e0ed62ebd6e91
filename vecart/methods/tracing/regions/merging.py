"""Bottom-up merging of regions, each painted flat or with a linear gradient of two stops.

This is region growing on the Mumford-Shah cost: merge where that adds less error than it saves in
price, and raise the price by steps. A region's moments give its error in constant time.
"""

import numpy as np
import scipy

from vecart.base.arrays import (
    Floats,
    Floats1D,
    Floats2D,
    Ints,
    Labels,
    Labels1D,
    Labels2D,
    Pixels2D,
    Pixels3D,
)
from vecart.base.kernels import helper, kernel
from vecart.methods.tracing.fills.prices import GRADIENT_PRICE, Prices
from vecart.methods.tracing.regions.canvas import Canvas

# A region's weighted sums: of 1, x, y, xx, xy and yy, and then of c, cx and cy for each channel c.
_MOMENTS = 18


def find_contacts(regions: Labels) -> tuple[Ints, Ints]:
    """The flat indices of each two pixels that lie side by side in different regions."""
    width = regions.shape[1]
    across = np.zeros(regions.shape, bool)
    across[:, :-1] = regions[:, :-1] != regions[:, 1:]
    left, upper = np.flatnonzero(across), np.flatnonzero(regions[:-1] != regions[1:])
    return np.append(left, upper), np.append(left + 1, upper + width)


def sum_by_pair(
    first: Labels, second: Labels, values: Floats, count: int
) -> tuple[Labels, Labels, Floats]:
    """Each pair of different regions once, the lower first, with the sum of its values."""
    differ = first != second
    first, second = first[differ], second[differ]
    ends = np.minimum(first, second), np.maximum(first, second)
    pairs = scipy.sparse.coo_array((values[differ], ends), shape=(count, count)).tocsr().tocoo()
    return pairs.row.astype(np.int32), pairs.col.astype(np.int32), pairs.data


def merge_regions(canvas: Canvas, regions: Labels, steps: list[Prices]) -> Labels:
    """The regions after a round of merging at each of these prices, numbered from 0."""
    count, flat, classes = int(regions.max()) + 1, regions.ravel(), canvas.classes.ravel()
    moments = np.zeros((count, _MOMENTS))
    _sum_moments(canvas.colors, canvas.weights, regions, moments)
    here, there = find_contacts(regions)
    is_open = classes[here] == classes[there]
    first, second, lengths = flat[here[is_open]], flat[there[is_open]], np.ones(is_open.sum())
    merged_into = np.arange(count, dtype=np.int32)
    for prices in steps:
        first, second, lengths = sum_by_pair(first, second, lengths, count)
        savings = prices.region + prices.border * lengths
        savings += prices.area * np.minimum(moments[first, 0], moments[second, 0])
        gradient = GRADIENT_PRICE * prices.region, prices.area
        parents = np.arange(count, dtype=np.int32)
        losses, gains = np.empty(len(first)), np.empty(count)
        _measure_losses(moments, first, second, gradient, gains, losses)
        cheap = np.flatnonzero(losses < savings)
        cheap = cheap[np.argsort(losses[cheap] / savings[cheap], kind="stable")]
        _merge_pairs(moments, first[cheap], second[cheap], savings[cheap], gradient, gains, parents)

        is_root = parents == np.arange(count)
        numbers = (np.cumsum(is_root, dtype=np.int32) - 1)[parents]
        moments, count = moments[is_root], int(is_root.sum())
        first, second, merged_into = numbers[first], numbers[second], numbers[merged_into]
    return merged_into[regions]


@kernel
def _sum_moments(colors: Pixels3D, weights: Pixels2D, regions: Labels2D, moments: Floats2D) -> None:
    for y in range(regions.shape[0]):
        for x in range(regions.shape[1]):
            r, w = regions[y, x], float(weights[y, x])
            for k, term in enumerate((1, x, y, x * x, x * y, y * y)):
                moments[r, k] += w * term
            for c in range(4):
                value = np.float64(w) * colors[y, x, c]
                moments[r, 6 + 3 * c] += value
                moments[r, 7 + 3 * c] += value * x
                moments[r, 8 + 3 * c] += value * y


@helper
def _explain(moments: Floats, a: int, b: int, price: tuple[float, float]) -> float:
    """The sum of squares that the best fill of regions a and b explains, less its price.

    With P the scatter of the positions and B that of positions with colors, the best gradient is
    the rank-1 part of the affine fit. It explains the larger eigenvalue of P^-1 B B^T.
    `price` is that of a gradient, and of each pixel of it.
    """
    share = 0.5 if a == b else 1.0
    w = moments[a, 0] + moments[b, 0]
    x, y = (moments[a, 1] + moments[b, 1]) / w, (moments[a, 2] + moments[b, 2]) / w
    # A pixel is a square, whose own variance is 1/12.
    xx = moments[a, 3] + moments[b, 3] - w * (x * x - 1 / 12)
    xy = moments[a, 4] + moments[b, 4] - w * x * y
    yy = moments[a, 5] + moments[b, 5] - w * (y * y - 1 / 12)
    flat = uu = uv = vv = 0.0
    for k in range(6, _MOMENTS, 3):
        total = moments[a, k] + moments[b, k]
        u = moments[a, k + 1] + moments[b, k + 1] - total * x
        v = moments[a, k + 2] + moments[b, k + 2] - total * y
        flat, uu, uv, vv = flat + total * total, uu + u * u, uv + u * v, vv + v * v
    scatter = xx * yy - xy * xy
    half = (yy * uu - 2 * xy * uv + xx * vv) / (2 * scatter)
    slope = half + np.sqrt(max(half * half - (uu * vv - uv * uv) / scatter, 0.0))
    return float(share * flat / w + max(share * (slope - price[1] * w) - price[0], 0.0))


@kernel
def _measure_losses(
    moments: Floats2D,
    first: Labels1D,
    second: Labels1D,
    price: tuple[float, float],
    gains: Floats1D,
    losses: Floats1D,
) -> None:
    for region in range(len(moments)):
        gains[region] = _explain(moments, region, region, price)
    for k in range(len(first)):
        a, b = first[k], second[k]
        losses[k] = gains[a] + gains[b] - _explain(moments, a, b, price)


@kernel
def _merge_pairs(
    moments: Floats2D,
    first: Labels1D,
    second: Labels1D,
    savings: Floats1D,
    price: tuple[float, float],
    gains: Floats1D,
    parents: Labels1D,
) -> None:
    """In order, where it still pays. In the end each region's parent is its root."""
    for k in range(len(first)):
        a, b = find_root(parents, first[k]), find_root(parents, second[k])
        if a == b:
            continue
        gain = _explain(moments, a, b, price)
        if gains[a] + gains[b] - gain < savings[k]:
            a, b = min(a, b), max(a, b)
            parents[b], gains[a] = a, gain
            for m in range(_MOMENTS):
                moments[a, m] += moments[b, m]
    for region in range(len(parents)):
        parents[region] = parents[parents[region]]


@helper
def find_root(parents: Labels, region: int) -> int:
    while parents[region] != region:
        parents[region] = parents[parents[region]]
        region = parents[region]
    return region
