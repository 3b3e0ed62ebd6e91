"""One function a style. Each imports its stages when it runs, so that help needs none of them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from vecart.styles.dither import dither
from vecart.styles.glass import glass
from vecart.styles.halftone import halftone
from vecart.styles.mosaic import mosaic
from vecart.styles.poster import poster
from vecart.styles.stipple import stipple
from vecart.styles.trace import trace

if TYPE_CHECKING:
    from vecart.drawing import Drawing

STYLES: dict[str, Callable[..., "Drawing"]] = {
    "halftone": halftone,
    "mosaic": mosaic,
    "glass": glass,
    "trace": trace,
    "poster": poster,
    "dither": dither,
    "stipple": stipple,
}
