"""Move the sites and weights of a weighted Voronoi diagram downhill on the mosaic's error.

The cost is the mosaic error and CVT energy of fitted_sites.py, summed over pixels, plus
_WEIGHT_PRIOR lambda sum_k r_k^2. Here r = h log(w) / _LOG_WEIGHT_PER_SPACING stands for the weight
w. It is in pixels, like x and y, so that the three can share a step size.
"""

import math

import numpy as np

from vecart.base.arrays import Floats, Floats2D, Labels, Labels2D, Pixels, Pixels3D
from vecart.base.effort import Effort
from vecart.base.kernels import helper, kernel, zeros
from vecart.methods.cells.adam_descent import descend_by_adam
from vecart.methods.cells.fitted_sites import measure_contrast
from vecart.methods.cells.weighted_voronoi import scan_labels, weighted_distance_squared
from vecart.raster.resampling import resize

# Adam steps. Chosen: more fit better, but each one sweeps the whole picture.
_STEPS = 120
# Spacings. Chosen: small, since the sites start already fitted as straight cells.
_FIRST_STEP = 0.06
# No unit. Chosen: weights stay within a factor of about 2 of 1, so no cell swallows the rest.
_WIDEST_LOG_WEIGHT = 0.7
# Log weight a spacing. Chosen: near the 2 at which r and x move a border equally far. Moving a site
# by d moves its border by d / 2, and adding e to its log weight moves it by e h / 4.
_LOG_WEIGHT_PER_SPACING = 1.5
# Step lengths. Chosen: with two sites and two weights moving, a border seldom goes further at once.
_FASTEST_BORDER = 2
# No unit. Chosen: a weak pull toward a weight of 1, so borders stay straight in flat areas.
_WEIGHT_PRIOR = 0.2
# Pixels. Chosen: a guard that keeps sites off the frame.
_FRAME_MARGIN = 1e-3
# Pixels squared. Chosen: a guard, added to a squared distance, for a site that lies on its border.
_SOFTENING = 0.1
# Per pixel. Chosen: a guard for a border that a tiny change would move far.
_LEAST_STEEPNESS = 1e-3


def fit_weighted_sites(
    image: Pixels, points: Floats, evenness: float, effort: Effort, density: Pixels | None = None
) -> Floats:
    """Rows of (x, y, weight) that lower the cost above, from (n, 2) points with weights of 1.

    With a `density` plane of any size, centroids are weighted by its square, so cells keep to it.
    """
    _, height, width = image.shape
    spacing = float(np.sqrt(width * height / len(points)))
    evenness *= measure_contrast(image, spacing)
    log_weight_per_pixel = _LOG_WEIGHT_PER_SPACING / spacing
    moments = None if density is None else _weigh_positions(density, width, height)

    sweeps = math.ceil(_FASTEST_BORDER * _FIRST_STEP * spacing)

    def make_sites(rows: Floats) -> Floats:
        return np.column_stack([rows[:, :2], np.exp(rows[:, 2] * log_weight_per_pixel)])

    start = np.column_stack([points, np.zeros(len(points))])
    planes = image if moments is None else np.concatenate([image, moments])
    labels = scan_labels(make_sites(start), width, height)[0]
    sums = np.zeros((len(points), 3 + len(planes)))
    _sum_pixels(planes, labels, sums)

    def find_gradient(rows: Floats) -> Floats:
        """For rows of (x, y, r)."""
        sites = make_sites(rows)
        _follow_borders(planes, sites, sweeps, labels, sums)
        area = sums[:, :1]
        means = sums[:, 1:] / np.maximum(area, 1)
        centroid, mean = means[:, :2], means[:, 2 : 2 + len(image)].copy()
        if moments is not None:
            centroid = means[:, -2:] / np.where(area > 0, means[:, -3:-2], 1)
        slope = np.zeros_like(rows)
        _add_border_slopes(image, sites, labels, mean, slope)
        slope[:, :2] += 2 * evenness / spacing**2 * area * (rows[:, :2] - centroid)
        slope[:, 2] = slope[:, 2] * log_weight_per_pixel + 2 * _WEIGHT_PRIOR * evenness * rows[:, 2]
        return slope / spacing

    widest_r = _WIDEST_LOG_WEIGHT / log_weight_per_pixel
    low = np.array([_FRAME_MARGIN, _FRAME_MARGIN, -widest_r])
    high = np.array([width - _FRAME_MARGIN, height - _FRAME_MARGIN, widest_r])
    rate, steps = _FIRST_STEP * spacing, effort.share_of(_STEPS)
    return make_sites(descend_by_adam(find_gradient, start, rate, steps, low, high))


def _weigh_positions(density: Pixels, width: int, height: int) -> Pixels:
    """The planes m, m x and m y, for the mass m = density^2."""
    mass = resize(density[None], width, height)[0] ** 2
    y, x = np.indices((height, width), np.float32) + 0.5
    return np.array([mass, mass * x, mass * y], np.float32)


@helper
def _add_pixel(planes: Pixels, x: int, y: int, sign: float, sums: Floats, k: int) -> None:
    """Row k of `sums` holds the sums of (1, x, y, planes...) over the pixels of cell k."""
    sums[k, 0] += sign
    sums[k, 1] += sign * (x + 0.5)
    sums[k, 2] += sign * (y + 0.5)
    for plane in range(len(planes)):
        sums[k, 3 + plane] += sign * planes[plane, y, x]


@kernel
def _sum_pixels(planes: Pixels3D, labels: Labels2D, sums: Floats2D) -> None:
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            _add_pixel(planes, x, y, 1.0, sums, labels[y, x])


