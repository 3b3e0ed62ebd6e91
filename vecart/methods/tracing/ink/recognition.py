"""Whether a picture is ink on paper.

Two things must hold. It was taken from a real sheet, or else `art` reads it more exactly. And its
reading as one paper times some ink, made on a small copy, accounts for what it shows.
"""

from typing import NamedTuple

import numpy as np
import scipy

from vecart.base.arrays import Bools, Pixels
from vecart.methods.tracing.ink import paper
from vecart.methods.tracing.ink.strokes import REACH, darkness_of, measure_levels
from vecart.raster.color_spaces import luma
from vecart.raster.filters import dilate, gaussian_blur, local_range

# All limits here are chosen to lie between what scans and what other pictures were seen to give.
# Pixels: the long side of the small copy, and the side of the crop in which strokes are measured.
_SMALL_SIDE = _CROP_SIDE = 192
# Pixels, and a count. A patch is wider than a JPEG block, whose ringing stays inside it.
_PATCH_SIDE, _PATCHES_PER_SIDE = 11, 24
# Color range. A second difference above the first is grain; a patch within the second has no ink.
_GRAIN, _QUIET = 1.5 / 255, 0.16
# Shares of the quiet patches: grainy ones on a real sheet, and exactly flat ones in digital art.
_GRAINY_SHARE, _FLAT_SHARE = 0.4, 0.3
# Share of the patches. With fewer quiet ones, all lie near enough to an edge to ring.
_LEAST_QUIET = 0.25
# Rows between those searched for any mark.
_SAMPLED_ROW = 5
# Color range: a fall of light.
_SHADING = 0.06
# Share of the brightest paper: how far the light falls within the crop.
_LEAST_LIGHT = 0.85
# Sigmas in pixels: the edges of a renderer, and softer ones.
_RENDERED_BLUR, _LENS_BLUR = 0.55, 0.6
# The faint crests' darkness over the dark ones'. Real hairlines stay under the first; a solid area
# reaches the second, and a wide stroke the third.
_UNEVEN_CRESTS, _EVEN_SOLIDS, _EVEN_CRESTS = 0.6, 0.7, 0.88
# Shares: marks on a blank sheet, pale marks beside wide ones, and solid areas among the marks.
_BLANK, _MOST_PALE, _SOLID_SHARE = 0.001, 0.05, 0.2
# Absorption: how far the channels of black ink differ.
_TINTED_INK = 0.15
# A thin stroke is under this many pixels, held between these shares of the long side.
_THIN_PIXELS, _THIN_STROKES = 6, np.array([1 / 70, 1 / 35])
# Share of the long side: the softest edge of a wide stroke.
_SOFTEST_EDGE = 1 / 250
# Absorption: bare paper; the range within a solid area; and the gap between two inks.
_BARE, _EVEN, _OTHER_INK = 0.06, 0.08, 0.2
# Changes in the paper's color over its gray: from its surroundings, and from the whole sheet's.
_LOCAL_TINT, _SHEET_TINT = 0.03, 0.13
# Pixels of the small copy, a share of the brightness, and a share of the sheet. Measured: scans
# reach 0.07 of the sheet, and gray photographs start at 0.15.
_FORM_SIGMA, _FORM_CONTRAST, _MOST_FORMS = 4, 0.03, 0.12
# Shares of the sheet: the least that is bare or solid, the most that is tinted, and the most that
# is solid color, with thin strokes and without.
_LEAST_EXPLAINED, _MOST_TINTED, _MOST_COLOR_WITH_STROKES, _MOST_COLOR = 0.5, 0.05, 0.04, 0.012
# Alpha. Chosen: one level short of opaque.
_OPAQUE = 254.5 / 255


class _Strokes(NamedTuple):
    """Where the picture is busiest. `blur` is a sigma in pixels."""

    blur: float
    evenness: float
    are_thin: bool


