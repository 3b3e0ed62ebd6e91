"""Check a trace against its picture. While it is in doubt, others compete with it."""

from collections.abc import Iterator
from typing import NamedTuple

from vecart.base.progress import report_progress
from vecart.methods.outlines.color_layers import Artwork
from vecart.methods.tracing.recipes import Candidate
from vecart.methods.tracing.tracing_options import Tracing
from vecart.styles.trace_error import COARSE_SIDE, FINE_SIDE, TraceError, measure_trace_error

# CIE94: about the least difference that can be seen.
_UNSEEN = 1.0
# CIE94 in the worst patch. Chosen by eye: what JPEG leaves in flat art is under the first, and torn
# bands or a lost color are over the second.
_DOUBTFUL, _FAR = 6.0, 12.0
# No unit. Chosen: a tint all over, as of a lost gradient, counts this many times a patch's.
_MEDIAN_WEIGHT = 4
# A power. Chosen: twice the nodes must take about a third off the error.
_NODE_POWER = 0.6
# Chosen: art that takes the place of ink may have this many times its nodes.
_MOST_NODES_OVER_INK = 4
# Shares of the cost that a rival must stay under. Chosen: one may only be following the picture's
# damage more closely, and a photo has no layer for each color.
_RIVAL_SHARE, _PHOTO_SHARE = 0.85, 0.7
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

    @property
    def cost(self) -> float:
        return float((_UNSEEN + self.miss) * self.nodes**_NODE_POWER)


def choose_trace(
    candidates: Iterator[Candidate], how: Tracing, keeps_background: bool
) -> tuple[str, Artwork]:
    """The kind and the artwork to keep, with a note if even that is far from the picture."""
    first = next(candidates)
    if first.picture is None or how.colors or how.palette:
        return first.kind, first.art
    report_progress("checking the trace")
    best = _judge(first, COARSE_SIDE)
    # A loose tolerance asks for less.
    doubtful, far = (limit * max(how.tolerance, 1) ** 0.5 for limit in (_DOUBTFUL, _FAR))
    if best.error.worst <= doubtful:
        return best.kind, best.art
    if best.kind == "ink":
        # Ink evens out its paper and its pens. If the paper was even already, it may be art.
        is_in_doubt = best.error.median < 2 * _UNSEEN and best.error.worst > far
        if is_in_doubt and (other := next(candidates, None)):
            rival = _judge(other, COARSE_SIDE)
            if rival.error.worst < doubtful and rival.nodes < _MOST_NODES_OVER_INK * best.nodes:
                best = rival
        return best.kind, best.art

    # Small print is rendered too dark at first, so only a closer look decides.
    best = _judge(first, FINE_SIDE)
    # A photo has no lines to find, and no one color that is its background.
    may_be_photo = keeps_background and not how.strokes
    while best.error.worst > doubtful and (other := next(candidates, None)):
        if other.picture is None or (other.kind == "photo" and not may_be_photo):
            break
        rival = _judge(other, FINE_SIDE)
        allowed = best.cost * (_PHOTO_SHARE if rival.kind == "photo" else _RIVAL_SHARE)
        if rival.miss < best.miss and rival.cost < allowed:
            best = rival
    notes = [_describe_error(best)] if best.error.worst > far else []
    return best.kind, best.art._replace(notes=(*best.art.notes, *notes))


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
