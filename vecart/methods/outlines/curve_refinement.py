"""Move all nodes and handles of a map at once, by damped Gauss-Newton steps.

Each step s, an x and a y for every point, minimizes

    sum_k w_k (J_k s - m_k)^2  +  stiffness sum_r ((G_r s + e_r) / max |G_r|)^2  +  damping |s|^2

Sample k wants to move m_k pixels outward, and J_k s is how far it would. Its weight w_k is the
length that it stands for, times how much it matters. Rule r is off by the angle e_r, with gradient
G_r. Dividing by the largest gradient turns that angle into pixels.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Floats, Floats1D, Floats2D, Floats3D, Ints1D, Ints2D, Points
from vecart.base.kernels import kernel
from vecart.geometry.vectors import along_arc, half_turn_through
from vecart.methods.outlines.chains import Chains, keep_within_frame
from vecart.methods.outlines.curve_rules import Rules, linearize_rules
from vecart.methods.outlines.curves import ARC, LINE, Curves, CurveSamples

# How many pixels each sample should move outward, and how much that matters.
Aim = Callable[[CurveSamples], tuple[Floats, Floats]]

# Pixels of border, like w_k. Chosen: samples do not stop a point from sliding along its curve, so
# a little damping must. More slows all moves.
_DAMPING = 0.015
# Pixels of border. Chosen: so much damping that a coordinate on the frame or held stays put.
_FIXED_DAMPING = 1e12
# Pixels of border. Chosen: far more than a piece's samples weigh, so that a rule all but binds.
_RULE_STIFFNESS = 3000.0
# Pixels. Chosen: the picture says nothing about a border that is further off than this.
_LONGEST_STEP = 1.0
# Share of a piece's length. Chosen: a long curve's handles must go far to change it a little.
_LONGEST_HANDLE_STEP = 0.05


class _Terms(NamedTuple):
    """Parts of the normal equations, each in the x and y of n points."""

    points: Ints2D  # (parts, n)
    blocks: Floats3D  # (parts, 2 n, 2 n) of the matrix
    sides: Floats2D  # (parts, 2 n) of the right-hand side


def refine_curves(
    curves: Curves,
    aim: Aim,
    rules: Rules | None,
    chains: Chains,
    rounds: int,
    spacing: float,
    longest_move: float = np.inf,
) -> Curves:
    """Take `rounds` steps, with samples `spacing` pixels apart.

    The `chains` that the curves were cut from give the frame, and the nodes that are held. No
    node moves further than `longest_move` pixels in all.
    """
    size = chains.size
    x, y = curves.points.real, curves.points.imag
    is_fixed = np.column_stack([x % size.real == 0, y % size.imag == 0])
    is_fixed[chains.held] = True
    damping = _DAMPING + _FIXED_DAMPING * is_fixed.ravel()
    start, nodes = curves.points, np.unique(curves.pieces[:, [0, 3]])
    for _ in range(rounds):
        terms = [_sum_sample_terms(curves, aim, spacing)]
        if rules is not None:
            terms.append(_list_rule_terms(curves, rules))
        step = _solve_normal_equations(terms, damping).view(np.complex128)
        step[chains.held] = 0
        step = _limit_step(curves, step)
        strayed = (curves.points + step - start)[nodes]
        step[nodes] += strayed / np.maximum(1, np.abs(strayed) / longest_move) - strayed
        curves = _move_points(curves, step, size)
    return curves


def _sum_sample_terms(curves: Curves, aim: Aim, spacing: float) -> _Terms:
    """For each piece, the sums of w_k J_k' J_k and of w_k J_k' m_k over its samples."""
    samples = curves.sampled(spacing)
    moves, weights = aim(samples)
    count, lengths = len(curves.kinds), curves.lengths() / np.diff(samples.offsets)
    terms = _Terms(curves.pieces, np.zeros((count, 8, 8)), np.zeros((count, 8)))
    rows = samples.sensitivity.view(np.float64)
    _add_outer_products(rows, samples.offsets, moves, weights, lengths, terms)
    return terms


@kernel
def _add_outer_products(
    rows: Floats2D,
    offsets: Ints1D,
    moves: Floats1D,
    weights: Floats1D,
    lengths: Floats1D,
    terms: _Terms,
) -> None:
    for piece in range(len(lengths)):
        for k in range(offsets[piece], offsets[piece + 1]):
            for i in range(8):
                weighted = weights[k] * lengths[piece] * rows[k, i]
                if weighted != 0:
                    terms.sides[piece, i] += weighted * moves[k]
                    for j in range(8):
                        terms.blocks[piece, i, j] += weighted * rows[k, j]


def _list_rule_terms(curves: Curves, rules: Rules) -> _Terms:
    """G_r' G_r and -G_r' e_r, both times stiffness / max |G_r|^2."""
    errors, indices, gradients = linearize_rules(curves, rules)
    scales = np.sqrt(_RULE_STIFFNESS) / (np.abs(gradients).max(1, initial=0) + 1e-9)
    rows = (gradients * scales[:, None]).view(np.float64)
    return _Terms(indices, rows[:, :, None] * rows[:, None], -rows * (errors * scales)[:, None])


def _solve_normal_equations(terms: list[_Terms], damping: Floats) -> Floats:
    """The terms are assembled as in the finite element method."""
    size = len(damping)
    entries, right_side = [(damping, np.arange(size), np.arange(size))], np.zeros(size)
    for points, blocks, sides in terms:
        unknowns = (2 * points[..., None] + np.arange(2)).reshape(sides.shape)
        right_side += np.bincount(unknowns.ravel(), sides.ravel(), size)
        used = np.flatnonzero(blocks != 0)
        row, column = np.divmod(used, width := sides.shape[1])
        entries.append(
            (blocks.take(used), unknowns.take(row), unknowns.take(row // width * width + column))
        )
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    system = scipy.sparse.csc_array((values, (rows, columns)), shape=(size, size))
    # It is positive definite: order it as symmetric, and do not pivot.
    factors = scipy.sparse.linalg.splu(
        system, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=1
    )
    return factors.solve(right_side)


def _limit_step(curves: Curves, step: Points) -> Points:
    """Shorten each point's move to where the linear model can be trusted."""
    longest = np.full(len(step), _LONGEST_STEP)
    for_handles = np.where(curves.kinds == LINE, 0, _LONGEST_HANDLE_STEP * curves.lengths())
    np.maximum.at(longest, curves.pieces[:, 1:3], for_handles[:, None])
    return step / np.maximum(1, np.abs(step) / longest)


def _move_points(curves: Curves, step: Points, size: complex) -> Curves:
    """Take the step. Nodes stay in the picture, and each arc's handle returns to its middle."""
    moved = curves.points + step
    is_node = np.zeros(len(moved), bool)
    is_node[curves.pieces[:, [0, 3]]] = True
    points = np.where(is_node, keep_within_frame(moved, curves.points, size), moved)

    start, middle, _, end = curves.pieces[curves.kinds == ARC].T
    half = half_turn_through(points[start], points[middle], points[end])
    points[middle] = along_arc(points[start], points[end], half, 0.5)
    return replace(curves, points=points)
