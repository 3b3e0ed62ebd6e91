"""The halftone style."""

from typing import TYPE_CHECKING, Unpack

from vecart import options
from vecart.styles.base import style

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source


@style
def halftone(
    picture: "Source",
    *,
    cells: options.Cells = 8000,
    method: options.DotMethod = "fit",
    detail: options.Detail = 0.0,
    alpha: options.Alpha = 0.01,
    inks: options.Inks = "black",
    paper: options.Paper = None,
    gamma: options.Gamma = 1.0,
    contrast: options.Contrast = 1.0,
    invert: options.Invert = False,
    **common: Unpack[options.Common],
) -> "Drawing":
    """Draw a photograph as polygon dots that follow its edges.

    Each cell is shrunk until its dot covers as much of it as the picture is dark there.
    """
    from vecart.segment.sites import DOTS, Placing
    from vecart.styles import division, tones
    from vecart.styles.dots import dot_layers
    from vecart.styles.job import Job

    highlights = tones.draws_highlights(inks, paper)
    placing = Placing(cells, method, DOTS, detail, common.get("seed") or 0, alpha)
    job = Job(picture, common, division.pixels_for(placing))
    coverage, opacity = job.picture.coverage_and_opacity()
    image = tones.adjusted(job.picture, gamma, contrast, invert)
    parts, shares, _ = division.divide(
        tones.ink_shares(image, opacity, highlights), coverage, placing
    )
    return job.drawing(dot_layers("ink", inks, parts, shares[:, 0]), paper)
