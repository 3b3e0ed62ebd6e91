"""The scores that could split a piece, and what each would gain. Constants are chosen by eye."""

from functools import partial
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Ints, Pixels, Points, offsets_of
from vecart.geometry.vectors import unit_vectors
from vecart.methods.glazing.design import Design, read_planes
from vecart.methods.glazing.rules import CLEARANCE, Limits
from vecart.methods.glazing.scores import SIDE, STEPS_PER_RADIUS, Rays, trace_scores
from vecart.raster.polygon_integrals import integrate_steps

# Seeds in a piece: on its edges, at the least and for each least radius of its size; and elsewhere.
_EDGE_SEEDS, _SEEDS_PER_RADIUS, _PLAIN_SEEDS = 2, 1.6, 6
# The price of a step of lead, from a seed on an edge and from any other.
_LEAD_PRICES = 0.42, 0.08
# Squared CIELAB units: the error that a step at a penalty of 1 is worth.
_PENALTY_COST = 4000.0
# Pixels of a piece from which its seeds are drawn.
_MOST_PIXELS = 3000
# CIELAB units a pixel. A weaker edge is not worth following.
_FAINT_EDGE = 1.2
# Near a border: the odds of a seed on an edge and of a plain one, where others have 1; and the
# least cosine between its heading and the way to that border.
_NARROW_ODDS, _LEAST_AIM = (0.1, 0.3), 0.75
# Radians through which half a score may turn.
_MOST_TURNS = np.radians([70, 120, 200])
# Shares of the greatest curvature, for a score with no edge to follow.
_SWEEPS = -0.08, 0.08
# CIELAB units: what a split into equal halves is worth by itself, in a piece of the mean area.
_FLAT_STEP = 1.8
# The share of its gain that a score keeps if it follows no edge, and the power of that share.
_LEAST_FIT, _FIT_POWER = 0.3, 2.0
# A share of the mean area. A score that cuts off so small a piece loses half of its gain.
_SMALL_SHARE = 0.6
# How steeply a gain falls with the mean penalty along its score.
_PENALTY_GAIN = 12
# How many times more a score is worth for running along the background's flow.
_FLOW_GAIN = 3.0


class Candidate(NamedTuple):
    gain: float
    line: Points


def list_candidates(
    design: Design, room: Pixels, ring: Points, inside: Points, limits: Limits, mean_area: float,
    rng: np.random.Generator,
) -> list[Candidate]:  # fmt: skip
    """The best comes last. `inside` has the pixels of the piece that are clear of its `ring`."""
    rays = _choose_rays(design, room, ring, inside, limits, rng)
    perimeter = np.abs(np.diff(ring)).sum()
    most_steps = int(STEPS_PER_RADIUS * 0.8 * perimeter / limits.radius) + 4
    points, counts = trace_scores(design, room, rays, limits, most_steps)
    half = len(counts) // 2
    lines = [
        np.append(points[k + half, counts[k + half] - 1 : 0 : -1], points[k, : counts[k]])
        for k in np.flatnonzero(np.minimum(counts[:half], counts[half:]) > 1)
    ]
    if not lines:
        return []
    gains = _measure_gains(design, ring, lines, limits, mean_area)
    return [Candidate(gains[k], lines[k]) for k in np.argsort(gains, kind="stable")]


