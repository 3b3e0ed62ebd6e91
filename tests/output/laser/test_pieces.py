"""Loose pieces, measured on the written files."""

import re
import warnings
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy
import shapely
import svgelements
from PIL import Image, ImageDraw

import vecart
from tests.support import SAMPLES, art, photo, rasterized
from vecart.output.parts.lettering import draw_numbers

LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"


def rings_in_rings():
    """Clear and colored rings, with spokes in some."""
    y, x = np.mgrid[:120, :120] - 59.5
    ring, spoke = np.hypot(x, y) // 11, np.angle(x + 1j * y) // (np.pi / 2) % 2
    colors = np.array([[200, 0, 0, 255], [0, 0, 200, 255], [0, 160, 0, 255], [0, 0, 0, 0]])
    labels = np.select([ring >= 5, ring == 2, ring % 2 == 1], [3, 3, 2], spoke)
    return colors[labels.astype(int)].astype(np.uint8)


def pixel_art():
    colors = np.array([[0, 0, 0], [255, 255, 255], [220, 30, 30]], np.uint8)
    return colors[np.random.default_rng(0).integers(3, size=(14, 14))].repeat(6, 0).repeat(6, 1)


JOBS = {
    "mosaic": (vecart.mosaic, lambda: photo("coffee", "RGB"), {"cells": 150}),
    "glass": (vecart.glass, lambda: photo("astronaut", "RGB"), {"cells": 150}),
    "art": (vecart.trace, lambda: SAMPLES / "lighthouse.png", {"layout": "cutout"}),
    "rings": (vecart.trace, rings_in_rings, {"layout": "cutout"}),
    "pixels": (vecart.trace, pixel_art, {"layout": "cutout", "kind": "pixels"}),
}


def make(name, **options):
    style, picture, own = JOBS[name]
    with warnings.catch_warnings(action="ignore"):
        return style(picture(), **own | options)


def strokes_of(svg, *names):
    """The points of each stroke in the named layers, in order."""
    strokes = []
    for group in ElementTree.fromstring(svg):
        paths = group if group.get(LABEL) in names else ()
        for segment in (s for path in paths for s in svgelements.Path(path.get("d"))):
            if isinstance(segment, svgelements.Move):
                strokes.append([])
            elif isinstance(segment, svgelements.Arc):
                strokes[-1] += segment.npoint(np.linspace(0, 1, 9)[1:-1]).tolist()
            strokes[-1].append(tuple(segment.end))
    return [np.array(stroke).round(4) for stroke in strokes]


def loose_share(strokes):
    """Cut step by step. A step is loose unless uncut steps still link its faces to the sheet."""
    steps = np.concatenate([np.stack([s[:-1], s[1:]], axis=1) for s in strokes])
    steps = steps[(steps[:, 0] != steps[:, 1]).any(1)]
    lengths = np.linalg.norm(steps[:, 1] - steps[:, 0], axis=1)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(shapely.linestrings(steps))]))
    aside = (steps[:, 1] - steps[:, 0])[:, ::-1] * [1e-5, -1e-5] / lengths[:, None]
    beside = shapely.points(np.concatenate([steps.mean(1) + aside, steps.mean(1) - aside]))
    sides = np.full(len(beside), len(faces))
    point, face = shapely.STRtree(faces).query(beside, "within")
    sides[point] = face
    left, right = sides.reshape(2, -1)
    held, loose = scipy.cluster.hierarchy.DisjointSet(range(len(faces) + 1)), 0
    for k in reversed(range(len(steps))):
        held.merge(left[k], right[k])
        loose += lengths[k] * (not held.connected(left[k], len(faces)))
    return loose / lengths.sum()


def test_the_measure_finds_a_cut_in_a_loose_piece():
    square = np.array([[0, 0], [1, 0], [2, 0], [2, 2], [1, 2], [0, 2], [0, 0]], float)
    assert loose_share([square, square[[1, 4]]]) == pytest.approx(2 / 10)
    assert loose_share([square[[1, 4]], square]) == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_each_border_is_cut_once_and_none_in_loose_material(name):
    strokes = strokes_of(make(name, for_="laser").to_bytes(), "2 cut", "3 outline")
    assert loose_share(strokes) == 0
    pieces = shapely.get_parts(art(make(name)))
    pieces = pieces[shapely.area(pieces) > 0]
    rim = shapely.union_all(shapely.buffer(pieces, 0.01, join_style="mitre")).length
    cut = sum(shapely.LineString(stroke).length for stroke in strokes)
    assert cut == pytest.approx((shapely.length(pieces).sum() + rim) / 2, rel=2e-3)
    gaps = [np.hypot(*(b[0] - a[-1])) for a, b in pairwise(strokes)]
    assert min(gaps) > 0.04


