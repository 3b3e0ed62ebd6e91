"""Fill polygons with parallel lines, apart or joined end to end.

This is the scan-line fill with the even-odd rule. The polygons are turned so that the lines are
level. Along one line, crossings 1 and 2 with the outline bound a span, then 3 and 4, and so on.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import (
    Bools1D,
    Floats,
    Ints,
    Ints1D,
    Points,
    Points1D,
    offsets_of,
    owners_of,
    take_runs,
)
from vecart.base.kernels import helper, kernel, zeros
from vecart.geometry.paths import Paths
from vecart.geometry.vectors import as_pairs

# A share of a polygon's longest line. Chosen: in a thin shape all lines are short, and none a stub.
_STUB_SHARE = 0.25


class Ruling(NamedTuple):
    """Evenly spaced parallel lines. Each array has a value for each polygon."""

    # Millimeters from line to line.
    spacings: Floats
    # Degrees from level, counterclockwise as seen on the page.
    angles: Floats
    # Spacings from the polygon's middle to a line.
    phases: Floats


class _HatchCrossings(NamedTuple):
    """Where hatch lines cross outlines. The m crossings are listed in order along each ring."""

    # (m,) millimeters, in the frame where the lines are level.
    points: Points1D
    # (m,) the edge that is crossed, as the index of its first corner.
    edges: Ints1D
    # (m,) the ring that is crossed.
    rings: Ints1D
    # (rings + 1,) where each ring's crossings start.
    ring_starts: Ints1D
    # (m,) the crossing at the other end of the span.
    partners: Ints1D
    # (m,) the crossings sorted by polygon, then by line, then from left to right.
    scan_order: Ints1D


class _HatchStrokes(NamedTuple):
    """Room for the strokes that `_join_spans` writes."""

    # The points of all strokes, one stroke after another.
    points: Points1D
    # Where each stroke ends in `points`.
    ends: Ints1D
    # The ring on which each stroke begins.
    first_rings: Ints1D


def fit_solid_ruling(outlines: Paths, spacing: float, angles: Floats) -> Ruling:
    """For a polygon of height h across the lines, the spacing closes up to h / ceil(h / spacing).

    It is nudged so that no line lies on the top or the bottom, which the outline draws.
    """
    low, high = _measure_extents(outlines, _turn_level(outlines, angles).imag)
    gaps = np.ceil((high - low) / spacing + 1e-9)
    return Ruling(np.maximum(high - low, 1e-9) / gaps * (1 + 1e-9), angles, gaps % 2 / 2)


def rule_lines(outlines: Paths, ruling: Ruling, stub: float) -> Paths:
    """A shape of separate lines for each polygon, each from outline to outline.

    A line under `stub` millimeters that only clips a corner is left out: it would read as a speck.
    """
    _, crossings = _cross_outlines(outlines, ruling)
    spans = crossings.scan_order.reshape(-1, 2)
    ends, owners = crossings.points[spans], owners_of(outlines.shapes)[crossings.rings[spans[:, 0]]]
    lengths, longest = np.abs(ends[:, 1] - ends[:, 0]), np.zeros(len(outlines))
    np.maximum.at(longest, owners, lengths)
    kept = lengths > np.minimum(stub, _STUB_SHARE * longest[owners])
    lines = lines_of_spans(ends[kept], ruling.angles[owners[kept]])
    shapes = offsets_of(np.bincount(owners[kept], minlength=len(outlines)))
    return Paths.of_lines(lines.points, lines.rings, shapes)


def find_spans(outlines: Paths, spacing: float, angle: float) -> tuple[Ints, Ints, Floats, Floats]:
    """Each span's polygon, line, start and end, in one ruling for all the polygons.

    In the frame where the lines are level, line k lies at y = (k + 1/2) spacing.
    """
    corners = _turn_level(outlines, np.full(len(outlines), angle))
    crossings = _find_crossings(outlines, corners, corners.imag / spacing - 0.5)
    first, last = crossings.scan_order[0::2], crossings.scan_order[1::2]
    starts, ends = crossings.points[first], crossings.points[last]
    lines = np.floor(starts.imag / spacing).astype(np.int64)
    return owners_of(outlines.shapes)[crossings.rings[first]], lines, starts.real, ends.real


def lines_of_spans(ends: Points, angles: Floats) -> Paths:
    """From (n, 2) ends, each pair in the frame where lines at its angle are level."""
    points = as_pairs((ends * _directions_of(angles)[:, None]).ravel())
    return Paths.of_lines(points, np.arange(0, len(points) + 1, 2))


def rule_joined_lines(outlines: Paths, ruling: Ruling, outlined: bool) -> Paths:
    """Strokes in which a line runs on along the outline to the next line.

    If `outlined`, each ring is also drawn whole, which hides those runs.
    """
    corners, crossings = _cross_outlines(outlines, ruling)

    # A corner is passed once on its outline, and at most once each way between two spans.
    crossing_count = len(crossings.points)
    written = _HatchStrokes(
        points=np.empty(3 * (len(corners) + crossing_count) + 2, np.complex128),
        ends=np.empty(crossing_count + 1, np.int64),
        first_rings=np.empty(crossing_count + 1, np.int64),
    )
    pending = np.full(len(outlines.rings) - 1, outlined)
    stroke_count = _join_spans(corners, outlines.rings, crossings, pending, written)
    offsets = np.append(0, written.ends[:stroke_count])
    owners = owners_of(outlines.shapes)[written.first_rings[:stroke_count]]
    directions = _directions_of(ruling.angles)[owners].repeat(np.diff(offsets))
    hatched = Paths.of_lines(as_pairs(written.points[: offsets[-1]] * directions), offsets)

    # An outline on which no stroke began is a stroke of its own.
    index, bare_offsets = take_runs(outlines.rings, np.flatnonzero(pending))
    return Paths.concatenate([hatched, Paths.of_lines(outlines.points[index], bare_offsets)])


def _directions_of(angles: Floats) -> Points:
    """Unit vectors. On the page y runs down, so counterclockwise is negative."""
    return np.exp(-1j * np.radians(angles))


def _turn_level(outlines: Paths, angles: Floats) -> Points:
    """The corners, each polygon's in the frame where its lines are level."""
    counts = np.diff(outlines.rings[outlines.shapes])
    return (outlines.points @ np.array([1, 1j])) / _directions_of(angles).repeat(counts)


