"""Proof the plates together, and resize dots to even out the blotches where they happen to meet.

Dots of two inks overlap more in some places than in others, which the eye sees as mottle. Each
round draws all plates, blurs their error, and moves every dot's rim against it. A dot is its cell,
scaled about a center by sqrt(share).
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Bools1D,
    Floats,
    Floats1D,
    Floats2D,
    Ints1D,
    Pixels,
    Pixels2D,
    Pixels3D,
    owners_of,
)
from vecart.base.effort import Effort
from vecart.base.kernels import in_parallel, kernel, zeros
from vecart.base.progress import reported_steps
from vecart.methods.screening.separation import Press
from vecart.raster.filters import gaussian_blur
from vecart.raster.resampling import resize

# Pixels of the proof. Chosen: enough to show where dots overlap; time grows with the square.
_PIXELS_PER_SPACING = 5.0
# Spacings. The blur's sigma. Chosen: it hides single dots, and keeps blotches of a few.
_BLUR_IN_SPACINGS = 1.1
# Rounds. Chosen: more even out more, but each draws and blurs the whole proof.
_ROUNDS = 5
# Newton steps. Chosen: above 1, since the blur weakens the error that a dot sees.
_RATE = 1.3
# Color squared, with white 1. Chosen: damping, which keeps a dot that is hidden under other inks
# from changing much to no effect.
_DAMPING = 0.15
# Rows that a thread takes at a time. Chosen: enough work to hide the cost of the call.
_ROW_BLOCK = 64
# Dots that a thread takes at a time. Chosen: for the same reason.
_DOT_BLOCK = 1024


class Plate(NamedTuple):
    """One ink's cells, as closed rings."""

    points: Floats2D  # (points, 2), in pixels; a ring repeats its first point
    rings: Ints1D  # ring r is points[rings[r] : rings[r + 1]]
    starts: Ints1D  # cell i's rings are points[starts[i] : starts[i + 1]]
    centers: Floats2D  # (cells, 2): about which each dot is scaled
    shares: Floats1D  # (cells,): of each cell that is inked


class _PressProof(NamedTuple):
    """All plates on one grid of pixels. Colors are on the scale of `Press.mixing_colors`."""

    covers: Pixels3D  # (inks, rows, columns): the share of each pixel under each ink
    paper: Floats1D  # (3,)
    inks: Floats2D  # (inks, 3)
    overprints: Bools1D  # (inks,): whether an ink multiplies what is under it, or hides it


def even_out_mottle(
    plates: list[Plate], wanted: Pixels, press: Press, effort: Effort
) -> list[Floats]:
    """New shares for each plate, which bring blur(printed dots - goal) toward zero.

    `wanted` is the separation, shaped (inks, height, width). The goal is the color that it prints.
    """
    _, height, width = wanted.shape
    most_cells = max(len(plate.shares) for plate in plates)
    zoom = _PIXELS_PER_SPACING * np.sqrt(most_cells / (width * height))
    columns, rows = max(1, round(width * zoom)), max(1, round(height * zoom))
    scale = np.array([columns / width, rows / height])
    plates = [_copy_at_scale(plate, scale) for plate in plates]

    # The covers hold the separation first, and then the dots.
    covers = resize(wanted, columns, rows).copy()
    proof = _PressProof(covers, *press.mixing_colors(), press.overprints)
    goal = _print_proof(proof)
    headroom = press.limit / np.maximum(covers.sum(0), 1e-6)
    ceilings = [
        np.minimum(_find_share_ceilings(plate, headroom), press.ceiling) for plate in plates
    ]

    def draw_plates(start: int, stop: int) -> None:
        for k in range(start, stop):
            _draw_dots(plates[k], owners_of(plates[k].starts), covers[k])

    # Compile on this thread, where the progress callback lives.
    draw_plates(0, 1)
    sigma = _BLUR_IN_SPACINGS * _PIXELS_PER_SPACING
    for _ in reported_steps("proofing", effort.share_of(_ROUNDS)):
        in_parallel(len(plates), 1, draw_plates)
        error = _print_proof(proof)
        error -= goal
        seen_error = np.stack([gaussian_blur(plane, sigma) for plane in error])
        for k, plate in enumerate(plates):
            in_parallel(len(plate.shares), _DOT_BLOCK, _move_rims, plate, k, proof, seen_error)
            np.minimum(plate.shares, ceilings[k], out=plate.shares)
    return [plate.shares for plate in plates]


def _copy_at_scale(plate: Plate, scale: Floats) -> Plate:
    return plate._replace(
        points=plate.points * scale, centers=plate.centers * scale, shares=plate.shares.copy()
    )


def _find_share_ceilings(plate: Plate, headroom: Pixels) -> Floats:
    """A dot may grow only by its part of what the ink limit leaves.

    `headroom` is the limit over the total ink, for each pixel of the proof.
    """
    rows, columns = headroom.shape
    x, y = np.clip(plate.centers.astype(int), 0, [columns - 1, rows - 1]).T
    return plate.shares * np.maximum(headroom[y, x], 1)


