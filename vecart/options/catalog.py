"""Each option, declared once.

A style's signature gives an option's name and default; its annotation gives the type, range and
help. The command line, the settings file and the docs are all read from there.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, TypedDict, get_args

from vecart.base.progress import Progress
from vecart.options.formats import USUAL_DPI
from vecart.options.pages import USUAL_MARGIN
from vecart.options.value_types import (
    BACKGROUND,
    MODEL,
    NO_MODEL,
    SUBJECT,
    Choice,
    Color,
    ColorChanges,
    Colors,
    ColorsOrFile,
    Commands,
    Crop,
    File,
    Inks,
    Length,
    MachineProfile,
    Mask,
    Model,
    Number,
    PageSize,
    Percent,
    Place,
    Switch,
    Whole,
    Width,
)

# Counts. Chosen so that the largest job takes a few minutes and gigabytes.
MOST_CELLS, MOST_CURVED_CELLS = 2_000_000, 100_000
# Chosen: more than any press or set of pens has.
MOST_COLORS = 64
# Chosen: more tones than a poster can show as flat, and millimeters of a broad brush.
MOST_LEVELS, WIDEST_PEN = 16, 50
# Derived: a label is one byte, and a few values are kept for other uses.
MOST_TRACED_COLORS = 250
# What a job takes where an option is unset. Chosen by eye, for art 200 mm across.
USUAL_DOTS, USUAL_POSTER_COLORS = 8000, 8
# Dots an inch in a dither. Derived: a dot is then 0.2 mm, a usual kerf.
USUAL_GRID_DPI = 127
# Lines across the long side, and degrees. Chosen likewise; the most make about as much as cells do.
USUAL_LINES, MOST_LINES, USUAL_LINE_ANGLE = 120, 1000, 30
# A share of the gray, and a percentage of the area. 300% is the limit of SWOP presses.
USUAL_BLACK, USUAL_INK_LIMIT = 1, 300
# Millimeters. Chosen: wider than any building's wall.
_LONGEST_SIDE = 100_000
# Millimeters a minute. Chosen: within reach of hobby machines, and safe to start from.
USUAL_FEEDS = {"plotter": 3000, "laser": 600}
PROFILE_FOLDER = os.path.join(os.path.dirname(__file__), "machines")
MACHINE_NAMES = tuple(
    sorted(
        name.removesuffix(".toml") for name in os.listdir(PROFILE_FOLDER) if name.endswith(".toml")
    )
)
_SIDE = Length("", 1, _LONGEST_SIDE)
_StraightMethod = Literal["fit", "ecvt", "ecvt-site", "cvt"]
_DotMethod = Literal[_StraightMethod, "weighted", "regions"]
STRAIGHT_METHODS = get_args(_StraightMethod)

Cells = Annotated[int, Whole("Number of cells.", 1, MOST_CELLS)]
Panes = Annotated[
    int, Whole("Number of pieces. Unless buildable, slivers are then merged.", 1, 20_000)
]
DotCount = Annotated[
    int | None,
    Whole(
        "Number of cells an ink. Unset: 8000, or what suits a laser.",
        1,
        MOST_CELLS,
        usual=USUAL_DOTS,
    ),
]
PointCount = Annotated[
    int | None,
    Whole(
        "Number of dots an ink. Unset: 8000, or what the dot or pen needs.",
        1,
        MOST_CELLS,
        usual=USUAL_DOTS,
    ),
]
Dot = Annotated[str | float | None, Length("Diameter of a dot, or width of the tour.", 0.01, 1000)]
Tour = Annotated[bool, Switch("Join the dots into one line that does not cross itself.")]
Pattern = Annotated[
    Literal["flow", "straight", "spiral", "sketch"],
    Choice("Lines follow the forms, run straight, wind out, or sketch loosely."),
]
LineCount = Annotated[
    int | None,
    Whole(
        "Lines across the long side, or strokes in a sketch. Unset: 120, or what suits a machine.",
        4,
        MOST_LINES,
        usual=USUAL_LINES,
    ),
]
LineAngle = Annotated[
    float | None,
    Number(
        "Of lines in plain areas, counterclockwise. Unset: 30, or 57 in a sketch.",
        -180,
        180,
        usual=USUAL_LINE_ANGLE,
    ),
]
SpiralCenter = Annotated[
    str | Sequence[float] | None, Place("The spiral's center, in percent from the top left.")
]
DotMethod = Annotated[_DotMethod, Choice("How cells are placed.")]
TileMethod = Annotated[Literal[_DotMethod, "weighted-classic"], Choice("How cells are placed.")]
Buildable = Annotated[bool, Switch("Make a window that can be cut and built, and its pattern.")]
Lead = Annotated[str | float, Length("Width of the lead lines.", 0, 100)]
MinPiece = Annotated[str | float, Length("Least width of glass in a piece.", 0.01, 1000)]
Sheets = Annotated[int | None, Whole("Number of sheets of glass. Unset: any.", 1, MOST_COLORS)]
Alpha = Annotated[float, Number("How firmly ecvt and ecvt-site keep cells off edges.", 0, 100)]
Detail = Annotated[
    float,
    Number("Use more, smaller cells where the picture has detail. Alone: 0.6.", 0, 1, bare=0.6),
]
Focus = Annotated[
    str | Sequence[float] | None,
    Place("Use smaller cells around here, in percent from the top left."),
]
Lpi = Annotated[float | None, Number("Rows of dots an inch, in place of cells.", 0.1, 300)]
Grid = Annotated[Literal["none", "square", "hex"], Choice("Start the dots on a regular screen.")]
Angle = Annotated[
    float | None, Number("Of the grid, counterclockwise. Unset: the usual for each ink.", -180, 180)
]
DotShape = Annotated[Literal["cell", "round"], Choice("A dot is its cell, shrunk, or a disc.")]
MinGap = Annotated[str | float, Length("Width of the least gap that stays open.", 0, 100)]
Grout = Annotated[str | float, Length("Width of the joints between tiles.", 0, 100)]
TileColors = Annotated[int | None, Whole("Number of colors of tile. Unset: any.", 1, MOST_COLORS)]
Gamma = Annotated[float, Number("Above 1 lightens the mid-tones; below 1 darkens them.", 0.1, 10)]
Contrast = Annotated[float, Number("Above 1 spreads tones from mid-gray; below 1 flattens.", 0, 10)]
Invert = Annotated[bool, Switch("Make a negative.")]
InkList = Annotated[
    str | Sequence[str],
    Inks("One color, cmyk, or up to six to overprint: navy,gold or Pink=#ff48b0,Blue=#0078bf.", 6),
]
Black = Annotated[
    float | None,
    Number("For cmyk: 1 prints every gray in black, 0 none. Unset: 1.", 0, 1, usual=USUAL_BLACK),
]
InkLimit = Annotated[
    float | None,
    Percent("Most ink at one place, summed over inks. Unset: 300.", 10, 600, usual=USUAL_INK_LIMIT),
]
PlateLimit = Annotated[float, Percent("Most of any one ink at one place.", 10, 100)]
ToneInks = Annotated[
    str | Sequence[str] | None,
    Inks("An ink for each tone but the paper's: navy or Pink=#ff48b0,Blue=#0078bf.", 6),
]
OneInk = Annotated[str | Sequence[str], Inks("The ink: navy or Blue=#0078bf.", 1)]
Profile = Annotated[
    str | os.PathLike[str] | None, File("For cmyk: separate through the press's ICC profile.")
]
DotGain = Annotated[float, Percent("How much a 50% dot grows on the press; made up for.", 0, 40)]
Linear = Annotated[bool, Switch("Match tone in linear light, as the eye mixes distant dots.")]
MinDot = Annotated[str | float, Length("Diameter of the least dot that prints.", 0, 100)]
Paper = Annotated[str | None, Color("Paper color, drawn on its own layer. Unset: white, undrawn.")]

PictureKind = Annotated[
    Literal["auto", "art", "ink", "pixels", "photo"],
    Choice("What the picture is: flat art, ink on paper, pixel art or a photograph."),
]
ColorCount = Annotated[
    int | None,
    Whole("Number of colors, the background included. Unset: found.", 1, MOST_TRACED_COLORS),
]
Palette = Annotated[
    str | os.PathLike[str] | Sequence[str] | None,
    ColorsOrFile(
        "Use only these colors: red,gold,#123456, or a .gpl or .csv file of named ones.",
        MOST_TRACED_COLORS,
    ),
]
SheetSet = Annotated[
    Literal["stencils", "layers"] | None,
    Choice(
        "For a laser: a sheet for each color, to spray through or to stack.", ("stencils", "layers")
    ),
]
Flatten = Annotated[
    Literal["tv", "descent", "rof", "none"], Choice("How noise and anti-aliasing are removed.")
]
Tolerance = Annotated[float, Number("Above 1 gives fewer nodes; below 1, more detail.", 0.2, 50)]
Strokes = Annotated[bool, Switch("Trace what was drawn as a line as one stroke with a width.")]
Gradients = Annotated[bool, Switch("Keep shading and translucency. On by default.")]
Layout = Annotated[
    Literal["stacked", "cutout"], Choice("Stacked colors show no seams; cutout ones never overlap.")
]
TraceLayout = Annotated[
    Literal["stacked", "cutout", "objects"],
    Choice("A layer a color, with no seams or with no overlaps; or an element an object."),
]
Recolor = Annotated[
    str | Sequence[str] | Mapping[str, str] | None,
    ColorChanges("Change, merge or drop traced colors: red=navy,#fc0=none.", MOST_TRACED_COLORS),
]
LeastPiece = Annotated[
    str | float | None,
    Length("Least width of a piece or a hole. Unset: any, or the machine's.", 0, 1000),
]
Background = Annotated[
    Literal["keep", "clear", "clear-outside"],
    Choice("Leave out the background color: everywhere, or only around the subject."),
]

Levels = Annotated[int, Whole("Number of tones, paper included.", 2, MOST_LEVELS)]
ColorMode = Annotated[
    Literal["none", "rgb", "palette"],
    Choice("Grays, levels in each of R, G and B, or the picture's own."),
]
PosterColors = Annotated[
    int | None,
    Whole(
        "Number of colors; implies palette. Unset: 8.", 2, MOST_COLORS, usual=USUAL_POSTER_COLORS
    ),
]
Filter = Annotated[
    Literal["evf", "evf-pure", "gtf", "bilateral", "none"], Choice("How the picture is smoothed.")
]
Brush = Annotated[float, Number("Below 1 draws finer detail; above 1, bolder shapes.", 0.25, 8)]
Speck = Annotated[
    str | float | None,
    Length("Remove specks smaller than a square this wide. Unset: 1/150 of the size.", 0, 1000),
]
AutoExposure = Annotated[bool, Switch("Even out a dark or bright picture first. On by default.")]
DitherMethod = Annotated[
    Literal["search", "ga", "ga-conventional", "floyd-steinberg", "jarvis", "atkinson", "bayer"],
    Choice("How dots are chosen."),
]
Score = Annotated[bool, Switch("Add the inverse halftone's PSNR to the report.")]


class PictureOptions(TypedDict, total=False):
    auto: Annotated[bool, Switch("Choose tones and cells to suit the picture. Options win."), False]
    crop: Annotated[
        str | Sequence[float] | None,
        Crop("A ratio; left,top,width,height in percent; or art, subject or face, as in face,4:5."),
    ]
    rotate: Annotated[float, Number("Degrees clockwise. A slant is cropped away.", -360, 360), 0]
    mirror: Annotated[bool, Switch("Swap left and right, as for a transfer."), False]
    mask: Annotated[
        str | os.PathLike[str] | None,
        Mask(
            "Keep only this part, or what is opaque or white in a picture.",
            ("circle", SUBJECT, BACKGROUND),
        ),
    ]
    model: Annotated[
        str | os.PathLike[str] | None,
        Model("What finds subjects and faces. Unset: used once downloaded.", (MODEL, NO_MODEL)),
    ]


class SizeOptions(TypedDict, total=False):
    width: Annotated[
        str | float | None,
        Width("Width of the artwork. With no size, its long side is 200mm.", 1, _LONGEST_SIDE),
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
        Length(
            "Clear space around the artwork. Unset: 10mm on a page, else 0.",
            0,
            _LONGEST_SIDE,
            usual=USUAL_MARGIN,
        ),
    ]
    seed: Annotated[int | None, Whole("Another seed gives another arrangement.", 0, 2**32 - 1), 0]


class PrintOptions(TypedDict, total=False):
    bleed: Annotated[str | float, Length("Run the art on past the page's edge.", 0, 100), "0mm"]
    crop_marks: Annotated[bool, Switch("Add crop and registration marks."), False]
    contour: Annotated[
        str | float | None, Length("Add a sticker's cut line this far around the art.", 0.1, 1000)
    ]
    plates: Annotated[bool, Switch("Also write a black file for each ink: OUT-1-INK.pdf."), False]
    trap: Annotated[
        str | float, Length("How far a flat color's plate runs under darker ones.", 0, 5), "0.1mm"
    ]
    stock: Annotated[
        bool, Switch("The paper, or the background, is shown but never printed."), False
    ]
    underbase: Annotated[bool, Switch("Also print the first opaque ink under the others."), False]
    tile: Annotated[
        str | None, PageSize("Spread a PDF over sheets of this size.", Length("", 50, 5000))
    ]
    overlap: Annotated[str | float, Length("How far tiles overlap.", 0, 100), "10mm"]


class MachineOptions(TypedDict, total=False):
    for_: Annotated[Literal["print", "plotter", "laser"], Choice("What the file is for."), "print"]
    machine: Annotated[
        str | os.PathLike[str] | None,
        MachineProfile(
            "A machine's profile, by its name or its file. Other options win.", MACHINE_NAMES
        ),
    ]
    bed: Annotated[
        str | None, PageSize("X by Y, as 300x200mm. A job is turned to fit, or refused.", _SIDE)
    ]
    feed: Annotated[
        float | None,
        Number(
            "Speed in mm a minute. Unset: 3000, or 600 for a laser.",
            1,
            100_000,
            usual=USUAL_FEEDS["plotter"],
        ),
    ]
    passes: Annotated[int, Whole("Times to run each stroke, in G-code and HPGL.", 1, 100), 1]
    minutes: Annotated[
        float | None,
        Number("Make the best picture that takes this long, in place of a count.", 0.1, 100_000),
    ]


class PlotterOptions(TypedDict, total=False):
    pen: Annotated[str | float, Length("Width of the pen's line.", 0.05, WIDEST_PEN), "0.5mm"]
    pens: Annotated[
        str | Sequence[str] | None, Colors("Your pens, in order. Unset: one for each color.", 32)
    ]
    fill: Annotated[Literal["hatch", "spiral", "outline"], Choice("How areas are inked."), "hatch"]
    hatch_angle: Annotated[float, Number("Degrees from level, counterclockwise.", -180, 180), 45]
    pen_up: Annotated[str, Commands("G-code that lifts the pen."), "G0 Z3"]
    pen_down: Annotated[str, Commands("G-code that lowers the pen."), "G1 Z0 F1000"]
    pen_delay: Annotated[float, Number("Seconds to wait after each.", 0, 60), 0.15]


class LaserOptions(TypedDict, total=False):
    kerf: Annotated[str | float, Length("Width that the beam removes.", 0, 10), "0mm"]
    min_web: Annotated[str | float, Length("Least material between cuts.", 0.05, 100), "1mm"]
    min_hole: Annotated[str | float, Length("Least width of a hole.", 0.05, 100), "0.6mm"]
    holes: Annotated[Literal["dark", "light"], Choice("What holes stand for."), "dark"]
    bridge: Annotated[
        str | float | None, Length("Width of a stencil's bridges. Unset: from min-web.", 0.05, 100)
    ]
    numbers: Annotated[
        bool, Switch("Engrave a number on each piece, and write a key: OUT-key.svg."), False
    ]
    cut_lines: Annotated[bool, Switch("Cut the lines of trace --strokes. Off: score them."), False]
    power: Annotated[float, Number("The S value in G-code.", 0, 100_000), 500]
    engrave_power: Annotated[
        float | None,
        Number("S for engraving. Unset: power, or a fifth of it beside cuts.", 0, 100_000),
    ]
    engrave_feed: Annotated[float | None, Number("Speed of engraving. Unset: feed.", 1, 100_000)]
    overscan: Annotated[
        str | float | None,
        Length("Run-up beyond each engraved row. Unset: what the feed needs.", 0, 100),
    ]


class FormatOptions(TypedDict, total=False):
    dpi: Annotated[
        float | None, Number("For PNG. Unset: 300, or 127 for dither.", 1, 10_000, usual=USUAL_DPI)
    ]
    svg_units: Annotated[
        Literal["mm", "72", "96"], Choice("Millimeters, or this many units an inch."), "mm"
    ]
    dxf_version: Annotated[Literal["r2000", "r12"], Choice("R12 is for old programs."), "r2000"]


class Common(
    PictureOptions,
    SizeOptions,
    PrintOptions,
    MachineOptions,
    PlotterOptions,
    LaserOptions,
    FormatOptions,
    total=False,
):
    """Keyword arguments that every style takes."""

    settings: str | os.PathLike[str] | None
    progress: Progress | None


# What `auto` may choose in one style or another.
AUTOMATIC_OPTIONS = "cells detail points dot brush method lead min_piece grout".split()
# What shapes a machine's paths, for programs that write the file themselves.
PATH_OPTIONS = (
    "for_",
    "pen",
    "pens",
    "fill",
    "hatch_angle",
    "kerf",
    "min_web",
    "min_hole",
    "holes",
    "bridge",
    "cut_lines",
)
