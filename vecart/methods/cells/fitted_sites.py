"""Move sites downhill on the picture's real error, where ECVT only nudges them off edges.

Cell i has the site y_i and the mean m_i of the picture f. With h the mean spacing of the sites, and
lambda = evenness times the picture's contrast, the cost is

    sum_i integral over cell i of (f - m_i)^2                       mosaic
    + lambda / h^2 sum_i integral over cell i of |x - y_i|^2        CVT energy; keeps cells round
    + about 400 lambda integral of blur(dots - f)^2                 seen; for halftones only

The first and last terms change only as borders move. cell_moments.py and perceived_error.py give
their loads: what each cell pays to push an end of an edge outward. Here loads become a gradient.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats1D, Floats2D, Pixels, Pixels2D, Pixels3D
from vecart.base.effort import Effort
from vecart.base.kernels import in_parallel, kernel
from vecart.base.progress import report_progress
from vecart.methods.cells.adam_descent import descend_by_adam
from vecart.methods.cells.cell_moments import CellMoments, measure_cells
from vecart.methods.cells.perceived_error import Eye
from vecart.methods.cells.voronoi import CELL_BLOCK, FRAME, Diagram, build_voronoi, find_twin
from vecart.raster.filters import gaussian_blur
from vecart.raster.polygon_integrals import row_sums
from vecart.raster.resampling import sample_bilinear

# Dots. A halftone of up to the first count has the first of each pair below, and one of the second
# count or more has the second. Tuned: that costs 0.3 dB of seen PSNR, and half the time.
_DOT_COUNTS = 40_000, 150_000
# Steps of Lloyd's method, which even out the start at a third of the cost; and then those of Adam.
_LLOYD_STEPS, _DOT_STEPS = (0, 6), (42, 17)
# Adam's first step, over a mosaic's. Bold steps do better from a rough start.
_DOT_BOLDNESS = 1.6, 0.8
# No unit. More raises the seen PSNR, but dot sizes become visibly uneven.
_SEEN_PER_EVENNESS = 400.0, 460.0
# For a halftone, Adam's betas. Tuned: so short a run does better with a short memory.
_DOT_DECAYS = 0.5, 0.6
# Shares of the way to the centroid, in Lloyd's steps and in the last. Chosen: stable under 2.
_OVERSHOOT, _LAST_OVERSHOOT = 1.7, 1.2
# Adam steps for tiles and panes. Chosen: they are fewer than dots, and each one is seen.
_TILE_STEPS = 120
# Spacings of the densest cells. Chosen: the first step keeps a site well inside its own cell.
_FIRST_STEP = 0.25
# Tone squared, with white 1. Chosen: a floor, so that a flat picture still gets round cells.
_LEAST_CONTRAST = 0.02**2
# Spacings. Chosen: a blur of this sigma removes the detail that is smaller than a cell.
_CONTRAST_BLUR = 0.5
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
    reaches: Floats | None = None,
) -> Floats:
    """Lower the cost above, from (n, 2) sites in the pixels of a (channels, height, width) image.

    `density` is a plane of any size with a mean of 1, large where cells should be small. Sites on a
    grid have (n, 1) `reaches`: how far each may move in x and in y. Their dots shrink toward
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

    def for_count(pair: tuple[float, float]) -> float:
        return float(np.interp(len(sites), _DOT_COUNTS, pair))

    def find_gradient(sites: Floats) -> Floats:
        nonlocal diagram, measured
        diagram = build_voronoi(sites, width, height, diagram)
        cells = measured = measure_cells(diagram, image, sums, measured)
        if reaches is not None:
            cells = cells._replace(vertex_mean=cells.centroid)
        slope = _find_cvt_gradient(diagram, cells, density, width, height)
        slope *= evenness / spacing**2
        if eye:
            eye.add_loads(diagram, cells, for_count(_SEEN_PER_EVENNESS) * evenness)
        slope += find_border_gradient(diagram, cells.loads)
        # Dividing by h makes the gradient's size independent of the picture's resolution.
        slope /= spacing
        return slope

    high = np.array([width, height]) * (1 - _FRAME_MARGIN)
    low = high * _FRAME_MARGIN
    if reaches is not None:
        low, high = np.clip(sites - reaches, low, high), np.clip(sites + reaches, low, high)
    rate = _FIRST_STEP * spacing / float(np.sqrt(density.max()))
    if not fitting.is_for_dots:
        steps = fitting.effort.share_of(round(fitting.step_share * _TILE_STEPS))
        return descend_by_adam(find_gradient, sites, rate, steps, low, high)

    for left in range(round(for_count(_LLOYD_STEPS)) if reaches is None else 0, 0, -1):
        report_progress("placing cells")
        diagram = build_voronoi(sites, width, height, diagram)
        slope, masses = _weigh_cells(diagram, density, width, height)
        share = _OVERSHOOT if left > 1 else _LAST_OVERSHOOT
        sites = np.clip(sites - share * slope / (2 * masses[:, None] + 1e-30), low, high)
    steps = fitting.effort.share_of(round(fitting.step_share * for_count(_DOT_STEPS)))
    rate *= for_count(_DOT_BOLDNESS)
    return descend_by_adam(find_gradient, sites, rate, steps, low, high, _DOT_DECAYS)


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
    return _weigh_cells(diagram, density, width, height)[0]


