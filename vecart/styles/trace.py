"""The trace style."""

from typing import TYPE_CHECKING, Unpack, cast

from vecart import options
from vecart.styles.base import style

if TYPE_CHECKING:
    from vecart.drawing import Drawing
    from vecart.picture import Source


@style
def trace(
    picture: "Source",
    *,
    colors: options.Colors = None,
    palette: options.Palette = None,
    tolerance: options.Tolerance = 1.0,
    flatten: options.Flatten = "tv",
    layout: options.Layout = "stacked",
    background: options.Background = "keep",
    **common: Unpack[options.Common],
) -> "Drawing":
    """Recover a logo or illustration as flat colors and clean curves.

    A photograph comes out as a poster of 12 colors.
    """
    from vecart.styles import flatart, paints
    from vecart.styles.job import Job
    from vecart.styles.mapping import colour_layers

    job = Job(picture, common, flatart.ENOUGH_PIXELS)
    how = flatart.Tracing(colors, cast(str | None, palette), flatten, tolerance, job.seed)
    art = flatart.recover(paints.planes_of(job.picture, in_colour=bool(palette)), how)
    layout, structure = job.layers_of(layout)
    layers = colour_layers(art, layout, background)
    return job.drawing(layers, None, art.size, background != "keep", structure)