def has_clear_parts(image: Pixels, is_masked: bool) -> bool:
    return len(image) % 2 == 0 and not is_masked and bool(image[-1].min() < _OPAQUE)


def make_opaque(image: Pixels, is_masked: bool) -> Pixels:
    """The planes without alpha, and with paper where they were clear or masked."""
    if is_masked:
        return paper.fill_in(image[:-1], image[-1] >= _OPAQUE)
    if has_clear_parts(image, is_masked):
        return paper.back_with_paper(image)
    return image[: len(image) - (len(image) % 2 == 0)]


def is_ink(image: Pixels, is_masked: bool = False) -> bool:
    """From planes as `planes_of` makes them."""
    if min(image.shape[1:]) < 2 * _PATCH_SIDE or has_clear_parts(image, is_masked):
        return False
    image = make_opaque(image, is_masked)
    strokes = _measure_strokes(image)
    # A scanner may have bleached the paper. Then only the ink shows that it is real.
    is_real_ink = (
        strokes.are_thin and strokes.blur > _LENS_BLUR and strokes.evenness < _UNEVEN_CRESTS
    )
    # The ringing of a JPEG passes for grain, but no lens leaves even strokes this crisp.
    is_rendered = strokes.evenness > _EVEN_CRESTS and 0 < strokes.blur < _RENDERED_BLUR
    is_real = is_real_ink or (not is_rendered and _is_real_sheet(image))
    return is_real and _reading_fits(image, strokes)


def fits_as_ink(image: Pixels) -> bool:
    """The same for opaque planes, whether or not the sheet is real."""
    return min(image.shape[1:]) < 2 * _PATCH_SIDE or _reading_fits(image, _measure_strokes(image))


