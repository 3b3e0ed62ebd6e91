"""Whether a picture's squares are meant, or are only how a smooth picture was stored.

Cells come as (rows, columns) labels into a (colors, channels) palette.
"""

import numpy as np

from vecart.base.arrays import Bools, Floats, Ints, Pixels

# Cells across. Chosen: the size of icons and sprites. Too few to describe a curve, without blends.
_SPRITE_CELLS = 48
# Cells. Chosen: 480 x 360, more than the screens for which pixel art is drawn.
_SCENE_CELLS = 172_800
# Pixels. Chosen: squares this large are plain to see, which a sharp screen's doubling is not.
PLAIN_PITCH = 2.9
# Share of contrast. Measured: up to 0.22 in parts of a drawn scene, and from 0.36 in smooth icons.
_MOST_BLENDED = 0.3
# Cosine. Chosen: two steps of color this nearly in line pass through a blend.
_IN_LINE = 0.9
# Shares. Chosen: a color serves to blend if most of its cells do. A drawn palette has few such.
_MOSTLY, _MOST_BLENDING_COLORS = 0.6, 0.34
# Share of the borders that is around lone cells. Measured: up to 0.51 in parts of a drawn scene,
# and a median of 1.2 in dithered icons.
_MOST_SPECKLE = 0.8
# The blended share plus that one. Measured: 0.22 in a drawn scene, and from 0.48 in photographs.
_MOST_IN_SCENE = 0.42
# Borders a cell. Chosen: a border every 7 cells each way. Smooth shapes have fewer.
_LEAST_DETAIL = 0.28
# Chosen: line art and scans have fewer colors than a scene.
_FEWEST_SCENE_COLORS = 4
# Pixels. Chosen: one of a picture's own, or of one that a sharp screen has doubled.
_THIN = 2
# Rows between those glanced at; and how much their steps may differ from the next row's. Measured:
# painted squares give under 0.1, and other pictures over 0.2.
_GLANCE_STEP, _MOST_SLANT = 13, 0.15
# ISO/IEC 18004: the mark at three corners of a QR code is a square of 3, in rings of 5 and 7.
_FINDER = np.maximum(*np.abs(np.mgrid[-3:4, -3:4])) != 2


def is_drawn_in_squares(cells: Ints, palette: Floats, pitch: float) -> bool:
    """For cells of one size, `pitch` pixels across."""
    if len(palette) == 2 and (pitch >= PLAIN_PITCH or has_qr_code(cells > 0)):
        return True
    is_sprite = max(cells.shape) <= _SPRITE_CELLS
    is_plain = is_sprite or pitch >= PLAIN_PITCH
    if not is_plain and (cells.size > _SCENE_CELLS or len(palette) < _FEWEST_SCENE_COLORS):
        return False
    across, down = cells[:, 1:] != cells[:, :-1], cells[1:] != cells[:-1]
    borders = across.sum() + down.sum()
    is_lone = across[1:-1, 1:] & across[1:-1, :-1] & down[1:, 1:-1] & down[:-1, 1:-1]
    speckle = 4 * is_lone.sum() / borders
    if not is_plain:
        rows, columns = np.flatnonzero(across.any(1)), np.flatnonzero(down.any(0))
        area = np.ptp(rows) * np.ptp(columns) if len(rows) and len(columns) else cells.size
        if speckle > _MOST_IN_SCENE or borders < _LEAST_DETAIL * area:
            return False

    is_blend, blended = _find_blends(cells, palette)
    blends, areas = (
        np.bincount(part, minlength=len(palette)) for part in (cells[is_blend], cells.ravel())
    )
    if blended > _MOST_BLENDED or np.mean(blends > _MOSTLY * areas) > _MOST_BLENDING_COLORS:
        return False
    if is_plain:
        return bool(
            len(palette) == 2 or speckle <= _MOST_SPECKLE or (is_sprite and pitch >= PLAIN_PITCH)
        )
    return bool(blended + speckle <= _MOST_IN_SCENE)


def has_stairs(cells: Ints, widths: Ints, heights: Ints) -> bool:
    """Whether a border steps aside by a thin cell and then runs on, as slopes and curves do."""
    for lines, sizes in (cells, heights), (cells.T, widths):
        is_riser = (lines[1:-1, 1:] != lines[1:-1, :-1]) & (sizes[1:-1, None] <= _THIN)
        treads = lines[1:] != lines[:-1]
        falls, rises = treads[:-1, :-1] & treads[1:, 1:], treads[:-1, 1:] & treads[1:, :-1]
        if (is_riser & (falls | rises)).any():
            return True
    return False


def has_thin_blends(cells: Ints, palette: Floats, widths: Ints, heights: Ints) -> bool:
    """Whether rectangles are anti-aliased. Their edges then lie within the thin cells."""
    return any(
        (_find_blends_along_rows(lines, palette)[0] & (sizes <= _THIN)).any()
        for lines, sizes in ((cells, widths), (cells.T, heights))
    )


def has_upright_edges(image: Pixels) -> bool:
    """A glance at some pairs of rows: most of the steps along one are just so in the next."""
    upper, lower = (
        np.diff(image[:, k::_GLANCE_STEP][:, : (image.shape[1] - 1) // _GLANCE_STEP])
        for k in (0, 1)
    )
    return bool(np.square(upper - lower).sum() < _MOST_SLANT * np.square(upper).sum())


def count_corners(cells: Ints) -> int:
    """The points at which a border across meets one that runs down."""
    across, down = cells[:, 1:] != cells[:, :-1], cells[1:] != cells[:-1]
    return int(np.sum((across[1:] | across[:-1]) & (down[:, 1:] | down[:, :-1])))


def has_qr_code(is_set: Bools) -> bool:
    """Whether three of a QR code's corner marks show, at a cell a module, either way round."""
    height, width = np.subtract(is_set.shape, len(_FINDER) - 1)
    if min(height, width) < 1:
        return False
    matches = np.ones((height, width), bool)
    for (y, x), as_corner in np.ndenumerate(_FINDER):
        matches &= (is_set[y : y + height, x : x + width] == is_set[:height, :width]) == as_corner
    return bool(matches.sum() >= 3)


def _find_blends(cells: Ints, palette: Floats) -> tuple[Bools, float]:
    """The cells whose color lies between two opposite neighbors', and the share of all contrast
    that is across their sides."""
    (in_rows, across), (in_columns, down) = (
        _find_blends_along_rows(lines, palette) for lines in (cells, cells.T)
    )
    blended = across[in_rows[:, 1:] | in_rows[:, :-1]].sum()
    blended += down[in_columns[:, 1:] | in_columns[:, :-1]].sum()
    return in_rows | in_columns.T, float(blended / (across.sum() + down.sum()))


def _find_blends_along_rows(cells: Ints, palette: Floats) -> tuple[Bools, Floats]:
    """The blends, and the contrast between each cell and the next.

    By the law of cosines, steps of the lengths a and b that add up to c have a . b = (c^2 - a^2 -
    b^2) / 2.
    """
    gaps = np.linalg.norm(palette[:, None] - palette, axis=2)
    steps = gaps[cells[:, :-1], cells[:, 1:]]
    a, b, c = steps[:, :-1], steps[:, 1:], gaps[cells[:, :-2], cells[:, 2:]]
    is_blend = np.zeros(cells.shape, bool)
    is_blend[:, 1:-1] = (a * b > 0) & (c**2 - a**2 - b**2 > 2 * _IN_LINE * a * b)
    return is_blend, steps
