"""The grid of a picture of squares whose edges were smoothed, by enlargement or compression."""

import numpy as np
import scipy

from vecart.base.arrays import Floats, Pixels
from vecart.raster.pixel_grid import Lattice, middle_pixels

# Rows or columns that are read. Chosen: several through each cell of a large sprite.
_SAMPLED_LINES = 256
# Pixels. Chosen: below this, smoothing leaves nothing of the squares.
_LEAST_PITCH = 2.2
# Chosen: fewer cells than this make no peak.
_FEWEST_CELLS = 6
# No unit. Chosen: with a spectrum this much finer, a peak's grid is off by under 1/32 of a cell.
_PADDING = 16
# Times the median height around it. Chosen: noise exceeds this once in 2^9 frequencies.
_LEAST_PROMINENCE = 3.0
# Cycles across the picture. Chosen: the width of what counts as around a peak.
_SURROUNDINGS = 25
# Chosen: the peaks that are tried in each profile. Harmonics fold back, and can be the highest.
_PEAKS = 3
# Chosen: the places that are tried for the lines, within one cell.
_PHASES = 8
# Share of a variance. Chosen: lattices that differ by less fit equally well.
_AS_GOOD = 0.1
# No unit. Chosen: a pitch over this share of another is no harmonic of it.
_SAME_PITCH = 0.75
# No unit. Chosen: between smoothly enlarged squares, at up to 0.7, and other pictures, near 1.
_MOST_VARIANCE_RATIO = 0.8
# Shares of the picture's range, and of its pixels. Chosen: JPEG's ringing is seldom this far off,
# and the curves of a picture that has only a chance rhythm are.
_FAR_OFF, _MOST_FAR_OFF = 0.25, 0.003


class _CellVariance:
    """For lines of pixels f, the sum over a lattice's cells of the integral of (f - mean f)^2.

    It is the integral of f^2, less the sum over cells of (integral of f)^2 / width.
    """

    def __init__(self, lines: Pixels) -> None:
        self._pixels = np.pad(lines.T.astype(np.float64), ((0, 1), (0, 0)))
        self._sums = self._pixels.cumsum(0) - self._pixels
        self.size, self._total = lines.shape[1], np.square(self._pixels).sum()

    def __call__(self, lattice: Lattice) -> float:
        cuts = np.r_[0, lattice.lines_over(self.size)[1:-1], self.size]
        whole = cuts.astype(np.int64)
        integrals = self._sums[whole] + (cuts - whole)[:, None] * self._pixels[whole]
        return float(
            self._total - np.square(np.diff(integrals, axis=0)).sum(1) @ (1 / np.diff(cuts))
        )


