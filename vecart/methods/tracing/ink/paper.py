"""Even out the light and the paper.

A picture is taken for paper x (1 - absorption). The paper is the picture's morphological closing,
which removes every stroke and keeps the edge of a shadow where it is. What the closing leaves that
is not paper, a solid area or a desk, is cut out and filled in from the paper around it.
"""

from typing import NamedTuple

import numpy as np
import scipy
import shapely
from PIL import Image

from vecart.base.arrays import Bools, Pixels
from vecart.methods.tracing.ink.strokes import FAINTEST_IN_GRAINS
from vecart.raster.color_spaces import luma
from vecart.raster.filters import dilate, gaussian_blur, local_range
from vecart.raster.resampling import resize

# The closing's radius, as a share of the long side and at least in pixels. Chosen: wider than a
# marker's stroke, and narrower than the shadow of a finger.
_REACH_PER_SIDE, _LEAST_REACH = 1 / 70, 4
# Color range. Chosen: keeps ratios steady where the picture is black.
_BLACK = 0.03
# Change of log color across three pixels. Chosen: above grain, and below the rim of a pale solid.
_STEEP = 0.1
# Pixels. Chosen: how far the rim of a solid area reaches beyond its level inside.
_RIM = 5
# Ratios to the paper nearby. Chosen: the darkest that is paper anywhere; the darkest that is a
# shadow, which must come in over the frame; and how far a shadow's channels may differ.
_DULLEST_PAPER, _DEEPEST_SHADOW, _SHADOW_TINT = 0.88, 0.33, 1.3
# Shares. Chosen: a desk lies this much outside the sheet's convex hull, and the sheet fills at
# least this much of the picture.
_DESK_OUTSIDE, _LEAST_SHEET = 0.85, 0.5
# Color range. Chosen: an area this close to the strokes' color is ink, wherever it lies.
_LIKE_STROKES = 0.14
# Ratio to the closing. Chosen: brighter pixels are bare paper, grain included.
_BARE = 0.9


class LitPaper(NamedTuple):
    """On a reduced grid: the bare paper's color under the light, and what lies beside the sheet."""

    paper: Pixels
    desk: Bools


