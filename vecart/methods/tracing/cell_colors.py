"""The palette of a picture's cells, each of which is one color.

Each function takes (channels, rows, columns) cells, and gives (rows, columns) labels into a
(colors, channels) palette.
"""

import numpy as np
import scipy

from vecart.base.arrays import Floats, Ints, Pixels
from vecart.methods.tracing.tracing_options import Tracing
from vecart.raster.quantization import gather_colors, k_means_centers, nearest_centers

# Chosen: labels are bytes, and the last few are kept for other uses.
MOST_COLORS = 250
# Share of the gap between two colors. Chosen: blur fades a lone cell by less, and the middle one
# of three shades is further from both.
_FADING = 0.33
# Color range. Chosen: about what JPEG at quality 75 does to the middle of a small square.
_SAME_COLOR = 0.08
# Rounds. Chosen: two means settle in a few.
_ROUNDS = 4


def list_colors(cells: Pixels, most: int = MOST_COLORS) -> tuple[Ints, Floats] | None:
    """The exact colors, unless there are more than `most`."""
    samples = cells.reshape(len(cells), -1)
    # Flat art comes in long runs, which are far fewer to sort.
    starts = np.flatnonzero(np.append(True, (samples[:, 1:] != samples[:, :-1]).any(0)))
    keys = np.zeros(len(starts), np.uint64)
    for plane in samples[:, starts]:
        keys = keys << np.uint64(16) | np.rint(np.clip(plane, 0, 1) * 65535).astype(np.uint64)
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) > most:
        return None
    labels = np.repeat(labels, np.diff(starts, append=samples.shape[1]))
    return labels.reshape(cells.shape[1:]), samples[:, starts[first]].T.astype(np.float64)


def split_in_two(cells: Pixels) -> tuple[Ints, Floats] | None:
    """Two colors, if every cell is near one of them.

    Blur draws a cell toward its neighbors. So cell = a + b label + c (mean label nearby) is fitted
    by least squares, and the colors are those of cells among their like: a, and a + b + c.
    """
    samples = cells.reshape(len(cells), -1).T.astype(np.float64)
    first = samples[np.linalg.norm(samples - samples.mean(0), axis=1).argmax()]
    palette = np.array([first, samples[np.linalg.norm(samples - first, axis=1).argmax()]])
    for _ in range(_ROUNDS):
        labels = nearest_centers(samples, palette)
        if labels.all() or not labels.any():
            return None
        palette = np.array([samples[labels == k].mean(0) for k in range(2)])
    errors = np.linalg.norm(samples - palette[labels], axis=1)
    if errors.max() > _FADING * np.linalg.norm(palette[1] - palette[0]):
        return None
    labels = labels.reshape(cells.shape[1:])
    nearby = scipy.ndimage.uniform_filter(labels.astype(np.float64), 3, mode="nearest")
    terms = np.column_stack([np.ones(labels.size), labels.ravel(), nearby.ravel()])
    weights = np.linalg.lstsq(terms, samples)[0]
    return labels, _settle_alpha(np.clip([weights[0], weights.sum(0)], 0, 1))


def cluster_colors(cells: Pixels, reach: float = _SAME_COLOR) -> tuple[Ints, Floats] | None:
    """Colors that noise has spread, unless there are too many."""
    samples = cells.reshape(len(cells), -1).T.astype(np.float64)
    clusters, palette = gather_colors(samples, np.ones(len(samples)), reach, MOST_COLORS)
    if clusters.min() < 0:
        return None
    return nearest_centers(samples, palette).reshape(cells.shape[1:]), _settle_alpha(palette)


def reduce_colors(cells: Pixels, how: Tracing) -> tuple[Ints, Floats]:
    """As many colors as may be, or as were asked for, by k-means."""
    samples = cells.reshape(len(cells), -1).T
    # One is spare for what is clear.
    count = min(how.colors + 1, MOST_COLORS) if how.colors else MOST_COLORS
    palette = k_means_centers(samples, count, how.seed, how.effort)
    return nearest_centers(samples, palette).reshape(cells.shape[1:]), _settle_alpha(palette)


def _settle_alpha(palette: Floats) -> Floats:
    """An alpha within noise of clear or of solid is that."""
    if palette.shape[1] % 2 == 0:
        alpha = palette[:, -1]
        palette[:, -1] = np.where(np.abs(alpha - alpha.round()) < _SAME_COLOR, alpha.round(), alpha)
    return palette
