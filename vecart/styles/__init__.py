"""One function a style. Each imports its stages when it runs, so that help needs none of them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from vecart.styles.halftone import halftone
from vecart.styles.mosaic import mosaic
from vecart.styles.trace import trace

if TYPE_CHECKING:
    from vecart.drawing import Drawing

STYLES: dict[str, Callable[..., "Drawing"]] = {
    "halftone": halftone,
    "mosaic": mosaic,
    "trace": trace,
}
