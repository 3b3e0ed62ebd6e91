"""Trace a picture as the kind that it is: pixels, ink, art or a photograph."""

from collections.abc import Callable

from vecart.base.arrays import Pixels
from vecart.methods.outlines.color_layers import Artwork
from vecart.methods.tracing.aliased_art import trace_aliased
from vecart.methods.tracing.continuous_tone import PHOTO_COLORS, posterize, trace_photo
from vecart.methods.tracing.flat_art import trace_art
from vecart.methods.tracing.ink.ink_on_paper import trace_ink
from vecart.methods.tracing.photo.shaded_regions import trace_in_gradients
from vecart.methods.tracing.pixel_art import trace_pixels
from vecart.methods.tracing.tracing_options import Tracing

# Chosen: a 12 MP phone shot, and A4 at 400 dpi, are read whole.
TRACING_INPUT_PIXELS = 12_000_000
# From the strictest claim about a picture to the loosest. Each checks its own reading against the
# picture, and gives None if that fails, unless it is told to insist.
_TRACERS = {"pixels": trace_pixels, "ink": trace_ink, "art": trace_art}


def trace_picture(
    image: Pixels, how: Tracing, retouch: Callable[[], Pixels] | None = None
) -> tuple[str, Artwork]:
    """The kind and its artwork, from planes as `planes_of` makes them.

    `retouch` gives the planes to trace in their place, if they turn out to be a photograph.
    """
    # These two kinds blur, which would round or wipe out small marks that have hard edges.
    if how.kind in ("ink", "photo"):
        count = how.colors or (PHOTO_COLORS if how.kind == "photo" and not how.palette else None)
        if exact := trace_aliased(image, how._replace(colors=count)):
            return how.kind, exact
    for kind, tracer in _TRACERS.items():
        if how.kind in ("auto", kind) and (art := tracer(image, how, insist=how.kind == kind)):
            return kind, art._replace(notes=(*art.notes, *_warn_of_idle_options(kind, how)))
    image = retouch() if retouch else image
    if how.gradients:
        art = trace_in_gradients(image, how)
        return "photo", art._replace(notes=warn_of_idle_flatten(how), restored=image)
    return "photo", trace_photo(posterize(image, how), how)


def warn_of_idle_flatten(how: Tracing) -> tuple[str, ...]:
    if how.flatten == Tracing().flatten:
        return ()
    return ("flatten has no effect on a photograph in gradients. It needs --no-gradients.",)


def _warn_of_idle_options(kind: str, how: Tracing) -> list[str]:
    usual = Tracing()
    if kind != "pixels" or (how.tolerance, how.flatten) == (usual.tolerance, usual.flatten):
        return []
    return [
        "Pixels are traced exactly, whatever the tolerance and flatten. The kind art uses both."
    ]
