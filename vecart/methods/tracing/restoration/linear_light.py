"""Anti-aliasing done in linear light, which makes light shapes read as larger than they are.

A pixel that colors c_k cover in shares s_k is then encode(sum_k s_k decode(c_k)), where the later
stages expect sum_k s_k c_k.
"""

import numpy as np

from vecart.base.arrays import Floats, Pixels
from vecart.methods.tracing.noise_and_blur import noise_level
from vecart.methods.tracing.restoration.sampling import edge_profiles
from vecart.raster.color_spaces import decode_srgb
from vecart.raster.filters import local_range

# Pixels either side of an edge. Chosen: past the anti-aliasing of three rows at 45 degrees.
_REACH = 3
# Color range. Chosen: across a weaker step, the two ways of mixing differ by about a level.
_LEAST_STEP = 0.1
# Color range. Derived: one level, with room for the error of floats.
_SAME_COLOR = 1.5 / 255
# Pixels. Chosen: above what rounding gives, and above the curvature of a small circle.
_LEAST_EVIDENCE, _MOST_IRREGULAR = 0.02, 0.2
# No unit. Chosen: the right reading leaves less than this share of the wrong one's irregularity.
_CLEAR_WIN = 0.6
# Chosen: the share of edges that must favor linear light, and by how many standard deviations of
# a fair vote.
_MAJORITY, _SIGNIFICANCE = 0.62, 4


def is_mixed_in_linear_light(image: Pixels) -> bool:
    """Each clean edge votes for the reading in which it is less irregular."""
    cuts = edge_profiles(image, _REACH, _LEAST_STEP, thickness=3).astype(np.float64)
    ends = cuts[..., [0, -1]]
    is_clean = np.ptp(ends, axis=2).max((0, 2)) < _SAME_COLOR
    is_clean &= np.abs(np.diff(ends[:, :, 1])).max((0, 2)) > _LEAST_STEP
    cuts = cuts[:, is_clean]
    stored, linear = _irregularity(cuts), _irregularity(decode_srgb(cuts))
    # A thin outline is irregular in both readings, and must not pass for the curve of either.
    ayes = np.count_nonzero((stored - linear > _LEAST_EVIDENCE) & (linear < _CLEAR_WIN * stored))
    noes = np.count_nonzero((linear - stored > _LEAST_EVIDENCE) & (stored < _CLEAR_WIN * linear))
    unexplained = np.sum(linear > _MOST_IRREGULAR)
    votes = ayes + noes
    is_favored = ayes > _MAJORITY * votes and ayes - noes > _SIGNIFICANCE * votes**0.5
    # JPEG clips the ringing at a vivid edge, which bends its colors in much the same way.
    return bool(
        is_favored and ayes > unexplained and noise_level(local_range(image)) <= _SAME_COLOR
    )


def _irregularity(cuts: Floats) -> Floats:
    """How far each of (channels, edges, 3 rows, pixels) is from a straight edge between two colors.

    The shares of the far color add up, along a row, to the edge's place, whose second difference
    over the rows should be 0. So should each pixel's distance from the line between the colors.
    Grays can show only the first fault, and level edges only the second.
    """
    offsets = cuts - cuts[:, :, 1:2, :1]
    span = offsets[:, :, 1:2, -1:]
    squared_span = (span**2).sum(0)
    shares = (offsets * span).sum(0) / squared_span
    bend = np.abs(np.diff(shares.sum(2), 2))[:, 0]
    astray = np.sqrt(((offsets - shares * span) ** 2).sum(0) / squared_span).sum((1, 2))
    irregularity: Floats = bend + astray
    return irregularity
