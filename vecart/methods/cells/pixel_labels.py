"""The Voronoi cell that each pixel lies in."""

import numpy as np

from vecart.base.arrays import Labels, Labels2D
from vecart.base.kernels import in_parallel, kernel
from vecart.methods.cells.voronoi import FRAME, Diagram

# Rows that a thread takes at a time. Chosen: each block starts with one long walk to pay off.
_ROW_BLOCK = 32


def label_pixels(diagram: Diagram, width: int, height: int) -> Labels:
    """(height, width): the nearest site to each pixel's center. Ties go to the lower index."""
    labels = np.empty((height, width), np.int32)
    first_cell = int(np.argmax(diagram.counts > 0))
    in_parallel(height, _ROW_BLOCK, _walk_rows, diagram, first_cell, labels)
    return labels


@kernel
def _walk_rows(start: int, stop: int, diagram: Diagram, first_cell: int, labels: Labels2D) -> None:
    """From the last pixel's site, step to a nearer neighbor until there is none.

    A point outside a cell is beyond one of its edges, so that edge's neighbor is nearer to it.
    """
    sites, _, neighbors, counts = diagram
    for row in range(start, stop):
        best = labels[row - 1, 0] if row > start else first_cell
        for column in range(labels.shape[1]):
            x, y = column + 0.5, row + 0.5
            least = (sites[best, 0] - x) ** 2 + (sites[best, 1] - y) ** 2
            current = -1
            while current != best:
                current = best
                for k in range(counts[current]):
                    j = neighbors[current, k]
                    if j != FRAME:
                        squared = (sites[j, 0] - x) ** 2 + (sites[j, 1] - y) ** 2
                        if squared < least or (squared == least and j < best):
                            least, best = squared, j
            labels[row, column] = best
