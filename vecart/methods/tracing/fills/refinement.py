"""Move a fill's frames and stops to the least squared error, by Levenberg-Marquardt steps."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats1D, Floats2D, Ints, Ints1D
from vecart.base.kernels import helper, kernel, zeros
from vecart.methods.tracing.channels import BACKDROP, OPAQUE_ABOVE
from vecart.methods.tracing.fills.model import RADIAL, Fill, locate_point

# Pixels. Chosen: stops that are nearer than this make an edge, which is a border's job.
_LEAST_GAP = 0.75
# No unit. |(a, b)| of a radial frame. Derived: its ellipses are at most 39 times as long as wide.
_MOST_STRETCH = 0.95
# Shares of the error and of the curvature. Chosen: a step that gains less is the last; and the
# damping at the start, and at which to give up.
_LEAST_GAIN, _FIRST_DAMPING, _MOST_DAMPING = 0.004, 1e-3, 30.0
# Derived: one channel of a point depends on a layer's frame, and on three numbers of two stops.
_TERMS = 10


class ColorSamples(NamedTuple):
    """(n, 2) points, and their colors in the four channels of tracing."""

    points: Floats2D
    colors: Floats2D

    @property
    def is_opaque(self) -> bool:
        return bool(self.colors[:, 3].mean() > OPAQUE_ABOVE)

    def errors(self, fill: Fill) -> Floats:
        """Each one's squared distance from the fill, in levels."""
        misses = 255 * (fill.colors_at(self.points) - self.colors)
        return np.einsum("nc,nc->n", misses, misses)


class Fit(NamedTuple):
    """`error` is the mean of `ColorSamples.errors`."""

    fill: Fill
    error: float


def refine_fill(fill: Fill, samples: ColorSamples, steps: int) -> Fit:
    """Minimize sum |fill(p) - color|^2, with colors in gamut and stops in order."""
    is_stop = np.ones(len(fill.rows), bool)
    is_stop[fill.starts[:-1]] = False
    is_color = is_stop[:, None] & (np.arange(5) > 0)
    is_held = np.zeros_like(is_color)
    is_held[1 : fill.starts[1], 4] = samples.is_opaque
    rows = _make_valid(np.where(is_held, 1.0, fill.rows), fill.starts)
    error, matrix, descent = _linearize(rows, fill.starts, samples)
    damping = _FIRST_DAMPING
    for _ in range(steps):
        is_at_bound = is_color & np.where(descent.reshape(-1, 5) > 0, rows >= 1, rows <= 0)
        free = np.flatnonzero(~(is_held | is_at_bound).ravel() & (matrix.diagonal() > 1e-12))
        system = matrix[free][:, free]
        # The floor holds a number that the samples hardly see, such as a clear stop's color.
        floors = np.where(is_color.ravel()[free], 1.0, 1e-5)
        system[np.diag_indices(len(free))] += damping * (system.diagonal() + floors)
        trial = rows.copy()
        trial.ravel()[free] += np.linalg.solve(system, descent[free])
        trial = _make_valid(trial, fill.starts)
        found = _linearize(trial, fill.starts, samples)
        if found[0] < error:
            is_last = found[0] > (1 - _LEAST_GAIN) * error and damping <= _FIRST_DAMPING
            rows, (error, matrix, descent), damping = trial, found, damping / 5
        else:
            damping *= 10
            is_last = damping > _MOST_DAMPING
        if is_last:
            break
    return Fit(Fill(rows, fill.starts), 255**2 * error / len(samples.points))


def _make_valid(rows: Floats, starts: Ints) -> Floats:
    for layer in Fill(rows, starts).layers:
        frame, stops = layer[0], layer[1:]
        np.clip(stops[:, 1:], 0, 1, out=stops[:, 1:])
        if frame[0] == RADIAL:
            frame[3:] /= max(1, np.hypot(frame[3], frame[4]) / _MOST_STRETCH)
            stops[0, 0] = max(stops[0, 0], 0)
        gaps = _LEAST_GAP * np.arange(len(stops))
        stops[:, 0] = np.maximum.accumulate(stops[:, 0] - gaps) + gaps
    return rows


def _linearize(rows: Floats, starts: Ints, samples: ColorSamples) -> tuple[float, Floats, Floats]:
    """|r|^2, J'J and J'r, for the residuals r and the fill's derivatives J."""
    upper, descent = np.zeros((rows.size, rows.size)), np.zeros(rows.size)
    error = _add_samples(rows, starts, samples, upper, descent)
    return error, upper + np.triu(upper, 1).T, descent


@kernel
def _add_samples(
    rows: Floats2D, starts: Ints1D, samples: ColorSamples, upper: Floats2D, descent: Floats1D
) -> float:
    count, total = _TERMS * (len(starts) - 1), 0.0
    terms, index, color = zeros((4, count)), zeros((4, count), np.int64), zeros(4)
    for i in range(len(samples.points)):
        color[0] = color[1] = color[2] = BACKDROP
        color[3] = 0
        for layer in range(len(starts) - 1):
            _composite_layer(rows, starts, layer, samples.points[i], color, terms, index)
        for c in range(4):
            residual = samples.colors[i, c] - color[c]
            total += residual * residual
            for j in range(count):
                if terms[c, j] != 0:
                    descent[index[c, j]] += terms[c, j] * residual
                    for k in range(j, count):
                        upper[index[c, j], index[c, k]] += terms[c, j] * terms[c, k]
    return total


@helper
def _composite_layer(
    rows: Floats, starts: Ints, layer: int, point: Floats, color: Floats, terms: Floats, index: Ints
) -> None:
    """Lay a layer over `color`. Store each channel's derivatives, and where their numbers are."""
    first, at = starts[layer], _TERMS * layer
    t, low, high, share = locate_point(rows, first, starts[layer + 1], point[0], point[1])
    dx, dy = point[0] - rows[first, 1], point[1] - rows[first, 2]
    a, b = rows[first, 3], rows[first, 4]
    frame_terms = 0.0, 0.0, dx, dy
    if rows[first, 0] == RADIAL:
        u, v = (dx + a * dx + b * dy) / (t + 1e-9), (dy + b * dx - a * dy) / (t + 1e-9)
        frame_terms = -u - a * u - b * v, a * v - v - b * u, u * dx - v * dy, u * dy + v * dx
    alpha_rise = rows[high, 4] - rows[low, 4]
    alpha = rows[low, 4] + share * alpha_rise
    for c in range(4):
        rise = rows[high, c + 1] - rows[low, c + 1] if c < 3 else 0.0
        lead = (rows[low, c + 1] + share * rise if c < 3 else 1.0) - color[c]
        slope = (alpha * rise + lead * alpha_rise) / (rows[high, 0] - rows[low, 0] + 1e-12)
        color[c] += alpha * lead
        for k in range(at):
            terms[c, k] *= 1 - alpha
        for k in range(4):
            terms[c, at + k], index[c, at + k] = slope * frame_terms[k], 5 * first + 1 + k
        for side in range(2):
            k, row, weight = at + 4 + 3 * side, high if side else low, share if side else 1 - share
            terms[c, k], index[c, k] = -slope * weight, 5 * row
            terms[c, k + 1], index[c, k + 1] = alpha * weight * (c < 3), 5 * row + 1 + c
            terms[c, k + 2], index[c, k + 2] = lead * weight, 5 * row + 4
