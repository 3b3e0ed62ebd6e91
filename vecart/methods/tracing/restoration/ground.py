"""Make the ground of a picture one flat color, so that it can be left out as a whole.

The ground is what can be reached from the frame without crossing an edge, however it is shaded or
shadowed. A thin margin around it, and the squares of a painted checkerboard, are ground too.
"""

import numpy as np
import scipy

from vecart.base.arrays import Bools, Pixels, frame_of
from vecart.methods.tracing.channels import LEVEL
from vecart.raster.filters import dilate, gaussian_blur, local_range

# Pixels. Chosen: the sizes below are for a picture up to this wide, and grow with a larger one.
_USUAL_SIDE = 700
# Pixels. Chosen: an edge differs between these two blurs, and a soft shadow hardly does.
_SIGMAS = 0.7, 1.6
# Color range. Derived: what a step of 10 levels gives; and, chosen, multiples of the frame's noise.
_LEAST_EDGE, _EDGE_PER_NOISE = 0.006, 3.5
# Color range. Derived: what a step of 50 levels gives, which is an edge in any noise.
_SURE_EDGE = 0.03
# Color range. Chosen: a ground that varies by less is traced as one color anyway.
_EVEN = 3 * LEVEL
# Color range. Chosen: how far a hole may be from the ground as it would go on under the art; and
# how far that ground may be tinted or lit before it is a glow, which is art.
_LIKE_GROUND, _MOST_TINT = 10 * LEVEL, 0.2
# Pixels. Chosen: blur and JPEG's ringing reach this far from an edge.
_RIM = 6
# Share of an edge's contrast. Chosen by eye on generated logos: what rings beside it.
_RINGING = 0.08
# Color range. Chosen: the least contrast that an edge is taken to have.
_LEAST_CONTRAST = 0.1
# Shares of a side. Chosen: the widest margin, and how much of a line in it has one color.
_WIDEST_MARGIN, _EVEN_SHARE = 0.08, 0.85
# Color range. Chosen: a checkerboard's two colors differ by between these.
_CHECKER_CONTRAST = 0.04, 0.45
# Chosen: it has this many squares around the frame, and each color has this share of them.
_FEWEST_SQUARES, _LEAST_SHARE = 16, 0.2
# Chosen: enough pixels of the ground to fit its shading.
_SAMPLES = 5000


