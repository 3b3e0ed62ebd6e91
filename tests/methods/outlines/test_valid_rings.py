"""Rings as svgelements reads them from the written file, with nothing repaired."""

import numpy as np
import pytest
import scipy
import shapely
import svgelements

import vecart
from tests.support import photo, seam_share, svg_paths
from vecart.geometry.paths import Paths
from vecart.methods.outlines import region_outlines
from vecart.methods.outlines.chains import keep_within_frame
from vecart.methods.outlines.curves import Curves
from vecart.methods.outlines.planar_map import drop_straight_nodes
from vecart.raster.connected_regions import find_regions


def written_shapes(drawing):
    """A polygon for each ring of positive area, with the negative ones after it as its holes."""
    shapes = []
    for path in svg_paths(drawing.to_bytes()):
        rings = []
        for segment in path:
            if isinstance(segment, svgelements.Move):
                rings.append([tuple(segment.end)])
            elif isinstance(segment, svgelements.Linear):
                rings[-1].append(tuple(segment.end))
            else:
                rings[-1].extend(segment.npoint(np.linspace(0, 1, 33)[1:]))
        # Adding up relative steps leaves errors of about 1e-13.
        for ring in (shapely.LinearRing(np.round(ring, 8)) for ring in rings):
            if ring.is_ccw:
                shapes.append([])
            shapes[-1].append(ring)
    return np.array([shapely.Polygon(outer, holes) for outer, *holes in shapes])


def assert_valid(shapes):
    assert set(shapely.is_valid_reason(shapes)) == {"Valid Geometry"}


def assert_tiling(shapes, area):
    assert_valid(shapes)
    assert shapely.area(shapes).sum() == pytest.approx(area, rel=1e-9)
    assert shapely.union_all(shapes).area == pytest.approx(area, rel=1e-9)


def random_picture(seed):
    """Gray noise, blobs of a few flat colors with soft or hard edges, or smooth color noise."""
    random = np.random.default_rng(seed)
    if seed % 4 == 0:
        return random.integers(0, 256, (15, 20), np.uint8)
    fields = scipy.ndimage.gaussian_filter(random.random((5, 60, 80)), (0, 3, 3))
    if seed % 4 == 1:
        return np.uint8(255 * (fields[:3] - fields.min()) / np.ptp(fields)).transpose(1, 2, 0)
    flat = random.integers(0, 256, (5, 3), np.uint8)[fields.argmax(0)]
    return flat[::2, ::2] if seed % 4 == 2 else np.uint8(flat.reshape(30, 2, 40, 2, 3).mean((1, 3)))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Flat colors fit")
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("style", "options"),
    [
        ("trace", {"kind": "art"}),
        ("trace", {"kind": "photo", "colors": 5}),
        ("poster", {"levels": 4, "brush": 3}),
    ],
)
@pytest.mark.filterwarnings("ignore:The trace is far from the picture")
def test_random_pictures_give_valid_shapes_that_tile(style, options, seed):
    draw, picture = getattr(vecart, style), random_picture(seed)
    cutout = written_shapes(draw(picture, layout="cutout", width=200, **options))
    assert len(cutout) > 3
    assert_tiling(cutout, 200 * 150)
    assert_valid(written_shapes(draw(picture, **options)))


def test_a_stacked_photograph_has_valid_shapes_and_no_seams():
    drawing = vecart.trace(photo("chelsea", "RGB", 60), kind="photo")
    assert_valid(written_shapes(drawing))
    assert seam_share(drawing, 600, 400) == 0


@pytest.mark.parametrize("scatter", [0.3, 5])
@pytest.mark.parametrize("share", [0.1, 0.6])
def test_any_tangle_ends_in_the_same_regions(monkeypatch, scatter, share):
    """The fitted points are thrown about, far enough for islands to jump over borders."""
    random, fit_curves = np.random.default_rng(0), region_outlines.fit_curves

    def fit_badly(chains, *arguments):
        curves, shares = fit_curves(chains, *arguments)
        moved = curves.points + scatter * random.normal(size=(len(curves.points), 2)) @ [1, 1j]
        points = keep_within_frame(moved, curves.points, chains.size)
        return Curves(points, curves.pieces, curves.kinds, curves.offsets), shares

    monkeypatch.setattr(region_outlines, "fit_curves", fit_badly)
    specks = random.integers(1, 4, (14, 14)) * (random.random((14, 14)) < share)
    specks[:, 7:] += 4
    regions = find_regions(np.uint8(specks), np.zeros((8, 8)), np.ones((8, 8)))
    plan = region_outlines.map_of_field(regions, lambda a, b: np.full(len(a), 0.5), 0.25)
    flat = plan.outlines(range(len(regions.labels))).flattened(0.001)
    shapes = shapely.from_ragged_array(
        shapely.GeometryType.POLYGON, flat.points, (flat.rings, flat.shapes)
    )
    assert len(shapes) == len(regions.labels)
    assert_valid(shapes)
    assert shapely.area(shapes).sum() == pytest.approx(14 * 14)
    assert shapely.union_all(shapes).area == pytest.approx(14 * 14)


def test_a_corner_with_two_nodes_a_hair_apart_is_not_taken_for_a_straight_side():
    ring = np.array([(0, 0), (5, 0), (9, 0), (9 + 1e-9, 1e-9), (9, 9), (4, 9), (0, 9), (0, 0)])
    paths = drop_straight_nodes(Paths.of_lines(ring, np.array([0, len(ring)])), slanted=True)
    assert paths.areas() == pytest.approx([81])
    assert [4, 9] not in paths.points.tolist()
