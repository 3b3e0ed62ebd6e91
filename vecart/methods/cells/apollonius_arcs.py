"""The exact borders of a weighted Voronoi diagram: arcs of Apollonius circles.

Sites i and j are equally near where w_i |z - p_i| = w_j |z - p_j|. That is a circle, or a line if
the weights are equal. It is cut wherever a third site or the frame crosses it, and the stretches on
which the pair is nearest are kept. Points are complex numbers, in pixels.
"""

from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Floats, Ints, Points, Points2D
from vecart.base.graphs import label_connected
from vecart.base.kernels import helper, kernel, zeros
from vecart.methods.cells.contender_grid import (
    ContenderGrid,
    SiteLists,
    find_owner,
    find_owners,
    list_contenders,
)

# Share of the picture's long side. Chosen: far above rounding error, and far too small to see.
_SAME_POINT = 1e-7
# Radians. Chosen: well under a half circle, so that an arc's ends and turn fix it accurately.
_WIDEST_TURN = 2.2
# Arcs to make room for at first. Chosen: a planar map has about 3 borders a cell. If they do not
# fit, the search runs again.
_ARCS_PER_SITE, _SPARE_ARCS = 8, 16
# Cuts. Derived: a circle's two ends and two crossings of each side of the frame, and two to spare.
_CUTS_BESIDES_SITES = 12


class _ApolloniusCircle(NamedTuple):
    """A circle, in a form that stays accurate as it becomes a line."""

    origin: complex  # where it crosses the segment between its two sites
    heading: complex  # its unit tangent there
    bend: float  # its curvature, per pixel; positive when it turns from +x toward +y


class WeightedDiagram:
    """The cells of sites, which are rows of (x, y, weight), in a rectangle."""

    def __init__(self, sites: Floats, width: float, height: float) -> None:
        self._size = float(width), float(height)
        self._grid, self._rivals = list_contenders(sites, width, height)

    def find_owners(self, points: Floats) -> Ints:
        """The site that owns each (x, y)."""
        return find_owners(self._grid, points)

    def find_arcs(self) -> tuple[Points, Points, Floats]:
        """The start and end of each arc of border, and half the angle that it turns, in radians.

        Arcs that meet share exact points.
        """
        room = _ARCS_PER_SITE * len(self._grid.sites) + _SPARE_ARCS
        while True:
            arcs = np.empty((room, 3), np.complex128)
            count = _find_arcs(self._grid, self._rivals, *self._size, arcs)
            if count <= room:
                break
            room = count
        ends = arcs[:count, :2].copy().view(np.float64).reshape(-1, 2)
        start, end = (_weld_points(ends, self._size) @ np.array([1, 1j])).reshape(-1, 2).T
        has_length = start != end
        return start[has_length], end[has_length], arcs[:count, 2].real[has_length]


def _weld_points(points: Floats, size: tuple[float, float]) -> Floats:
    """Move (n, 2) points that nearly touch the frame onto it, and each cluster onto its first."""
    gap, far_corner = _SAME_POINT * max(size), np.array(size)
    points = np.where(points < gap, 0, np.where(points > far_corner - gap, far_corner, points))
    if len(points) == 0:
        return points
    pairs = scipy.spatial.cKDTree(points).query_pairs(gap, output_type="ndarray")
    cluster_of = label_connected(len(points), pairs[:, 0], pairs[:, 1])
    first_of_cluster = np.unique(cluster_of, return_index=True)[1]
    return points[first_of_cluster][cluster_of]


@helper
def _travel_along(circle: _ApolloniusCircle, length: float) -> complex:
    """The point at a signed arc length from the origin.

    For t = bend length / 2, the chord is length sin(t) / t long, and turned by t from the heading.
    """
    t = circle.bend * length / 2
    chord = length * np.sin(t) / t if t else length
    return circle.origin + circle.heading * chord * complex(np.cos(t), np.sin(t))


@helper
def _insert_crossings(
    cuts: Floats, count: int, circle: _ApolloniusCircle, a: float, b: complex, c: float
) -> int:
    """Insert the arc lengths at which a |z|^2 + b . z + c = 0, with z taken from the origin.

    `cuts[:count]` stays sorted, and keeps its first and last. Returns the new count.

    The circle is z = heading s / (1 - i bend s / 2), where s = 2 tan(bend length / 2) / bend. With
    B = b / heading, the equation becomes (a + bend Im B / 2 + c bend^2 / 4) s^2 + Re B s + c = 0.
    Its roots are taken in the form that does not subtract nearly equal numbers.
    """
    bend = circle.bend
    turned_b = b * circle.heading.conjugate()
    square, linear = a + bend * turned_b.imag / 2 + c * bend * bend / 4, turned_b.real
    discriminant = linear * linear - 4 * square * c
    if discriminant < 0:
        return count
    q = -0.5 * (linear + np.sqrt(discriminant) * (1 if linear >= 0 else -1))
    for s in (q / square, c / q):
        length = 2 * np.arctan(bend * s / 2) / bend if bend else s
        if cuts[0] < length < cuts[count - 1]:
            place = count
            while cuts[place - 1] > length:
                cuts[place] = cuts[place - 1]
                place -= 1
            cuts[place] = length
            count += 1
    return count


