"""Tone for a laser: slots that swell along the lines, between staggered bridges."""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries, Pixels
from vecart.geometry.vectors import as_pairs
from vecart.methods.lines.passes import count_passes
from vecart.methods.lines.strands import MARGIN, SPACING, Strands, is_within, measure_along, read_at

# Line spacings. Chosen: a slot's usual length, at which a strip of card between two stays flat;
# and the shares of it between which a bridge may move, to lie far from others.
_SLOT_LENGTH, _SHORTEST, _LONGEST = 5.0, 0.55, 1.25
# Points along a side of a slot, closer toward its ends. Chosen: those then look round.
_POINTS = 33
# No unit. Chosen: curved slots come a little nearer to each other than their rooms say.
_ALLOWANCE = 1.04
# Line spacings. Chosen: a beam should not follow grain.
_WIDTH_BLUR = 0.4


class SlotLimits(NamedTuple):
    """In pixels: the least material between slots, the least slot, and the length of a bridge."""

    web: float
    hole: float
    bridge: float


def cut_slots(lines: Strands, plate: Pixels, sheet: SlotLimits) -> Geometries:
    """The openings. Full ink is the widest slot that leaves a web, so shadows keep their detail."""
    most = lines.rooms - _ALLOWANCE * sheet.web / 2
    least = _ALLOWANCE * sheet.hole
    floor = min(least / (SPACING - sheet.web), 1)
    is_cut = count_passes(lines, np.minimum(plate, floor), np.array([0, floor])) > 0
    shares = lines.smooth(read_at(plate, lines.points), _WIDTH_BLUR * SPACING)
    halves = np.maximum(shares * most.mean(0), least / 2)
    index, offsets = lines.runs_of(
        is_cut & (most.sum(0) >= least) & is_within(lines.points, plate.shape)
    )
    middles = (lines.points + (most[1] - most[0]) / 2 * lines.sides[1])[index]
    lines, halves = lines.take(index, offsets), halves[index]

    along = measure_along(lines.points, offsets)
    starts, stops = _place_slots(lines, along, sheet, plate.shape).T
    if not len(starts):
        return np.empty(0, object)
    places = (
        starts[:, None] + np.outer(stops - starts, 1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2
    )
    widths = np.minimum(np.interp(places, along, halves), ((stops - starts) / 2)[:, None])
    from_ends = np.minimum(places - starts[:, None], stops[:, None] - places)
    widths *= np.sqrt(1 - (1 - np.clip(from_ends / widths, 0, 1)) ** 2)
    centers, across = (
        np.interp(places, along, middles),
        widths * np.interp(places, along, lines.sides[1]),
    )
    rings = np.hstack([centers + across, (centers - across)[:, -2:0:-1]])
    slots = shapely.polygons(as_pairs(rings.ravel()).reshape(len(rings), -1, 2))
    return shapely.make_valid(slots, method="structure", keep_collapsed=False)


def _place_slots(
    lines: Strands, along: Floats, sheet: SlotLimits, shape: tuple[int, ...]
) -> Floats:
    """(slots, 2): where each starts and stops. Each bridge goes furthest from those before it."""
    length, reach = _SLOT_LENGTH * SPACING, round(_SLOT_LENGTH * SPACING / 2)
    clearance = np.full(np.add(shape, 2 * (reach + MARGIN)), float(reach))
    distances = np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1])
    rows, columns = (
        part.astype(np.int64) + reach + MARGIN for part in (lines.points.imag, lines.points.real)
    )
    slots = []
    for first, end in zip(lines.offsets.tolist(), lines.offsets[1:].tolist(), strict=False):
        start = along[first] + sheet.bridge / 2
        while along[end - 1] - start > _LONGEST * length:
            latest = min(start + _LONGEST * length, along[end - 1] - _SHORTEST * length / 2)
            tried = np.arange(*np.searchsorted(along, [start + _SHORTEST * length, latest + 1]))
            strays = np.abs(along[tried] - start - length)
            at = tried[(clearance[rows[tried], columns[tried]] - 0.1 * strays).argmax()]
            near = clearance[rows[at] - reach :, columns[at] - reach :][
                : len(distances), : len(distances)
            ]
            np.minimum(near, distances, out=near)
            slots.append((start, along[at] - sheet.bridge / 2))
            start = along[at] + sheet.bridge / 2
        slots.append((start, along[end - 1] - sheet.bridge / 2))
    spans = np.reshape(slots, (-1, 2))
    return spans[spans[:, 1] - spans[:, 0] > 1.5 * sheet.hole]