def _weigh_cells(
    diagram: Diagram, density: Pixels, width: int, height: int
) -> tuple[Floats, Floats]:
    """That gradient at any density, which is 2 mass (site - centroid); and each cell's mass."""
    gradient, masses = np.zeros_like(diagram.sites), np.zeros(len(diagram.sites))
    zoom = density.shape[1] / width, density.shape[0] / height
    in_parallel(
        len(masses), CELL_BLOCK, _pull_to_centroids, diagram, density, zoom, gradient, masses
    )
    return gradient, masses


@kernel
def _pull_to_centroids(
    start: int,
    stop: int,
    diagram: Diagram,
    density: Pixels2D,
    zoom: tuple[float, float],
    gradient: Floats2D,
    masses: Floats1D,
) -> None:
    """2 / rho(y) times the integral of rho(x)^2 (y - x) over the cell of each site y.

    In the plane, a CVT's cell density rho is the square root of its weight. The integral is a sum
    over the triangles from the site to each edge, with one sample of rho in each. `zoom` is the
    density's pixels per picture pixel, in x and y.
    """
    sites, corners, _, counts = diagram
    (zoom_x, zoom_y), is_even = zoom, density.size == 1
    for i in range(start, stop):
        x, y = sites[i, 0], sites[i, 1]
        per_site = 1 / sample_bilinear(density, x * zoom_x, y * zoom_y)
        for k in range(counts[i]):
            after = k + 1 if k + 1 < counts[i] else 0
            x0, y0 = corners[i, k, 0] - x, corners[i, k, 1] - y
            x1, y1 = corners[i, after, 0] - x, corners[i, after, 1] - y
            sample_x, sample_y = x + (x0 + x1) / _SAMPLE_DIVISOR, y + (y0 + y1) / _SAMPLE_DIVISOR
            rho = 1.0 if is_even else sample_bilinear(density, sample_x * zoom_x, sample_y * zoom_y)
            pull = (x0 * y1 - x1 * y0) * rho * rho * per_site / 3
            masses[i] += 1.5 * pull
            gradient[i, 0] -= pull * (x0 + x1)
            gradient[i, 1] -= pull * (y0 + y1)


@kernel
def _pull_sites(
    start: int, stop: int, diagram: Diagram, loads: Pixels3D, gradient: Floats2D
) -> None:
    """A cell hands its loads to the neighbors in its own block. It gathers those of the others,
    whose block another thread may have."""
    sites, corners, neighbors, counts = diagram
    for i in range(start, stop):
        x, y, count = sites[i, 0], sites[i, 1], counts[i]
        own_x = own_y = 0.0
        for k in range(count):
            j, after = neighbors[i, k], k + 1 if k + 1 < count else 0
            if j == FRAME:
                continue
            dx, dy = sites[j, 0] - x, sites[j, 1] - y
            scale = 1 / np.sqrt(dx * dx + dy * dy)
            at_start, at_end = scale * loads[i, k, 0], scale * loads[i, k, 1]
            is_in_block = start <= j < stop
            twin = -1 if is_in_block else find_twin(neighbors, counts[j], i, j)
            if twin >= 0:
                at_start -= scale * loads[j, twin, 1]
                at_end -= scale * loads[j, twin, 0]
            pull_x = at_start * (corners[i, k, 0] - x) + at_end * (corners[i, after, 0] - x)
            pull_y = at_start * (corners[i, k, 1] - y) + at_end * (corners[i, after, 1] - y)
            own_x, own_y = own_x + pull_x, own_y + pull_y
            if is_in_block:
                gradient[j, 0] += (at_start + at_end) * dx - pull_x
                gradient[j, 1] += (at_start + at_end) * dy - pull_y
        gradient[i, 0] += own_x
        gradient[i, 1] += own_y
