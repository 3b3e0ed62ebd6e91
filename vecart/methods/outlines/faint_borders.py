"""Borders between gradients can fade to nothing. There they should take the simplest course."""

from dataclasses import replace

import numpy as np
import scipy

from vecart.base.arrays import Floats, Ints, Pixels, Points, owners_of
from vecart.methods.outlines.chains import Chains, MeasureMoves, keep_within_frame

# Tuned against the gradient benchmark.
# Color range: the contrasts at which a border starts to show, and at which it is clear.
_UNSEEN, _CLEAR = 2.5 / 255, 12 / 255
# Points of a chain: how far along it an unseen stretch is smoothed.
_SMOOTHING_LENGTH = 10.0
# Pixels: the tolerance of an unseen border.
_UNSEEN_TOLERANCE = 0.5


def smooth_faint_parts(chains: Chains, contrasts: Pixels) -> Chains:
    """Minimize sum w |p - old p|^2 + sum |p[i - 1] - 2 p[i] + p[i + 1]|^2 with junctions held.

    The weight w grows with the contrast, and holds a clear point where it is.
    """
    clarity = _measure_clarity(contrasts, chains.points)
    weights = _SMOOTHING_LENGTH**-4 + clarity**4 / (1 - clarity + 1e-6)
    (before, after), index = chains.neighbors(), np.arange(len(weights))
    weights[chains.ends[~chains.loop]] = 1e6
    # Dots have too few points to keep their size.
    weights[(np.diff(chains.offsets) < 3 * _SMOOTHING_LENGTH)[owners_of(chains.offsets)]] += 0.05
    same = scipy.sparse.eye_array(len(index), format="csr")
    bends = (same[before] + same[after] - 2 * same)[(before != index) & (after != index)]
    system = scipy.sparse.diags_array(weights) + bends.T @ bends
    moved = scipy.sparse.linalg.spsolve(system.tocsc(), weights * chains.points)
    moved[chains.ends[~chains.loop]] = chains.points[chains.ends[~chains.loop]]
    first, last = chains.ends[chains.loop].T
    moved[last] = moved[first]
    return replace(chains, points=keep_within_frame(moved, chains.points, chains.size))


def damp_moves(measure_moves: MeasureMoves, contrasts: Pixels) -> MeasureMoves:
    """The same measure, but a point moves only as far as its border shows."""

    def damped(points: Points, offsets: Ints, borders: Ints) -> Floats:
        return measure_moves(points, offsets, borders) * _measure_clarity(contrasts, points)

    return damped


def measure_faintness(chains: Chains, contrasts: Pixels) -> tuple[Floats, Floats]:
    """For each border, its typical contrast, and the tolerance that its faintness allows."""
    along = np.minimum(_look_up(contrasts, chains.points), 4 * _CLEAR) + _UNSEEN / 2
    typical = np.exp(np.add.reduceat(np.log(along), chains.offsets[:-1]) / np.diff(chains.offsets))
    return typical, _UNSEEN_TOLERANCE * np.minimum(_UNSEEN / typical, 1) * (typical < 4 * _CLEAR)


def _measure_clarity(contrasts: Pixels, points: Points) -> Floats:
    return np.clip((_look_up(contrasts, points) - _UNSEEN) / (_CLEAR - _UNSEEN), 0, 1)


def _look_up(plane: Pixels, points: Points) -> Floats:
    rows = np.clip(points.imag.astype(np.int64), 0, plane.shape[0] - 1)
    columns = np.clip(points.real.astype(np.int64), 0, plane.shape[1] - 1)
    return plane[rows, columns].astype(np.float64)
