"""Adam descent on rows of parameters, with a step that falls to zero.

D. P. Kingma and J. Ba, Adam: A Method for Stochastic Optimization (2015), Algorithm 1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats1D, Floats2D
from vecart.base.kernels import in_parallel, kernel
from vecart.base.progress import reported_steps

# No unit. Adam's beta_1 and beta_2. Chosen: below the paper's 0.9 and 0.999, since a run has only
# tens of steps.
USUAL_DECAYS = 0.65, 0.9
# The gradient's unit. Adam's epsilon. Chosen: a row whose gradient is only rounding stays still.
_QUIET_GRADIENT = 1e-5
# Rows that a thread takes at a time. Chosen: enough work to hide the cost of the call.
_ROW_BLOCK = 16384


class _State(NamedTuple):
    momentum: Floats2D
    energy: Floats1D
    low: Floats2D
    high: Floats2D
    decays: tuple[float, float]


def descend_by_adam(
    gradient: Callable[[Floats], Floats],
    start: Floats,
    rate: float,
    steps: int,
    low: Floats,
    high: Floats,
    decays: tuple[float, float] = USUAL_DECAYS,
) -> Floats:
    """Lower a cost from `start`, given its gradient. Both are shaped (rows, parameters).

    Step t moves each row by -rate (1 - t / steps) m / (sqrt(v) + epsilon), and clips it to `low`
    and `high`. m and v are running means of the gradient and of its square, corrected for starting
    at zero. Unlike the paper's, v is one number for a whole row, so that no direction is favored.
    """
    position, momentum, energy = start, np.zeros_like(start), np.zeros(len(start))
    state = _State(momentum, energy, low + momentum, high + momentum, decays)
    for step in reported_steps("placing cells", steps):
        slope, moved = gradient(position), position.copy()
        stride = rate * (1 - step / steps) / (1 - decays[0] ** (step + 1))
        ripeness = 1 - decays[1] ** (step + 1)
        in_parallel(len(start), _ROW_BLOCK, _step_rows, state, slope, stride, ripeness, moved)
        position = moved
    return position


@kernel
def _step_rows(
    start: int,
    stop: int,
    state: _State,
    slope: Floats2D,
    stride: float,
    ripeness: float,
    rows: Floats2D,
) -> None:
    momentum, energy, low, high, decays = state
    for i in range(start, stop):
        mean_square = 0.0
        for k in range(rows.shape[1]):
            mean_square += slope[i, k] ** 2 / rows.shape[1]
            momentum[i, k] += (1 - decays[0]) * (slope[i, k] - momentum[i, k])
        energy[i] += (1 - decays[1]) * (mean_square - energy[i])
        pace = stride / (np.sqrt(energy[i] / ripeness) + _QUIET_GRADIENT)
        for k in range(rows.shape[1]):
            rows[i, k] = min(max(rows[i, k] - pace * momentum[i, k], low[i, k]), high[i, k])
