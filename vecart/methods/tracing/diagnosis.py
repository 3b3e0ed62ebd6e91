"""What a picture is, and what has been done to it. It is measured here, and nothing is decided."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from vecart.base.arrays import Pixels
from vecart.base.effort import Effort
from vecart.methods.tracing.ink.recognition import is_ink
from vecart.methods.tracing.noise_and_blur import LEAST_NOISE, Measured, measure_at_working_size
from vecart.methods.tracing.pixel_art import Cells, find_cells
from vecart.methods.tracing.restoration.ground import even_out_ground
from vecart.methods.tracing.restoration.restore import restore_art
from vecart.methods.tracing.restoration.restored import Restored
from vecart.methods.tracing.texture import measure_texture


@dataclass(frozen=True)
class Diagnosis:
    """Of planes as `planes_of` makes them. Each measure is made once, when it is first asked for.

    `is_masked` says that their alpha is only the user's mask, and so no part of the picture.
    `drops_ground` says that the ground will be left out, and so is restored to one color.
    """

    image: Pixels
    is_masked: bool = False
    effort: Effort = Effort.FINAL
    drops_ground: bool = False

    @cached_property
    def cells(self) -> Cells | None:
        return find_cells(self.image)

    @cached_property
    def is_on_paper(self) -> bool:
        return is_ink(self.image, self.is_masked)

    @cached_property
    def restored(self) -> Restored:
        restored = restore_art(self.image, self.effort)
        if not self.drops_ground:
            return restored
        even, spread = even_out_ground(restored.image)
        if even is restored.image:
            return restored
        # Noise is measured beside edges, where an even ground would hide it.
        noise = measure_at_working_size(restored.image, restored.noise).damage.noise
        return restored.after("ground", even, max(noise, LEAST_NOISE))._replace(ground_range=spread)

    @cached_property
    def texture(self) -> float:
        return measure_texture(self.restored.image, self.is_masked)

    @cached_property
    def measured(self) -> Measured:
        return measure_at_working_size(self.restored.image, self.restored.noise)

    def report(self) -> dict[str, Any]:
        """The measures made so far. Noise is in levels, and blurs are in the picture's pixels."""
        made, report = vars(self), dict[str, Any]()
        if "cells" in made:
            report["grid"] = self.cells and self.cells.size
        if "is_on_paper" in made:
            report["paper"] = self.is_on_paper
        if "restored" in made:
            report["undone"] = self.restored.undone
        if "texture" in made:
            report["texture"] = round(self.texture, 3)
        if "measured" in made:
            working, _, (noise, blur, color_blur), has_blocks = self.measured
            zoom = self.image.shape[2] / working.shape[2]
            figures = {"noise": 255 * noise, "blur": zoom * blur, "color_blur": zoom * color_blur}
            report |= {name: round(figure, 2) for name, figure in figures.items()}
            report["blocks"] = has_blocks
        return report
