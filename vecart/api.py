"""Each style's signature and docstring, from which flags, settings, forms and docs are all read.

A style's work is in `vecart.styles`, under its name. It is loaded on first use, so that importing
vecart, or asking for help, loads no numpy.
"""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar, Unpack, cast

from vecart.base.effort import Effort
from vecart.base.progress import Progress, reporting_to
from vecart.errors import OptionError, VecartWarning
from vecart.options import catalog
from vecart.options.docstring import full_docstring, plain_signature
from vecart.options.machine import Machine
from vecart.options.option import options_of
from vecart.options.pens import follow_pens
from vecart.options.relevance import warn_of_idle_options
from vecart.options.settings_file import list_input_files, resolve_options
from vecart.options.value_types import ORIGINAL

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.model.document import Document
    from vecart.picture.reading import Source

_Signature = TypeVar("_Signature", bound=Callable[..., "Drawing"])

STYLES: dict[str, Callable[..., "Drawing"]] = {}


def make_document(
    style: str,
    picture: "Source",
    options: Mapping[str, object],
    *,
    settings: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    effort: Effort = Effort.FINAL,
    format: str | None = None,
) -> "Document":
    """Run a style, for the public functions, the command line, the preview and the plug-ins.

    A caller that knows its `format` gives it, so that a job too large for it is refused at once.
    """
    from vecart.styles.finishing import run_job
    from vecart.styles.job import Request
    from vecart.styles.preparing import find_original_width

    declared = options_of(STYLES[style])
    values = resolve_options(style, declared, settings, options)
    if values.get("width") == ORIGINAL:
        picture, width = find_original_width(picture, values)
        values = resolve_options(style, declared, None, values | {"width": width})
    idle = warn_of_idle_options(style, declared, values)
    recorded, values = values, values | follow_pens(style, values)
    own = {name: values.get(name) for name, option in declared.items() if not option.group}
    # The job reads these, since it alone knows where the picture lies, and on what machine.
    own = {name: value for name, value in own.items() if name not in ("focus", "sheets")}
    draw = import_module(f"vecart.styles.{style}").draw
    with reporting_to(progress):
        request = Request(style, picture, values, effort, format, Machine.of(values))
        document = run_job(draw, request, own, idle)
    inputs = list_input_files(declared, values, settings)
    return replace(document, inputs=(*document.inputs, *inputs), settings=recorded)


def _style(signature: _Signature) -> _Signature:
    """The public function with this signature and docstring."""
    name = signature.__name__

    @wraps(signature)
    def run(picture: "Source", **given: Any) -> "Drawing":
        from vecart.drawing import Drawing

        progress, settings = given.pop("progress", None), given.pop("settings", None)
        if progress is not None and not callable(progress):
            raise OptionError("progress: give a function of a stage's name and its share done.")
        document = make_document(name, picture, given, settings=settings, progress=progress)
        for note in document.notes:
            warnings.warn(note, VecartWarning, stacklevel=2)
        return Drawing(document)

    run.__doc__ = full_docstring(signature)
    run.__signature__ = plain_signature(signature)  # type: ignore[attr-defined]
    STYLES[name] = run
    return cast(_Signature, run)


