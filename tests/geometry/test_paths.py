import numpy as np
import pytest
import shapely

import vecart
from vecart.geometry.paths import NODE, THROUGH, Paths


def test_a_hole_that_flattens_to_nothing_leaves_the_other_holes():
    outer = [(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)]
    lens = [(1, 1), (1.5, 1.001), (2, 1), (1.5, 0.999), (1, 1)]
    hole = [(4, 4), (4, 6), (6, 6), (6, 4), (4, 4)]
    codes = np.full(15, NODE, np.uint8)
    codes[[6, 8]] = THROUGH
    shape = Paths(np.array(outer + lens + hole), codes, np.arange(0, 16, 5), np.array([0, 3]))
    assert shape.polygons(0.01)[0].area == pytest.approx(81 - 4)


def test_the_areas_of_curved_shapes_are_the_limit_of_their_polygons():
    ring = np.clip(np.abs(np.hypot(*(np.mgrid[:60, :80] - 29.5) * [[[1]], [[1.3]]]) - 18) - 6, 0, 1)
    for drawing in vecart.trace(ring), vecart.halftone(ring, cells=30, dot_shape="round"):
        paths = drawing._document.layers[-1].paths
        assert paths.codes.any()
        assert paths.areas() == pytest.approx(shapely.area(paths.polygons(1e-6)), rel=1e-5)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_ring_of_too_few_points_has_no_area(count):
    points = np.array([(20, 20)] * count + [(0, 0), (9, 0), (9, 9), (0, 9), (0, 0)], float)
    paths = Paths.of_lines(points, np.array([0, count, count + 5]))
    assert shapely.area(paths.polygons(0.01)).tolist() == [0, 81]
