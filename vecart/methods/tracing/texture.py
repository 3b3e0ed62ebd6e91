"""How much of a picture is neither smooth nor a plain edge, which tells a photograph from art."""

import numpy as np
from PIL import Image

from vecart.base.arrays import Pixels
from vecart.methods.tracing.channels import LEVEL, in_color, to_rows
from vecart.methods.tracing.fills.prices import Prices
from vecart.methods.tracing.regions.blends import find_calm, measure_spreads, snap_blends
from vecart.methods.tracing.regions.canvas import Canvas
from vecart.methods.tracing.regions.merging import find_contacts, merge_regions
from vecart.methods.tracing.regions.relaxation import split_by_color
from vecart.raster.color_spaces import scale_chroma
from vecart.raster.filters import dilate, local_range
from vecart.raster.resampling import resize_to_pixel_count

# All are tuned to part 170 photographs from 130 pictures of art, clean and damaged.
# Pixels of the copy that is measured, and how much its hues count, which JPEG smears.
_PIXELS, _CHROMA = 256 * 256, 0.35
# Color range: the spread, and the contrast within 3 pixels, that halve a pixel's weight.
_EDGE, _RINGING = 0.03, 0.3
_PRICES, _SHARES = Prices(0.015, 0.00075), (0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1, 1)
# Color distance: a smaller step from one pixel to the next is no plain edge.
_PLAIN_STEP = 0.1
# Shares of the picture: the least that its subject and its flat area count as; and a flat area so
# small that the picture is texture all over.
_LEAST_SUBJECT, _LEAST_FLAT, _NONE_FLAT = 0.1, 0.05, 0.002
# A ground has this share of the picture, within this color range. Without one, texture counts this
# many times.
_GROUND_SHARE, _SAME_COLOR, _WITHOUT_GROUND = 0.12, 7 * LEVEL, 2


def measure_texture(image: Pixels, is_masked: bool) -> float:
    """The length of the borders that follow neither an edge nor a smooth slope, up to 1.

    It is divided by the geometric mean of the flat area and of the subject's area away from edges.
    """
    small = resize_to_pixel_count(image, min(image[0].size, _PIXELS), Image.Resampling.BOX)
    small = scale_chroma(in_color(small), _CHROMA)
    soft = to_rows(small)
    spreads = measure_spreads(soft)
    weights = 1 / (1 + (spreads / _EDGE) ** 2 + (dilate(local_range(small), 3) / _RINGING) ** 2)
    snapped, classes = snap_blends(soft, spreads, _EDGE), np.zeros(spreads.shape, np.uint8)
    canvas = Canvas(snapped, soft, weights, classes, 1.0, np.eye(4))
    regions = merge_regions(
        canvas, split_by_color(snapped), [_PRICES.times(share) for share in _SHARES]
    )

    here, there = find_contacts(regions)
    steps = np.linalg.norm(snapped.reshape(-1, 4)[here] - snapped.reshape(-1, 4)[there], axis=1)
    is_calm = find_calm(soft, spreads, 0.0).ravel()
    length = np.count_nonzero((steps < _PLAIN_STEP) & ~(is_calm[here] & is_calm[there]))
    shown = soft[..., 3] > 0.5 if is_masked else np.ones(spreads.shape, bool)
    area, flat = max(int(shown.sum()), 1), int(np.sum(shown & (spreads < 2.1 * LEVEL)))
    if flat < _NONE_FLAT * area and not is_calm.any():
        return 1.0
    backdrop = np.bincount(regions[shown & (spreads < 1.1 * LEVEL)], minlength=1).max()
    subject = max(float(weights[shown].sum() - backdrop), _LEAST_SUBJECT * area)
    texture = float(length / np.sqrt(subject * max(flat, _LEAST_FLAT * area)))
    return min(texture * (1 if not length or _has_ground(soft[shown]) else _WITHOUT_GROUND), 1.0)


def _has_ground(colors: Pixels) -> bool:
    """Whether one color is common, among (n, 4). A smooth sky is calm, but is not of one color."""
    if not len(colors):
        return True
    keys = np.rint(colors / _SAME_COLOR) @ 256.0 ** np.arange(4)
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    usual = np.median(colors[keys == keys[first[counts.argmax()]]], 0)
    return bool(np.mean(np.abs(colors - usual).max(1) < _SAME_COLOR / 2) > _GROUND_SHARE)
