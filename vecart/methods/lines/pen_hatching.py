"""Tone for a pen, by the spacing of strokes along the lines, and by a second set across them."""

import numpy as np

from vecart.base.arrays import Bools, Floats, Pixels
from vecart.geometry.paths import Paths
from vecart.geometry.smooth_curves import fit_smooth_curves
from vecart.geometry.vectors import as_pairs
from vecart.methods.lines.passes import count_passes
from vecart.methods.lines.pen_room import PenRoom
from vecart.methods.lines.strands import SIDE_TURNS, SPACING, Strands, as_seen, deposit

# Pen widths between the closest strokes, at most. Chosen: black stays solid where lines spread.
_CLOSEST = 0.95
# Chosen: with a finer pen than this allows, black is not reached.
MOST_PASSES = 40
# Shares of ink. Chosen by eye: crossing strokes start at the first, and are whole at the second.
_CROSSING_FROM, _CROSSING_AT = 0.5, 0.72
# Pens. Chosen: a curve's error that does not show in the ink.
_TOLERANCE = 0.06
# Line spacings. Chosen: a shorter stroke is a speck, which costs a lift.
_SHORTEST = 0.5
# No unit. Chosen by eye: a few whole passes would otherwise round small features away.
_SHARPENING = 0.8


def hatch_plate(lines: Strands, crossing: Strands | None, plate: Pixels, room: PenRoom) -> Paths:
    """Two sets that ink a and b of the paper ink 1 - (1 - a)(1 - b) together."""
    places, covers = _list_places(room.pen)
    strokes = []
    plate = np.clip(plate + _SHARPENING * (as_seen(plate, 0.3) - as_seen(plate, 1.5)), 0, 1)
    if crossing is not None and len(places) > 1:
        darkness = (as_seen(plate, 1) - _CROSSING_FROM) / (_CROSSING_AT - _CROSSING_FROM)
        counts = count_passes(crossing, np.clip(darkness, 0, 1) * covers[1], covers[:2])
        strokes.append(_draw_pass(crossing, 0.0, counts > 0, room))
        crossed = as_seen(
            deposit(crossing.points, counts * room.pen * crossing.steps, plate.shape), 0.7
        )
        plate = np.clip(1 - (1 - plate) / np.maximum(1 - crossed, 0.1), 0, 1)
    counts = count_passes(lines, plate, covers)
    strokes += [_draw_pass(lines, place, counts > k, room) for k, place in enumerate(places)]
    return Paths.concatenate(strokes)


def _list_places(pen: float) -> tuple[Floats, Floats]:
    """Where each pass runs, from -1 to 1 across the room, and the share that the first n ink.

    Each goes into the widest gap that the others have left.
    """
    count = min(int(np.ceil(SPACING / (_CLOSEST * pen))), MOST_PASSES)
    places = (2 * np.arange(count) + 1) / count - 1
    order, covers = [count // 2], [0.0]
    while True:
        taken = np.sort(places[order])
        covers.append(
            float(np.minimum(np.diff(taken, append=taken[0] + 2) / 2, pen / SPACING).sum())
        )
        if len(order) == count:
            return places[order], np.array(covers)
        gaps = np.abs((places[:, None] - taken + 1) % 2 - 1)
        order.append(int((gaps.min(1) + 1e-3 * gaps.sum(1)).argmax()))


def _draw_pass(lines: Strands, place: float, is_drawn: Bools, room: PenRoom) -> Paths:
    side = int(place > 0)
    points = lines.points + abs(place) * lines.rooms[side] * SIDE_TURNS[side] * lines.tangents
    index, offsets = lines.runs_of(is_drawn & room.holds(points), round(_SHORTEST * SPACING))
    dense = Paths.of_lines(as_pairs(points[index]), offsets)
    return fit_smooth_curves(dense, np.full(len(index), _TOLERANCE * room.pen))
