"""The canvas of a photograph: its size, its colors, and the weight of each pixel."""

import numpy as np

from vecart.base.arrays import Bytes, Floats, Pixels
from vecart.methods.tracing.drawn_lines import find_drawn_lines, has_drawn_lines, line_radius
from vecart.methods.tracing.regions.blends import steepen_edges
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.tracing_options import Tracing
from vecart.picture.recognition.importance import FACE_LEVEL, SUBJECT_LEVEL
from vecart.picture.saliency import find_skin, find_subject
from vecart.raster.color_spaces import luma
from vecart.raster.connected_regions import find_regions
from vecart.raster.filters import dilate, gaussian_blur
from vecart.raster.resampling import (
    resize,
    resize_crisply,
    resize_to_pixel_count,
    resize_without_ringing,
)

# No region spans two of these.
SOLID, LINE, TRANSLUCENT, CLEAR = range(4)

# Pixels to work on at tolerance 1, and at most. Chosen: the first takes a few seconds.
_PIXELS, _MOST_PIXELS = 600_000, 1_200_000
# No unit. Chosen: more enlargement shows nothing new.
_MOST_ZOOM = 4
# No unit. Tuned by eye: how much more a difference of hue counts than one of gray.
_CHROMA = 1.8
# No unit. Chosen: alpha counts as much as a gray does in its three channels.
_ALPHA = 3**0.5
# Alpha. Chosen: under the first a pixel is left out, and over the second it is opaque.
_CLEAR_BELOW, _SOLID_ABOVE = 0.02, 0.975
# Pixels of the copy on which weights are judged.
_SMALL_PIXELS = 40_000
# No unit. Tuned by eye: how many times more an error counts on the subject, on skin and on a
# drawn line, which should keep one color along its length.
_SUBJECT_WEIGHT, _SKIN_WEIGHT, _LINE_WEIGHT = 4, 5, 0.2
# Square pixels. Chosen: a smaller patch of one class is noise.
_SPECK = 8
# Chosen: a dense map has fewer.
_MOST_PATCHES = 5000
# Alpha. Chosen: the least step that is a cut-out's edge, and the most that its anti-aliasing leaves
# a pixel away.
_CUT_STEP, _CUT_TAIL = 0.3, 0.12
# Color range. Tuned by eye: texture of this depth hides half of an error, but a share of it
# always counts.
_MASKING, _UNMASKED = 0.012, 0.2
# Share of the long side. Chosen: texture is what a blur this wide removes.
_GRAIN_SIZE = 0.0025
# Gray, of 1. Chosen: the hue of anything darker is noise.
_BLACK = 0.08
# Share of the long side. Chosen: how far texture hides errors.
_MASKING_REACH = 0.012
# In those reaches. Chosen: the gap that an eye leaves in the skin of a portrait.
_FACE_REACH = 1.5
# Gray, of 1. Chosen: errors count against the local gray plus this. It is less on a face, so that a
# dark one keeps as many features as a light one.
_FLARE, _FACE_FLARE = 0.6, 0.08

# From RGBA to a gray and two opponent colors, which are orthogonal, and alpha.
_TO_WORK = np.array([[1, 1, 1, 0], [1, -1, 0, 0], [1, 1, -2, 0], [0, 0, 0, 1]]) * np.array(
    [[3**-0.5], [_CHROMA * 2**-0.5], [_CHROMA * 6**-0.5], [_ALPHA]]
)


def to_rgba(colors: Floats) -> Bytes:
    rgba: Bytes = np.rint(255 * np.clip(colors @ np.linalg.inv(_TO_WORK).T, 0, 1)).astype(np.uint8)
    return rgba


def prepare_canvas(image: Pixels, how: Tracing) -> Canvas:
    """From planes as `planes_of` makes them."""
    pixels = int(np.clip(_PIXELS / how.tolerance**0.5, _PIXELS / 2, _MOST_PIXELS))
    pixels = min(how.effort.share_of(pixels), _MOST_ZOOM**2 * image[0].size)
    work = _resize_for_work(image, pixels)
    zoom = (work[0].size / image[0].size) ** 0.5
    reach = max(1, round(zoom))

    classes, rim = np.full(work.shape[1:], SOLID, np.uint8), None
    alpha = np.ones_like(work[0])
    if len(work) % 2 == 0:
        work, alpha, rim = _separate_alpha(image, work, reach)
        classes[alpha < _SOLID_ABOVE] = TRANSLUCENT
        classes[alpha < _CLEAR_BELOW] = CLEAR
    weights = _weigh_pixels(work, alpha, how)
    weights *= np.maximum(alpha, 0.25)
    steep = steepen_edges(work, max(1, int(zoom)))
    if has_drawn_lines(image if zoom > 1 else work):
        lines = find_drawn_lines(work, max(1, round(line_radius(image) * zoom)), max(zoom, 1))
        on_line = (lines.field > 0) & (classes == SOLID)
        classes[on_line] = LINE
        weights[on_line] *= _LINE_WEIGHT
        beside = dilate(on_line, reach) & ~on_line
        steep = np.where(beside, lines.tints, steep)
        rim = lines.field if rim is None else np.where(beside | on_line, lines.field, rim)
    if rim is not None:
        classes = _remove_specks(classes)

    def to_work(planes: Pixels) -> Pixels:
        rgba = np.dstack([*np.broadcast_to(planes, (3, *alpha.shape)), alpha])
        rgba[classes == CLEAR] = 0
        colors: Pixels = rgba @ _TO_WORK.T.astype(np.float32)
        return colors

    return Canvas(to_work(steep), to_work(work), weights, classes, zoom, _TO_WORK.T, rim)


