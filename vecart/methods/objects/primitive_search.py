"""Find the regions, and the sets of regions, that are what shows of one ellipse or box.

Such a shape is convex, so its own edges lie on the hull of what shows. It is fitted to those alone,
and must hold all the rest.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Ints, Points
from vecart.geometry.primitives import Primitive
from vecart.geometry.vectors import as_pairs
from vecart.methods.objects import primitive_fitting as fitting
from vecart.methods.objects.scene import Scene, limit_precision
from vecart.methods.outlines.planar_map import Ring

# Precisions. Tuned on icon sets: the root mean square and the greatest miss of an own edge; and how
# much a plainer form may add to the first, in quadrature.
_MEAN_MISS, WORST_MISS, _PLAINER_MISS = 2.2, 7.0, 0.8
# Chosen: a first guess may miss by this many times as much.
_ROUGH = 3
# Pixels. Chosen: a junction blurs this much of a border, and a shorter side proves nothing.
_JUNCTION = 1.0
# Shares of its outline that must show. Chosen: an ellipse fits almost any short curve.
_LEAST_OF_CIRCLE, _LEAST_OF_BOX, _LEAST_OF_ELLIPSE = 0.25, 0.3, 0.45
# Square pixels. Chosen: a smaller region has no telling shape.
_LEAST_AREA = 4
# Chosen, to bound the time: the samples of a set of regions, and the regions of one color under one
# cover that are tried in pairs.
_SAMPLES, _MOST_PAIRED = 150, 6


class Match(NamedTuple):
    """`edges` are the sides that lie on the shape, and `points` are samples of those."""

    shape: Primitive
    regions: list[int]
    edges: Ring
    points: Points
    precision: float


class _Outline(NamedTuple):
    """Samples of some sides. Those marked `is_open` cannot be covered."""

    sides: Ints
    points: Points
    side_of: Ints
    is_clear: Bools  # of each point: whether it is away from the junctions
    is_open: Bools
    lengths: Floats


def find_primitives(scene: Scene, may_cover: Bools, regions: Ints) -> list[Match]:
    """Among these regions, the largest first. Matches may contradict each other."""
    parts = {}
    for region in regions[scene.areas[regions] > _LEAST_AREA].tolist():
        outline = _sample_outline(scene, scene.plan.rings[region][0], may_cover)
        if _find_hull_sides(outline, scene.precision).any():
            parts[region] = outline
    matches = [_match(scene, [region], outline) for region, outline in parts.items()]
    whole = {x.regions[0] for x in matches if x and len(x.edges) == len(parts[x.regions[0]].sides)}
    for group in _list_groups(scene, may_cover, [x for x in parts if x not in whole]):
        sides = [side for region in group for side in scene.plan.rings[region][0]]
        matches.append(_match(scene, list(group), _sample_outline(scene, sides, may_cover)))
    return sorted(filter(None, matches), key=lambda match: -scene.areas[match.regions].sum())


def match_ring(scene: Scene, ring: Ring) -> Match | None:
    """For a ring that shows all round."""
    outline = _sample_outline(scene, ring, np.zeros_like(scene.hides))
    return _match(scene, [int(scene.plan.regions[ring[0]])], outline)


def is_near(shape: Primitive, match: Match, allowance: float = 1.0) -> bool:
    """Whether this shape fits the match's edges nearly as well as its own does."""
    old, new = (
        np.mean(fitting.measure_distances(x, match.points) ** 2) for x in (match.shape, shape)
    )
    return bool(new <= old + (allowance * _PLAINER_MISS * match.precision) ** 2)


def _list_groups(scene: Scene, may_cover: Bools, regions: list[int]) -> list[tuple[int, ...]]:
    """Regions of one color beside one cover: in pairs, together, and with all that they link."""
    beside: dict[tuple[int, int], list[int]] = {}
    for region in regions:
        for cover in set(scene.beyond[scene.plan.rings[region][0]].tolist()):
            if may_cover[cover]:
                beside.setdefault((scene.labels[region], cover), []).append(region)
    groups: set[tuple[int, ...]] = set()
    linked: dict[int, set[int]] = {}
    for members in beside.values():
        groups |= {*combinations(members[:_MOST_PAIRED], 2), tuple(members)}
        union = set(members).union(*(linked.get(region, ()) for region in members))
        linked |= dict.fromkeys(union, union)
    groups |= {tuple(sorted(union)) for union in linked.values()}
    return sorted(group for group in groups if len(group) > 1)


