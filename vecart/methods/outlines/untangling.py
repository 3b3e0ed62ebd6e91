"""Make fitted curves a valid planar map again, by falling back locally on the labels' borders.

The borders of a label image cannot cross. Curves fitted to them are a map of the same regions if

1. no two pieces clash, and none clashes with itself;
2. every ring's area has the sign that it had; and
3. every hole still lies in its own region.

Each piece stands for a span of the labels' border. A piece at fault is drawn toward that
span by growing shares, and is cut in two if that does not help. Every round moves or cuts a piece,
and a piece of one step that has arrived is the labels' border itself. So the repair ends, and only
when no fault is left. Nodes stay shared throughout.
"""

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of, owners_of, take_runs
from vecart.geometry.vectors import along_arc, half_turn_through, unit_vectors
from vecart.methods.outlines.chains import Chains
from vecart.methods.outlines.clashes import (
    FLATNESS,
    find_clashes,
    sum_steps_from_left,
)
from vecart.methods.outlines.curves import ARC, CUBIC, LINE, Curves
from vecart.methods.outlines.planar_map import Ring, flatten_rings

# Shares of the distance that is left, try by try. Chosen: most faults are a hair deep.
_PULLS = np.array([0.1, 0.2, 0.4, 0.7, 0.1, 0.25, 0.5, 1.0])
# Tries. Chosen: the first series of pulls moves only what is cheap to move, and cuts nothing.
_CHEAP_TRIES = 4
# Pixels. Chosen: a move is cheap if it errs by less than one tolerance along this length.
_CHEAP_LENGTH = 6.0
# Pixels. Chosen: a cut is this far beyond what has to move. A piece is long from twice as much.
_CUT_DISTANCE = 2.0
# Pixels. Chosen: the side of the squares in which changes are looked for.
_CELL = 8
# Pixels. Chosen: far under any clearance, and far over the error of arithmetic.
_BESIDE = 1e-6
# Where a straight piece of each kind has its two handles, as shares of its chord.
_HANDLE_SHARES = np.array([[0, 1], [1 / 2, 1 / 2], [1 / 3, 2 / 3]])


def untangle_curves(
    curves: Curves,
    shares: Floats,
    pixel_borders: Chains,
    regions: Ints,
    rings: list[list[Ring]],
    tolerance: float,
) -> Curves:
    """`pixel_borders` are the labels' borders, and `shares`, (pieces, 2), says how far along its
    border each piece starts and ends. `regions` and `rings` are as in PlanarMap. `tolerance` is the
    fit's, in pixels."""
    pieces, faces = _Pieces(curves, shares, pixel_borders, tolerance), _Faces(regions, rings)
    reach = 1.0
    changed = np.ones(len(curves.kinds), bool)
    while True:
        curves = pieces.curves()
        boxes = _measure_boxes(curves)
        places = np.full(len(boxes), complex(np.nan))
        near = np.flatnonzero(_find_boxes_near(boxes, boxes[changed], pixel_borders.size))
        nodes = curves.pieces[near][:, [0, 3]]
        places[near] = find_clashes(curves.apart(near), nodes, 0 * near, pixel_borders.size)
        is_movable = ~pieces.have_arrived()
        at_fault = ~np.isnan(places) & is_movable
        at_fault |= faces.find_inverted(curves, at_fault) & is_movable
        if not at_fault.any():
            strays = faces.find_stray_holes(curves)
            if len(strays) == 0 or not is_movable.any():
                break
            # Any border nearby may be the one that has passed over the hole.
            while not at_fault.any():
                around = strays[:, None] + reach * np.array([-1 - 1j, 1 + 1j])
                at_fault = _find_boxes_near(boxes, around, pixel_borders.size) & is_movable
                reach *= 1 if at_fault.any() else 2
        changed = pieces.retreat(at_fault, places)
    return curves


