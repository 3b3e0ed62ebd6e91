"""A job from a seed: a style, a target, a format, a crop of a sample, and options.

Options are drawn from their declarations, so a new one joins by itself. Each has a generator of its
own, so it changes no other option of any seed.
"""

from random import Random
from typing import NamedTuple

from tests.sweep.refusals import conflicts_of
from vecart.api import STYLES
from vecart.options import value_types as types
from vecart.options.formats import FORMATS
from vecart.options.option import options_of
from vecart.options.value_types import MODEL

# Ranges that keep a job small. Any other number is drawn from its declaration.
SMALL = {
    "cells": (20, 160),
    "points": (60, 300),
    "lines": (8, 28),
    "lpi": (3, 7),
    "passes": (1, 2),
    "minutes": (1, 6),
    "dpi": (20, 40),
    "width": (25, 55),
    "height": (25, 55),
    "margin": (0, 8),
    "dot": (1, 3),
    "pen": (0.6, 1.2),
    "kerf": (0, 0.5),
    "colors": (2, 12),
    "gamma": (0.5, 2),
    "contrast": (0.5, 2),
}
COLORS = ["black", "white", "navy", "red", "gold", "teal", "#ff48b0", "#0078bf", "gray"]
PAPERS = ["ivory", "white", "#ffe0a0", "lightblue", "#101820", "black"]
PAGES = {
    "page": ["a6", "90x90mm", "120x85mm"],
    "tile": ["60x60mm", "a6"],
    "bed": ["a4", "90x300mm"],
}
COMMANDS = {"pen_up": ["G0 Z5", "G1 Z2 F500; G4 P0.1"], "pen_down": ["G1 Z-1 F200", "G1 Z0"]}
# How often an option is given: a style's own, one for the job's target, and one for another.
OWN, COMMON, IDLE = 0.22, 0.13, 0.01
TARGETS_OF = {"Print": "print", "Plotter": "plotter", "Laser": "laser", "Machine": "plotter laser"}
# Options that open whole stages of their own, or that few jobs can take.
OFTEN = {
    "black": 0.5,
    "strokes": 0.45,
    "inks": 0.35,
    "method": 0.5,
    "pattern": 0.7,
    "mask": 0.2,
    "pens": 0.3,
}
# How often an option is kept though it cannot go with the others.
STUBBORN = 0.06
FOUND_CROPS = ["art", "subject", "subject,1:1", "subject,16:9", "face", "face,4:5"]


class Job(NamedTuple):
    seed: int
    style: str
    format: str
    options: dict

    @property
    def target(self):
        return self.options["for_"]

    @property
    def is_craft(self):
        return self.options.get("buildable") or (
            self.target == "laser" and "sheets" in self.options
        )

    @property
    def uses_model(self):
        return self.options.get("model") == MODEL

    def with_options(self, **options):
        return self._replace(options=self.options | options)

    def __str__(self):
        given = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return f"job {self.seed}: {self.style}({given}) to {self.format}"


def draw_job(seed):
    """Any 24 seeds in a row have every style for every target."""
    random = Random(seed)
    style = list(STYLES)[seed % len(STYLES)]
    target = ("print", "plotter", "laser")[seed // len(STYLES) % 3]
    formats = [name for name in FORMATS if target != "print" or name not in ("gcode", "hpgl")]
    job = Job(seed, style, random.choice(formats), {"for_": target})
    declared = options_of(STYLES[style])
    has_grid = style == "dither" and target != "plotter"
    needed = {"width"} | ({"dpi"} if job.format == "png" or has_grid else set())
    if target == "plotter" and style in ("stipple", "dither", "glass"):
        needed |= {"pen"}
    if target != "laser" or style in ("mosaic", "glass"):
        needed |= {"cells", "points", "lines"} if target == "print" else {"cells"}
    shuffled = sorted(declared, key=lambda name: Random(f"{seed}{name}").random())
    # Other options depend on the inks.
    for name in sorted(shuffled, key=lambda name: name not in {*needed, "inks"}):
        random, option = Random(f"{seed} {name}"), declared[name]
        if name != "for_" and (name in needed or random.random() < _chance_of(option, target)):
            larger = job.with_options(**{name: _draw_value(option, random)})
            if conflicts_of(larger) == conflicts_of(job) or random.random() < STUBBORN:
                job = larger
    if job.is_craft or job.options.keys() & {"auto", "minutes"}:
        # These would use a model that has been downloaded, and a seed must be one job everywhere.
        job = job.with_options(model="none")
    if job.is_craft:
        # Glass is cut in larger pieces.
        sizes = {name: 2 * x for name, x in job.options.items() if name in ("width", "height")}
        job = job.with_options(**sizes if job.style == "glass" else {})
    return job


def add_model(job):
    """The job with one or two of the options that find what is in its picture."""
    random = Random(f"{job.seed} model")
    options = [
        ("auto", True),
        ("crop", random.choice(FOUND_CROPS)),
        ("mask", random.choice(["subject", "subject", "background"])),
    ]
    chosen = dict(random.sample(options, random.randint(1, 2)))
    # Alone, this crop has no use for the model.
    chosen |= {"auto": True} if chosen == {"crop": "art"} else {}
    return job.with_options(model=MODEL, **chosen)


def _chance_of(option, target):
    if target not in TARGETS_OF.get(option.group, target):
        return IDLE
    return OFTEN.get(option.name, COMMON if option.group else OWN)


def _draw_value(option, random):
    match option.value_type:
        case types.Switch():
            return not option.default
        # The tests must pass without the model.
        case types.Mask():
            return random.choice(["circle", "mask.png"])
        case types.Model():
            return "none"
        case types.Choice(choices=choices):
            return random.choice([choice for choice in choices if choice != option.default])
        case types.Number():
            return _draw_number(option, random)
        case types.Inks(most=most) if most > 1 and random.random() < 0.3:
            return "cmyk"
        case types.ColorChanges():
            return f"{random.choice(COLORS)}={random.choice([*COLORS, 'none'])}"
        case types.Colors(most=most):
            return ",".join(random.sample(COLORS, random.randint(1, min(most, 4))))
        case types.Color():
            return random.choice(PAPERS)
        case types.Crop():
            return random.choice(["1:1", "16:9", "2:3", "10,5,60,80", "40,40,60,60"])
        case types.Place():
            return f"{random.randint(0, 100)},{random.randint(0, 100)}"
        case types.PageSize():
            return random.choice(PAGES.get(option.name, PAGES["page"]))
        case types.Commands():
            return random.choice(COMMANDS.get(option.name, ["G4 P0.1"]))
        case types.File():
            return "press.icc"
    raise NotImplementedError(f"The sweep cannot draw a value for {option.name}.")


def _draw_number(option, random):
    kind = option.value_type
    usual = kind.usual if option.default is None else option.parse(option.default)
    if option.name in SMALL:
        low, high = SMALL[option.name]
    elif usual and kind.low >= 0:
        low, high = usual / 3, usual * 3
    else:
        low, high = kind.low, 3 if isinstance(kind, types.Length) else kind.high
    low, high = max(low, kind.low), min(high, kind.high)
    value = random.choice([low, high]) if random.random() < 0.15 else random.uniform(low, high)
    return round(value) if isinstance(kind, types.Whole) else round(value, 3)
