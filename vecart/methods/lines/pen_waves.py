"""Tone for a pen, by a wave along each line that widens and quickens with darkness."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Pixels, Points, offsets_of, owners_of
from vecart.geometry.paths import CONTROL, NODE, Paths
from vecart.geometry.vectors import as_pairs
from vecart.methods.lines.passes import count_passes
from vecart.methods.lines.pen_room import PenRoom
from vecart.methods.lines.strands import SPACING, Strands, as_seen, measure_along, read_at

# Waves from straight to solid whose ink is measured. Chosen: between them it is nearly linear.
_WAVES = 16
# Tuned against the lines benchmark. From crest to trough: line spacings at the slowest, and pens
# at the quickest. The pens by which the widest wave laps over its room. And how early the swing is
# full, since a wide, slow wave lays its ink sooner than a narrow, quick one.
_SLOWEST, _QUICKEST, _LAP, _FULL_SWING_AT = 0.9, 0.55, 0.3, 0.7
# A share of the way to the next crest. Derived: the handle at which a cubic is nearest to a cosine.
_HANDLE = 0.3642
# Pens. Chosen: a cosine's crest of a smaller radius looks like a corner, and is drawn as one. That
# takes a third of the points, and renderers stroke it more truly.
_SHARP_CREST, _ROUND_CREST = 0.2, 0.6
# Pens. Measured: cairo, and so Inkscape, draws a leg with shorter handles at a third of its width.
_LEAST_HANDLE = 0.25


class _Waves(NamedTuple):
    """By rising share of ink: the swing to a side, the way from crest to trough, and the handle."""

    shares: Floats
    swings: Floats
    strides: Floats
    handles: Floats


def wave_plate(lines: Strands, plate: Pixels, room: PenRoom, may_lift: bool) -> Paths:
    """Where even a straight line is too dark, some are left out, if the pen `may_lift`."""
    waves, is_drawn = _measure_waves(room.pen), room.holds(lines.points)
    if may_lift:
        floor = waves.shares[0]
        is_drawn &= count_passes(lines, np.minimum(plate, floor), np.array([0, floor])) > 0
    lines = lines.keep(is_drawn, SPACING if may_lift or room.outline is not None else 2)
    shares = read_at(as_seen(plate, 0.2), lines.points)
    strides = np.interp(shares, waves.shares, waves.strides)

    # Crests and troughs lie at even steps of the phase, and each line ends on one.
    phase = np.cumsum((lines.steps + 1e-9) / strides)
    first, last = phase[lines.offsets[:-1]], phase[lines.offsets[1:] - 1]
    counts = np.maximum(np.rint(last - first), 1).astype(np.int64)
    offsets = offsets_of(counts + 1)
    line = owners_of(offsets)
    step = np.arange(offsets[-1]) - offsets[line]
    at = first[line] + step * ((last - first) / counts)[line]
    if not len(at):
        return Paths.of_lines(np.zeros((0, 2)), offsets)
    centers, tangents = np.interp(at, phase, lines.points), np.interp(at, phase, lines.tangents)
    shares = np.interp(at, phase, shares)
    swings = np.interp(shares, waves.shares, waves.swings)
    crests = centers + 1j * tangents * swings * (1 - 2 * (step % 2))
    along = np.interp(at, phase, measure_along(lines.points, lines.offsets))
    reach = np.interp(shares, waves.shares, waves.handles) * np.diff(along, append=along[-1])
    reach[reach < _LEAST_HANDLE * room.pen] = 0

    points = np.column_stack(
        [crests, crests + reach * tangents, np.roll(crests, -1) - reach * np.roll(tangents, -1)]
    )
    is_kept = np.ones(points.shape, bool)
    is_kept[offsets[1:] - 1, 1:] = is_kept[reach == 0, 1:] = False
    codes = np.broadcast_to(np.array([NODE, CONTROL, CONTROL], np.uint8), points.shape)[is_kept]
    rings = offsets_of(is_kept.sum(1))[offsets]
    return Paths(as_pairs(room.clamp(points[is_kept])), codes, rings, np.arange(len(rings)))


def join_along_frame(strokes: Paths, room: PenRoom) -> Paths:
    """One stroke: from the first one's end, along the frame to the nearest other end, and so on."""
    if len(strokes) < 2:
        return strokes
    points: Points = strokes.points @ np.array([1, 1j])
    (height, width), inset = room.shape, room.inset
    frame = shapely.box(inset, inset, width - inset, height - inset).exterior
    corners = shapely.get_coordinates(frame)[:-1] @ np.array([1, 1j])
    ends = np.column_stack([strokes.rings[:-1], strokes.rings[1:] - 1]).ravel()
    places, corner_places = (
        shapely.line_locate_point(frame, shapely.points(as_pairs(some)))
        for some in (points[ends], corners)
    )
    joined, codes, is_left, end = [], [], np.ones(len(ends), bool), 0
    while True:
        index = (
            np.linspace(ends[end], ends[end ^ 1], abs(ends[end] - ends[end ^ 1]) + 1)
            .round()
            .astype(np.int64)
        )
        joined.append(points[index])
        codes.append(strokes.codes[index])
        is_left[[end, end ^ 1]] = False
        if not is_left.any():
            break
        start = places[end ^ 1]
        ways = (places - start + frame.length / 2) % frame.length - frame.length / 2
        end = int(np.where(is_left, np.abs(ways), np.inf).argmin())
        ahead = np.sign(ways[end]) * (corner_places - start) % frame.length
        joined.append(corners[np.argsort(ahead)[: np.count_nonzero(ahead < abs(ways[end]))]])
        codes.append(np.zeros(len(joined[-1]), np.uint8))
    line = as_pairs(np.concatenate(joined))
    return Paths(line, np.concatenate(codes), np.array([0, len(line)]), np.arange(2))


def _measure_waves(pen: float) -> _Waves:
    steps = np.linspace(0, 1, _WAVES)
    widest = max(SPACING - pen, 0) / 2 + _LAP * pen
    swings = widest * np.sin(np.pi / 2 * np.minimum(steps / _FULL_SWING_AT, 1))
    strides = _SLOWEST * SPACING * min(_QUICKEST * pen / (_SLOWEST * SPACING), 1) ** steps
    radii = strides**2 / (np.pi**2 * swings + 1e-9) / pen
    handles = _HANDLE * np.clip((radii - _SHARP_CREST) / (_ROUND_CREST - _SHARP_CREST), 0, 1)
    handles[handles * strides < _LEAST_HANDLE * pen] = 0
    legs, t = np.divmod(np.linspace(-2, 3, 61), 1)
    eased = t * t * (3 - 2 * t)
    x = strides[:, None] * (legs + eased + np.outer(handles, 3 * t * (1 - t) * (1 - 2 * t)))
    curves = as_pairs((x + 1j * np.outer(swings, (1 - 2 * eased) * (1 - 2 * (legs % 2)))).ravel())
    inks = shapely.buffer(shapely.linestrings(curves.reshape(_WAVES, -1, 2)), pen / 2)
    own = shapely.intersection(inks, shapely.box(0, -SPACING / 2, strides, SPACING / 2))
    shares = np.maximum.accumulate(shapely.area(own) / (strides * SPACING))
    return _Waves(shares, swings, strides, handles)
