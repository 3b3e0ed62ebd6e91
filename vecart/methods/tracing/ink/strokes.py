"""From the ink's absorption to how much of each pixel it covers.

A stroke's edge lies where its darkness is half of what it reaches nearby. So a pen that runs dry
gives a thinner line, and not a broken one, and pencil is read as surely as the marker beside it.
"""

from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Bools, Pixels
from vecart.methods.tracing.homogeneous_colorization import flatten_colors
from vecart.methods.tracing.noise_and_blur import Damage
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.color_spaces import luma
from vecart.raster.filters import dilate, gaussian_blur

# Pixels. Chosen: how far from its edge a deblurred stroke reaches its full darkness.
REACH = 2
# Darkness. Chosen: the faintest mark, above show-through, creases and a pad's pale grid; and the
# same in standard deviations of the grain, which a page's worth of noise does not reach.
_FAINTEST, FAINTEST_IN_GRAINS = 0.13, 6.5
# Share of the ink's full darkness. Chosen: anything fainter is a smudge.
_FAINTEST_SHARE = 0.17
# No unit. Chosen: a mark is followed until it has faded to this share of the faintest.
_FADED = 0.6
# Square pixels at full darkness. Chosen: what a faint mark must add up to, beyond the faintest.
_LEAST_EXCESS = 0.9
# An edge's width is its height over its steepest slope. Derived from a bar under a Gaussian: that
# is 1.9 sigmas where the stroke is 1.45 such widths wide, and 2.5, as for a step, from 2 up.
_STROKE_IN_EDGES, _EDGE_IN_SIGMAS = (1.45, 2.0), (1.9, 2.5)
# Square pixels. Derived: a pixel's own box gives 1/12, and a central difference 1/3.
_SAMPLING_VARIANCE = 5 / 12
# No unit. Tuned on simulated shots: deblurring raises a thin line's peak, but the ink's true
# darkness lies this many times as far above the blurred peak.
_RISE_GAIN = 1.4
# Multiples of the sheet's darkest ink. Tuned likewise: no line is taken to be darker than this.
_HIGHEST_TOP = 1.4
# Pixels. Chosen: this blur smooths the steps that a maximum filter leaves.
_TOP_BLUR = 0.7
# Shares of the ink's darkness there. Chosen: the paper between two close strokes is taken to be no
# darker than the first. A pixel over the second is inside a stroke, and one over the third may be
# on its edge.
_HIGHEST_BOTTOM, _SURELY_INK, _MAYBE_INK = 0.3, 0.7, 0.4
# Share of the local peak. Chosen: a dip no deeper is a streak within a stroke.
_STREAK = 0.6
# Chosen: enough for steady medians.
_SAMPLES, _MOST_PATCHES = 400_000, 2000
# Pixels from a patch's middle to its side. Chosen: spans an edge blurred by a sigma of 3.
_PATCH = 6


class Levels(NamedTuple):
    """In darkness: the grain's standard deviation, the faintest mark, and the ink at its fullest.
    In pixels: the blur's sigma, and a typical stroke's width at half its height. Both are
    0 if there are no edges."""

    grain: float
    faintest: float
    full: float
    blur: float
    stroke: float


class Strokes(NamedTuple):
    """Darkness as in the picture, and with the blur undone. `doubt` is how dark the paper itself
    may seem at each pixel."""

    blurred: Pixels
    sharp: Pixels
    doubt: Pixels
    levels: Levels


def darkness_of(absorption: Pixels) -> Pixels:
    """Luma, which JPEG keeps sharp; but for a yellow, half of the deepest channel."""
    darkness = luma(absorption)[0]
    if len(absorption) == 1:
        return darkness
    return np.maximum(darkness, absorption.max(0) / 2)


