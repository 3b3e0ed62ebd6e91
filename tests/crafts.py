"""What a window and a set of sheets promise, measured on their written SVG.

Nothing here is vecart's: svgelements reads the paths, and resvg draws the art.
"""

import re

import numpy as np
import shapely
from PIL import ImageColor

from tests.output.laser.promises import find_broken_promises
from tests.support import rasterized
from tests.sweep.readers import read_svg


def read_layers(svg):
    """The page's size, and the lines of each layer by its name. All are in millimeters."""
    size, layers = read_svg(svg)
    return np.array(size), {layer.name: layer.lines for layer in layers}


def as_polygons(lines):
    return np.array([shapely.Polygon(line) for line in lines], object)


def find_uncuttable(piece, least):
    """The rules of scoring and breaking that a piece breaks."""
    core = piece.buffer(-0.495 * least)
    # A wheel with a radius of 10 mm must roll along every edge, on the outside.
    ring = shapely.orient_polygons(piece).exterior
    along = np.arange(0, ring.length, 0.25) + np.array([[-2], [0], [2]])
    points = shapely.get_coordinates(shapely.line_interpolate_point(ring, along % ring.length))
    before, here, after = (points @ [1, 1j]).reshape(3, -1)
    turns = np.angle((after - here) / (here - before))
    kept = {
        "is a simple outline": piece.is_valid,
        "is wide enough": not core.is_empty,
        "has no neck": core.geom_type == "Polygon",
        "has no needle": core.buffer(2.2 * least).contains(piece) and turns.max() < np.radians(152),
        "has no tight inside curve": turns.min() > -2 / 9.5,
    }
    return [rule for rule, is_kept in kept.items() if not is_kept]


def assert_buildable(pattern, least, gap):
    """Gives the pattern's pieces."""
    _, layers = read_layers(pattern)
    pieces = as_polygons(layers["templates"])
    broken = {k: rules for k, x in enumerate(pieces, 1) if (rules := find_uncuttable(x, least))}
    assert not broken, broken
    # A hole or an island would be a ring within another.
    first, second = shapely.STRtree(pieces).query(pieces, "dwithin", gap - 0.08)
    assert (first == second).all(), "two pieces leave no room for the lead"
    net = shapely.union_all([shapely.LineString(x).buffer(gap / 2) for x in layers["gaps"]])
    assert net.geom_type == "Polygon", "the lead is not one net"
    assert len(net.interiors) == len(pieces)
    panel = shapely.Polygon(net.exterior)
    assert (panel - net - shapely.union_all(pieces)).buffer(-0.06).is_empty, "a piece is too small"
    digits = shapely.points([line[0] for line in layers["numbers"]])
    counts = [np.count_nonzero(shapely.contains(piece, digits)) for piece in pieces]
    assert counts == [len(str(k)) for k in range(1, len(pieces) + 1)]
    return pieces


def list_sheets(folder):
    """The SVG and the color of each, in order."""
    found = [re.search(r"-(\d+)-(\w+)\.svg$", str(path)) for path in folder.iterdir()]
    ordered = sorted(filter(None, found), key=lambda name: int(name[1]))
    return [((folder / name.string).read_bytes(), name[2]) for name in ordered]


def assert_stencils(sheets, min_web=1.0, min_hole=0.6, kerf=0.0):
    """Gives the openings of each, without the holes that register it."""
    openings, all_pins = [], []
    for svg in sheets:
        size, layers = read_layers(svg)
        cuts, outline = as_polygons(layers["2 cut"]), as_polygons(layers["3 outline"])
        corners = shapely.points([(0, 0), (size[0], 0), (0, size[1])])
        is_pin = np.isin(np.arange(len(cuts)), shapely.STRtree(cuts).nearest(corners))
        if not is_pin.all():
            rings = np.append(cuts[~is_pin], outline)
            assert not find_broken_promises(rings, min_web, min_hole, kerf)
        pins = shapely.multipolygons(cuts[is_pin])
        others = np.append(cuts[~is_pin], outline[0].exterior)
        assert shapely.distance(others, pins).min() >= min_web + kerf
        label = shapely.multipoints(np.vstack(layers["1 engrave"]))
        assert outline[0].contains(label)
        assert not shapely.intersects(cuts, label.envelope).any()
        openings.append(shapely.union_all(shapely.buffer(cuts[~is_pin], kerf / 2)))
        all_pins.append(pins)
    assert all(pins.symmetric_difference(all_pins[0]).area < 0.01 for pins in all_pins)
    return openings


def assert_layers(sheets, min_web=1.0, kerf=0.0):
    """Gives the material of each, from the bottom up."""
    stack, scores = [], []
    for svg in sheets:
        _, layers = read_layers(svg)
        material, cuts = (
            shapely.Polygon(layers["3 outline"][0]),
            as_polygons(layers.get("2 cut", [])),
        )
        assert shapely.is_valid(cuts).all()
        outer, inner = shapely.STRtree(cuts).query(cuts, "contains_properly")
        assert (inner < outer).all(), "something is cut after it has come free"
        for ring in cuts[::-1]:
            material = material.symmetric_difference(ring)
        material = material.buffer(-kerf / 2)
        for piece in shapely.get_parts(material):
            cores = shapely.get_parts(piece.buffer(-0.49 * min_web))
            assert len(cores), "a piece is narrower than a web"
            assert np.count_nonzero(shapely.area(cores) > min_web**2) <= 1, "a web is thin"
            if stack and not piece.contains(shapely.Point(min_web + kerf, min_web + kerf)):
                whole = shapely.Polygon(piece.exterior)
                marked = [x for x in scores if whole.buffer(0.01).contains(x)]
                assert any(whole.difference(x.buffer(3 * min_web)).is_empty for x in marked) or (
                    sum(x.area for x in marked) > 0.6 * whole.area
                ), "a loose piece's place is not scored"
        assert not stack or (material - stack[-1]).buffer(-0.05).is_empty, "a part rests on nothing"
        stack.append(material)
        scores = as_polygons(layers.get("1 score", []))
    return stack


def measure_difference(art_svg, art_size, page_size, shapes, colors):
    """The share of the art that differs from these shapes, laid in turn on white."""
    columns, rows = np.rint(np.multiply(art_size, 1000 / max(art_size))).astype(int)
    crisp = art_svg.decode().replace("<svg ", '<svg shape-rendering="crispEdges" ', 1)
    wanted, got = rasterized(crisp, columns, rows), np.full((rows, columns, 3), 255)
    x, y = (
        (page - side) / 2 + (np.arange(count) + 0.5) * side / count
        for page, side, count in zip(page_size, art_size, (columns, rows), strict=True)
    )
    for shape, color in zip(shapes, colors, strict=True):
        shapely.prepare(shape)
        got[shapely.contains_xy(shape, x, y[:, None])] = ImageColor.getrgb(color)
    return (np.abs(got - wanted).max(2) > 8).mean()
