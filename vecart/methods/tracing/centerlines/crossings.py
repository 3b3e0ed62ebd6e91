"""Join stretches into whole lines, through the places where other lines hide their outlines.

An end is numbered 2 stretch for its start, and 2 stretch + 1 for its finish.
"""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Ints, Points
from vecart.geometry.nearest import build_tree
from vecart.geometry.vectors import as_pairs, measure_travel, unit_vectors
from vecart.methods.tracing.centerlines.line_model import LineModel
from vecart.methods.tracing.centerlines.outline_samples import Outline
from vecart.methods.tracing.centerlines.stretches import Stretch

# Margins. Chosen: an end's heading is read over this length, so noise turns it by under 10 degrees.
_HEADING_LENGTH = 7
# Radii, and margins beyond that. Chosen: the longest gap, as where three lines cross together.
_LONGEST_GAP, _GAP_MARGINS = 6, 14
# Radians. Chosen: the most that a line turns from either end to the middle of a gap.
_MOST_SWERVE = np.radians(40)
# Radians. Chosen: a line that turns by less in a gap is a curve, and by more it is two lines.
_CORNER_TURNS = np.radians([45, 150])
# Radians that a gap of one radius costs. Chosen: of two like choices, the nearer wins.
_GAP_PRICE = 0.08
# Radians. Chosen: ends that touch are joined at any angle, but only once all other joins are made.
_TOUCHING_PRICE = 10.0
# Points. Chosen: enough to test a gap of the longest length about once a radius, and odd, so
# that one lies on a corner.
_BRIDGE_POINTS = 13
# Radii. Chosen: how far a loose end looks for a line to meet, and how far it runs into a solid.
_LONGEST_LEAD, _LEAD_INTO_SOLID = 5.0, 1.0
# Samples. Chosen: with fewer isolated ones, a line takes its pen's radius and not its own.
_FEWEST_DEPTHS = 16
_NO_POINTS = np.zeros(0, np.complex128)


class Line(NamedTuple):
    """A closed line repeats its first point."""

    points: Points
    radius: float
    # The depths of its isolated samples, as in `Stretch`.
    depths: Floats
    # The pixels by which its first and last step lead beyond what the outline shows.
    leads: tuple[float, float] = 0, 0

    @property
    def is_closed(self) -> bool:
        return len(self.points) > 2 and self.points[0] == self.points[-1]

    @property
    def is_measured(self) -> bool:
        return len(self.depths) >= _FEWEST_DEPTHS

    def to_shapely(self) -> shapely.LineString:
        return shapely.LineString(as_pairs(self.points))


class _Ends(NamedTuple):
    points: Points
    headings: Points  # unit vectors, out of the stretch
    radii: Floats
    lengths: Floats  # of the stretch


