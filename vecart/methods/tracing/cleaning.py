"""Take the noise and the blur out of art."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Bytes, Pixels
from vecart.methods.tracing.channels import in_color
from vecart.methods.tracing.diagnosis import Diagnosis
from vecart.methods.tracing.flattening_tiles import SUBPIXELS
from vecart.methods.tracing.homogeneous_colorization import (
    flatten_colors,
    reduce_to_input_size,
)
from vecart.methods.tracing.noise_and_blur import BUSY_RANGE, LEAST_NOISE, noise_level
from vecart.methods.tracing.restoration.restored import LINEAR_LIGHT
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.color_spaces import scale_chroma
from vecart.raster.filters import dilate, local_range

# These are tuned against the trace benchmark.
# Ringing is at most this share of the contrast within these pixels, and this many times the noise.
_RINGING_PER_CONTRAST, _RINGING_REACH, _RINGING_PER_NOISE = 0.15, 3, 5
# Pixels: a larger picture with no damage traces as well without flattening.
_FINE_PIXELS = 640 * 640
# JPEG keeps color at half the resolution of brightness, so it counts for less.
_NOISY_CHROMA = 0.35


class Cleaned(NamedTuple):
    """The picture at its working size, in color: as it came, without its blur, without its noise
    too, and flattened at 3x. `chroma` is how much a hue counts, and `blur` is the sigma that was
    undone. `noise` and `ringing` are what `deblurred` still has, with its hues so scaled."""

    original: Pixels
    deblurred: Pixels
    denoised: Pixels
    fine: Bytes
    chroma: float
    blur: float
    noise: float
    ringing: Pixels
    ranges: Pixels  # the local ranges of `original`
    is_in_linear_light: bool
    ground_range: float  # as in `Restored`


def clean_up(diagnosis: Diagnosis, how: Tracing) -> Cleaned:
    """A picture with no damage is flattened only if it is small."""
    (original, ranges, damage, _), restored = diagnosis.measured, diagnosis.restored
    noise = damage.noise
    if any(damage) or how.flatten != "tv" or ranges.size <= _FINE_PIXELS:
        busy = ranges > BUSY_RANGE + 2 * noise
        fine, deblurred = flatten_colors(original, how.flatten, damage, busy, how.effort)
    else:
        # With no channels, it affects no label.
        fine, deblurred = np.empty((0, *(SUBPIXELS * np.array(ranges.shape))), np.uint8), original

    chroma = _NOISY_CHROMA if noise and damage.chroma_blur > damage.blur else 1.0
    if chroma < 1:
        noise = max(noise_level(local_range(scale_chroma(deblurred, chroma))), restored.noise)
    if damage.blur:
        noise = max(noise, LEAST_NOISE)
    denoised, ringing = deblurred, np.broadcast_to(np.float32(0), ranges.shape)
    if noise:
        denoised = reduce_to_input_size(fine)
        contrast = dilate(local_range(scale_chroma(denoised, chroma)), _RINGING_REACH)
        ringing = np.minimum(_RINGING_PER_CONTRAST * contrast, _RINGING_PER_NOISE * noise)
    planes = in_color(original), in_color(deblurred), in_color(denoised), in_color(fine)
    return Cleaned(
        *planes,
        chroma,
        damage.blur,
        noise,
        ringing,
        ranges,
        LINEAR_LIGHT in restored.undone,
        restored.ground_range,
    )