def reduce_to_side(image: Pixels, side: int) -> Pixels:
    """Block means, in blocks that leave the long side no longer than `side`."""
    factor = -(-max(image.shape[1:]) // side)
    height, width = (-(-length // factor) for length in image.shape[1:])
    return resize(image, width, height, Image.Resampling.BOX)


def has_light_ink(image: Pixels) -> bool:
    """Ink is the rarer side of the local mean, so the third moment has the ink's sign."""
    gray = luma(image)[0]
    detail = gray - scipy.ndimage.uniform_filter(gray, 4 * _reach_of(gray) + 1)
    squares = detail * detail
    return bool(np.median(gray) < 0.6 and (squares * detail).mean() > 0.3 * squares.mean() ** 1.5)


def find_sheet(image: Pixels) -> LitPaper:
    """For dark ink, from a picture about a thousand pixels across or fewer."""
    reach = _reach_of(image[0])
    closed = np.stack([_close(plane, reach) for plane in image]) + _BLACK
    ratios = (image + _BLACK) / closed
    solid, desk = _find_solids(closed, ratios)
    if solid.any():
        closed = fill_in(closed, ~solid)
        ratios = (image + _BLACK) / closed
    # The closing rides on the crests of the grain. The bare pixels say by how much.
    bare = ~dilate(luma(ratios)[0] < _BARE * np.percentile(luma(ratios), 75)) & ~solid
    weights = gaussian_blur(bare.astype(np.float32), reach / 2)
    usual = np.median(ratios[:, bare], axis=1) if bare.any() else np.ones(len(image))
    for plane, ratio, prior in zip(closed, ratios, usual, strict=True):
        plane *= (gaussian_blur(ratio * bare, reach / 2) + 0.05 * prior) / (weights + 0.05)
    return LitPaper(np.maximum(closed - _BLACK, _BLACK), desk)


def absorption_of(image: Pixels, sheet: LitPaper) -> Pixels:
    """1 - image / paper, at the image's size. It is 0 on the desk."""
    _, height, width = image.shape
    result = np.empty_like(image)
    for plane, paper, out in zip(image, sheet.paper, result, strict=True):
        np.divide(plane, resize(paper[None], width, height)[0], out=out)
    np.subtract(1, result, out=result)
    if sheet.desk.any():
        result *= resize(sheet.desk[None].astype(np.float32), width, height) == 0
    return result


def doubt_of(sheet: LitPaper, grain: float, shape: tuple[int, ...]) -> Pixels:
    """How dark bare paper may seem: grain grows as the light fails, and a shadow's edge is placed
    only to a pixel or so. `grain` is the standard deviation of darkness in the usual light."""
    gray = luma(sheet.paper)
    noise = FAINTEST_IN_GRAINS * grain * np.median(gray) / gray
    doubt = np.maximum(noise, dilate(local_range(gray), 2) / gray).astype(np.float32)
    return np.asarray(resize(doubt, shape[1], shape[0])[0])


def back_with_paper(image: Pixels) -> Pixels:
    """Opaque planes, from planes with alpha as `planes_of` makes them.

    A sheet that has been cut out is carried on. Bare ink is laid on white, or light ink on black.
    """
    alpha, opaque = image[-1], image[-1] > 0.99
    colors = image[:-1] - 0.5 * (1 - alpha)
    is_light = luma(colors).sum() > 0.6 * alpha.sum()
    inside = scipy.ndimage.minimum_filter(opaque, 2 * _reach_of(alpha) + 1)
    if is_light and inside.sum() > opaque.sum() / 2:
        return fill_in(colors, opaque)
    return np.asarray(colors if is_light else colors + (1 - alpha))


def fill_in(image: Pixels, known: Bools | Pixels) -> Pixels:
    """Unknown pixels take the mean of the known ones at the finest scale that has any."""
    _, height, width = image.shape
    weights = known.astype(np.float32)
    if max(height, width) == 1 or not weights.any():
        return image
    half = reduce_to_side(
        np.concatenate([image * weights, weights[None]]), -(-max(height, width) // 2)
    )
    coarse = fill_in(half[:-1] / np.maximum(half[-1], 1e-6), np.minimum(4 * half[-1], 1))
    return weights * image + (1 - weights) * resize(coarse, width, height)


def _reach_of(plane: Pixels | Bools) -> int:
    return max(_LEAST_REACH, round(_REACH_PER_SIDE * max(plane.shape)))


def _close(plane: Pixels, reach: int) -> Pixels:
    """The frame's pixels are carried outward, or a fall of light would count as a valley."""
    padded = np.pad(plane, reach, "edge")
    closed: Pixels = scipy.ndimage.grey_closing(padded, (2 * reach + 1,) * 2, mode="nearest")
    return closed[reach:-reach, reach:-reach]


def _find_solids(closed: Pixels, ratios: Pixels) -> tuple[Bools, Bools]:
    """Where the closing is not paper, and the part of that which is a desk.

    Steep steps cut the closing into level areas. The largest bright one is paper, and each other
    is judged by its ratio to that paper, carried on beneath it.
    """
    steep = (dilate(closed) > np.exp(_STEEP) * dilate(closed, pick=np.minimum)).any(0)
    areas, count = scipy.ndimage.label(~steep)
    if count < 2:
        return np.zeros(steep.shape, bool), np.zeros(steep.shape, bool)
    flat = areas.ravel()
    main = 1 + np.bincount(flat, luma(closed).ravel() ** 3)[1:].argmax()
    sizes = np.maximum(np.bincount(flat), 1)
    to_paper = closed / fill_in(closed, areas == main)
    shades = np.column_stack([np.bincount(flat, plane.ravel()) / sizes for plane in to_paper])
    at_frame = np.zeros(count + 1, bool)
    at_frame[areas[[0, -1]]] = at_frame[areas[:, [0, -1]]] = True

    strokes = ratios.reshape(len(ratios), -1)
    gray = luma(ratios).ravel()
    stroke_color = strokes[:, gray <= np.percentile(gray, 0.2)].mean(1)
    like_strokes = np.abs(shades - stroke_color).max(1) < _LIKE_STROKES
    darkest = shades.min(1)
    # Grain leaves small level areas within a shadow's edge.
    is_shadow = at_frame | (sizes < _reach_of(steep) ** 2)
    is_shadow &= (darkest > _DEEPEST_SHADOW) & (shades.max(1) < _SHADOW_TINT * darkest)
    is_solid = (darkest < _DULLEST_PAPER) & ~is_shadow
    is_solid[0] = False

    def with_rim(chosen: Bools) -> Bools:
        inside = chosen[areas]
        # Mottled ink is steep far from any level area.
        mottled = dilate(inside, 3 * _RIM) & (to_paper.max(0) < _DEEPEST_SHADOW * _SHADOW_TINT)
        return dilate(inside | mottled | (dilate(inside, _RIM) & steep))

    is_desk = is_solid & at_frame & ~like_strokes
    if is_desk.any():
        outside = ~_convex_hull(~is_solid[areas] & ~steep)
        is_desk &= np.bincount(flat, outside.ravel()) > _DESK_OUTSIDE * sizes
        if is_desk.any() and outside.mean() < 1 - _LEAST_SHEET:
            desk = dilate(with_rim(is_desk) | (outside & steep))
            return with_rim(is_solid) | desk, desk
    return with_rim(is_solid), np.zeros(steep.shape, bool)


def _convex_hull(mask: Bools) -> Bools:
    height, width = mask.shape
    rows = np.flatnonzero(mask.any(1))
    ends = np.append(mask[rows].argmax(1), width - 1 - mask[rows, ::-1].argmax(1))
    hull = shapely.multipoints(np.column_stack([ends, np.tile(rows, 2)])).convex_hull
    across = shapely.linestrings([[(0, row), (width, row)] for row in range(height)])
    left, _, right, _ = shapely.bounds(shapely.intersection(across, hull)).T[..., None]
    inside: Bools = (np.arange(width) >= left) & (np.arange(width) <= right)
    return inside
