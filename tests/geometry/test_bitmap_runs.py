import numpy as np
import pytest
import shapely
from scipy import ndimage

from vecart.geometry.bitmap_runs import cover_seams, rectangles_of


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (40, 3), (30, 40)])
@pytest.mark.parametrize("share", [0, 0.4, 0.9, 1])
def test_rectangles_are_counted_before_they_are_made_and_cover_the_dots(shape, share):
    dots = np.random.default_rng(0).random(shape) < share
    joints = np.pad(dots[:-1] & dots[1:], 1)
    long_joints = ndimage.binary_opening(joints, np.ones((1, 6), bool))
    # A joint lies below its row, and the padding has moved it by one.
    for paths, covered, corner, size in (
        (rectangles_of(dots), dots, (0, 0), (1, 1)),
        (cover_seams(dots), long_joints, (-1, -0.75), (1, 1.5)),
    ):
        count, boxes = len(paths), paths.moved((2, 3)).polygons(0)
        assert count == len(boxes) == len(paths.take(np.arange(count)))
        near = np.argwhere(covered)[:, ::-1] + corner
        wanted = shapely.union_all(shapely.box(*(near * (2, 3)).T, *((near + size) * (2, 3)).T))
        assert shapely.union_all(boxes).symmetric_difference(wanted).area == 0
    assert shapely.area(rectangles_of(dots).polygons(0)).sum() == dots.sum()
