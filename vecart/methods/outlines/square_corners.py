"""Read the chains as lettering is built: level and plumb strokes, which meet and end square.

Anti-aliasing rounds each corner off by about a pixel, which leaves little of a small letter's
straight sides. This reading is only a draft: the picture decides whether it was right.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Points, owners_of
from vecart.methods.outlines.chains import Chains

# Radians. Chosen: a step that is tilted by less runs along an axis.
_MOST_TILT = 0.45
# Pixels. Chosen: a shorter run is only the crest of a curve.
_SHORTEST_RUN = 1.1
# Pixels of chain between two runs. Chosen: the most that blur takes from a corner.
_LONGEST_CORNER = 2.8
# Pixels. Tuned on small type: how far a blurred outline passes from its corner.
_MOST_ROUNDED = 0.55
# Pixels. Chosen: the end of a wider stroke has a run of its own.
_WIDEST_END = 3.6
# Pixels. Chosen: a run that bows by more is a curve.
_MOST_BOW = 0.15


class _Run(NamedTuple):
    """From the point `first` to `last`, heading along `way`, on a line through `anchor`."""

    first: int
    last: int
    way: complex
    anchor: complex


def square_corners(chains: Chains) -> Chains:
    """The same chains, point for point, with the same ends."""
    points, steps = chains.points.copy(), np.diff(chains.points)
    ways = 1j ** np.rint(np.angle(steps) / (np.pi / 2))
    ways = ways.round() * (np.abs(np.angle(steps * ways.conj())) < _MOST_TILT)
    ways[chains.offsets[1:-1] - 1] = 0
    bounds = np.flatnonzero(np.diff(ways, prepend=0, append=0))
    firsts, lasts = bounds[:-1], bounds[1:]
    is_run = (ways[firsts] != 0) & (np.abs(points[lasts] - points[firsts]) > _SHORTEST_RUN)
    runs: dict[int, list[_Run]] = {}
    chain_of = owners_of(chains.offsets)
    for first, last in zip(firsts[is_run].tolist(), lasts[is_run].tolist(), strict=True):
        own, start = points[first : last + 1], chains.offsets[chain_of[first]]
        anchor = complex(*(np.sort(part)[len(own) // 2] for part in (own.real, own.imag)))
        runs.setdefault(chain_of[first], []).append(
            _Run(first - start, last - start, ways[first], anchor)
        )
    for chain, own_runs in runs.items():
        first, last = chains.ends[chain]
        if chains.loop[chain]:
            count, head = last - first, own_runs[0]
            again = head._replace(first=head.first + count, last=head.last + count)
            _square_chain(points[first:last], [*own_runs, again])
            points[last] = points[first]
        else:
            _square_chain(points[first : last + 1], own_runs)
            points[[first, last]] = chains.points[[first, last]]
    return replace(chains, points=points)


def _square_chain(points: Points, runs: list[_Run]) -> None:
    """In place. A loop's indices may run on past its end."""
    old = points.copy()
    for before, after in pairwise(runs):
        index = np.arange(before.last, after.first + 1) % len(points)
        corners = _find_corners(old[index], before, after)
        # The runs' own ends may have to serve as corners.
        index = np.arange(before.last - 1, after.first + 2) % len(points)
        course = np.append(old[index], (old[index[1:]] + old[index[:-1]]) / 2)
        if not corners or max(np.abs(course - corner).min() for corner in corners) > _MOST_ROUNDED:
            continue
        for run in before, after:
            own = np.arange(run.first, run.last + 1) % len(points)
            feet = _project(old[own], run)
            if np.abs(feet - old[own]).max() < _MOST_BOW + 0.02 * len(own) ** 0.5:
                points[own] = np.where(points[own] == old[own], feet, points[own])
        stops = np.hstack(
            [_project(old[index[:1]], before), corners, _project(old[index[-1:]], after)]
        )
        places = [int(np.abs(old[index[1:-1]] - corner).argmin()) + 1 for corner in corners]
        if 0 in index[1:-1]:
            # A loop's first point is always a node.
            start = int(index[1:-1].argmin()) + 1
            places[int(np.abs(np.array(places) - start).argmin())] = start
        if len(places) == 1 or places[0] < places[1]:
            points[index] = np.interp(np.arange(len(index)), [0, *places, len(index) - 1], stops)


def _find_corners(between: Points, before: _Run, after: _Run) -> list[complex]:
    """One where two runs meet at a right angle, or two where they are the sides of a stroke's end.

    That end is as long as keeps its area.
    """
    length, turn = np.abs(np.diff(between)).sum(), after.way * before.way.conjugate()
    if turn.real == 0:
        return [complex(_project(np.array(after.anchor), before))] * int(length < _LONGEST_CORNER)
    local = (between - before.anchor) * before.way.conjugate()
    width = abs(local[-1].imag - local[0].imag)
    if turn.real > 0 or not 0.3 < width < _WIDEST_END or length > width + _LONGEST_CORNER:
        return []
    across = np.diff(local.imag)
    end = before.anchor + before.way * ((local.real[1:] + local.real[:-1]) @ across) / (
        2 * across.sum()
    )
    return [end, complex(_project(np.array(end), after))]


def _project(points: Points, run: _Run) -> Points:
    return np.asarray(run.anchor + run.way * ((points - run.anchor) * run.way.conjugate()).real)
