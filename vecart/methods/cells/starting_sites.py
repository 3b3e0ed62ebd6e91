"""Starting sites: even at every scale, with no rows, in an order that keeps neighbors close."""

import numpy as np

from vecart.base.arrays import Floats, Floats2D, Pixels
from vecart.base.kernels import helper, kernel, zeros

# Share of a box's sites that its first part takes: 0.35 to 0.65. Chosen: even halves would leave
# rows, which show in flat areas, and very uneven ones would leave thin boxes.
_LEAST_SPLIT, _SPLIT_RANGE = 0.35, 0.3
# Share of its box's side at which a site lies: 0.2 to 0.8. Chosen: no two sites start very close.
_LEAST_OFFSET, _OFFSET_RANGE = 0.2, 0.6
# Halvings. Chosen: they place a cut to a millionth of its box.
_BISECTIONS = 20


def scatter_sites(density: Pixels, count: int, width: float, height: float, seed: int) -> Floats:
    """(count, 2) sites in a width by height rectangle, spread as the density plane says.

    This is stratified sampling on a k-d tree. The rectangle is cut at random, again and again, into
    boxes of equal mass, and each box gets one site. Mass is the integral of the density.
    """
    mass_table = np.zeros((density.shape[0] + 1, density.shape[1] + 1))
    mass_table[1:, 1:] = density.cumsum(0, dtype=np.float64).cumsum(1)
    pixel_size = np.array([width / density.shape[1], height / density.shape[0]])
    draws = np.random.default_rng(seed).random((count, 3))
    sites = np.empty((count, 2))
    _split_boxes(mass_table, pixel_size[0] / pixel_size[1], draws, sites)
    return sites * pixel_size


@helper
def _read_mass_table(table: Floats, x: float, y: float) -> float:
    """The mass above and left of a point. Within a pixel it is exactly bilinear."""
    column, row = min(int(x), table.shape[1] - 2), min(int(y), table.shape[0] - 2)
    u, v = x - column, y - row
    upper = (1 - u) * table[row, column] + u * table[row, column + 1]
    lower = (1 - u) * table[row + 1, column] + u * table[row + 1, column + 1]
    return float((1 - v) * upper + v * lower)


@helper
def _weigh_box(table: Floats, left: float, top: float, right: float, bottom: float) -> float:
    return (
        _read_mass_table(table, right, bottom)
        - _read_mass_table(table, left, bottom)
        - _read_mass_table(table, right, top)
        + _read_mass_table(table, left, top)
    )


@kernel
def _split_boxes(mass_table: Floats2D, aspect: float, draws: Floats2D, sites: Floats2D) -> None:
    """Cut each box across its longer side, so that each part's mass is in step with its sites.

    Lengths are in the density's pixels, whose width over height is `aspect`. `mass_table` is its
    summed-area table. Rows of `draws` are uniform numbers for a site's x and y, and for a cut.
    """
    # A box waits at the index of its first site, as (left, top, right, bottom, count of sites).
    waiting = zeros((len(sites), 5))
    left, top, right, bottom = 0.0, 0.0, mass_table.shape[1] - 1.0, mass_table.shape[0] - 1.0
    count, is_even = len(sites), mass_table.size == 4
    for i in range(len(sites)):
        if i > 0:
            left, top, right, bottom = waiting[i, 0], waiting[i, 1], waiting[i, 2], waiting[i, 3]
            count = int(waiting[i, 4])
        while count > 1:
            kept = int(count * (_LEAST_SPLIT + _SPLIT_RANGE * draws[i + count - 1, 2]) + 0.5)
            wanted_mass = _weigh_box(mass_table, left, top, right, bottom) * kept / count
            is_wide = (right - left) * aspect > bottom - top
            low, high = (left, right) if is_wide else (top, bottom)
            if is_even:
                low += (high - low) * kept / count
            for _ in range(0 if is_even else _BISECTIONS):
                cut = 0.5 * (low + high)
                part_right, part_bottom = (cut, bottom) if is_wide else (right, cut)
                if _weigh_box(mass_table, left, top, part_right, part_bottom) < wanted_mass:
                    low = cut
                else:
                    high = cut

            rest = waiting[i + kept]
            rest[2], rest[3], rest[4] = right, bottom, count - kept
            if is_wide:
                rest[0], rest[1] = low, top
                right = low
            else:
                rest[0], rest[1] = left, low
                bottom = low
            count = kept
        sites[i, 0] = left + (right - left) * (_LEAST_OFFSET + _OFFSET_RANGE * draws[i, 0])
        sites[i, 1] = top + (bottom - top) * (_LEAST_OFFSET + _OFFSET_RANGE * draws[i, 1])