def join_stretches(stretches: list[Stretch], outline: Outline, model: LineModel) -> list[Line]:
    stretches = _drop_needless(stretches, outline.spacing, model)
    if not stretches:
        return []
    ends = _measure_ends(stretches, model)
    partners, bridges = _pair_ends(ends, outline, model)
    lines, loose = [], []
    is_done = np.zeros(len(stretches), bool)
    # Open lines are walked from a loose end. What is left then is closed.
    for first in [*np.flatnonzero(partners < 0).tolist(), *range(0, len(partners), 2)]:
        end, parts, own = first, [], []
        while end >= 0 and not is_done[end // 2]:
            is_done[end // 2] = True
            own.append(stretches[end // 2])
            parts += [own[-1].points[:: -1 if end % 2 else 1], bridges.get(end ^ 1, _NO_POINTS)]
            last, end = end ^ 1, int(partners[end ^ 1])
        if own:
            points = np.concatenate([*parts, parts[0][: int(end >= 0)]])
            radius = max(own, key=lambda stretch: len(stretch.points)).radius
            lines.append(Line(points, radius, np.concatenate([part.depths for part in own])))
            loose.append((first, last))
    return _lead_loose_ends(lines, np.array(loose), ends, outline, model)


def _drop_needless(stretches: list[Stretch], spacing: float, model: LineModel) -> list[Stretch]:
    """Without the short ones that lie along a longer one all the way."""
    if len(stretches) < 2:
        return stretches
    points = np.concatenate([stretch.points for stretch in stretches])
    counts = np.array([len(stretch.points) for stretch in stretches])
    owners = np.arange(len(stretches)).repeat(counts)
    margins = 2 * model.margin(np.array([stretch.radius for stretch in stretches]))[owners]
    margins += spacing / 2
    pairs = build_tree(points).query_pairs(margins.max(), output_type="ndarray")
    own, other = np.vstack([pairs, pairs[:, ::-1]]).T
    ranks = np.argsort(np.argsort(counts))[owners]
    is_near = (ranks[other] > ranks[own]) & (np.abs(points[own] - points[other]) < margins[own])
    covered = np.bincount(owners, np.bincount(own[is_near], minlength=len(points)) > 0)
    return [stretches[k] for k in np.flatnonzero(covered < counts)]


def _measure_ends(stretches: list[Stretch], model: LineModel) -> _Ends:
    points, headings = [], []
    for stretch in stretches:
        reach = _HEADING_LENGTH * model.margin(stretch.radius)
        for sign in (1, -1):
            inward = stretch.points[::sign]
            behind = np.interp(reach, measure_travel(inward), inward)
            points.append(inward[0])
            headings.append(sign * stretch.inward or inward[0] - behind)
    radii = np.repeat([stretch.radius for stretch in stretches], 2)
    lengths = np.repeat([measure_travel(stretch.points)[-1] for stretch in stretches], 2)
    return _Ends(np.array(points), unit_vectors(np.array(headings)), radii, lengths)


def _pair_ends(ends: _Ends, outline: Outline, model: LineModel) -> tuple[Ints, dict[int, Points]]:
    """Each end's partner or -1, and the points that lead there. The cheapest joins go first."""
    pairs = _list_pairs(ends, model)
    radii = ends.radii[pairs].min(1)
    margins, gaps = model.margin(radii), np.abs(np.diff(ends.points[pairs])[:, 0])
    touching = 2 * (margins + outline.spacing)
    ways = [_bridge_by_curve(ends, pairs, touching), _bridge_by_corner(ends, pairs, margins)]
    spans, costs = (np.concatenate(each) for each in zip(*ways, strict=True))
    # A bridge must stay about a radius inside the outline.
    least = np.tile(np.maximum(radii - 1.5 * margins, radii / 3), len(ways))
    # Most fail at their middle, which is tested first.
    for tested in spans[:, _BRIDGE_POINTS // 2, None], spans:
        able = np.flatnonzero(np.isfinite(costs))
        room = outline.clearances(tested[able].ravel()).reshape(-1, tested.shape[1]).min(1)
        costs[able[room < least[able]]] = np.inf
    costs = np.append(costs, np.where(gaps < touching, _TOUCHING_PRICE, np.inf))
    costs += np.tile(_GAP_PRICE * gaps / radii, 3)

    partners, bridges = np.full(len(ends.points), -1), {}
    for k in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()].tolist():
        pair = k % len(pairs)
        a, b = pairs[pair].tolist()
        if partners[a] < 0 and partners[b] < 0:
            partners[a], partners[b] = b, a
            if k < len(spans) and gaps[pair] > touching[pair]:
                bridges[a], bridges[b] = spans[k], spans[k, ::-1]
    return partners, bridges


def _list_pairs(ends: _Ends, model: LineModel) -> Ints:
    """The ends that are near enough and alike enough to be of one line, (pairs, 2)."""
    margins = model.margin(ends.radii)
    longest = _LONGEST_GAP * ends.radii + _GAP_MARGINS * margins
    # A thin line may have to cross the widest.
    longest += 2 * (ends.radii.max() - ends.radii)
    tree = build_tree(ends.points)
    pairs: Ints = tree.query_pairs(longest.max(), output_type="ndarray")
    first, second = pairs.T
    gaps = np.abs(ends.points[second] - ends.points[first])
    thinner, wider = np.sort(ends.radii[pairs]).T
    is_able = (gaps < longest[pairs].min(1)) & (wider <= model.widest_ratio * thinner)
    # A short stretch's own ends are close, but it is no loop.
    is_able &= (first // 2 != second // 2) | (ends.lengths[first] > 2 * gaps + 6 * margins[first])
    return pairs[is_able]


def _bridge_by_curve(ends: _Ends, pairs: Ints, touching: Floats) -> tuple[Points, Floats]:
    """Points on Hermite's cubic from end to end, and its cost.

    It leaves at the angle a to its chord and arrives at b. It costs its turn |a + b| / 2 and its
    sidestep |a - b|, which is 0 on a circle.
    """
    (start, stop), (out, back) = ends.points[pairs.T, None], ends.headings[pairs.T, None]
    chords = stop - start
    # A short chord's own direction is mostly noise.
    course = chords + touching[:, None] * unit_vectors(out - back)
    leaving, arriving = np.angle(course * out.conj()), np.angle(-back * course.conj())
    costs = np.abs(leaving + arriving) / 2 + np.abs(leaving - arriving)
    costs[np.maximum(np.abs(leaving), np.abs(arriving)) > _MOST_SWERVE] = np.inf
    t = np.linspace(0, 1, _BRIDGE_POINTS + 2)[1:-1]
    bows = (out * (1 - t) + back * t) * np.abs(chords) * t * (1 - t)
    return start + chords * t**2 * (3 - 2 * t) + bows, costs[:, 0]


def _bridge_by_corner(ends: _Ends, pairs: Ints, margins: Floats) -> tuple[Points, Floats]:
    """Points that run straight from both ends to where their headings cross, and the cost.

    That is a little less than a curve's of the same turn, so a corner wins where both fit.
    """
    (start, stop), (out, back) = ends.points[pairs.T], ends.headings[pairs.T]
    turns = np.abs(np.angle(-back * out.conj()))
    is_corner = (turns > _CORNER_TURNS[0]) & (turns < _CORNER_TURNS[1])
    sines = np.where(is_corner, (out.conj() * back).imag, 1)
    ahead, behind = (((stop - start).conj() * heading).imag / sines for heading in (back, out))
    is_corner &= np.minimum(ahead, behind) > -2 * margins
    t = np.linspace(0, 2, _BRIDGE_POINTS + 2)[1:-1]
    corners = (start + ahead * out)[:, None]
    spans = corners + np.where(t < 1, start[:, None] - corners, stop[:, None] - corners) * abs(
        t - 1
    )
    return spans, np.where(is_corner, 0.45 * turns, np.inf)


def _lead_loose_ends(
    lines: list[Line], loose: Ints, ends: _Ends, outline: Outline, model: LineModel
) -> list[Line]:
    """Each loose end runs straight on while the pen fits, up to the first line that it meets."""
    at = loose.ravel()
    points, headings, radii = ends.points[at], ends.headings[at], ends.radii[at]
    margins = model.margin(radii)
    steps = np.linspace(0, 1, 41) * (_LONGEST_LEAD * radii + _HEADING_LENGTH * margins)[:, None]
    ahead = points[:, None] + headings[:, None] * steps
    room = outline.clearances(ahead.ravel()).reshape(ahead.shape)
    # A hand's line may pinch on its way.
    least = radii / 3 if model.has_tails else np.maximum(radii - margins, radii / 2)
    fits = np.logical_and.accumulate(room > least[:, None], axis=1)
    # Of the way that is open, the last stretch only squeezes the pen.
    is_roomy = fits & (room >= np.minimum(radii, room[:, 0])[:, None] - model.noise / 2)
    free, roomy = (steps * fits).max(1), (steps * is_roomy).max(1)
    leads = np.where(fits[:, -1], _LEAD_INTO_SOLID * radii, roomy)

    is_open = np.repeat([not line.is_closed for line in lines], 2)
    starts, tips = points + headings * steps[:, 1] / 2, points + headings * (free + margins)
    rays = shapely.linestrings(np.stack([as_pairs(starts), as_pairs(tips)], axis=1))
    rays[~is_open] = None
    drawn = np.array([line.to_shapely() for line in lines if len(line.points) > 1], object)
    # A line that is met counts before the place where two loose ends would cross.
    for targets in (rays, drawn):
        ray, target = shapely.STRtree(targets).query(rays, "crosses")
        met = shapely.intersection(rays[ray], targets[target])
        nearest = np.full(len(points), np.inf)
        np.minimum.at(nearest, ray, shapely.distance(shapely.points(as_pairs(points[ray])), met))
        leads = np.where(np.isfinite(nearest), np.minimum(nearest, free), leads)

    leads = (leads * (is_open & (leads > model.noise))).reshape(-1, 2)
    tips = points.reshape(-1, 2) + headings.reshape(-1, 2) * leads
    led = []
    for line, (start, end), (before, after) in zip(lines, tips, leads.tolist(), strict=True):
        longer = np.concatenate([[start] * (before > 0), line.points, [end] * (after > 0)])
        led.append(line._replace(points=longer, leads=(before, after)))
    return [line for line in led if measure_travel(line.points)[-1] > model.noise]
