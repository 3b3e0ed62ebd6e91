"""K. Inoue and K. Urahama, Generation of Generalized Voronoi Diagram Based on Fast Euclidean
Distance Transformation.

The pixel p belongs to the site k with the least w_k |p_k - p|, so a heavy site has a small cell.
Sites are rows of (x, y, weight), with x and y in pixels. The paper's v(p) is called the label, and
its D(p), the squared weighted distance to that site, is called the distance.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Floats2D, Ints, Labels, Labels2D, Pixels, Pixels2D, Pixels3D
from vecart.base.effort import Effort
from vecart.base.kernels import helper, kernel, zeros
from vecart.base.progress import reported_steps

# Rounds. The paper's: each weight is corrected ten times.
_SEARCH_ROUNDS = 10
# No unit. The paper's (1 + delta) / (1 - delta), with its delta of 0.1.
_WEIGHT_FACTOR = 1.1 / 0.9
# Pixels. Chosen: covers the rounding of a window's sides to whole pixels.
_WINDOW_MARGIN = 2
# Stands for the label of a pixel that no scan has reached.
_NO_SITE = -1


class _LabeledPicture(NamedTuple):
    """A picture and its mosaic. The search changes weights, labels and distances in place."""

    image: Pixels3D  # (channels, height, width)
    colors: Floats2D  # (sites, channels): what each cell is painted
    sites: Floats2D  # (sites, 3)
    labels: Labels2D  # (height, width)
    distances: Pixels2D  # (height, width)


class _SiteWindow(NamedTuple):
    """The pixels that a site could win. The right and bottom sides are excluded."""

    left: int
    top: int
    right: int
    bottom: int


def scan_labels(sites: Floats, width: int, height: int) -> tuple[Labels, Pixels]:
    """Each pixel's label and distance, shaped (height, width), by the two scans of section 2.

    A label can only spread from its site through pixels that it wins, so a few are wrong.
    """
    # A ring of spare pixels saves a test at every step.
    labels = np.full((height + 2, width + 2), _NO_SITE, np.int32)
    distances = np.full(labels.shape, np.inf, np.float32)
    _scan_both_ways(sites, labels, distances)
    return labels[1:-1, 1:-1].copy(), distances[1:-1, 1:-1].copy()


def pick_site_colors(image: Pixels, points: Floats) -> Floats:
    """The color of the pixel under each point, shaped (points, channels)."""
    _, height, width = image.shape
    columns, rows = np.minimum(points[:, :2].astype(np.int64), [width - 1, height - 1]).T
    return np.ascontiguousarray(image[:, rows, columns].T, np.float64)


def search_weights(image: Pixels, points: Floats, colors: Floats, effort: Effort) -> Floats:
    """Section 3: lower sum_p |f(p) - color of v(p)|^2 by trying each weight up and down in turn.

    The (n, 2) points and their colors stay fixed. Returns them with their weights, as sites.
    """
    _, height, width = image.shape
    sites = np.column_stack([points, np.ones(len(points))])
    for _ in reported_steps("weighing cells", effort.share_of(_SEARCH_ROUNDS)):
        labels, distances = scan_labels(sites, width, height)
        picture = _LabeledPicture(image, colors, sites, labels, distances)
        _try_weights(picture, float(distances.max()))
    return sites


@helper
def weighted_distance_squared(sites: Floats, k: int, x: float, y: float) -> float:
    return sites[k, 2] ** 2 * ((x - sites[k, 0]) ** 2 + (y - sites[k, 1]) ** 2)


@kernel
def _scan_both_ways(sites: Floats2D, labels: Labels2D, distances: Pixels2D) -> None:
    """Steps 1 to 4. Each pixel takes the best label of its four neighbors that were just visited:
    the paper's F(p) going forward, and B(p) going back.

    The paper updates D by the differences of eq. 1 and 2; here it is computed from the site. Unlike
    the paper's step 3, the second scan keeps the first one's result.
    """
    height, width = labels.shape[0] - 2, labels.shape[1] - 2
    for k in range(len(sites)):
        x, y = min(int(sites[k, 0]), width - 1) + 1, min(int(sites[k, 1]), height - 1) + 1
        # The spare ring puts the center of pixel (x, y) at (x - 0.5, y - 0.5).
        distance = weighted_distance_squared(sites, k, x - 0.5, y - 0.5)
        if distance < distances[y, x]:
            labels[y, x], distances[y, x] = k, distance
    for way in range(1, -2, -2):  # 1, then -1; a tuple here runs slower
        for row in range(height):
            y = row + 1 if way > 0 else height - row
            for column in range(width):
                x = column + 1 if way > 0 else width - column
                best, least = labels[y, x], distances[y, x]
                for neighbor in range(4):
                    # Three in the last row, then the last pixel of this one.
                    k = labels[y - way, x + neighbor - 1] if neighbor < 3 else labels[y, x - way]
                    if k != best and k > _NO_SITE:
                        distance = weighted_distance_squared(sites, k, x - 0.5, y - 0.5)
                        if distance < least:
                            best, least = k, distance
                labels[y, x], distances[y, x] = best, least


@kernel
def _try_weights(picture: _LabeledPicture, worst_distance: float) -> None:
    """One round: give each site in turn the best of w, w / factor and w factor.

    No pixel is further from its site than sqrt(worst_distance), weighted. So a trial changes only
    pixels in a window around the site, and gives them only to the rivals that are seen in it.
    """
    sites, labels = picture.sites, picture.labels
    height, width = labels.shape
    seen, last_seen_from = zeros(len(sites), np.int64), zeros(len(sites), np.int64)
    last_seen_from[:] = _NO_SITE
    for k in range(len(sites)):
        weight = sites[k, 2]
        reach = np.sqrt(worst_distance) * _WEIGHT_FACTOR / weight + _WINDOW_MARGIN
        left, right = int(max(sites[k, 0] - reach, 0)), int(min(sites[k, 0] + reach, width))
        top, bottom = int(max(sites[k, 1] - reach, 0)), int(min(sites[k, 1] + reach, height))
        count = 0
        for y in range(top, bottom):
            for x in range(left, right):
                j = labels[y, x]
                if j != k and last_seen_from[j] != k:
                    last_seen_from[j], seen[count] = k, j
                    count += 1
        window, rivals = _SiteWindow(left, top, right, bottom), seen[:count]

        least_change, best_weight = 0.0, weight
        for factor in (1 / _WEIGHT_FACTOR, _WEIGHT_FACTOR):
            sites[k, 2] = weight * factor
            change = _reassign_pixels(picture, k, window, rivals, np.bool_(False))
            if change < least_change:
                least_change, best_weight = change, sites[k, 2]
        sites[k, 2] = best_weight
        _reassign_pixels(picture, k, window, rivals, np.bool_(True))


@helper
def _reassign_pixels(
    picture: _LabeledPicture, k: int, window: _SiteWindow, rivals: Ints, is_final: np.bool_
) -> float:
    """Find the new owners of the window's pixels, now that site k has another weight.

    If `is_final`, store them. Otherwise return how much they would add to the squared error.
    """
    image, colors, sites, labels, distances = picture
    change = 0.0
    for y in range(window.top, window.bottom):
        for x in range(window.left, window.right):
            owner = labels[y, x]
            best, least = k, weighted_distance_squared(sites, k, x + 0.5, y + 0.5)
            if owner == k:
                for r in range(len(rivals)):
                    distance = weighted_distance_squared(sites, rivals[r], x + 0.5, y + 0.5)
                    if distance < least:
                        best, least = rivals[r], distance
            elif least >= distances[y, x]:
                continue
            if is_final:
                labels[y, x], distances[y, x] = best, least
            elif best != owner:
                new_error = old_error = 0.0
                for channel in range(len(image)):
                    new_error += (image[channel, y, x] - colors[best, channel]) ** 2
                    old_error += (image[channel, y, x] - colors[owner, channel]) ** 2
                change += new_error - old_error
    return change
