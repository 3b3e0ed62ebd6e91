"""The halftone style."""

from typing import TYPE_CHECKING, Unpack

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
    inks: options.Ink = "black",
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

    placing = Placing(cells or _USUAL_CELLS, method, DOTS, detail, common.get("seed") or 0, alpha)
    job = Job(picture, common, division.pixels_for(placing))
    highlights = job.draws_highlights(inks, paper)
    if job.spec.target == "laser":
        from vecart.machine.holes import cell_count

        area = job.layout.width * job.layout.height / (1 + detail)
        placing = placing._replace(cells=cell_count(cells, _USUAL_CELLS, area, job.spec))
    coverage, opacity = job.picture.coverage_and_opacity()
    image = tones.adjusted(job.picture, gamma, contrast, invert)
    parts, shares, _ = division.divide(
        tones.ink_shares(image, opacity, highlights), coverage, placing
    )
    return job.drawing(
        dot_layers("ink", inks, parts, shares[:, 0], job.spec.target), paper, structure="dots"
    )