def find_soft_grid(image: Pixels) -> tuple[Floats, Floats] | None:
    """The x and the y of the lines between square cells, if the picture has those.

    However squares are smoothed, the picture's slope or its bend repeats with their pitch.
    """
    if min(image.shape[1:]) < _FEWEST_CELLS * _LEAST_PITCH:
        return None
    axes = [
        turned[:, :: 1 + turned.shape[1] // _SAMPLED_LINES].reshape(-1, turned.shape[2])
        for turned in (image, image.transpose(0, 2, 1))
    ]
    profiles = [
        np.square(np.diff(lines, order)).sum(0, float) for lines in axes for order in (1, 2)
    ]
    pitches = sorted({pitch for at in profiles for pitch in _find_periods(at)}, reverse=True)
    if not pitches:
        return None
    variances = list(map(_CellVariance, axes))
    trials = [[_place_lines(variance, pitch) for variance in variances] for pitch in pitches]
    ratios = np.array([max(ratio for ratio, _ in trial) for trial in trials])
    if ratios.min() > _MOST_VARIANCE_RATIO:
        return None
    # Half the true pitch fits sharp squares as well as the pitch does.
    coarsest = pitches[np.argmax(ratios < ratios.min() + _AS_GOOD)]
    best = np.where(np.array(pitches) > _SAME_PITCH * coarsest, ratios, np.inf).argmin()

    grid = []
    for variance, (_, lattice) in zip(variances, trials[best], strict=True):
        filling = Lattice(variance.size / max(1, round(variance.size / lattice.pitch)))
        fills = variance(filling) <= (1 + _AS_GOOD) * variance(lattice)
        grid.append((filling if fills else lattice).lines_over(variance.size))
    xs, ys = grid
    return (xs, ys) if _explains(image.mean(0), xs, ys) else None


def sample_cells(image: Pixels, xs: Floats, ys: Floats) -> Pixels:
    """The mean of about the middle third of each cell, each way."""
    for axis, lines in (1, ys), (2, xs):
        size, reach = image.shape[axis], int((lines[1] - lines[0]) / 6)
        taps = middle_pixels(lines, size) + np.arange(-reach, reach + 1)[:, None]
        image = image.take(taps, axis, mode="clip").mean(axis)
    return image


def blend_cells(cells: Pixels, xs: Floats, ys: Floats, shape: tuple[int, ...]) -> Pixels:
    """A plane of this shape, interpolated bilinearly between the centers of the cells."""
    for lines, size in zip((ys, xs), shape, strict=True):
        centers = (lines[:-1] + lines[1:]) / 2
        places = np.interp(np.arange(size) + 0.5, centers, np.arange(len(centers)))
        before, slopes = places.astype(np.int64), np.diff(cells, axis=0, append=cells[-1:])
        cells = (cells[before] + slopes[before] * (places % 1).astype(np.float32)[:, None]).T
    return cells


def are_cells_sharp(plane: Pixels, xs: Floats, ys: Floats) -> bool:
    """Whether the picture is nearer to squares than to a smooth enlargement of its cells."""
    sharp, blended = _draw_cells(plane, xs, ys)
    return bool(np.abs(plane - sharp).sum() < np.abs(plane - blended).sum())


def _draw_cells(plane: Pixels, xs: Floats, ys: Floats) -> tuple[Pixels, Pixels]:
    """As squares, and blended."""
    cells = sample_cells(plane[None], xs, ys)[0]
    rows, columns = (
        np.searchsorted(lines[1:-1], np.arange(size) + 0.5)
        for lines, size in zip((ys, xs), plane.shape, strict=True)
    )
    return cells[np.ix_(rows, columns)], blend_cells(cells, xs, ys, plane.shape)


def _explains(plane: Pixels, xs: Floats, ys: Floats) -> bool:
    """Whether nearly every pixel lies between the cells drawn sharp and the cells blended."""
    sharp, blended = _draw_cells(plane, xs, ys)
    errors = np.abs(plane - np.clip(plane, np.minimum(sharp, blended), np.maximum(sharp, blended)))
    return bool(np.mean(errors > _FAR_OFF * np.ptp(plane)) <= _MOST_FAR_OFF)


def _find_periods(profile: Floats) -> list[float]:
    """The periods that stand out most in the profile's spectrum."""
    size = len(profile)
    heights = np.abs(np.fft.rfft(profile - profile.mean(), _PADDING * size))
    usual = scipy.ndimage.median_filter(heights[::_PADDING], _SURROUNDINGS, mode="mirror")
    cycles = np.arange(len(heights)) / _PADDING
    is_peak = heights == scipy.ndimage.maximum_filter1d(heights, 4 * _PADDING + 1)
    is_peak &= heights > _LEAST_PROMINENCE * usual[cycles.astype(np.int64)]
    peaks = np.flatnonzero(is_peak & (cycles >= _FEWEST_CELLS) & (cycles * _LEAST_PITCH <= size))
    # Sharp edges have many harmonics of about one height, so the first of those is tried too.
    high = peaks[heights[peaks] >= heights[peaks].max(initial=0) / 2]
    highest = high[np.argsort(-heights[high])[:_PEAKS]]
    return list(size / cycles[np.union1d(high[:1], highest)])


def _place_lines(variance: _CellVariance, pitch: float) -> tuple[float, Lattice]:
    """For lattices of this pitch: the least variance over the most, and where it is least."""
    turns = np.arange(_PHASES) / _PHASES
    variances = np.array([variance(Lattice(pitch, turn * pitch)) for turn in turns])
    # The lowest point can be flat. The first harmonic finds its middle.
    turn = np.angle(-variances @ np.exp(2j * np.pi * turns)) / (2 * np.pi)
    ratio = variances.min() / variances.max() if variances.max() > 0 else 1.0
    return ratio, Lattice(float(pitch), float(turn * pitch))