def _sample_outline(scene: Scene, ring: Ring, may_cover: Bools) -> _Outline:
    sides, (points, side_of) = np.array(ring), scene.follow(ring)
    # Vertices lie on the curves, and the samples between them only on their chords.
    is_kept = np.arange(len(points)) % (1 + len(points) // _SAMPLES) == 0
    is_kept |= np.diff(side_of, prepend=-1) > 0
    points, side_of = points[is_kept], side_of[is_kept]
    ends = scene.starts[np.stack([sides, sides ^ 1])[:, side_of]]
    is_clear = (np.abs(points - ends).min(0) > _JUNCTION) | (np.ptp(scene.beyond[sides]) == 0)
    is_open = ~may_cover[scene.beyond[sides]] & (scene.lengths[sides] > 2 * _JUNCTION)
    return _Outline(sides, points, side_of, is_clear, is_open, scene.lengths[sides])


def _find_hull_sides(outline: _Outline, precision: float) -> Bools:
    """None at all, if a side that cannot be covered lies within the hull."""
    hull = shapely.convex_hull(shapely.linestrings(as_pairs(np.tile(outline.points, 2))))
    depths = shapely.distance(hull.boundary, shapely.points(as_pairs(outline.points)))
    is_deep = (depths > WORST_MISS * precision) & outline.is_clear
    is_on_hull = np.bincount(outline.side_of, is_deep) == 0
    is_on_hull &= (is_on_hull | ~outline.is_open).all()
    return is_on_hull & (np.bincount(outline.side_of, outline.is_clear) > 0)


def _match(scene: Scene, regions: list[int], outline: _Outline) -> Match | None:
    """The shape that explains most of the outline, and of those the plainest."""
    best, most, least_miss = None, 0.0, np.inf
    precision = limit_precision(
        scene.precision, float(np.ptp(as_pairs(outline.points), axis=0).prod())
    )
    for guess in _list_guesses(outline, _find_hull_sides(outline, precision)):
        found = _fit_edges(guess, outline, precision)
        if found is None:
            continue
        shape, is_edge = found
        shown = outline.lengths[is_edge].sum()
        points = outline.points[is_edge[outline.side_of] & outline.is_clear]
        miss = np.sqrt(np.mean(fitting.measure_distances(shape, points) ** 2))
        if shown <= most + _JUNCTION * (1 if miss > least_miss - _PLAINER_MISS * precision else -1):
            continue
        match = Match(shape, regions, outline.sides[is_edge].tolist(), points, precision)
        for form in fitting.list_plainer_forms(shape):
            form = fitting.refine_primitive(form, points, bool(form.angle))
            if is_near(form, match) and _holds(form, outline, precision):
                match = match._replace(shape=form)
                break
        shares = (_LEAST_OF_ELLIPSE, _LEAST_OF_BOX)[match.shape.is_box], _LEAST_OF_CIRCLE
        perimeter = match.shape.perimeter
        has_all = set(scene.plan.regions[match.edges].tolist()) == set(regions)
        if has_all and shown > shares[match.shape.is_circle] * perimeter:
            best, most, least_miss = match, shown, miss
            if is_edge.all() and miss < _PLAINER_MISS * precision:
                break
    return best


def _list_guesses(outline: _Outline, is_on_hull: Bools) -> Iterator[Primitive]:
    if not is_on_hull.any():
        return
    longest = np.argsort(-outline.lengths * is_on_hull, kind="stable")[: min(is_on_hull.sum(), 2)]
    sets = [
        is_on_hull,
        is_on_hull & outline.is_open,
        *(np.arange(len(is_on_hull)) == longest[:, None]),
    ]
    for chosen in {each.tobytes(): each for each in sets}.values():
        points = outline.points[chosen[outline.side_of] & outline.is_clear]
        if len(points) < 3:
            continue
        yield fitting.guess_circle(points)
        # A box's sides all have one direction, once angles are multiplied by four.
        steps = np.diff(points) * (
            np.diff(outline.side_of[chosen[outline.side_of] & outline.is_clear]) == 0
        )
        yield fitting.guess_box(outline.points, _find_usual_direction(steps))
        if len(points) > 5 and (ellipse := fitting.guess_ellipse(points)):
            yield ellipse


def _find_usual_direction(steps: Points) -> float:
    """The mode of the steps' angles, up to quarter turns."""
    fourths = np.exp(4j * np.angle(steps))
    is_alike = np.abs(fourths[:, None] - fourths) < 0.05
    alike = is_alike[(is_alike @ np.abs(steps)).argmax()]
    return float(np.angle(fourths[alike] @ np.abs(steps[alike])) / 4)


def _fit_edges(
    shape: Primitive, outline: _Outline, precision: float
) -> tuple[Primitive, Bools] | None:
    """Choose the sides that lie on the shape, and fit it to them, in turns."""
    counts = np.bincount(outline.side_of, outline.is_clear)
    for share in _ROUGH, _ROUGH / 2, 1:
        misses = np.abs(fitting.measure_distances(shape, outline.points)) / (share * precision)
        is_edge = (
            np.bincount(outline.side_of, misses**2 * outline.is_clear) < _MEAN_MISS**2 * counts
        )
        is_edge &= np.bincount(outline.side_of, (misses > WORST_MISS) & outline.is_clear) == 0
        if not is_edge.any() or (outline.is_open & ~is_edge & (counts > 0)).any():
            return None
        if share > 1:
            points = outline.points[is_edge[outline.side_of] & outline.is_clear]
            shape = fitting.refine_primitive(shape, points)
    return (shape, is_edge) if _holds(shape, outline, precision) else None


def _holds(shape: Primitive, outline: _Outline, precision: float) -> bool:
    allowed = WORST_MISS * precision + _JUNCTION * ~outline.is_clear
    return bool((fitting.measure_distances(shape, outline.points) < allowed).all())
