"""Fewer colors: by k-means for continuous tone, by reach for noise, and by merging a palette."""

import numpy as np
import scipy

from vecart.base.arrays import Floats, Ints, Pixels
from vecart.base.effort import Effort

# No unit. Tuned by eye on the sample photographs: plain RGB distance spends a small palette on
# shades, and turns skin gray.
CLUSTERING_CHROMA = 2.5
# Color range. Chosen: about the distance between two colors of a poster.
_COLOR_BIN = 0.15
# Color range. Chosen: samples this near each other vote for a color together.
_VOTE_STEP = 0.02
# Share of the samples. Chosen: so few may be out of reach, rather than get a center.
_STRAY_SHARE = 0.02
# Rounds. Chosen: the other centers have settled already.
_ROUNDS_PER_CENTER = 4
# Counts. Chosen: hundreds of samples for each color, in a few tenths of a second.
_SAMPLES, _TRIALS, _ROUNDS = 20_000, 3, 15


def choose_chroma(count: int) -> float:
    """The stretch for so many colors. Two must be a dark and a light one, to show a picture."""
    return CLUSTERING_CHROMA if count > 2 else 1.0


def k_means_centers(samples: Floats | Pixels, count: int, seed: int, effort: Effort) -> Floats:
    """At most `count` centers that nearly minimize the sum, over (n, channels) samples, of the
    squared distance to the nearest center. It is the best of a few runs of Lloyd's algorithm."""
    rng = np.random.default_rng(seed)
    drawn = rng.integers(len(samples), size=effort.share_of(_SAMPLES))
    samples = samples[drawn].astype(np.float64)
    count = min(count, len(np.unique(samples.round(3), axis=0)))
    trials = [_run_lloyd(samples, count, rng) for _ in range(_TRIALS)]
    centers, labels = min(trials, key=lambda trial: np.sum((trial[0][trial[1]] - samples) ** 2))
    return centers[np.unique(labels)]


def _run_lloyd(samples: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Centers and labels, from a k-means++ start.

    scipy takes only the first round, in which no cluster can be empty. Later it would warn of one,
    and no warning can be silenced without changing the filters of the whole process.
    """
    centers = scipy.cluster.vq.kmeans2(samples, count, 1, minit="++", seed=rng)[0]
    return centers, _settle_centers(samples, centers, _ROUNDS - 1)


def _settle_centers(samples: Floats, centers: Floats, rounds: int, held: int = 0) -> Ints:
    """Rounds of Lloyd's algorithm, in place, on all but the first `held`. Gives the last labels."""
    for _ in range(rounds):
        labels = nearest_centers(samples, centers)
        sizes = np.bincount(labels, minlength=len(centers))
        sums = np.column_stack([np.bincount(labels, each, len(centers)) for each in samples.T])
        sizes[:held] = 0
        centers[sizes > 0] = sums[sizes > 0] / sizes[sizes > 0, None]
    return labels


def add_centers(samples: Floats, held: Floats, reach: float, most: int) -> Floats:
    """The `held` centers, and k-means centers, added one by one until few samples are further
    than `reach` from all, or there are `most`."""
    centers = held if len(held) else samples.mean(0, keepdims=True)
    while len(samples) and len(centers) < most:
        misses = np.linalg.norm(samples - centers[nearest_centers(samples, centers)], axis=1)
        worst = np.argsort(misses)[int((1 - _STRAY_SHARE) * len(misses))]
        if misses[worst] < reach:
            break
        centers = np.vstack([centers, samples[worst]])
        _settle_centers(samples, centers, _ROUNDS_PER_CENTER, len(held))
    return centers


def gather_colors(samples: Floats, weights: Floats, reach: float, most: int) -> tuple[Ints, Floats]:
    """The commonest color that is left, up to `most` times, each with all that lies within reach.

    Gives each sample's cluster, or -1 if it is left over, and those commonest colors.
    """
    labels, modes = np.full(len(samples), -1), np.zeros((0, samples.shape[1]))
    keys = np.rint(samples / _VOTE_STEP) @ 256.0 ** np.arange(samples.shape[1])
    bins, left = np.unique(keys, return_inverse=True)[1], np.arange(len(samples))
    while len(left) and len(modes) < most:
        fullest = np.bincount(bins[left], weights[left]).argmax()
        modes = np.vstack([modes, np.median(samples[left[bins[left] == fullest]], 0)])
        is_near = np.linalg.norm(samples[left] - modes[-1], axis=1) <= reach
        labels[left[is_near]], left = len(modes) - 1, left[~is_near]
    return labels, modes


def favor_rare_colors(samples: Floats, seed: int) -> Floats:
    """The samples drawn again, with each color's share in proportion to the root of what it was.

    A small, vivid thing then has some claim on a palette, beside a large, dull one.
    """
    bins = np.floor(samples / _COLOR_BIN).astype(np.int64) % 64 @ 64 ** np.arange(samples.shape[1])
    _, bin_of, counts = np.unique(bins, return_inverse=True, return_counts=True)
    chances = counts[bin_of] ** -0.5
    return np.random.default_rng(seed).choice(samples, len(samples), p=chances / chances.sum())


def nearest_centers(samples: Floats | Pixels, centers: Floats) -> Ints:
    """For each of (n, channels) samples, the index of the center at the least distance."""
    return scipy.cluster.vq.vq(samples, centers.astype(samples.dtype), check_finite=False)[
        0
    ].astype(np.int64)


def most_missed_colors(palette: Floats, areas: Floats, count: int) -> Ints:
    """The `count` colors to keep, so that sum_i sqrt(area_i + 1) |color_i - nearest kept|^2 is low.

    The color that is missed least is dropped, again and again. Area counts only by its root, to
    spare accents.
    """
    losses = ((palette[:, None] - palette) ** 2).sum(2) * np.sqrt(areas + 1)[:, None]
    kept = np.arange(len(palette))
    while len(kept) > count:
        without = [losses[:, np.delete(kept, k)].min(1).sum() for k in range(len(kept))]
        kept = np.delete(kept, np.argmin(without))
    return kept