def _sample_patches(image: Pixels) -> Pixels:
    """(rows, columns, side, side), spread evenly over the picture's green or gray."""
    windows = np.lib.stride_tricks.sliding_window_view(image[len(image) // 2], (_PATCH_SIDE,) * 2)
    down, across = (1 + side // _PATCHES_PER_SIDE for side in windows.shape[:2])
    return windows[::down, ::across]


def _is_real_sheet(image: Pixels) -> bool:
    """Away from the ink there is grain; or, if a phone has smoothed that away, a fall of light."""
    patches = _sample_patches(image)
    ranges = np.ptp(patches, axis=(2, 3))
    quiet = patches[ranges < _QUIET]
    if not len(quiet):
        return False
    grainy = (np.abs(np.diff(quiet, 2)) > _GRAIN).any(2).mean(1) > 0.5
    is_flat = (ranges == 0).sum() > _FLAT_SHARE * len(quiet)
    # With no mark on it, a smooth fall of light is a gradient that somebody drew.
    is_marked = np.abs(np.diff(image[len(image) // 2, ::_SAMPLED_ROW], 2)).max() > 2 * _GRAIN
    is_shaded = is_marked and np.ptp(np.percentile(quiet, [25, 90])) > _SHADING
    is_grainy = grainy.mean() > _GRAINY_SHARE and len(quiet) > _LEAST_QUIET * ranges.size
    return bool(is_grainy or (is_shaded and not is_flat))


def _measure_strokes(image: Pixels) -> _Strokes:
    ranges = np.ptp(_sample_patches(image), axis=(2, 3))
    busy = ranges * scipy.ndimage.uniform_filter(ranges, 3, mode="constant")
    middle = (np.array(np.unravel_index(busy.argmax(), busy.shape)) + 0.5) / busy.shape
    sides = np.array(image.shape[1:])
    top, left = np.minimum(middle * sides - _CROP_SIDE / 2, sides - _CROP_SIDE).clip(0).astype(int)
    crop = luma(image[:, top : top + _CROP_SIDE, left : left + _CROP_SIDE])
    gray = (1 - crop if paper.has_light_ink(crop) else crop)[0]
    # A rough paper, which follows the light but cannot sink into a solid area.
    crests_of_paper = scipy.ndimage.maximum_filter(gaussian_blur(gray, 0.8), _PATCH_SIDE)
    floor = max(_LEAST_LIGHT * float(np.percentile(gray, 92)), _BARE)
    darkness = 1 - gray / np.maximum(
        scipy.ndimage.uniform_filter(crests_of_paper, _PATCH_SIDE), floor
    )
    levels = measure_levels(darkness)
    crests = darkness[(darkness > levels.full / 4) & (darkness >= 0.85 * dilate(darkness, REACH))]
    faint, dark = np.percentile(crests, [25, 90]) if crests.size else (1, 1)
    are_thin = 0 < levels.stroke < np.median([_THIN_PIXELS, *(_THIN_STROKES * sides.max())])
    return _Strokes(levels.blur, float(faint / dark), bool(are_thin))


def _reading_fits(image: Pixels, strokes: _Strokes) -> bool:
    """Whether the paper is of one color, and what is on it is strokes, or solid areas of ink."""
    small = paper.reduce_to_side(image, _SMALL_SIDE)
    small = 1 - small if paper.has_light_ink(small) else small
    sheet = paper.find_sheet(small)
    on_sheet = ~sheet.desk
    if _find_tints(sheet.paper)[on_sheet].mean() > _MOST_TINTED:
        return False
    if _find_forms(sheet.paper)[on_sheet].mean() > _MOST_FORMS:
        return False

    absorption = paper.absorption_of(small, sheet)
    strength = np.abs(absorption).max(0, keepdims=True)
    marked = strength[0] > _BARE
    solid = dilate(dilate(marked, 2, np.minimum)) & (local_range(strength) < _EVEN)
    if (~marked | solid)[on_sheet].mean() < _LEAST_EXPLAINED:
        return False
    if marked.mean() < _BLANK:
        return True
    # Wide marks must be crisp and even, and not colored: that would be flat art.
    if not strokes.are_thin:
        is_crisp = 0 < strokes.blur < _LENS_BLUR + max(1, _SOFTEST_EDGE * max(image.shape))
        has_solids = solid.sum() > _SOLID_SHARE * marked.sum()
        is_even = strokes.evenness > (_EVEN_SOLIDS if has_solids else _EVEN_CRESTS)
        if not (is_crisp and is_even) or np.ptp(absorption[:, marked].mean(1)) > _TINTED_INK:
            return False
    if not solid.any():
        return True
    # The darkest solid areas are the main ink.
    colors, darkness = absorption[:, solid], darkness_of(absorption)[solid]
    main = colors[:, darkness >= np.median(darkness)].mean(1, keepdims=True)
    # Thin strokes make pale marks on the small copy. Without them, those are shading or texture.
    pale = marked & ~dilate(strength[0] > main.max() / 2, 2)
    if not strokes.are_thin and pale.mean() > _MOST_PALE:
        return False
    is_other = np.abs(colors - main).max(0) > _OTHER_INK
    allowed = _MOST_COLOR_WITH_STROKES if strokes.are_thin else _MOST_COLOR
    return bool(is_other.sum() < allowed * on_sheet.sum())


def _find_forms(colors: Pixels) -> Bools:
    """Where the paper's brightness has shapes of its own, as it does if it is a gray photograph."""
    gray = luma(colors)[0]
    around = np.maximum(gaussian_blur(gray, _FORM_SIGMA), _BARE)
    return np.asarray(np.abs(gray / around - 1) > _FORM_CONTRAST)


def _find_tints(colors: Pixels) -> Bools:
    """Where the paper changes color more sharply, or by more, than mixed light makes it."""
    tints = colors / luma(colors)
    around = np.stack([gaussian_blur(plane, _SMALL_SIDE / 20) for plane in tints])
    is_local = np.abs(tints - around) > _LOCAL_TINT
    is_far = np.abs(tints - np.median(tints, axis=(1, 2), keepdims=True)) > _SHEET_TINT
    return np.asarray((is_local | is_far).any(0))
