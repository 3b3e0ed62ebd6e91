"""Move the lines' curves until their ink ends at the regions' outlines.

With d_i the distance from the outline's sample i to the nearest line, and h that line's radius, the
curves and radii minimize the Cauchy loss  sum_i log(1 + ((d_i - h) / margin)^2).  It all but
ignores the outlines of solids and notches. Each round moves the curves, and then the radii.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Ints, Points, owners_of
from vecart.geometry.nearest import build_tree, find_nearest
from vecart.geometry.vectors import as_pairs, unit_vectors
from vecart.methods.outlines.curve_refinement import refine_curves
from vecart.methods.outlines.curve_rules import find_rules
from vecart.methods.outlines.curves import Curves, CurveSamples
from vecart.methods.tracing.centerlines.crossings import Line
from vecart.methods.tracing.centerlines.line_drafts import draft_lines
from vecart.methods.tracing.centerlines.line_model import LineModel

# Share of the tolerance within which a kink is smoothed, or a line squared. Tuned on icons.
_RULE_SHARE = 0.5
# Rounds. Tuned on icons: more change nothing that shows.
_FREE_ROUNDS, _RULED_ROUNDS = 3, 4
# Share of the free curves' fit. Chosen: a rule that costs more has misread a corner.
_LEAST_RULED_FIT = 0.97
# Margins. Chosen: a sample that is further off belongs to a solid, and has no weight at all.
_FARTHEST = 4
# Share of an outline's weight with which a hidden stretch keeps its place. Chosen: steadies it.
_INERTIA = 0.02
# Radians, about. Chosen: a lesser kink has too little outline around it to be placed by that.
_LEAST_CORNER = 0.5


class Targets(NamedTuple):
    """The outlines' samples, and the region of each sample and of each line. `centers` are the
    points of the lines that some outline shows."""

    points: Points
    regions: Ints
    line_regions: Ints
    centers: Points


class _Pulls(NamedTuple):
    """What each of the outlines' samples asks of the curves' sample that is nearest to it."""

    samples: Ints
    lines: Ints
    directions: Points  # unit vectors toward the outline
    gaps: Floats  # d - h, in pixels
    weights: Floats


class _PenPaths(Curves):
    """The outline around an end or a corner holds it lengthwise. So the samples there face
    outward."""

    def sampled(self, spacing: float) -> CurveSamples:
        samples = super().sampled(spacing)
        ends = np.column_stack([samples.offsets[:-1], samples.offsets[1:] - 1])
        nodes, outward = self.pieces[:, [0, 3]], np.zeros(len(self.points), np.complex128)
        np.add.at(outward, nodes, samples.normals[ends] * np.array([-1j, 1j]))
        piece, end = np.nonzero(np.abs(outward[nodes]) > _LEAST_CORNER)
        at = ends[piece, end]
        samples.sensitivity[at] = 0
        samples.sensitivity[at, 3 * end] = samples.normals[at] = unit_vectors(
            outward[nodes[piece, end]]
        )
        return samples


def fit_lines(
    lines: list[Line], outlines: Targets, size: complex, model: LineModel, tolerance: float
) -> tuple[Curves, Floats]:
    """The curves, a border a line, and each one's radius."""
    draft, chains = draft_lines(lines, outlines.centers, size, model, tolerance)
    curves: Curves = _PenPaths(draft.points, draft.pieces, draft.kinds, draft.offsets)
    radii = np.array([line.radius for line in lines])

    def pull(samples: CurveSamples) -> _Pulls:
        return _measure_pulls(samples, curves.offsets, radii, outlines, model)

    def aim(samples: CurveSamples) -> tuple[Floats, Floats]:
        at, _, directions, gaps, weights = pull(samples)
        leans = (directions * samples.normals[at].conj()).real
        sums = np.bincount(at, weights * leans**2, len(samples.points)) + _INERTIA
        return np.bincount(at, weights * leans * gaps, len(sums)) / sums, sums.astype(float)

    def measure_fit(moved: Curves) -> Floats:
        pulls = pull(moved.sampled(model.spacing))
        return np.bincount(pulls.lines, pulls.weights, len(lines)).astype(np.float64)

    # A line that shows only one side, or little of it, cannot tell its width from its place.
    is_measured = np.array([line.is_measured for line in lines])
    for _ in range(_FREE_ROUNDS):
        curves = refine_curves(curves, aim, None, chains, 1, model.spacing)
        _, line, _, gaps, weights = pull(curves.sampled(model.spacing))
        sums, growth = (np.bincount(line, each, len(lines)) for each in (weights, weights * gaps))
        radii = np.maximum(radii + is_measured * growth / (sums + 1), radii / 2)

    # Joins are made smooth and lines square, in each line that fits about as well for it.
    rules = find_rules(curves, np.full(len(lines), _RULE_SHARE * tolerance), chains.held)
    ruled = refine_curves(curves, aim, rules, chains, _RULED_ROUNDS, model.spacing)
    is_worse = measure_fit(ruled) < _LEAST_RULED_FIT * measure_fit(curves)
    freed = curves.pieces[is_worse[owners_of(curves.offsets)]]
    ruled.points[freed] = curves.points[freed]
    return ruled, radii


def _measure_pulls(
    samples: CurveSamples, line_offsets: Ints, radii: Floats, outlines: Targets, model: LineModel
) -> _Pulls:
    line_of = owners_of(samples.offsets[line_offsets])
    # Each region gets a plane of its own, out of the others' reach.
    reach = radii.max() + _FARTHEST * model.margin(radii.max()) + model.spacing
    own = np.column_stack([as_pairs(samples.points), 2 * reach * outlines.line_regions[line_of]])
    wanted = np.column_stack([as_pairs(outlines.points), 2 * reach * outlines.regions])
    nearest = find_nearest(build_tree(own), wanted, reach)[1]
    at, points = nearest[nearest < len(own)], outlines.points[nearest < len(own)]

    # Beside a piece the distance is along its normal. Beyond its end, it is from that end.
    normals, reaches = samples.normals[at], points - samples.points[at]
    ends = [samples.offsets[:-1], samples.offsets[1:] - 1]
    is_end = np.isin(np.arange(len(own)), ends, kind="table")[at]
    reaches = np.where(is_end, reaches, (reaches * normals.conj()).real * normals)
    gaps = np.abs(reaches) - radii[line_of[at]]
    margins = np.abs(gaps) / model.margin(radii[line_of[at]])
    weights = (margins < _FARTHEST) / (1 + margins**2)
    # The corners of a square end must not draw the round one out past it.
    weights[is_end & (gaps > 0) & (margins > 1) & (not model.has_tails)] = 0
    return _Pulls(at, line_of[at], unit_vectors(reaches), gaps, weights)
