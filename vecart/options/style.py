"""The record of a style: all that is known of it before a picture is read."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

from vecart.base.colors import CMYK, parse_color
from vecart.options.option import Option, options_of
from vecart.options.value_types import Value

# Every option that has a value, in its canonical form.
Values = Mapping[str, Any]
# Names of options with spaces between them, and the words that follow "NAME has no effect".
IdleRules = Iterator[tuple[str, str]]
# What a layer's shapes are, which tells a machine or a press how to make them.
ArtKind = Literal["dots", "discs", "line", "slots", "pieces", "stencil", "bitmap"]
# An option, and those of its values that are meant. With none listed, any value is.
Condition = tuple[str, tuple[Value, ...]]

# Shapes in a draft. Tuned, so that drafts follow a slider and keep the drawing's tones.
_MOST_QUICK_SHAPES, _MOST_SLOW_SHAPES = 3000, 500


class Draft(NamedTuple):
    """The picture's width over its height, and how many times wider a machine's tool is made."""

    aspect: float
    coarseness: int

    def count_shapes(self, values: Values, are_slow: bool = False) -> int:
        """The most that an ink may have."""
        inks = values.get("inks", "")
        most = _MOST_SLOW_SHAPES if are_slow else _MOST_QUICK_SHAPES // self.coarseness**2
        return most // (4 if inks == CMYK else inks.count(",") + 1)


class Style:
    """`signature` is a function with no body, which has the style's name, options and summary.

    A subclass overrides only what it needs. Its drawing is done by `draw` in the module of the same
    name in `vecart.styles`.
    """

    # Its place among the styles, wherever they are listed.
    rank: ClassVar[int] = 100
    # What follows `vecart NAME` in help. The first two are shown in the short help.
    examples: ClassVar[tuple[str, ...]] = ("cat.jpg -o cat.svg",)
    # The kernels that a usual job needs, in its order. In a first run, another process compiles
    # them from the other end.
    kernels: ClassVar[str] = ""
    # The words that follow "Nothing was drawn, since".
    why_empty: ClassVar[str] = (
        "the picture is too near to the paper's tone for any dot. Try --auto or --invert"
    )
    # The command line's flags for further files, of "parts" and "residual".
    extra_files: ClassVar[tuple[str, ...]] = ()
    # Whether `dpi` sets a grid of its own, and so matters in every format.
    has_grid: ClassVar[bool] = False
    # Whether it draws with widths that a stretch would distort, even with no strokes or machine.
    has_widths: ClassVar[bool] = True

    # What the preview shows until the kernels are compiled.
    rough_look: ClassVar[Literal["dots", "lines", "bits", "tones", "tiles", "colors"]] = "colors"
    # By option, what takes the place of the entries in preview/hints.toml.
    hints: ClassVar[Mapping[str, Mapping[str, object]]] = {}
    # Choices that contradict each other. In the preview, making one undoes the other.
    conflicts: ClassVar[tuple[tuple[Condition, Condition], ...]] = ()

    def __init__(self, signature: Callable[..., object]) -> None:
        self.signature, self.name = signature, signature.__name__
        self.summary = inspect.getdoc(signature) or ""

    @cached_property
    def options(self) -> dict[str, Option]:
        """Its own, and then the common ones."""
        return options_of(self.signature)

    def name_art(self, values: Values) -> ArtKind:
        return "pieces"

    def choose_options(self, values: Values) -> dict[str, Value]:
        """What `auto` chooses, from the other options."""
        return {}

    def list_usual_values(self, values: Values) -> dict[str, Value]:
        """What unset options stand for, so that a settings file can state them."""
        return {}

    def follow_pens(self, values: Values, pens: list[str]) -> dict[str, Value]:
        """Options that change with a plotter's pens. `pens` leaves out the paper's own color."""
        return {}

    def list_idle(self, values: Values) -> IdleRules:
        """The options that have no effect in this job, whatever their own values."""
        yield from ()

    def list_idle_values(self, values: Values) -> IdleRules:
        """The options that could have an effect in this job, but not with the value they have."""
        yield from ()

    def advise_fewer_shapes(self, values: Values) -> str:
        """Words that can follow "use". They name only options that act in this job."""
        return "a simpler picture"

    def thin_out(self, values: Values, share: float) -> dict[str, Value]:
        """Options that give `share` of the fullest drawing, to meet a time. A style whose count
        follows a pen or a web has none: it reads the share from its job."""
        return {}

    def is_timed_by_count(self, values: Values) -> bool:
        """Whether a plot's time follows the number of its marks more than their tone."""
        return False

    def cheapen(self, values: Values, draft: Draft) -> dict[str, Any]:
        """Options that make a quick likeness. None unsets one."""
        return {}

    def apply_pens(self, values: Values) -> dict[str, Any]:
        """The values, with what `follow_pens` changes."""
        if values["for_"] != "plotter" or "pens" not in values:
            return dict(values)
        paper = parse_color(values.get("paper", "white"))
        pens = [x for x in dict.fromkeys(values["pens"].split(",")) if parse_color(x) != paper]
        return {**values, **self.follow_pens(values, pens)}
