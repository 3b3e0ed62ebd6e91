"""What is asked of a style."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from vecart.base.effort import Effort
from vecart.options.machine import Machine
from vecart.options.style import Style
from vecart.picture.reading import Source


class Spending(NamedTuple):
    """How a job keeps to a time: it fades by `fading`, if that is set, and has `share` of its
    usual marks. A sketch is given its `seconds` instead."""

    fading: float | None = None
    share: float = 1.0
    seconds: float | None = None


class Request(NamedTuple):
    """`settings` has every option that has a value, in its canonical form."""

    style: Style
    source: Source
    settings: Mapping[str, Any]
    effort: Effort
    format: str | None
    machine: Machine
    spending: Spending = Spending()

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def target(self) -> str:
        return self.settings["for_"]
