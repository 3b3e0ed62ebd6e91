"""shapely knows only lines. What it makes of flattened curves gets those curves back here."""

from itertools import pairwise

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries, Ints, Points, owners_of
from vecart.geometry.nearest import build_tree, find_nearest
from vecart.geometry.paths import CONTROL, NODE, THROUGH, Paths
from vecart.geometry.vectors import along_arc, as_pairs, half_turn_through

# Pixels. Chosen: a chord's direction is then good enough to move it inward by a pen's radius.
FLATNESS = 0.002
# Pixels. Chosen: far more than noding moves a point, and far less than any detail.
_ON_CURVE = 1e-6


def outline_in_curves(polygons: Geometries, sources: Paths) -> Paths:
    """A shape for each polygon, which was made from the sources as flattened to `FLATNESS`."""
    lines = Paths.of_polygons(polygons)
    curves = restore_curves(lines.points @ np.array([1, 1j]), lines.rings, sources)
    return Paths(curves.points, curves.codes, curves.rings, lines.shapes)


def restore_curves(
    points: Points, offsets: Ints, sources: Paths, flatness: float = FLATNESS
) -> Paths:
    """Each run of steps along one piece of the sources becomes that part of the piece."""
    pieces = split_into_pieces(sources)
    piece_of, shares = _locate_steps(points, pieces.flattened(flatness))
    controls = pieces.points @ np.array([1, 1j])
    placed: list[complex] = []
    codes: list[int] = []
    rings = [0]
    for first, stop in pairwise(offsets.tolist()):
        own = piece_of[first : stop - 1]
        starts = first + np.flatnonzero((np.diff(own, prepend=-2) != 0) | (own < 0))
        placed.append(points[first])
        codes.append(NODE)
        for start, end in pairwise([*starts.tolist(), stop - 1]):
            if (piece := piece_of[start]) >= 0:
                whole = controls[pieces.rings[piece] : pieces.rings[piece + 1]]
                handles = _cut_piece(whole, shares[start, 0], shares[end - 1, 1])
                placed += handles
                codes += [THROUGH if len(handles) == 1 else CONTROL] * len(handles)
            placed.append(points[end])
            codes.append(NODE)
        rings.append(len(placed))
    shapes = np.arange(len(rings))
    return Paths(as_pairs(np.array(placed)), np.array(codes, np.uint8), np.array(rings), shapes)


def split_into_pieces(paths: Paths) -> Paths:
    """A ring for each line, arc and cubic."""
    copies = 1 + (paths.codes == NODE)
    copies[paths.rings[:-1]] = copies[paths.rings[1:] - 1] = 1
    codes = paths.codes.repeat(copies)
    rings = np.append(np.flatnonzero(codes == NODE)[::2], len(codes))
    return Paths(paths.points.repeat(copies, axis=0), codes, rings, np.arange(len(rings)))


def _locate_steps(points: Points, flat: Paths) -> tuple[Ints, Floats]:
    """For each step between points: the ring of `flat` that it follows or -1, and the shares of
    that ring's steps at which it starts and ends. Those are the curve's own parameter."""
    corners, owners = flat.points @ np.array([1, 1j]), owners_of(flat.rings)
    tails = np.flatnonzero((owners[:-1] == owners[1:]) & (np.diff(corners) != 0))
    middles = (points[:-1] + points[1:]) / 2
    # Most steps are whole chords, and are found by their middles alone.
    tree = build_tree((corners[tails] + corners[tails + 1]) / 2)
    chord = find_nearest(tree, middles, _ON_CURVE)[1]
    step, others = np.flatnonzero(chord < len(tails)), np.flatnonzero(chord == len(tails))
    chords = shapely.linestrings(flat.points[np.column_stack([tails, tails + 1])])
    places = shapely.points(as_pairs(middles[others]))
    other, other_chord = shapely.STRtree(chords).query(places, "dwithin", _ON_CURVE)
    step, chord = np.append(step, others[other]), np.append(chord[step], other_chord)
    tail = tails[chord, None]
    ends = points[step[:, None] + np.arange(2)]
    along = (ends - corners[tail]) / (corners[tail + 1] - corners[tail])
    piece_of, shares = np.full(len(middles), -1), np.zeros((len(middles), 2))
    piece_of[step] = owners[tails[chord]]
    first, count = flat.rings[owners[tail]], np.diff(flat.rings)[owners[tail]] - 1
    shares[step] = np.clip((tail - first + along.real) / count, 0, 1)
    return piece_of, shares


def _cut_piece(controls: Points, start: float, end: float) -> list[complex]:
    """The handles of the part of a piece between two parameters. A cubic's are its blossoms."""
    if len(controls) == 2:
        return []
    if len(controls) == 3:
        half = half_turn_through(*controls[:, None])
        return along_arc(controls[:1], controls[2:], half, (start + end) / 2).tolist()
    handles = []
    for shares in ((start, start, end), (start, end, end)):
        level = controls
        for share in shares:
            level = level[:-1] + share * np.diff(level)
        handles.append(level[0])
    return handles
