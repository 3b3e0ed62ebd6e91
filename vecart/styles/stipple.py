"""The stipple style."""

from typing import TYPE_CHECKING, Unpack, cast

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
    inks: options.InkList = "black",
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
    from vecart.styles.inking import Inking
    from vecart.styles.job import Job

    inking = Inking(cast(str, inks), paper)
    inking.check(common, points or 0)
    job = Job(picture, common, max(2_000_000, 24 * (points or 0)))
    opacity = None if job.picture.alpha is None else tones.unit_scale(job.picture.alpha)
    image = tones.adjusted(job.picture, gamma, contrast, invert)
    draw = specks.tour_layer if tour else specks.disc_layer
    size = None if dot is None else job.in_pixels(dot)
    layers = [
        draw(job, plate, points, size, ink, job.seed + (index << 32))
        for index, (ink, plate) in enumerate(inking.plates(image, opacity, job.spec))
    ]
    return job.drawing(layers, paper, structure="line" if tour else "discs")