def _choose_rays(
    design: Design, room: Pixels, ring: Points, inside: Points, limits: Limits,
    rng: np.random.Generator,
) -> Rays:  # fmt: skip
    """Two from each seed, in opposite directions: the first half, and then the second."""
    area, inside = len(inside), inside[:: 1 + len(inside) // _MOST_PIXELS]
    xx, xy, yy = read_planes(design.edges, inside).astype(float)
    strengths = np.hypot(xx - yy, 2 * xy) ** 0.5
    count = _EDGE_SEEDS + int(_SEEDS_PER_RADIUS * area**0.5 / limits.radius)
    is_free, is_roomy = (
        read_planes(design.penalty, inside) == 0,
        read_planes(room, inside) > CLEARANCE * limits.width,
    )
    odds = strengths**3 * is_free * np.where(is_roomy, 1, _NARROW_ODDS[0]) + 1e-9
    plain_odds = is_free * np.where(is_roomy, 1, _NARROW_ODDS[1]) + 1e-3
    seeds = np.append(
        rng.choice(len(inside), count, p=odds / odds.sum()),
        rng.choice(len(inside), _PLAIN_SEEDS, p=plain_odds / plain_odds.sum()),
    )
    starts, is_plain = inside[seeds], np.arange(len(seeds)) >= count
    headings = 1j * np.exp(0.5j * np.arctan2(2 * xy, xx - yy))[seeds]
    # Every third plain score runs across the flow.
    across = 1j ** (np.arange(len(seeds)) % 3 == 0)
    headings = np.where(is_plain, across * read_planes(design.flow, starts), headings)
    # Where there is little room, a score can only cross the piece.
    shortest = ring[np.abs(starts[:, None] - ring).argmin(1)] - starts
    is_aimed = is_roomy[seeds] | (
        np.abs((headings * unit_vectors(shortest).conj()).real) > _LEAST_AIM
    )
    headings = np.where(is_aimed, headings, unit_vectors(shortest))
    sides = [read_planes(design.features, starts + side * SIDE * 1j * headings) for side in (1, -1)]
    contrasts = (sides[0] - sides[1]).T.astype(float)
    # Beside a plain seed's strength, no edge counts for much.
    strengths = np.where(is_plain, 4 * strengths.max() + 10, strengths[seeds])
    sweeps, turns = rng.choice(_SWEEPS, len(seeds)), rng.choice(_MOST_TURNS, len(seeds))
    return Rays(
        np.tile(starts, 2),
        np.append(headings, -headings),
        np.tile(np.maximum(strengths, _FAINT_EDGE), 2),
        np.ascontiguousarray(np.vstack([contrasts, -contrasts])),
        np.tile(np.take(_LEAD_PRICES, is_plain), 2),
        np.append(sweeps, -sweeps),
        np.tile(turns, 2),
    )


def _measure_gains(
    design: Design, ring: Points, lines: list[Points], limits: Limits, mean_area: float
) -> Floats:
    """The squared error that each split removes, with a share for evening out the areas.

    Parts of weights a and b and mean features m and n remove a b / (a + b) |m - n|^2 (Ward). That
    is lessened for a line which follows no edge, and so would leave a form in two.
    """
    offsets = offsets_of(np.array([len(line) - 1 for line in lines]))
    tails, heads = (np.concatenate([x[part] for x in lines]) for part in (np.s_[:-1], np.s_[1:]))
    starts, stops = ends = np.array([[line[k] for line in lines] for k in (0, -1)])
    first, last = np.abs(ends[..., None] - ring[:-1]).argmin(2)

    integrate = partial(integrate_steps, design.masses, design.sums)
    around = np.pad(np.cumsum(integrate(ring[:-1], ring[1:]), 1), ((0, 0), (1, 0)))
    whole = around[:, -1:]
    one = around[:, first] - around[:, last] + whole * (first < last)
    one += _add_up(integrate(tails, heads), offsets)
    one += integrate(ring[first], starts) + integrate(stops, ring[last])
    one[0], one[-1] = (np.clip(one[k], 1e-3, whole[k] - 1e-3) for k in (0, -1))
    other = whole - one
    contrast = ((one[1:-1] / one[0] - other[1:-1] / other[0]) ** 2).sum(0)
    removed = one[0] * other[0] / whole[0] * contrast
    evening = one[-1] * other[-1] / mean_area * _FLAT_STEP**2

    middles = np.asarray(tails + heads, complex) / 2
    headings = unit_vectors(heads - tails)
    xx, xy, yy = read_planes(design.edges, middles)
    edges = np.sqrt(np.maximum((yy - xx) * (headings**2).real - 2 * xy * (headings**2).imag, 0))
    # An edge as sharp as the difference of the means has about this strength.
    expected = np.repeat(0.25 * np.sqrt(contrast * whole[0] / whole[-1]), np.diff(offsets))
    along = (headings * read_planes(design.flow, middles).conj()).real ** 2
    measures = np.stack(
        [edges / (edges + expected + 1e-6), along, read_planes(design.penalty, middles)]
    )
    fit, along, penalty = _add_up(measures, offsets) / np.diff(offsets)
    removed *= (_LEAST_FIT + (1 - _LEAST_FIT) * np.minimum(1.5 * fit, 1)) ** _FIT_POWER
    evening *= (1 + (_FLOW_GAIN - 1) * along) / _FLOW_GAIN
    smaller = np.minimum(one[-1], other[-1]) / mean_area
    gains = (
        (removed + evening)
        * smaller
        / (smaller + _SMALL_SHARE)
        / (1 + _PENALTY_GAIN * penalty) ** 2
    )
    return np.asarray(gains**2 / (gains + _PENALTY_COST * penalty * np.diff(offsets) + 1e-9))


def _add_up(values: Floats, offsets: Ints) -> Floats:
    return np.add.reduceat(values, offsets[:-1], axis=1)
