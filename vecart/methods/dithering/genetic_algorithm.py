"""T. Furuya and K. Mori, "Generation of High Quality Halftone Image Using Improved GA-Based Image
Halftoning Method".

The picture g runs from 0 to 255, and a dot x is 0 for black or 1 for white. With b = 255 x, each
block of r x r dots minimizes

    E_m = 1/r^2 sum |g - blur(b)|                    tone        (eq. 1)
    E_c = 1/r^2 sum |g - mean(g) - 256 (x - 1/2)|    contrast    (eq. 2)
    E_v = 1/r^2 sqrt(sum |var(g) - var(b)|)          variance    (eq. 5)
    E_t = w_m E_m + w_c E_c + w_v E_v                            (eq. 4; eq. 3 has no E_v)

The sums are over the block. blur, mean and var are over 5 x 5 windows, which see the last
generation's elites beyond the block. So all the blocks' populations advance together.

The paper leaves r open. Here it is 4, so that an individual is 16 bits: bit 4 i + j is the dot in
row i and column j. Individual 0 of each population is its elite.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vecart.base.arrays import Bytes, Floats, Pixels, Pixels1D, Pixels2D, Pixels3D
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.base.progress import reported_steps
from vecart.raster.filters import convolve

Genes = NDArray[np.uint16]


def _mirror_kernel(corner: list[list[int]]) -> Floats:
    """The symmetric 5 x 5 kernel with this top left 3 x 3, scaled to a sum of 1."""
    whole = np.pad(corner, (0, 2), "reflect")
    return whole / whole.sum()


# The paper's Fig. 2.
CONVENTIONAL_KERNEL = _mirror_kernel([[1, 3, 6], [3, 15, 25], [6, 25, 42]])
# The paper's Fig. 5.
PROPOSED_KERNEL = _mirror_kernel([[0, 3, 5], [3, 14, 24], [5, 24, 39]])
# The paper's window for the means and variances of eq. 2 and 5.
_MEAN_KERNEL = np.full((5, 5), 1 / 25)

# Individuals a block. The paper's. It must be even, since children come in pairs.
_POPULATION = 100
# Generations with no gain before evolution stops. The paper's, here on the whole picture's cost.
_PATIENCE = 5
# Generations. Not in the paper. Chosen: a bound on time.
_MOST_GENERATIONS = 60
# The chance that a child has one dot flipped. The paper's (sections 2.3 and 5).
_MUTATION_RATE = 0.01
# Blocks that a thread takes at a time. Chosen: enough work to outweigh the call.
_BLOCKS_A_TASK = 256


class Cost(NamedTuple):
    """The 5 x 5 blur of eq. 1, and (w_m, w_c, w_v) of eq. 4."""

    blur: Floats
    weights: tuple[float, float, float]


# The weights are the paper's (section 3.2), which prints them in the order c, m, v.
CONVENTIONAL_COST = Cost(CONVENTIONAL_KERNEL, (0.2, 0.8, 0.0))
PROPOSED_COST = Cost(PROPOSED_KERNEL, (0.5, 0.4, 0.1))


class _Objective(NamedTuple):
    """All of eq. 4 that does not depend on the dots."""

    gray: Pixels2D  # (blocks, 16) g
    variance: Pixels2D  # (blocks, 16) var(g)
    contrast_errors: Pixels3D  # (blocks, 2, 16) each term of E_c, for x = 0 and for x = 1
    byte_responses: Pixels3D  # (2, 256, 32) see `_tabulate_byte_responses`
    weights: Pixels1D  # (3,) w_m, w_c, w_v


def dither_by_evolution(gray: Pixels, cost: Cost, seed: int) -> Bytes:
    """The loop of section 2.1, for (height, width) grays from 0 to 1. Returns the best x seen."""
    height, width = gray.shape
    g = 255 * np.pad(gray, ((0, -height % 4), (0, -width % 4)), "edge")
    objective = _build_objective(g, cost)
    rng = np.random.default_rng(seed)
    genes = rng.integers(1 << 16, size=(g.size // 16, _POPULATION), dtype=np.uint16)
    least_total, best_dots, stale = np.inf, _unpack_dots(genes[:, 0], g.shape), 0
    for _ in reported_steps("evolving", _MOST_GENERATIONS):
        dots = _unpack_dots(genes[:, 0], g.shape)
        costs = _evaluate_populations(genes, objective, _filter_dots(dots, cost.blur))
        total = float(costs[:, 0].sum(dtype=np.float64))
        if total < least_total:
            least_total, best_dots, stale = total, dots, 0
        else:
            stale += 1
        if stale >= _PATIENCE:
            break
        _replace_populations(genes, costs, rng)
    return best_dots[:height, :width]


def _cut_into_blocks(planes: NDArray[np.generic]) -> Pixels:
    """(blocks, planes, 16) from (planes, height, width)."""
    count, height, width = planes.shape
    tiles = planes.reshape(count, height // 4, 4, width // 4, 4).transpose(1, 3, 0, 2, 4)
    return np.ascontiguousarray(tiles, np.float32).reshape(-1, count, 16)


def _unpack_dots(individuals: Genes, shape: tuple[int, ...]) -> Bytes:
    """The picture that one individual for each block makes."""
    bits = ((individuals[:, None] >> np.arange(16, dtype=np.uint16)) & 1).astype(np.uint8)
    return bits.reshape(shape[0] // 4, -1, 4, 4).transpose(0, 2, 1, 3).reshape(shape)


def _build_objective(g: Pixels, cost: Cost) -> _Objective:
    mean = convolve(g, _MEAN_KERNEL)
    variance = convolve(g * g, _MEAN_KERNEL) - mean**2
    if_black, if_white = np.abs(g - mean + 128), np.abs(g - mean - 128)
    return _Objective(
        gray=_cut_into_blocks(g[None]).reshape(-1, 16),
        variance=_cut_into_blocks(variance[None]).reshape(-1, 16),
        contrast_errors=_cut_into_blocks(np.stack([if_black, if_white])),
        byte_responses=_tabulate_byte_responses(cost.blur),
        weights=np.array(cost.weights, np.float32),
    )


def _filter_dots(dots: Bytes, blur: Floats) -> Pixels:
    """(blocks, 32): blur(b) at the 16 pixels of each block, and then mean(x) at the same."""
    x = dots.astype(np.float32)
    planes = np.stack([255 * convolve(x, blur), convolve(x, _MEAN_KERNEL)])
    return _cut_into_blocks(planes).reshape(-1, 32)


def _tabulate_byte_responses(blur: Floats) -> Pixels:
    """(2, 256, 32): what an individual's low and high byte add to its own row of `_filter_dots`."""
    row, column = np.divmod(np.arange(16), 4)
    # Two dots of a block are up to 3 apart, so the kernels are padded to 7 x 7.
    taps = row[:, None] - row + 3, column[:, None] - column + 3
    dot_responses = np.hstack([255 * np.pad(blur, 1)[taps], np.pad(_MEAN_KERNEL, 1)[taps]])
    bits = (np.arange(256)[:, None] >> np.arange(8)) & 1
    return np.stack([bits @ dot_responses[:8], bits @ dot_responses[8:]]).astype(np.float32)


