"""What a print maker does to a photograph first: its gray, its levels, and its local contrast.

Grays run from 0 to 1. All constants are chosen by eye, on contact sheets.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray
from PIL import Image

from vecart.base.arrays import Bools, Floats, Pixels
from vecart.picture.portraiture import expose_face
from vecart.picture.reading import Picture
from vecart.picture.recognition.importance import weigh_face
from vecart.picture.saliency import find_skin, find_subject, small_copy
from vecart.picture.tones import to_unit_range
from vecart.raster.color_spaces import LUMA, luma
from vecart.raster.filters import dilate
from vecart.raster.resampling import blur_by_share, resize

# The percentiles that become black and white; the most that either may move; and the least range.
_RANGE_PERCENTILES, _MOST_BLACK, _LEAST_WHITE, _LEAST_RANGE = (0.5, 99.3), 0.6, 0.3, 0.2
# The subject's lighter parts, at this percentile, are lifted to this gray. Its mean is left
# alone, so that black fur stays black. The exponent has limits, so that night stays night.
_LIT_PERCENTILE, _LIT_GRAY, _EXPONENTS = 82, 0.66, (0.55, 1.1)
# A sky or a window behind the subject is brighter than this.
_BACKLIGHT_GRAY = 0.75
# Shares of the long side, and gains: for forms such as a cheek, and for features such as an eye.
_FORM, _FORM_GAIN, _FEATURE, _FEATURE_GAIN = 0.04, 0.7, 0.005, 0.7
# Grays: up to the first is shadow, and from the second is none. Then the deviation that shadows
# are given, and the most that theirs may be multiplied.
_SHADOW_GRAYS, _SHEEN, _MOST_SHEEN_GAIN = (0.22, 0.4), 0.14, 3
# Gray. A step much larger than this is an outline, which gets no halo.
_OUTLINE_STEP = 0.14
# The share of the way to an even histogram, and the most that it may steepen any tone.
_EVENING, _MOST_SLOPE, _BINS = 0.25, 2.5, 32
# Mixes of red, green and blue, as filters on a camera give them. The first is luma. Blue is never
# strong, since it darkens skin.
_FILTERS = np.array([LUMA, (0.6, 0.4, 0), (0.15, 0.85, 0), (0.2, 0.5, 0.3)], np.float32)
# No unit. Another filter must keep this many times the contrast that luma keeps.
_FILTER_MARGIN = 1.08
# Gray. A difference counts up to about this, so that colors are told apart and no more.
_TOLD_APART = 0.12
# Exponents, for a poster's darks and its sky. Sky has this much blue, and this much over red.
_DEEPENING, _SKY_EXPONENT, _SKY_BLUE, _SKY_BLUENESS = 1.5, 0.6, 0.45, 0.08
# A share of the long side.
_SHEEN_SIZE = 0.012
# Grays. Up to the first, a place was dark before it was retouched; from the second, it was not.
_DARK_GRAYS = 0.3, 0.48
# For holes: a share of the long side, and its gain; the contrast; the limits of the median gray,
# and what that becomes.
_HOLE_FORM, _HOLE_FORM_GAIN, _HOLE_CONTRAST, _HOLE_MIDDLES, _HOLE_GRAY = (
    0.04,
    0.9,
    1.4,
    (0.4, 0.6),
    0.6,
)
# No unit. Multiplies chroma; and the most that lifting a shadow may multiply it.
_VIVIDNESS, _MOST_CHROMA_GAIN = 1.1, 2.0


def retouch_picture(picture: Picture, in_gray: bool, crispness: float) -> Picture:
    """`crispness`, from 0 to 1, is how much local contrast the style has use for."""
    small, visible = small_copy(picture)
    if picture.is_blank or visible.max() < 0.5:
        return picture
    importance = picture.importance
    if importance is None:
        subject = lit = find_subject(small, visible) * visible
    else:
        subject = resize(importance[None], *visible.shape[::-1])[0] * visible
        subject /= max(subject.max(), 1e-6)
        lit = subject**2
    mix = (
        np.ones(1, np.float32)
        if len(small) == 1
        else _choose_filter(small, subject)
        if in_gray
        else _FILTERS[0]
    )
    curve = _choose_curve(np.tensordot(mix, small, 1), visible, lit)

    before = picture.color @ (mix / np.float32(255))
    gray = np.interp(before, np.linspace(0, 1, len(curve)), curve).astype(np.float32)
    opacity = None if picture.alpha is None else to_unit_range(picture.alpha)
    gray = _open_shadows(gray, opacity, subject)
    gray = _raise_local_contrast(gray, opacity, crispness)
    if found := picture.subject:
        # The largest face goes last, and so has its way where two meet.
        for face in reversed(found.faces):
            expose_face(gray, before, face, found.shares)
    color: NDArray[Any] = gray[..., None]
    if not in_gray and len(mix) > 1:
        gain = _VIVIDNESS * np.minimum((gray + 0.05) / (before + 0.05), _MOST_CHROMA_GAIN)
        color = color + (to_unit_range(picture.color) - before[..., None]) * gain[..., None]
    return replace(picture, color=np.rint(255 * color.clip(0, 1)).astype(np.uint8))


def deepen_for_poster(retouched: Picture, original: Picture) -> Picture:
    """A poster leaves all but the darkest third as paper. So what was dark, such as a dress,
    is darkened again, unless it is skin. A blue sky is lightened."""
    if original.color.shape[2] == 1:
        return retouched
    image = to_unit_range(original.color.transpose(2, 0, 1))
    red, _, blue = image
    sky = np.clip((blue - red) / _SKY_BLUENESS, 0, 1) * np.clip(2 * blue / _SKY_BLUE - 1, 0, 1) ** 2
    skin = np.minimum(2 * blur_by_share(find_skin(image, luma(image)[0]), _FEATURE), 1).clip(0)
    was_dark = np.interp(luma(image)[0], _DARK_GRAYS, (1, 0)).astype(np.float32)
    for face in original.faces:
        skin = np.maximum(skin, weigh_face(face, skin.shape))
    exponent = 1 + (_DEEPENING - 1) * was_dark * (1 - skin)
    exponent += (_SKY_EXPONENT - exponent) * sky
    gray = to_unit_range(retouched.color)
    # What is lighter than its dark surroundings is a sheen, which is all that shows of black fur.
    around = blur_by_share(gray[..., 0], _SHEEN_SIZE)
    in_shadow = np.interp(blur_by_share(gray[..., 0], _FORM), _SHADOW_GRAYS, (1, 0)) ** 2
    sheen = was_dark * in_shadow * np.maximum(gray[..., 0] - around, 0)
    gray = np.minimum(gray ** exponent[..., None] + sheen[..., None], 1)
    return replace(retouched, color=np.rint(255 * gray).astype(np.uint8))


def spread_for_holes(retouched: Picture) -> Picture:
    """A panel has a few thousand holes, and can open half of itself at most. So forms of a few
    holes are raised, and the grays are spread about their median, to use every size of hole."""
    gray = to_unit_range(retouched.color[..., 0])
    opacity = np.ones_like(gray) if retouched.alpha is None else to_unit_range(retouched.alpha)
    around = blur_by_share(opacity * gray, _HOLE_FORM) / (blur_by_share(opacity, _HOLE_FORM) + 1e-6)
    raised = gray + _HOLE_FORM_GAIN * (gray - around)
    middle = np.clip(np.median(gray[opacity >= opacity.max() / 2]), *_HOLE_MIDDLES)
    spread = np.clip(_HOLE_GRAY + _HOLE_CONTRAST * (raised - middle), 0, 1)
    # Paper and solid ink stay as they are.
    spread = np.where((gray == 0) | (gray == 1), gray, spread)
    return replace(retouched, color=np.rint(255 * spread[..., None]).astype(np.uint8))


def _choose_filter(image: Pixels, subject: Pixels) -> Pixels:
    """The mix that maximizes sum w tanh(|difference of gray| / _TOLD_APART) over nearby pairs of
    pixels, where w is their difference in color, weighted toward the subject."""
    kept = np.zeros(len(_FILTERS))
    step = max(1, round(_FORM * max(image.shape)))
    for axis in (1, 2):
        steps = (image - np.roll(image, step, axis)).reshape(3, -1)
        weights = np.ptp(steps, axis=0) * (0.3 + subject.ravel())
        kept += np.tanh(np.abs(_FILTERS @ steps) / _TOLD_APART) @ weights
    kept[0] *= _FILTER_MARGIN
    return _FILTERS[kept.argmax()]


def _choose_curve(gray: Pixels, visible: Pixels, subject: Pixels) -> Floats:
    """The new gray for each of 256 old ones: stretched, lifted, and partly evened out."""
    shown = gray[visible >= 0.5]
    low, high = np.percentile(shown, _RANGE_PERCENTILES)
    low = min(low, _MOST_BLACK)
    high = min(max(high, _LEAST_WHITE, low + _LEAST_RANGE), 1)
    levels = np.linspace(0, 1, 256)
    curve = np.clip((levels - low) / (high - low), 0, 1)

    stretched = np.interp(gray, levels, curve)
    weights = subject**2 * ~_find_backlight(stretched) + 1e-6 * visible
    lit = np.percentile(stretched, _LIT_PERCENTILE, weights=weights, method="inverted_cdf")
    curve **= np.clip(np.log(_LIT_GRAY) / np.log(np.clip(lit, 0.01, 0.99)), *_EXPONENTS)

    counts, edges = np.histogram(
        np.interp(gray, levels, curve), _BINS, (0, 1), weights=subject + 0.1 * visible
    )
    counts = np.minimum(counts + counts.mean() / _MOST_SLOPE, _MOST_SLOPE * counts.mean())
    evened = np.interp(curve, edges, np.append(0, np.cumsum(counts)) / counts.sum())
    return curve + _EVENING * (evened - curve)


def _find_backlight(gray: Floats) -> Bools:
    """What is bright and reaches the frame, with its fringe. It is no part of the subject."""
    is_bright = gray > _BACKLIGHT_GRAY
    on_frame = is_bright.copy()
    on_frame[1:-1, 1:-1] = False
    return dilate(scipy.ndimage.binary_propagation(on_frame, mask=is_bright), 2)


def _open_shadows(gray: Pixels, opacity: Pixels | None, subject: Pixels) -> Pixels:
    """Gives the subject's wide dark areas a sheen, so that black fur has eyes.

    The mean m and deviation s are of the dark pixels nearby alone, or a bright ground would count
    as detail. It adds (gain - 1) (g - m + s / 2), where the gain brings s up to _SHEEN.
    """
    dark = np.interp(gray, _SHADOW_GRAYS, (1, 0)).astype(np.float32)
    dark *= 1 if opacity is None else opacity
    total, first, second = (blur_by_share(dark * gray**power, _FORM) for power in range(3))
    mean = first / (total + 1e-3)
    deviation = np.sqrt(np.maximum(second / (total + 1e-3) - mean**2, 0))
    gain = np.clip(_SHEEN / (deviation + 1e-3), 1, _MOST_SHEEN_GAIN)
    weight = resize(subject[None], gray.shape[1], gray.shape[0], Image.Resampling.BILINEAR)[0]
    # An outline's blurred pixels are dark too, but are no sheen.
    inside = np.clip(4 * blur_by_share(dark, _FEATURE) - 3, 0, 1)
    weight = inside * dark * np.minimum(2 * total, 1) * np.minimum(2 * weight, 1)
    return np.clip(gray + weight * (gain - 1) * (gray - mean + deviation / 2), 0, 1)


def _raise_local_contrast(gray: Pixels, opacity: Pixels | None, crispness: float) -> Pixels:
    """Adds gain (g - base) at two sizes, and less toward black and white, which stay as they are.

    The base is He's guided filter of g by itself: m + v / (v + step^2) (g - m), for the local mean
    m and variance v. Only what is visible counts toward those.
    """
    result = gray.copy()
    weight = np.ones_like(gray) if opacity is None else opacity + 1e-3
    for size, gain in ((_FORM, _FORM_GAIN), (_FEATURE, _FEATURE_GAIN)):
        total, first, second = (blur_by_share(weight * gray**power, size) for power in range(3))
        mean = first / total
        variance = np.maximum(second / total - mean**2, 0)
        flatness = _OUTLINE_STEP**2 / (variance + _OUTLINE_STEP**2)
        result += (
            crispness * gain * flatness * (gray - mean) * np.sqrt((4 * gray * (1 - gray)).clip(0))
        )
    return result.clip(0, 1)
