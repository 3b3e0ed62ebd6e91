"""From art that has been read as blends of colors to its regions and their outlines."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.methods.outlines.color_layers import Artwork
from vecart.methods.outlines.planar_map import PlanarMap
from vecart.methods.outlines.region_outlines import map_of_coverage
from vecart.methods.tracing.channels import choose_paints
from vecart.methods.tracing.flattening_tiles import SUBPIXELS
from vecart.methods.tracing.subpixel_labels import label_subpixels
from vecart.methods.tracing.tracing_options import Tracing
from vecart.methods.tracing.unmixing import Mix
from vecart.raster.color_spaces import scale_palette_chroma
from vecart.raster.connected_regions import Regions, find_regions

# All are tuned against the trace benchmark.
# Pixels, for a picture 256 across. It grows with the root of the size.
_TOLERANCE = 0.042
# Square pixels at full contrast, and how many times that grows for each unit of noise.
_SPECK_AREA, _SPECK_PER_NOISE = 1.2, 40
# The share of that area which a dot needs, alone on one color. Junctions breed most false specks.
_ISLAND_SHARE = 0.25
# Pixels of wobble at full contrast, for each unit of noise.
_WOBBLE_PER_NOISE = 0.8


class Reading(NamedTuple):
    """A picture as blends of a few colors.

    `image` is deblurred, and has its chroma scaled by `chroma`. `colors` are the true ones, and
    `fine` is the picture flattened at 3x.
    """

    image: Pixels
    fine: Bytes
    mix: Mix
    colors: Floats
    chroma: float
    noise: float
    unexplained: float

    @property
    def palette(self) -> Floats:
        """The colors as `image` has them."""
        return scale_palette_chroma(self.colors, self.chroma)


def lay_out_regions(reading: Reading) -> Regions:
    labels = label_subpixels(reading.mix, reading.fine, reading.colors, reading.noise)
    return _find_color_regions(labels, reading)


def _find_color_regions(labels: Bytes, reading: Reading) -> Regions:
    """At 3x. A faint speck must be larger to be believed."""
    gaps = np.linalg.norm(reading.palette[:, None] - reading.palette, axis=2)
    speck = SUBPIXELS**2 * _SPECK_AREA * (1 + _SPECK_PER_NOISE * reading.noise)
    return find_regions(labels, speck / np.clip(gaps, 0.3, 1), gaps, _ISLAND_SHARE)


def outline_regions(regions: Regions, reading: Reading, how: Tracing) -> Artwork:
    image, mix, palette = reading.image, reading.mix, reading.palette
    areas = np.bincount(mix.colors[..., 0].ravel(), minlength=len(palette)).astype(np.float64)
    heirs, rgba = choose_paints(reading.colors, areas, how)
    if len(set(heirs)) < len(palette):
        # Borders are read from the picture as it would be in the colors that remain.
        image = mix.image(palette[heirs])
        regions = _find_color_regions(heirs.astype(np.uint8)[regions.painted()], reading)

    plan = map_regions(regions, reading._replace(image=image), how)
    return Artwork(plan, regions.labels, rgba, complex(*image.shape[:0:-1]), flat=True)


def map_regions(
    regions: Regions, reading: Reading, how: Tracing, contrasts: Pixels | None = None
) -> PlanarMap:
    """`contrasts` are those of the true picture's edges, if the reading's colors are stand-ins."""
    finest = how.tolerance * _TOLERANCE
    tolerance = finest * max(1, max(reading.image.shape[1:]) / 256) ** 0.5
    wobble = _WOBBLE_PER_NOISE * reading.noise
    return map_of_coverage(
        regions, reading.image, reading.palette, tolerance, wobble, 0.0, finest, contrasts
    )
