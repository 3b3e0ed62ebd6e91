"""The kind pixels: find a picture's cells and their colors, and keep them as exact squares."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from vecart.base.arrays import Floats, Ints, Pixels
from vecart.methods.outlines.artwork import Artwork
from vecart.methods.outlines.squares import Squares, map_of_squares
from vecart.methods.tracing.aliased_art import is_gradient
from vecart.methods.tracing.cell_colors import (
    MOST_COLORS,
    cluster_colors,
    list_colors,
    reduce_colors,
    split_in_two,
)
from vecart.methods.tracing.channels import choose_paints
from vecart.methods.tracing.signs_of_pixel_art import (
    PLAIN_PITCH,
    count_corners,
    has_qr_code,
    has_stairs,
    has_thin_blends,
    has_upright_edges,
    is_drawn_in_squares,
)
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.connected_regions import find_regions
from vecart.raster.pixel_grid import Lattice, find_cuts, find_lattice, middle_pixels
from vecart.raster.resampling import resize_to_pixel_count
from vecart.raster.soft_grid import are_cells_sharp, blend_cells, find_soft_grid, sample_cells

# Cells. Chosen: a picture of more is not taken for pixel art unless the user says so.
_MOST_CELLS = 512 * 512
# Sides between unlike cells. Chosen: more take over ten seconds, and make a file of over 10 MB.
_MOST_BORDERS = 300_000
# Cells times colors. Chosen: each color is outlined in passes over all the cells that it spans.
_MOST_WORK = 100_000_000
# Chosen: a few lines show that most pictures have too many colors.
_GLANCED_LINES = 8
# Cells across. Chosen: whoever asks for the squares of a smaller picture means its own pixels.
_NATIVE_CELLS = 128
# Rows read, and how many of them change between dark and light how often. Chosen: a row of the
# smallest QR code changes 10 times, and this finds a code a quarter of the picture high.
_SCANNED_ROWS, _BUSY_ROWS, _BUSY_CHANGES = 32, 5, 8
# Share of the way between two colors. Chosen: a blend this near one of them is clearly that one.
_CLEARLY = 0.2
# Share of the pixels. Chosen: a caption or a logo gets more than this wrong, and noise fewer.
_MOST_WRONG = 2e-4
# Pixels. Chosen: generated pictures are no larger, and their squares no smaller.
_MOST_PAINTED_PIXELS, _PAINTED_PITCH = 2048 * 2048, 6
# Chosen: a few rectangles fit some grid by chance, and have fewer corners than any sprite.
_FEWEST_CORNERS = 40
# Color range. Chosen by eye: about what a generator's colors wander by.
_SAME_PAINT = 0.045
# Alpha. Derived: within half a level of clear or of solid.
_ALPHA_TOLERANCE = 0.5 / 255


class Cells(NamedTuple):
    labels: Ints  # (rows, columns) into the palette
    palette: Floats  # (colors, channels)
    xs: Floats  # (columns + 1,) pixels; the outer lines may lie beyond the frame
    ys: Floats  # (rows + 1,)
    notes: tuple[str, ...] = ()
    is_estimate: bool = False  # of a picture that may hold more than squares

    @property
    def size(self) -> tuple[int, int]:
        """Across and down. In an exact grid, rows or columns that are alike count as one."""
        return len(self.xs) - 1, len(self.ys) - 1


def find_cells(image: Pixels) -> Cells | None:
    """Of a picture that is drawn in squares, from planes as `planes_of` makes them."""
    return _read_pixel_art(image) or _read_soft_qr_code(image) or _read_painted_squares(image)


def trace_pixels(image: Pixels, cells: Cells | None, how: Tracing) -> Artwork:
    """Where no cells were found, the best that can be had are taken."""
    cells, usual = cells or _read_any_picture(image, how), Tracing()
    if (how.tolerance, how.flatten) != (usual.tolerance, usual.flatten):
        note = (
            "Pixels are traced exactly, whatever the tolerance and flatten. The kind art uses both."
        )
        cells = cells._replace(notes=(*cells.notes, note))
    return _draw_cells(cells, complex(image.shape[2], image.shape[1]), how)


def _read_pixel_art(image: Pixels) -> Cells | None:
    """The exact cells of a picture that is drawn in squares, or in hard-edged rectangles."""
    _, height, width = image.shape
    if not list_colors(image[:, :: 1 + height // _GLANCED_LINES]):
        return None
    cuts = find_cuts(image, 2), find_cuts(image, 1)
    across, down = map(find_lattice, cuts, (width, height))
    pitch = min(across.pitch, down.pitch)
    if not any(map(len, cuts)) or len(cuts[0]) * len(cuts[1]) > _MOST_CELLS:
        return None
    xs, ys = across.lines_over(width), down.lines_over(height)
    found = list_colors(_take_cells(image, np.r_[0, cuts[0], width], np.r_[0, cuts[1], height]))
    if not found:
        return None
    labels, palette = found
    if min(labels.shape) == 1 and is_gradient(labels.astype(np.uint8), palette):
        return None
    cells = Cells(
        labels, palette, _snap_cuts(cuts[0], across, width), _snap_cuts(cuts[1], down, height)
    )

    widths, heights = np.diff(np.r_[0, cuts[0], width]), np.diff(np.r_[0, cuts[1], height])
    if pitch < PLAIN_PITCH and not has_stairs(labels, widths, heights):
        return None if has_thin_blends(labels, palette, widths, heights) else cells
    if (len(xs) - 1) * (len(ys) - 1) > _MOST_CELLS:
        return None
    rows = np.searchsorted(cuts[1], middle_pixels(ys, height), "right")
    columns = np.searchsorted(cuts[0], middle_pixels(xs, width), "right")
    return cells if is_drawn_in_squares(labels[np.ix_(rows, columns)], palette, pitch) else None


def _read_soft_qr_code(image: Pixels) -> Cells | None:
    """A QR code that was smoothed or compressed, if the picture shows nothing else."""
    rows = image[:, :: 1 + image.shape[1] // _SCANNED_ROWS].sum(0)
    changes = np.diff(rows > (rows.min() + rows.max()) / 2).sum(1)
    if np.count_nonzero(changes >= _BUSY_CHANGES) < _BUSY_ROWS:
        return None
    lines = find_soft_grid(image)
    found = lines and split_in_two(sample_cells(image, *lines))
    if not lines or not found or not has_qr_code(found[0] > 0):
        return None
    (labels, palette), (xs, ys) = found, lines

    # Wherever the nearest cells agree, so must the picture. Round dots, too, fail this.
    expected = blend_cells(labels.astype(np.float32), xs, ys, image.shape[1:])
    step = (palette[1] - palette[0]).astype(np.float32)
    is_second = np.tensordot(step, image, 1) > step @ palette.mean(0)
    is_wrong = np.where(is_second, expected < _CLEARLY, expected > 1 - _CLEARLY)
    return Cells(labels, palette, xs, ys) if is_wrong.mean() <= _MOST_WRONG else None


def _read_painted_squares(image: Pixels) -> Cells | None:
    """Large squares with soft edges and wandering colors, as image generators paint them."""
    if image[0].size > _MOST_PAINTED_PIXELS or not has_upright_edges(image):
        return None
    lines = find_soft_grid(image)
    if not lines or min(np.diff(each).max() for each in lines) < _PAINTED_PITCH:
        return None
    found = cluster_colors(sample_cells(image, *lines), _SAME_PAINT)
    if (
        found
        and count_corners(found[0]) >= _FEWEST_CORNERS
        and are_cells_sharp(image.mean(0), *lines)
    ):
        return Cells(*found, *lines, is_estimate=True)
    return None


def _read_any_picture(image: Pixels, how: Tracing) -> Cells:
    """The cells of an exact grid, or else of a smoothed one, or else the pixels themselves."""
    _, height, width = image.shape
    cuts = find_cuts(image, 2), find_cuts(image, 1)
    lattices = list(map(find_lattice, cuts, (width, height)))
    is_enlarged = min(lattices).pitch > 1
    notes: tuple[str, ...] = ()
    # The cuts on both sides of anti-aliased squares can fit a finer lattice.
    if min(lattices).pitch < 2 and (lines := find_soft_grid(image)):
        (xs, ys), small = lines, sample_cells(image, *lines)
        found = split_in_two(small) or cluster_colors(small)
        notes = (
            f"The picture's squares are blurred, so their grid ({len(xs) - 1} x {len(ys) - 1}) "
            "and their colors are estimates.",
        )
    else:
        small = _take_cells(image, np.r_[0, cuts[0], width], np.r_[0, cuts[1], height])
        xs, ys = map(_snap_cuts, cuts, lattices, (width, height))
        found = list_colors(small)
        if not is_enlarged and (not found or max(small.shape) > _NATIVE_CELLS):
            notes = ("No grid of larger squares was found, so each pixel is a square.",)
    if not found:
        notes += (f"The picture has over {MOST_COLORS} colors, so similar ones were merged.",)

    most_borders, shape = how.effort.share_of(_MOST_BORDERS), small.shape
    while True:
        if found or small[0].size * MOST_COLORS <= _MOST_WORK:
            labels, palette = found or list_colors(small) or reduce_colors(small, how)
            borders = sum(np.count_nonzero(np.diff(labels, axis=axis)) for axis in (0, 1))
            if borders <= most_borders and labels.size * len(palette) <= _MOST_WORK:
                break
        small = resize_to_pixel_count(image, small[0].size // 2, Image.Resampling.NEAREST)
        found = None
    if small.shape != shape:
        _, rows, columns = small.shape
        xs, ys = np.linspace(0, width, columns + 1), np.linspace(0, height, rows + 1)
        notes += (f"There were too many squares, so it was reduced to {columns} x {rows}.",)
    return Cells(labels, palette, xs, ys, notes)


def _take_cells(image: Pixels, xs: Ints, ys: Ints) -> Pixels:
    return image.take(ys[:-1], 1).take(xs[:-1], 2)


def _snap_cuts(cuts: Ints, lattice: Lattice, size: int) -> Floats:
    """The frame, and the cuts where they were before they were rounded to whole pixels."""
    return np.concatenate([[0], lattice.nearest_lines(cuts), [size]])


def _draw_cells(cells: Cells, size: complex, how: Tracing) -> Artwork:
    labels, palette, xs, ys, notes, _ = cells
    xs, ys = np.r_[0, xs[1:-1], size.real], np.r_[0, ys[1:-1], size.imag]
    areas = np.bincount(labels.ravel(), np.outer(np.diff(ys), np.diff(xs)).ravel(), len(palette))
    merged_into, rgba = choose_paints(palette, areas.astype(np.float64), how)
    alphas = palette[:, -1] if palette.shape[1] % 2 == 0 else np.ones(1)
    if not how.gradients and (np.abs(alphas - 0.5) < 0.5 - _ALPHA_TOLERANCE).any():
        notes += ("Translucent squares were mixed with white, and the faintest left out.",)
    nothing = np.zeros((len(palette), len(palette)))
    squares = Squares(find_regions(merged_into.astype(np.uint8)[labels], nothing, nothing), xs, ys)
    plan = map_of_squares(squares)
    return Artwork(
        plan, squares.regions.labels, rgba, size, flat=True, notes=notes, squares=squares
    )
