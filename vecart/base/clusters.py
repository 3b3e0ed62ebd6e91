"""Numbers that nearly agree, made one."""

import numpy as np

from vecart.base.arrays import Floats, Ints


def gather_values(
    values: Floats, weights: Floats, price: float, reach: float
) -> tuple[Ints, Floats]:
    """Each value's cluster, and the clusters' means, by Ward's method along a line.

    Neighbors merge while that adds under `price` to sum w (value - mean)^2, and are within `reach`.
    """
    order = np.argsort(values, kind="stable")
    clusters, means, weights = np.argsort(order), values[order], weights[order]
    while len(means) > 1:
        gaps = np.diff(means)
        costs = np.where(gaps < reach, gaps**2 / (1 / weights[1:] + 1 / weights[:-1]), np.inf)
        beside = np.pad(costs, 1, constant_values=np.inf)
        is_merged = (costs < price) & (costs < beside[:-2]) & (costs <= beside[2:])
        if not is_merged.any():
            break
        merged_into = np.append(0, np.cumsum(~is_merged))
        clusters, totals = merged_into[clusters], np.bincount(merged_into, weights * means)
        weights = np.bincount(merged_into, weights).astype(np.float64)
        means = totals / weights
    return clusters, means
