"""What is nearly regular becomes so, and what plainly is not stays as it is."""

import numpy as np
import pytest
import shapely
import svgelements as se

from tests.methods.objects.pictures import area_of, shapes_of, traced
from vecart.base.clusters import gather_values


def art_of(body, **options):
    return shapes_of(traced(body, background="clear", **options).to_bytes())


def pieces_of(shape):
    return [x for x in abs(se.Path(shape)) if not isinstance(x, se.Move) and x.start != x.end]


def test_circles_share_centers_and_radii_only_where_they_nearly_do():
    spots = (
        (64, 40, 30, "gold"),
        (64.03, 40.02, 12, "red"),
        (20.2, 100, 9, "navy"),
        (60.7, 100.03, 9.03, "navy"),
        (100, 101, 10, "navy"),
    )
    found = art_of(
        "".join(f'<circle cx="{x}" cy="{y}" r="{r}" fill="{c}"/>' for x, y, r, c in spots)
    )
    sizes = ([float(shape.values[key]) for key in ("r", "cx", "cy")] for shape in found)
    twin, other, odd, inner, outer = sorted(sizes)
    assert inner[1:] == outer[1:]
    assert twin[::2] == other[::2]
    assert odd == pytest.approx([10, 100, 101], abs=0.05)


def test_a_shape_that_is_its_own_mirror_image_becomes_exactly_that():
    heart = '<path d="M63.3 110C3.3 70 23.3 10 63.3 42C103.3 10 123.3 70 63.3 110z" fill="red"/>'
    area = area_of(art_of(heart)[0])
    image = shapely.transform(area, lambda xy: xy * (-1, 1) + (2 * area.centroid.x, 0))
    # Both sides are rounded to 0.01 in the file.
    assert area.hausdorff_distance(image) < 0.02


def test_slanted_sides_become_parallel():
    (shape,) = art_of('<polygon points="30.2,100 50.4,100 90.6,20 70.3,20"/>')
    slopes = [
        np.angle(complex(x.end - x.start)) % np.pi for x in pieces_of(shape) if x.length() > 50
    ]
    assert slopes[0] == pytest.approx(slopes[1], abs=2e-4)


@pytest.mark.parametrize("layout", ["stacked", "cutout"])
@pytest.mark.parametrize(("height", "stem"), [(12, 1.7), (17, 2.4), (23, 4.3)])
@pytest.mark.parametrize("shift", [0, 0.35, 0.7])
def test_letters_have_straight_stems_of_one_width_on_one_baseline(height, stem, shift, layout):
    h, s, w = height, stem, 0.6 * height
    letters = [
        f"h{s}v{h}h-{s}z",
        f"h{s}v{h - s}h{w - s}v{s}h-{w}z",
        f"h{s}v{h}h-{s}z",
        f"h{s}v{h / 2 - s / 2}h{w - s}v-{h / 2 - s / 2}h{s}v{h}"
        f"h-{s}v-{h / 2 - s / 2}h-{w - s}v{h / 2 - s / 2}h-{s}z",
    ]
    body = "".join(
        f'<path d="M{9 + shift + 26.27 * k} {40 + shift}{x}"/>' for k, x in enumerate(letters)
    )
    (shape,) = art_of(body, layout=layout)
    steps = [
        complex(x.end - x.start) for x in pieces_of(shape) if isinstance(x, se.Line | se.Close)
    ]
    assert len(steps) == len(pieces_of(shape)) == 4 + 6 + 4 + 12
    assert max(min(abs(z.real), abs(z.imag)) for z in steps) < 0.011
    glyphs = shapely.get_parts(area_of(shape))
    assert np.ptp(shapely.bounds(glyphs)[:, [1, 3]], axis=0).max() < 0.011
    stems = shapely.get_parts(
        area_of(shape) & shapely.LineString([(0, 42 + shift), (128, 42 + shift)])
    )
    assert np.ptp(shapely.length(stems)) < 0.021
    assert shapely.length(stems).mean() == pytest.approx(stem, abs=0.06)


def test_the_round_ends_of_a_wide_stroke_stay_round():
    (shape,) = art_of(
        '<path d="M30 20v80h60" fill="none" stroke="#000" stroke-width="5" stroke-linecap="round"/>'
    )
    assert not area_of(shape).contains(shapely.Point(32.1, 17.9))
    assert area_of(shape).contains(shapely.Point(30, 17.8))


def test_values_merge_only_while_that_adds_less_than_the_price():
    values, weights = np.array([5.0, 1.0, 1.2, 5.2]), np.array([100.0, 1, 3, 100])
    clusters, means = gather_values(values, weights, price=0.04, reach=1)
    # Merging adds 0.2^2 / (1 + 1/3) for the light pair, and 0.2^2 / (2 / 100) for the heavy one.
    assert means[clusters] == pytest.approx([5, 1.15, 1.15, 5.2])
