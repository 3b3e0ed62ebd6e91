"""The shape on the page to which a mask cuts the art."""

import shapely

from vecart.base.arrays import Pixels
from vecart.geometry.contours import region_above
from vecart.model.document import Box
from vecart.raster.resampling import resize_to_pixel_count

# Sides of a quarter circle. Chosen: a meter's circle then strays by 0.01 mm.
_CIRCLE_SIDES = 128
# Pixels. Chosen: smooths the steps of a mask's own grid.
_MASK_TOLERANCE = 0.25
# Pixels. Chosen: a meter of art then has three a millimeter, and more would take seconds.
_MOST_PIXELS = 6_000_000


def outline_mask(mask: Pixels | None, name: str | None, frame: Box) -> shapely.Geometry | None:
    """`name` is the option's value, and `frame` is where the picture lies."""
    if mask is None:
        return None
    left, top, width, height = frame
    if name == "circle":
        return shapely.Point(left + width / 2, top + height / 2).buffer(width / 2, _CIRCLE_SIDES)
    mask = resize_to_pixel_count(mask[None], min(mask.size, _MOST_PIXELS))[0]
    rows, columns = mask.shape
    shape = region_above(mask, 0.5).simplify(_MASK_TOLERANCE)
    return shapely.transform(shape, lambda xy: xy * (width / columns, height / rows) + (left, top))
