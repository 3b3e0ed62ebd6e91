"""For a job without gradients, cut each one into bands of flat color."""

import numpy as np

from vecart.methods.tracing.channels import LEVEL
from vecart.methods.tracing.fills.model import Palette
from vecart.methods.tracing.regions.members import centers_of
from vecart.methods.tracing.regions.unmixing import Mix
from vecart.methods.tracing.tracing_options import Tracing
from vecart.options.catalog import MOST_TRACED_COLORS
from vecart.raster.quantization import add_centers, nearest_centers

# Color distance. Chosen by eye: how far a band may be from its gradient, at tolerance 1; and how
# far if the bands are only to be sorted into the user's colors.
_REACH, _FINE_REACH = 16 * LEVEL, 6 * LEVEL
# Chosen: enough pixels to place the bands.
_SAMPLES = 5000


def cut_into_bands(mix: Mix, palette: Palette, how: Tracing) -> tuple[Mix, Palette]:
    """The blends, with the nearest band for each gradient. Flat colors serve as bands too."""
    is_flat = palette.is_flat
    slots = np.flatnonzero(~is_flat[mix.colors] & (mix.shares > 0))
    labels, colors = mix.colors.ravel()[slots], np.empty((len(slots), 4))
    for label, fill in palette.gradients.items():
        own = labels == label
        colors[own] = fill.colors_at(centers_of(slots[own] // 3, mix.colors.shape[1]))
    samples = colors[:: 1 + len(colors) // _SAMPLES]
    reach = (_FINE_REACH if how.colors or how.palette else _REACH) * how.tolerance**0.5
    bands = add_centers(samples, palette.colors[is_flat], reach, MOST_TRACED_COLORS)
    renamed = np.maximum(np.cumsum(is_flat) - 1, 0).astype(np.uint8)[mix.colors]
    renamed.ravel()[slots] = nearest_centers(colors, bands)
    return Mix(renamed, mix.shares), Palette(bands)
