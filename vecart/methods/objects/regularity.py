"""Give primitives that nearly share a size, a slope or a center the very same one."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from vecart.base.clusters import gather_values
from vecart.geometry.primitives import Primitive
from vecart.methods.objects.primitive_search import Match, is_near

# Precisions. Chosen: the most by which two numbers that become one may differ.
_REACH = 5
# No unit. Chosen: all of a shape's changes may add this many times a plainer form's error.
_ALLOWANCE = 1.3
# Chosen, to bound the time: the primitives among which mirrored pairs are sought.
_MOST_PAIRED = 100


def regularize(matches: list[Match], precision: float) -> list[Match]:
    """A shape takes no change that its own edges speak against."""
    shapes = [match.shape for match in matches]

    def accept(changes: dict[int, Primitive]) -> None:
        if all(is_near(x, matches[k], _ALLOWANCE) for k, x in changes.items()):
            for k, shape in changes.items():
                shapes[k] = shape

    def unify(
        names: tuple[str, ...], is_free: Callable[[Primitive], bool], unit: float = 1
    ) -> None:
        slots = [(k, name) for k, shape in enumerate(shapes) for name in names if is_free(shape)]
        values = np.array([getattr(shapes[k], name) for k, name in slots])
        weights = np.array([len(matches[k].points) for k, _ in slots], float)
        reach = _REACH * precision / unit
        clusters, means = gather_values(values, weights, 2 * reach**2, reach)
        wanted: dict[int, dict[str, float]] = {}
        for (k, name), value in zip(slots, means[clusters].tolist(), strict=True):
            wanted.setdefault(k, {})[name] = value
        for k, change in wanted.items():
            accept({k: _resize(shapes[k], change)})

    unify(("angle",), lambda x: x.angle != 0, max((x.a for x in shapes), default=1))
    unify(("a", "b"), lambda _: True)
    unify(("corner",), lambda x: 0 < x.corner < min(x.a, x.b))
    unify(("y",), lambda _: True)
    unify(("x",), lambda _: True)
    # A pair of twins lies evenly about the center of the first shape that is between them.
    for i, j in combinations(range(min(len(shapes), _MOST_PAIRED)), 2):
        first, second = shapes[i], shapes[j]
        if first.x != second.x and first == second._replace(x=first.x, angle=-second.angle):
            gaps = (shape.x - (first.x + second.x) / 2 for shape in shapes)
            if gap := next((gap for gap in gaps if abs(gap) < _REACH * precision / 2), 0):
                accept({k: shapes[k]._replace(x=shapes[k].x + gap) for k in (i, j)})
    return [match._replace(shape=shape) for match, shape in zip(matches, shapes, strict=True)]


def _resize(shape: Primitive, change: dict[str, float]) -> Primitive:
    """Round ends stay round, and an ellipse that has become a circle is not turned."""
    new = Primitive._make((shape._asdict() | change).values())
    is_pill, room = shape.corner == min(shape.a, shape.b), min(new.a, new.b)
    corner = room if is_pill else min(new.corner, room)
    return new._replace(corner=corner, angle=0.0 if new.is_circle else new.angle)