def _print_proof(proof: _PressProof) -> Pixels:
    """The model of `Press.predict_colors` for each pixel, shaped (3, rows, columns)."""
    _, rows, columns = proof.covers.shape
    colors = np.empty((3, rows, columns), np.float32)
    in_parallel(rows, _ROW_BLOCK, _print_rows, proof, colors)
    return colors


@kernel
def _print_rows(start: int, stop: int, proof: _PressProof, colors: Pixels3D) -> None:
    covers, paper, inks, overprints = proof
    for row in range(start, stop):
        for channel in range(3):
            color = colors[channel, row]
            for x in range(len(color)):
                color[x] = paper[channel]
            for k in range(len(inks)):
                cover, ink = covers[k, row], np.float32(inks[k, channel])
                for x in range(len(color)):
                    inked = color[x] * ink if overprints[k] else ink
                    color[x] += cover[x] * (inked - color[x])


@kernel
def _draw_dots(plate: Plate, cell_of_point: Ints1D, cover: Pixels2D) -> None:
    """Set `cover` to the share of each pixel that the plate's dots cover, by signed areas.

    Each edge adds its signed height to all pixels on its right. That is stored as a change from
    one pixel to the next, and summed along the rows at the end.
    """
    points, rings, _, centers, shares = plate
    height, width = cover.shape
    changes = zeros((height, width + 2), np.float32)
    for ring in range(len(rings) - 1):
        i = cell_of_point[rings[ring]]
        scale, center_x, center_y = np.sqrt(shares[i]), centers[i, 0], centers[i, 1]
        for p in range(rings[ring], rings[ring + 1] - 1):
            x0 = center_x + scale * (points[p, 0] - center_x)
            y0 = center_y + scale * (points[p, 1] - center_y)
            dx = scale * (points[p + 1, 0] - points[p, 0])
            dy = scale * (points[p + 1, 1] - points[p, 1])
            if dy == 0:
                continue
            low, high = min(y0, y0 + dy), max(y0, y0 + dy)
            for row in range(max(int(low), 0), min(int(high) + 1, height)):
                # Parts under a pixel wide, each taken as upright at its middle.
                top, bottom = max(low, row), min(high, row + 1.0)
                parts = 1 + int(abs(dx / dy) * (bottom - top))
                rise = (bottom - top) / parts
                change = -rise if dy > 0 else rise
                for part in range(parts):
                    x = min(max(x0 + dx * (top + rise * (part + 0.5) - y0) / dy, 0.0), width)
                    column = int(x)
                    changes[row, column] += change * (column + 1 - x)
                    changes[row, column + 1] += change * (x - column)
    for row in range(height):
        total = np.float32(0)
        for column in range(width):
            total += changes[row, column]
            cover[row, column] = total


@kernel
def _move_rims(
    start: int, stop: int, plate: Plate, own_ink: int, proof: _PressProof, seen_error: Pixels3D
) -> None:
    """A damped Gauss-Newton step on each dot's share, in place.

    The effect J is the derivative of the printed color with respect to this ink's cover, and e is
    the blurred error. With means taken over the middles of the dot's edges, the step is
    -rate freedom mean(J . e) / (mean(J . J) + damping). The freedom, 2 sqrt(share (1 - share)), is
    1 at half tone, and keeps blank and solid cells as they are.
    """
    points, _, starts, centers, shares = plate
    covers, paper, inks, overprints = proof
    _, height, width = covers.shape
    for i in range(start, stop):
        share, center_x, center_y = shares[i], centers[i, 0], centers[i, 1]
        scale = np.sqrt(share)
        slope = curvature = 0.0
        edges = starts[i + 1] - 1 - starts[i]
        for p in range(starts[i], starts[i + 1] - 1):
            x = center_x + scale * ((points[p, 0] + points[p + 1, 0]) / 2 - center_x)
            y = center_y + scale * ((points[p, 1] + points[p + 1, 1]) / 2 - center_y)
            row, column = min(max(int(y), 0), height - 1), min(max(int(x), 0), width - 1)
            for channel in range(3):
                # The chain rule: J is what this ink changes, times what later inks let through.
                color, effect = paper[channel], 0.0
                for k in range(len(inks)):
                    cover = covers[k, row, column]
                    let_through = inks[k, channel] * overprints[k]  # nothing, for an opaque ink
                    change = (color * let_through if overprints[k] else inks[k, channel]) - color
                    effect = change if k == own_ink else effect * (1 - cover + cover * let_through)
                    color += cover * change
                slope += effect * seen_error[channel, row, column] / edges
                curvature += effect**2 / edges
        freedom = 2 * np.sqrt(share * (1 - share))
        shares[i] = min(max(share - _RATE * freedom * slope / (curvature + _DAMPING), 0.0), 1.0)
