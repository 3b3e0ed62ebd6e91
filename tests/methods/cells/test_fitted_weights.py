import numpy as np
import pytest
import scipy

from vecart.methods.cells.fitted_weights import _follow_borders, _sum_pixels
from vecart.methods.cells.weighted_voronoi import scan_labels


@pytest.mark.parametrize(("width", "height"), [(90, 70), (300, 1), (1, 300)])
def test_labels_and_sums_follow_moving_sites(width, height):
    chance = np.random.default_rng(0)
    image = chance.random((3, height, width), np.float32)
    size = np.array([width, height])
    sites = np.column_stack([chance.random((40, 2)) * size, np.ones(40)])
    labels, sums = scan_labels(sites, width, height)[0], np.zeros((40, 6))
    _sum_pixels(image, labels, sums)
    drift = chance.uniform(-1, 1, (40, 3)) * [0.3, 0.3, 0.002]
    for _ in range(30):
        sites += drift
        sites[:, :2] = np.clip(sites[:, :2], 0, size - 0.01)
        _follow_borders(image, sites, 2, labels, sums)

    y, x = np.mgrid[:height, :width] + 0.5
    distances = sites[:, 2] * np.hypot(x[..., None] - sites[:, 0], y[..., None] - sites[:, 1])
    exact = distances.argmin(2)
    # A border can be followed only where it is joined to its site: not around a cell's islands.
    parts = [scipy.ndimage.label(exact == k)[0] for k in range(40)]
    homes = [part[int(y), int(x)] for part, (x, y, _) in zip(parts, sites, strict=True)]
    is_joined = np.any([part == home for part, home in zip(parts, homes, strict=True) if home], 0)
    assert is_joined.mean() > 0.95
    # A pixel or two may lag at the tip of a sliver, and only where it is nearly a tie.
    assert np.count_nonzero((labels != exact) & is_joined) <= 2
    own = np.take_along_axis(distances, labels[..., None], 2)[..., 0]
    assert (own / distances.min(2))[is_joined].max() < 1.05
    planes = [np.ones_like(x), x, y, *image]
    expected = [np.bincount(labels.ravel(), plane.ravel(), 40) for plane in planes]
    assert sums == pytest.approx(np.transpose(expected), abs=1e-6)
