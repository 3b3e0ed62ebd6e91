"""Move sites downhill on the picture's real error, where ECVT only nudges them off edges.

Cell i has the site y_i and the mean m_i of the picture f. With h the mean spacing of the sites, and
lambda = evenness times the picture's contrast, the cost is

    sum_i integral over cell i of (f - m_i)^2                       mosaic
    + lambda / h^2 sum_i integral over cell i of |x - y_i|^2        CVT energy; keeps cells round
    + _SEEN_PER_EVENNESS lambda integral of blur(dots - f)^2        seen; for halftones only

The first and last terms change only as borders move. cell_moments.py and perceived_error.py give
their loads: what each cell pays to push an end of an edge outward. Here loads become a gradient.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats2D, Pixels, Pixels2D, Pixels3D
from vecart.base.effort import Effort
from vecart.base.kernels import in_parallel, kernel
from vecart.methods.cells.adam_descent import descend_by_adam
from vecart.methods.cells.cell_moments import CellMoments, measure_cells
from vecart.methods.cells.perceived_error import Eye
from vecart.methods.cells.voronoi import CELL_BLOCK, FRAME, Diagram, build_voronoi, find_twin
from vecart.raster.filters import gaussian_blur
from vecart.raster.polygon_integrals import row_sums
from vecart.raster.resampling import sample_bilinear

# Adam steps for a halftone of up to the first count of dots, and of the second or more. Tuned: the
# fewer steps cost 0.3 dB of seen PSNR, and they are most of a large job's time.
_DOT_STEPS, _DOT_COUNTS = (42, 26), (40_000, 150_000)
# For a halftone, Adam's betas, and its first step over a mosaic's. Tuned: so short a run does
# better with bold steps and a short memory.
_DOT_DECAYS, _DOT_BOLDNESS = (0.5, 0.6), 1.6
# Adam steps for tiles and panes. Chosen: they are fewer than dots, and each one is seen.
_TILE_STEPS = 120
# Spacings of the densest cells. Chosen: the first step keeps a site well inside its own cell.
_FIRST_STEP = 0.25
# Tone squared, with white 1. Chosen: a floor, so that a flat picture still gets round cells.
_LEAST_CONTRAST = 0.02**2
# Spacings. Chosen: a blur of this sigma removes the detail that is smaller than a cell.
_CONTRAST_BLUR = 0.5
# No unit. Tuned against the blurred PSNR: more raises it, but dot sizes become visibly uneven.
_SEEN_PER_EVENNESS = 400.0
# Share of the picture's side. Chosen: a guard that keeps sites off the frame.
_FRAME_MARGIN = 1e-6
# No unit. Derived: for an edge from p to q, (p + q) / 2.4 is 5/6 of the way to its middle. Sampling
# there gives a regular hexagon's first moment exactly, under a linear weight.
_SAMPLE_DIVISOR = 2.4


class SiteFitting(NamedTuple):
    """What to fit sites for, and how long."""

    evenness: float  # no unit: how much round cells matter beside following edges
    is_for_dots: bool  # if so, the image's one channel is the share of ink
    effort: Effort
    step_share: float  # of the usual number of steps


def fit_sites(
    image: Pixels,
    density: Pixels,
    sites: Floats,
    fitting: SiteFitting,
    leashes: Floats | None = None,
) -> Floats:
    """Lower the cost above, from (n, 2) sites in the pixels of a (channels, height, width) image.

    `density` is a plane of any size with a mean of 1, large where cells should be small. Sites on a
    grid have (n, 1) `leashes`: how far each may move in x and in y. Their dots shrink toward
    centroids, for which the seen term's gradient is approximate.
    """
    _, height, width = image.shape
    spacing = float(np.sqrt(width * height / len(sites)))
    evenness = fitting.evenness * measure_contrast(image, spacing)
    sums = row_sums(image)
    widest_spacing = spacing / float(np.sqrt(density.min()))
    eye = Eye(image, widest_spacing) if fitting.is_for_dots else None
    diagram: Diagram | None = None
    measured: CellMoments | None = None

    def find_gradient(sites: Floats) -> Floats:
        nonlocal diagram, measured
        diagram = build_voronoi(sites, width, height, diagram)
        cells = measured = measure_cells(diagram, image, sums, measured)
        if leashes is not None:
            cells = cells._replace(vertex_mean=cells.centroid)
        slope = _find_cvt_gradient(diagram, cells, density, width, height) * (evenness / spacing**2)
        if eye:
            eye.add_loads(diagram, cells, _SEEN_PER_EVENNESS * evenness)
        # Dividing by h makes the gradient's size independent of the picture's resolution.
        return (slope + find_border_gradient(diagram, cells.loads)) / spacing

    high = np.array([width, height]) * (1 - _FRAME_MARGIN)
    low = high * _FRAME_MARGIN
    if leashes is not None:
        low, high = np.clip(sites - leashes, low, high), np.clip(sites + leashes, low, high)
    rate = _FIRST_STEP * spacing / float(np.sqrt(density.max()))
    usual_steps = (
        np.interp(len(sites), _DOT_COUNTS, _DOT_STEPS) if fitting.is_for_dots else _TILE_STEPS
    )
    steps = fitting.effort.share_of(round(fitting.step_share * float(usual_steps)))
    if fitting.is_for_dots:
        return descend_by_adam(
            find_gradient, sites, _DOT_BOLDNESS * rate, steps, low, high, _DOT_DECAYS
        )
    return descend_by_adam(find_gradient, sites, rate, steps, low, high)


def measure_contrast(image: Pixels, spacing: float) -> float:
    """The mean of (f - blur(f))^2: the variance of detail smaller than a cell, plus a floor."""
    sigma = spacing * _CONTRAST_BLUR
    detail = [np.mean((plane - gaussian_blur(plane, sigma)) ** 2) for plane in image]
    return float(np.mean(detail)) + _LEAST_CONTRAST


def find_border_gradient(diagram: Diagram, loads: Pixels) -> Floats:
    """The (cells, 2) gradient of a cost at the sites, from its (cells, room, ends) loads.

    The border of sites a and b is |x - a| = |x - b|. Differentiating, a move d of a pushes its
    point x toward b by (x - a) . d / |a - b|. So a load l of cell a, at the corner x, adds
    l (x - a) / |a - b| to a's gradient, and l (b - x) / |a - b| to b's.
    """
    gradient = np.zeros_like(diagram.sites)
    in_parallel(len(gradient), CELL_BLOCK, _pull_sites, diagram, loads, gradient)
    return gradient


def _find_cvt_gradient(
    diagram: Diagram, cells: CellMoments, density: Pixels, width: int, height: int
) -> Floats:
    """The (cells, 2) gradient of the CVT energy. At an even density, 2 area (site - centroid).

    See Du, Faber and Gunzburger, Centroidal Voronoi Tessellations, SIAM Review 41 (1999).
    """
    if density.size == 1:
        return 2 * cells.area[:, None] * (diagram.sites - cells.centroid)
    gradient = np.zeros_like(diagram.sites)
    zoom = density.shape[1] / width, density.shape[0] / height
    in_parallel(len(gradient), CELL_BLOCK, _pull_to_centroids, diagram, density, zoom, gradient)
    return gradient


@kernel
def _pull_to_centroids(
    start: int,
    stop: int,
    diagram: Diagram,
    density: Pixels2D,
    zoom: tuple[float, float],
    gradient: Floats2D,
) -> None:
    """2 / rho(y) times the integral of rho(x)^2 (y - x) over the cell of each site y.

    In the plane, a CVT's cell density rho is the square root of its weight. The integral is a sum
    over the triangles from the site to each edge, with one sample of rho in each. `zoom` is the
    density's pixels per picture pixel, in x and y.
    """
    sites, corners, _, counts = diagram
    zoom_x, zoom_y = zoom
    for i in range(start, stop):
        x, y = sites[i, 0], sites[i, 1]
        at_site = sample_bilinear(density, x * zoom_x, y * zoom_y)
        for k in range(counts[i]):
            after = k + 1 if k + 1 < counts[i] else 0
            x0, y0 = corners[i, k, 0] - x, corners[i, k, 1] - y
            x1, y1 = corners[i, after, 0] - x, corners[i, after, 1] - y
            sample_x, sample_y = x + (x0 + x1) / _SAMPLE_DIVISOR, y + (y0 + y1) / _SAMPLE_DIVISOR
            in_triangle = sample_bilinear(density, sample_x * zoom_x, sample_y * zoom_y)
            pull = (x0 * y1 - x1 * y0) * in_triangle**2 / at_site / 3
            gradient[i, 0] -= pull * (x0 + x1)
            gradient[i, 1] -= pull * (y0 + y1)


@kernel
def _pull_sites(
    start: int, stop: int, diagram: Diagram, loads: Pixels3D, gradient: Floats2D
) -> None:
    """Each site gathers its own loads, less those of its neighbors on the same edges."""
    sites, corners, neighbors, counts = diagram
    for i in range(start, stop):
        x, y = sites[i, 0], sites[i, 1]
        for k in range(counts[i]):
            j = neighbors[i, k]
            twin = -1 if j == FRAME else find_twin(neighbors, counts[j], i, j)
            if twin < 0:
                continue
            after = k + 1 if k + 1 < counts[i] else 0
            scale = 1 / np.sqrt((sites[j, 0] - x) ** 2 + (sites[j, 1] - y) ** 2)
            at_start = scale * (loads[i, k, 0] - loads[j, twin, 1])
            at_end = scale * (loads[i, k, 1] - loads[j, twin, 0])
            gradient[i, 0] += at_start * (corners[i, k, 0] - x) + at_end * (
                corners[i, after, 0] - x
            )
            gradient[i, 1] += at_start * (corners[i, k, 1] - y) + at_end * (
                corners[i, after, 1] - y
            )
