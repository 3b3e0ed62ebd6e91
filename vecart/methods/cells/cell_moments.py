"""What the fit needs to know of each Voronoi cell, measured exactly on the image.

Along an edge, t runs from 0 to 1. Pushing one end outward by a pixel moves the point t outward by
phi(t), which is 1 - t for the edge's start and t for its end. A load is the derivative of a cost
with respect to such a push.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats1D, Floats2D, Floats3D, Pixels, Pixels3D
from vecart.base.kernels import in_parallel, kernel, zeros
from vecart.methods.cells.voronoi import CELL_BLOCK, Diagram, find_twin
from vecart.raster.polygon_integrals import along_edge


class CellMoments(NamedTuple):
    """Lengths are in pixels. An axis of ends has each edge's start, then its end."""

    area: Floats1D  # (cells,)
    centroid: Floats2D  # (cells, 2)
    vertex_mean: Floats2D  # (cells, 2): the mean of the corners, about which a dot is scaled
    mean: Floats2D  # (cells, channels): of the image, from 0 to 1
    edge_tones: Pixels3D  # (cells, room, ends): the integral of f phi dt, for the last channel f
    loads: Pixels3D  # (cells, room, ends): of the mosaic error; other costs add theirs


def measure_cells(
    diagram: Diagram, image: Pixels, sums: Floats, reuse: CellMoments | None = None
) -> CellMoments:
    """Measure cells on an image shaped (channels, height, width), whose `row_sums` are `sums`.

    Area and centroid come from the shoelace formula, and means from Green's theorem.

    The mosaic error is the integral of (f - m)^2, averaged over channels, where m is the cell's
    mean. Area that a cell gains costs f^2 - 2 m f + m^2, and the neighbor that loses it cancels the
    f^2. So on an edge of length L, an end's load is L m (m / 2 - 2 integral of f phi dt).
    """
    count = len(diagram.sites)
    # Fresh memory for a million cells would be mapped anew at each step.
    cells = (
        reuse
        if reuse and reuse.loads.shape == diagram.corners.shape
        else CellMoments(
            np.empty(count),
            np.empty((count, 2)),
            np.empty((count, 2)),
            np.empty((count, len(image))),
            np.empty(diagram.corners.shape, np.float32),
            np.empty(diagram.corners.shape, np.float32),
        )
    )
    in_parallel(count, CELL_BLOCK, _measure_cells, diagram, image, sums, cells)
    return cells


@kernel
def _measure_cells(
    start: int, stop: int, diagram: Diagram, image: Pixels3D, sums: Floats3D, cells: CellMoments
) -> None:
    """An edge is walked once, if both of its cells are in this block, as most are."""
    sites, corners, neighbors, counts = diagram
    walked = zeros((stop - start, corners.shape[1] * len(image) * 3))
    area, centroid, vertex_mean, mean, edge_tones, loads = cells
    lengths = zeros(corners.shape[1])
    for i in range(start, stop):
        count, x, y = counts[i], sites[i, 0], sites[i, 1]
        twice_area = 1e-30
        moment_x = moment_y = mean_x = mean_y = 0.0
        for k in range(count):
            after = k + 1 if k + 1 < count else 0
            x0, y0 = corners[i, k, 0] - x, corners[i, k, 1] - y
            x1, y1 = corners[i, after, 0] - x, corners[i, after, 1] - y
            lengths[k] = np.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
            loads[i, k, 0] = loads[i, k, 1] = 0
            cross = x0 * y1 - x1 * y0
            twice_area += cross
            moment_x += cross * (x0 + x1)
            moment_y += cross * (y0 + y1)
            mean_x += x0
            mean_y += y0
        area[i] = twice_area / 2
        centroid[i, 0] = x + moment_x / (3 * twice_area)
        centroid[i, 1] = y + moment_y / (3 * twice_area)
        vertex_mean[i, 0], vertex_mean[i, 1] = (
            x + mean_x / max(count, 1),
            y + mean_y / max(count, 1),
        )

        for channel in range(len(image)):
            total = 0.0
            for k in range(count):
                j = neighbors[i, k]
                twin = find_twin(neighbors, counts[j], i, j) if start <= j < i else -1
                if twin >= 0:
                    at = 3 * (channel + len(image) * twin)
                    enclosed, tone = -walked[j - start, at], walked[j - start, at + 1]
                    end_tone = tone - walked[j - start, at + 2]
                else:
                    after = k + 1 if k + 1 < count else 0
                    x0, y0 = corners[i, k, 0], corners[i, k, 1]
                    x1, y1 = corners[i, after, 0], corners[i, after, 1]
                    enclosed, tone, end_tone = along_edge(image, sums, channel, x0, y0, x1, y1)
                    at = 3 * (channel + len(image) * k)
                    walked[i - start, at], walked[i - start, at + 1] = enclosed, tone
                    walked[i - start, at + 2] = end_tone
                total += enclosed
                edge_tones[i, k, 0], edge_tones[i, k, 1] = tone - end_tone, end_tone
            m = min(max(total / area[i], 0.0), 1.0)
            mean[i, channel] = m
            for k in range(count):
                for end in range(2):
                    cost = m * (m / 2 - 2 * edge_tones[i, k, end])
                    loads[i, k, end] += cost * lengths[k] / len(image)
