"""Rings that are simple until they are rounded to a hundredth of a millimeter."""

import numpy as np
import pytest
import shapely

import vecart
from tests.support import rendered
from tests.sweep.readers import read_svg
from vecart.geometry.paths import CONTROL, NODE, THROUGH, Paths
from vecart.model.document import Box, Document, Page
from vecart.model.layer import Layer
from vecart.model.paint import Paint

SPIKED = shapely.Polygon([(20, 20), (80, 20.001), (60, 20.002), (60, 60), (20, 60)])
SPECK = shapely.Polygon([(5, 5), (5.001, 5), (5, 5.001)])
PINCHED = shapely.Polygon([(20, 20), (60, 20), (60, 60), (40, 20.001), (20, 60)])
SQUARE = shapely.box(10, 10, 90, 90)


@pytest.mark.parametrize("shape", [SPIKED, PINCHED, SQUARE - SPIKED, SQUARE - PINCHED])
def test_every_written_ring_is_simple_and_area_and_color_stay(shape):
    paths = Paths.of_polygons(np.array([SPECK, shape]))
    paint = Paint(np.array([(255, 255, 255), (0, 0, 0)], np.uint8))
    page = Page(200, 200, Box(0, 0, 200, 200))
    drawing = vecart.Drawing(Document(page, (Layer("ink", paths, paint),)))
    (layer,) = read_svg(drawing.to_bytes())[1]
    assert all(shapely.Polygon(ring).is_valid for ring in layer.lines)
    inked = (1 - rendered(drawing, 400, 400).mean() / 255) * 200**2
    assert inked == pytest.approx(shape.area, rel=0.005)


TINY_LOOP = [(80.01, 49.97), (80.02, 50), (80.03, 50), (80.016, 49.986), (80.01, 50)]
NEAR_MISS = [(80, 48), (80, 48), (80, 49), (80.004, 49), (80.004, 51), (80.001, 50), (79, 50)]


@pytest.mark.parametrize("detour", [TINY_LOOP, NEAR_MISS])
def test_rounding_does_not_cross_a_long_ring_of_curves(detour):
    """Each detour starts with a cubic."""
    turns = np.linspace(0.1, 2 * np.pi - 0.1, 200)
    arc = 50 + 30 * np.column_stack([np.cos(turns), np.sin(turns)])
    points = np.vstack([arc, detour, arc[:1]])
    codes = np.full(len(points), NODE, np.uint8)
    codes[201:203] = CONTROL
    paths = Paths(points, codes, np.array([0, len(points)]), np.arange(2))
    layer = Layer("ink", paths, Paint.solid("black"))
    drawing = vecart.Drawing(Document(Page(200, 200, Box(0, 0, 200, 200)), (layer,)))
    ((ring,),) = (each.lines for each in read_svg(drawing.to_bytes())[1])
    assert shapely.Polygon(ring).is_valid
    assert shapely.Polygon(ring).area == pytest.approx(np.pi * 30**2, rel=0.002)


def test_a_lens_of_arcs_too_flat_to_write_leaves_no_ring():
    ring = [(52.2353, 59.8034), (52.2334, 59.7824), (52.2351, 59.7613), (52.237, 59.7824)]
    points = np.array([*ring, ring[0], *SQUARE.exterior.coords])
    codes = np.full(len(points), NODE, np.uint8)
    codes[[1, 3]] = THROUGH
    paths = Paths(points, codes, np.array([0, len(ring) + 1, len(points)]), np.arange(3))
    layer = Layer("ink", paths, Paint.solid("black"))
    drawing = vecart.Drawing(Document(Page(200, 200, Box(0, 0, 200, 200)), (layer,)))
    ((square,),) = (each.lines for each in read_svg(drawing.to_bytes())[1])
    assert shapely.Polygon(square).equals(SQUARE)


def test_an_arc_that_grazes_its_own_ring_does_not_cross_it():
    ring = [(54.69, 39.67), (54.5062, 39.67), (54.5062, 39.14), (54.53, 39.3183), (54.5151, 39.341)]
    points = np.array([*ring, (54.5096, 39.3915), (54.5472, 39.4256), ring[0]])
    codes = np.array([NODE] * 5 + [THROUGH] + [NODE] * 2, np.uint8)
    layer = Layer("ink", Paths(points, codes, np.array([0, 8]), np.arange(2)), Paint.solid("black"))
    drawing = vecart.Drawing(Document(Page(120, 85, Box(39, 25, 42, 34)), (layer,)))
    (written,) = read_svg(drawing.to_bytes())[1]
    assert written.lines
    assert all(shapely.Polygon(each).is_valid for each in written.lines)
