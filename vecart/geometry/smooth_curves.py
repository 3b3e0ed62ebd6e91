"""Few cubics through dense polylines that are smooth between their corners, quickly.

Each cubic starts and ends on a point, along the polyline's tangents there, and reaches as far as
its tolerance allows. Its two handle lengths are fitted by least squares (P. Schneider, 1990).
"""

import numpy as np
import shapely

from vecart.base.arrays import (
    Bytes1D,
    Floats,
    Floats1D,
    Geometries,
    Ints1D,
    Points1D,
    Points2D,
    owners_of,
)
from vecart.base.kernels import helper, kernel
from vecart.geometry.faces import paths_of_lines
from vecart.geometry.paths import CONTROL, NODE, Paths
from vecart.geometry.vectors import as_pairs, unit_vectors

# Radians. Chosen: a curve that is sampled finely enough turns less at each point.
_CORNER = 0.7
# No unit. Chosen: a step this many times the one beside it is a straight side, between corners.
_LONG_STEP = 4
# Shares of a piece's length. Chosen: longer handles make loops, and shorter ones kinks.
_SHORTEST_HANDLE, _LONGEST_HANDLE = 0.15, 0.55
# Millimeters. Chosen: less than a knife or a glass cutter can follow.
_USUAL_TOLERANCE = 0.01
# Millimeters. Chosen: a fit is checked only at points, and could bulge from a long straight side.
_LONGEST_STEP = 1.5


def smooth_lines(lines: Geometries) -> Paths:
    return _fit_evenly(paths_of_lines(shapely.segmentize(lines, _LONGEST_STEP)), _USUAL_TOLERANCE)


def outline_smoothly(polygons: Geometries, tolerance: float = _USUAL_TOLERANCE) -> Paths:
    return _fit_evenly(Paths.of_polygons(shapely.segmentize(polygons, _LONGEST_STEP)), tolerance)


def _fit_evenly(lines: Paths, tolerance: float) -> Paths:
    return fit_smooth_curves(lines, np.full(len(lines.points), tolerance))


def fit_smooth_curves(lines: Paths, tolerances: Floats) -> Paths:
    """Each point of the polylines has its own tolerance. A ring's first point stays a corner."""
    points = lines.points @ np.array([1, 1j])
    if not len(points):
        return lines
    ahead = np.diff(points, append=points[-1])
    back = np.roll(ahead, 1)
    longer, shorter = np.maximum(abs(ahead), abs(back)), np.minimum(abs(ahead), abs(back))
    turns = np.abs(np.angle(ahead * back.conj()))
    is_corner = (turns > _CORNER) | ((longer > _LONG_STEP * shorter) & (turns > _CORNER / 4))
    is_corner[lines.rings[:-1]] = is_corner[lines.rings[1:] - 1] = True
    through = unit_vectors(unit_vectors(ahead) * abs(back) + unit_vectors(back) * abs(ahead))
    tangents = np.where(is_corner, unit_vectors(np.stack([ahead, back])), through)

    corners = np.flatnonzero(is_corner)
    ring = owners_of(lines.rings)[corners]
    fitted, codes = np.empty(3 * len(points), np.complex128), np.empty(3 * len(points), np.uint8)
    rings = np.zeros(len(lines.rings), np.int64)
    along = np.cumsum(abs(back))
    _fit_spans((points, tangents, along, tolerances), corners, ring, fitted, codes, rings)
    return Paths(as_pairs(fitted[: rings[-1]]), codes[: rings[-1]].copy(), rings, lines.shapes)


# The points; the tangents that leave and reach each; the length so far; the tolerances.
_Line = tuple[Points1D, Points2D, Floats1D, Floats1D]


@kernel
def _fit_spans(
    line: _Line,
    corners: Ints1D,
    ring: Ints1D,
    fitted: Points1D,
    codes: Bytes1D,
    rings: Ints1D,
) -> None:
    points, count = line[0], 0
    for k in range(len(corners)):
        if k == 0 or ring[k] != ring[k - 1]:
            fitted[count], codes[count] = points[corners[k]], NODE
            count += 1
            continue
        start = corners[k - 1]
        while start < corners[k]:
            # The reach doubles until a fit fails, and is then bisected.
            good, bad, reach = start + 1, corners[k] + 1, 4
            first = second = 0j
            while good + 1 < bad:
                end = min(start + reach, corners[k]) if bad > corners[k] else (good + bad) // 2
                fits, one, other = _fit_cubic(line, start, end)
                if fits:
                    good, first, second, reach = end, one, other, 2 * reach
                else:
                    bad = end
            if first != 0 and not _is_straight(line, start, good):
                fitted[count], fitted[count + 1] = points[start] + first, points[good] + second
                codes[count] = codes[count + 1] = CONTROL
                count += 2
            fitted[count], codes[count] = points[good], NODE
            count, start = count + 1, good
        rings[ring[k] + 1] = count


@helper
def _is_straight(line: _Line, start: int, end: int) -> bool:
    points, _, _, tolerances = line
    chord = (points[end] - points[start]).conjugate() / (abs(points[end] - points[start]) + 1e-12)
    for i in range(start + 1, end):
        if abs(((points[i] - points[start]) * chord).imag) > tolerances[i] / 8:
            return False
    return True


@helper
def _fit_cubic(line: _Line, start: int, end: int) -> tuple[bool, complex, complex]:
    """Whether a cubic fits, and its handles. Misses are measured across the polyline."""
    points, tangents, along, tolerances = line
    length, leaving, reaching = along[end] - along[start], tangents[0, start], -tangents[1, end]
    # A weak pull toward handles of a third holds them where the points do not.
    aa = bb = 1e-3 * (end - start)
    ab, ar, br = 0.0, aa * length / 3, bb * length / 3
    first = second = 0.0
    for is_check in range(2):
        for i in range(start + 1, end):
            t = (along[i] - along[start]) / (length + 1e-12)
            across = tangents[0, i].conjugate()
            base = points[start] + t * t * (3 - 2 * t) * (points[end] - points[start])
            a = 3 * t * (1 - t) ** 2 * (leaving * across).imag
            b = 3 * t * t * (1 - t) * (reaching * across).imag
            rest = ((points[i] - base) * across).imag
            if not is_check:
                aa, ab, bb, ar, br = (
                    aa + a * a,
                    ab + a * b,
                    bb + b * b,
                    ar + a * rest,
                    br + b * rest,
                )
            elif abs(rest - a * first - b * second) > tolerances[i]:
                return False, 0j, 0j
        least, most = _SHORTEST_HANDLE * length, _LONGEST_HANDLE * length
        first = min(max((ar * bb - br * ab) / (aa * bb - ab * ab), least), most)
        second = min(max((br * aa - ar * ab) / (aa * bb - ab * ab), least), most)
    return True, first * leaving, second * reaching
