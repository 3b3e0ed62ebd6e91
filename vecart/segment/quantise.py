"""Fewer colours: by k-means for continuous tone, and by merging for a known palette."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2, vq

from vecart.arrays import Floats, Ints, Pixels
from vecart.haste import hurried

_SAMPLES = 20_000


def cluster_centres(samples: Floats | Pixels, count: int, seed: int) -> Floats:
    """At most `count` centres for (n, channels) samples."""
    chance = np.random.default_rng(seed)
    samples = samples[chance.integers(len(samples), size=hurried(_SAMPLES))].astype(np.float64)
    count = min(count, len(np.unique(samples.round(3), axis=0)))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        trials = [kmeans2(samples, count, 15, minit="++", seed=chance) for _ in range(3)]
    centres, labels = min(trials, key=lambda trial: np.sum((trial[0][trial[1]] - samples) ** 2))
    return centres[np.unique(labels)]


def nearest(samples: Floats | Pixels, centres: Floats) -> Ints:
    return vq(samples, centres.astype(samples.dtype), check_finite=False)[0].astype(np.int64)


def survivors(palette: Floats, areas: Floats, count: int) -> Ints:
    """The `count` colours that are missed most. Area counts only by its root, to spare accents."""
    losses = ((palette[:, None] - palette) ** 2).sum(2) * np.sqrt(areas + 1)[:, None]
    kept = np.arange(len(palette))
    while len(kept) > count:
        without = [losses[:, np.delete(kept, k)].min(1).sum() for k in range(len(kept))]
        kept = np.delete(kept, np.argmin(without))
    return kept
