import numpy as np
import pytest
import scipy.ndimage

from vecart.methods.tracing.regions.relaxation import split_by_color


@pytest.mark.parametrize("shape", [(1, 1), (1, 30), (30, 1), (40, 50)])
@pytest.mark.parametrize("channel", [0, 3])
def test_parts_are_those_that_scipy_finds_in_reading_order(shape, channel):
    is_set = np.random.default_rng(0).random(shape) < 0.55
    colors = np.zeros((*shape, 4), np.float32)
    colors[..., channel] = is_set
    names = scipy.ndimage.label(is_set)[0] - scipy.ndimage.label(~is_set)[0]
    _, firsts, parts = np.unique(names.ravel(), return_index=True, return_inverse=True)
    assert np.array_equal(split_by_color(colors).ravel(), np.argsort(np.argsort(firsts))[parts])
