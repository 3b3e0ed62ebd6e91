"""Swelling lines as filled shapes of few curves."""

from collections.abc import Iterator

import numpy as np
import shapely

from vecart.base.arrays import (
    Floats,
    Geometries,
    Ints,
    Pixels,
    Points,
    batches_of,
    offsets_of,
    owners_of,
    take_runs,
)
from vecart.geometry.paths import Paths
from vecart.geometry.smooth_curves import fit_smooth_curves
from vecart.geometry.vectors import as_pairs
from vecart.methods.lines.strands import SPACING, Strands, read_at

# All are chosen by eye. Lengths are in line spacings.
# The share of ink under which a line ends, the blur by which that is judged, so that a hairline
# does not break into dashes, and the shortest line.
_HAIRLINE, _HAIRLINE_BLUR, _SHORTEST = 0.016, 0.9, 1.0
# From this share of ink to solid, lines grow over their neighbors by up to this much.
_NEARLY_SOLID, _OVERLAP = 0.98, 0.22
# How far a solid line's end runs on.
_END_REACH = 0.6
# The tolerance of a curve: at most, and as a share of the ink or the paper beside it, and at least.
_TOLERANCE, _TOLERANCE_PER_WIDTH, _LEAST_TOLERANCE = 0.012, 0.1, 0.003
# Pixels. Chosen: curves are flattened this finely to see if they cross.
_CHORD_ERROR = 0.004
# Radians. Derived: a line that has turned through less cannot come round onto itself.
_MOST_TURN = 2.6
# Points by which the parts of such a line overlap, so that no seam shows.
_LAP = 1
# Points of lines. Chosen: their outlines and curves take about 200 MB.
_POINTS_PER_BATCH = 200_000


def draw_ribbons(lines: Strands, shares: Floats, plate: Pixels, area: shapely.Geometry) -> Paths:
    """`shares` are as `measure_shares` gives them. Only what lies in `area` is drawn."""
    mean = shares.mean(0)
    is_drawn = (lines.smooth(mean, _HAIRLINE_BLUR * SPACING) > _HAIRLINE) & (mean > _HAIRLINE / 4)
    index, offsets = lines.runs_of(is_drawn, round(_SHORTEST * SPACING))
    parts: list[Paths] = []
    for batch in batches_of(offsets, _POINTS_PER_BATCH):
        chosen, starts = take_runs(offsets, batch)
        own = np.maximum(shares[:, index[chosen]], _HAIRLINE / 2)
        parts += _draw_lines(lines.take(index[chosen], starts), own, plate, area)
    return Paths.concatenate(parts)


def _draw_lines(
    lines: Strands, shares: Floats, plate: Pixels, area: shapely.Geometry
) -> Iterator[Paths]:
    # Only where the plate is solid too, since ink beyond a line's room is counted nowhere.
    beyond = read_at(plate, lines.points + 1.5 * lines.rooms * lines.sides) + (1 - _NEARLY_SOLID)
    solidity = (
        np.clip((np.minimum(shares, beyond) - _NEARLY_SOLID) / (1 - _NEARLY_SOLID), 0, 1) ** 2
    )
    widths = shares * lines.rooms + _OVERLAP * SPACING * solidity
    fineness = np.minimum(shares, 1 - shares + solidity).min(0)
    tolerances = np.clip(_TOLERANCE_PER_WIDTH * fineness, _LEAST_TOLERANCE, _TOLERANCE) * SPACING

    shapes = _clip(_outline(lines, widths, tolerances, solidity.mean(0)), area)
    # One turn of a spiral after another is still one line, so its parts are fitted in batches too.
    for batch in batches_of(offsets_of(shapely.get_num_coordinates(shapes)), 3 * _POINTS_PER_BATCH):
        dense = Paths.of_polygons(shapely.force_2d(shapes[batch]))
        corners = shapely.get_coordinates(shapely.orient_polygons(shapes[batch]), include_z=True)
        tolerances = np.nan_to_num(corners[:, 2], nan=_LEAST_TOLERANCE * SPACING)
        yield _fit_without_crossing(dense, tolerances, np.reshape(area.bounds, (2, 2)))


