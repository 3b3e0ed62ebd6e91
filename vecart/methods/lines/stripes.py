"""Evenly spaced lines across a field of normals, as the zeros of a phase.

After F. Knoppel, K. Crane, U. Pinkall and P. Schroder, "Stripe Patterns on Surfaces" (2015). With
a wave vector k of one turn a spacing, the unit complex psi minimizes

    sum over neighbors |psi_j - exp(i k . (x_j - x_i)) psi_i|^2 - 2 sum pull_i Re psi_i

where psi_j is conjugated if the two normals point apart. The pull draws a line onto each thin dark
feature. Where the field spreads or narrows, a line must start or end.
"""

from typing import Annotated

import numpy as np

from vecart.base.arrays import (
    Bools,
    Bools3D,
    Floats,
    Ints,
    Ints1D,
    Ints2D,
    Pixels,
    Pixels2D,
    Points,
    slices_of,
)
from vecart.base.kernels import helper, kernel, zeros
from vecart.methods.lines.direction_field import Field
from vecart.methods.lines.strands import SPACING

_WAVE_NUMBER = 2 * np.pi / SPACING
# Sweeps on the finest grid. Tuned: more leave no fewer ends. Each coarser grid gets twice as many.
_SWEEPS, _MOST_SWEEPS = 20, 160
# Chosen: few enough that their working copies are small.
_ROWS_PER_STRIP = 256


def trace_stripes(normals: Field, pulls: Pixels) -> tuple[Points, Ints]:
    """Polylines, with pixel centers at halves."""
    waves = normals * np.float32(_WAVE_NUMBER)
    phases = np.angle(_solve_phase(waves, pulls, _SWEEPS))
    across = _find_zeros(phases, waves.real, waves)
    down = _find_zeros(phases.T, waves.imag.T, waves.T).T
    level, plumb = np.full(across.shape, -1, np.int32), np.full(down.shape, -1, np.int32)
    points = np.zeros(0, np.complex128)
    for shares, names, way in (across, level, 1), (down, plumb, 1j):
        rows, columns = np.nonzero(shares >= 0)
        names[rows, columns] = len(points) + np.arange(len(rows))
        points = np.append(points, columns + 1j * rows + way * shares[rows, columns])
    del waves, phases, across, down, shares

    # A square of four pixel centers with two zeros on its sides joins them.
    sides = level[:-1], level[1:], plumb[:, :-1], plumb[:, 1:]
    has_two = sum((side >= 0).view(np.uint8) for side in sides) == 2
    pairs = np.sort(np.column_stack([side[has_two] for side in sides]), axis=1)[:, 2:]
    order, offsets = np.empty(len(points), np.int64), np.zeros(len(points) + 1, np.int64)
    lines = _walk_chains(pairs.astype(np.int64), np.full((len(points), 2), -1), order, offsets)
    return points[order] + (0.5 + 0.5j), offsets[: lines + 1].copy()


def _solve_phase(waves: Field, pulls: Pixels, sweeps: int) -> Field:
    """Gauss-Seidel sweeps, from the solution on a grid half as fine."""
    phase = _refine_phase(waves, sweeps) if max(waves.shape) > 2 else np.ones_like(waves)
    turns, flips = np.ones((2, *waves.shape), np.complex64), np.zeros((2, *waves.shape), bool)
    for along, own, own_turns, own_flips in (
        (waves.real, waves, turns[0], flips[0]),
        (waves.imag.T, waves.T, turns[1].T, flips[1].T),
    ):
        for rows in slices_of(len(own), _ROWS_PER_STRIP):
            advances, own_flips[rows, :-1] = _measure_advances(along[rows], own[rows])
            own_turns[rows, :-1] = np.exp(1j * advances)
    _align_phases(phase, turns, flips, np.ascontiguousarray(pulls), sweeps)
    return phase