@kernel
def _follow_borders(
    planes: Pixels3D, sites: Floats2D, sweeps: int, labels: Labels2D, sums: Floats2D
) -> None:
    """Bring `labels` and `sums` up to date, now that the sites have moved a little.

    In a sweep, each pixel takes the best of its own label and its four neighbors', so a border can
    move by one pixel. Unlike the two scans, this can be done for many pixels of a row at once.
    """
    height, width = labels.shape
    for k in range(len(sites)):
        # A cell that has lost all its pixels may come back under its site.
        x, y = int(sites[k, 0]), int(sites[k, 1])
        owner = labels[y, x]
        own = weighted_distance_squared(sites, k, x + 0.5, y + 0.5)
        if own < weighted_distance_squared(sites, owner, x + 0.5, y + 0.5):
            _add_pixel(planes, x, y, -1.0, sums, owner)
            _add_pixel(planes, x, y, 1.0, sums, k)
            labels[y, x] = k

    # For three rows in turn: each pixel's label, and that site's x, y and weight.
    owners, rivals = zeros((3, width), np.int32), zeros((3, 3, width), np.float32)
    best, least = zeros(width, np.int32), zeros(width, np.float32)
    for _ in range(sweeps):
        for y in range(-1, height):
            below = min(y + 1, height - 1)
            for x in range(width):
                site = np.uint64(labels[below, x])  # unsigned, to skip a test of its sign
                owners[below % 3, x], least[x] = site, np.inf
                for field in range(3):
                    rivals[below % 3, field, x] = sites[site, field]
            if y < 0:
                continue
            # Itself, left, right, above and below.
            for side in range(5):
                row = (max(y - 1, 0) if side == 3 else below if side == 4 else y) % 3
                _offer_row(owners[row], rivals[row], (side == 2) - (side == 1), y, best, least)
            for x in range(width):
                if best[x] != labels[y, x]:
                    _add_pixel(planes, x, y, -1.0, sums, labels[y, x])
                    _add_pixel(planes, x, y, 1.0, sums, best[x])
                    labels[y, x] = best[x]


@helper
def _offer_row(
    owners: Labels, rivals: Pixels, shift: int, y: int, best: Labels, least: Pixels
) -> None:
    """Pixel x of row y takes the site at x + shift, if that is nearer than its `least` so far."""
    first, source = max(-shift, 0), max(shift, 0)
    xs, ys, weights = rivals[0, source:], rivals[1, source:], rivals[2, source:]
    owners, best, least = owners[source:], best[first:], least[first:]
    left, middle = np.float32(first + 0.5), np.float32(y + 0.5)
    for x in range(len(xs) - first):
        dx, dy = left + np.float32(np.int32(x)) - xs[x], middle - ys[x]
        distance = weights[x] * weights[x] * (dx * dx + dy * dy)
        offered, held, nearest = owners[x], best[x], least[x]
        best[x] = offered if distance < nearest else held
        least[x] = min(distance, nearest)


@kernel
def _add_border_slopes(
    image: Pixels3D, sites: Floats2D, labels: Labels2D, mean: Floats2D, slope: Floats2D
) -> None:
    """Add the mosaic error's gradient in (x, y, log w) to `slope`, shaped (cells, 3).

    The border of sites a and b is F(p) = log(w_a |p - a|) - log(w_b |p - b|) = 0. With
    u = (p - a) / |p - a|^2 and v likewise for b, grad F = u - v. Moving a by d and adding e to its
    log weight pushes the border out by (u . d - e) / |u - v|, at a cost per area of
    (f - m_a)^2 - (f - m_b)^2.

    The border is sampled between each two adjacent pixels that differ. A unit of its length has
    |n_x| + |n_y| such pairs, for its normal n. Dividing by that turns |u - v| into the L1 norm.
    """
    channels, height, width = image.shape
    columns = zeros(width, np.uint64)  # unsigned, to skip the tests for a negative index
    for y in range(height):
        for down in range(min(2, height - y)):
            across = 1 - down
            own_labels, next_labels = labels[y], labels[y + down, across:]
            here, beyond = image[:, y], image[:, y + down, across:]
            # Listed first, with no branch: the processor cannot guess where the borders are.
            count = 0
            for x in range(width - across):
                columns[np.uint64(count)] = x
                count += own_labels[x] != next_labels[x]
            for pair in range(count):
                x = columns[pair]
                a, b = np.uint64(own_labels[x]), np.uint64(next_labels[x])
                cost = 0.0
                for channel in range(channels):
                    m_a, m_b = mean[a, channel], mean[b, channel]
                    cost += (m_b - m_a) * (here[channel, x] + beyond[channel, x] - m_a - m_b)

                # u and v are kept times both squared distances, which saves dividing by each.
                px, py = x + (1 + across) / 2, y + (1 + down) / 2
                ax, ay = px - sites[a, 0], py - sites[a, 1]
                bx, by = px - sites[b, 0], py - sites[b, 1]
                far_a, far_b = ax * ax + ay * ay + _SOFTENING, bx * bx + by * by + _SOFTENING
                ux, uy, vx, vy, both = ax * far_b, ay * far_b, bx * far_a, by * far_a, far_a * far_b
                force = cost / (channels * (abs(ux - vx) + abs(uy - vy) + _LEAST_STEEPNESS * both))

                slope[a, 0] += force * ux
                slope[a, 1] += force * uy
                slope[a, 2] -= force * both
                slope[b, 0] -= force * vx
                slope[b, 1] -= force * vy
                slope[b, 2] += force * both
