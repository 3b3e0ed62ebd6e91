"""The stained glass style."""

from typing import TYPE_CHECKING, Unpack

from vecart import options
from vecart.styles.base import style

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source


@style
def glass(
    picture: "Source",
    *,
    cells: options.Panes = 300,
    method: options.TileMethod = "weighted",
    detail: options.Detail = 0.0,
    lead: options.Lead = "1mm",
    min_piece: options.MinPiece = "2mm",
    colors: options.Sheets = None,
    gamma: options.Gamma = 1.0,
    contrast: options.Contrast = 1.0,
    invert: options.Invert = False,
    **common: Unpack[options.Common],
) -> "Drawing":
    """Draw a picture as stained glass: curved pieces, with lead lines between them."""
    from vecart.segment.sites import PANES, Placing
    from vecart.styles import division, panes, tones
    from vecart.styles.job import Job

    placing = Placing(cells, method, PANES, detail, common.get("seed") or 0)
    job = Job(picture, common, division.pixels_for(placing))
    coverage, opacity = job.picture.coverage_and_opacity()
    image = tones.over_paper(tones.adjusted(job.picture, gamma, contrast, invert), opacity, None)
    parts, _, outline = division.divide(image, coverage, placing)
    came = min(job.in_pixels(lead), min(image.shape[1:]) / 4)
    pieces = panes.cuttable(parts, image.shape, came, job.in_pixels(min_piece))
    colours = tones.as_rgb(division.mean_colours(image, coverage, pieces))
    return job.drawing(panes.window(pieces, colours, outline, came, colors, job.seed), None)
