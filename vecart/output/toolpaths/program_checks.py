"""What can go wrong between a job and the file that a machine runs."""

import math

from vecart.errors import OptionError
from vecart.model.document import Document
from vecart.options.machine import Machine
from vecart.output.toolpaths.command_checks import command_cautions
from vecart.output.toolpaths.moves import bound_strokes, choose_power, overscan_of

# Chosen: about 400 MB of G-code, which takes several gigabytes to write and days to run.
_MOST_MOVES = 20_000_000
# Millimeters. Chosen: less of a run-up than this is not missed.
_MISSED_OVERSCAN = 0.5
# The HP 7475A's pens, and its reach along Y on A4, in millimeters.
_HP_PENS, _HP_REACH = 6, 192
# Plotter units. The largest coordinate of HP-GL before its second version: 16 bits with a sign.
_LARGEST_HPGL = 32767
_FORMATS = {"grbl": "gcode", "marlin": "gcode", "hpgl": "hpgl", "svg": "svg", "axidraw": "svg"}


def check_dialect(machine: Machine, format: str) -> None:
    own = _FORMATS.get(machine.device.dialect or "", format)
    if format in ("gcode", "hpgl") and own != format:
        raise OptionError(f"machine: it does not read .{format}. Write a .{own} file.")


def check_program(document: Document, format: str) -> None:
    """Raises OptionError for G-code or HPGL that cannot be written, or is for another machine."""
    machine = document.machine
    check_dialect(machine, format)
    points = sum(len(layer.paths.points) for layer in document.layers)
    if points * machine.passes > _MOST_MOVES:
        most = _MOST_MOVES // points
        cure = f"Use at most {most} passes." if most else "Use a smaller size or fewer shapes."
        raise OptionError(
            f"{machine.passes} passes of {points:,} moves are over the limit of {_MOST_MOVES:,} "
            f"in a file. {cure}"
        )


def program_cautions(document: Document, format: str) -> list[str]:
    machine, placement = document.machine, document.placement
    if format not in ("gcode", "hpgl"):
        device = machine.device
        has_commands = device.start or device.end or device.pen_change
        is_unused = has_commands and _FORMATS.get(device.dialect or "") == "svg"
        return ["start, end and pen-change were left out: SVG holds no commands."] * bool(is_unused)
    cautions = command_cautions(document, format)
    if format == "gcode" and document.is_for_laser and (idle := _list_unpowered(document)):
        cautions.append(f"A power of 0 leaves the beam off in {idle}. Raise it to burn the sheet.")
    if placement.is_turned:
        cautions.append(
            "The job is turned a quarter turn counterclockwise, to fit the bed. Lay the sheet with "
            "its top toward the left."
        )
    if (
        format == "gcode"
        and document.bitmap
        and (lack := _lack_of_overscan(document)) > _MISSED_OVERSCAN
    ):
        cautions.append(
            "The head has no room to reach its speed beside the picture, so its edges may burn "
            f"unevenly. Add {math.ceil(lack)} mm to --margin, or give --overscan 0."
        )
    units = machine.device.units_per_mm
    if format == "hpgl" and (far := abs(bound_strokes(document)).max()) * units > _LARGEST_HPGL:
        cautions.append(
            f"The job reaches {far:,.0f} mm from the origin. Only HP-GL/2 goes past "
            f"{_LARGEST_HPGL:,} units, or {math.floor(_LARGEST_HPGL / units)} mm: an older plotter "
            "or cutter would draw wrongly there. For one of those, use a smaller size."
        )
    if format == "hpgl" and machine.device.dialect is None:
        if not machine.bed and document.height > max(document.width, _HP_REACH):
            cautions.append(
                "Desk plotters take the paper's long side as X, and this page is upright. "
                "Add --machine hp7475a or --bed, to turn it and check its reach."
            )
        if (last := max((layer.number or 0 for layer in document.layers), default=0)) > _HP_PENS:
            cautions.append(
                f"The file selects pen {last}, and an HP 7475A has {_HP_PENS}. Name yours with "
                "--pens, or add --machine."
            )
    return cautions


def _lack_of_overscan(document: Document) -> float:
    """The millimeters by which the run-up is cut short, on the worse side."""
    if len(document.layers[0].paths.points) == 0:
        return 0.0
    (left, right), (least, most) = bound_strokes(document)[:, 0], document.placement.x_range
    room = min(left - least, most - right)
    return overscan_of(document.machine) - float(room)


def _list_unpowered(document: Document) -> str:
    """The names of the layers that only move the head."""
    layers = [x for x in document.layers if len(x) and choose_power(document, x) == 0]
    return " and ".join(repr(layer.name) for layer in layers)
