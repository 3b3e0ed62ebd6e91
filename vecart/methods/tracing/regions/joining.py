"""Unite neighbors that one gradient of several stops, or a radial one, paints nearly as well.

Merging knows only two stops, and so cuts a sky or a cheek into bands. A band's edge shows far more
than its squared error says, so the step between two fills counts as a further reason to join them.
"""

import heapq

import numpy as np

from vecart.base.arrays import Floats, Labels
from vecart.methods.tracing.fills.prices import Prices
from vecart.methods.tracing.fills.search import FILL_SIZE, RegionSamples, colors_at, fit_fill
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.false_edges import measure_true_steps
from vecart.methods.tracing.regions.merging import sum_by_pair

# Color distance. Chosen: where two fills differ by more along their border, it is a true edge.
_FAINT_STEP = 0.08
# Share of the long side. Chosen: the shortest border that is tried.
_SHORTEST_BORDER = 0.02
# Share of the long side. Tuned by eye: a false step counts as an error this wide.
_STEP_WIDTH = 0.2


def join_regions(
    canvas: Canvas,
    regions: Labels,
    samples: RegionSamples,
    fills: Floats,
    prices: Prices,
    trials: int,
) -> Labels:
    """The greatest saving goes first. `trials` limits the pairs that are tried at the start."""
    borders = _find_faint_borders(canvas, regions, fills, prices, trials)
    rows = dict(enumerate(np.split(samples.rows, samples.offsets[1:-1])))
    neighbors: dict[int, dict[int, float]] = {}
    for a, b, worth in borders:
        neighbors.setdefault(a, {})[b] = neighbors.setdefault(b, {})[a] = worth
    costs = {region: _measure_cost(rows[region], prices) for region in neighbors}
    rows = {region: rows[region] for region in neighbors}

    def try_pair(a: int, b: int) -> tuple[float, int, int, float, int]:
        cost = _measure_cost(np.vstack([rows[a], rows[b]]), prices)
        change = cost - costs[a] - costs[b] - prices.region - neighbors[a][b]
        change -= prices.area * min(rows[a][:, 2].sum(), rows[b][:, 2].sum())
        return change, a, b, cost, len(rows[a]) + len(rows[b])

    merged_into = np.arange(len(fills), dtype=np.int32)
    queue = sorted(try_pair(a, b) for a, b, _ in borders)
    while queue and queue[0][0] < 0:
        _, a, b, cost, size = heapq.heappop(queue)
        a, b = int(merged_into[a]), int(merged_into[b])
        if a == b:
            continue
        if size != len(rows[a]) + len(rows[b]):
            heapq.heappush(queue, try_pair(a, b))
            continue
        rows[a], costs[a] = np.vstack([rows[a], rows.pop(b)]), cost
        merged_into[merged_into == b] = a
        for other, worth in neighbors.pop(b).items():
            del neighbors[other][b]
            if other != a:
                neighbors[a][other] = neighbors[other][a] = neighbors[a].get(other, 0) + worth
    return np.unique(merged_into, return_inverse=True)[1].astype(np.int32)[regions]


def _measure_cost(rows: Floats, prices: Prices) -> float:
    return fit_fill(rows, prices, True, np.empty(FILL_SIZE))


def _find_faint_borders(
    canvas: Canvas, regions: Labels, fills: Floats, prices: Prices, most: int
) -> list[tuple[int, int, float]]:
    """The two regions of each, and what it would be worth to be rid of it. The longest go first."""
    here, there, true = measure_true_steps(canvas, regions)
    first, second = regions.ravel()[here], regions.ravel()[there]
    y, x = np.add(np.divmod(here, regions.shape[1]), 0.5)
    steps = ((colors_at(fills, first, x, y) - colors_at(fills, second, x, y)) ** 2).sum(1)
    # The extra weight of a face is for its soft features, which joining would wipe out.
    false = (steps - true) * np.minimum(canvas.weights.ravel()[here], 1)
    a, b, lengths = sum_by_pair(first, second, np.ones(len(first)), len(fills))
    steps, false = (sum_by_pair(first, second, each, len(fills))[2] for each in (steps, false))
    side = max(regions.shape)
    worths = prices.border * lengths + _STEP_WIDTH * side * np.maximum(false, 0)
    faint = np.flatnonzero((steps < _FAINT_STEP**2 * lengths) & (lengths > _SHORTEST_BORDER * side))
    faint = faint[np.argsort(-lengths[faint], kind="stable")[:most]]
    return list(zip(a[faint].tolist(), b[faint].tolist(), worths[faint].tolist(), strict=True))
