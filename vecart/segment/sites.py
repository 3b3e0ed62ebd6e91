"""Choose Voronoi sites for an image, by any of the straight-edged methods."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from vecart.arrays import Floats, Pixels
from vecart.segment.ecvt import relax
from vecart.segment.fit import fit
from vecart.segment.raster import blurred, luma, resized, with_pixels
from vecart.segment.scatter import scatter

# More pixels than this place sites no better. Fewer leave the paper's centroids too coarse.
_MOST_PIXELS_PER_CELL, _LEAST_PIXELS_PER_CELL = 40, 16
_ALWAYS_AFFORDABLE = 300_000
_GREATEST_DENSITY_RATIO = 9.0
# Plates are proofed together afterwards, which gains more than further fitting would.
_PLATE_EFFORT = 0.55
# How much round cells matter beside following edges.
DOTS, PANES, TILES = 9.0, 2.0, 0.5


class Placing(NamedTuple):
    """What cells to make. An evenness of DOTS also says that the image is a share of ink."""

    cells: int
    method: str
    evenness: float
    detail: float = 0.0
    seed: int = 0
    alpha: float = 0.01
    effort: float = 1.0

    def for_plate(self, index: int) -> "Placing":
        """Plates must not share cells, or their dots would lie on top of each other."""
        return self._replace(seed=self.seed + (index << 32), effort=_PLATE_EFFORT)


def place_sites(image: Pixels, placing: Placing) -> Floats:
    """(count, 2) sites in the image's pixels."""
    count, method, evenness, detail, seed, alpha, effort = placing
    pixels = min(image[0].size, max(_MOST_PIXELS_PER_CELL * count, _ALWAYS_AFFORDABLE))
    if method != "fit":
        pixels = max(pixels, _LEAST_PIXELS_PER_CELL * count)
    work = with_pixels(image, pixels)
    _, height, width = work.shape
    density = detail_density(work, count, detail)
    sites = scatter(density, count, width, height, seed)
    if method == "fit":
        sites = fit(work, density, sites, evenness, dots=evenness == DOTS, effort=effort)
    else:
        grey = np.rint(255 * luma(work)[0]).astype(np.uint8)
        weight = resized(density[None], width, height)[0] ** 2
        alpha = 0.0 if method == "cvt" else alpha
        sites = relax(grey, weight, sites, alpha, seek_mode=method == "ecvt")
    return sites * np.array([image.shape[2] / width, image.shape[1] / height])


def detail_density(image: Pixels, count: int, detail: float) -> Pixels:
    """A plane with a mean of 1, higher where there is detail about the size of a cell."""
    even = np.ones((1, 1), np.float32)
    if detail == 0:
        return even
    coarse = with_pixels(image, 9 * count, Image.Resampling.BILINEAR)
    energy = np.mean([(plane - blurred(plane, 2.0)) ** 2 for plane in coarse], axis=0)
    busy = np.sqrt(blurred(energy, 4.0))
    ceiling = float(np.percentile(busy, 90)) + 0.002
    density: Pixels = 1 + (_GREATEST_DENSITY_RATIO**detail - 1) * np.minimum(busy / ceiling, 1)
    return density / density.mean()
