"""The dither style."""

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from vecart import options
from vecart.styles.base import style
from vecart.units import MM_PER_INCH

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source

_DEFAULT_DPI = 127
_ENOUGH_PIXELS = 24_000_000


@style
def dither(
    picture: "Source",
    *,
    method: options.DitherMethod = "search",
    score: options.Score = False,
    gamma: options.Gamma = 1.0,
    contrast: options.Contrast = 1.0,
    invert: options.Invert = False,
    **common: Unpack[options.Common],
) -> "Drawing":
    """Make a two-level picture on a grid of dots, for engraving and one-ink printing.

    The grid follows the size and --dpi (unless given, 127, or a pen's width).
    PNG output is that grid exactly.
    """
    from vecart.drawing import Bitmap, Layer, paint
    from vecart.geometry.runs import rectangles_of
    from vecart.segment import diffusion, genetic
    from vecart.segment.raster import luma, resampled
    from vecart.styles import tones
    from vecart.styles.job import Job

    job = Job(picture, common, _ENOUGH_PIXELS)
    dpi = common.get("dpi") or (
        MM_PER_INCH / job.spec.pen if job.spec.target == "plotter" else _DEFAULT_DPI
    )
    columns, rows = job.on_grid(dpi)
    alpha = job.picture.alpha
    opacity = None if alpha is None else tones.unit_scale(alpha)
    image = tones.over_paper(
        luma(tones.adjusted(job.picture, gamma, contrast, invert)), opacity, None
    )
    grey = resampled(image, columns, rows)[0]
    white = {
        "search": lambda: diffusion.searched(grey),
        "ga": lambda: genetic.evolved(grey, genetic.PROPOSED, job.seed),
        "ga-conventional": lambda: genetic.evolved(grey, genetic.CONVENTIONAL, job.seed),
        "floyd-steinberg": lambda: diffusion.diffused(grey, diffusion.FLOYD_STEINBERG),
        "jarvis": lambda: diffusion.diffused(grey, diffusion.JARVIS),
        "bayer": lambda: diffusion.ordered(grey),
    }[method]()
    report: dict[str, float] = {"columns": columns, "rows": rows}
    if score:
        from vecart.segment.inverse import scores

        report |= scores(grey, white)
    ink = Layer("ink", rectangles_of(white == 0), paint("black"))
    drawing = job.drawing([ink], None, complex(columns, rows))
    return replace(drawing, report=report, _bitmap=Bitmap(white == 0, dpi))