def join_sides(sides: Points, tips: Points, offsets: Ints) -> tuple[Points, Ints]:
    """A closed ring for each line: its first tip, one side, its last tip and the other side back.

    `sides` is (2, points) and `tips` is (2, lines).
    """
    counts, line = np.diff(offsets), owners_of(offsets)
    rings, step = offsets_of(2 * counts + 3), np.arange(offsets[-1]) - offsets[line]
    points = np.empty(rings[-1], sides.dtype)
    points[rings[line] + 1 + step], points[rings[line + 1] - 2 - step] = sides
    points[rings[:-1]] = points[rings[1:] - 1] = tips[0]
    points[rings[:-1] + counts + 1] = tips[1]
    return points, rings


def _outline(lines: Strands, widths: Floats, tolerances: Floats, solidity: Floats) -> Geometries:
    """Polygons whose third coordinate is their tolerance, which clipping keeps."""
    index, offsets = _cut_at_half_turns(lines)
    ends = index[np.stack([offsets[:-1], offsets[1:] - 1])]
    reach = np.where(lines.from_ends[ends] == 0, 1 + _END_REACH * SPACING * solidity[ends], 0.1)
    tips = lines.points[ends] + [[-1], [1]] * reach * lines.tangents[ends]
    points, rings = join_sides((lines.points + widths * lines.sides)[:, index], tips, offsets)
    heights, _ = join_sides(np.tile(tolerances[index], (2, 1)), tolerances[ends], offsets)
    corners = np.column_stack([as_pairs(points), heights])
    return shapely.polygons(shapely.linearrings(corners, indices=owners_of(rings)))


def _cut_at_half_turns(lines: Strands) -> tuple[Ints, Ints]:
    """The indices of the parts, and their offsets."""
    before, _ = lines.neighbors
    turned = np.cumsum(np.angle(lines.tangents * lines.tangents[before].conj()))
    bounds = []
    for start, end in zip(lines.offsets.tolist(), lines.offsets[1:].tolist(), strict=False):
        while start < end:
            # A look ahead that is bounded keeps a long spiral's cost in proportion.
            far = np.abs(turned[start : min(end, start + 5000)] - turned[start]) > _MOST_TURN
            stop = start + max(int(far.argmax()) if far.any() else len(far), SPACING)
            stop = end if stop + SPACING > end else stop
            bounds.append((start, min(stop + 1 + _LAP, end)))
            start = stop
    return take_runs(np.array(bounds, np.int64).ravel(), 2 * np.arange(len(bounds)))


def _clip(shapes: Geometries, area: shapely.Geometry) -> Geometries:
    crossed = ~shapely.is_valid(shapes)
    shapes[crossed] = shapely.make_valid(shapes[crossed], method="structure", keep_collapsed=False)
    shapely.prepare(area)
    cut = ~shapely.covers(area, shapes)
    shapes[cut] = shapely.intersection(shapes[cut], area)
    parts = shapely.get_parts(shapes)
    return parts[shapely.area(parts) > _HAIRLINE * SPACING]


def _fit_without_crossing(dense: Paths, tolerances: Floats, box: Floats) -> Paths:
    """A shape whose curves cross is fitted more closely, and at last left as it is.

    A cubic whose handles are in the box is in it too.
    """
    parts = []
    for closeness in 1, 1 / 3, 1 / 9:
        if not len(dense):
            break
        curves = fit_smooth_curves(dense, closeness * tolerances)
        np.clip(curves.points, box[0], box[1], out=curves.points)
        flat = curves.flattened(_CHORD_ERROR)
        kind, offsets = shapely.GeometryType.POLYGON, (flat.rings, flat.shapes)
        is_sound = shapely.is_valid(shapely.from_ragged_array(kind, flat.points, offsets))
        parts.append(curves.take(np.flatnonzero(is_sound)))
        rest = np.flatnonzero(~is_sound)
        tolerances = tolerances[take_runs(dense.rings[dense.shapes], rest)[0]]
        dense = dense.take(rest)
    return Paths.concatenate([*parts, dense])
