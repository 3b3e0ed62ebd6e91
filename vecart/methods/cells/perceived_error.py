"""The error of a halftone as seen from a distance, and how cell borders change it.

The cost is the integral of (G * (dots - ink))^2, where G is the eye's Gaussian blur. So adding ink
at a point costs P = 2 G * G * (dots - ink) per unit of area; P is called the price.

A dot is its cell, scaled about the mean of its corners by s = sqrt(share), where the share is the
cell's mean of the ink. Loads and phi are as in cell_moments.py.
"""

import numpy as np

from vecart.base.arrays import Pixels, Pixels2D, Pixels3D
from vecart.base.kernels import in_parallel, kernel, zeros
from vecart.methods.cells.cell_moments import CellMoments
from vecart.methods.cells.voronoi import CELL_BLOCK, Diagram
from vecart.raster.filters import gaussian_blur
from vecart.raster.resampling import pixels_either_side, resize, sample_bilinear

# Spacings. The sigma of G. Chosen: a distance at which single dots have just merged into tone.
_BLUR_IN_SPACINGS = 0.7
# Grid pixels a spacing. Chosen: a coarse grid is fast, and this one still resolves G.
_SAMPLES_PER_SPACING = 2.5
# No unit. Chosen: a guard. A nearly straight corner slides far for a small push, which says little
# about the cost.
_LEAST_SINE = 0.2
# Apothems squared. Derived: the mean of r^2 over a regular hexagon.
_HEXAGON_SPREAD = 5 / 9
# Cells. Chosen: with fewer, a second grid costs more than a second thread saves.
_MOST_FOR_ONE_GRID = 4000


class Eye:
    """Compares dots with an image of ink shares, on a grid a little finer than the cells."""

    def __init__(self, ink: Pixels, spacing: float) -> None:
        """`ink` is shaped (1, height, width), and `spacing` is in its pixels."""
        _, height, width = ink.shape
        columns = max(1, round(_SAMPLES_PER_SPACING * width / spacing))
        rows = max(1, round(_SAMPLES_PER_SPACING * height / spacing))
        # Grid pixels per picture pixel, in x and y.
        self._zoom = columns / width, rows / height
        self._wanted: Pixels = resize(ink, columns, rows)[0]

    def add_loads(self, diagram: Diagram, cells: CellMoments, weight: float) -> None:
        """Add the loads of `weight` times the cost to `cells.loads`."""
        # Dots overlap on the grid, so each part of a large job has a grid of its own.
        count = len(diagram.counts)
        grids = np.zeros((2 if count > _MOST_FOR_ONE_GRID else 1, *self._wanted.shape), np.float32)
        in_parallel(len(grids), 1, _spread_dots, diagram, cells, self._zoom, grids)
        error = grids[0]
        error -= self._wanted
        for grid in grids[1:]:
            error += grid
        # G * G is one Gaussian, sqrt(2) times as wide.
        price = gaussian_blur(error, _BLUR_IN_SPACINGS * _SAMPLES_PER_SPACING * 2**0.5)
        price *= 2 * weight
        in_parallel(count, CELL_BLOCK, _load_edges, diagram, cells, price, self._zoom)


