"""Check a trace against its picture. Where it is in doubt, another kind competes with it."""

from typing import NamedTuple

from vecart.base.arrays import Pixels
from vecart.base.progress import report_progress
from vecart.methods.outlines.color_layers import Artwork
from vecart.methods.tracing.choice_of_kind import warn_of_idle_flatten
from vecart.methods.tracing.flat_art import trace_art
from vecart.methods.tracing.photo.shaded_regions import trace_in_gradients
from vecart.methods.tracing.tracing_options import Tracing
from vecart.styles.trace_error import COARSE_SIDE, FINE_SIDE, TraceError, measure_trace_error

# CIE94: about the least difference that can be seen.
_UNSEEN = 1.0
# CIE94 in the worst patch. Chosen by eye: what JPEG leaves in flat art is under the first, and torn
# bands or a lost color are over the second.
_DOUBTFUL, _FAR = 6.0, 12.0
# Share of the cost. Chosen: art has a layer for each color, which is worth a little error.
_PHOTO_SHARE = 0.85
# Nodes and handles. Measured: flat art in a JPEG has under 450, and torn bands over 1,600.
_FEW_NODES = 600
_PLACES = [
    ["top left", "top", "top right"],
    ["left", "center", "right"],
    ["bottom left", "bottom", "bottom right"],
]


class _Candidate(NamedTuple):
    kind: str
    art: Artwork
    error: TraceError

    @property
    def cost(self) -> float:
        """Twice the nodes must halve the error."""
        return (_UNSEEN + self.error.worst) * len(self.art.plan.borders.points)


def check_trace(
    image: Pixels, how: Tracing, kind: str, art: Artwork, keeps_background: bool
) -> tuple[str, Artwork]:
    """The kind and the artwork to keep, with a note if even that is far from the picture."""
    is_poster = kind == "photo" and not how.gradients
    # Squares are exact, and the others are meant to differ from the picture.
    if kind == "pixels" or how.kind == "ink" or is_poster or how.colors or how.palette:
        return kind, art
    report_progress("checking the trace")
    best = _measure(kind, art, image)
    # A loose tolerance asks for less.
    doubtful, far = (limit * max(how.tolerance, 1) ** 0.5 for limit in (_DOUBTFUL, _FAR))
    if best.error.worst <= doubtful:
        return kind, art
    if kind == "ink":
        # Ink evens out its paper and its pens. If the paper was even already, it may be art.
        is_in_doubt = best.error.median < _UNSEEN and best.error.worst > far
        if is_in_doubt and (other := trace_art(image, how, insist=False)):
            rival = _measure("art", other, image)
            if rival.error.worst < doubtful / 2 and rival.cost < best.cost:
                best = rival
        return best.kind, best.art

    # Small print is rendered too dark at first, so only a closer look decides.
    best = _measure(kind, art, image, FINE_SIDE)
    is_torn = kind == "art" and len(art.plan.borders.points) > _FEW_NODES
    # A photo has no lines to find, and no one color that is its background.
    may_be_photo = how.kind == "auto" and how.gradients and keeps_background and not how.strokes
    if is_torn and may_be_photo and best.error.worst > doubtful:
        restored = image if art.restored is None else art.restored
        other = trace_in_gradients(restored, how, is_art=True)
        other = other._replace(notes=warn_of_idle_flatten(how))
        rival = _measure("photo", other, restored, FINE_SIDE)
        if rival.error.worst < best.error.worst and rival.cost < _PHOTO_SHARE * best.cost:
            best = rival
    notes = [_describe_error(best)] if best.error.worst > far else []
    return best.kind, best.art._replace(notes=(*best.art.notes, *notes))


def _measure(kind: str, art: Artwork, image: Pixels, side: int = COARSE_SIDE) -> _Candidate:
    return _Candidate(kind, art, measure_trace_error(art, image, side))


def _describe_error(trace: _Candidate) -> str:
    *_, x, y = trace.error
    cure = "--kind photo" if trace.kind == "art" else "a lower --tolerance"
    return (
        f"The trace is far from the picture at the {_PLACES[int(3 * y)][int(3 * x)]} "
        f"({x:.0%} across, {y:.0%} down). Try {cure}, or a larger copy of the picture."
    )