class _Pieces:
    """Pieces in the order of their borders. Handles are kept as bulges, their offsets from where a
    straight piece has them, so that they follow when a node moves."""

    def __init__(
        self, curves: Curves, shares: Floats, pixel_borders: Chains, tolerance: float
    ) -> None:
        self._cheap_error = _CHEAP_LENGTH * tolerance**2
        self._pixel_borders, self._border = pixel_borders, owners_of(curves.offsets)
        self._kinds, self._tries = curves.kinds.copy(), np.zeros(len(shares), np.int64)
        steps = np.diff(pixel_borders.offsets)[self._border, None] - 1
        self._spans = np.floor(shares * steps + 0.5 + 1e-6).astype(np.int64)
        used, nodes = np.unique(curves.pieces[:, [0, 3]], return_inverse=True)
        self._points, self._nodes = curves.points[used], nodes.reshape(-1, 2)
        self._bulges = _measure_bulges(curves.points[curves.pieces], curves.kinds)
        self._origins, self._node_targets = self._points.copy(), np.empty_like(self._points)
        self._node_targets[self._nodes] = self._target_at(self._border[:, None], self._spans)

    def curves(self) -> Curves:
        handles = _place_straight_handles(self._points[self._nodes], self._kinds) + self._bulges
        names = len(self._points) + np.arange(handles.size).reshape(-1, 2)
        names = np.where(self._kinds[:, None] == LINE, self._nodes, names)
        pieces = np.column_stack([self._nodes[:, 0], names, self._nodes[:, 1]])
        offsets = offsets_of(np.bincount(self._border))
        return Curves(np.append(self._points, handles), pieces, self._kinds, offsets)

    def have_arrived(self) -> Bools:
        is_step = self._spans[:, 1] - self._spans[:, 0] <= 1
        return is_step & (self._tries >= len(_PULLS))

    def retreat(self, at_fault: Bools, places: Points) -> Bools:
        """Pull or cut each piece at fault. Returns which pieces have changed, as they then are.

        The labels can be pixels off, as at the tip of a thin wedge. So that this does not drag a
        long piece from its place, the end that has to move is first cut off.
        """
        lengths, can_be_cut = self.curves().lengths(), np.diff(self._spans)[:, 0] > 1
        is_urgent = at_fault & (self._tries >= _CHEAP_TRIES)
        pulls = at_fault * _PULLS[np.minimum(self._tries, len(_PULLS) - 1)]
        node_pulls = np.zeros(len(self._points))
        np.maximum.at(node_pulls, self._nodes, pulls[:, None])
        moved = self._points + node_pulls * (self._node_targets - self._points)
        moved = np.where(node_pulls == 1, self._node_targets, moved)

        stubs = _CUT_DISTANCE + np.abs(self._node_targets - self._points)[self._nodes]
        stubs = np.minimum(stubs, lengths[:, None] / 2)
        is_long = (lengths > 2 * _CUT_DISTANCE) & can_be_cut
        is_dear = is_long[:, None] & (self._measure_drags(moved, lengths) > self._cheap_error)
        is_dear &= node_pulls[self._nodes] > 0
        is_stuck, must_move = np.zeros((2, len(moved)), bool)
        is_stuck[self._nodes[is_dear]] = must_move[self._nodes[is_urgent]] = True
        frees_end = is_dear & must_move[self._nodes]
        frees_clash = is_urgent & is_long & ~np.isnan(places)
        is_spent = at_fault & can_be_cut & (self._tries >= len(_PULLS))
        is_cut = frees_end.any(1) | frees_clash | is_spent

        # An urgent piece waits for the cut that frees its node, and keeps its try.
        is_pulled = at_fault & ~is_cut & ~(is_urgent & is_stuck[self._nodes].any(1))
        changed = at_fault | is_cut | ((node_pulls > 0) & ~is_stuck)[self._nodes].any(1)
        self._points = np.where(is_stuck, self._points, moved)
        limits = np.where(is_long, np.sqrt(self._cheap_error / (lengths + 1)) / 4, np.inf)
        bent = np.flatnonzero(is_pulled)
        self._bend(bent, pulls[bent, None], limits[bent, None], np.isnan(places[bent]))
        self._tries += is_pulled
        self._kinds[self.have_arrived()] = LINE

        chosen = np.flatnonzero(is_cut)
        if len(chosen):
            t, is_clash = np.full(len(chosen), 0.5), frees_clash[chosen]
            t[is_clash] = self._locate(chosen[is_clash], places[chosen[is_clash]])
            t[is_clash] += np.copysign(_CUT_DISTANCE, 0.5 - t[is_clash]) / lengths[chosen[is_clash]]
            shares = stubs[chosen] / np.maximum(lengths[chosen, None], _CUT_DISTANCE)
            self._cut(
                chosen, np.select(list(frees_end[chosen].T), [shares[:, 0], 1 - shares[:, 1]], t)
            )
        return changed.repeat(1 + is_cut)

    def _measure_drags(self, moved: Points, lengths: Floats) -> Floats:
        """The squared error along each piece, in pixels cubed, were either end to lie at `moved`.

        The error falls about linearly toward the other end. A line may slide along itself.
        """
        shifts = (moved - self._origins)[self._nodes]
        headings = unit_vectors(np.diff(self._points[self._nodes]))
        errors = np.where(self._kinds[:, None] == LINE, (shifts * headings.conj()).imag, shifts)
        return np.abs(errors) ** 2 * lengths[:, None] / 3

    def _target_at(self, border: Ints, step: Ints) -> Points:
        first, last = (
            self._pixel_borders.offsets[border],
            self._pixel_borders.offsets[border + 1] - 1,
        )
        step = np.where(self._pixel_borders.loop[border], step % (last - first), step)
        return self._pixel_borders.points[first + step]

    def _bend(self, chosen: Ints, pulls: Floats, limits: Floats, is_flat: Bools) -> None:
        """Toward the piece of the same kind that passes through evenly spaced points of its span.

        No handle moves by more than its piece's limit, in pixels. A line in a ring that `is_flat`
        becomes an arc, which opens the ring with no new node.
        """
        kinds = self._kinds[chosen]
        was_line = is_flat & (kinds == LINE)
        kinds[was_line] = ARC
        first, last = self._spans[chosen].T[..., None]
        steps, fractions = np.divmod(first + _HANDLE_SHARES[kinds] * (last - first), 1)
        border, steps = self._border[chosen, None], steps.astype(np.int64)
        through = (1 - fractions) * self._target_at(border, steps)
        through += fractions * self._target_at(border, np.minimum(steps + 1, last))
        bulges = through - _place_straight_handles(self._node_targets[self._nodes[chosen]], kinds)
        # At its thirds, a cubic bulges by (4 u + 2 v) / 9 and (2 u + 4 v) / 9. Solve for u, v.
        bulges[kinds == CUBIC] = bulges[kinds == CUBIC] @ np.array([[3, -1.5], [-1.5, 3]])
        changes = pulls * (bulges - self._bulges[chosen])
        self._bulges[chosen] += changes / np.maximum(1, np.abs(changes) / limits)
        kinds[was_line & (np.abs(bulges[:, 0]) < _BESIDE)] = LINE
        self._kinds[chosen] = kinds

    def _locate(self, chosen: Ints, places: Points) -> Floats:
        """The parameter at which each chosen piece is nearest to its place."""
        curves = self.curves()
        own = Curves(curves.points, curves.pieces[chosen], curves.kinds[chosen], curves.offsets)
        points, _, offsets, _ = own.sampled(_CUT_DISTANCE / 4)
        return _find_nearest(points, offsets, places) / (np.diff(offsets) - 1)

    def _cut(self, chosen: Ints, t: Floats) -> None:
        """In two at the parameter t, with no change of shape."""
        curves, kinds, (first, last) = self.curves(), self._kinds[chosen], self._spans[chosen].T
        halves = _split_pieces(curves.points[curves.pieces[chosen]], kinds, t)
        new_points = halves[:, 0, 3]

        # The new node's target is the nearest point within the span.
        offsets = offsets_of(last - first - 1)
        owner = owners_of(offsets)
        steps = np.arange(len(owner)) + (first + 1 - offsets[:-1])[owner]
        inner = self._target_at(self._border[chosen][owner], steps)
        step = first + 1 + _find_nearest(inner, offsets, new_points)
        step = np.where(t == 0.5, (first + last) // 2, step)
        new_nodes = len(self._points) + np.arange(len(chosen))
        self._points = np.append(self._points, new_points)
        self._origins = np.append(self._origins, new_points)
        self._node_targets = np.append(
            self._node_targets, self._target_at(self._border[chosen], step)
        )

        parent = np.sort(np.append(np.arange(len(self._kinds)), chosen))
        self._border, self._kinds = self._border[parent], self._kinds[parent]
        self._nodes, self._spans = self._nodes[parent], self._spans[parent]
        self._bulges, self._tries = self._bulges[parent], self._tries[parent]
        for half in range(2):
            child = chosen + np.arange(len(chosen)) + half
            self._nodes[child, 1 - half], self._spans[child, 1 - half] = new_nodes, step
            self._bulges[child] = _measure_bulges(halves[:, half], kinds)
            self._tries[child] = np.minimum(self._tries[child], _CHEAP_TRIES)


class _Faces:
    """The rings of all regions, as flat arrays."""

    def __init__(self, regions: Ints, rings: list[list[Ring]]) -> None:
        self._regions = regions
        self._sides, self._offsets, shapes = flatten_rings(rings)
        self._is_hole = np.ones(shapes[-1], bool)
        self._is_hole[shapes[:-1]] = False

    def find_inverted(self, curves: Curves, busy: Bools) -> Bools:
        """The pieces of rings that are flat or inside out. A ring with a `busy` piece can wait."""
        starts, borders, ring = curves.offsets[:-1], self._sides // 2, owners_of(self._offsets)
        swept = np.add.reduceat(_measure_swept_areas(curves), starts)
        areas = np.bincount(ring, np.where(self._sides % 2, -1, 1) * swept[borders])
        is_wrong = np.where(self._is_hole, -areas, areas) < FLATNESS**2
        is_wrong[ring[np.logical_or.reduceat(busy, starts)[borders]]] = False
        found = np.zeros(len(busy), bool)
        found[take_runs(curves.offsets, borders[is_wrong[ring]])[0]] = True
        return found

    def find_stray_holes(self, curves: Curves) -> Points:
        """A point beside each hole that is not in its region.

        Along a row, the region's number changes at each border by that border's own difference.
        """
        sides = self._sides[self._offsets[:-1][self._is_hole]]
        if len(sides) == 0:
            return np.zeros(0, np.complex128)
        flat = curves.paths().flattened(FLATNESS)
        start, end = (flat.points[flat.rings[sides // 2] + k] @ np.array([1, 1j]) for k in (0, 1))
        inward = np.where(sides % 2, -1j, 1j) * unit_vectors(end - start)
        probes = (start + end) / 2 + _BESIDE * inward
        steps = (self._regions[::2] - self._regions[1::2]).astype(np.float64)
        return probes[sum_steps_from_left(flat, steps, probes) - 1 != self._regions[sides]]


def _place_straight_handles(ends: Points, kinds: Ints) -> Points:
    return ends[:, :1] + _HANDLE_SHARES[kinds] * (ends[:, 1:] - ends[:, :1])


def _measure_bulges(controls: Points, kinds: Ints) -> Points:
    return controls[:, 1:3] - _place_straight_handles(controls[:, [0, 3]], kinds)


def _split_pieces(controls: Points, kinds: Ints, t: Floats) -> Points:
    """The (pieces, 2, 4) points of the parts before and after t; by de Casteljau, for a cubic."""
    a, b, c, d = controls.T
    ab, bc, cd = a + t * (b - a), b + t * (c - b), c + t * (d - c)
    abc, bcd = ab + t * (bc - ab), bc + t * (cd - bc)
    on_cubic, on_line = abc + t * (bcd - abc), a + t * (d - a)
    half = half_turn_through(a, b, d)
    early, on_arc, late = (along_arc(a, d, half, share) for share in (t / 2, t, (1 + t) / 2))
    by_kind = [
        np.array([a, a, on_line, on_line, on_line, on_line, d, d]),
        np.array([a, early, early, on_arc, on_arc, late, late, d]),
        np.array([a, ab, abc, on_cubic, on_cubic, bcd, cd, d]),
    ]
    return np.choose(kinds, by_kind).T.reshape(-1, 2, 4)


def _find_nearest(points: Points, offsets: Ints, targets: Points) -> Ints:
    """For each run of points, the place within it of the one nearest to its target."""
    owner = owners_of(offsets)
    return np.lexsort((np.abs(points - targets[owner]), owner))[offsets[:-1]] - offsets[:-1]


def _measure_swept_areas(curves: Curves) -> Floats:
    """Each piece's term of the shoelace formula: its chord's, plus the area between the two.

    For an arc that turns by 2 h, that is chord^2 (h - sin h cos h) / (4 sin^2 h).
    """
    a, b, c, d = curves.points[curves.pieces].T
    u, v, w = b - a, c - a, d - a
    cubic = 3 / 20 * (u.conj() * (v + w) + 2 * v.conj() * w).imag
    half = half_turn_through(a, b, d)
    arc = np.abs(w) ** 2 * (half - np.sin(2 * half) / 2) / (4 * np.sin(half) ** 2)
    return (a.conj() * d).imag / 2 + np.choose(curves.kinds, [0 * arc, arc, cubic])


def _measure_boxes(curves: Curves) -> Points:
    """The upper left and lower right corner of a box around each piece, (pieces, 2)."""
    a, b, c, d = curves.points[curves.pieces].T
    # An arc lies within its rise of its chord.
    margins = (1 + 1j) * np.where(curves.kinds == ARC, np.abs(b - (a + d) / 2), 0)
    low, high = (
        pick.reduce([point.copy().view(np.float64) for point in (a, b, c, d)]).view(np.complex128)
        for pick in (np.minimum, np.maximum)
    )
    return np.column_stack([low - margins, high + margins])


def _find_boxes_near(boxes: Points, others: Points, size: complex) -> Bools:
    """Which boxes share a cell of a coarse grid with one of the others, by summed-area tables."""
    shape = int(size.imag) // _CELL + 3, int(size.real) // _CELL + 3

    def find_cells(corners: Points) -> tuple[Ints, Ints, Ints, Ints]:
        # Half a pixel more on each side takes in any clearance.
        cells = (corners + np.array([-0.5 - 0.5j, 0.5 + 0.5j])) / _CELL
        top, bottom = np.clip(cells.imag, 0, shape[0] - 3).astype(np.int64).T
        left, right = np.clip(cells.real, 0, shape[1] - 3).astype(np.int64).T
        return top, left, bottom + 1, right + 1

    top, left, bottom, right = find_cells(others)
    marks = np.zeros(shape, np.int64)
    for rows, columns, sign in (
        (top, left, 1),
        (top, right, -1),
        (bottom, left, -1),
        (bottom, right, 1),
    ):
        np.add.at(marks, (rows + 1, columns + 1), sign)
    sums = (marks.cumsum(0).cumsum(1) > 0).cumsum(0).cumsum(1)
    top, left, bottom, right = find_cells(boxes)
    return sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left] > 0
