"""A user's G-code as it is written between our own moves, and the time that a pen's lift takes."""

import math
import re
from typing import NamedTuple

from vecart.options.machine import Machine
from vecart.options.machine_commands import (
    is_opaque,
    is_system_command,
    read_commands,
    read_words,
)
from vecart.options.machine_profile import Device
from vecart.output.toolpaths.controller import MODE_GROUPS, MOTIONS, Controller
from vecart.output.toolpaths.motion import time_from_rest

# Millimeters a minute. That of the default pen-down.
_USUAL_LIFT_FEED = 1000
_MODE_WORDS = {("G", code) for ours, others in MODE_GROUPS.items() for code in (ours, *others)}


class Blocks(NamedTuple):
    """The lines around a job's strokes. Each block but `end` leaves our own modes in force."""

    start: list[str]
    off: list[str]
    on: list[str]
    pen_change: list[str]
    end: list[str]


def gcode_blocks(machine: Machine) -> Blocks:
    device, is_marlin = machine.device, machine.device.dialect == "marlin"
    off, on = (["M5"], []) if machine.target == "laser" else _pen_commands(machine)
    pen_change = _make_block(read_commands(device.pen_change).commands, machine)
    # Whatever the change did to the pen, it must be up. A relative lift would raise it twice.
    if pen_change and not lifts_by_steps(off):
        pen_change += off
    end = _complete_commands(read_commands(device.end).commands, machine)
    # M2 switches the spindle's output off, which would lower a pen that it holds up.
    holds_pen_up = any({("M", 3), ("M", 4)} & set(read_words(command)) for command in off)
    usual_end = [] if is_marlin or holds_pen_up else ["M2"]
    return Blocks(_make_start(machine), off, on, pen_change or ["M0"], end or usual_end)


def lifts_by_steps(commands: list[str]) -> bool:
    """Whether they move along Z from wherever the head is."""
    return any(step.end[2] == math.inf for step in Controller([0, 0, math.inf]).run_all(commands))


def _make_start(machine: Machine) -> list[str]:
    """GRBL refuses G-code until it is homed, so homing comes before our modes.

    If a move or another mode stands before it, the machine cannot be one that is locked.
    """
    commands, before = read_commands(machine.device.start).commands, Controller()
    first = next((k + 1 for k, each in enumerate(commands) if is_system_command(each)), 0)
    if before.run_all(commands[:first]) or before.changed:
        first = 0
    # By default, Marlin knows only one plane.
    modes = ["G21", "G90"] + ["G17"] * (machine.device.dialect != "marlin")
    return [*commands[:first], *modes, *_make_block(commands[first:], machine)]


def _pen_commands(machine: Machine) -> tuple[list[str], list[str]]:
    """Those that lift the pen and those that lower it, each with its wait."""
    # GRBL reads P as seconds, and Marlin as milliseconds.
    delay = machine.pen_delay * (1000 if machine.device.dialect == "marlin" else 1)
    wait = [f"G4 P{delay:.4f}".rstrip("0").rstrip(".")] if delay else []
    up, down = (read_commands(text).commands for text in (machine.pen_up, machine.pen_down))
    return _make_block(up, machine) + wait, _make_block(down, machine) + wait


def _make_block(commands: list[str], machine: Machine) -> list[str]:
    """The commands, and then each of our modes that they may have changed."""
    lines, controller = _complete_commands(commands, machine), Controller()
    unknown: set[float] = set()
    for line in lines:
        controller.run(line)
        unknown = {21, 90} if is_opaque(line) else unknown
    return lines + [f"G{ours:g}" for ours in MODE_GROUPS if ours in controller.changed | unknown]


def _complete_commands(commands: list[str], machine: Machine) -> list[str]:
    """So that none depends on the move of ours that came before it."""
    lines, controller = [], Controller()
    for command in commands:
        if is_system_command(command):
            # GRBL refuses it while the head still moves, and a dwell waits for that.
            lines.append("G4 P0")
        step = controller.run(command)
        codes = {number for letter, number in read_words(command) if letter == "G"}
        if step and not codes & MOTIONS and controller.motion is None:
            controller.motion = 0 if controller.feed is None else 1
            command = f"G{controller.motion} {command}"
        # With no feed, it is an error at the start of a job, and takes the pen's feed later.
        if step and controller.motion and controller.feed is None:
            lift_feed = min(_USUAL_LIFT_FEED, machine.device.lift_feed)
            feed = lift_feed if "Z" in command.upper() else machine.feed
            command += f" F{max(feed / controller.unit, 1):.0f}"
        lines += _split_for_marlin(command) if machine.device.dialect == "marlin" else [command]
    return lines


def _split_for_marlin(command: str) -> list[str]:
    """Marlin runs only the first G or M word of a line, and reads only capitals."""
    if not read_words(command):
        return [command]
    words = re.findall(r"[A-Z][^A-Z]+", command.upper())
    modes = [word for word in words if read_words(word)[0] in _MODE_WORDS]
    rest = "".join(word for word in words if word not in modes)
    # G53 is the exception: it holds for the move on its own line.
    parts = [rest] if rest.startswith("G53") else re.split("(?=[GM])", rest)
    return [part.strip() for part in (*modes, *parts) if part.strip()]


def time_pen_cycle(machine: Machine) -> float:
    """Seconds to lower the pen and lift it again: its waits, and its moves along Z."""
    device = machine.device
    if device.dialect not in (None, "grbl", "marlin"):
        return 2 * machine.pen_delay
    up, down = _pen_commands(machine)
    controller, seconds = Controller([0.0, 0.0, 0.0]), 0.0
    # The first lift only finds the height from which the cycle starts.
    controller.run_all(up)
    for command in (*down, *up):
        words, step = read_words(command), controller.run(command)
        if ("G", 4) in words:
            wait, more = (dict(words).get(letter, 0) for letter in "PS")
            seconds += wait / 1000 + more if device.dialect == "marlin" else wait
        elif step and (rise := abs(step.end[2] - step.start[2])) > 0:
            speed = min(max(step.feed or math.inf, 1), device.lift_feed) / 60
            seconds += time_from_rest(rise, speed, device.lift_acceleration)
    acts = [[x for x in block if not set(read_words(x)) <= _MODE_WORDS] for block in (up, down)]
    rolling = sum("Z" in dict(read_words(block[k])) for block in acts if block for k in (0, -1))
    return max(seconds - rolling * _time_saved_at_corner(device), 0.0)


def _time_saved_at_corner(device: Device) -> float:
    """Between a lift and a level move with no wait, the head slows only to the corner's speed v.

    That saves v / a on each side. For a right angle, v^2 = a d (1 + sqrt 2), with a along the
    diagonal.
    """
    rates = device.acceleration, device.lift_acceleration
    speed = (2**0.5 * min(rates) * device.junction_deviation * (1 + 2**0.5)) ** 0.5
    return float(sum(speed / rate for rate in rates))
