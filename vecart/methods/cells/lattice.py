"""The sites of a regular screen, and how far the picture lets each of them stray."""

from typing import NamedTuple

import numpy as np

from vecart.base.arrays import Floats, Pixels
from vecart.raster.filters import gaussian_blur
from vecart.raster.resampling import resize_to_pixel_count

# Pixels a cell, where busyness is measured. Chosen: at 3 a spacing, grain is averaged away.
_PIXELS_PER_CELL = 9
# Those pixels. Chosen: a blur of this sigma removes what is smaller than a cell.
_DETAIL_BLUR = 1.5
# Those pixels. Chosen: the cells on both sides of an edge are freed, and few others.
_DETAIL_SPREAD = 1.5
# Share of ink. Tuned by eye: skies and skin lie under the first, and outlines over the second.
_CALM, _BUSY = 0.008, 0.05
# Spacings. Tuned: a longer reach fits little better, and loses the rows.
_LONGEST_REACH = 0.5
# Rows. Chosen: the few hundred dots of one path in a file then form a square, with short seams.
_ROWS_PER_BAND = 20


class Lattice(NamedTuple):
    """Rows of sites, with one site at the middle of the picture."""

    shape: str  # square or hex
    angle: float  # of the rows, in degrees counterclockwise as seen
    pitch: float  # pixels from one row to the next

    def sites(self, width: float, height: float) -> Floats:
        """(n, 2): those inside the rectangle, along bands of rows, so that neighbors stay close."""
        step = self.pitch * measure_step(self.shape)
        along = np.exp(-1j * np.radians(self.angle))
        corners = np.array([width + 1j * height, width - 1j * height]) / 2 / along
        last_row = int(np.abs(corners.imag).max() / self.pitch)
        last_column = int(np.abs(corners.real).max() / step) + 1
        columns = np.arange(-last_column, last_column + 1)
        rows = []
        # A row at a time, since the box around a long, thin picture is mostly outside it.
        for row in range(-last_row, last_row + 1):
            stagger = row % 2 / 2 if self.shape == "hex" else 0
            z = ((columns + stagger) * step + 1j * row * self.pitch) * along
            rows.append(z[(np.abs(z.real) < width / 2) & (np.abs(z.imag) < height / 2)])
        z = np.concatenate(rows)
        upright = z / along
        bands = np.rint(upright.imag / self.pitch) // _ROWS_PER_BAND
        z = z[np.lexsort((np.rint(2 * upright.real / step) * (-1) ** bands, bands))]
        return np.column_stack([z.real + width / 2, z.imag + height / 2])


def measure_step(shape: str) -> float:
    """Pitches between the sites of a row. It is also a cell's area, in pitches squared."""
    return 2 / 3**0.5 if shape == "hex" else 1.0


def measure_reaches(ink: Pixels, sites: Floats) -> Floats:
    """How many pixels each site may move: none where the (1, height, width) image is flat.

    Busyness is the local root mean square of f - blur(f), so an even gradient counts as flat.
    """
    _, height, width = ink.shape
    coarse = resize_to_pixel_count(ink, _PIXELS_PER_CELL * len(sites))[0]
    squares = gaussian_blur((coarse - gaussian_blur(coarse, _DETAIL_BLUR)) ** 2, _DETAIL_SPREAD)
    rows, columns = coarse.shape
    x, y = (sites * (columns / width, rows / height)).astype(int).T
    busyness = np.sqrt(np.maximum(squares[y.clip(0, rows - 1), x.clip(0, columns - 1)], 0))
    longest = _LONGEST_REACH * np.sqrt(width * height / len(sites))
    return np.interp(busyness, (_CALM, _BUSY), (0, longest))