def _refine_phase(waves: Field, sweeps: int) -> Field:
    height, width = waves.shape
    squares = np.pad(waves**2, ((0, height % 2), (0, width % 2)), "edge")
    mean = squares[::2, ::2] + squares[1::2, ::2] + squares[::2, 1::2] + squares[1::2, 1::2]
    coarse = 2 * np.abs(waves[0, 0]) * np.exp(0.5j * np.angle(mean)).astype(np.complex64)
    solved = _solve_phase(coarse, np.zeros(mean.shape, np.float32), min(2 * sweeps, _MOST_SWEEPS))
    phase = np.empty(waves.shape, np.complex64)
    for row, column in np.ndindex(2, 2):
        own = waves[row::2, column::2]
        window = slice(len(own)), slice(own.shape[1])
        parents = np.where(
            (own * coarse[window].conj()).real < 0, solved[window].conj(), solved[window]
        )
        step = complex(column - 0.5, row - 0.5)
        phase[row::2, column::2] = parents * np.exp(1j * (own * step.conjugate()).real)
    return phase


def _measure_advances(along: Pixels, waves: Field) -> tuple[Floats, Bools]:
    """From each pixel to the next in its row: how far the phase goes on, and if its sign flips."""
    flips = (waves[:, 1:] * waves[:, :-1].conj()).real < 0
    return (along[:, :-1] + np.where(flips, -along[:, 1:], along[:, 1:])) / 2, flips


def _find_zeros(phases: Pixels, along: Pixels, waves: Field) -> Floats:
    """The share of the way to the next pixel in the row at which the phase is 0; or else -1."""
    zeros = np.empty(phases[:, 1:].shape)
    for rows in slices_of(len(phases), _ROWS_PER_STRIP):
        advances, flips = _measure_advances(along[rows], waves[rows])
        strip = phases[rows].astype(np.float64)
        starts, ends = strip[:, :-1], np.where(flips, -strip[:, 1:], strip[:, 1:])
        rises = advances + (ends - starts - advances + np.pi) % (2 * np.pi) - np.pi
        shares = -starts / np.where(rises == 0, 1e-12, rises)
        zeros[rows] = np.where((starts > 0) != (starts + rises > 0), np.clip(shares, 0, 1), -1)
    return zeros


@kernel
def _align_phases(
    phase: Annotated[Field, 2],
    turns: Annotated[Field, 3],
    flips: Bools3D,
    pulls: Pixels2D,
    sweeps: int,
) -> None:
    """Red-black sweeps: each psi becomes the direction of the sum of what its neighbors ask."""
    height, width = phase.shape
    for sweep in range(2 * sweeps):
        for y in range(height):
            for x in range((y + sweep) % 2, width, 2):
                total = np.complex64(pulls[y, x])
                if x + 1 < width:
                    total += _flip(phase[y, x + 1], flips[0, y, x]) * turns[0, y, x].conjugate()
                if y + 1 < height:
                    total += _flip(phase[y + 1, x], flips[1, y, x]) * turns[1, y, x].conjugate()
                if x:
                    total += _flip(phase[y, x - 1] * turns[0, y, x - 1], flips[0, y, x - 1])
                if y:
                    total += _flip(phase[y - 1, x] * turns[1, y - 1, x], flips[1, y - 1, x])
                square = total.real * total.real + total.imag * total.imag
                if square > 1e-12:
                    phase[y, x] = total * (np.float32(1) / np.sqrt(square))


@helper
def _flip(value: np.complex64, is_flipped: bool) -> np.complex64:
    return value.conjugate() if is_flipped else value


@kernel
def _walk_chains(pairs: Ints2D, links: Ints2D, order: Ints1D, offsets: Ints1D) -> int:
    """Lay the points out chain by chain: first the open chains, from an end, and then the loops."""
    for k in range(len(pairs)):
        for side in range(2):
            point = pairs[k, side]
            links[point, int(links[point, 0] >= 0)] = pairs[k, 1 - side]
    is_done, count, lines = zeros(len(links), np.bool_), 0, 0
    for takes_loops in range(2):
        for start in range(len(links)):
            if is_done[start] or (links[start, 1] >= 0 and not takes_loops):
                continue
            point = start
            while point >= 0 and not is_done[point]:
                is_done[point], order[count] = True, point
                count += 1
                first = links[point, 0]
                point = first if first >= 0 and not is_done[first] else links[point, 1]
            lines += 1
            offsets[lines] = count
    return lines
