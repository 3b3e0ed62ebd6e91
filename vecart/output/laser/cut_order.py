"""An order for the borders of pieces, in which no cut is made in material that is already loose.

The order is found backward, by mending the cuts from the last to the first. At the start only the
sheet is held. A border can be mended once a face beside it is held, and then both are. So going
forward, each border is still joined to the sheet by uncut material when the beam reaches it.

A trail of mended borders holds the faces on both its sides, so it can always go on while a border
is left at its junction. One that starts where an odd number are left thus wastes no lift.

Border k has the ends 2 k and 2 k + 1, as in `trails`.
"""

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Bools, Floats, Ints, Points, owners_of
from vecart.base.graphs import label_connected
from vecart.geometry.paths import Paths
from vecart.geometry.vectors import as_pairs
from vecart.output.laser.webs import CHORD_ERROR
from vecart.output.toolpaths.stroke_order import restart_closed_strokes
from vecart.output.toolpaths.trails import (
    ends_of,
    follow_walk,
    headings_of,
    join_successive,
)

# The face that surrounds all the others.
SHEET = 0
# Millimeters of uncut border. Chosen: a trail avoids, where it can, a face that hangs by less.
_FIRM_HOLD = 2.0
# Junctions that are first searched for the next start, and the factor by which that grows. Chosen:
# the first search mostly succeeds.
_NEAR_JUNCTIONS, _SEARCH_GROWTH = 12, 8


def find_sides(lines: Paths) -> Ints:
    """(n, 2): the faces on the two sides of each polyline. The lines meet only at their ends.

    A face lies on the same hand of every step along its rings. So the first step of a line,
    forward and backward, is found in the rings of its two faces. The sheet has no ring.
    """
    faces = Paths.of_polygons(shapely.get_parts(shapely.polygonize(lines.lines(0))))
    points = np.concatenate([faces.points, lines.points]) @ np.array([1, 1j])
    corners, nodes = np.split(np.unique(points, return_inverse=True)[1], [len(faces.points)])
    tails = np.delete(np.arange(len(corners)), faces.rings[1:] - 1)
    steps = corners[tails] * len(points) + corners[tails + 1]
    owners = SHEET + 1 + owners_of(faces.rings[faces.shapes])[tails]
    face_of = dict(zip(steps.tolist(), owners.tolist(), strict=True))
    first_steps = nodes[lines.rings[:-1, None] + np.arange(2)]
    wanted = (first_steps * len(points) + first_steps[:, ::-1]).ravel()
    return np.array([face_of.get(step, SHEET) for step in wanted.tolist()]).reshape(-1, 2)


def order_cuts(borders: Paths, sides: Ints, held: Ints, finish: complex) -> Paths:
    """Trails through the borders, which end near `finish`.

    `sides` is as from `find_sides`. `held` lists the faces that stay joined to the sheet.
    """
    if len(borders) == 0:
        return borders
    walk = _Mending(borders, sides, held).walk_from(finish)
    ordered = follow_walk(borders, walk[::-1] ^ 1)
    trails = join_successive(ordered)
    # Only a trail of one border has the same two faces all the way, and may start anywhere.
    return restart_closed_strokes(trails, np.isin(ends_of(trails)[::2], _list_lone_ends(borders)))


def _list_lone_ends(borders: Paths) -> Points:
    """Where the rings start that touch no other border."""
    ends = ends_of(borders)
    _, junctions, degrees = np.unique(ends, return_inverse=True, return_counts=True)
    return ends[::2][(ends[::2] == ends[1::2]) & (degrees[junctions[::2]] == 2)]


class _Mending:
    """The borders that are still to mend, and the faces that are held so far."""

    def __init__(self, borders: Paths, sides: Ints, held: Ints) -> None:
        places, junctions = np.unique(ends_of(borders), return_inverse=True)
        self._places = as_pairs(places)
        self._tree = scipy.spatial.cKDTree(self._places)
        self._junctions: list[int] = junctions.tolist()
        self._sides: list[list[int]] = sides.tolist()
        self._headings: list[complex] = headings_of(borders).tolist()
        self._lengths: list[float] = shapely.length(borders.lines(CHORD_ERROR)).tolist()
        self._ends_left = _group(junctions, len(places))
        self._face_ends = _group(sides.ravel(), max(sides.max(), held.max()) + 1)
        # For each face, the length of mended border by which it hangs.
        self._holds = [0.0] * len(self._face_ends)
        # A junction is open while a border there can be mended, and odd if an odd number are left.
        self._is_open: Bools = np.zeros(len(places), bool)
        self._is_odd: Bools = np.zeros(len(places), bool)
        self._networks = label_connected(len(places), junctions[::2], junctions[1::2])
        self._odd_counts = np.zeros(len(places), np.int64)
        for face in held.tolist():
            self._hold(face, _FIRM_HOLD)

    def walk_from(self, start: complex) -> Ints:
        """The end at which each border's mending begins, in order."""
        walk: list[int] = []
        place = np.array([start.real, start.imag])
        while len(walk) < len(self._sides):
            junction, heading = self._find_start(place), 0j
            while self._is_open[junction]:
                end = self._choose_end(junction, heading)
                self._mend(end)
                walk.append(end)
                junction, heading = self._junctions[end ^ 1], -self._headings[end ^ 1]
            place = self._places[junction]
        return np.array(walk, np.int64)

    def _find_start(self, place: Floats) -> int:
        """The nearest open junction that is odd, or whose network has no open one that is."""
        count = _NEAR_JUNCTIONS
        while True:
            near = np.atleast_1d(self._tree.query(place, min(count, len(self._places)))[1])
            is_best = self._is_odd[near] | (self._odd_counts[self._networks[near]] == 0)
            starts = near[self._is_open[near] & is_best]
            if len(starts) or count >= len(self._places):
                return int(starts[0])
            count *= _SEARCH_GROWTH

    def _choose_end(self, junction: int, heading: complex) -> int:
        """Of the borders that are held most firmly, the straightest on."""
        return max(
            self._ends_left[junction],
            key=lambda end: (self._hold_of(end), (self._headings[end] * heading.conjugate()).real),
        )

    def _hold_of(self, end: int) -> float:
        left, right = self._sides[end // 2]
        return max(self._holds[left], self._holds[right])

    def _mend(self, end: int) -> None:
        for each in (end, end ^ 1):
            self._ends_left[self._junctions[each]].remove(each)
        for face in self._sides[end // 2]:
            self._hold(face, self._lengths[end // 2])
        for each in (end, end ^ 1):
            self._review(self._junctions[each])

    def _hold(self, face: int, length: float) -> None:
        was_loose = self._holds[face] == 0
        self._holds[face] = min(self._holds[face] + length, _FIRM_HOLD)
        if was_loose:
            for end in self._face_ends[face]:
                self._review(self._junctions[end])
                self._review(self._junctions[end ^ 1])

    def _review(self, junction: int) -> None:
        ends = self._ends_left[junction]
        is_open = any(map(self._hold_of, ends))
        is_odd = is_open and len(ends) % 2 == 1
        if is_odd != self._is_odd[junction]:
            self._odd_counts[self._networks[junction]] += 1 if is_odd else -1
        self._is_open[junction], self._is_odd[junction] = is_open, is_odd


def _group(labels: Ints, count: int) -> list[list[int]]:
    """For each label, the indices at which it stands."""
    groups: list[list[int]] = [[] for _ in range(count)]
    for index, label in enumerate(labels.tolist()):
        groups[label].append(index)
    return groups
