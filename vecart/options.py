"""Each option, declared once.

A style's signature gives an option's name and default; its annotation gives the kind, range and
help. The command line, the settings file and the docs are all read from there.
"""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Annotated, NamedTuple, TypedDict, get_args, get_type_hints

from vecart.errors import OptionError
from vecart.kinds import (
    Choice,
    Colour,
    Colours,
    Commands,
    File,
    Inks,
    Kind,
    Length,
    Number,
    PageSize,
    Percent,
    Switch,
    Value,
    Whole,
    nearest,
)
from vecart.progress import Progress

MOST_CELLS, MOST_CURVED_CELLS = 2_000_000, 100_000
MOST_COLORS = 64
_LONGEST_SIDE = 100_000
_SIDE = Length("", 1, _LONGEST_SIDE)
STRAIGHT_METHODS = ("fit", "ecvt", "ecvt-site", "cvt")
_DOT_METHODS = (*STRAIGHT_METHODS, "weighted", "regions")

Cells = Annotated[int, Whole("Number of cells.", 1, MOST_CELLS)]
Panes = Annotated[int, Whole("Number of cells, before slivers are merged.", 1, 20_000)]
DotCount = Annotated[
    int | None, Whole("Number of cells an ink. Unset: 8000, or what suits a laser.", 1, MOST_CELLS)
]
PointCount = Annotated[
    int | None,
    Whole("Number of dots an ink. Unset: 8000, or what the dot or pen needs.", 1, MOST_CELLS),
]
Dot = Annotated[str | float | None, Length("Diameter of a dot, or width of the tour.", 0.01, 1000)]
Tour = Annotated[bool, Switch("Join the dots into one line that does not cross itself.")]
DotMethod = Annotated[str, Choice("How cells are placed.", _DOT_METHODS)]
TileMethod = Annotated[str, Choice("How cells are placed.", (*_DOT_METHODS, "weighted-classic"))]
Lead = Annotated[str | float, Length("Width of the lead lines.", 0, 100)]
MinPiece = Annotated[str | float, Length("Least width of glass in a piece.", 0.01, 1000)]
Sheets = Annotated[int | None, Whole("Number of sheets of glass. Unset: any.", 1, MOST_COLORS)]
Alpha = Annotated[float, Number("How firmly ecvt and ecvt-site keep cells off edges.", 0, 100)]
Detail = Annotated[
    float, Number("Use more, smaller cells where the picture has detail. Alone: 0.6.", 0, 1, 0.6)
]
Gamma = Annotated[float, Number("Above 1 lightens the mid-tones; below 1 darkens them.", 0.1, 10)]
Contrast = Annotated[float, Number("Above 1 spreads tones from mid-grey; below 1 flattens.", 0, 10)]
Invert = Annotated[bool, Switch("Make a negative.")]
InkList = Annotated[
    str | Sequence[str],
    Inks("One color, cmyk, or up to six to overprint: navy,gold or Pink=#ff48b0,Blue=#0078bf.", 6),
]
Black = Annotated[
    float | None, Number("For cmyk: 1 prints every grey in black, 0 none. Unset: 1.", 0, 1)
]
InkLimit = Annotated[
    float | None, Percent("Most ink at one place, summed over inks. Unset: 300.", 10, 600)
]
Profile = Annotated[
    str | os.PathLike[str] | None, File("For cmyk: separate through the press's ICC profile.")
]
DotGain = Annotated[float, Percent("How much a 50% dot grows on the press; made up for.", 0, 40)]
Linear = Annotated[bool, Switch("Match tone in linear light, as the eye mixes distant dots.")]
MinDot = Annotated[str | float, Length("Diameter of the least dot that prints.", 0, 100)]
Paper = Annotated[str | None, Colour("Paper color, drawn on its own layer. Unset: white, undrawn.")]

Colors = Annotated[
    int | None, Whole("Number of colors, the background included. Unset: found.", 1, MOST_COLORS)
]
Palette = Annotated[
    str | Sequence[str] | None, Colours("Use only these colors: red,gold,#123456.", MOST_COLORS)
]
Flatten = Annotated[
    str, Choice("How noise and anti-aliasing are removed.", ("tv", "descent", "rof", "none"))
]
Tolerance = Annotated[float, Number("Above 1 gives fewer nodes; below 1, closer curves.", 0.2, 50)]
Layout = Annotated[
    str, Choice("Stacked colors show no seams; cutout ones never overlap.", ("stacked", "cutout"))
]
Background = Annotated[
    str,
    Choice(
        "Leave out the background color: everywhere, or only around the subject.",
        ("keep", "clear", "clear-outside"),
    ),
]

Levels = Annotated[int, Whole("Number of tones, paper included.", 2, 16)]
ColorMode = Annotated[
    str,
    Choice(
        "Greys, levels in each of R, G and B, or the picture's own.", ("none", "rgb", "palette")
    ),
]
PosterColors = Annotated[
    int | None, Whole("Number of colors; implies palette. Unset: 8.", 2, MOST_COLORS)
]
Filter = Annotated[str, Choice("How the picture is smoothed.", ("evf", "gtf", "bilateral", "none"))]
Brush = Annotated[float, Number("Below 1 draws finer detail; above 1, bolder shapes.", 0.25, 8)]
Speck = Annotated[
    str | float | None,
    Length("Remove specks smaller than a square this wide. Unset: 1/150 of the size.", 0, 1000),
]
AutoExposure = Annotated[bool, Switch("Even out a dark or bright picture first. On by default.")]
DitherMethod = Annotated[
    str,
    Choice(
        "How dots are chosen.",
        ("search", "ga", "ga-conventional", "floyd-steinberg", "jarvis", "bayer"),
    ),
]
Score = Annotated[bool, Switch("Add the inverse halftone's PSNR to the report.")]


