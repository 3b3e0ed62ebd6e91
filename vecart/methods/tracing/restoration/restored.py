"""What undoing a damage hands on to the tracer."""

from typing import NamedTuple

from vecart.base.arrays import Pixels

# This one is left in the image. It is undone when the pixels are unmixed.
LINEAR_LIGHT = "linear light"


class Restored(NamedTuple):
    """`noise`, in color range, is the least that later stages should allow for. An inverse leaves
    its errors on the edges themselves, where `noise_level` does not look. `ground_range` is the
    color range over which a ground that is now even was shaded."""

    image: Pixels
    noise: float = 0.0
    undone: tuple[str, ...] = ()
    ground_range: float = 0.0

    def after(self, damage: str, image: Pixels, noise: float = 0.0) -> "Restored":
        """With this damage undone, unless the image is the same array."""
        if image is self.image:
            return self
        return Restored(image, max(self.noise, noise), (*self.undone, damage))
