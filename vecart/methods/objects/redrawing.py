"""Redraw each object whole, once their order is decided."""

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Ints, Points
from vecart.geometry.primitives import Primitive
from vecart.methods.objects.completion import Completer
from vecart.methods.objects.depth_decisions import MOST_REDRAWN, Evidence, find_hidden_area
from vecart.methods.objects.depth_order import DepthOrder
from vecart.methods.objects.primitive_fitting import measure_distances
from vecart.methods.objects.primitive_search import WORST_MISS, Match, match_ring
from vecart.methods.objects.regularity import regularize
from vecart.methods.objects.scene import Scene, polygon_of
from vecart.methods.objects.sketch import Shapes, Sketch

# How far a box's hidden side goes on, if there is room: the first as a share of its least size, and
# else the others in pixels. Chosen: enough to move a cover a little, or at least to hide a seam.
_TUCK_SHARE, _TUCK_DEPTHS = 0.4, (2.0, 0.8)
# Share of the picture's diagonal. Tuned on icon sets: how far any other unknown edge runs under.
_TUCK_SHARE_OF_PAGE = 0.0035
# Pixels. Chosen: a shorter stretch of seam cannot be told from a junction.
_LONGEST_SEAM = 3.0


def redraw_objects(
    evidence: Evidence, order: DepthOrder, matches: list[Match], is_stacked: bool
) -> Shapes:
    scene, ground, sketch = evidence.scene, evidence.ground, Sketch(evidence.scene, order)
    if ground:
        alike = np.flatnonzero(scene.labels == scene.labels[ground[0]]).tolist()
        sketch.absorb(ground[0], alike)
        half = scene.size / 2
        sheet = Primitive(True, half.real, half.imag, half.real, half.imag)
        sketch.add_ring(ground[0], sheet.paths(), sheet)
    _fill_holes(sketch)
    holes = _match_open_holes(sketch, evidence.redrawn)
    regular = regularize([*matches, *holes.values()], scene.precision)
    for match in regular[: len(matches)]:
        if all(map(sketch.has, match.regions)):
            _draw_primitive(sketch, match)
    for hole, match in zip(holes, regular[len(matches) :], strict=True):
        if hole[0] in sketch.following:
            sketch.erase(list(hole))
            sketch.add_ring(match.regions[0], match.shape.paths().reversed(), match.shape)
    completer = Completer(sketch, evidence.redrawn)
    completer.join_parts()
    completer.bridge_runs()
    keys = (scene.labels if is_stacked else order.objects)[:-1]
    underlaps = sketch.find_underlaps([np.flatnonzero(keys == key) for key in np.unique(keys)])
    deepest = _TUCK_SHARE_OF_PAGE * abs(scene.size)
    underlaps /= np.maximum(np.abs(underlaps) / deepest, 1)
    completer.tuck_runs(underlaps)
    return sketch.finish(underlaps)


def _fill_holes(sketch: Sketch) -> None:
    scene = sketch.scene
    for region in np.argsort(-scene.areas, kind="stable").tolist():
        for hole in scene.plan.rings[region][1:]:
            if hole[0] in sketch.following and sketch.is_covered(hole).all():
                area = shapely.make_valid(polygon_of(scene.follow(hole)[0]))
                if sketch.hide([region], area, scene.precision):
                    sketch.erase(hole)


def _match_open_holes(sketch: Sketch, regions: Ints) -> dict[tuple[int, ...], Match]:
    """The holes that show all round, and are primitives."""
    holes = [hole for region in regions.tolist() for hole in sketch.scene.plan.rings[region][1:]]
    shown = [x for x in holes if x[0] in sketch.following and not sketch.is_covered(x).any()]
    matches = {tuple(hole): match_ring(sketch.scene, hole) for hole in shown[:MOST_REDRAWN]}
    return {hole: match for hole, match in matches.items() if match}


def _draw_primitive(sketch: Sketch, match: Match) -> None:
    """Its edges must not lie exactly on those of its covers, or a seam would show."""
    scene, rings = sketch.scene, [sketch.scene.plan.rings[region][0] for region in match.regions]
    sides = np.concatenate(rings)
    is_covered = sketch.is_covered(sides)
    if not np.isin(sides[~is_covered & (scene.lengths[sides] > _LONGEST_SEAM)], match.edges).all():
        return
    shown, hidden = (scene.follow(sides[each].tolist())[0] for each in (~is_covered, is_covered))
    free, margin = _find_free_sides(match.shape, shown), WORST_MISS * scene.precision
    is_clear = np.abs(hidden[:, None] - scene.starts[sides]).min(1) > _LONGEST_SEAM
    depths = [_TUCK_SHARE * min(match.shape.a, match.shape.b), *_TUCK_DEPTHS] * int(free.any())
    for depth in [*depths, 0]:
        shape = _stop_at_frame(_grow(match.shape, np.where(free, depth, 0.0)), scene)
        if depth and not scene.find_inside(shape.paths()).all():
            continue
        is_seam = is_clear & (measure_distances(shape, hidden) > -margin)
        area = find_hidden_area(scene, match._replace(shape=shape))
        if is_seam.sum() < _LONGEST_SEAM and sketch.hide(match.regions, area, margin):
            sketch.erase(sides.tolist())
            sketch.add_ring(match.regions[0], shape.paths(), shape)
            return


def _find_free_sides(shape: Primitive, shown: Points) -> Bools:
    """Which of its sides, toward +a, +b, -a and -b, no edge that shows holds in place."""
    if not (shape.is_box and len(shown)):
        return np.full(4, not len(shown))
    z = (shown - shape.center) / shape.axis
    gaps = np.array([shape.a - z.real, shape.b - z.imag, shape.a + z.real, shape.b + z.imag])
    is_near = gaps < np.maximum(gaps.min(0) + 1e-9, shape.corner / 2)
    return np.asarray(is_near.sum(1) <= _LONGEST_SEAM)


def _grow(shape: Primitive, depths: Floats) -> Primitive:
    right, down, left, up = depths.tolist()
    center = shape.center + shape.axis * complex(right - left, down - up) / 2
    a, b = shape.a + (right + left) / 2, shape.b + (down + up) / 2
    return shape._replace(x=center.real, y=center.imag, a=a, b=b)


def _stop_at_frame(shape: Primitive, scene: Scene) -> Primitive:
    """A level box's side that is fitted to the picture's edge may lie a little beyond it."""
    if not shape.is_box or shape.angle:
        return shape
    x, y, size = shape.x, shape.y, scene.size
    room = np.array([size.real - x - shape.a, size.imag - y - shape.b, x - shape.a, y - shape.b])
    is_over = (room < 0) & (room > -WORST_MISS * scene.precision)
    return _grow(shape, room * is_over) if is_over.any() else shape