class Size(TypedDict, total=False):
    width: Annotated[
        str | float | None,
        Length("Width of the artwork. With no size, its long side is 200mm.", 1, _LONGEST_SIDE),
    ]
    height: Annotated[
        str | float | None,
        Length("Height of the artwork. With a width too, it fits within both.", 1, _LONGEST_SIDE),
    ]
    page: Annotated[
        str | None,
        PageSize(
            "Fit and center on a page: a4, letter, a3-landscape, 300x200mm.",
            _SIDE,
        ),
    ]
    margin: Annotated[
        str | float | None,
        Length("Clear space around the artwork. Unset: 10mm on a page, else 0.", 0, _LONGEST_SIDE),
    ]
    seed: Annotated[int | None, Whole("Another seed gives another arrangement.", 0, 2**32 - 1), 0]


class Print(TypedDict, total=False):
    bleed: Annotated[str | float, Length("Run the art on past the page's edge.", 0, 100), "0mm"]
    crop_marks: Annotated[bool, Switch("Add crop and registration marks."), False]
    plates: Annotated[bool, Switch("Also write a black file for each ink: OUT-1-INK.pdf."), False]
    tile: Annotated[
        str | None, PageSize("Spread a PDF over sheets of this size.", Length("", 50, 5000))
    ]
    overlap: Annotated[str | float, Length("How far tiles overlap.", 0, 100), "10mm"]


class Machine(TypedDict, total=False):
    for_: Annotated[str, Choice("What the file is for.", ("print", "plotter", "laser")), "print"]
    bed: Annotated[str | None, PageSize("Refuse a job larger than this: 300x200mm.", _SIDE)]
    feed: Annotated[
        float | None, Number("Speed in mm a minute. Unset: 3000, or 600 for a laser.", 1, 100_000)
    ]
    passes: Annotated[int, Whole("Times to run each stroke, in G-code and HPGL.", 1, 100), 1]


class Plotter(TypedDict, total=False):
    pen: Annotated[str | float, Length("Width of the pen's line.", 0.05, 50), "0.5mm"]
    pens: Annotated[
        str | Sequence[str] | None, Colours("Your pens, in order. Unset: one for each color.", 32)
    ]
    fill: Annotated[str, Choice("How areas are inked.", ("hatch", "spiral", "outline")), "hatch"]
    pen_up: Annotated[str, Commands("G-code that lifts the pen."), "G0 Z3"]
    pen_down: Annotated[str, Commands("G-code that lowers the pen."), "G1 Z0 F1000"]
    pen_delay: Annotated[float, Number("Seconds to wait after each.", 0, 60), 0.15]


class Laser(TypedDict, total=False):
    kerf: Annotated[str | float, Length("Width that the beam removes.", 0, 10), "0mm"]
    min_web: Annotated[str | float, Length("Least material between cuts.", 0.05, 100), "1mm"]
    min_hole: Annotated[str | float, Length("Least width of a hole.", 0.05, 100), "0.6mm"]
    holes: Annotated[str, Choice("What holes stand for.", ("dark", "light")), "dark"]
    power: Annotated[float, Number("The S value in G-code.", 0, 100_000), 500]


class Formats(TypedDict, total=False):
    dpi: Annotated[float | None, Number("For PNG. Unset: 300, or 127 for dither.", 1, 10_000)]
    svg_units: Annotated[
        str, Choice("Millimetres, or this many units an inch.", ("mm", "72", "96")), "mm"
    ]
    dxf_version: Annotated[str, Choice("R12 is for old programs.", ("r2000", "r12")), "r2000"]


class Common(Size, Print, Machine, Plotter, Laser, Formats, total=False):
    """Keyword arguments that every style takes."""

    settings: str | os.PathLike[str] | None
    progress: Progress | None


# What shapes a machine's paths, for programs that write the file themselves.
PATH_OPTIONS = ("for_", "pen", "pens", "fill", "kerf", "min_web", "min_hole", "holes")
_GROUPS = {
    "Size and seed": Size,
    "Print": Print,
    "Machine": Machine,
    "Plotter": Plotter,
    "Laser": Laser,
    "Formats": Formats,
}


class Option(NamedTuple):
    """`group` is its heading in help, and is empty for a style's own options."""

    name: str
    kind: Kind
    default: Value | None
    group: str = ""

    @property
    def key(self) -> str:
        """The name as flags and settings files spell it."""
        return self.name.rstrip("_").replace("_", "-")

    def parse(self, value: object) -> Value:
        try:
            return self.kind.parse(value)
        except ValueError as error:
            raise OptionError(f"{self.key}: {error}.") from None


def options_of(style: Callable[..., object]) -> dict[str, Option]:
    """A style's own options, then the common ones."""
    own = {
        name: Option(name, kind, parameter.default)
        for name, parameter in inspect.signature(style).parameters.items()
        for kind in get_args(parameter.annotation)
        if isinstance(kind, Kind)
    }
    return own | common_options()


@cache
def common_options() -> dict[str, Option]:
    """In these annotations, a default may follow the kind."""
    return {
        name: Option(name, notes[0], notes[1] if len(notes) > 1 else None, title)
        for title, group in _GROUPS.items()
        for name, hint in get_type_hints(group, include_extras=True).items()
        for notes in [get_args(hint)[1:]]
    }


def checked(options: Mapping[str, Option], given: Mapping[str, object]) -> dict[str, Value]:
    """The canonical form of each value given. None stands for one not given."""
    for name in given:
        if name not in options:
            raise OptionError(
                f"There is no option {name!r}. Did you mean {nearest(name, list(options))!r}?"
            )
    return {name: options[name].parse(value) for name, value in given.items() if value is not None}
