"""From a picture's diagnosis and the user's options to the traces that are worth making."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from vecart.base.arrays import Pixels
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.tracing.aliased_art import trace_aliased
from vecart.methods.tracing.art_outlining import outline_art
from vecart.methods.tracing.art_reading import read_as_painted, read_exactly
from vecart.methods.tracing.cleaning import clean_up
from vecart.methods.tracing.continuous_tone import PHOTO_COLORS, posterize, trace_photo
from vecart.methods.tracing.diagnosis import Diagnosis
from vecart.methods.tracing.ink.ink_on_paper import trace_ink
from vecart.methods.tracing.photo.shaded_regions import trace_in_gradients
from vecart.methods.tracing.pixel_art import trace_pixels
from vecart.methods.tracing.tracing_options import Tracing

# Chosen: a 12 MP phone shot, and A4 at 400 dpi, are read whole.
TRACING_INPUT_PIXELS = 12_000_000
# Texture. Measured: the densest logos reach 0.075, and nearly all photographs are over the second.
# Between the two lie those logos, and photographs of a plain sky.
_DOUBTFUL_TEXTURE, _PHOTO_TEXTURE = 0.035, 0.085
# Chosen: a picture with no noise needs this much, since small print is textured too.
_NOISELESS_PHOTO_TEXTURE = 0.15


class Candidate(NamedTuple):
    """`picture` is what the artwork should look like, once any damage is undone.

    It is None where there is nothing to check: the artwork is exact, or is meant to differ.
    """

    kind: str
    art: Artwork
    picture: Pixels | None


class Retouched(NamedTuple):
    """A photograph's planes, and where people look in it, if that is known."""

    image: Pixels
    importance: Pixels | None


def list_candidates(
    diagnosis: Diagnosis, how: Tracing, retouch: Callable[[], Retouched] | None = None
) -> Iterator[Candidate]:
    """The likeliest first. Each is made only when it is asked for.

    `retouch` gives what to trace in the picture's place, if it is a photograph.
    """
    image, is_auto = diagnosis.image, how.kind == "auto"
    # These two kinds blur, which would round or wipe out small marks that have hard edges.
    if how.kind in ("ink", "photo"):
        count = how.colors or (PHOTO_COLORS if how.kind == "photo" and not how.palette else None)
        if exact := trace_aliased(image, how._replace(colors=count)):
            yield Candidate(how.kind, exact, None)
            return
    if how.kind == "pixels" or (is_auto and diagnosis.cells):
        is_in_doubt = is_auto and diagnosis.cells and diagnosis.cells.is_estimate
        squares = trace_pixels(image, diagnosis.cells, how)
        yield Candidate("pixels", squares, image if is_in_doubt else None)
        if not is_in_doubt:
            return
    elif how.kind == "ink" or (is_auto and diagnosis.is_on_paper):
        yield Candidate("ink", trace_ink(image, how), image if is_auto else None)
        if is_auto and not _is_photograph(diagnosis):
            yield next(_list_art(diagnosis, how))
        return
    yield from list_art_or_photo(diagnosis, how, retouch)


def list_art_or_photo(
    diagnosis: Diagnosis, how: Tracing, retouch: Callable[[], Retouched] | None = None
) -> Iterator[Candidate]:
    if how.kind != "photo":
        restored = diagnosis.restored
        if not restored.noise and (aliased := trace_aliased(restored.image, how)):
            yield Candidate("art", aliased, restored.image)
            return
        if how.kind == "art" or not _is_photograph(diagnosis):
            yield from _list_art(diagnosis, how)
        if how.kind == "art" or diagnosis.texture < _DOUBTFUL_TEXTURE:
            return
    image, importance = retouch() if retouch else (diagnosis.image, None)
    how = how._replace(importance=importance)
    if how.gradients and not how.is_recolored:
        yield Candidate("photo", trace_in_gradients(image, how), image)
    else:
        yield Candidate("photo", trace_photo(posterize(image, how), how), None)


def _is_photograph(diagnosis: Diagnosis) -> bool:
    return diagnosis.texture >= _NOISELESS_PHOTO_TEXTURE or (
        diagnosis.texture >= _PHOTO_TEXTURE and diagnosis.measured.damage.noise > 0
    )


def _list_art(diagnosis: Diagnosis, how: Tracing) -> Iterator[Candidate]:
    cleaned = clean_up(diagnosis, how)
    picture = cleaned.deblurred if cleaned.blur else diagnosis.restored.image
    exact = outline_art(read_exactly(cleaned, how), cleaned, how)
    if _is_photograph(diagnosis):
        note = "Flat colors fit this picture badly. Try the kind photo or ink."
        yield Candidate("art", exact._replace(notes=(note,)), None)
        return
    yield Candidate("art", exact, picture)
    # A flat job has a layer, a pen or a sheet for each color, and a painted reading has very many.
    if not (how.gradients or how.colors):
        how = how._replace(colors=max(PHOTO_COLORS, len(exact.palette)))
    yield Candidate("art", outline_art(read_as_painted(cleaned, how), cleaned, how), picture)
