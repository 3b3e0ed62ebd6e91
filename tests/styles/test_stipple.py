import numpy as np
import pytest
import shapely

import vecart
from tests.support import art, photo, tone_error


@pytest.mark.slow
def test_stipples_have_their_size_count_and_tone():
    gray = photo(width=256)
    discs = art(vecart.stipple(gray, points=500, dot="2mm"))
    assert shapely.area(discs) == pytest.approx(np.full(500, np.pi), rel=0.01)
    assert tone_error(vecart.stipple(gray), gray) < 6


def test_no_stipple_strays_onto_blank_paper():
    radius = np.hypot(*np.mgrid[-99.5:100, -99.5:100])
    centers = shapely.centroid(art(vecart.stipple(np.where(radius < 60, 0.3, 1), points=3000)))
    assert len(centers) == 3000
    assert shapely.distance(centers, shapely.Point(100, 100)).max() < 61


def test_a_tour_is_one_line_that_does_not_cross_itself():
    (line,) = art(vecart.stipple(photo(), points=6000, tour=True))
    assert shapely.get_num_coordinates(line) == 6000
    assert line.is_simple


def test_an_engraved_tour_says_when_it_is_finer_than_the_beam_and_its_advice_keeps_the_tone():
    gray, options = np.full((64, 64), 128, np.uint8), {"tour": True, "for_": "laser", "width": 20}
    with pytest.warns(vecart.VecartWarning, match="too dark. Give --dot 0.2 "):
        vecart.stipple(gray, **options)
    vecart.stipple(gray, kerf=0.05, **options)
    burned = shapely.buffer(art(vecart.stipple(gray, dot=0.2, **options)), 0.1)
    assert shapely.union_all(burned).area / 20**2 == pytest.approx(0.7 * 0.5, rel=0.1)


def test_holes_too_crowded_to_keep_the_contrast_are_warned_of():
    gray, job = np.full((40, 40), 0.5), {"for_": "laser", "width": 60}
    usual = len(vecart.stipple(gray, **job).layers[0])
    assert not vecart.stipple(gray, points=usual, **job).notes
    with pytest.warns(vecart.VecartWarning, match="contrast is lost. Use about") as caught:
        vecart.stipple(gray, points=int(1.7 * usual), **job)
    advised = int(str(caught[0].message).split("about ")[1].split()[0])
    assert not vecart.stipple(gray, points=advised, **job).notes
