"""Multiplicatively weighted Voronoi diagrams on pixels (Inoue and Urahama).

A point belongs to the site with the least weight times distance, so a heavy site has a small cell.
Sites are rows of (x, y, weight).
"""

import numpy as np

from vecart.arrays import Floats, Labels, Pixels
from vecart.haste import hurried
from vecart.jit import helper, kernel
from vecart.progress import steps
from vecart.segment.descent import descend
from vecart.segment.fit import contrast_of

_CLASSIC_ROUNDS, _CLASSIC_FACTOR = 10, 1.1 / 0.9
_STEPS, _FIRST_STEP = 80, 0.06
_WIDEST_LOG_WEIGHT = 0.7
# A change of 1 in log weight moves a border about as far as this many spacings of its site.
_LOG_WEIGHT_PER_SPACING = 1.5
_WEIGHT_PRIOR = 0.2


def scan_labels(sites: Floats, width: int, height: int) -> tuple[Labels, Pixels]:
    """Each pixel's site and squared weighted distance, by the paper's two scans.

    A label can only spread from its site through pixels that it wins, so a few are wrong.
    """
    # A ring of spare pixels saves a test at every step.
    labels = np.full((height + 2, width + 2), -1, np.int32)
    distances = np.full(labels.shape, np.inf, np.float32)
    _scan(sites, labels, distances)
    return labels[1:-1, 1:-1].copy(), distances[1:-1, 1:-1].copy()


def site_colours(image: Pixels, points: Floats) -> Floats:
    columns, rows = np.minimum(points[:, :2].astype(np.int64), np.array(image.shape[:0:-1]) - 1).T
    return np.ascontiguousarray(image[:, rows, columns].T, np.float64)


def search_weights(image: Pixels, points: Floats, colours: Floats) -> Floats:
    """The paper's search: try each weight up and down in turn, with sites and colours fixed."""
    _, height, width = image.shape
    sites = np.column_stack([points, np.ones(len(points))])
    for _ in steps("weighing cells", hurried(_CLASSIC_ROUNDS)):
        labels, distances = scan_labels(sites, width, height)
        _try_weights(image, colours, sites, labels, distances, float(distances.max()))
    return sites


def fit_weighted(image: Pixels, points: Floats, evenness: float) -> Floats:
    """Move sites and weights downhill on the mosaic's error, as `fit` does for straight cells."""
    _, height, width = image.shape
    spacing = float(np.sqrt(width * height / len(points)))
    evenness *= contrast_of(image, spacing)
    per_pixel = _LOG_WEIGHT_PER_SPACING / spacing

    def sites_of(rows: Floats) -> Floats:
        return np.column_stack([rows[:, :2], np.exp(rows[:, 2] * per_pixel)])

    def gradient(rows: Floats) -> Floats:
        sites = sites_of(rows)
        sums, slope = np.zeros((len(rows), 3 + len(image))), np.zeros_like(rows)
        _border_slopes(image, sites, scan_labels(sites, width, height)[0], sums, slope)
        slope[:, :2] += 2 * evenness / spacing**2 * sums[:, :1] * (rows[:, :2] - sums[:, 1:3])
        slope[:, 2] = slope[:, 2] * per_pixel + 2 * _WEIGHT_PRIOR * evenness * rows[:, 2]
        return slope / spacing

    reach = _WIDEST_LOG_WEIGHT / per_pixel
    low, high = np.array([1e-3, 1e-3, -reach]), np.array([width - 1e-3, height - 1e-3, reach])
    start = np.column_stack([points, np.zeros(len(points))])
    return sites_of(descend(gradient, start, _FIRST_STEP * spacing, _STEPS, low, high))


@helper
def weighted_distance(sites: Floats, k: int, x: float, y: float) -> float:
    """Squared."""
    return sites[k, 2] ** 2 * ((x - sites[k, 0]) ** 2 + (y - sites[k, 1]) ** 2)


@kernel
def _scan(sites: Floats, labels: Labels, distances: Pixels) -> None:
    height, width = labels.shape[0] - 2, labels.shape[1] - 2
    for k in range(len(sites)):
        x, y = min(int(sites[k, 0]), width - 1) + 1, min(int(sites[k, 1]), height - 1) + 1
        distance = weighted_distance(sites, k, x - 0.5, y - 0.5)
        if distance < distances[y, x]:
            labels[y, x], distances[y, x] = k, distance
    for way in range(1, -2, -2):
        for row in range(height):
            y = row + 1 if way > 0 else height - row
            for column in range(width):
                x = column + 1 if way > 0 else width - column
                best, least = labels[y, x], distances[y, x]
                for neighbour in range(4):
                    k = labels[y, x - way] if neighbour == 3 else labels[y - way, x + neighbour - 1]
                    if k != best and k >= 0:
                        distance = weighted_distance(sites, k, x - 0.5, y - 0.5)
                        if distance < least:
                            best, least = k, distance
                labels[y, x], distances[y, x] = best, least


