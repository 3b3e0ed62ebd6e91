"""Find the pieces of a drawing that cross, or that come so near that rounding could cross them."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Floats,
    Ints,
    Ints1D,
    Ints2D,
    Points,
    Points1D,
    Points2D,
    offsets_of,
    owners_of,
)
from vecart.base.kernels import helper, kernel
from vecart.geometry.paths import CONTROL, Paths
from vecart.geometry.vectors import as_pairs, unit_vectors

# Pixels. Chosen: how closely curves are flattened to be tested; a quarter of the least clearance.
FLATNESS = 0.0075
# Share of the picture's long side. Chosen: a small picture is drawn with large pixels, and so is
# tested more finely: to a tenth of the last digit that a writer keeps.
_FLATNESS_SHARE = 1 / 200_000
# Share of the picture's long side. Derived: the last digit that a writer keeps, at the usual size.
_CLEARANCE_SHARE = 1 / 20_000
# Pixels. Chosen: the least is too thin to see, and the most is well under a third of a pixel, by
# which the borders of the finest labels lie apart.
_CLEARANCE_LIMITS = 0.03, 0.1
# Radians. Chosen: pieces that share a node must part by this angle until they are clear.
_LEAST_WEDGE = 0.08
# Share of a chord. Chosen: along so little of it, the tangent is nearer to the curve than it is.
_TANGENT_SHARE = 0.2
# Pixels. Chosen: the height of a strip of the sweep. Less repeats more segments, more pairs more.
_STRIP = 8.0


class _Segments(NamedTuple):
    """Segment i runs from points[i] to points[i + 1], unless a piece ends at i."""

    points: Points1D  # (points,) pixels
    piece: Ints1D  # (points,) the piece of each
    ends: Points2D  # (pieces, 2) where each piece starts and ends
    nodes: Ints2D  # (pieces, 2) the numbers of those nodes


def clearance_for(size: complex) -> float:
    """The pixels by which pieces must keep apart, in a picture of width + i height."""
    return float(np.clip(_CLEARANCE_SHARE * max(size.real, size.imag), *_CLEARANCE_LIMITS))


def find_clashes(pieces: Paths, nodes: Ints, groups: Ints, size: complex) -> Points:
    """For each piece, a point at which it clashes with one of its own group, or else NaN.

    Each ring of `pieces` is one piece, and `nodes`, (pieces, 2), numbers its ends. Segments are
    sorted into level strips, and each strip is swept from left to right.
    """
    clearance = clearance_for(size)
    flat = _flatten_with_tangents(
        pieces, min(FLATNESS, _FLATNESS_SHARE * max(size.real, size.imag))
    )
    points, piece = flat.points @ np.array([1, 1j]), owners_of(flat.rings)
    starts = np.flatnonzero(piece[:-1] == piece[1:])
    low = np.minimum(flat.points[starts], flat.points[starts + 1])
    bottoms = np.maximum(points.imag[starts], points.imag[starts + 1]) + clearance
    low -= (origin := flat.points.min(0))
    first, last = ((y / _STRIP).astype(np.int64) for y in (low[:, 1], bottoms - origin[1]))
    slots = offsets_of(last - first + 1)
    entry = owners_of(slots)
    strips = (
        np.arange(slots[-1])
        + (first - slots[:-1] + groups[piece[starts]] * (last.max() + 1))[entry]
    )
    order = np.argsort(strips * (low[:, 0].max() + 1) + low[entry, 0])

    ends = points[np.column_stack([flat.rings[:-1], flat.rings[1:] - 1])]
    places = np.full(len(nodes), complex(np.nan))
    segments = _Segments(points, piece, ends, np.ascontiguousarray(nodes))
    _sweep_strips(segments, starts[entry[order]], strips[order], clearance, places)
    return places


def _flatten_with_tangents(pieces: Paths, flatness: float) -> Paths:
    """Polylines that leave each node as their curves do. Chords can part where curves cross."""
    flat, cubics = pieces.flattened(flatness), pieces.without_arcs()
    points, controls = flat.points @ np.array([1, 1j]), cubics.points @ np.array([1, 1j])
    inward = np.array([1, -1])
    ends, own = (np.column_stack([p.rings[:-1], p.rings[1:] - 1]) for p in (flat, cubics))
    tangents = unit_vectors(controls[own + inward] - controls[own])
    is_curved = (cubics.codes[own + inward] == CONTROL) & (tangents != 0)
    added = points[ends] + _TANGENT_SHARE * np.abs(points[ends + inward] - points[ends]) * tangents
    points = np.insert(points, (ends + (inward > 0))[is_curved], added[is_curved])
    return Paths.of_lines(as_pairs(points), flat.rings + offsets_of(is_curved.sum(1)))


@kernel
def _sweep_strips(
    segments: _Segments, order: Ints1D, strips: Ints1D, clearance: float, places: Points1D
) -> None:
    """Test each segment against those that start within its reach, further right in its strip."""
    points, piece, ends, nodes = segments
    for k in range(len(order)):
        i = order[k]
        a, b, p = points[i], points[i + 1], piece[i]
        right = max(a.real, b.real) + clearance
        top, bottom = min(a.imag, b.imag) - clearance, max(a.imag, b.imag) + clearance
        for later in range(k + 1, len(order)):
            j = order[later]
            c, d, q = points[j], points[j + 1], piece[j]
            if strips[later] != strips[k] or min(c.real, d.real) > right:
                break
            if max(c.imag, d.imag) < top or min(c.imag, d.imag) > bottom:
                continue
            # A piece is always near itself, and at fault only where it has turned back.
            if p == q and (abs(i - j) == 1 or ((b - a) * (d - c).conjugate()).real > 0):
                clearance_here = 0.0
            else:
                clearance_here = clearance
            place = _find_crossing(a, b, c, d)
            for point, start, end in ((a, c, d), (b, c, d), (c, a, b), (d, a, b)):
                needed = clearance_here**2
                for side in range(2):
                    if nodes[p, side] == nodes[q, 0] or nodes[p, side] == nodes[q, 1]:
                        needed = min(needed, _LEAST_WEDGE**2 * _squared(point - ends[p, side]))
                if _squared_distance(point, start, end) + 1e-20 < needed:
                    place = point
            if not np.isnan(place.real):
                places[p] = places[q] = place


@helper
def _find_crossing(a: complex, b: complex, c: complex, d: complex) -> complex:
    """Where ab and cd cross, or NaN. They do if each one's ends lie on both sides of the other."""
    side_a, side_b = _cross(d - c, a - c), _cross(d - c, b - c)
    if side_a * side_b < 0 and _cross(b - a, c - a) * _cross(b - a, d - a) < 0:
        return a + (b - a) * (side_a / (side_a - side_b))
    return complex(np.nan)


