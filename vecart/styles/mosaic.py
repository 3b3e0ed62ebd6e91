"""The mosaic style."""

from typing import TYPE_CHECKING, Unpack

from vecart import options
from vecart.styles.base import style

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source


@style
def mosaic(
    picture: "Source",
    *,
    cells: options.Cells = 2000,
    method: options.TileMethod = "fit",
    detail: options.Detail = 0.0,
    alpha: options.Alpha = 0.01,
    paper: options.Paper = None,
    gamma: options.Gamma = 1.0,
    contrast: options.Contrast = 1.0,
    invert: options.Invert = False,
    **common: Unpack[options.Common],
) -> "Drawing":
    """Draw a picture as flat tiles that follow its edges, each in its mean color."""
    from vecart.drawing import Layer
    from vecart.segment.sites import TILES, Placing
    from vecart.styles import division, tones
    from vecart.styles.backing import backing_layer
    from vecart.styles.job import Job

    placing = Placing(cells, method, TILES, detail, common.get("seed") or 0, alpha)
    job = Job(picture, common, division.pixels_for(placing))
    coverage, opacity = job.picture.coverage_and_opacity()
    image = tones.over_paper(tones.adjusted(job.picture, gamma, contrast, invert), opacity, paper)
    parts, means, outline = division.divide(image, coverage, placing)
    colours = tones.as_rgb(means)
    tiles = Layer("tiles", parts.paths(parts.polygons), colours)
    return job.drawing([backing_layer(parts.polygons, colours, outline), tiles], paper)
