import numpy as np
import pytest
import shapely

from vecart.methods.outlines.coverage_matching import Coverage

WIDTH, HEIGHT = 24, 20
PAPER, INK = np.array([0.9, 0.8, 1.0]), np.array([0.1, 0.5, 0.3])
FRAME = np.array([0, WIDTH, WIDTH + 1j * HEIGHT, 1j * HEIGHT, 0])
STAR = 12.2 + 9.7j + np.tile([9, 3.5], 5) * np.exp(1j * (0.2 + np.arange(10) * np.pi / 5))
SHAPES = {
    "star": STAR,
    "sliver": np.array([2.3 + 3.1j, 21.6 + 15.2j, 21.4 + 15.6j]),
    "within one pixel": np.array([5.1 + 5.2j, 5.9 + 5.3j, 5.4 + 5.8j]),
    "on grid lines": np.array([3 + 4j, 15 + 4j, 15 + 11j, 3 + 11j]),
    "through grid corners": np.array([10 + 2j, 17 + 9j, 10 + 16j, 3 + 9j]),
    "touching the frame": np.array([10j, 12.5, WIDTH + 9.5j, 11.5 + 1j * HEIGHT]),
}


def picture_of(corners):
    """Each pixel is inked by the area that shapely finds the polygon to cover."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    polygon = shapely.Polygon(np.column_stack([corners.real, corners.imag]))
    covered = shapely.area(shapely.intersection(shapely.box(x, y, x + 1, y + 1), polygon))
    return (PAPER[:, None, None] + (INK - PAPER)[:, None, None] * covered).astype(np.float32)


def coverage_of(corners):
    return Coverage(picture_of(corners), np.array([PAPER, INK]), np.array([0 * PAPER, PAPER]))


def moves_of(coverage, corners):
    """The move of each of eight points along each side."""
    outline = np.linspace(corners, np.roll(corners, -1), 8, endpoint=False).T.ravel()
    points = np.concatenate([FRAME, outline, outline[:1]])
    moves = coverage.measure_moves(points, np.array([0, len(FRAME), len(points)]), np.arange(2))
    assert not moves[: len(FRAME)].any()
    return moves[len(FRAME) : -1].reshape(-1, 8)


@pytest.mark.parametrize("name", SHAPES)
def test_a_polygon_is_drawn_with_its_exact_areas(name):
    corners = SHAPES[name]
    coverage = coverage_of(corners)
    shrunk = corners + 0.1 * (corners.mean() - corners)
    assert np.abs(moves_of(coverage, shrunk)).max() > 0.01
    assert moves_of(coverage, corners) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("grown", [-0.3, 0.05, 0.3])
def test_a_side_moves_by_its_distance_from_the_true_one(grown):
    box = np.array([3.5 + 2.5j, 19.5 + 2.5j, 19.5 + 18.5j, 3.5 + 18.5j])
    true_box = box + grown * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
    away_from_corners = moves_of(coverage_of(true_box), box)[:, 2:-1]
    assert away_from_corners == pytest.approx(grown, abs=1e-5)
