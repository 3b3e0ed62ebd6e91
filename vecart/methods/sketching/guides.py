"""What a sketcher sees in a picture: where its contours are, and which way its forms run.

All constants are chosen by eye, on portraits. Lengths are in pen widths.
"""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Pixels
from vecart.methods.lines.direction_field import Field, measure_slopes
from vecart.methods.sketching.strokes import PEN
from vecart.raster.filters import gaussian_blur
from vecart.raster.resampling import blur_by_share

# The blur of a contour and of what surrounds it; and the contrast between them at which it is
# plain.
_CONTOUR, _SURROUND, _PLAIN_CONTOUR = 0.9, 2.0, 0.045
# The blurs of the slopes' tensor: along a contour, and along the grain of hair or cloth.
_NEAR, _WIDE = 2.0, 5.0
# The change of tone across a pen at which a grain has as much weight as the calm direction.
_PLAIN_GRAIN = 0.016
# The strength of the subject's own outline, where a plain contour has 1; and its blur.
_OUTLINE, _OUTLINE_BLUR = 1.3, 1.3 * _CONTOUR


class Guides(NamedTuple):
    """`contours` is high along each, and `tangents` follow those. `grain` is the squared direction
    of the forms, and is longer than 1 where that should overrule calm hatching."""

    contours: Pixels
    tangents: Field
    grain: Field


def read_guides(tones: Pixels, subject: Pixels | None, scale: float) -> Guides:
    """`tones` is the share of ink. `subject` is the share of each pixel that is subject. `scale` is
    how many times larger than usual the features are."""
    sharp = blur_pens(tones, scale * _CONTOUR)
    valleys = np.maximum(sharp - blur_pens(tones, scale * _SURROUND), 0)
    # A ridge must keep a crest, for one line to follow.
    contours = np.tanh(valleys / _PLAIN_CONTOUR)
    contours *= np.minimum(valleys / (blur_pens(valleys, scale * _CONTOUR) + 1e-6), 1) ** (
        2 * scale - 2
    )
    slopes = np.float32(scale) * measure_slopes(sharp, PEN)
    squares, energy = -(slopes**2), np.abs(slopes) ** 2
    near = _blur_field(squares, scale * _NEAR)
    # Texture with no one direction has no contours.
    contours *= np.abs(near) / (blur_pens(energy, scale * _NEAR) + 1e-9)
    wide = _blur_field(squares, _WIDE)
    grain = wide * (np.abs(wide) / (blur_pens(energy, _WIDE) + 1e-9)) ** 2 / _PLAIN_GRAIN**2
    if subject is not None:
        rim = measure_slopes(blur_pens(subject, _OUTLINE_BLUR), PEN)
        # A blurred step's steepest slope is 1 / (sigma sqrt(2 pi)).
        steepness = np.abs(rim) * (2 * np.pi) ** 0.5 * _OUTLINE_BLUR
        contours = np.maximum(contours, _OUTLINE * steepness)
        near -= 0.1 * _blur_field(rim**2, _NEAR)
    return Guides(contours.astype(np.float32), halve_angles(near), grain)


def halve_angles(squares: Field) -> Field:
    """Unit vectors, from their squares of any length."""
    angles = np.arctan2(squares.imag, squares.real) / 2
    return (np.cos(angles) + 1j * np.sin(angles)).astype(np.complex64)


def blur_pens(plane: Pixels, pens: float) -> Pixels:
    sigma = pens * PEN
    return (
        gaussian_blur(plane, sigma) if sigma < 5 else blur_by_share(plane, sigma / max(plane.shape))
    )


def _blur_field(field: Field, pens: float) -> Field:
    real, imaginary = (blur_pens(np.ascontiguousarray(x), pens) for x in (field.real, field.imag))
    return real + np.complex64(1j) * imaginary
