"""What each part of a drawing must save in squared error to be worth its bytes."""

from typing import NamedTuple

# In regions. Derived from their bytes in an SVG, and then tuned: a gradient of two stops, each
# further stop, and what a radial gradient adds.
GRADIENT_PRICE, STOP_PRICE, RADIAL_PRICE = 1.0, 0.35, 0.5
# Powers. Tuned, so that tolerance 0.3 about doubles the regions: of the tolerance in the prices,
# and in the usual count of regions.
TOLERANCE_POWER, COUNT_POWER = 0.65, -0.4


class Prices(NamedTuple):
    """Of a region, and of one pixel of border. Colors run from 0 to 1.

    `area` is the squared error of a pixel that is owed to the picture's damage. A gradient or a
    border that explains no more than that is not bought, however large its region.
    """

    region: float
    border: float
    area: float = 0.0

    def times(self, factor: float) -> "Prices":
        return Prices(factor * self.region, factor * self.border, factor * self.area)
