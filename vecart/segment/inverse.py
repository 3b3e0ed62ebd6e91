"""The dithering paper's measure: turn dots back into greys (eq. 6 and 7), and compare."""

import numpy as np
from scipy import ndimage

from vecart.arrays import Bytes, Pixels
from vecart.segment.genetic import PROPOSED_KERNEL
from vecart.segment.raster import blurred, convolved

_FLAT_SIGMA, _EDGE_LEVEL, _TONE_SIGMA = 1.6, 0.1, 2.0


def restored(dots: Bytes, median: int) -> Pixels:
    white = dots.astype(np.float32)
    sharp = convolved(white, PROPOSED_KERNEL)
    middle = ndimage.median_filter(sharp, median)
    variance = ndimage.uniform_filter(middle**2, 5) - ndimage.uniform_filter(middle, 5) ** 2
    edge = np.sqrt(np.maximum(variance, 0))
    edge /= max(edge.max(), 1e-3)
    return edge * sharp + (1 - edge) * np.where(
        edge < _EDGE_LEVEL, blurred(white, _FLAT_SIGMA), middle
    )


def scores(grey: Pixels, dots: Bytes) -> dict[str, float]:
    """In decibels, under both readings of the paper, and for tone alone."""
    errors = {
        "psnr_a_db": restored(dots, 3) - grey,
        "psnr_b_db": restored(dots, 5) - grey,
        "tone_db": blurred(dots - grey, _TONE_SIGMA),
    }
    return {
        name: round(-10 * np.log10(max(float(np.mean(e**2)), 1e-10)), 2)
        for name, e in errors.items()
    }