def _evaluate_populations(genes: Genes, objective: _Objective, filtered: Pixels) -> Pixels:
    """E_t for each of the (blocks, individuals). `filtered` is `_filter_dots` of the elites."""
    costs = np.empty(genes.shape, np.float32)
    in_parallel(len(genes), _BLOCKS_A_TASK, _evaluate_blocks, genes, objective, filtered, costs)
    return costs


@kernel
def _evaluate_blocks(
    start: int,
    stop: int,
    genes: Annotated[Genes, 2],
    objective: _Objective,
    filtered: Pixels2D,
    costs: Pixels2D,
) -> None:
    """Eq. 4 by tables, with no convolution for an individual.

    Both filters are linear. So their output in a block is the part that comes from outside it,
    plus the responses to the individual's two bytes. And since x^2 = x, var(b) is
    255^2 m (1 - m), where m = mean(x).
    """
    gray, variance, contrast_errors, byte_responses, weights = objective
    outside = zeros(32, np.float32)
    tone_terms, variance_terms = zeros(16, np.float32), zeros(16, np.float32)
    row_contrast = zeros((4, 16), np.float32)
    for block in range(start, stop):
        elite = genes[block, 0]
        low, high = byte_responses[0, elite & 255], byte_responses[1, elite >> 8]
        for k in range(32):
            outside[k] = filtered[block, k] - low[k] - high[k]
        _tabulate_row_contrast(contrast_errors[block], row_contrast)

        for n in range(genes.shape[1]):
            individual = np.int64(genes[block, n])
            low, high = byte_responses[0, individual & 255], byte_responses[1, individual >> 8]
            for k in range(16):
                blurred = outside[k] + low[k] + high[k]
                m = outside[16 + k] + low[16 + k] + high[16 + k]
                dot_variance = np.float32(255**2) * m * (np.float32(1) - m)
                tone_terms[k] = abs(gray[block, k] - blurred)
                variance_terms[k] = abs(variance[block, k] - dot_variance)
            cost = weights[0] * _sum_terms(tone_terms)  # eq. 1
            cost += weights[2] * np.sqrt(_sum_terms(variance_terms))  # eq. 5
            for row in range(4):
                cost += weights[1] * row_contrast[row, (individual >> (4 * row)) & 15]  # eq. 2
            costs[block, n] = cost / 16


