"""How many stipples of what size give a picture's tone, and the layers that draw them."""

import numpy as np

from vecart.arrays import Floats, Pixels
from vecart.drawing import Layer, ink_layer
from vecart.errors import OptionError
from vecart.inks import Ink
from vecart.options import MOST_CELLS
from vecart.paths import NODE, THROUGH, Paths
from vecart.segment.stippling import stipples
from vecart.styles.job import Job

_USUAL_POINTS = 8000
# Discs begin to overlap at this share of ink, and solid black takes this much more of them.
_CROWDED, _OVERLAP = 0.65, 0.35
# A short tour through n even points on an area A is about this times sqrt(n A) long.
_TOUR_LENGTH = 1.03
# Beyond this share of ink a line would run into itself.
_DARKEST_LINE = 0.7


def disc_layer(
    job: Job, plate: Pixels, count: int | None, dot: float | None, ink: Ink, seed: int
) -> Layer:
    spec = job.spec
    if spec.target == "laser":
        dot = dot or job.in_pixels(spec.kerf + 1.6 * spec.bore)
        room = float(plate.sum()) / (dot + job.in_pixels(spec.gap - spec.kerf)) ** 2
        if count and count > 1.5 * room:
            raise OptionError(
                f"The dots are too close for webs of {spec.min_web:g} mm. "
                f"Use at most {int(1.5 * room):,} points, or a larger size."
            )
        density, count = plate, count or round(room)
    else:
        density = plate + _OVERLAP * (np.maximum(plate - _CROWDED, 0) / (1 - _CROWDED)) ** 2
        area = float(density.sum())
        if spec.target == "plotter" and not (count or dot):
            dot = 1.001 * job.in_pixels(spec.pen)
        count = count or (round(area / (np.pi * dot**2 / 4)) if dot else _USUAL_POINTS)
        dot = dot or 2 * (area / count / np.pi) ** 0.5
    radius = min(dot, *plate.shape[1:]) / 2
    turn = np.radians(45 * (np.arange(9) % 8))
    centres = _points(density, count, radius, seed)
    points = (centres[:, None] + radius * np.column_stack([np.cos(turn), np.sin(turn)])).reshape(
        -1, 2
    )
    codes = np.tile(np.array([NODE, THROUGH] * 4 + [NODE], np.uint8), len(centres))
    each = np.arange(len(centres) + 1)
    return ink_layer(ink, Paths(points, codes, 9 * each, each))


def tour_layer(
    job: Job, plate: Pixels, count: int | None, width: float | None, ink: Ink, seed: int
) -> Layer:
    """A line's ink grows with the root of its points' density, so the density is ink squared."""
    from vecart.machine.order import uncrossed_tour

    density = plate**2
    reach = (_DARKEST_LINE / _TOUR_LENGTH) ** 2 * float(density.sum())
    width = width or (job.in_pixels(job.spec.pen) if job.spec.target == "plotter" else None)
    count = count or (round(reach / width**2) if width else _USUAL_POINTS)
    width = min(width or (reach / count) ** 0.5, *plate.shape[1:])
    line = _points(density, count, width / 2, seed)
    line = uncrossed_tour(line) if len(line) > 1 else line.repeat(2, 0)
    return ink_layer(ink, Paths.of_lines(line, np.unique([0, len(line)])), width)


def _points(density: Pixels, count: int, inset: float, seed: int) -> Floats:
    """Points kept `inset` from the frame, by squeezing, since clipping would line them up."""
    if count > MOST_CELLS:
        raise OptionError(f"Dots this small need over {MOST_CELLS:,} points. Use a larger dot.")
    if count == 0 or density.max() < 1e-5:
        return np.zeros((0, 2))
    size, points = np.array(density.shape[:0:-1]), stipples(density, count, seed)
    zone = np.minimum(3 * inset, size / 2)
    push = (
        np.maximum(1 - points / zone, 0) ** 2 - np.maximum(1 - (size - points) / zone, 0) ** 2
    ) * inset
    return np.clip(points + push, inset, size - inset)
