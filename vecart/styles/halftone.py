"""The halftone style."""

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack, cast

from vecart import options
from vecart.styles.base import style

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source

_USUAL_CELLS = 8000


@style
def halftone(
    picture: "Source",
    *,
    cells: options.DotCount = None,
    method: options.DotMethod = "fit",
    detail: options.Detail = 0.0,
    alpha: options.Alpha = 0.01,
    inks: options.InkList = "black",
    paper: options.Paper = None,
    black: options.Black = None,
    ink_limit: options.InkLimit = None,
    profile: options.Profile = None,
    dot_gain: options.DotGain = 0.0,
    min_dot: options.MinDot = "0mm",
    linear: options.Linear = False,
    gamma: options.Gamma = 1.0,
    contrast: options.Contrast = 1.0,
    invert: options.Invert = False,
    **common: Unpack[options.Common],
) -> "Drawing":
    """Draw a photograph as polygon dots that follow its edges.

    Each cell is shrunk until its dot covers as much of it as the picture is dark there.
    """
    from vecart.picture.profile import read_profile
    from vecart.segment.sites import DOTS, Placing
    from vecart.styles import division, dots, tones
    from vecart.styles.inking import Inking
    from vecart.styles.job import Job

    inking = Inking(cast(str, inks), paper, linear, black, ink_limit, read_profile(profile))
    placing = Placing(cells or _USUAL_CELLS, method, DOTS, detail, common.get("seed") or 0, alpha)
    inking.check(common, placing.cells)
    job = Job(picture, common, division.pixels_for(placing))
    if job.spec.target == "laser":
        from vecart.machine.holes import cell_count

        area = job.layout.width * job.layout.height / (1 + detail)
        placing = placing._replace(cells=cell_count(cells, _USUAL_CELLS, area, job.spec))
    coverage, opacity = job.picture.coverage_and_opacity()
    image = tones.adjusted(job.picture, gamma, contrast, invert)
    inks_used, plates = zip(*inking.plates(image, opacity, job.spec), strict=True)
    screens = dots.screened(plates, coverage, placing, inking.press())
    layers = []
    for ink, (parts, shares) in zip(inks_used, screens, strict=True):
        printable = dots.printable_shares(parts, shares, dot_gain, job.in_pixels(min_dot))
        layers += dots.dot_layers(ink, parts, printable, job.spec.target)
    return replace(job.drawing(layers, paper, structure="dots"), _profile=inking.profile)
