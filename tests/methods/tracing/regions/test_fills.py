import numpy as np
import pytest
import scipy

from vecart.methods.tracing.fills.prices import GRADIENT_PRICE, Prices
from vecart.methods.tracing.fills.search import (
    COUNT,
    IS_RADIAL,
    colors_at,
    fit_fills,
    to_fill,
)
from vecart.methods.tracing.regions.canvas import Canvas, gather_samples
from vecart.methods.tracing.regions.merging import merge_regions
from vecart.methods.tracing.regions.relaxation import split_regions

Y, X = np.mgrid[:30, :40] + 0.5
WHOLE = np.zeros(X.shape, np.int32)


def canvas_of(*planes):
    colors = np.dstack([*planes, *[0 * X] * (4 - len(planes))]).astype(np.float32)
    return Canvas(
        colors, colors, np.ones(X.shape, np.float32), WHOLE.astype(np.uint8), 1.0, np.eye(4)
    )


@pytest.mark.parametrize(
    ("plane", "is_radial", "stops"),
    [
        (0 * X + 0.4, False, 1),
        (0.02 * X - 0.01 * Y, False, 2),
        (np.abs(0.02 * (X - 20) + 0.03 * (Y - 15)), False, 3),
        (np.hypot(0.03 * (X - 12) + 0.01 * (Y - 18), 0.05 * (Y - 18)), True, 2),
    ],
)
def test_the_simplest_fill_that_fits_is_found(plane, is_radial, stops):
    fills = fit_fills(gather_samples(canvas_of(plane, 1 - plane), WHOLE, 1), Prices(0.1, 0.0), True)
    assert (fills[0, IS_RADIAL], fills[0, COUNT]) == (is_radial, stops)
    painted = colors_at(fills, WHOLE.ravel(), X.ravel(), Y.ravel())
    assert np.abs(painted[:, 0] - plane.ravel()).max() < 0.02


@pytest.mark.parametrize(
    "plane", [0.02 * X - 0.01 * Y + 0.3, np.hypot(X + Y - 30, 2 * Y - 36) / 60]
)
def test_a_row_and_its_fill_paint_alike(plane):
    canvas = canvas_of(plane / 2, 1 - plane / 2, 0 * X, 0 * X + 1)._replace(zoom=3.0)
    rows = fit_fills(gather_samples(canvas, WHOLE, 1), Prices(0.01, 0.0), True)
    painted = canvas.colors_of(to_fill(rows[0], canvas.scaling, canvas.zoom), np.arange(X.size))
    assert painted == pytest.approx(colors_at(rows, WHOLE.ravel(), X.ravel(), Y.ravel()), abs=1e-3)


def test_most_ellipses_are_recovered():
    errors = []
    for x, y, a, b, d in np.random.default_rng(0).random((40, 5)):
        across, down = X - 40 * x, Y - 30 * y
        plane = np.hypot((2 + 3 * a) * across + (4 * b - 2) * down, (2 + 3 * d) * down) / 100
        fills = fit_fills(gather_samples(canvas_of(plane), WHOLE, 1), Prices(0.1, 0.0), True)
        painted = colors_at(fills, WHOLE.ravel(), X.ravel(), Y.ravel())
        errors.append(np.abs(painted[:, 0] - plane.ravel()).max())
    assert np.median(errors) < 0.03


def test_two_regions_merge_at_the_price_that_least_squares_gives():
    canvas = canvas_of(0.01 * X + 0.2 * (X > 25), 0.02 * Y, 0.01 * (X - Y))
    halves = (X > 25).astype(np.int32)

    def error(inside):
        """Of the best gradient, by the singular values of the affine fit."""
        colors, places = canvas.colors[inside], np.column_stack([X[inside], Y[inside]])
        colors, places = colors - colors.mean(0), places - places.mean(0)
        fitted = places @ np.linalg.lstsq(places, colors)[0]
        return (colors**2).sum() - np.linalg.norm(fitted, 2) ** 2

    loss = error(X > 0) - error(halves == 0) - error(halves == 1)
    # A cheap region, so that each part is worth its gradient; the border pays for the rest.
    region = 0.01
    border = (loss - region * (1 + GRADIENT_PRICE)) / len(X)
    for factor, count in (0.97, 2), (1.03, 1):
        assert merge_regions(canvas, halves, [Prices(region, factor * border)]).max() + 1 == count


def test_regions_are_split_as_scipy_splits_them():
    labels = np.random.default_rng(0).integers(3, size=X.shape, dtype=np.int32)
    parts = split_regions(labels)
    expected = sum(
        scipy.ndimage.label(labels == k)[0] + k * labels.size * (labels == k) for k in range(3)
    )
    pairs = np.unique([parts.ravel(), expected.ravel()], axis=1)
    assert pairs.shape[1] == parts.max() + 1 == len(np.unique(expected))
