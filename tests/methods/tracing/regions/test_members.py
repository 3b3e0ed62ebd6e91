import numpy as np
import pytest

from vecart.methods.tracing.regions.members import sample_members, take_medians

REGIONS = np.random.default_rng(0).integers(-1, 5, (12, 9), np.int32).repeat(3, 1)


def test_with_room_for_all_the_samples_are_the_regions():
    members = sample_members(REGIONS, 6, REGIONS.size)
    for region in range(6):
        assert members.of(region).tolist() == np.flatnonzero(region == REGIONS).tolist()


@pytest.mark.parametrize("count", [1, 7, 200])
def test_samples_are_as_many_as_asked_for_and_in_their_region(count):
    members = sample_members(REGIONS, 5, count, count)
    assert REGIONS.ravel()[members.pixels].tolist() == np.repeat(range(5), count).tolist()


def test_medians_are_numpys():
    values, offsets = np.random.default_rng(0).normal(size=(20, 4)), np.array([0, 1, 3, 10, 20])
    expected = [np.median(run, 0) for run in np.split(values, offsets[1:-1])]
    assert take_medians(values, offsets) == pytest.approx(np.array(expected))
