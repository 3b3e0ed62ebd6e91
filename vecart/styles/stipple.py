"""The stipple style."""

from typing import TYPE_CHECKING, Unpack

from vecart import options
from vecart.styles.base import style

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source


@style
def stipple(
    picture: "Source",
    *,
    points: options.PointCount = None,
    dot: options.Dot = None,
    tour: options.Tour = False,
    inks: options.Ink = "black",
    paper: options.Paper = None,
    gamma: options.Gamma = 1.0,
    contrast: options.Contrast = 1.0,
    invert: options.Invert = False,
    **common: Unpack[options.Common],
) -> "Drawing":
    """Draw a picture as round dots of one size, or as one line through them.

    Give --points or --dot, and the other follows from the picture's tone.
    """
    from vecart.styles import specks, tones
    from vecart.styles.job import Job

    job = Job(picture, common, max(2_000_000, 24 * (points or 0)))
    highlights = job.draws_highlights(inks, paper)
    opacity = None if job.picture.alpha is None else tones.unit_scale(job.picture.alpha)
    ink = tones.ink_shares(
        tones.adjusted(job.picture, gamma, contrast, invert), opacity, highlights
    )
    draw = specks.tour_layer if tour else specks.disc_layer
    layer = draw(job, ink, points, None if dot is None else job.in_pixels(dot), inks)
    return job.drawing([layer], paper, structure="line" if tour else "discs")
