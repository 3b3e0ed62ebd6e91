"""The poster style."""

from typing import TYPE_CHECKING, Unpack

from vecart import options
from vecart.errors import OptionError
from vecart.styles.base import style

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source

_DEFAULT_COLOURS = 8
_MOST_RGB_LEVELS = 4
_SPECK_PIXELS = 3.5


@style
def poster(
    picture: "Source",
    *,
    levels: options.Levels = 2,
    color: options.ColorMode = "none",
    colors: options.PosterColors = None,
    filter: options.Filter = "evf",
    brush: options.Brush = 1.0,
    speck: options.Speck = None,
    auto_exposure: options.AutoExposure = True,
    layout: options.Layout = "stacked",
    background: options.Background = "keep",
    gamma: options.Gamma = 1.0,
    contrast: options.Contrast = 1.0,
    invert: options.Invert = False,
    **common: Unpack[options.Common],
) -> "Drawing":
    """Draw a photograph in smooth, flat inks, for stencils, screen prints and vinyl."""
    from vecart.segment.raster import luma
    from vecart.styles import levels as inks
    from vecart.styles import tones
    from vecart.styles.job import Job
    from vecart.styles.mapping import colour_layers

    if color == "rgb" and (colors or levels > _MOST_RGB_LEVELS):
        raise OptionError(
            f"The color mode rgb takes up to {_MOST_RGB_LEVELS} levels, and no colors. Use palette."
        )
    job = Job(picture, common, round(1_000_000 / min(brush, 1) ** 2))
    coverage, opacity = job.picture.coverage_and_opacity()
    image = tones.over_paper(tones.adjusted(job.picture, 1, 1, invert), opacity, None)
    image, coverage = inks.at_working_size(image, coverage, brush)
    exposed = inks.evenly_exposed(image, coverage) if auto_exposure else image
    image, exposed = (tones.curved(planes, gamma, contrast) for planes in (image, exposed))
    if color == "palette" or colors:
        found = inks.by_palette(
            image, exposed, levels, colors or _DEFAULT_COLOURS, filter, job.seed
        )
    else:
        found = inks.by_channel(exposed if color == "rgb" else luma(exposed), levels, filter)
    side = (
        _SPECK_PIXELS
        if speck is None
        else job.in_pixels(speck) * image.shape[2] / job.picture.width
    )
    art = inks.artwork_of(found, coverage, side**2)
    lightest = int(found.colours.sum(1).argmax())
    layout, structure = job.layers_of(layout)
    layers = colour_layers(art, layout, background, lightest)
    return job.drawing(layers, None, art.size, background != "keep", structure)
