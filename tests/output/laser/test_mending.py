"""Each kind of fault is seen by vecart and by the tests' own check, and is then mended."""

import numpy as np
import pytest
import shapely
from shapely import box

from tests.output.laser.promises import find_broken_promises
from vecart.options.machine import Machine
from vecart.output.laser import mending

MACHINE, SHEET = Machine.of({}), box(0, 0, 40, 40)
RING = box(5, 5, 25, 25) - box(10, 10, 18, 18)
FAULTS = {
    "holes are a web apart": [box(5, 5, 9, 9), box(9.98, 5, 14, 9)],
    "holes are wide enough": [box(5, 5, 5.58, 6), box(20, 20, 30, 30)],
    "no slit is long": [box(5, 5, 9, 9) | box(9, 7, 12, 7.5)],
    "the sheet is one piece": [RING],
    "nothing hangs by a thin web": [RING - box(0, 12, 12, 12.9)],
}


def broken(cuts):
    return find_broken_promises(np.array([*cuts, SHEET]))


@pytest.mark.parametrize("promise", FAULTS)
def test_a_fault_is_found_and_mended_at_little_cost(promise):
    cuts = np.array(FAULTS[promise])
    assert promise in broken(cuts)
    assert mending.find_faults(cuts, MACHINE).unsound[0]
    mended, notes = mending.mend_cuts(cuts, MACHINE)
    assert (broken(mended), notes) == ([], ())
    assert shapely.area(mended).sum() > 0.9 * shapely.area(cuts).sum()


def test_the_tests_own_check_refuses_an_empty_sheet_and_a_thin_frame():
    assert broken([]) == ["something is cut"]
    assert broken([box(2, 5, 9, 9)]) == ["the frame is whole"]


def test_the_last_resort_leaves_out_what_is_unsound_and_says_so(monkeypatch):
    monkeypatch.setattr(mending, "_MOST_MENDS", 0)
    sound = box(28, 28, 35, 35)
    mended, (note,) = mending.mend_cuts(np.array([RING, sound]), MACHINE)
    assert mended.tolist() == [sound]
    assert "1 of its holes (336 square mm) are left uncut" in note


def test_the_least_web_may_lie_within_one_cut():
    cuts = np.array([RING - box(0, 12, 12, 13.25)])
    assert mending.measure_cuts(cuts, SHEET, MACHINE)["least_web_mm"] == 1.25


def test_a_hair_that_would_cross_itself_when_rounded_is_removed():
    corners = [
        (5, 5),
        (15, 5),
        (15, 10),
        (15.3, 10.0001),
        (15, 10.0002),
        (12, 12),
        (15, 15),
        (5, 15),
    ]
    (cut,), _ = mending.mend_cuts(np.array([shapely.Polygon(corners)]), MACHINE)
    assert shapely.transform(cut, lambda points: points.round(3)).is_valid
    assert cut.area == pytest.approx(92.5, abs=0.01)


def test_the_beam_frees_no_crumb_that_hangs_on_a_neck_narrower_than_itself():
    crumb = box(9.9, 5, 10.1, 5.3) | shapely.Point(10, 5.6).buffer(0.35)
    cuts, limits = np.array([box(5, 5, 15, 15) - crumb]), {"kerf": 0.3}
    assert find_broken_promises(np.append(cuts, SHEET), **limits) == ["the sheet is one piece"]
    mended, notes = mending.mend_cuts(cuts, Machine.of(limits))
    assert not notes
    assert not find_broken_promises(np.append(mended, SHEET), **limits)
    assert shapely.area(mended).sum() == pytest.approx(100, abs=0.5)