@helper
def _cross(u: complex, v: complex) -> float:
    return u.real * v.imag - u.imag * v.real


@helper
def _squared(z: complex) -> float:
    return z.real**2 + z.imag**2


@helper
def _squared_distance(point: complex, start: complex, end: complex) -> float:
    along = ((point - start) * (end - start).conjugate()).real / (_squared(end - start) + 1e-30)
    return _squared(point - start - min(max(along, 0.0), 1.0) * (end - start))


def sum_steps_from_left(borders: Paths, steps: Floats, probes: Points) -> Floats:
    """At each probe, the value of a field that is 0 far to the left.

    The field is higher by `steps[k]` on the inner side of polyline k than on its outer side.
    """
    x, y = borders.points.T
    order = np.argsort(probes.imag)
    rank = np.searchsorted(probes.imag[order], y)
    changes = np.diff(rank)
    changes[borders.rings[1:-1] - 1] = 0
    # Pair each segment with the probes whose rows it passes.
    slots = offsets_of(np.abs(changes))
    i = owners_of(slots)
    probe = order[np.minimum(rank[i], rank[i + 1]) + np.arange(len(i)) - slots[i]]
    passes_at = x[i] + (probes.imag[probe] - y[i]) * (x[i + 1] - x[i]) / (y[i + 1] - y[i])
    rises = -np.sign(changes[i]) * steps[owners_of(borders.rings)[i]]
    return np.bincount(probe, rises * (passes_at < probes.real[probe]), len(probes)).astype(
        np.float64
    )
