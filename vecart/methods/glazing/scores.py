"""Smooth lines along a design's edges, from a point within a piece to its border.

A beam search maximizes the sum over steps of

    min(edge / seed's edge, most) - lead - penalty - miss - bend - stiffness (change of curvature)^2

under a bound on curvature. Near a border, a line may only head for it, so it leaves no sliver.
Constants are chosen by eye, in units of the edge at the seed.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Floats,
    Floats1D,
    Floats2D,
    Ints,
    Ints1D,
    Pixels,
    Pixels2D,
    Pixels3D,
    Points,
    Points1D,
    Points2D,
)
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.methods.glazing.design import Design
from vecart.methods.glazing.rules import CLEARANCE, LEAST_ANGLE, Limits
from vecart.raster.resampling import sample_bilinear

# Steps in the least radius.
STEPS_PER_RADIUS = 4
# The curvatures that are tried, in shares of the greatest.
_CURVATURES = (-1.0, -0.55, -0.25, -0.08, 0.0, 0.08, 0.25, 0.55, 1.0)
# The turn of one step at each of them.
_BENDS = np.exp(1j * np.array(_CURVATURES) / STEPS_PER_RADIUS)
# The most that a curvature may change in one step.
_MOST_CHANGE = 0.8
# Lines that are kept at each step.
_BEAM = 8
_MOST_REWARD, _STIFFNESS, _BEND_PRICE, _MISS_PRICE = 1.4, 0.6, 0.25, 1.5
# The share of its reward that an edge earns if its colors lie the other way round from the seed's.
_REVERSED = 0.3
# Pixels to each side of a line, where its colors are read.
SIDE = 2.5
# Steps from a border, within which a line has arrived; and the squared distance, in steps and
# turns, within which two lines of the beam count as one.
_LAST_GAP, _SAME_LINE = 1.2, 0.03
# Derived: a line closes on a border by so much of a step, at a little over the least angle.
_LEAST_APPROACH = float(np.sin(1.15 * LEAST_ANGLE))


class Rays(NamedTuple):
    """Where lines start. Each field is (rays,), but `contrasts`, which is (rays, features).

    `strengths` are the edges at the seeds, and `contrasts` their left features less their right.
    `prices` are of a step of lead. With no edge to follow, a line keeps the curvature `sweeps`, in
    shares of the greatest. It turns through at most `most_turns` radians.
    """

    starts: Points1D
    headings: Points1D
    strengths: Floats1D
    contrasts: Floats2D
    prices: Floats1D
    sweeps: Floats1D
    most_turns: Floats1D


def trace_scores(
    design: Design, room: Pixels, rays: Rays, limits: Limits, most_steps: int
) -> tuple[Points, Ints]:
    """The points of each ray's line, and how many there are: 0 if it reaches no border.

    `room` is each pixel's distance from the nearest border. A line ends within a step of one.
    """
    points = np.zeros((len(rays.starts), most_steps + 1), complex)
    counts = np.zeros(len(points), np.int64)
    planes = design.features, design.edges, design.penalty, design.misses, room
    in_parallel(len(points), 8, _search, *planes, rays, *limits, points, counts)
    return points, counts


@kernel
def _search(
    first: int, stop: int, features: Pixels3D, edges: Pixels3D, penalty: Pixels2D, misses: Points2D,
    room: Pixels2D, rays: Rays, width: float, radius: float, points: Points2D, counts: Ints1D,
) -> None:  # fmt: skip
    step, length = radius / STEPS_PER_RADIUS, points.shape[1]
    places, parents = zeros((length, _BEAM), np.complex128), zeros((length, _BEAM), np.int64)
    # For this step and the last: each line's reward, angle turned, curvature and room.
    states = zeros((2, _BEAM, 4))
    for ray in range(first, stop):
        start, sweep = rays.starts[ray], rays.sweeps[ray]
        places[0, 0], alive = start, 1
        states[0, 0, 0] = states[0, 0, 1] = states[0, 0, 2] = 0
        states[0, 0, 3] = sample_bilinear(room, start.real, start.imag)
        # A seed in a narrow piece starts across it, and may pass its middle.
        free_steps = width / step if states[0, 0, 3] < CLEARANCE * width else 0
        best, best_step, best_line = -np.inf, 0, 0
        for k in range(1, length):
            old, new, kept = states[(k - 1) % 2], states[k % 2], 0
            for line in range(alive):
                before, turned, bent, space = old[line, 0], old[line, 1], old[line, 2], old[line, 3]
                if space < _LAST_GAP * step and k > 1:
                    if before > best:
                        best, best_step, best_line = before, k, line
                    continue
                ahead = rays.headings[ray] * complex(np.cos(turned), np.sin(turned))
                for choice, curvature in enumerate(_CURVATURES):
                    if k > 1 and abs(curvature - bent) > _MOST_CHANGE:
                        continue
                    turn, heading = turned + curvature / STEPS_PER_RADIUS, ahead * _BENDS[choice]
                    place = places[k - 1, line] + step * heading
                    left = sample_bilinear(room, place.real, place.imag)
                    is_too_near = left < CLEARANCE * width and space - left < _LEAST_APPROACH * step
                    if (is_too_near and k > free_steps) or abs(turn) > rays.most_turns[ray]:
                        continue
                    edge = _measure_edge(features, edges, rays.contrasts[ray], place, heading)
                    reward = before + min(edge / rays.strengths[ray], _MOST_REWARD)
                    row = min(max(int(place.imag), 0), room.shape[0] - 1)
                    column = min(max(int(place.real), 0), room.shape[1] - 1)
                    miss = max((misses[row, column] * (heading * heading).conjugate()).real, 0.0)
                    reward -= rays.prices[ray] + penalty[row, column] + _MISS_PRICE * miss / width
                    reward -= _STIFFNESS * (curvature - bent) ** 2 * (k > 1)
                    reward -= _BEND_PRICE * abs(curvature - sweep)
                    slot = _find_slot(places[k], new, kept, place, turn, step)
                    if slot == kept or reward > new[slot, 0]:
                        kept = max(kept, slot + 1)
                        places[k, slot], parents[k, slot] = place, line
                        new[slot, 0], new[slot, 1] = reward, turn
                        new[slot, 2], new[slot, 3] = curvature, left
            alive = kept
            if not alive:
                break
        counts[ray] = best_step
        for k in range(best_step - 1, -1, -1):
            points[ray, k], best_line = places[k, best_line], parents[k, best_line]


@helper
def _measure_edge(
    features: Pixels, edges: Pixels, contrast: Floats, place: complex, heading: complex
) -> float:
    """The root of the tensor across the line, less the tensor along it."""
    x, y, twice = place.real, place.imag, heading * heading
    xx, yy = sample_bilinear(edges[0], x, y), sample_bilinear(edges[2], x, y)
    across = (yy - xx) * twice.real - 2 * sample_bilinear(edges[1], x, y) * twice.imag
    agreement, (_, height, width) = 0.0, features.shape
    for side in (-1, 1):
        beside = place + side * SIDE * 1j * heading
        row = min(max(int(beside.imag), 0), height - 1)
        column = min(max(int(beside.real), 0), width - 1)
        for channel in range(len(contrast)):
            agreement += side * contrast[channel] * features[channel, row, column]
    return float(np.sqrt(max(across, 0.0)) * (1 if agreement > 0 else _REVERSED))


@helper
def _find_slot(
    places: Points, states: Floats, kept: int, place: complex, turn: float, step: float
) -> int:
    """A line that is nearly the same, so that the beam stays varied; a free slot; or the worst."""
    worst = 0
    for slot in range(kept):
        gap = (places[slot] - place) / step
        if gap.real**2 + gap.imag**2 + 4 * (states[slot, 1] - turn) ** 2 < _SAME_LINE:
            return slot
        if states[slot, 0] < states[worst, 0]:
            worst = slot
    return kept if kept < _BEAM else worst