@pytest.mark.parametrize("name", ["mosaic", "glass"])
def test_the_beam_stops_once_at_a_junction(name):
    strokes = strokes_of(make(name, for_="laser").to_bytes(), "2 cut")
    ends = [tuple(end) for s in strokes if (s[0] != s[-1]).any() for end in s[[0, -1]]]
    assert len(set(ends)) == len(ends) > 100


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mosaic", "glass", "rings"])
@pytest.mark.parametrize("kerf", [0, 0.4])
def test_each_piece_holds_a_number_or_is_counted_as_too_small(name, kerf):
    drawing = make(name, for_="laser", numbers=True, kerf=kerf, width=110)
    assert [layer.name for layer in drawing.layers] == ["1 engrave", "2 cut", "3 outline"]
    svg = drawing.to_bytes()
    cuts = shapely.union_all(list(map(shapely.LineString, strokes_of(svg, "2 cut", "3 outline"))))
    marks = np.array(list(map(shapely.LineString, strokes_of(svg, "1 engrave"))))
    assert shapely.distance(marks, cuts).min() > kerf / 2 + 0.15
    pieces = shapely.get_parts(art(make(name, width=110)))
    pieces = pieces[shapely.area(pieces) > 0]
    mark, piece = shapely.STRtree(pieces).query(marks, "within")
    assert len(mark) == len(marks)
    said = re.search(r"(\d+) of (\d+) pieces", " ".join(drawing.notes))
    missed, total = map(int, said.groups()) if said else (0, len(pieces))
    assert (total - missed, total) == (len(set(piece)), len(pieces))
    assert missed < total


def read_numbers(strokes):
    """The digits in each of some groups of strokes, from the left, by the nearest pattern."""

    def normalized(points):
        return shapely.LineString((points - points.min(0)) / np.ptp(points[:, 1]))

    patterns = draw_numbers(np.arange(10), np.zeros(10, complex), np.ones(10)).lines(0.002)
    patterns = [normalized(shapely.get_coordinates(pattern)) for pattern in patterns]
    digits = [
        shapely.hausdorff_distance(normalized(stroke), patterns, 0.2).argmin()
        for stroke in sorted(strokes, key=lambda stroke: stroke[:, 0].min())
    ]
    return int("".join(map(str, digits)))


def test_the_key_and_the_pieces_agree_on_numbers_and_colors(tmp_path):
    picture = Image.new("RGB", (160, 120), "white")
    for k in range(12):
        corner = np.array([8 + 38 * (k % 4), 8 + 38 * (k // 4)])
        ImageDraw.Draw(picture).rectangle(
            [*corner, *corner + 27], ("#cc0000", "#0000cc")[k % 3 > 0]
        )
    drawing = vecart.trace(picture, layout="cutout", for_="laser", numbers=True, width=160)
    drawing.save(tmp_path / "job.dxf")
    key = (tmp_path / "job-key.svg").read_text("utf-8")
    assert re.findall(r">(#\w+: [^<]*)<", key) == ["#ffffff: 1", "#cc0000: 2-5", "#0000cc: 6-13"]

    engraved = [shapely.get_coordinates(line) for line in drawing.layers[0].to_shapely(0.002)]
    printed = strokes_of(key.encode(), "numbers")
    shown = rasterized(key, 160, round(float(re.search(r'height="([\d.]+)mm', key)[1])))
    found = []
    for k in range(12):
        x, y = 8 + 38 * (k % 4), 8 + 38 * (k // 4)
        on_piece, on_key = (
            read_numbers([s for s in strokes if (np.abs(s - [x + 14, y + 14]) < 14).all()])
            for strokes in (engraved, printed)
        )
        assert on_piece == on_key
        assert shown[y + 3, x + 3].tolist() == ([204, 0, 0] if on_key <= 5 else [0, 0, 204])
        found.append(on_key)
    assert sorted(found) == list(range(2, 14))


@pytest.mark.parametrize(
    ("name", "options", "heading", "count"),
    [("mosaic", {}, "by nearest color", 24), ("glass", {"colors": 30}, "by color", 30)],
)
def test_the_list_has_each_number_once_and_keeps_a_palette(name, options, heading, count, tmp_path):
    drawing = make(name, for_="laser", numbers=True, **options)
    drawing.save(tmp_path / "job.svg")
    key = (tmp_path / "job-key.svg").read_text("utf-8")
    ranges = re.findall(r">#\w+: (\d+)-?(\d*)<", key)
    listed = [n for first, last in ranges for n in range(int(first), int(last or first) + 1)]
    assert heading in key
    assert len(ranges) == count
    # A piece of glass can enclose another, and its hole then winds the other way.
    outlines = sum(shapely.LinearRing(ring).is_ccw for ring in strokes_of(key.encode(), "pieces"))
    assert listed == list(range(1, outlines + 1))


def test_no_digit_is_another_turned_over():
    upright = draw_numbers(np.arange(10), np.zeros(10, complex), np.ones(10))
    turned = upright.moved((-1, -1)).lines(0.002)
    unlike = shapely.hausdorff_distance(upright.lines(0.002)[:, None], turned, 0.1)
    assert unlike[~np.eye(10, dtype=bool)].min() > 0.12


def test_pieces_that_are_all_too_small_get_a_key_and_a_note():
    drawing = make("mosaic", for_="laser", numbers=True, width=15)
    assert [layer.name for layer in drawing.layers] == ["2 cut", "3 outline"]
    assert "150 of 150 pieces are too small" in drawing.notes[-1]