@kernel
def _spread_dots(
    start: int,
    stop: int,
    diagram: Diagram,
    cells: CellMoments,
    zoom: tuple[float, float],
    grids: Pixels3D,
) -> None:
    """Add each dot to the grid as one point of ink an edge, shared among four pixels bilinearly.

    A point has the ink of the triangle from the dot's centroid to that edge, and lies on the way to
    the edge's middle. That keeps the dot's mass and center, and a hexagon's spread.
    """
    corners, counts = diagram.corners, diagram.counts
    centroid, vertex_mean, mean = cells.centroid, cells.vertex_mean, cells.mean
    zoom_x, zoom_y = zoom
    parts, rows, columns = grids.shape
    grid = grids[start]
    for i in range(start * len(counts) // parts, stop * len(counts) // parts):
        count, share = counts[i], mean[i, 0]
        s = np.sqrt(share)
        cell_x, cell_y = centroid[i, 0], centroid[i, 1]
        dot_x = vertex_mean[i, 0] + s * (cell_x - vertex_mean[i, 0])
        dot_y = vertex_mean[i, 1] + s * (cell_y - vertex_mean[i, 1])
        reach = s * np.sqrt(_HEXAGON_SPREAD) / 2
        for k in range(count):
            after = k + 1 if k + 1 < count else 0
            x0, y0 = corners[i, k, 0] - cell_x, corners[i, k, 1] - cell_y
            x1, y1 = corners[i, after, 0] - cell_x, corners[i, after, 1] - cell_y
            mass = 0.5 * (x0 * y1 - x1 * y0) * share * zoom_x * zoom_y
            left, right, u = pixels_either_side((dot_x + reach * (x0 + x1)) * zoom_x, columns)
            top, bottom, v = pixels_either_side((dot_y + reach * (y0 + y1)) * zoom_y, rows)
            grid[top, left] += mass * (1 - u) * (1 - v)
            grid[top, right] += mass * u * (1 - v)
            grid[bottom, left] += mass * (1 - u) * v
            grid[bottom, right] += mass * u * v


@kernel
def _load_edges(
    start: int,
    stop: int,
    diagram: Diagram,
    cells: CellMoments,
    price: Pixels2D,
    zoom: tuple[float, float],
) -> None:
    """Add the three costs of pushing out an end of a cell's edge, of length L and normal n.

    P is sampled at the dot's corners, and taken as linear between them.
    1. The dot's edge is s L long and moves s times as far: s^2 L (P_near / 3 + P_far / 6).
    2. The share changes, which adds L (integral of ink phi dt - share / 2) of ink around the rim,
       at the rim's mean price.
    3. The corner moves by some d, so the dot shifts by (1 - s) d / count. That costs shift . d,
       with shift = s (1 - s) / count times the sum over edges of P L n. For the corner's two
       normals a and b, d solves a . d = 1 and b . d = 0 when the edge of a is pushed.
    """
    corners, counts = diagram.corners, diagram.counts
    area, _, vertex_mean, mean, edge_tones, loads = cells
    zoom_x, zoom_y = zoom
    room = corners.shape[1]
    prices, lengths, normals = zeros(room), zeros(room), zeros((room, 2))
    for i in range(start, stop):
        count, share = counts[i], mean[i, 0]
        s = np.sqrt(share)
        x, y = vertex_mean[i, 0], vertex_mean[i, 1]
        for k in range(count):
            dot_x, dot_y = x + s * (corners[i, k, 0] - x), y + s * (corners[i, k, 1] - y)
            prices[k] = sample_bilinear(price, dot_x * zoom_x, dot_y * zoom_y)

        rim_price = shift_x = shift_y = 0.0
        for k in range(count):
            after = k + 1 if k + 1 < count else 0
            x0, y0 = corners[i, k, 0] - x, corners[i, k, 1] - y
            x1, y1 = corners[i, after, 0] - x, corners[i, after, 1] - y
            lengths[k] = np.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2) + 1e-30
            per_length = 1 / lengths[k]
            normals[k, 0], normals[k, 1] = (y1 - y0) * per_length, (x0 - x1) * per_length
            edge_price = 0.5 * (prices[k] + prices[after])
            rim_price += edge_price * (x0 * y1 - x1 * y0)
            shift_x += edge_price * (y1 - y0)
            shift_y += edge_price * (x0 - x1)
        rim_price /= 2 * area[i]
        shift_x, shift_y = shift_x * s * (1 - s) / count, shift_y * s * (1 - s) / count

        for k in range(count):
            after = k + 1 if k + 1 < count else 0
            for end in range(2):
                near = prices[after] if end else prices[k]
                far = prices[k] if end else prices[after]
                edge_cost = share * (2 * near + far) * (1 / 6)
                share_cost = rim_price * (edge_tones[i, k, end] - share / 2)
                loads[i, k, end] += lengths[k] * (edge_cost + share_cost)
            ax, ay, bx, by = normals[k, 0], normals[k, 1], normals[after, 0], normals[after, 1]
            sine = max(ax * by - ay * bx, _LEAST_SINE)
            loads[i, k, 1] += (shift_x * by - shift_y * bx) / sine
            loads[i, after, 0] += (ax * shift_y - ay * shift_x) / sine
