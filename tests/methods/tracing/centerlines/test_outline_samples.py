import numpy as np
import shapely

from vecart.methods.tracing.centerlines.outline_samples import sample_outline


def test_clearance_is_negative_over_paper_so_that_no_line_is_led_across_it():
    region = shapely.LineString([(10, 10), (60, 15), (20, 50), (30, 5)]).buffer(4)
    x, y = 70 * np.random.default_rng(0).random((2, 3000))
    distances = shapely.distance(region.boundary, shapely.points(x, y))
    wanted = np.where(shapely.contains_xy(region, x, y), distances, -distances)
    found = sample_outline(shapely.orient_polygons(region)).clearances(x + 1j * y)
    is_clear = distances > 1
    assert np.abs(found - wanted)[is_clear].max() < 0.6
