"""The grid of a picture that was enlarged by repeating its pixels."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from vecart.base.arrays import Floats, Ints, Pixels

# Pixels. Chosen: at a finer pitch, so few pixels are repeated that a grid cannot be told.
_LEAST_PITCH = 1.2
# Nats. Chosen: cuts placed at random fit a given grid this well about once in 3,000 pictures.
_LEAST_EVIDENCE = 8.0
# No unit. Chosen: with a spectrum this much finer, a peak's grid is off by under 1/16 of a cell.
_PADDING = 16
# Chosen: the peaks that are tried, from the coarsest. Only a picture of few cuts has more.
_MOST_PEAKS = 40
# Pixels. Derived: at these, lines fall on pixel centers and round either way, which hides the peak.
_TIED_PITCHES = 1.25, 1.5
# Pixels. Derived: rounding moves a cut by up to a half either way. The rest is for the search.
_ROUNDING_SPREAD = 1.02
# Pixels. Chosen: a grid whose outer lines are both this near the frame was made to fill it.
_FRAME_TOLERANCE = 0.75
# Cells across, and colors. Chosen: a picture under both is made of squares on purpose.
_BLOCKY_CELLS, _BLOCKY_COLORS = 64, 16


class Lattice(NamedTuple):
    """Lines at origin + k pitch along one axis, in pixels from the picture's edge."""

    pitch: float = 1.0
    origin: float = 0.0

    def nearest_lines(self, positions: Ints) -> Floats:
        return self.origin + self.pitch * np.rint((positions - self.origin) / self.pitch)

    def lines_over(self, size: int) -> Floats:
        """From the last line before the first pixel's center to the first after the last one's."""
        first, last = (np.array([0.5, size - 0.5]) - self.origin) / self.pitch
        return self.origin + self.pitch * np.arange(np.ceil(first) - 1, np.floor(last) + 2)

    def fitted_to_frame(self, size: int) -> "Lattice":
        """With a whole number of cells from edge to edge, if that is nearly so already."""
        ends = np.array([0, size])
        lines = self.nearest_lines(ends)
        if (
            np.abs(lines - ends).max() > min(_FRAME_TOLERANCE, self.pitch / 4)
            or lines[0] == lines[1]
        ):
            return self
        return Lattice(size / round((lines[1] - lines[0]) / self.pitch))


def undo_enlargement(image: Pixels) -> Pixels:
    """The picture from before its pixels were repeated, or else the image itself.

    The result shows the same frame in square pixels. So if the cells are oblong, or the frame cuts
    through some, it is resampled. A few large squares in a few colors are left as they are.
    """
    _, height, width = image.shape
    across = find_lattice(find_cuts(image, 2), width)
    if across.pitch == 1:
        return image
    down = find_lattice(find_cuts(image, 1), height)
    if down.pitch == 1:
        return image
    xs, ys = across.lines_over(width), down.lines_over(height)
    small = image[:, middle_pixels(ys, height)[:, None], middle_pixels(xs, width)]
    if max(small.shape) < _BLOCKY_CELLS:
        colors = np.unique(small.reshape(len(small), -1), axis=1)
        if colors.shape[1] <= _BLOCKY_COLORS:
            return image

    pitch = min(across.pitch, down.pitch)
    size = max(1, round(width / pitch)), max(1, round(height / pitch))
    left, right = np.interp([0, width], xs, np.arange(len(xs)))
    top, bottom = np.interp([0, height], ys, np.arange(len(ys)))
    box = left, top, right, bottom
    if np.allclose(box, (0, 0, *size)):
        return np.ascontiguousarray(small)
    planes = [Image.fromarray(plane).resize(size, Image.Resampling.BICUBIC, box) for plane in small]
    return np.clip(np.stack([np.asarray(plane) for plane in planes]), 0, 1)


def find_cuts(image: Pixels, axis: int) -> Ints:
    """The rows (axis 1) or columns (axis 2) that differ from the one before."""
    differs = np.zeros(image.shape[axis] - 1, bool)
    for plane in image if axis == 1 else image.transpose(0, 2, 1):
        differs |= (plane[1:] != plane[:-1]).any(1)
    return np.flatnonzero(differs) + 1


def middle_pixels(lines: Floats, size: int) -> Ints:
    """The pixel at the middle of what the picture shows of each cell."""
    shown = np.clip(lines, 0, size)
    return np.minimum((shown[:-1] + shown[1:]) / 2, size - 1).astype(np.int64)


def find_lattice(cuts: Ints, size: int) -> Lattice:
    """The coarsest lattice that has a line within half a pixel of every cut, or that of the pixels.

    A cut falls that near a line by chance with the probability 1 / pitch. So n cuts are evidence
    of (n - 1) log pitch, less the log of the number of pitches that could have been told apart.
    """
    gaps = np.diff(cuts)
    if len(gaps) == 0 or len(gaps) * _LEAST_PITCH > gaps.sum() + 1:
        return Lattice()
    whole = int(np.gcd.reduce(gaps))
    if whole > 1 and len(gaps) * np.log(whole) >= _LEAST_EVIDENCE:
        return Lattice(float(whole), float(cuts[0] % whole))

    for guess in sorted([*_guess_lattices(cuts), *map(Lattice, _TIED_PITCHES)], reverse=True):
        if len(gaps) * np.log(guess.pitch) < _LEAST_EVIDENCE + np.log(gaps.sum()):
            break
        if lattice := _fit_lattice(cuts, guess):
            framed = lattice.fitted_to_frame(size)
            fits = np.abs(framed.nearest_lines(cuts) - cuts).max() <= _ROUNDING_SPREAD / 2
            return framed if fits else lattice
    return Lattice()


def _guess_lattices(cuts: Ints) -> list[Lattice]:
    """The peaks of |mean exp(-2 pi i f cut)|, from the lowest frequency f.

    At f = 1 / pitch, rounding errors that are spread evenly leave sinc f of it.
    """
    length = _PADDING << int(cuts[-1] - cuts[0]).bit_length()
    spectrum = np.fft.fft(np.bincount(cuts - cuts[0]), length) / len(cuts)
    heights, frequencies = np.abs(spectrum), np.arange(length) / length
    is_peak = (heights > np.roll(heights, 1)) & (heights >= np.roll(heights, -1))
    is_peak &= heights > np.sinc(frequencies) / 2
    is_peak &= (frequencies * (np.diff(cuts).min() + 1) > 1) & (frequencies * _LEAST_PITCH < 1.01)
    peaks = np.flatnonzero(is_peak)[:_MOST_PEAKS]
    pitches = length / peaks
    origins = cuts[0] - pitches * np.angle(spectrum[peaks]) / (2 * np.pi)
    return list(map(Lattice, pitches.tolist(), origins.tolist()))


def _fit_lattice(cuts: Ints, guess: Lattice) -> Lattice | None:
    """The lattice near a guess that minimizes max |cut - line|, if rounding explains that much."""
    counts = np.rint((cuts - guess.origin) / guess.pitch)
    if not np.diff(counts).all():
        return None
    # Within a pixel of the line through the first cut and the last, in steps of 0.02 pixels.
    pitches = (cuts[-1] - cuts[0] + np.linspace(-1, 1, 101)) / (counts[-1] - counts[0])
    origins = cuts - pitches[:, None] * counts
    best = np.ptp(origins, axis=1).argmin()
    low, high = origins[best].min(), origins[best].max()
    if high - low > _ROUNDING_SPREAD:
        return None
    return Lattice(float(pitches[best]), float(low + high) / 2)
