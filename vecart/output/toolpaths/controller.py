"""What a controller does with the G-code that a user typed: its modes, and where its head goes."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from vecart.base.units import MM_PER_INCH
from vecart.options.machine_commands import is_opaque, read_words

# For each group of modes, the G code that our own moves need, and the others. From RS274/NGC:
# units, distance, plane, feed, and how an arc's center is given.
MODE_GROUPS: dict[float, tuple[float, ...]] = {
    21: (20,),
    90: (91,),
    17: (18, 19),
    94: (93, 95),
    91.1: (90.1,),
}
MOTIONS = {0, 1, 2, 3}
# G codes whose axis words are no place to go in the job's coordinates. After them, the head's
# place is not known: setting offsets, homing, probing, and the machine's own coordinates.
_LOSES_PLACE = {10, 28, 29, 30, 38.2, 38.3, 38.4, 38.5, 53, 54, 55, 56, 57, 58, 59, 92.1}
_SETS_PLACE = 92
AXES = "XYZ"


class Step(NamedTuple):
    """A move to `end`, in millimeters. `feed` is in millimeters a minute, or None if rapid."""

    start: tuple[float, ...]
    end: tuple[float, ...]
    feed: float | None


@dataclass
class Controller:
    """`place` is the head's X, Y and Z, each NaN while it is not known.

    `shift` is how far G92 has moved the coordinates. `changed` has each group of `MODE_GROUPS`
    that is not in our mode.
    """

    place: list[float] = field(default_factory=lambda: [math.nan] * len(AXES))
    shift: list[float] = field(default_factory=lambda: [0.0] * len(AXES))
    changed: set[float] = field(default_factory=set)
    motion: float | None = None
    feed: float | None = None

    @property
    def unit(self) -> float:
        return MM_PER_INCH if 21 in self.changed else 1.0

    @property
    def is_relative(self) -> bool:
        return 90 in self.changed

    def run(self, command: str) -> Step | None:
        """Gives the move, if the command is one."""
        words = read_words(command)
        codes, values = {number for letter, number in words if letter == "G"}, dict(words)
        for ours, others in MODE_GROUPS.items():
            if ours in codes:
                self.changed.discard(ours)
            elif codes.intersection(others):
                self.changed.add(ours)
        self.motion = next(iter(codes & MOTIONS), self.motion)
        if "M" in values and not codes:
            # As in M203 Z5, where the axis is a setting.
            return None
        self.feed = values["F"] * self.unit if "F" in values else self.feed
        given = {k: values[axis] * self.unit for k, axis in enumerate(AXES) if axis in values}
        if codes & _LOSES_PLACE or is_opaque(command) or (not words and command[0] in "Gg"):
            for k in given or range(len(AXES)):
                self.place[k] = math.nan
        elif _SETS_PLACE in codes:
            for k, value in given.items():
                if math.isnan(self.place[k]):
                    self.place[k] = value + self.shift[k]
                self.shift[k] = self.place[k] - value
        elif given:
            start = tuple(self.place)
            for k, value in given.items():
                self.place[k] = value + (self.place[k] if self.is_relative else self.shift[k])
            return Step(start, tuple(self.place), self.feed if self.motion else None)
        return None

    def run_all(self, commands: list[str]) -> list[Step]:
        return [step for command in commands if (step := self.run(command))]
