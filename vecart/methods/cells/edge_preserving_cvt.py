"""K. Inoue, K. Hara and K. Urahama, Halftoning Based on Edge-Preserving Centroidal Voronoi
Tessellation, section 2.

Pixel i lies at x_i and has the gray level f_i, from 0 to 255. Site j lies at y_j, and V_j is its
cell's pixels. Sums run over V_j, and w_i(g) = exp(-alpha (f_i - g)^2).

    (1) y_j <- sum x_i / |V_j|                      plain CVT; eq. 2 with alpha = 0
    (2) y_j <- sum w_i(g_j) x_i / sum w_i(g_j)      toward the pixels that are like g_j
    (3) g_j = f(y_j)                                the level under the site, or
    (4) g_j = argmax_g sum w_i(g)                   the cell's mode, found by repeating
    (5) g <- sum w_i(g) f_i / sum w_i(g)            from eq. 3
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bytes, Bytes2D, Floats, Floats2D, Labels, Labels1D, Pixels, Pixels2D
from vecart.base.effort import Effort
from vecart.base.kernels import helper, in_parallel, kernel, zeros
from vecart.base.progress import reported_steps
from vecart.methods.cells.pixel_labels import label_pixels
from vecart.methods.cells.voronoi import CELL_BLOCK, build_voronoi

# Pixels squared. The paper's epsilon: the mean squared move of the sites that ends relaxation.
_EPSILON = 0.001
# Gray levels squared. The paper's delta: the squared change of g that ends eq. 5.
_DELTA = 0.001
# Rounds. Chosen: epsilon is seldom reached, as some sites swap a pixel back and forth forever.
_MOST_ROUNDS = 40
# Repeats of eq. 5. Chosen: only a guard, since mean shift converges.
_MOST_SHIFTS = 2000


class _CellPixels(NamedTuple):
    """A picture, with its pixels grouped by cell."""

    gray: Bytes2D  # (height, width): f
    weight: Pixels2D  # (height, width): multiplies each pixel's w
    starts: Labels1D  # V_j is members[starts[j] : starts[j + 1]]
    members: Labels1D  # (height * width,): pixels, numbered row by row


def relax_sites(
    gray: Bytes, weight: Pixels, sites: Floats, alpha: float, effort: Effort, *, seek_mode: bool
) -> Floats:
    """The paper's steps 1 to 3: find the cells and move the (n, 2) sites, until they rest."""
    height, width = gray.shape
    diagram = None
    for _ in reported_steps("placing cells", effort.share_of(_MOST_ROUNDS)):
        diagram = build_voronoi(sites, width, height, diagram)
        labels = label_pixels(diagram, width, height)
        sites = find_weighted_centroids(gray, weight, labels, sites, alpha, seek_mode=seek_mode)
        if np.sum((sites - diagram.sites) ** 2) / len(sites) < _EPSILON:
            break
    return sites


def find_weighted_centroids(
    gray: Bytes, weight: Pixels, labels: Labels, sites: Floats, alpha: float, *, seek_mode: bool
) -> Floats:
    """Eq. 2, with g from eq. 4 if `seek_mode` and else from eq. 3. A site with no pixel stays.

    `gray`, `weight` and `labels` are shaped (height, width). `weight` multiplies each pixel's
    pull; the paper has it 1 everywhere. `alpha` is per gray level squared.
    """
    starts = np.zeros(len(sites) + 2, np.int32)
    members = np.empty(labels.size, np.int32)
    _group_pixels(labels.ravel(), starts, members)
    pixels, moved = _CellPixels(gray, weight, starts, members), sites.copy()
    in_parallel(len(sites), CELL_BLOCK, _move_sites, pixels, float(alpha), seek_mode, moved)
    return moved


@kernel
def _group_pixels(labels: Labels1D, starts: Labels1D, members: Labels1D) -> None:
    """A counting sort. Cell j is counted at starts[j + 2] and filled through starts[j + 1], which
    leaves its start at starts[j]."""
    for label in labels:
        starts[label + 2] += 1
    for label in range(1, len(starts)):
        starts[label] += starts[label - 1]
    for pixel in range(len(labels)):
        members[starts[labels[pixel] + 1]] = pixel
        starts[labels[pixel] + 1] += 1


@helper
def _weigh_levels(levels: Labels, count: int, g: float, alpha: float, w: Floats) -> None:
    """Set w[f] = exp(-alpha (f - g)^2) for the first `count` of the levels.

    All are divided by the largest, so that they cannot all underflow. That cancels in eq. 2 and 5.
    """
    least_squared = 255.0**2
    for k in range(count):
        least_squared = min(least_squared, (levels[k] - g) ** 2)
    for k in range(count):
        w[levels[k]] = np.exp(alpha * (least_squared - (levels[k] - g) ** 2))


@kernel
def _move_sites(
    start: int, stop: int, pixels: _CellPixels, alpha: float, seek_mode: bool, sites: Floats2D
) -> None:
    """Eq. 2 to 5, in place. w depends only on the level, so eq. 5 sums over a cell's histogram."""
    gray, weight, starts, members = pixels
    height, width = gray.shape
    histogram, levels, w = zeros(256, np.int32), zeros(256, np.int32), zeros(256)
    for j in range(start, stop):
        level_count = 0
        for m in range(starts[j], starts[j + 1]):
            level = gray[members[m] // width, members[m] % width]
            if histogram[level] == 0:
                levels[level_count] = level
                level_count += 1
            histogram[level] += 1
        if level_count == 0:
            continue

        # Eq. 3.
        g = float(gray[min(int(sites[j, 1]), height - 1), min(int(sites[j, 0]), width - 1)])
        _weigh_levels(levels, level_count, g, alpha, w)

        # Eq. 4, by eq. 5.
        if seek_mode:
            for _ in range(_MOST_SHIFTS):
                total = moment = 0.0
                for k in range(level_count):
                    share = histogram[levels[k]] * w[levels[k]]
                    total += share
                    moment += share * levels[k]
                former_g = g
                g = moment / total
                _weigh_levels(levels, level_count, g, alpha, w)
                if (g - former_g) ** 2 < _DELTA:
                    break

        # Eq. 2. This pass also empties the histogram for the next cell.
        total = x = y = 0.0
        for m in range(starts[j], starts[j + 1]):
            row, column = members[m] // width, members[m] % width
            pull = w[gray[row, column]] * weight[row, column]
            histogram[gray[row, column]] = 0
            total += pull
            x += pull * (column + 0.5)
            y += pull * (row + 0.5)
        sites[j, 0], sites[j, 1] = x / total, y / total
