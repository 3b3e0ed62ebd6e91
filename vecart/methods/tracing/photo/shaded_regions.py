"""The kind `photo`, where gradients are allowed."""

import numpy as np

from vecart.base.arrays import Pixels
from vecart.base.progress import report_progress
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.tracing.fills.prices import COUNT_POWER, TOLERANCE_POWER, Prices
from vecart.methods.tracing.photo.canvas import prepare_canvas
from vecart.methods.tracing.photo.painting import paint_regions
from vecart.methods.tracing.regions.growing import grow_regions
from vecart.methods.tracing.tracing_options import Tracing

# Squared color distance, as a mean over the picture. Tuned: a region's price at tolerance 1.
_REGION_PRICE = 18e-7
# The same, over one of the picture's own pixels. Chosen: in a small picture, less buys its grid.
_LEAST_PRICE = 0.08
# Share of the picture's side. Tuned: a border this long has the price of a region.
_BORDER_PER_REGION = 0.06
# Regions at tolerance 1. Chosen: a picture that has more pays more, so that it stays light.
_USUAL_REGIONS = 700


def trace_in_gradients(image: Pixels, how: Tracing) -> Artwork:
    """From planes as `planes_of` makes them."""
    report_progress("finding regions")
    canvas = prepare_canvas(image, how)
    # Outlines take their time by the region, so a draft has fewer.
    tolerance, count = how.tolerance * how.effort.value, canvas.weights.size
    price = max(_REGION_PRICE * count, _LEAST_PRICE * canvas.zoom**2) * tolerance**TOLERANCE_POWER
    prices = Prices(price, price / (_BORDER_PER_REGION * count**0.5))
    pixels = np.arange(count, dtype=np.int32).reshape(canvas.weights.shape)
    usual = _USUAL_REGIONS * tolerance**COUNT_POWER
    grown = grow_regions(canvas, pixels, prices, how.effort, usual)
    art = paint_regions(canvas, *grown, how.tolerance)
    if how.flatten == Tracing().flatten:
        return art
    note = "flatten has no effect on a photograph in gradients. It needs --no-gradients."
    return art._replace(notes=(note,))
