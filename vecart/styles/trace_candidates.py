"""Check a trace against its picture. While it is in doubt, others compete with it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vecart.base.effort import Effort
from vecart.base.progress import report_progress
from vecart.methods.outlines.artwork import Artwork, find_background_label
from vecart.methods.tracing.recipes import Candidate
from vecart.methods.tracing.tracing_options import Tracing
from vecart.styles.trace_error import COARSE_SIDE, FINE_SIDE, TraceError, measure_trace_error

# CIE94: about the least difference that can be seen.
_UNSEEN = 1.0
# CIE94 in the worst patch. Chosen by eye: what JPEG leaves in flat art is under the first, torn
# bands or a lost color are over the second, and a lost shape is over the third.
_DOUBTFUL, _FAR, _RUINED = 6.0, 12.0, 24.0
# The same. Chosen by eye: shading is torn into flecks that are too small to raise a patch as far.
_DOUBTFUL_IF_SHADED = 4.0
# No unit. Chosen: a tint all over, as of a lost gradient, counts this many times a patch's.
_MEDIAN_WEIGHT = 4
# Nodes and handles. Measured: a simple logo in a JPEG has under 450, and a painted one over 650.
_FEW_NODES = 600
# Chosen by eye: a closer reading of art that has more times the nodes is drawing its damage.
_MOST_NODES_OVER_ART = 2.4
# Chosen: a photo has no layer for each color, and must take this share off the error.
_LEAST_PHOTO_GAIN = 0.5
# Chosen: art that takes the place of ink may have this many times its nodes.
_MOST_NODES_OVER_INK = 4
# Levels. Chosen: channels that differ by this are plainly a color.
_COLORED = 50
_PLACES = [
    ["top left", "top", "top right"],
    ["left", "center", "right"],
    ["bottom left", "bottom", "bottom right"],
]


class _Judged(NamedTuple):
    kind: str
    art: Artwork
    error: TraceError

    @property
    def miss(self) -> float:
        return self.error.worst + _MEDIAN_WEIGHT * self.error.median

    @property
    def nodes(self) -> int:
        return len(self.art.plan.borders.points)

    def beats(self, other: "_Judged") -> bool:
        if self.kind == "photo":
            return self.miss < (1 - _LEAST_PHOTO_GAIN) * other.miss
        is_light = self.nodes < _MOST_NODES_OVER_ART * other.nodes
        return self.miss < other.miss and (is_light or other.error.worst > _RUINED)


def choose_trace(
    candidates: Iterator[Candidate], how: Tracing, keeps_background: bool
) -> tuple[str, Artwork]:
    """The kind and the artwork to keep, with a note if even that is far from the picture."""
    first = next(candidates)
    # A limit on colors is meant to show, but two readings of painted art can still be compared.
    may_compete = first.kind == "art" and len(first.art.plan.borders.points) > _FEW_NODES
    if first.picture is None or how.palette or (how.colors and not may_compete):
        return first.kind, first.art
    if how.effort is Effort.DRAFT and first.kind != "ink":
        return first.kind, first.art
    report_progress("checking the trace")
    best = _judge(first, COARSE_SIDE)
    # A loose tolerance asks for less.
    least = _DOUBTFUL_IF_SHADED if may_compete and first.art.paints else _DOUBTFUL
    doubtful, far = (limit * max(how.tolerance, 1) ** 0.5 for limit in (least, _FAR))
    if best.error.worst <= doubtful:
        return best.kind, best.art
    # A painted reading has no lines to find, and a photo has no one color for a background either.
    is_picture = keeps_background and not how.strokes
    if best.kind == "ink":
        is_in_doubt = best.error.worst > far and _may_be_art(
            best, how.gradients and not how.strokes
        )
        if is_in_doubt and (other := next(candidates, None)):
            rival = _judge(other, COARSE_SIDE)
            if rival.error.worst < doubtful and rival.nodes < _MOST_NODES_OVER_INK * best.nodes:
                best = rival
        if best.kind == "ink" and _is_on_color(best.art) and not keeps_background:
            return best.kind, best.art._replace(paper=None)
        return best.kind, best.art

    # Small print is rendered too dark at first, so only a closer look decides.
    best = _judge(first, FINE_SIDE)
    # Painted squares are put on a regular grid, and so are meant to move a little.
    far = _RUINED if best.kind == "pixels" else far
    limit = doubtful if may_compete and not how.strokes else far
    while best.error.worst > limit and (other := next(candidates, None)):
        if other.picture is None or (other.kind == "photo" and not is_picture):
            break
        if (rival := _judge(other, FINE_SIDE)).beats(best):
            best = rival
        limit = far
    notes = [_describe_error(best)] if best.error.worst > far and not how.colors else []
    return best.kind, best.art._replace(notes=(*best.art.notes, *notes))


def _may_be_art(ink: _Judged, is_picture: bool) -> bool:
    """Ink evens out its paper and its pens, and so is meant to differ from a shot of a real sheet.

    But this paper may have been even already, or be only the pale parts of art on a colored ground.
    """
    return ink.error.median < 2 * _UNSEEN or (is_picture and _is_on_color(ink.art))


def _is_on_color(ink: Artwork) -> bool:
    ground = ink.palette[find_background_label(ink._replace(paper=None)), :3]
    return bool(np.ptp(ground) > _COLORED and (ground != ink.palette[0, :3]).any())


def _judge(candidate: Candidate, side: int) -> _Judged:
    kind, art, picture = candidate
    assert picture is not None
    return _Judged(kind, art, measure_trace_error(art, picture, side))


def _describe_error(trace: _Judged) -> str:
    *_, x, y = trace.error
    cure = "--kind photo" if trace.kind != "photo" else "a lower --tolerance"
    return (
        f"The trace is far from the picture at the {_PLACES[int(3 * y)][int(3 * x)]} "
        f"({x:.0%} across, {y:.0%} down). Try {cure}, or a larger copy of the picture."
    )
