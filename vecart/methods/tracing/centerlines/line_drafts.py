"""Cut dense center lines into few lines, arcs and cubics, for line_fitting to move."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.base.arrays import Floats, Points, offsets_of, owners_of
from vecart.geometry.nearest import build_tree, find_nearest
from vecart.geometry.vectors import (
    along_arc,
    half_turn_through,
    measure_travel,
    unit_vectors,
)
from vecart.methods.outlines.chain_segmentation import segment_chains, trust_points
from vecart.methods.outlines.chains import Chains
from vecart.methods.outlines.curves import ARC, CUBIC, Curves
from vecart.methods.outlines.optimal_segmentation import FitLimits
from vecart.methods.tracing.centerlines.crossings import Line
from vecart.methods.tracing.centerlines.line_model import LineModel

# Pixels between points of a line. Chosen: about as far apart as those of an outline.
_LONGEST_STEP = 1.5
# Points. Chosen: a short line still has enough to fit an arc to.
_FEWEST_POINTS = 5
# Margins. Tuned on icons: a shorter piece is noise where two stretches meet, or at an end.
_LONGEST_STUB = 5
# No unit. Tuned on icons: a line's course through a crossing is a guess, and worth no node.
_HIDDEN_TRUST = 0.01
# Tolerances. Chosen: a distance that is free of cost, as for outlines.
_DEAD_ZONE = 0.3
# Radians. Chosen: an arc that is led on by more would curl away from the line that it is to meet.
_MOST_CURL = 0.8


def draft_lines(
    lines: list[Line], shown: Points, size: complex, model: LineModel, tolerance: float
) -> tuple[Curves, Chains]:
    """A border a line. Only the points near those in `shown` must be followed closely."""
    cores, leads = zip(*map(_without_leads, lines), strict=True)
    chains = _chain_lines(list(cores), size, tolerance)
    is_hidden = np.isinf(find_nearest(build_tree(shown), chains.points, _LONGEST_STEP)[0])
    trust = np.where(is_hidden, _HIDDEN_TRUST, trust_points(chains))
    tolerances, radii = np.full(len(lines), tolerance), np.array([line.radius for line in lines])
    curves, _ = segment_chains(chains, trust, FitLimits(tolerances, _DEAD_ZONE * tolerances, 0.0))
    curves = _drop_stubs(curves, _LONGEST_STUB * np.minimum(model.margin(radii), radii / 4))
    return _lead_on(curves, np.array(leads)), chains


def _without_leads(line: Line) -> tuple[Line, tuple[float, float]]:
    """A lead is straight, and would cost a curve a piece of its own. A stub keeps its leads."""
    before, after = line.leads
    if measure_travel(line.points)[-1] < 2 * (before + after):
        return line, (0, 0)
    points = line.points[int(before > 0) : len(line.points) - int(after > 0)]
    return line._replace(points=points), line.leads


def _lead_on(curves: Curves, leads: Floats) -> Curves:
    """With each line's first and last piece longer by these (lines, 2) pixels."""
    points = curves.points.copy()
    for lead, pieces, way in (
        (leads[:, 0], curves.offsets[:-1], -1),
        (leads[:, 1], curves.offsets[1:] - 1, 1),
    ):
        pieces, lead = pieces[lead > 0], lead[lead > 0]
        kinds, names = curves.kinds[pieces], curves.pieces[pieces, ::way].T
        start, middle, handle, end = points[names]
        tips = end + lead * unit_vectors(end - np.where(kinds == CUBIC, handle, start))
        half = half_turn_through(start, middle, end)
        share = lead * np.sinc(half / np.pi) / np.maximum(np.abs(end - start), _LONGEST_STEP)
        longer = 1 + np.minimum(share, _MOST_CURL / (2 * np.abs(half)))
        is_arc = kinds == ARC
        points[names[3]] = np.where(is_arc, along_arc(start, end, half, longer), tips)
        points[names[1, is_arc]] = along_arc(start, end, half, longer / 2)[is_arc]
    return replace(curves, points=points)


def _chain_lines(lines: list[Line], size: complex, tolerance: float) -> Chains:
    """With points added in the long steps that lead through crossings."""
    longest = [min(_LONGEST_STEP, measure_travel(x.points)[-1] / _FEWEST_POINTS) for x in lines]
    whole = np.array([line.to_shapely() for line in lines])
    # This also takes out the steps back where two stretches overlap.
    paths = shapely.simplify(whole, tolerance / 2, preserve_topology=False)
    # A loop that is smaller than the tolerance would shrink to a point.
    paths = shapely.segmentize(np.where(shapely.length(paths) > 0, paths, whole), longest)
    is_loop = np.array([line.is_closed for line in lines])
    starts = offsets_of(2 - is_loop)
    nodes = np.column_stack([starts[:-1], starts[1:] - 1])
    points = shapely.get_coordinates(paths) @ np.array([1, 1j])
    chains = Chains(points, offsets_of(shapely.get_num_coordinates(paths)), nodes, is_loop, size)
    # A loop starts at its sharpest point, where a node costs nothing.
    points = points.copy()
    for first, last in chains.ends[is_loop].tolist():
        points[first:last] = np.roll(points[first:last], -chains.turning[first:last].argmax())
        points[last] = points[first]
    return replace(chains, points=points)


def _drop_stubs(curves: Curves, longest: Floats) -> Curves:
    """Each piece that is too short to mean anything shrinks to a node, unless the last one did."""
    points, pieces, lengths = curves.points.copy(), curves.pieces.copy(), curves.lengths()
    line_of, is_kept = owners_of(curves.offsets), np.ones(len(pieces), bool)
    is_stub = (
        lengths
        < np.minimum(longest, np.maximum.reduceat(lengths, curves.offsets[:-1]) / 3)[line_of]
    )
    names = np.arange(len(points))
    for piece in np.flatnonzero(is_stub).tolist():
        start, end = pieces[piece, [0, 3]]
        if is_kept[piece - 1] and names[start] == start and names[end] == end:
            is_kept[piece], names[end] = False, start
            points[start] = (points[start] + points[end]) / 2
    pieces = names[names[pieces]]
    offsets = offsets_of(is_kept)[curves.offsets]
    return Curves(points, pieces[is_kept], curves.kinds[is_kept], offsets)
