"""Lay strokes, each where it most lowers the error that is seen from a distance.

The error is the sum of weight (G * (wanted - ink))^2, for a Gaussian G. Ink at a point lowers it in
step with the residual G * G * (wanted - ink) there, less half of what the stroke adds to that
itself. A stroke is a run of legs that follow a direction field, and turn back as a hand does in
hatching.
"""

from typing import Annotated, NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats1D, Ints1D, Pixels2D, Points, Points1D
from vecart.base.kernels import helper, kernel, zeros
from vecart.base.progress import reported_steps
from vecart.geometry.paths import Paths
from vecart.geometry.vectors import as_pairs
from vecart.methods.lines.direction_field import Field
from vecart.raster.resampling import sample_bilinear

# Pixels across the pen's line, and along a step. Chosen: a finer grid gives no better face.
PEN = 2.0
# Derived: a long, straight stroke takes this over sigma from the residual along its own middle.
_OWN_SHARE = PEN / (2 * np.pi) ** 0.5
# Pixels. Derived: a stroke this far inside the frame stays within it, however the grid is rounded.
_RIM = 1.2
# Radians off the field that a leg may try. Chosen by eye: with more, hatching looks like scribble.
_LEANS = np.exp(1j * np.array([0, 0.05, -0.05, 0.11, -0.11, 0.2, -0.2, 0.33, -0.33]))
# Steps. Chosen: the longest leg, the shortest, and how far one looks on past its best end.
_LONGEST_LEG, _SHORTEST_LEG, _PATIENCE = 400, 2, 14
# Steps. Chosen: about a meter of line with a usual pen, which bounds the room for one stroke.
_LONGEST_STROKE = 3000
# Chosen: each round takes the places that have this share of the last one's worth; and so many
# rounds.
_DESCENT, _ROUNDS = 0.72, 14


class Canvas(NamedTuple):
    """Planes of one size. `residual` and `ink` change as strokes are laid.

    `sigmas` is the width of G * G at each place, and `field` has unit vectors along the strokes.
    """

    residual: Pixels2D
    ink: Pixels2D
    weights: Pixels2D
    sigmas: Pixels2D
    field: Annotated[Field, 2]


class Hand(NamedTuple):
    """How strokes are made. Prices are in weighted ink, as gains are.

    `steering` is the pull toward a greater residual, and `alignment` the share of its turn to the
    field that a leg makes in a step. `strength` multiplies what ink takes from the residual,
    and `excess_cost` the cost of ink where none is wanted.
    """

    most_legs: int
    leans: int
    steering: float
    alignment: float
    strength: float
    excess_cost: float
    step_price: float
    turn_price: float
    lift_price: float


