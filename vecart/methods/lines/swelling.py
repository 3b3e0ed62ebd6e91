"""How wide each line must be, to each side, for its ink to give the plate's tone.

Each side of a point inks as much as the plate asks for in its own room. What the eye would still
miss, as beside the end of a line, is then added to what is asked, a few times over.
"""

import numpy as np

from vecart.base.arrays import Floats, Pixels, Points
from vecart.methods.lines.strands import SIDE_TURNS, SPACING, Strands, as_seen, deposit, read_at

# Line spacings. The blur at which lines are judged: the least that hides them.
_SEEING = 0.55
# Tuned against the lines benchmark: rounds of correction, the share of the miss that each adds,
# and the most that they may add.
_ROUNDS, _GAIN, _MOST_CORRECTION = 6, 1.5, 0.45
# Line spacings. Chosen by eye: the blur of a width along its line, and the length of a tip.
_WIDTH_BLUR, _TIP = 0.18, 0.9
# Shares of ink. Chosen by eye: between these, tips grow blunt, since points would leave slivers.
_BLUNT_FROM, _BLUNT_AT = 0.6, 0.97
# Shares of a side's width, at which it is sampled. Chosen: under a pixel apart.
_ACROSS = 1 / 6, 1 / 2, 5 / 6


def measure_shares(lines: Strands, plate: Pixels, rounds: int = _ROUNDS) -> Floats:
    """(2, n): the share of each side's room that is inked."""
    own = _read_beside(lines, plate, _ACROSS)
    tips = _taper_tips(lines, plate)
    extra = np.zeros_like(own)
    for round_ in range(rounds + 1):
        shares = lines.smooth(np.clip(own + extra, 0, 1), _WIDTH_BLUR * SPACING) * tips
        if round_ == rounds:
            break
        missed = as_seen(plate - _lay_ink(lines, shares * lines.rooms, plate.shape), _SEEING)
        # Paper stays paper, and solid ink solid.
        limit = np.minimum(_MOST_CORRECTION, 2 * np.minimum(own, 1 - own))
        extra = np.clip(extra + _GAIN * _read_beside(lines, missed, (1 / 2,)), -limit, limit)
    return shares


def _read_beside(lines: Strands, plane: Pixels, across: tuple[float, ...]) -> Floats:
    """(2, n): the plane's mean at these shares of each side's room."""
    means = np.zeros(lines.rooms.shape)
    for mean, room, way in zip(means, lines.rooms, SIDE_TURNS, strict=True):
        for share in across:
            mean += read_at(plane, lines.points + share * way * room * lines.tangents) / len(across)
    return means


def _taper_tips(lines: Strands, plate: Pixels) -> Floats:
    """A factor on each point's width."""
    around = read_at(as_seen(plate, 1), lines.points)
    blunt = np.clip((around - _BLUNT_FROM) / (_BLUNT_AT - _BLUNT_FROM), 0, 1)
    tips = np.sin(np.pi / 2 * np.minimum(lines.from_ends / (_TIP * SPACING), 1))
    return tips + (1 - tips) * blunt**2


def _lay_ink(lines: Strands, widths: Floats, shape: tuple[int, ...]) -> Pixels:
    ink = np.zeros(shape, np.float32)
    for width, way in zip(widths, SIDE_TURNS, strict=True):
        for share in _ACROSS:
            inked = lines.points + share * way * width * lines.tangents
            ink += deposit(inked, width / len(_ACROSS) * _stretch(lines, inked), shape)
    return ink


def _stretch(lines: Strands, beside: Points) -> Floats:
    """The length that each point stands for, on a curve that runs beside its line."""
    before, after = lines.neighbors
    return ((beside[after] - beside[before]) * lines.tangents.conj()).real.clip(0) / 2
