"""The measure of T. Furuya and K. Mori, "Generation of High Quality Halftone Image Using Improved
GA-Based Image Halftoning Method", section 4: turn dots back into grays, and compare.

The paper's text names two Gaussians and a median. Their sizes, and the way that they are chained,
are inferred from that text, and may differ from its Fig. 6.
"""

import numpy as np
import scipy

from vecart.base.arrays import Bytes, Pixels
from vecart.methods.dithering.genetic_algorithm import PROPOSED_KERNEL
from vecart.raster.filters import convolve, gaussian_blur

# Dots: the blur of f. Chosen: wider than the blur of h, to smooth flat areas.
_FLAT_SIGMA = 1.6
# No unit: THV of eq. 7, for which the text gives no value. Chosen: a tenth of the strongest edge.
_EDGE_LEVEL = 0.1
# Dots: the side of the window D in eq. 6. The paper's, from eq. 5.
_VARIANCE_WINDOW = 5
# Gray, of 1: the least divisor in eq. 6. Chosen: a flat picture's rounding must not be an edge.
_FAINTEST_EDGE = 1e-3
# Dots: the side of the median in each reading. Chosen: the two smallest, and both are reported.
_MEDIAN_A, _MEDIAN_B = 3, 5
# Dots. Not in the paper. Chosen: hides single dots, so that sharpening earns nothing.
_TONE_SIGMA = 2.0
# Gray squared. Chosen: a perfect match scores 100 dB, not infinity.
_LEAST_SQUARED_ERROR = 1e-10


def inverse_halftone(dots: Bytes, median: int) -> Pixels:
    """Grays from 0 to 1, for (height, width) dots in which 1 is white.

        v = std(m) / max std(m)                          (eq. 6)
        y = v h + (1 - v) (f if v < THV else m)          (eq. 7)

    h is the dots under the kernel of Fig. 5, m the median of h in a window of side `median`, and
    f the dots under a wider Gaussian. std is over the window D.
    """
    white = dots.astype(np.float32)
    h = convolve(white, PROPOSED_KERNEL)
    m = scipy.ndimage.median_filter(h, median)
    f = gaussian_blur(white, _FLAT_SIGMA)
    mean = scipy.ndimage.uniform_filter(m, _VARIANCE_WINDOW)
    variance = scipy.ndimage.uniform_filter(m**2, _VARIANCE_WINDOW) - mean**2
    v = np.sqrt(np.maximum(variance, 0))
    v /= max(v.max(), _FAINTEST_EDGE)
    return v * h + (1 - v) * np.where(v < _EDGE_LEVEL, f, m)


def score_dither(gray: Pixels, dots: Bytes) -> dict[str, float]:
    """PSNR in decibels: under both readings of the paper, and with both pictures blurred."""
    return {
        "psnr_a_db": _measure_psnr(inverse_halftone(dots, _MEDIAN_A) - gray),
        "psnr_b_db": _measure_psnr(inverse_halftone(dots, _MEDIAN_B) - gray),
        "tone_db": _measure_psnr(gaussian_blur(dots - gray, _TONE_SIGMA)),
    }


def _measure_psnr(error: Pixels) -> float:
    return round(-10 * np.log10(max(float(np.mean(error**2)), _LEAST_SQUARED_ERROR)), 2)
