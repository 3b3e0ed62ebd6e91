"""Trace art that has no anti-aliasing: each pixel is exactly one of its colors.

Nothing has to be estimated, so every region survives, however small. outlines.staircases tells its
corners from its stairs.
"""

import numpy as np

from vecart.base.arrays import Bools, Bytes, Floats, Ints, Pixels
from vecart.base.progress import report_progress
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.region_outlines import map_of_stairs
from vecart.methods.tracing.cell_colors import MOST_COLORS, list_colors
from vecart.methods.tracing.channels import choose_paints
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.connected_regions import find_regions
from vecart.raster.filters import dilate

# Rows. Chosen: a first look at so many turns most other pictures down.
_GLANCED_ROWS = 64
# Pixels on borders. Chosen: more are a dither or noise, and take too long to outline.
_MOST_EDGE_PIXELS = 1_000_000
# Share of a color's pixels. Chosen: with fewer inside its areas, a color may be a mere fringe.
_LEAST_CORE_SHARE = 0.02
# Share of a color's pixels. Chosen: a fringe has more that blend the two pixels beside them.
_FRINGE_SHARE = 0.25
# Share of the distance between two colors. Chosen: blends made in linear light stray this far.
_BLEND_TOLERANCE = 0.1
# Color range. Chosen: most borders of a gradient's bands are fainter than this, five levels.
_FAINT_STEP = 0.02
# Subpixels along a pixel. Derived: the fewest that leave a pixel whole without its four corners.
_ZOOM = 3
# Pixels. Chosen: how far to each side of a crossing its two colors are counted.
_CENSUS_REACH = 3
# Pixels, for a picture 256 across. Tuned on aliased artwork. It grows with the root of the size.
_TOLERANCE = 0.05


def trace_aliased(image: Pixels, how: Tracing) -> Artwork | None:
    """From planes as `planes_of` makes them. None if the picture is anti-aliased, or not flat."""
    found = _read_exact_colors(image)
    if found is None:
        return None
    report_progress("finding colors")
    palette, areas, labels = found
    merged_into, rgba = choose_paints(palette, areas.astype(np.float64), how)
    fine = _enlarge_with_bridges(merged_into.astype(np.uint8)[labels])
    any_pair = np.ones((len(palette), len(palette)))
    regions = find_regions(fine, 0 * any_pair, any_pair)
    del fine
    height, width = labels.shape
    tolerance = how.tolerance * _TOLERANCE * max(1, max(width, height) / 256) ** 0.5
    plan = map_of_stairs(regions, _ZOOM, tolerance)
    return Artwork(
        plan, regions.labels, rgba, complex(width, height), flat=True, precision=tolerance
    )


def _read_exact_colors(image: Pixels) -> tuple[Floats, Ints, Bytes] | None:
    """The colors, their areas and each pixel's label, if the picture is flat and aliased."""
    rows = image[:, :: 1 + image.shape[1] // _GLANCED_ROWS]
    if not (found := list_colors(rows) and list_colors(image)):
        return None
    labels, palette = found[0].astype(np.uint8), found[1]
    areas = np.bincount(labels.ravel())
    on_edge = dilate(labels) != dilate(labels, pick=np.minimum)
    if np.count_nonzero(on_edge) > _MOST_EDGE_PIXELS or is_gradient(labels, palette):
        return None
    cores = areas - np.bincount(labels[on_edge], minlength=len(palette))
    is_thin = cores < _LEAST_CORE_SHARE * areas
    blended = _count_blends(labels, palette, on_edge & is_thin[labels])
    return None if (blended > _FRINGE_SHARE * areas).any() else (palette, areas, labels)


def is_gradient(labels: Bytes, palette: Floats) -> bool:
    """Whether most borders are too faint to have been drawn. One faint shape is no gradient."""
    is_faint = np.abs(palette[:, None] - palette).max(2) < _FAINT_STEP
    faint = total = 0
    for first, second in (labels[1:], labels[:-1]), (labels[:, 1:], labels[:, :-1]):
        differ = first != second
        faint += int(is_faint[first[differ], second[differ]].sum())
        total += int(differ.sum())
    return len(palette) > 2 and 2 * faint > total


def _count_blends(labels: Bytes, palette: Floats, suspects: Bools) -> Ints:
    """For each color, how many of the suspect pixels are a blend of two opposite neighbors."""
    padded, (y, x) = np.pad(labels, 1, "edge"), np.nonzero(suspects)
    own, is_blend = labels[y, x], np.zeros(len(y), bool)
    for down, across in (0, 1), (1, 0), (1, 1), (1, -1):
        first, second = (padded[y + 1 + sign * down, x + 1 + sign * across] for sign in (1, -1))
        span, offset = palette[second] - palette[first], palette[own] - palette[first]
        squared = (span**2).sum(1)
        along = (span * offset).sum(1) / (squared + 1e-12)
        is_near = ((offset - along[:, None] * span) ** 2).sum(1) < _BLEND_TOLERANCE**2 * squared
        is_blend |= is_near & (along > 0) & (along < 1) & (own != second)
    return np.bincount(own[is_blend], minlength=len(palette))


def _enlarge_with_bridges(labels: Bytes) -> Bytes:
    """The labels at 3x, with each thin slanted line joined where its pixels meet only at a corner.

    Two thick shapes that meet so, like a chessboard's squares, stay apart. Where both diagonals
    could be lines, the color that is rarer nearby is the line. A bridge takes the two subpixels
    beside its corner.
    """
    fine = labels.repeat(_ZOOM, 0).repeat(_ZOOM, 1)
    a, b, c, d = labels[:-1, :-1], labels[:-1, 1:], labels[1:, :-1], labels[1:, 1:]
    y, x = np.nonzero((a != b) & (a != c) & (d != b) & (d != c) & ((a == d) | (b == c)))
    reach = _CENSUS_REACH
    padded = np.pad(labels, reach, constant_values=MOST_COLORS)
    # The pixels around each such corner, which lies between rows and columns reach and reach + 1.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(padded, (0, 1)), (2 * reach + 2,) * 2)[
        y, x
    ]

    claims = []
    for view in around, around[:, :, ::-1]:
        alike = view == view[:, reach, reach, None, None]
        upper, lower = slice(reach - 1, reach + 1), slice(reach + 1, reach + 3)
        is_thick = alike[:, upper, upper].all((1, 2)) & alike[:, lower, lower].all((1, 2))
        is_joined = alike[:, reach + 1, reach + 1]
        claims.append((is_joined & ~is_thick, np.where(is_joined, alike.sum((1, 2)), np.inf)))
    for column, (is_line, count) in enumerate(claims):
        wins = is_line & (count < claims[1 - column][1])
        row, left = _ZOOM * (y[wins] + 1) - 1, _ZOOM * (x[wins] + 1) - 1
        color = labels[y[wins], x[wins] + column]
        fine[row, left + 1 - column] = fine[row + 1, left + column] = color
    return fine