@_style
def halftone(
    picture: "Source",
    *,
    cells: catalog.DotCount = None,
    method: catalog.DotMethod = "fit",
    detail: catalog.Detail = 0.0,
    focus: catalog.Focus = None,
    alpha: catalog.Alpha = 0.01,
    lpi: catalog.Lpi = None,
    grid: catalog.Grid = "none",
    angle: catalog.Angle = None,
    dot_shape: catalog.DotShape = "cell",
    inks: catalog.InkList = "black",
    paper: catalog.Paper = None,
    black: catalog.Black = None,
    ink_limit: catalog.InkLimit = None,
    plate_limit: catalog.PlateLimit = 100.0,
    profile: catalog.Profile = None,
    dot_gain: catalog.DotGain = 0.0,
    min_dot: catalog.MinDot = "0mm",
    min_gap: catalog.MinGap = "0mm",
    linear: catalog.Linear = False,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a photograph as polygon dots that follow its edges.

    Each cell is shrunk until its dot covers as much of it as the picture is dark there.
    """


@_style
def mosaic(
    picture: "Source",
    *,
    cells: catalog.Cells = 2000,
    method: catalog.TileMethod = "fit",
    detail: catalog.Detail = 0.0,
    focus: catalog.Focus = None,
    alpha: catalog.Alpha = 0.01,
    grout: catalog.Grout = "0mm",
    colors: catalog.TileColors = None,
    palette: catalog.Palette = None,
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as flat tiles that follow its edges, each in its mean color."""


@_style
def glass(
    picture: "Source",
    *,
    cells: catalog.Panes = 300,
    method: catalog.TileMethod = "weighted",
    detail: catalog.Detail = 0.0,
    focus: catalog.Focus = None,
    lead: catalog.Lead = "1mm",
    min_piece: catalog.MinPiece = "2mm",
    colors: catalog.Sheets = None,
    palette: catalog.Palette = None,
    buildable: catalog.Buildable = False,
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as stained glass: curved pieces, with lead lines between them."""


@_style
def trace(
    picture: "Source",
    *,
    kind: catalog.PictureKind = "auto",
    colors: catalog.ColorCount = None,
    palette: catalog.Palette = None,
    tolerance: catalog.Tolerance = 1.0,
    strokes: catalog.Strokes = False,
    gradients: catalog.Gradients = True,
    flatten: catalog.Flatten = "tv",
    layout: catalog.TraceLayout = "stacked",
    background: catalog.Background = "keep",
    recolor: catalog.Recolor = None,
    paper: catalog.Paper = None,
    min_piece: catalog.LeastPiece = None,
    sheets: catalog.SheetSet = None,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Recover a logo, a drawing on paper, pixel art or a photograph as clean vector shapes.

    The kind of picture is found by itself. Flat colors stay flat, and shading becomes gradients.
    """


@_style
def poster(
    picture: "Source",
    *,
    levels: catalog.Levels = 2,
    color: catalog.ColorMode = "none",
    colors: catalog.PosterColors = None,
    inks: catalog.ToneInks = None,
    paper: catalog.Paper = None,
    filter: catalog.Filter = "evf",
    brush: catalog.Brush = 1.0,
    speck: catalog.Speck = None,
    auto_exposure: catalog.AutoExposure = True,
    layout: catalog.Layout = "stacked",
    background: catalog.Background = "keep",
    min_piece: catalog.LeastPiece = None,
    sheets: catalog.SheetSet = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a photograph in smooth, flat inks, for stencils, screen prints and vinyl."""


@_style
def dither(
    picture: "Source",
    *,
    method: catalog.DitherMethod = "search",
    score: catalog.Score = False,
    linear: catalog.Linear = False,
    inks: catalog.OneInk = "black",
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Make a two-level picture on a grid of dots, for engraving and one-ink printing.

    The grid follows the size and --dpi (unless given, 127, or a pen's width).
    PNG output is that grid exactly.
    """


@_style
def stipple(
    picture: "Source",
    *,
    points: catalog.PointCount = None,
    dot: catalog.Dot = None,
    tour: catalog.Tour = False,
    focus: catalog.Focus = None,
    linear: catalog.Linear = False,
    inks: catalog.InkList = "black",
    paper: catalog.Paper = None,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as round dots of one size, or as one line through them.

    Give --points or --dot, and the other follows from the picture's tone.
    """


@_style
def lines(
    picture: "Source",
    *,
    pattern: catalog.Pattern = "flow",
    lines: catalog.LineCount = None,
    angle: catalog.LineAngle = None,
    focus: catalog.SpiralCenter = None,
    inks: catalog.InkList = "black",
    paper: catalog.Paper = None,
    linear: catalog.Linear = False,
    gamma: catalog.Gamma = 1.0,
    contrast: catalog.Contrast = 1.0,
    invert: catalog.Invert = False,
    **common: Unpack[catalog.Common],
) -> "Drawing":
    """Draw a picture as an engraving: lines that swell with its darkness.

    A plotter gets long strokes of its pen, and a laser gets slots.
    """
