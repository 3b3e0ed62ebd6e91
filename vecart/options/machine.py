"""The machine that a drawing is for, read from its options."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from vecart.errors import OptionError
from vecart.options.catalog import USUAL_FEEDS
from vecart.options.machine_profile import Device, read_machine_profile
from vecart.options.option import common_options

# Millimeters. Derived: covers the rounding of coordinates and the flattening of arcs on both
# sides of a web.
SAFETY = 0.02
# Millimeters. Chosen: the least path that is still a ring, where the kerf alone makes the hole.
_LEAST_BORE = 0.05
# Measured on the style that takes most, which is stipple.
_BYTES_PER_SHAPE = {"print": 1900, "plotter": 2800, "laser": 9000}


class Machine(NamedTuple):
    """Lengths are in millimeters, `feed` in millimeters a minute, and `pen_delay` in seconds.

    `has_own_feed` says that a flag or a profile gave a feed.
    """

    target: str
    pen: float
    fill: str
    pens: str | None
    kerf: float
    min_web: float
    min_hole: float
    holes: str
    feed: float
    power: float
    passes: int
    pen_up: str
    pen_down: str
    pen_delay: float
    bed: str | None
    hatch_angle: float
    bridge: float | None
    numbers: bool
    cut_lines: bool
    engrave_power: float | None
    engrave_feed: float
    overscan: float | None
    has_own_feed: bool
    device: Device

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """From canonical values; those missing take their defaults."""
        values: dict[str, Any] = {
            name: option.default if option.default is None else option.parse(option.default)
            for name, option in common_options().items()
        } | dict(settings)
        values["target"] = values["for_"]
        values["has_own_feed"] = bool(values["feed"] or values["engrave_feed"])
        values["feed"] = values["feed"] or USUAL_FEEDS.get(values["target"], 0.0)
        values["engrave_feed"] = values["engrave_feed"] or values["feed"]
        values["device"] = _read_device(values)
        return cls(*(values[field] for field in cls._fields))

    @property
    def is_knife(self) -> bool:
        """Whether a cutter's own program gets the art as it is, and cuts every shape of it."""
        return self.target == "print" and self.device.dialect == "svg"

    def choose_least_piece(self, asked: float | None) -> float:
        """The option `min_piece` of flat colors, or else the profile's. A pen can draw any."""
        usual = self.device.min_piece if self.target != "plotter" else None
        return (usual or 0.0) if asked is None else asked

    @property
    def bytes_per_shape(self) -> int:
        """The memory that a cell or a dot takes, at the peak of a job."""
        return _BYTES_PER_SHAPE[self.target]

    @property
    def gap(self) -> float:
        """The least distance between two cut paths."""
        return self.min_web + self.kerf + SAFETY

    @property
    def bore(self) -> float:
        """The least width of a hole's cut path."""
        return max(self.min_hole - self.kerf, _LEAST_BORE) + SAFETY


def _read_device(values: Mapping[str, Any]) -> Device:
    if not values["machine"]:
        return Device()
    options, device = read_machine_profile(values["machine"])
    target, name = values["target"], values["machine"]
    # One machine's commands on another could fire a beam, or drive a lens into the work.
    if target != "print" and options.get("for_", target) != target:
        raise OptionError(
            f"machine: {name} is a {options['for_']}, not a {target}. Leave out --for."
        )
    if target == "laser" and device.dialect == "marlin":
        raise OptionError(
            "machine: vecart writes a laser's G-code only for GRBL. Write SVG or DXF."
        )
    pens = len(values["pens"].split(",")) if values["pens"] else 0
    if device.pen_count and pens > device.pen_count:
        raise OptionError(f"pens: {name} holds {device.pen_count} pens, not {pens}. Name fewer.")
    return device