def _measure_extents(outlines: Paths, y: Floats) -> tuple[Floats, Floats]:
    firsts = outlines.rings[outlines.shapes[:-1]]
    return np.minimum.reduceat(y, firsts), np.maximum.reduceat(y, firsts)


def _cross_outlines(outlines: Paths, ruling: Ruling) -> tuple[Points, _HatchCrossings]:
    """The turned corners, and the crossings. Lines lie where (y - middle) / spacing + phase, a
    point's level, is whole."""
    corners = _turn_level(outlines, ruling.angles)
    low, high = _measure_extents(outlines, corners.imag)
    owner = owners_of(outlines.rings[outlines.shapes])
    levels = (corners.imag - (low + high)[owner] / 2) / ruling.spacings[owner]
    return corners, _find_crossings(outlines, corners, levels + ruling.phases[owner])


def _find_crossings(outlines: Paths, corners: Points, levels: Floats) -> _HatchCrossings:
    """An edge from level a to level b crosses |floor(b) - floor(a)| lines.

    It meets line k at the share (k - a) / (b - a) of its length. Counting by floors gives a closed
    ring an even number of crossings on each line, even where a corner lies on one.
    """
    band = np.floor(levels).astype(np.int64)
    counts = np.abs(np.diff(band, append=0))
    counts[outlines.rings[1:] - 1] = 0
    edge_starts = offsets_of(counts)
    edges = owners_of(edge_starts)
    rank = np.arange(edge_starts[-1]) - edge_starts[edges]
    lines = np.where(band[edges + 1] > band[edges], band[edges] + 1 + rank, band[edges] - rank)
    along = (lines - levels[edges]) / (levels[edges + 1] - levels[edges])
    points = corners[edges] + along * (corners[edges + 1] - corners[edges])

    rings = owners_of(outlines.rings)[edges]
    scan_order = np.lexsort((points.real, lines, owners_of(outlines.shapes)[rings]))
    partners = np.empty(len(scan_order), np.int64)
    partners[scan_order[0::2]] = scan_order[1::2]
    partners[scan_order[1::2]] = scan_order[0::2]
    return _HatchCrossings(points, edges, rings, edge_starts[outlines.rings], partners, scan_order)


@helper
def _copy_corners(ring: Points, edge: int, corners: int, way: int, out: Points, count: int) -> int:
    """Append to out[:count] so many corners, going from an edge forward (way 1) or back (-1).

    `ring` does not repeat its first corner. Returns the new count.
    """
    for k in range(corners):
        out[count + k] = ring[(edge + (k + 1 if way > 0 else -k)) % len(ring)]
    return count + corners


@kernel
def _join_spans(
    corners: Points1D,
    rings: Ints1D,
    crossings: _HatchCrossings,
    pending: Bools1D,
    strokes: _HatchStrokes,
) -> int:
    """Join the spans greedily into strokes, and return how many there are.

    From the end of a span, the pen follows the ring to the next crossing on either side, if that
    one's span is still to be drawn. A ring whose outline is `pending` is drawn whole when a stroke
    first begins on it, and is then pending no more.
    """
    points, edges, ring_of, ring_starts, partners, scan_order = crossings
    out, ends, first_rings = strokes
    drawn = zeros(len(points), np.uint8)
    count, stroke_count = 0, 0
    for start in scan_order:
        if drawn[start]:
            continue
        ring = ring_of[start]
        first_rings[stroke_count] = ring
        if pending[ring]:
            pending[ring] = False
            out[count] = points[start]
            outline = corners[rings[ring] : rings[ring + 1] - 1]
            edge = edges[start] - rings[ring]
            count = _copy_corners(outline, edge, len(outline), 1, out, count + 1)
        while start >= 0:
            end = partners[start]
            drawn[start] = drawn[end] = 1
            out[count], out[count + 1] = points[start], points[end]
            count += 2

            ring = ring_of[end]
            first, total = ring_starts[ring], ring_starts[ring + 1] - ring_starts[ring]
            start = -1
            for way in range(1, -2, -2):
                neighbor = first + (end - first + way) % total
                if not drawn[neighbor]:
                    outline = corners[rings[ring] : rings[ring + 1] - 1]
                    passed = way * (edges[neighbor] - edges[end]) % len(outline)
                    edge = edges[end] - rings[ring]
                    count = _copy_corners(outline, edge, passed, way, out, count)
                    start = neighbor
                    break
        ends[stroke_count] = count
        stroke_count += 1
    return stroke_count