def measure_levels(darkness: Pixels) -> Levels:
    sample = darkness.ravel()[:: 1 + darkness.size // _SAMPLES]
    # Ink only darkens, so the lighter side is all grain. Its 32nd percentile is one sigma out.
    lighter = sample[sample <= min(float(np.median(sample)), _FAINTEST / 2)]
    grain = float(lighter.max() - np.percentile(lighter, 32)) if lighter.size else 0.0
    faintest = max(_FAINTEST, FAINTEST_IN_GRAINS * grain)
    inked = sample[sample > faintest]
    full = float(np.percentile(inked, 98)) if inked.size else faintest
    faintest = max(faintest, _FAINTEST_SHARE * full)
    return Levels(grain, faintest, full, *_measure_edges(darkness, max(faintest, full / 2)))


def _measure_edges(darkness: Pixels, least_height: float) -> tuple[float, float]:
    """The blur and the stroke's width, as medians over patches around the darker strokes' edges."""
    inked = darkness > least_height
    inside = np.s_[_PATCH:-_PATCH, _PATCH:-_PATCH]
    rows, columns = np.nonzero(inked[inside] & ~dilate(inked, pick=np.minimum)[inside])
    if not len(rows):
        return 0.0, 0.0
    step = 1 + len(rows) // _MOST_PATCHES
    windows = np.lib.stride_tricks.sliding_window_view(darkness, (2 * _PATCH + 1,) * 2)
    patches = windows[rows[::step], columns[::step]].clip(0)
    slopes = np.hypot(*np.gradient(patches, axis=(1, 2)))
    steepest = slopes[:, _PATCH - 2 : _PATCH + 3, _PATCH - 2 : _PATCH + 3].max((1, 2))
    heights = np.maximum(np.ptp(patches, axis=(1, 2)), 1e-3)
    edge = np.median(heights / np.maximum(steepest, 1e-3))
    # Across a stroke, darkness adds up to height x width, and slope to twice the height.
    stroke = float(np.median(2 * patches.sum((1, 2)) / np.maximum(slopes.sum((1, 2)), 1e-3)))
    sigma = edge / np.interp(stroke / edge, _STROKE_IN_EDGES, _EDGE_IN_SIGMAS)
    return float(max(sigma**2 - _SAMPLING_VARIANCE, 0) ** 0.5), stroke


def undo_blur(darkness: Pixels, levels: Levels, how: Tracing) -> Pixels:
    """The TV paper's eq. 6, with D set to the measured blur.

    Lambda stays as low as for a clean picture, since more takes ink from hairlines.
    """
    if how.flatten == "none":
        return darkness
    busy = dilate(darkness > levels.faintest, REACH)
    # The inside of a solid area has nothing to undo.
    busy &= ~dilate(darkness > _SURELY_INK * levels.full, _PATCH, np.minimum)
    image, damage = darkness.clip(0, 1)[None], Damage(0.0, levels.blur)
    return np.asarray(flatten_colors(image, how.flatten, damage, busy, how.effort).deblurred[0])


def read_coverage(strokes: Strokes, least_top: Pixels | float = 0.0) -> Pixels:
    """(darkness - bottom) / (top - bottom), within the marks.

    `top` is the darkness of whole ink there. `bottom` is the valley between strokes so close that
    their blurs overlap.
    """
    blurred, darkness, doubt, levels = strokes
    peaks = dilate(blurred, REACH)
    top = np.maximum(_find_tops(darkness, peaks, levels), least_top)
    valleys = dilate(darkness, REACH, np.minimum)
    # The edge of a shadow or a stain is not so steep.
    is_steep = peaks - valleys > _FADED * levels.faintest
    bottom = np.clip(valleys, 0, _HIGHEST_BOTTOM * top, out=valleys)
    bottom *= is_steep
    coverage: Pixels = np.clip((darkness - bottom) / (top - bottom), 0, 1)
    # Undoing the blur also deepens the streaks within a stroke. They are not gaps.
    dips = dilate(blurred, pick=np.minimum)
    coverage[(dips > _STREAK * peaks) & (dips > _MAYBE_INK * top)] = 1
    credible = darkness * (is_steep & (blurred > doubt))
    coverage *= dilate(_find_marks(coverage > _MAYBE_INK, credible, levels))
    return coverage


def _find_tops(darkness: Pixels, peaks: Pixels, levels: Levels) -> Pixels:
    """The blurred picture's local peaks, and more for a line too thin to reach full darkness."""
    rise = np.maximum(dilate(darkness, REACH) - peaks, 0)
    highest = np.maximum(peaks, min(1, _HIGHEST_TOP * levels.full))
    top = gaussian_blur(np.minimum(peaks + _RISE_GAIN * rise, highest), _TOP_BLUR)
    np.maximum(top, 2 * _FADED * levels.faintest, out=top)
    # A faint stroke keeps its own top on the way into a dark one, or it would stop short.
    faint = dilate(np.where(darkness > _SURELY_INK * top, top, np.inf), REACH, np.minimum)
    return np.where(faint < top / 2, faint, top)


def _find_marks(mask: Bools, darkness: Pixels, levels: Levels) -> Bools:
    """The connected parts of the mask that are dark, or else long enough not to be dirt."""
    parts, count = scipy.ndimage.label(mask, np.ones((3, 3)))
    excess = np.maximum(darkness[mask] - levels.faintest, 0)
    is_dark = (excess > 0) & (darkness[mask] > levels.full / 2)
    kept = np.bincount(parts[mask], excess + is_dark, count + 1) > _LEAST_EXCESS * levels.full
    return np.asarray(kept[parts])
