"""Where a page lies on a machine's bed. Lengths are in millimeters."""

from typing import NamedTuple

from vecart.errors import OptionError
from vecart.options.machine import Machine
from vecart.options.pages import parse_sheet

# Millimeters. Chosen: more than rounding, and less than any machine's step.
_TOLERANCE = 1e-3


class Placement(NamedTuple):
    """A page point (x, y), with y down, is at `matrix` (x, y) + `shift` on the machine.

    The head starts and ends at `home`. `x_range` is how far it may run along X. `bed` has the
    range of X and that of Y, if the machine states them.
    """

    matrix: tuple[tuple[int, int], tuple[int, int]]
    shift: tuple[float, float]
    is_turned: bool
    home: tuple[float, float]
    x_range: tuple[float, float]
    bed: tuple[tuple[float, float], ...] | None


def place_on_bed(
    machine: Machine, width: float, height: float, art: tuple[float, float, float, float]
) -> Placement:
    """Upright if it fits, else turned a quarter turn counterclockwise; else OptionError.

    `art` is (left, top, width, height). The whole page must fit a bed, and the art a pen's reach.
    """
    for is_turned in (False, True):
        placement = _place(machine, width, height, is_turned)
        across, along = (height, width) if is_turned else (width, height)
        if _fits_bed(machine, across, along) and _is_in_reach(machine, placement, art):
            return placement
    if machine.bed and not (_fits_bed(machine, width, height) or _fits_bed(machine, height, width)):
        across, along = _bed_size(machine.bed)
        raise OptionError(
            f"A job of {width:.4g} x {height:.4g} mm is larger than the bed, {across:g} x "
            f"{along:g} mm. Use a smaller size."
        )
    raise OptionError(
        f"The pen reaches only {machine.device.reach} of its paper, and the art of {art[2]:.4g} x "
        f"{art[3]:.4g} mm runs beyond that. Use the profile's own page and margin."
    )


def _bed_size(bed: str) -> tuple[float, float]:
    """X and Y. A bed named for a sheet has its long side along X, as plotters and lasers do."""
    across, along, turns = parse_sheet(bed)
    return (along, across) if turns else (across, along)


def _fits_bed(machine: Machine, across: float, along: float) -> bool:
    most = _bed_size(machine.bed) if machine.bed else (across, along)
    return across <= most[0] + _TOLERANCE and along <= most[1] + _TOLERANCE


def _place(machine: Machine, width: float, height: float, is_turned: bool) -> Placement:
    origin = machine.device.origin
    across, along = (height, width) if is_turned else (width, height)
    # First from the bottom left, with Y up.
    rows = [(0, 1), (1, 0)] if is_turned else [(1, 0), (0, -1)]
    shift = [0.0, 0.0 if is_turned else height]
    offset = parse_sheet(machine.device.offset)[:2] if machine.device.offset else (0.0, 0.0)
    x, y = map(float, machine.device.home.split(","))
    room, ranges = _bed_size(machine.bed) if machine.bed else (across, along), []
    for axis, (word, side, home) in enumerate((("right", across, x), ("top", along, y))):
        if word in origin:
            rows[axis], shift[axis] = (-rows[axis][0], -rows[axis][1]), side - shift[axis]
        shift[axis] += home - (side / 2 if origin == "center" else offset[axis])
        low, high = (-0.5, 0.5) if origin == "center" else (0, 1 - offset[axis] / room[axis])
        ranges.append((home + low * room[axis], home + high * room[axis]))
    bed = tuple(ranges) if machine.bed else None
    return Placement((rows[0], rows[1]), (shift[0], shift[1]), is_turned, (x, y), ranges[0], bed)


def _is_in_reach(
    machine: Machine, placement: Placement, art: tuple[float, float, float, float]
) -> bool:
    if not machine.device.reach:
        return True
    left, top, width, height = art
    reach = parse_sheet(machine.device.reach)[:2]
    axes = zip(placement.matrix, placement.shift, placement.home, reach, strict=True)
    for (per_x, per_y), shift, home, side in axes:
        least = home - (side / 2 if machine.device.origin == "center" else 0)
        ends = (
            per_x * x + per_y * y + shift for x, y in ((left, top), (left + width, top + height))
        )
        if not all(least - _TOLERANCE <= end <= least + side + _TOLERANCE for end in ends):
            return False
    return True
