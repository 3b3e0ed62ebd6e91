"""What a user's own commands do to the program that is written, or why they are not in it."""

import math
from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from vecart.model.document import Document
from vecart.options.bed import Placement
from vecart.options.machine import Machine
from vecart.options.machine_commands import (
    is_hpgl,
    is_opaque,
    is_system_command,
    read_commands,
    read_words,
)
from vecart.options.option import common_options
from vecart.output.toolpaths.controller import Controller, Step
from vecart.output.toolpaths.moves import bound_strokes
from vecart.output.toolpaths.tool_commands import Blocks, gcode_blocks, lifts_by_steps

# Millimeters. Derived: the step in which coordinates are written.
_TOLERANCE = 1e-3


def command_cautions(document: Document, format: str) -> list[str]:
    cautions = list(_warn_of_unwritten(document.machine, format))
    if format == "gcode":
        blocks = gcode_blocks(document.machine)
        if len(document.layers) < 2 or document.is_for_laser:
            blocks = blocks._replace(pen_change=[])
        cautions += _warn_of_unlike_lifts(blocks)
        cautions += [*_warn_of_drift(blocks), *_warn_of_leaving_bed(document, blocks)]
    return cautions


def _warn_of_unwritten(machine: Machine, format: str) -> Iterator[str]:
    device = machine.device
    texts = {"start": device.start, "end": device.end}
    if machine.target == "plotter":
        texts["pen-change"] = device.pen_change
        # HPGL has its own, and the option's warning says so if a flag gave them.
        if format == "gcode":
            texts |= {"pen-up": machine.pen_up, "pen-down": machine.pen_down}
    for key, text in texts.items():
        commands, doubtful = read_commands(text)
        for comment in doubtful:
            yield (
                f"{key}: {comment!r} was taken for a comment, and left out. Put each command on a "
                "line of its own, and each comment in parentheses."
            )
        foreign = "; ".join(each for each in commands if is_hpgl(each) != (format == "hpgl"))
        if foreign and format == "hpgl":
            yield f"{key}: {foreign!r} is not HPGL, and was left out."
        elif foreign and device.dialect is None and key not in ("pen-up", "pen-down"):
            # It is written all the same, since a macro's name may have two letters.
            yield f"{key}: {foreign!r} is not G-code. If it is HPGL, write an .hpgl file."
        if device.dialect == "marlin" and any(map(is_system_command, commands)):
            yield f"{key}: Marlin does not know GRBL's $ commands. It homes with G28."
    if format == "hpgl" and device.dialect == "hpgl":
        options = common_options()
        if any(getattr(machine, key) != options[key].default for key in ("pen_up", "pen_down")):
            yield "pen-up and pen-down were left out, since HPGL lifts the pen by PU and PD."


def _warn_of_unlike_lifts(blocks: Blocks) -> Iterator[str]:
    """As when a flag replaces only one of a profile's two commands."""
    if any(map(is_opaque, [*blocks.off, *blocks.on])):
        return
    letters = {
        key: {letter for command in commands for letter, _ in read_words(command)}
        for key, commands in (("pen-up", blocks.off), ("pen-down", blocks.on))
    }
    for key, other in permutations(letters):
        # An M code may work a servo as well.
        if letters[key] & {"Z", "M"} == {"Z"} and "Z" not in letters[other]:
            yield f"{key} moves along Z and {other} does not, so the pen may never lift. Give both."


def _warn_of_drift(blocks: Blocks) -> Iterator[str]:
    """Commands that run again and again must leave the coordinates and the height as they were."""
    cycle = [*blocks.on, *blocks.off]
    runs = {"pen-up and pen-down move": cycle, "pen-change moves": [*blocks.pen_change, *cycle]}
    for subject, commands in runs.items():
        controller = Controller([0.0, 0.0, 0.0])
        controller.run_all([*blocks.off, *cycle])
        height, shift = controller.place[2], complex(*controller.shift[:2])
        # As a stroke would, this takes the head to a known place.
        controller.run_all(["G0 X1 Y1", *commands])
        rise, slide = controller.place[2] - height, abs(complex(*controller.shift[:2]) - shift)
        if abs(rise) > _TOLERANCE and lifts_by_steps(cycle):
            yield (
                f"{subject} the pen {abs(rise):g} mm {'up' if rise > 0 else 'down'} for good each "
                "time, which can drive it into the bed or the frame. Make the steps add up to 0."
            )
            return
        if slide > _TOLERANCE:
            yield f"{subject} the origin each time, so the job may leave the bed. Leave out G92."
            return


def _warn_of_leaving_bed(document: Document, blocks: Blocks) -> Iterator[str]:
    """Our own moves lie on the bed. A block that runs between them is tried from their extremes."""
    placement = document.placement
    if placement.bed is None:
        return
    corners = list(product(*bound_strokes(document).T.tolist()))
    runs = {
        "start": _follow_start(blocks.start),
        "pen-up": _follow(blocks.off, corners),
        "pen-down": _follow(blocks.on, corners),
        "pen-change": _follow(blocks.pen_change, corners),
        "end": _follow(blocks.end, [placement.home]),
    }
    for key, steps in runs.items():
        if place := next(_find_beyond(steps, placement), None):
            (left, right), (low, high) = placement.bed
            yield (
                f"{key} takes the head to {place}, off the bed, which runs from X{left:g} Y{low:g} "
                f"to X{right:g} Y{high:g}. Change it, or the bed."
            )


def _follow(commands: list[str], places: list[tuple[float, ...]]) -> list[Step]:
    return [step for place in places for step in Controller([*place, math.nan]).run_all(commands)]


def _follow_start(commands: list[str]) -> list[Step]:
    """The bed lies in the coordinates that the start leaves in force, so earlier moves are free."""
    controller, steps = Controller(), []
    for command in commands:
        before = [*controller.shift[:2]]
        if step := controller.run(command):
            steps.append(step._replace(end=tuple(np.subtract(step.end, controller.shift))))
        elif before != controller.shift[:2] or np.isnan(controller.place[:2]).all():
            steps.clear()
    return steps


def _find_beyond(steps: list[Step], placement: Placement) -> Iterator[str]:
    for step in steps:
        for axis, end, (low, high) in zip("XY", step.end, placement.bed or (), strict=False):
            if end < low - _TOLERANCE or end > high + _TOLERANCE:
                yield f"{axis}{round(end, 3):g}"
