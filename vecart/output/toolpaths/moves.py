"""A layer as the moves of a machine's head. Files and the job's time are both made from these."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Ints, offsets_of, owners_of
from vecart.geometry.paths import NODE, POINTS_PER_BATCH, Paths
from vecart.model.document import Document
from vecart.model.layer import Layer
from vecart.options.machine import Machine

# Millimeters. Chosen: on both sides of a web, it is still only half of a laser's safety margin.
CHORD_ERROR = 0.005
# Millimeters. Chosen: no machine can tell two points this close apart.
_SAME_PLACE = 0.004
# A share of the cutting power. Chosen: enough to mark most sheets that it cuts, and no more.
_MARKING_POWER = 0.2
# Millimeters. Chosen: a shorter gap in an engraved row is not worth a change of speed.
_LEAST_RAPID_GAP = 10.0

# TRAVEL is at full speed with the tool off, and COAST at the working feed with it off. An
# ARC_MIDDLE lies on an arc that ends at the next point.
TRAVEL, COAST, WORK, ARC_MIDDLE = range(4)


class Moves(NamedTuple):
    """One pass: where each move ends, in machine coordinates, and its kind. The first is a travel.

    `feed` is in millimeters a minute. `is_scan` says that the beam switches on the move, with no
    stop, and that further passes repeat the whole and not each stroke.
    """

    points: Floats
    kinds: Ints
    feed: float
    power: float
    is_scan: bool


def plan_moves(
    document: Document, layer: Layer, with_arcs: bool = False, arc_error: float | None = None
) -> Iterator[Moves]:
    """In batches, each of which is still small when its passes are repeated.

    With an `arc_error`, arcs are cut into chords that stray by that many millimeters.
    """
    for shapes in layer.paths.in_batches(POINTS_PER_BATCH // document.machine.passes):
        lines = layer.paths.take(shapes).flattened(CHORD_ERROR, keep_arcs=with_arcs)
        yield _plan_lines(document, layer, lines.flattened(arc_error) if arc_error else lines)


def choose_power(document: Document, layer: Layer) -> float:
    machine = document.machine
    if not layer.burn_width:
        return machine.power
    if machine.engrave_power is not None:
        return machine.engrave_power
    cuts = any(not other.burn_width for other in document.layers)
    return _MARKING_POWER * machine.power if cuts else machine.power


def _plan_lines(document: Document, layer: Layer, lines: Paths) -> Moves:
    """`lines` are some of the layer's strokes, with no cubics."""
    machine, placement = document.machine, document.placement
    points = np.clip(lines.points, 0, [document.width, document.height])
    points = points @ np.array(placement.matrix).T + placement.shift
    feed = machine.engrave_feed if layer.burn_width else machine.feed
    power = choose_power(document, layer)
    if document.bitmap and layer.burn_width and len(points):
        return Moves(
            *_scan_rows(points, overscan_of(machine), placement.x_range), feed, power, True
        )

    kinds = np.where(lines.codes == NODE, WORK, ARC_MIDDLE)
    firsts = lines.rings[:-1][np.diff(lines.rings) > 0]
    kinds[firsts] = TRAVEL
    # Where a stroke starts at the end of the one before, the tool stays on.
    meets = np.abs(points[firsts[1:]] - points[firsts[1:] - 1]).max(1, initial=0) < _SAME_PLACE
    kept = np.delete(np.arange(len(points)), firsts[1:][meets])
    return Moves(points[kept], kinds[kept], feed, power, False)


def bound_strokes(document: Document) -> Floats:
    """The least X and Y of the strokes' points on the machine, and the most: (2, 2)."""
    placement = document.placement
    points = [layer.paths.points for layer in document.layers if len(layer.paths.points)]
    if not points:
        return np.array([placement.home] * 2)
    box = np.array([np.min([x.min(0) for x in points], 0), np.max([x.max(0) for x in points], 0)])
    box = np.clip(box, 0, [document.width, document.height])
    return np.sort(box @ np.array(placement.matrix).T + placement.shift, axis=0)


def overscan_of(machine: Machine) -> float:
    """In millimeters. Unless it is given, the v^2 / 2a in which the head reaches its speed."""
    if machine.overscan is not None:
        return machine.overscan
    return (machine.engrave_feed / 60) ** 2 / (2 * machine.device.acceleration)


def repeat_passes(moves: Moves, passes: int) -> Moves:
    """Each stroke again and again with the tool on: around, if it is closed, or else to and fro."""
    if passes == 1 or len(moves.kinds) == 0:
        return moves
    if moves.is_scan:
        return moves._replace(
            points=np.tile(moves.points, (passes, 1)), kinds=np.tile(moves.kinds, passes)
        )
    firsts = np.flatnonzero(moves.kinds == TRAVEL)
    steps = np.diff(firsts, append=len(moves.kinds)) - 1
    is_closed = np.abs(moves.points[firsts] - moves.points[firsts + steps]).max(1) < _SAME_PLACE
    offsets = offsets_of(1 + passes * steps)
    stroke = owners_of(offsets)
    done, count = np.arange(offsets[-1]) - offsets[stroke], np.maximum(steps[stroke], 1)
    around = np.where(done > 0, (done - 1) % count + 1, 0)
    # The last pass runs forward, since it is the one that frees a piece.
    to_and_fro = count - np.abs((done + count * (1 - passes % 2)) % (2 * count) - count)
    index = firsts[stroke] + np.where(is_closed[stroke], around, to_and_fro)
    kinds = np.where(moves.kinds[index] == TRAVEL, WORK, moves.kinds[index])
    kinds[done == 0] = TRAVEL
    return moves._replace(points=moves.points[index], kinds=kinds)


def _scan_rows(ends: Floats, overscan: float, x_range: tuple[float, float]) -> tuple[Floats, Ints]:
    """From the two ends of each run, in order. The head burns only at its full speed.

    Each stretch of a row has a run-up before its first run, and a run-out after its last.
    """
    starts, stops = ends[0::2], ends[1::2]
    gaps = np.abs(starts[1:, 0] - stops[:-1, 0])
    breaks = (starts[1:, 1] != stops[:-1, 1]) | (gaps > 2 * overscan + _LEAST_RAPID_GAP)
    is_first, is_last = np.append(True, breaks), np.append(breaks, True)
    beyond = np.sign(stops - starts) * overscan
    points = np.stack([starts - beyond, starts, stops, stops + beyond], axis=1)
    points[..., 0] = np.clip(points[..., 0], *x_range)
    kinds = np.broadcast_to([TRAVEL, COAST, WORK, COAST], points.shape[:2])
    always = np.ones(len(starts), bool)
    used = np.column_stack([is_first, always, always, is_last])
    return points[used], kinds[used]
