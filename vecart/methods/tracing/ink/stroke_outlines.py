"""From the ink's coverage to curves."""

import numpy as np
from PIL import Image

from vecart.base.arrays import Bytes, Floats, Ints, Pixels, owners_of
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.cracks import Cracks, follow_cracks
from vecart.methods.outlines.region_outlines import map_of_field
from vecart.raster.connected_regions import find_regions
from vecart.raster.filters import gaussian_blur

# Pixels of the grid on which regions are found, for each of the picture's along a side. Chosen: at
# 2 the thinnest line holds together, and more only adds time.
_ZOOM = 2
# Coverage, out of 255. Tuned on simulated shots: under a half, as interpolation thins a stroke.
_EDGE_LEVEL = 118.5
# Pixels. Chosen: without this blur, a border follows the pixel grid in small waves.
_SMOOTHING = 0.6
# Square pixels. Chosen: the least dot, the least hole, and the least change of pen within a stroke.
_LEAST_DOT, _LEAST_HOLE, _LEAST_STRETCH = 1.5, 1.0, 40
# No unit. Chosen: so great that a speck of one pen joins any other pen rather than the paper.
_UNLIKE_PAPER = 1000
# Pixels along a border. Chosen: longer than the grain, and shorter than a letter.
_BEND_SPAN = 5
# Pixels. Measured: the mean bend of a drawing's long lines, and of small print. Tuned: the
# tolerance that irons the grain out of the first, and that which keeps the second legible.
_BENDS, _TOLERANCES = (0.9, 2.2), (0.15, 0.08)

# Pixels. Chosen: a smaller picture is seen enlarged, so its long lines are followed more closely.
_FULL_SIDE = 1024


def outline_strokes(
    coverage: Pixels,
    labels: Bytes,
    rgba: Bytes,
    tolerance: float,
    inside: Pixels | None,
    under: tuple[Pixels, Bytes] | None = None,
) -> Artwork:
    """Borders lie where the interpolated coverage is a half. `labels` is each pixel's color if it
    is inked, and label 0 is the paper. `under` has the coverage and the labels of what lies under
    the ink. Nothing is drawn where `inside`, a mask, is under a half."""
    size = _ZOOM * coverage.shape[1], _ZOOM * coverage.shape[0]

    def enlarge(plane: Pixels) -> Bytes:
        levels = Image.fromarray(np.rint(255 * gaussian_blur(plane, _SMOOTHING)).astype(np.uint8))
        return np.asarray(levels.resize(size, Image.Resampling.BICUBIC))

    fields, fine_labels = [], np.zeros(size[::-1], np.uint8)
    for plane, own in [*([under] if under else []), (coverage, labels)]:
        fields.append((enlarge(plane), _EDGE_LEVEL))
        is_covered = fields[-1][0] > int(_EDGE_LEVEL)
        np.copyto(fine_labels, own.repeat(_ZOOM, 0).repeat(_ZOOM, 1), where=is_covered)
    if inside is not None:
        fields.append((enlarge(inside), 255 / 2))
        fine_labels[fields[-1][0] < 255 / 2] = len(rgba)
        rgba = np.pad(rgba, ((0, 1), (0, 0)))

    def crossing(first: Ints, second: Ints) -> Floats:
        shares = np.full(len(first), 0.5)
        for field, level in fields:
            a, b = (field[at[:, 1], at[:, 0]] - level for at in (first, second))
            np.divide(a, a - b, out=shares, where=a * b < 0)
        return shares

    least_area = np.full((len(rgba),) * 2, float(_LEAST_STRETCH))
    grounds = np.unique(np.append(0, under[1][under[0] > 0.5] if under else 0))
    least_area[:, grounds], least_area[grounds] = _LEAST_DOT, _LEAST_HOLE
    unlikeness = np.ones_like(least_area)
    unlikeness[:, grounds] = _UNLIKE_PAPER
    if inside is not None:
        unlikeness[:, -1] = 2 * _UNLIKE_PAPER
    regions = find_regions(fine_labels, _ZOOM**2 * least_area, unlikeness)
    del fine_labels

    loose, tight = _TOLERANCES
    loose = max(tight, loose * min(1, max(coverage.shape) / _FULL_SIDE) ** 0.5)
    bends = _mean_bends(follow_cracks(regions))
    tolerances = _ZOOM * tolerance * np.interp(bends, _BENDS, (loose, tight))
    plan = map_of_field(regions, crossing, tolerances)
    return Artwork(plan, regions.labels, rgba, complex(*size), flat=True, paper=0)


def _mean_bends(cracks: Cracks) -> Floats:
    """For each border, the mean of |p(s - span) - 2 p(s) + p(s + span)| in the picture's pixels.

    The border is taken as a loop. So a short one always counts as bent, and is followed closely.
    """
    points, border = cracks.corners @ np.array([1, 1j]), owners_of(cracks.offsets)
    counts, starts = np.diff(cracks.offsets), cracks.offsets[border]
    along = np.arange(len(points)) - starts
    span = np.minimum(_ZOOM * _BEND_SPAN, counts // 2)[border]
    before, after = (points[starts + (along + step) % counts[border]] for step in (-span, span))
    bends: Floats = np.bincount(border, np.abs(before + after - 2 * points)) / counts / _ZOOM
    return bends
