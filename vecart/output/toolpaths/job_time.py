"""How far a machine moves and for how long, and what to say of a job that is too long."""

from dataclasses import replace

import numpy as np

from vecart.base.arrays import Floats
from vecart.geometry.paths import Paths
from vecart.model.document import Document
from vecart.options.machine import Machine
from vecart.output.toolpaths.motion import Limits, time_path
from vecart.output.toolpaths.moves import (
    TRAVEL,
    WORK,
    Moves,
    plan_moves,
    repeat_passes,
)
from vecart.output.toolpaths.tool_commands import time_pen_cycle

# Millimeters. GRBL's default for $12, to which it cuts an arc into chords.
_ARC_TOLERANCE = 0.002
# Seconds. Chosen: longer than a working day.
_VERY_LONG = 8 * 3600
# Chosen: each pass after the third adds the same time, near enough.
_TIMED_PASSES = 3
# Millimeters. Measured: between two strokes of a sketch.
_USUAL_TRAVEL = 7.0


def report_job(document: Document, fewer_shapes: str) -> Document:
    """With its lengths and time in its report, and a note of anything to know before it runs.

    `fewer_shapes` says how its style would draw less.
    """
    machine, home = document.machine, np.array([document.placement.home])
    place, drawn, travel, moving, strokes = home, 0.0, 0.0, 0.0, 0
    lift, pens = time_pen_cycle(machine) if machine.target == "plotter" else 0.0, []
    for layer in document.layers:
        before = drawn, moving + strokes * lift
        for moves in plan_moves(document, layer, machine.device.arcs, _ARC_TOLERANCE):
            lengths = np.hypot(*np.diff(moves.points, axis=0, prepend=place).T)
            drawn += float(lengths[moves.kinds == WORK].sum())
            travel += float(lengths[moves.kinds != WORK].sum())
            strokes += int(np.count_nonzero(moves.kinds == TRAVEL))
            moving += _time_passes(moves, place, machine)
            place = moves.points[-1:] if len(moves.points) else place
        seconds = round(moving + strokes * lift - before[1])
        pens.append((layer.name, round(drawn - before[0], 1), seconds))
    travel += float(np.linalg.norm(place - home))
    moving += _time_motion(Moves(home, np.array([TRAVEL]), 1, 0, False), place, machine)
    lifting = strokes * lift
    figures: dict[str, object] = {
        "drawn_mm": round(drawn, 1),
        "travel_mm": round(travel, 1),
        "estimated_seconds": round(moving + lifting),
    }
    if machine.target == "plotter":
        figures["pens"] = tuple(pens)
    notes = (*document.notes, *_warn_of_length(document, fewer_shapes, moving, lifting, strokes))
    return replace(document, report={**document.report, **figures}, notes=notes)


def time_strokes(lines: Paths, machine: Machine) -> float:
    """Seconds for polylines in millimeters that are not yet in order, each with a usual travel."""
    if not len(lines):
        return 0.0
    kinds = np.full(len(lines.points), WORK)
    kinds[lines.rings[:-1]] = TRAVEL
    steps = np.diff(lines.points, axis=0, prepend=0)
    steps[kinds == TRAVEL] = _USUAL_TRAVEL, 0
    feed = machine.feed if machine.target == "plotter" else machine.engrave_feed
    moves = Moves(steps.cumsum(0), kinds, feed, 0, False)
    lifting = len(lines) * time_pen_cycle(machine) if machine.target == "plotter" else 0.0
    return _time_passes(moves, np.zeros((1, 2)), machine) + lifting


def _time_passes(moves: Moves, start: Floats, machine: Machine) -> float:
    timed = min(machine.passes, _TIMED_PASSES)
    seconds = _time_motion(repeat_passes(moves, timed), start, machine)
    if machine.passes > timed:
        each = (seconds - _time_motion(moves, start, machine)) / (timed - 1)
        seconds += (machine.passes - timed) * each
    return seconds


def _time_motion(moves: Moves, start: Floats, machine: Machine) -> float:
    """From rest at `start`. The head stops to switch a tool, but for within a scan."""
    is_travel, device = np.append(True, moves.kinds == TRAVEL), machine.device
    halts = np.zeros_like(is_travel) if moves.is_scan else is_travel | np.roll(is_travel, 1)
    speeds = np.where(is_travel, np.inf, moves.feed / 60)
    limits = Limits(device.travel_feed / 60, device.acceleration, device.junction_deviation)
    return time_path(np.vstack([start, moves.points]), speeds, halts, limits)


def _warn_of_length(
    document: Document, fewer_shapes: str, moving: float, lifting: float, strokes: int
) -> list[str]:
    if moving + lifting < _VERY_LONG:
        return []
    machine = document.machine
    cures = [fewer_shapes, "a smaller size"]
    if lifting > moving:
        cause = f"most of it in lifting the pen {strokes:,} times"
        cures += ["a wider --pen", "a lower or quicker lift"]
    else:
        cause = "most of it in moving"
        feed = "--engrave-feed" if any(layer.burn_width for layer in document.layers) else "--feed"
        cures += ["a wider --pen"] * (machine.target == "plotter") + ["fewer --passes"] * (
            machine.passes > 1
        )
        cures.append(f"a higher {feed}")
    return [
        f"This job will take about {(moving + lifting) / 3600:,.0f} hours, {cause}. To shorten it, "
        f"use {', '.join(cures[:-1])} or {cures[-1]}."
    ]