@helper
def _error(image: Pixels, colours: Floats, k: int, x: int, y: int) -> float:
    error = 0.0
    for c in range(len(image)):
        error += (image[c, y, x] - colours[k, c]) ** 2
    return error


@kernel
def _try_weights(
    image: Pixels, colours: Floats, sites: Floats, labels: Labels, distances: Pixels, worst: float
) -> None:
    """Only pixels near a site can change hands, and only to sites that are seen near it."""
    height, width = labels.shape
    rivals, met = np.empty(len(sites), np.int64), np.full(len(sites), -1)
    for k in range(len(sites)):
        weight = sites[k, 2]
        reach = np.sqrt(worst) * _CLASSIC_FACTOR / weight + 2
        left, right = int(max(sites[k, 0] - reach, 0)), int(min(sites[k, 0] + reach, width))
        top, bottom = int(max(sites[k, 1] - reach, 0)), int(min(sites[k, 1] + reach, height))
        count = 0
        for y in range(top, bottom):
            for x in range(left, right):
                j = labels[y, x]
                if j != k and met[j] != k:
                    met[j], rivals[count] = k, j
                    count += 1
        gain, chosen = 0.0, weight
        for trial in range(3):
            sites[k, 2] = chosen if trial == 2 else weight * _CLASSIC_FACTOR ** (2 * trial - 1)
            change = 0.0
            for y in range(top, bottom):
                for x in range(left, right):
                    owner = labels[y, x]
                    best, least = k, weighted_distance(sites, k, x + 0.5, y + 0.5)
                    if owner != k and least >= distances[y, x]:
                        continue
                    for r in range(count if owner == k else 0):
                        distance = weighted_distance(sites, rivals[r], x + 0.5, y + 0.5)
                        if distance < least:
                            best, least = rivals[r], distance
                    if trial == 2:
                        labels[y, x], distances[y, x] = best, least
                    elif best != owner:
                        change += _error(image, colours, best, x, y) - _error(
                            image, colours, owner, x, y
                        )
            if change < gain:
                gain, chosen = change, sites[k, 2]


@kernel
def _border_slopes(
    image: Pixels, sites: Floats, labels: Labels, sums: Floats, slope: Floats
) -> None:
    """Rows of `sums` become area, centroid and mean colour; of `slope`, the error's gradient in
    x, y and log weight. A border is where log w + log d is equal for its two sites."""
    channels, height, width = image.shape
    for y in range(height):
        for x in range(width):
            k = labels[y, x]
            sums[k, 0] += 1
            sums[k, 1] += x + 0.5
            sums[k, 2] += y + 0.5
            for c in range(channels):
                sums[k, 3 + c] += image[c, y, x]
    for k in range(len(sites)):
        for c in range(1, 3 + channels):
            sums[k, c] /= max(sums[k, 0], 1)
    for down in range(2):
        for y in range(height - down):
            for x in range(width - 1 + down):
                a, b = labels[y, x], labels[y + down, x + 1 - down]
                if a == b:
                    continue
                cost = 0.0
                for c in range(channels):
                    value = (image[c, y, x] + image[c, y + down, x + 1 - down]) / 2
                    cost += (value - sums[a, 3 + c]) ** 2 - (value - sums[b, 3 + c]) ** 2
                px, py = x + 1 - down / 2, y + (1 + down) / 2
                ax, ay, bx, by = (
                    px - sites[a, 0],
                    py - sites[a, 1],
                    px - sites[b, 0],
                    py - sites[b, 1],
                )
                near_a, near_b = 1 / (ax * ax + ay * ay + 0.1), 1 / (bx * bx + by * by + 0.1)
                ax, ay, bx, by = ax * near_a, ay * near_a, bx * near_b, by * near_b
                force = cost / channels / (abs(ax - bx) + abs(ay - by) + 1e-3)
                for k, sign, dx, dy in ((a, force, ax, ay), (b, -force, bx, by)):
                    slope[k, 0] += sign * dx
                    slope[k, 1] += sign * dy
                    slope[k, 2] -= sign
