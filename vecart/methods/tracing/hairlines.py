"""Keep small, faint text and hairlines whole, by drawing them a pixel wide in a paler color.

A line that covers under half of its pixels may be thin and strong, or wide and faint: the picture
cannot tell. Drawn thin, it breaks up; drawn faint, it reads as it does in the picture.
"""

import numpy as np

from vecart.base.arrays import Bools, Bytes, Floats, Ints
from vecart.methods.tracing.flattening_tiles import SUBPIXELS
from vecart.methods.tracing.regions.unmixing import Mix
from vecart.options.catalog import MOST_TRACED_COLORS
from vecart.raster.connected_regions import Regions
from vecart.raster.filters import dilate
from vecart.raster.quantization import gather_colors

# The share of its own color under which a region is a hairline. Chosen: thinner lines break.
_FAINT = 0.5
# No unit. s' / s. Chosen: a line's middle is about this much stronger than its mean.
_STRENGTHENING = 1.25
# Subpixels. Chosen: a region smaller than this is a speck or a corner, whatever its share.
_LEAST_AREA = 12
# Chosen: a few faint colors serve a page of text, and each is a layer to the user.
_MOST_FAINT_COLORS = 6
# Color range. Chosen: thin lines this close in color look alike.
_ALIKE = 0.16
# Chosen: fewer subpixels than this, about a short word, do not earn a color.
_LEAST_USE = 150
# Pixels. Chosen: from a stem to its dot, and across the parts of a letter that were too faint.
_REACH = 2


def fade_hairlines(
    regions: Regions, mix: Mix, palette: Floats, is_flat: Bools
) -> tuple[Mix, Floats] | None:
    """The blends and the palette, with faint colors for the hairlines among these regions at 3x.

    None if there are no hairlines. Only flat colors count, since the others are stand-ins.
    """
    labels, added = _choose_faint_colors(regions, mix, palette, is_flat)
    if len(added) == 0:
        return None
    palette = np.vstack([palette, added])
    # Each pixel's highest label, which is a faint one if any is.
    painted = regions._replace(labels=labels).painted()
    highest = np.maximum.reduce(
        [painted[i::SUBPIXELS, j::SUBPIXELS] for i, j in np.ndindex(SUBPIXELS, SUBPIXELS)]
    )
    rows, columns = np.nonzero(
        (dilate(highest, _REACH) >= len(palette) - len(added)) & (mix.shares[..., 0] < 1)
    )
    own, near = highest[rows, columns], dilate(highest, _REACH)[rows, columns]
    faint = np.where(own >= len(palette) - len(added), own, near)

    # Each of those pixels becomes a blend of its main color and the faint one, if that fits it.
    colors, shares = mix.colors[rows, columns], mix.shares[rows, columns]
    seen = np.einsum("ns,nsc->nc", shares, palette[colors])
    grounds = palette[colors[:, 0]]
    spans = palette[faint] - grounds
    along = np.clip(((seen - grounds) * spans).sum(1) / ((spans**2).sum(1) + 1e-9), 0, 1)
    fits = np.linalg.norm(grounds + along[:, None] * spans - seen, axis=1) < _ALIKE
    pairs, weights = (
        np.column_stack([colors[:, 0], faint, faint]),
        np.column_stack([1 - along, along, 0 * along]),
    )
    order = np.argsort(-weights, axis=1, kind="stable")
    result = Mix(mix.colors.copy(), mix.shares.copy())
    result.colors[rows[fits], columns[fits]] = np.take_along_axis(pairs, order, 1)[fits]
    result.shares[rows[fits], columns[fits]] = np.take_along_axis(weights, order, 1)[fits]
    return result, palette


def _choose_faint_colors(
    regions: Regions, mix: Mix, palette: Floats, is_flat: Bools
) -> tuple[Bytes, Floats]:
    """New labels for the regions, and the colors that these add to the palette.

    A region of the color k, with a mean share s of it, lies on a ground g. In the color
    g + s' (k - g) it covers s / s' of its width, and s' is chosen to leave it nearly whole.
    """
    shares, grounds, areas = _measure_regions(regions, mix, np.c_[palette, ~is_flat])
    is_among_flats, grounds = is_flat[regions.labels] & (grounds[:, -1] == 0), grounds[:, :-1]
    faint = np.flatnonzero((shares < _FAINT) & (areas >= _LEAST_AREA) & is_among_flats)
    strengths = np.minimum(_STRENGTHENING * shares[faint], 1)[:, None]
    colors = grounds[faint] + strengths * (palette[regions.labels[faint]] - grounds[faint])

    labels, added = regions.labels.copy(), np.zeros((0, palette.shape[1]))
    weights, room = areas[faint].astype(np.float64), MOST_TRACED_COLORS - len(palette)
    clusters, modes = gather_colors(colors, weights, _ALIKE, min(_MOST_FAINT_COLORS, room))
    for members in clusters == np.arange(len(modes))[:, None]:
        if weights[members].sum() >= _LEAST_USE:
            labels[faint[members]] = len(palette) + len(added)
            added = np.vstack([added, np.average(colors[members], 0, weights[members])])
    return labels, added


def _measure_regions(regions: Regions, mix: Mix, palette: Floats) -> tuple[Floats, Floats, Ints]:
    """For each region, the mean share of its own color, the mean of the rest, and its area."""
    lengths = np.diff(regions.starts, append=np.prod(regions.shape))
    count = len(regions.labels)
    areas = np.bincount(regions.of_run, lengths, count).astype(np.int64)
    rows, columns = np.divmod(regions.starts + lengths // 2, regions.shape[1])
    colors, shares = (part[rows // SUBPIXELS, columns // SUBPIXELS] for part in mix[:2])
    is_own = colors == regions.labels[regions.of_run, None]
    own = np.bincount(regions.of_run, lengths * (shares * is_own).sum(1), count)
    rest = np.einsum("n,ns,nsc->cn", lengths, shares * ~is_own, palette[colors])
    grounds = np.column_stack([np.bincount(regions.of_run, plane, count) for plane in rest])
    return own / areas, grounds / np.maximum(areas - own, 1e-9)[:, None], areas