def even_out_ground(image: Pixels) -> tuple[Pixels, float]:
    """Also gives the color range over which the ground was shaded.

    If the ground is even already, is clear, or is not there, the picture is the same array.
    """
    zoom = max(1, max(image.shape) / _USUAL_SIDE)
    if len(image) % 2 == 0 or min(image.shape[1:]) < 4 * _RIM:
        return image, 0.0
    plain = _fill_margins(image)
    is_ground, shading = _find_checkerboard(plain), None
    if is_ground is None:
        is_ground, shading = _find_smooth_ground(plain, zoom)
    colors = plain[:, dilate(is_ground, _RIM, np.minimum)]
    if frame_of(is_ground).mean() < 0.5 or is_ground.mean() > 0.999 or not colors.size:
        return image, 0.0
    some = colors[:, :: 1 + colors.shape[1] // (10 * _SAMPLES)]
    spread = float(np.ptp(np.percentile(some, [0.1, 99.9], axis=1), axis=0).max())
    if spread < _EVEN:
        return plain, 0.0
    return _paint_ground(plain, is_ground, shading, zoom), spread * (shading is not None)


def _fill_margins(image: Pixels) -> Pixels:
    """A margin is some even lines along a side, up to a step to another even line."""
    widths = []
    for turns in range(4):
        turned = np.rot90(image, turns, (1, 2))
        depth, inset = (round(_WIDEST_MARGIN * side) for side in turned.shape[1:])
        lines = turned[:, : depth + 4, inset : -inset or None]
        medians = np.median(lines, 2)
        is_even = (np.abs(lines - medians[..., None]).max(0) < 3 * _LIKE_GROUND).mean(
            1
        ) > _EVEN_SHARE
        is_step = np.abs(np.diff(medians)).max(0)[:depth] > _LIKE_GROUND
        steps = np.flatnonzero(
            is_step
            & is_even[3 : depth + 3]
            & np.logical_and.accumulate(is_even | dilate(np.pad(is_step, (0, 4))[None])[0])[:depth]
        )
        widths.append(int(steps[-1]) + 3 if len(steps) else 0)
    if not any(widths):
        return image
    top, right, bottom, left = widths
    inner = image[:, top : -bottom or None, left : -right or None]
    margins = (0, 0), (top, bottom), (left, right)
    filled = np.pad(inner, margins, "edge")
    # Art that touches the margin must not be drawn out across it.
    usual = np.median(frame_of(inner), 1)[:, None, None]
    is_art = np.abs(filled - usual).max(0) > 3 * _LIKE_GROUND
    is_art[top : -bottom or None, left : -right or None] = False
    return np.where(is_art, usual, filled)


def _find_checkerboard(image: Pixels) -> Bools | None:
    """Each area of only its two colors that touches the frame, or that has both."""
    frame = frame_of(image)
    light = frame.mean(0)
    is_light = light > np.percentile(light, [10, 90]).mean()
    if min(is_light.mean(), 1 - is_light.mean()) < _LEAST_SHARE:
        return None
    dark, pale = np.median(frame[:, ~is_light], 1), np.median(frame[:, is_light], 1)
    contrast, runs = np.abs(pale - dark).max(), np.diff(np.flatnonzero(np.diff(is_light)))
    if not (
        _CHECKER_CONTRAST[0] < contrast < _CHECKER_CONTRAST[1]
        and (runs > 2).sum() >= _FEWEST_SQUARES
    ):
        return None
    span, offsets = (pale - dark)[:, None, None], image - dark[:, None, None]
    shares = np.clip((offsets * span).sum(0) / (span**2).sum(), 0, 1)
    is_near = np.abs(offsets - shares * span).max(0) < _LIKE_GROUND
    # Noise on a shaded ground flickers between two colors too, but in no squares of one size.
    is_square = np.abs(runs - np.median(runs[runs > 2])) < 0.3 * np.median(runs[runs > 2]) + 1
    if runs[is_square].sum() < len(light) / 2:
        return None
    # An edge of the art passes through these colors too, but only for a pixel.
    zones, count = scipy.ndimage.label(dilate(dilate(is_near, 1, np.minimum)))
    areas = np.bincount(zones.ravel())
    is_flat = local_range(image) < contrast / 2
    both = [
        np.bincount(zones[is_flat & each], minlength=count + 1)
        for each in (shares < 0.25, shares > 0.75)
    ]
    is_checked = np.minimum(*both) > _LEAST_SHARE / 4 * areas
    is_checked[frame_of(zones)] = True
    is_checked[0] = False
    return np.asarray(is_checked[zones])


def _find_smooth_ground(image: Pixels, zoom: float) -> tuple[Bools, Pixels]:
    """Its pixels, and its shading as that would go on under the art and its shadow."""
    fine, coarse = (np.stack([gaussian_blur(x, zoom * sigma) for x in image]) for sigma in _SIGMAS)
    bends = np.abs(fine - coarse).max(0)
    # Where art runs along much of the frame, its edges would pass for noise.
    low, middle = np.percentile(frame_of(bends), [10, 50])
    limit = min(_LEAST_EDGE + _EDGE_PER_NOISE * min(middle, 3 * low), _SURE_EDGE)
    zones, count = scipy.ndimage.label(~dilate(bends > limit, round(zoom)))
    on_frame = np.bincount(frame_of(zones), minlength=count + 1)
    on_frame[0] = 0
    if not on_frame.any():
        return zones < 0, image
    expected = _fit_shading(image, zones == on_frame.argmax())
    misses = np.abs(fine - expected).max(0)
    is_like = (
        np.bincount(zones.ravel(), (misses < _LIKE_GROUND).ravel()) > np.bincount(zones.ravel()) / 2
    )
    is_like[on_frame.argmax()], is_like[0] = True, False
    # A shadow only darkens the ground.
    gains = np.minimum((fine * expected).sum(0) / ((expected**2).sum(0) + LEVEL), 1)
    is_ground = is_like[zones] & (np.abs(fine - gains * expected).max(0) < _MOST_TINT)
    if not is_ground.any():
        return is_ground, expected

    # Up to the art's edge, a shadow goes on darkening at about the slope that it has.
    gaps, (rows, columns) = scipy.ndimage.distance_transform_edt(~is_ground, return_indices=True)
    away = np.abs(image - fine[:, rows, columns]).max(0)
    allowed = _EVEN + 2 * limit + local_range(coarse)[rows, columns] * gaps
    allowed += _RINGING * dilate(away, round(_RIM * zoom))
    is_rim = (gaps <= _RIM * zoom) & ~dilate(away > allowed, round(zoom))
    return scipy.ndimage.binary_propagation(is_ground, mask=is_ground | is_rim), expected


def _fit_shading(image: Pixels, is_ground: Bools) -> Pixels:
    """The polynomial of degree 2 that most of the ground follows, at every pixel."""
    y, x = (np.linspace(-1, 1, side, dtype=np.float32) for side in is_ground.shape)
    rows, columns = (index[:: 1 + is_ground.sum() // _SAMPLES] for index in np.nonzero(is_ground))
    powers = [(i, j) for i in range(3) for j in range(3 - i)]
    terms = np.column_stack([y[rows] ** i * x[columns] ** j for i, j in powers])
    colors, is_near = image[:, rows, columns].T, np.ones(len(rows), bool)
    for _ in range(4):
        weights = np.linalg.lstsq(terms[is_near], colors[is_near], rcond=1e-3)[0]
        misses = np.abs(terms @ weights - colors).max(1)
        is_near = misses <= 3 * np.median(misses)
    parts = (
        w[:, None, None] * (y[:, None] ** i * x**j)
        for w, (i, j) in zip(weights, powers, strict=True)
    )
    return np.asarray(sum(parts), np.float32)


def _choose_square_color(image: Pixels, is_ground: Bools) -> Pixels:
    """The checkerboard's color that less of the art has, which would go with it."""
    ground, art = (
        image[:, each][:, :: 1 + each.sum() // _SAMPLES].T
        for each in (is_ground, ~dilate(is_ground, 3))
    )
    choices = ground[np.argsort(ground.sum(1))[[len(ground) // 10, -1 - len(ground) // 10]]]
    clashes = (np.abs(art - choices[:, None]).max(2) < 2 * _LIKE_GROUND).sum(1)
    return np.asarray(choices[clashes.argmin()])


def _paint_ground(image: Pixels, is_ground: Bools, shading: Pixels | None, zoom: float) -> Pixels:
    """Each pixel changes by the share of it that is ground, in the art's edges and gaps too."""
    gaps, (rows, columns) = scipy.ndimage.distance_transform_edt(~is_ground, return_indices=True)
    if shading is None:
        color = _choose_square_color(image, is_ground)
        far = image
    else:
        hidden = shading[:, ~is_ground]
        color = np.median(hidden[:, :: 1 + hidden.shape[1] // _SAMPLES], 1).clip(0, 1)
        far = _replace_ground(image, shading, color, zoom)
    near = _replace_ground(image, image[:, rows, columns], color, zoom)
    return np.where(gaps <= _RIM * zoom, near, far)


def _replace_ground(image: Pixels, old: Pixels, new: Pixels, zoom: float) -> Pixels:
    """A pixel's share of art is its distance from the old ground, over the greatest nearby."""
    away = np.linalg.norm(image - old, axis=0)
    shares = away / np.maximum(dilate(away, round(2 * zoom)), _LEAST_CONTRAST)
    bare = np.maximum(1 - shares / (1 - _RINGING), 0)
    return np.asarray(np.clip(image + bare * (new[:, None, None] - old), 0, 1), np.float32)
