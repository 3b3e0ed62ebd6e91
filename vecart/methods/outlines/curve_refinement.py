"""Move all nodes and handles of a map at once, by damped Gauss-Newton steps.

Each step s, an x and a y for every point, minimizes

    sum_k w_k (J_k s - m_k)^2  +  stiffness sum_r ((G_r s + e_r) / max |G_r|)^2  +  damping |s|^2

Sample k wants to move m_k pixels outward, and J_k s is how far it would. Its weight w_k is the
length that it stands for, times how much it matters. Rule r is off by the angle e_r, with gradient
G_r. Dividing by the largest gradient turns that angle into pixels.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from vecart.base.arrays import Floats, Ints, Points, owners_of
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


def refine_curves(
    curves: Curves,
    aim: Aim,
    rules: Rules | None,
    chains: Chains,
    rounds: int,
    spacing: float,
    leash: float = np.inf,
) -> Curves:
    """Take `rounds` steps, with samples `spacing` pixels apart.

    The `chains` that the curves were cut from give the frame, and the nodes that are held. No
    node moves further than `leash` pixels in all.
    """
    size = chains.size
    x, y = curves.points.real, curves.points.imag
    is_fixed = np.column_stack([x % size.real == 0, y % size.imag == 0])
    is_fixed[chains.held] = True
    damping = scipy.sparse.diags_array(_DAMPING + _FIXED_DAMPING * is_fixed.ravel())
    start, nodes = curves.points, np.unique(curves.pieces[:, [0, 3]])
    for _ in range(rounds):
        rows, wanted = _build_sample_equations(curves, aim, spacing)
        if rules is not None:
            rule_rows, corrections = _build_rule_equations(curves, rules)
            rows = scipy.sparse.vstack([rows, rule_rows], "csr")
            wanted = np.append(wanted, corrections)
        # The normal equations are positive definite: order them as symmetric, and do not pivot.
        system = (rows.T @ rows + damping).tocsc()
        factors = scipy.sparse.linalg.splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        step = factors.solve(rows.T @ wanted).view(np.complex128)
        step[chains.held] = 0
        step = _limit_step(curves, step)
        strayed = (curves.points + step - start)[nodes]
        step[nodes] += strayed / np.maximum(1, np.abs(strayed) / leash) - strayed
        curves = _move_points(curves, step, size)
    return curves


def _build_sample_equations(
    curves: Curves, aim: Aim, spacing: float
) -> "tuple[scipy.sparse.csr_array, Floats]":
    """The rows sqrt(w_k) J_k, and their right-hand sides sqrt(w_k) m_k."""
    samples = curves.sampled(spacing)
    moves, weights = aim(samples)
    piece = owners_of(samples.offsets)
    roots = np.sqrt(weights * (curves.lengths() / np.diff(samples.offsets))[piece])
    rows = _assemble_rows(curves.pieces[piece], samples.sway * roots[:, None], len(curves.points))
    return rows, moves * roots


def _build_rule_equations(curves: Curves, rules: Rules) -> "tuple[scipy.sparse.csr_array, Floats]":
    """The rows G_r and their right-hand sides -e_r, both times sqrt(stiffness) / max |G_r|."""
    errors, indices, gradients = linearize_rules(curves, rules)
    scales = np.sqrt(_RULE_STIFFNESS) / (np.abs(gradients).max(1, initial=0) + 1e-9)
    rows = _assemble_rows(indices, gradients * scales[:, None], len(curves.points))
    return rows, -errors * scales


def _assemble_rows(indices: Ints, gradients: Points, count: int) -> "scipy.sparse.csr_array":
    """A sparse row for each row of point indices, over the x and y of all `count` points."""
    columns = (2 * indices[..., None] + np.arange(2)).ravel()
    starts = np.arange(len(indices) + 1) * 2 * indices.shape[1]
    values = np.ascontiguousarray(gradients).view(np.float64).ravel()
    return scipy.sparse.csr_array((values, columns, starts), shape=(len(indices), 2 * count))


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
