"""A dithered drawing as lines, row by row."""

import numpy as np

from vecart.base.arrays import Bools, Floats, slices_of
from vecart.base.units import MM_PER_INCH
from vecart.geometry.bitmap_runs import runs_of
from vecart.geometry.paths import Paths
from vecart.model.document import Document
from vecart.options.bed import place_on_bed
from vecart.options.machine import Machine

# Dots. Chosen: under 1, so that a run of one dot keeps some length.
_MOST_TRIM = 0.95
# Chosen: few enough that their working copies are small.
_ROWS_PER_BAND = 256


def scan_lines(document: Document, machine: Machine, spread: float) -> Paths:
    """A line along each run, odd rows backward. Rows run along the machine's X.

    Each is shorter by `spread`, the millimeters that the tool's tip adds to its length.
    """
    assert document.bitmap
    dots, dpi = document.bitmap
    pitch = MM_PER_INCH / dpi
    is_turned = place_on_bed(machine, document.width, document.height, document.page.art).is_turned
    grid, trim = dots.T if is_turned else dots, min(spread / pitch, _MOST_TRIM) / 2
    bands = slices_of(len(grid), _ROWS_PER_BAND)
    points = np.vstack([_scan_band(grid[rows], rows.start, trim) for rows in bands])
    lines = Paths.of_lines(
        points[:, ::-1] if is_turned else points, np.arange(0, len(points) + 1, 2)
    )
    return lines.moved((pitch, pitch), document.page.art[:2])


def _scan_band(dots: Bools, top: int, trim: float) -> Floats:
    """The two ends of each run, in dots."""
    rows, starts, ends = runs_of(dots)
    is_backward = (top + rows) % 2 == 1
    x = np.column_stack([starts + trim, ends - trim])
    x[is_backward] = x[is_backward, ::-1]
    order = np.lexsort((np.where(is_backward, -starts, starts), rows))
    return np.column_stack([x[order].ravel(), rows[order].repeat(2) + top + 0.5])
