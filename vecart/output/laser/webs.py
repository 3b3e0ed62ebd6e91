"""Where the material between cuts is thin. Lengths are in millimeters."""

from typing import Any, NamedTuple

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Floats, Geometries, Ints, Points, offsets_of, owners_of, slices_of
from vecart.geometry.paths import Paths
from vecart.geometry.vectors import as_pairs, unit_vectors
from vecart.options.machine import SAFETY

# Millimeters. Chosen: curves are flattened and simplified well within the safety margin.
CHORD_ERROR = SAFETY / 5
# Millimeters of radius. Chosen: a width is then within a quarter of the safety margin.
WIDTH_PRECISION = SAFETY / 8
# Chords a quarter turn, at least. Chosen: enough to be known again as an arc.
_FEWEST_CHORDS = 4
# Samples a gap. Chosen: more find the same least width, in more time.
_SAMPLES_PER_GAP = 3
# Gaps along one outline. Chosen: two nearer points are the sides of a corner, not of a web.
_CORNER_REACH = 3.0
# Chosen: their working copies take about 100 MB.
_PAIRS_PER_BATCH = 500_000


class Rim(NamedTuple):
    """Close points on outlines. Each field is (n,), and lengths are in millimeters."""

    points: Points
    # From each point to the next on its ring.
    steps: Points
    # Of length 1, and pointing out of the polygon.
    normals: Points
    # The ring that the point is on, counted through all the polygons.
    ring: Ints
    # Arc length, which runs on from ring to ring: only differences on one ring have a meaning.
    along: Floats
    # The length of the point's ring.
    ring_length: Floats


def sample_rims(polygons: Geometries, spacing: float) -> Rim:
    """Points at most `spacing` apart. A normal halves the angle between those of its two edges."""
    paths = Paths.of_polygons(shapely.segmentize(polygons, spacing))
    corners = paths.points @ np.array([1, 1j])
    starts = np.delete(np.arange(len(corners)), paths.rings[1:] - 1)
    steps, ring = corners[starts + 1] - corners[starts], owners_of(paths.rings)[starts]
    before = np.arange(len(starts)) - 1
    firsts = offsets_of(np.bincount(ring, minlength=len(paths.rings) - 1))
    before[firsts[:-1]] = firsts[1:] - 1
    lengths = np.abs(steps)
    return Rim(
        points=corners[starts],
        steps=steps,
        normals=-1j * unit_vectors(unit_vectors(steps) + unit_vectors(steps[before])),
        ring=ring,
        along=np.cumsum(lengths) - lengths,
        ring_length=np.asarray(np.bincount(ring, lengths), float)[ring],
    )


class Necks(NamedTuple):
    """Places where a web is thin. `cuts` is (2, n): the cut on either side, which may be one."""

    middles: Points
    widths: Floats
    cuts: Ints


def count_chords(radius: float) -> int:
    """The least n for which chords of a quarter turn / n rise r (pi / 4n)^2 / 2 <= CHORD_ERROR."""
    return max(_FEWEST_CHORDS, int(np.ceil(np.pi / 4 * np.sqrt(abs(radius) / CHORD_ERROR / 2))))


def offset_round(shapes: Geometries | shapely.Geometry, distance: float) -> Any:
    """Grown, or shrunk if the distance is negative, with arcs that are true to CHORD_ERROR."""
    return shapely.buffer(shapes, distance, quad_segs=count_chords(distance))


def split_polygons(shapes: Geometries | shapely.Geometry) -> Geometries:
    """Single polygons, without the empty ones and stray lines that an overlay leaves."""
    parts = shapely.get_parts(shapes)
    return parts[shapely.area(parts) > 0]


def find_owners(polygons: Geometries, rim: Rim) -> Ints:
    """The polygon that each point of their rim is on."""
    return owners_of(offsets_of(shapely.get_num_interior_rings(polygons) + 1))[rim.ring]


def find_necks(cuts: Geometries, gap: float, widest: float) -> Necks:
    """The narrowest web at each rim point where one is under `widest`.

    `gap` alone sets the points that are tried and what is a corner, so a search for wider webs
    finds no narrow one that a check has passed.

    It runs from the point a to the nearest point b of an edge, so a least width is exact. On one
    ring, a and b span a web only if they are not the sides of a corner, and face each other across
    material: (b - a) . n_a > 0 and (b - a) . n_b < 0, for the cuts' outward normals n.
    """
    if len(cuts) == 0:
        return Necks(np.zeros(0, complex), np.zeros(0), np.zeros((2, 0), np.int64))
    spacing = gap / _SAMPLES_PER_GAP
    rim = sample_rims(cuts, spacing)
    tree = scipy.spatial.cKDTree(as_pairs(rim.points))
    pairs = tree.query_pairs(widest + spacing, output_type="ndarray")
    batches = slices_of(max(len(pairs), 1), _PAIRS_PER_BATCH)
    found = [_keep_necks(rim, pairs[batch], gap, widest) for batch in batches]
    a, b, across = (np.concatenate(column) for column in zip(*found, strict=True))
    by_width = np.argsort(np.abs(across), kind="stable")
    narrowest = by_width[np.unique(a[by_width], return_index=True)[1]]
    a, b, across = a[narrowest], b[narrowest], across[narrowest]
    return Necks(
        rim.points[a] + across / 2, np.abs(across), find_owners(cuts, rim)[np.stack([a, b])]
    )


def _keep_necks(rim: Rim, pairs: Ints, gap: float, widest: float) -> tuple[Ints, Ints, Points]:
    """Of these pairs, both ways, those that span a web; and the way from a to the edge at b."""
    a, b = pairs.T
    one_way = np.abs(rim.along[a] - rim.along[b])
    around = np.minimum(one_way, rim.ring_length[a] - one_way)
    far = (rim.ring[a] != rim.ring[b]) | (around > _CORNER_REACH * gap)
    a, b = np.append(a[far], b[far]), np.append(b[far], a[far])

    direction, to_edge = unit_vectors(rim.steps[b]), rim.points[b] - rim.points[a]
    slide = np.clip(-(to_edge * direction.conj()).real, 0, np.abs(rim.steps[b]))
    across = to_edge + slide * direction
    a_faces_b = (across * rim.normals[a].conj()).real > CHORD_ERROR
    b_faces_a = (across * (-1j * direction).conj()).real < -CHORD_ERROR
    is_neck = (np.abs(across) < widest) & ((rim.ring[a] != rim.ring[b]) | (a_faces_b & b_faces_a))
    return a[is_neck], b[is_neck], across[is_neck]
