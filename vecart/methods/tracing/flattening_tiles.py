"""The solvers of homogeneous_colorization.py, on one tile of the picture at a time."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bytes3D, Ints1D, Pixels, Pixels2D, Pixels3D
from vecart.base.kernels import helper, kernel, zeros

# Pixels of u for each of g, along a side. The paper's.
SUBPIXELS = 3
# Pixels of g. Chosen: the margin covers a blur's reach, and the whole is 32 a side.
TILE, _MARGIN = 26, 3
COARSE_SIDE = TILE + 2 * _MARGIN
_SIDE = SUBPIXELS * COARSE_SIDE
TV, DESCENT, ROF = range(3)
# No unit. Chambolle and Pock's tau, tuned against the trace benchmark.
# Their sigma follows from 8 tau sigma = 1.
_PRIMAL_STEP = 0.06
# Color range. The step at which reweighting halves the price of an edge. Tuned likewise.
_HALF_PRICE_STEP = 0.32
# No unit. The alpha of eq. 8. Chosen: half of the step that would match g at once.
_DESCENT_RATE = 0.5
# Color range. The T of eq. 3, with no noise. Tuned likewise.
FLAT_STEP = 0.01


class Flattened(NamedTuple):
    """`fine` is u, shaped (channels, 3 height, 3 width), on a scale of 0 to 255.

    `deblurred` is the picture as it would be without G: u's block means m, plus the residual
    g - G(m), which gives back to thin lines the ink that J takes from them.
    """

    fine: Bytes3D
    deblurred: Pixels3D


class Problem(NamedTuple):
    """g, its bicubic enlargement from which u starts, the method, lambda and T.

    The solver works on `to_solver` times the picture's channels. Row k of `cosines` is the k-th
    basis vector of a tile's cosine transform, and `response[c, k, l]` is G's factor for a pair.
    """

    image: Pixels3D
    enlarged: Bytes3D
    method: int
    strength: np.float32
    flat_step: np.float32
    rounds: int
    to_solver: Pixels2D
    from_solver: Pixels2D
    cosines: Pixels2D
    cosines_transposed: Pixels2D
    response: Pixels3D


class _Tile(NamedTuple):
    """Rows are laid end to end, with a spare row either side, so that every loop is one long run.

    The first three are (channels, pixels): u, its extrapolation 2 u - (the u before), and its
    start. `dual` is (2, channels, pixels), and `weights` is the price of a step. `spectrum` is g's
    cosine transform, and `coarse` is scratch of the same size.
    """

    u: Pixels
    ahead: Pixels
    start: Pixels
    dual: Pixels
    weights: Pixels
    scratch: Pixels
    spectrum: Pixels
    coarse: Pixels


@kernel
def solve_tiles(
    start: int, stop: int, problem: Problem, corners: Ints1D, result: Flattened
) -> None:
    """`corners` has the top and the left of each tile in turn, in pixels of g.

    Small loops take their bounds from arrays. Constants would be unrolled, and compile slowly.
    """
    channels, length = len(problem.image), _SIDE * (_SIDE + 2)
    planes = zeros((3, channels, length), np.float32)
    dual, work = zeros((2, channels, length), np.float32), zeros((3, length), np.float32)
    coarse = zeros((channels + 3, COARSE_SIDE, COARSE_SIDE), np.float32)
    tile = _Tile(planes[0], planes[1], planes[2], dual, work[2], work[:2], coarse[3:], coarse[:3])
    for index in range(start, stop):
        top, left = corners[2 * index] - _MARGIN, corners[2 * index + 1] - _MARGIN
        _load_tile(problem, top, left, tile)
        for step in range(problem.rounds):
            if problem.method == DESCENT:
                _descend(problem, tile)
                continue
            if problem.method == TV and step == problem.rounds * 2 // 3:
                _reweigh_steps(tile.u, tile.weights)
            _step_dual(tile)
            _step_primal(problem, tile)
        _store_tile(problem, top, left, tile, result)


@helper
def _load_tile(problem: Problem, top: int, left: int, tile: _Tile) -> None:
    image, enlarged, to_solver = problem.image, problem.enlarged, problem.to_solver
    u, ahead, start, dual, weights, _, spectrum, coarse = tile
    channels, height, width = image.shape
    for c in range(channels):
        for row in range(_SIDE + 2):
            y = min(max(SUBPIXELS * top + row - 1, 0), SUBPIXELS * height - 1)
            for column in range(_SIDE):
                x = min(max(SUBPIXELS * left + column, 0), SUBPIXELS * width - 1)
                value, i = 0.0, row * _SIDE + column
                for k in range(channels):
                    value += to_solver[c, k] * enlarged[k, y, x]
                u[c, i] = ahead[c, i] = start[c, i] = value / 255
                dual[0, c, i] = dual[1, c, i] = 0
                weights[i] = 1
        for row in range(coarse.shape[1]):
            for column in range(coarse.shape[1]):
                y, x = min(max(top + row, 0), height - 1), min(max(left + column, 0), width - 1)
                spectrum[c, row, column] = 0
                for k in range(channels):
                    spectrum[c, row, column] += to_solver[c, k] * image[k, y, x]
        _transform(problem.cosines, problem.cosines_transposed, spectrum[c], coarse[1])


@helper
def _store_tile(problem: Problem, top: int, left: int, tile: _Tile, result: Flattened) -> None:
    """All but the margin."""
    fine, deblurred = result
    u, spectrum, coarse, from_solver = tile.u, tile.spectrum, tile.coarse, problem.from_solver
    channels, height, width = deblurred.shape
    for c in range(channels):
        _transform_block_means(problem, u[c, _SIDE:], coarse)
        for k in range(coarse.shape[1]):
            for j in range(coarse.shape[1]):
                if problem.method != ROF:
                    spectrum[c, k, j] += (1 - problem.response[c, k, j]) * coarse[0, k, j]
        _transform(problem.cosines_transposed, problem.cosines, spectrum[c], coarse[1])
    rows, columns = min(_MARGIN + TILE, height - top), min(_MARGIN + TILE, width - left)
    for c in range(channels):
        for y in range(SUBPIXELS * _MARGIN, SUBPIXELS * rows):
            for x in range(SUBPIXELS * _MARGIN, SUBPIXELS * columns):
                value = 0.0
                for k in range(channels):
                    value += from_solver[c, k] * u[k, (y + 1) * _SIDE + x]
                level = min(max(255 * value + 0.5, 0.0), 255.0)
                fine[c, SUBPIXELS * top + y, SUBPIXELS * left + x] = level
        for y in range(_MARGIN, rows):
            for x in range(_MARGIN, columns):
                value = 0.0
                for k in range(channels):
                    value += from_solver[c, k] * spectrum[k, y, x]
                deblurred[c, top + y, left + x] = value


@helper
def _reweigh_steps(u: Pixels, weights: Pixels) -> None:
    """w = 1 / (1 + |grad u| / h). The sum of w |grad u| then nears J_C: large steps grow cheap."""
    for i in range(_SIDE, _SIDE * (_SIDE + 1)):
        step = 0.0
        for c in range(len(u)):
            step += (u[c, i + 1] - u[c, i]) ** 2 + (u[c, i + _SIDE] - u[c, i]) ** 2
        weights[i] = 1 / (1 + np.sqrt(step) / _HALF_PRICE_STEP)


@helper
def _step_dual(tile: _Tile) -> None:
    """p = p + sigma grad(ahead), projected on |p| <= w, with the channels sharing one norm.

    This and `_step_primal` are the algorithm of Chambolle and Pock (2011).
    """
    ahead, dual, norm = tile.ahead, tile.dual, tile.scratch[0]
    rate = np.float32(1 / (8 * _PRIMAL_STEP))
    count = _SIDE * _SIDE
    for i in range(count):
        norm[i] = 1e-12
    for c in range(len(ahead)):
        here, right, below = ahead[c, _SIDE:], ahead[c, _SIDE + 1 :], ahead[c, 2 * _SIDE :]
        across, down = dual[0, c, _SIDE:], dual[1, c, _SIDE:]
        for i in range(count):
            across[i] += rate * (right[i] - here[i])
            down[i] += rate * (below[i] - here[i])
            norm[i] += across[i] * across[i] + down[i] * down[i]
        for i in range(_SIDE):
            across[i * _SIDE + _SIDE - 1] = down[count - 1 - i] = 0
    limit = tile.weights[_SIDE:]
    for i in range(count):
        norm[i] = limit[i] / max(np.sqrt(norm[i]), limit[i])
    for c in range(len(ahead)):
        across, down = dual[0, c, _SIDE:], dual[1, c, _SIDE:]
        for i in range(count):
            across[i] *= norm[i]
            down[i] *= norm[i]


@helper
def _step_primal(problem: Problem, tile: _Tile) -> None:
    """v = u + tau div p, and then the u that minimizes |u - v|^2 / tau + |D(u) - g|^2 / lambda.

    Only v's block means m change. At each frequency they gain G (g - G m) / (G^2 + lambda / tau).
    ROF has no D, so each pixel moves toward its start by tau / (tau + lambda) of the way.
    """
    u, ahead, start, dual, _, scratch, _, _ = tile
    moved, change = scratch[0], scratch[1]
    rate = np.float32(_PRIMAL_STEP)
    count = _SIDE * _SIDE
    for c in range(len(u)):
        here, next_, goal = u[c, _SIDE:], ahead[c, _SIDE:], start[c, _SIDE:]
        across, left = dual[0, c, _SIDE:], dual[0, c, _SIDE - 1 :]
        down, above = dual[1, c, _SIDE:], dual[1, c]
        for i in range(count):
            moved[i] = here[i] + rate * (across[i] - left[i] + down[i] - above[i])
        if problem.method == ROF:
            pull = rate / (rate + problem.strength)
            for i in range(count):
                change[i] = pull * (goal[i] - moved[i])
        else:
            _pull_toward_picture(problem, tile, c, moved, problem.strength / rate, change)
        for i in range(count):
            value = moved[i] + change[i]
            next_[i] = value + value - here[i]
            here[i] = value


@helper
def _pull_toward_picture(
    problem: Problem, tile: _Tile, channel: int, fine: Pixels, damping: np.float32, change: Pixels
) -> None:
    """G (g - G m) / (G^2 + damping) for the block means m of `fine`, repeated over each block."""
    coarse, goal, response = tile.coarse, tile.spectrum[channel], problem.response[channel]
    _transform_block_means(problem, fine, coarse)
    pull = coarse[0]
    for k in range(coarse.shape[1]):
        for j in range(coarse.shape[1]):
            gain = response[k, j]
            pull[k, j] = gain * (goal[k, j] - gain * pull[k, j]) / (gain * gain + damping)
    _transform(problem.cosines_transposed, problem.cosines, pull, coarse[1])
    for row in range(SUBPIXELS * len(pull)):
        line, values = change[row * _SIDE :], pull[row // SUBPIXELS]
        for j in range(coarse.shape[1]):
            for k in range(SUBPIXELS):
                line[SUBPIXELS * j + k] = values[j]


@helper
def _transform_block_means(problem: Problem, fine: Pixels, coarse: Pixels) -> None:
    """Into `coarse[0]`."""
    means = coarse[0]
    for row in range(coarse.shape[1]):
        lines = fine[SUBPIXELS * row * _SIDE :]
        for j in range(coarse.shape[1]):
            total = np.float32(0)
            for i in range(SUBPIXELS):
                for k in range(SUBPIXELS):
                    total += lines[i * _SIDE + SUBPIXELS * j + k]
            means[row, j] = total * np.float32(1 / (SUBPIXELS * SUBPIXELS))
    _transform(problem.cosines, problem.cosines_transposed, means, coarse[1])


@helper
def _transform(before: Pixels, after: Pixels, square: Pixels, scratch: Pixels) -> None:
    """square = before @ square @ after."""
    _multiply(before, square, scratch)
    _multiply(scratch, after, square)


@helper
def _multiply(left: Pixels, right: Pixels, product: Pixels) -> None:
    """Four rows of `right` at a time, so that the product's row is loaded and stored less."""
    for i in range(len(product)):
        for j in range(len(product)):
            product[i, j] = 0
        for k in range(0, len(product), 4):
            a, b, c, d = left[i, k], left[i, k + 1], left[i, k + 2], left[i, k + 3]
            for j in range(product.shape[1]):
                product[i, j] += (
                    a * right[k, j]
                    + b * right[k + 1, j]
                    + c * right[k + 2, j]
                    + d * right[k + 3, j]
                )


@helper
def _descend(problem: Problem, tile: _Tile) -> None:
    """Eq. 8. In each 2 x 2 block, the extremes U and L are drawn together if U - L > T, and else
    all four take their mean. Then u steps down the gradient of eq. 5."""
    change, strength = tile.scratch[0], problem.strength
    for c in range(len(tile.u)):
        here = tile.u[c, _SIDE:]
        for i in range(_SIDE * (_SIDE - 1)):
            if i % _SIDE == _SIDE - 1:
                continue
            high = low = i
            total = here[i]
            for j in (i + 1, i + _SIDE, i + _SIDE + 1):
                high = j if here[j] > here[high] else high
                low = j if here[j] < here[low] else low
                total += here[j]
            span = here[high] - here[low]
            if span > problem.flat_step:
                here[high] -= _DESCENT_RATE * strength * span
                here[low] += _DESCENT_RATE * strength * span
            else:
                here[i] = here[i + 1] = here[i + _SIDE] = here[i + _SIDE + 1] = total / 4
        _pull_toward_picture(problem, tile, c, here, np.float32(1), change)
        for i in range(_SIDE * _SIDE):
            here[i] += change[i]
