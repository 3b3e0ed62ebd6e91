"""Choose Voronoi sites for an image, by any of the straight-edged methods."""

from enum import Enum
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Pixels
from vecart.base.effort import Effort
from vecart.methods.cells.density import measure_density
from vecart.methods.cells.edge_preserving_cvt import relax_sites
from vecart.methods.cells.fitted_sites import SiteFitting, fit_sites
from vecart.methods.cells.lattice import Lattice, measure_reaches
from vecart.methods.cells.starting_sites import scatter_sites
from vecart.raster.color_spaces import luma
from vecart.raster.resampling import resize, resize_to_pixel_count

# Pixels a cell, and a fitted dot. Tuned: more place sites no better, so the picture is reduced.
_MOST_PIXELS_PER_CELL, _MOST_PIXELS_PER_DOT = 40, 20
# Pixels a cell; a picture with fewer is enlarged. Chosen: fewer leave the paper's centroids too
# coarse. The method fit integrates exactly, and needs no such floor.
_LEAST_PIXELS_PER_CELL = 16
# Pixels. Chosen: reducing a picture below this saves little time.
_ALWAYS_AFFORDABLE = 300_000
# Share of the usual steps. Chosen: plates are proofed together afterwards, which gains more than
# further fitting would.
_PLATE_STEP_SHARE = 0.55
# Added to the seed for each plate. Chosen: so large that no plate gets another usual seed's cells.
_PLATE_SEED_STEP = 1 << 32


class CellUse(Enum):
    """What the cells are for. For DOTS, the image is one channel: the share of ink."""

    DOTS = "dots"
    PANES = "panes"
    TILES = "tiles"

    @property
    def evenness(self) -> float:
        return _EVENNESS[self]


# No unit. How much round cells matter beside following edges; see fitted_sites.py.
_EVENNESS = {
    # Chosen: in the cells benchmark, dots are then as round as those of the paper's methods.
    CellUse.DOTS: 9.0,
    # Chosen: between the two, since glass should follow edges but cannot be cut into slivers.
    CellUse.PANES: 2.0,
    # Chosen: low, since a tile has only its outline to show an edge with.
    CellUse.TILES: 0.5,
}


class Placing(NamedTuple):
    """What cells to make."""

    cells: int
    method: str
    use: CellUse
    detail: float = 0.0  # from 0 to 1: how much smaller cells are where the picture is busy
    seed: int = 0
    effort: Effort = Effort.FINAL
    alpha: float = 0.01  # per gray level squared; the halftoning paper's alpha, and its value
    step_share: float = 1.0  # of the usual steps of the method fit
    emphasis: Pixels | None = None  # a plane over the picture: how many times denser cells are
    lattice: Lattice | None = None  # for DOTS: the grid on which sites start; it ignores density

    def for_plate(self, index: int) -> "Placing":
        """Plates must not share cells, or their dots would lie on top of each other."""
        return self._replace(
            seed=self.seed + index * _PLATE_SEED_STEP, step_share=_PLATE_STEP_SHARE
        )


def place_sites(image: Pixels, placing: Placing) -> Floats:
    """(count, 2) sites in the pixels of a (channels, height, width) image."""
    count, method, use, detail, seed, effort, alpha, step_share, emphasis, lattice = placing
    if lattice and method == "cvt":
        return lattice.sites(image.shape[2], image.shape[1])
    pixels = min(image[0].size, max(_MOST_PIXELS_PER_CELL * count, _ALWAYS_AFFORDABLE))
    if method != "fit":
        pixels = max(pixels, _LEAST_PIXELS_PER_CELL * count)
    elif use is CellUse.DOTS:
        pixels = min(pixels, max(_MOST_PIXELS_PER_DOT * count, _ALWAYS_AFFORDABLE))
    work = resize_to_pixel_count(image, pixels)
    _, height, width = work.shape
    scale = np.array([image.shape[2] / width, image.shape[1] / height])
    if lattice:
        density = np.ones((1, 1), np.float32)
        start = lattice.sites(image.shape[2], image.shape[1]) / scale
        reaches = measure_reaches(work, start)[:, None]
    else:
        density = measure_density(work, count, detail, emphasis)
        start, reaches = scatter_sites(density, count, width, height, seed), None
    if method == "fit":
        fitting = SiteFitting(use.evenness, use is CellUse.DOTS, effort, step_share)
        sites = fit_sites(work, density, start, fitting, reaches)
    else:
        gray = np.rint(255 * luma(work)[0]).astype(np.uint8)
        # In the plane, a CVT's cell density is the square root of its weight.
        weight = resize(density[None], width, height)[0] ** 2
        alpha = 0.0 if method == "cvt" else alpha
        sites = relax_sites(gray, weight, start.copy(), alpha, effort, seek_mode=method == "ecvt")
        if reaches is not None:
            sites = np.clip(sites, start - reaches, start + reaches)
    return sites * scale
