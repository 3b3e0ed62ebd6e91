"""What the user asks of a trace."""

from typing import NamedTuple

from vecart.base.arrays import Pixels
from vecart.base.effort import Effort


class Tracing(NamedTuple):
    """The options of `trace`, in their canonical forms.

    `gradients` is set only where gradients and translucent colors are both wanted and possible.
    `is_masked` says that the picture is opaque, and that its alpha is only the user's mask.
    `is_recolored` says that the user will name colors, so a photograph must have few.
    `drops_ground` says that the background will be left out.
    `importance` is a small plane over a photograph, of where people look.
    """

    kind: str = "auto"
    colors: int | None = None
    palette: str | None = None
    flatten: str = "tv"
    tolerance: float = 1.0
    seed: int = 0
    effort: Effort = Effort.FINAL
    gradients: bool = False
    strokes: bool = False
    is_masked: bool = False
    is_recolored: bool = False
    drops_ground: bool = False
    importance: Pixels | None = None

    @property
    def has_one_ink(self) -> bool:
        return self.palette is not None and "," not in self.palette