def lay_strokes(canvas: Canvas, hand: Hand) -> tuple[Paths, Floats]:
    """The strokes in the order of choice, and the gain of each."""
    height, width = canvas.ink.shape
    least = _OWN_SHARE / canvas.sigmas[::2, ::2] * hand.strength / 2
    parts, counts, gains, level = (
        [np.zeros(0, complex)],
        [np.zeros(1, np.int64)],
        [np.zeros(0)],
        np.inf,
    )
    points = np.empty(width * height // 2 + 2 * _LONGEST_STROKE, complex)
    for number in reported_steps("sketching", _ROUNDS):
        worths = canvas.weights[::2, ::2] * (canvas.residual[::2, ::2] - least)
        worths[[0, -1]] = worths[:, [0, -1]] = 0
        level = max(_DESCENT * min(level, float(worths.max())), hand.step_price)
        rows, columns = np.nonzero(worths > level)
        order = np.argsort(-worths[rows, columns], kind="stable")
        seeds = 2 * (columns[order] + 1j * rows[order]) + 0.5 + 0.5j
        lengths, own = np.zeros(len(seeds), np.int64), np.zeros(len(seeds))
        _lay_from_seeds(canvas, hand, seeds, level, points, lengths, own)
        parts.append(points[: lengths.sum()].copy())
        counts.append(lengths[lengths > 0])
        gains.append(own[lengths > 0])
        if level == hand.step_price and number:
            break
    lines = Paths.of_lines(as_pairs(np.concatenate(parts)), np.cumsum(np.concatenate(counts)))
    return lines, np.concatenate(gains)


def ink_lines(canvas: Canvas, lines: Paths) -> None:
    """For strokes that were laid on another canvas."""
    points = np.ascontiguousarray(lines.points @ np.array([1, 1j]))
    _ink_points(canvas, points, np.empty(len(points)), 1.0, 1.0)


@kernel
def _lay_from_seeds(
    canvas: Canvas,
    hand: Hand,
    seeds: Points1D,
    level: float,
    points: Points1D,
    lengths: Ints1D,
    gains: Floats1D,
) -> None:
    """A stroke through each seed that is still worth `level`. One that is not worth its lift is
    taken back, and no other starts along it in this round."""
    height, width = canvas.ink.shape
    is_tried = zeros((height, width), np.bool_)
    fresh, used = zeros(2 * _LONGEST_STROKE), 0
    for k, seed in enumerate(seeds):
        if used + 2 * _LONGEST_STROKE > len(points):
            return
        if is_tried[int(seed.imag), int(seed.real)] or _measure_worth(canvas, hand, seed) < level:
            continue
        stroke = points[used:]
        stroke[0], count, gain = seed, 1, 0.0
        heading = complex(canvas.field[int(seed.imag), int(seed.real)])
        # Out to one end, and then, turned about, from the seed to the other.
        for _ in range(2):
            count, gained = _extend_stroke(canvas, hand, stroke, fresh, count, heading)
            gain += gained
            for i in range(count // 2):
                j = count - 1 - i
                stroke[i], stroke[j], fresh[i], fresh[j] = stroke[j], stroke[i], fresh[j], fresh[i]
            heading = (stroke[count - 1] - stroke[count - 2]) / PEN if count > 1 else -heading
        if gain > hand.lift_price:
            lengths[k], gains[k], used = count, gain, used + count
            continue
        _ink_points(canvas, stroke[:count], fresh, hand.strength, -1.0)
        for point in stroke[:count]:
            x, y = int(point.real), int(point.imag)
            for row in range(max(y - 2, 0), min(y + 3, height)):
                for column in range(max(x - 2, 0), min(x + 3, width)):
                    is_tried[row, column] = True


@helper
def _extend_stroke(
    canvas: Canvas, hand: Hand, stroke: Points, fresh: Floats, count: int, heading: complex
) -> tuple[int, float]:
    """Adds the best leg for as long as one pays. Gives the new count of points, and the gain."""
    total, limit = 0.0, count + _LONGEST_STROKE - _LONGEST_LEG - 1
    fresh[0] = fresh[0] if count > 1 else 0.0
    for leg in range(hand.most_legs):
        best, lean = 0.0, 1 + 0j
        ahead = -heading if leg else heading
        for own in _LEANS[: hand.leans]:
            gain = _follow_field(canvas, hand, stroke[count - 1 :], ahead, own)[1]
            if gain - hand.turn_price * (leg > 0) > best:
                best, lean = gain - hand.turn_price * (leg > 0), own
        if best <= 0 or count > limit:
            break
        steps = _follow_field(canvas, hand, stroke[count - 1 :], ahead, lean)[0]
        _ink_points(canvas, stroke[count : count + steps], fresh[count:], hand.strength, 1.0)
        count, total = count + steps, total + best
        heading = (stroke[count - 1] - stroke[count - 2]) / PEN
    return count, total


@helper
def _follow_field(
    canvas: Canvas, hand: Hand, leg: Points, heading: complex, lean: complex
) -> tuple[int, float]:
    """Writes a leg on from its first point. Gives the steps to its best end, and its gain."""
    height, width = canvas.ink.shape
    point, gain, best, best_steps = leg[0], 0.0, 0.0, 0
    for step in range(1, _LONGEST_LEG):
        along = complex(canvas.field[int(point.imag), int(point.real)])
        along *= lean if (along * heading.conjugate()).real > 0 else -lean
        heading += (along - heading) * (hand.alignment if step > 1 or hand.leans == 1 else 1.0)
        if hand.steering:
            left, right = point + 1j * heading, point - 1j * heading
            more = sample_bilinear(canvas.residual, left.real, left.imag)
            less = sample_bilinear(canvas.residual, right.real, right.imag)
            heading += 1j * heading * hand.steering * (more - less) / (abs(more) + abs(less) + 0.1)
        heading /= np.sqrt(heading.real**2 + heading.imag**2) + 1e-12
        point += PEN * heading
        if not (_RIM <= point.real < width - _RIM and _RIM <= point.imag < height - _RIM):
            break
        leg[step] = point
        worth = _measure_worth(canvas, hand, point)
        gain += worth * (1 if worth > 0 else hand.excess_cost) - hand.step_price
        if gain > best and step >= _SHORTEST_LEG:
            best, best_steps = gain, step
        if step > best_steps + _PATIENCE:
            break
    return best_steps, best


@helper
def _measure_worth(canvas: Canvas, hand: Hand, point: complex) -> float:
    """What a step here gains. Over other ink it adds none, and so neither gains nor loses."""
    x, y = int(point.real), int(point.imag)
    bare = max(1 - canvas.ink[y, x], 0.0)
    own = hand.strength * _OWN_SHARE / canvas.sigmas[y, x]
    return float(canvas.weights[y, x] * bare * (canvas.residual[y, x] - bare * own / 2))


@kernel
def _ink_points(
    canvas: Canvas, points: Points1D, fresh: Floats1D, strength: float, sign: float
) -> None:
    """Lays a step of ink at each point, and notes in `fresh` how much of it fell on bare paper.
    With a `sign` of -1, takes those back."""
    height, width = canvas.ink.shape
    across = zeros(width, np.float32)
    for k, point in enumerate(points):
        x, y = point.real - 0.5, point.imag - 0.5
        left, top, bare = int(x - 0.5), int(y - 0.5), 0.0
        # A square as wide as the pen lies on 3 x 3 pixels.
        for row in range(top, min(top + 3, height)):
            for column in range(left, min(left + 3, width)):
                share = min(1.5 - abs(column - x), 1.0) * min(1.5 - abs(row - y), 1.0)
                bare += min(share, max(1 - canvas.ink[row, column], 0.0))
                canvas.ink[row, column] += sign * share
        fresh[k] = bare if sign > 0 else fresh[k]
        sigma = canvas.sigmas[int(point.imag), int(point.real)]
        reach, falloff = int(2.6 * sigma) + 1, -0.5 / sigma**2
        first, stop = max(left + 1 - reach, 0), min(left + 2 + reach, width)
        for column in range(first, stop):
            across[column - first] = np.exp(falloff * (column - x) ** 2)
        for row in range(max(top + 1 - reach, 0), min(top + 2 + reach, height)):
            down = np.float32(
                np.exp(falloff * (row - y) ** 2) * falloff / np.pi * sign * strength * fresh[k]
            )
            line = canvas.residual[row, first:stop]
            for i in range(len(line)):
                line[i] += down * across[i]
