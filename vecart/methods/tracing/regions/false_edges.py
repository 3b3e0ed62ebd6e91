"""Steps between two fills where the picture has none. The eye finds these first."""

import numpy as np

from vecart.base.arrays import Floats, Ints, Labels
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.merging import find_contacts
from vecart.raster.filters import gaussian_blur

# Pixels. Chosen: the picture's own step is measured this far to either side, past its blur.
_REACH = 2
# Color distance. Chosen: the picture is calm where its own step is under this.
_CALM_STEP = 0.07
# Share of the long side. Tuned by eye: a calm border weighs as much as a strip this wide.
_CALM_WIDTH = 0.04
# Pixels. Chosen: spreads that weight, so that no fill follows the grain.
_SPREAD = 1.5


def measure_true_steps(canvas: Canvas, regions: Labels) -> tuple[Ints, Ints, Floats]:
    """The flat indices of each two pixels of one class that meet across a border, and the squared
    color distance of the picture across it."""
    here, there = find_contacts(regions)
    is_open = canvas.classes.ravel()[here] == canvas.classes.ravel()[there]
    here, there = here[is_open], there[is_open]
    colors, away = canvas.soft.reshape(-1, 4), _REACH * (there - here)
    before, after = (colors.take(at, 0, mode="clip") for at in (here - away, there + away))
    return here, there, ((before - after) ** 2).sum(1, dtype=np.float64)


def stress_calm_borders(canvas: Canvas, regions: Labels) -> Canvas:
    """With more weight along borders where the picture is calm, so that both fills meet it."""
    here, there, true = measure_true_steps(canvas, regions)
    calm = np.exp(-true / _CALM_STEP**2) * _CALM_WIDTH * max(regions.shape) / 2
    stress = sum(np.bincount(at, calm, regions.size) for at in (here, there))
    spread = gaussian_blur(np.asarray(stress, np.float32).reshape(regions.shape), _SPREAD)
    return canvas._replace(weights=canvas.weights * (1 + spread))