@helper
def _cut_by_frame(cuts: Floats, circle: _ApolloniusCircle, width: float, height: float) -> int:
    """Start `cuts` with the circle's two ends and its crossings of the frame. Returns the count."""
    # Half way around, or for a nearly straight circle, far enough to have left the picture.
    cuts[1] = min(np.pi / abs(circle.bend), 2 * (width + height))
    cuts[0] = -cuts[1]
    count = 2
    for axis, position in ((1 + 0j, 0.0), (1j, 0.0), (1 + 0j, width), (1j, height)):
        offset = (circle.origin * axis.conjugate()).real - position
        count = _insert_crossings(cuts, count, circle, 0.0, axis, offset)
    return count


@helper
def _append_arcs(
    arcs: Points, total: int, circle: _ApolloniusCircle, begin: float, end: float
) -> int:
    """Add the stretch between two lengths as equal arcs. Any with no room are only counted."""
    span = end - begin
    parts = 1 + int(abs(circle.bend) * span / _WIDEST_TURN)
    for part in range(parts):
        if total < len(arcs):
            arcs[total, 0] = _travel_along(circle, begin + span * part / parts)
            arcs[total, 1] = _travel_along(circle, begin + span * (part + 1) / parts)
            arcs[total, 2] = circle.bend * span / parts / 2
        total += 1
    return total


@kernel
def _find_arcs(
    grid: ContenderGrid, rivals: SiteLists, width: float, height: float, arcs: Points2D
) -> int:
    """Fill rows of `arcs` with (start, end, half turn). Returns how many rows are needed.

    The circle of sites i and j, a distance d apart, crosses the segment between them at
    w_j / (w_i + w_j) of the way from i. Its curvature is (w_i^2 - w_j^2) / (w_i w_j d).
    """
    sites = grid.sites
    starts, members = rivals
    cuts = zeros(2 * len(sites) + _CUTS_BESIDES_SITES)
    last_rival_of = zeros(len(sites), np.int64)
    last_rival_of[:] = -1
    total = 0
    for i in range(len(sites)):
        p_i, w_i = complex(sites[i, 0], sites[i, 1]), sites[i, 2]
        for j in members[starts[i] : starts[i + 1]]:
            last_rival_of[j] = i
        for j in members[starts[i] : starts[i + 1]]:
            apart, w_j = complex(sites[j, 0], sites[j, 1]) - p_i, sites[j, 2]
            if j <= i or apart == 0:
                continue
            circle = _ApolloniusCircle(
                p_i + apart * (w_j / (w_i + w_j)),
                apart * (1j / abs(apart)),
                (w_i**2 - w_j**2) / (w_i * w_j * abs(apart)),
            )

            # A rival k of both crosses where w_i^2 |z + u|^2 - w_k^2 |z + v|^2 = 0.
            count = _cut_by_frame(cuts, circle, width, height)
            for k in members[starts[j] : starts[j + 1]]:
                if last_rival_of[k] == i and k != i and k != j:
                    p_k, w_k = complex(sites[k, 0], sites[k, 1]), sites[k, 2]
                    u, v = circle.origin - p_i, circle.origin - p_k
                    a = w_i**2 - w_k**2
                    b = 2 * (w_i**2 * u - w_k**2 * v)
                    c = w_i**2 * abs(u) ** 2 - w_k**2 * abs(v) ** 2
                    count = _insert_crossings(cuts, count, circle, a, b, c)

            # No owner changes between two cuts, so the middle decides. Runs of border are joined.
            run_start = -1
            for cut in range(count):
                is_border = False
                if cut + 1 < count:
                    z = _travel_along(circle, (cuts[cut] + cuts[cut + 1]) / 2)
                    if 0 < z.real < width and 0 < z.imag < height:
                        is_border = find_owner(grid, z.real, z.imag) in (i, j)
                if is_border and run_start < 0:
                    run_start = cut
                elif run_start >= 0 and not is_border:
                    total = _append_arcs(arcs, total, circle, cuts[run_start], cuts[cut])
                    run_start = -1
    return total
