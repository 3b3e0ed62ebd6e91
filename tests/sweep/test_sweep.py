"""A slice of the sweep: each style for each target. `python -m tests.sweep` runs more."""

import pytest

from tests.support import needs
from tests.sweep.checks import MOST_UNDRAWN, check_job
from tests.sweep.jobs import draw_job
from tests.sweep.refusals import conflicts_of
from vecart.api import STYLES
from vecart.options.formats import FORMATS
from vecart.options.option import options_of

# The last have a speck in a DXF, crowded holes, a long ring that rounding would cross, a stencil of
# paper alone, a cut that a restored arc would cross, waves with short handles, a box and a
# curve that were fitted beyond the picture's edge, a cut that rounding would pinch, a hidden circle
# near that edge, a gradient that ends in a step, a contour with a thin neck, and a tiny loop.
SLICE = [*range(3 * len(STYLES)), 48, 286, 312, 524, 644, 903, 30675, 31683, 32275]
SLICE += [36843, 37595, 50083, 51611]


@pytest.mark.slow
@needs("gs")
@needs("hp2xx")
def test_a_slice_of_the_sweep(tmp_path_factory):
    outcomes = []
    for job in map(draw_job, SLICE):
        print(job)
        outcomes.append(check_job(job, tmp_path_factory.mktemp("job")))
    assert outcomes.count("drawn") >= (1 - MOST_UNDRAWN) * len(outcomes)


def test_the_sweep_draws_every_option_and_format_and_few_conflicts():
    jobs = [draw_job(seed) for seed in range(600)]
    sound = [job for job in jobs if not conflicts_of(job)]
    declared = {name for style in STYLES.values() for name in options_of(style)}
    assert {name for job in sound for name in job.options} == declared
    assert {job.format for job in sound} == set(FORMATS)
    assert len(sound) > 0.9 * len(jobs)