@helper
def _tabulate_row_contrast(errors: Pixels, table: Pixels) -> None:
    """Fill (4, 16) with each row's part of the sum in eq. 2, for each pattern of its four dots."""
    for row in range(4):
        for pattern in range(16):
            total = np.float32(0)
            for column in range(4):
                total += errors[(pattern >> column) & 1, 4 * row + column]
            table[row, pattern] = total


@helper
def _sum_terms(terms: Pixels) -> np.float32:
    """Sixteen terms, in four independent sums that the processor can overlap."""
    a = b = c = d = np.float32(0)
    for k in range(4):
        a, b = a + terms[4 * k], b + terms[4 * k + 1]
        c, d = c + terms[4 * k + 2], d + terms[4 * k + 3]
    return (a + b) + (c + d)


def _replace_populations(genes: Genes, costs: Pixels, rng: np.random.Generator) -> None:
    """Replace each population by its children, and make its fittest parent the elite."""
    blocks = len(genes)
    fittest = genes[np.arange(blocks), costs.argmin(1)]
    # Each block has a generator of its own, so that the thread count cannot change the result.
    states = rng.integers(1, 1 << 63, blocks, np.uint64)
    in_parallel(blocks, _BLOCKS_A_TASK, _breed_blocks, genes, costs, states)
    genes[:, 0] = fittest


@kernel
def _breed_blocks(
    start: int,
    stop: int,
    genes: Annotated[Genes, 2],
    costs: Pixels2D,
    states: Annotated[NDArray[np.uint64], 1],
) -> None:
    """Select, cross and mutate (section 2.3). Every pair is crossed, as in the paper.

    `random_bits` is a store of 63 random bits. Each step reads the lowest few of what it is given.
    """
    parents = zeros(_POPULATION, np.int64)
    for block in range(start, stop):
        for n in range(_POPULATION):
            parents[n] = genes[block, n]
        state, parent_costs = states[block], costs[block]
        for n in range(0, _POPULATION, 2):
            state, random_bits = _draw_bits(state)
            mother = parents[_hold_tournament(parent_costs, random_bits)]
            father = parents[_hold_tournament(parent_costs, random_bits >> 20)]
            side = _choose_crossover(random_bits >> 40)
            daughter = (mother & side) | (father & ~side)
            son = (father & side) | (mother & ~side)
            state, random_bits = _draw_bits(state)
            genes[block, n] = _mutate_child(daughter, random_bits)
            genes[block, n + 1] = _mutate_child(son, random_bits >> 20)


@helper
def _draw_bits(state: np.uint64) -> tuple[np.uint64, np.int64]:
    """The next state of Marsaglia's 64-bit xorshift (2003), and its top 63 bits."""
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    return state, np.int64(state >> np.uint64(1))


@helper
def _hold_tournament(costs: Pixels, random_bits: np.int64) -> np.int64:
    """The index of the cheaper of two random individuals. Reads 10 bits for each."""
    one = ((random_bits & 1023) * _POPULATION) >> 10
    other = (((random_bits >> 10) & 1023) * _POPULATION) >> 10
    return one if costs[one] <= costs[other] else other


@helper
def _choose_crossover(random_bits: np.int64) -> np.int64:
    """A mask of the first 1 to 3 rows or columns (Fig. 4). Reads 8 bits, and 1 for which."""
    count = 1 + (((random_bits & 255) * 3) >> 8)
    rows = (1 << (4 * count)) - 1
    columns = ((1 << count) - 1) * 0x1111  # the same dots of all four rows
    return rows if random_bits & 256 else columns


@helper
def _mutate_child(child: np.int64, random_bits: np.int64) -> np.int64:
    """The child, perhaps with one dot flipped. Reads 16 bits for whether, and 4 for which."""
    mutates = (random_bits & 65535) < 65536 * _MUTATION_RATE
    dot = (random_bits >> 16) & 15
    return child ^ (mutates << dot)