def _resize_for_work(image: Pixels, pixels: int) -> Pixels:
    if pixels <= image[0].size:
        return np.clip(resize_to_pixel_count(image, pixels), 0, 1)
    return resize_crisply(image, *resize_to_pixel_count(image[:1], pixels).shape[:0:-1])


def _separate_alpha(image: Pixels, work: Pixels, reach: int) -> tuple[Pixels, Pixels, Pixels]:
    """The unmixed colors; the alpha, all or nothing along a cut-out's edge; and that edge."""
    # `planes_of` has mixed the colors with mid-gray.
    colors = np.clip(0.5 + (work[:-1] - 0.5) / np.maximum(work[-1], _CLEAR_BELOW), 0, 1)
    # Ringing would make holes in a shadow.
    alpha = resize_without_ringing(image[-1:], *work.shape[:0:-1])[0]
    high, low = dilate(alpha, 2 * reach), dilate(alpha, 2 * reach, np.minimum)
    is_edge = (high > _SOLID_ABOVE) & (high - low > _CUT_STEP)
    near = dilate(alpha, reach, np.minimum)
    low = np.where(near < _CUT_TAIL, low, near)
    rim = work[-1] - (high + low) / 2
    return colors, np.where(is_edge, np.where(rim > 0, high, low), alpha), rim


def _remove_specks(classes: Bytes) -> Bytes:
    """No price can merge these, so where there are too many, larger ones count as specks too."""
    alike, speck = np.ones((CLEAR + 1,) * 2), _SPECK
    while len((patches := find_regions(classes, speck * alike, alike)).labels) > _MOST_PATCHES:
        classes, speck = patches.painted(), 2 * speck
    return patches.painted()


def _weigh_pixels(image: Pixels, alpha: Pixels, how: Tracing) -> Pixels:
    """High on the subject, on skin, in calm areas and in shadow; more even at a low tolerance."""
    height, width = alpha.shape
    gray = luma(image)[0]
    # The mean of roots, so that one strong edge is no texture.
    grain = np.sqrt(np.abs(gray - gaussian_blur(gray, _GRAIN_SIZE * max(height, width))))
    planes = np.concatenate([image, [alpha, grain]])
    *colors, visible, grain = resize_to_pixel_count(planes, min(_SMALL_PIXELS, alpha.size))
    small, reach = np.stack(colors), _MASKING_REACH * max(visible.shape)
    gray = luma(small)[0]
    if how.importance is None:
        subject = find_subject(small, visible)
        # Eyes and mouths are the fine detail that has skin all around it.
        skin = find_skin(small, gray) * visible * (gray > _BLACK)
        face = np.minimum(2 * gaussian_blur(skin, _FACE_REACH * reach) ** 2 * subject**0.5, 1)
    else:
        importance = resize(how.importance[None], *gray.shape[::-1])[0]
        subject = np.sqrt(importance)
        face = np.clip((importance - SUBJECT_LEVEL) / (FACE_LEVEL - SUBJECT_LEVEL), 0, 1)
    texture = gaussian_blur(grain, reach) ** 2 * (1 - np.maximum(subject, face))
    weights = 1 + (_SUBJECT_WEIGHT - 1) * subject**2
    weights *= _UNMASKED + (1 - _UNMASKED) / (1 + (texture / _MASKING) ** 2)
    weights *= 1 + (_SKIN_WEIGHT - 1) * face
    flare = _FLARE + (_FACE_FLARE - _FLARE) * np.sqrt(face)
    weights *= ((flare + 0.5) / (flare + gaussian_blur(gray, reach))) ** 2
    weights **= min(how.tolerance, 1) ** 0.5
    full: Pixels = resize((weights / weights.mean())[None], width, height)[0]
    return full
