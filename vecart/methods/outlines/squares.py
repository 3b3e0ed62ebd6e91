"""Exact outlines for a picture of rectangular cells, as tiles or stacked without seams."""

from typing import NamedTuple

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Bools, Floats, Ints, Points, offsets_of, owners_of
from vecart.geometry.paths import Paths
from vecart.geometry.vectors import as_pairs
from vecart.methods.outlines.cracks import follow_cracks
from vecart.methods.outlines.planar_map import PlanarMap, link_rings
from vecart.raster.connected_regions import Regions

# Half cells from a cell's center: its corners and the middles of its sides, in turn from +x toward
# +y. Wedge k is the triangle between the center and points k and k + 1.
_RIM = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])
# For each wedge: the cell's corner that it touches, the side that it lies on, and the wedge of the
# next cell that lies on that side too.
_CORNER_OF, _SIDE_OF = _RIM[[1, 1, 3, 3, 5, 5, 7, 7]], _RIM[[0, 2, 2, 4, 4, 6, 6, 0]]
_MIRROR_OF = 3, 6, 5, 0, 7, 2, 1, 4
# Usual widths. Derived: a cell this wide has room for a usual one at each end, and one between.
_WIDE_CELL = 3


class Squares(NamedTuple):
    """Cell (row, column) lies between `xs[column : column + 2]` and `ys[row : row + 2]`."""

    regions: Regions
    xs: Floats
    ys: Floats


def map_of_squares(squares: Squares) -> PlanarMap:
    """Borders along the sides of the cells, with a node only where they turn or meet."""
    regions, xs, ys = squares
    cracks = follow_cracks(regions)
    corners, offsets = cracks.corners, cracks.offsets
    sides = np.column_stack([cracks.inner, cracks.outer]).ravel()
    rings = link_rings(corners.astype(np.float64), offsets, sides)
    is_node = (np.roll(corners, 1, 0) != np.roll(corners, -1, 0)).all(1)
    is_node[offsets[:-1]] = is_node[offsets[1:] - 1] = True
    points = np.column_stack([xs[corners[is_node, 0]], ys[corners[is_node, 1]]])

    def region_at(points: Points) -> Ints:
        rows = np.searchsorted(ys, points.imag, "right") - 1
        return regions.at(rows, np.searchsorted(xs, points.real, "right") - 1)

    return PlanarMap(Paths.of_lines(points, offsets_of(is_node)[offsets]), sides, rings, region_at)


def outline_squares(squares: Squares, levels: Ints, stacked: bool, translucent: int) -> list[Paths]:
    """The shapes of each level, from the bottom. `levels[region]` is -1 for one not drawn.

    The lowest `translucent` levels hide nothing.
    """
    regions = squares.regions
    lengths = np.diff(regions.starts, append=np.prod(regions.shape))
    cells = np.repeat(levels.astype(np.int16)[regions.of_run], lengths).reshape(regions.shape)
    (columns, xs), (rows, ys) = _split_wide_cells(squares.xs), _split_wide_cells(squares.ys)
    # Two rings of cells that are not drawn leave room for an underlap and for its outline.
    cells = np.pad(cells[np.ix_(rows, columns)], 2, constant_values=-1)

    layers = []
    for level, box in enumerate(scipy.ndimage.find_objects(cells + 1)):
        if stacked and level == 0 and levels.min() == 0 and not translucent:
            # Every region is drawn, so the bottom one can be the whole sheet.
            layers.append(Paths.of_box(0, 0, xs[-1], ys[-1]))
            continue
        near = cells[tuple(slice(span.start - 2, span.stop + 2) for span in box)]
        own = near == level
        shows = ~own & (near < max(level, translucent))
        wedges = _cover_with_underlaps(own, shows) if stacked else [own] * len(_RIM)
        paths = _outline_wedges(wedges)
        half_cells = paths.points / 2 + [box[1].start - 4, box[0].start - 4]
        x, y = (
            np.interp(half_cells[:, k], np.arange(len(at)), at) for k, at in enumerate((xs, ys))
        )
        layers.append(Paths.of_lines(np.column_stack([x, y]), paths.rings, paths.shapes))
    return layers


def _split_wide_cells(lines: Floats) -> tuple[Ints, Floats]:
    """The old cell of each new one, and the new lines. An underlap is half a cell deep, and tapers
    over half a cell, so cells beside a border should all be of about the usual width."""
    widths = np.diff(lines)
    usual = np.quantile(widths, 0.25)
    wide = np.flatnonzero(widths >= _WIDE_CELL * usual)
    split = np.sort(np.concatenate([lines, lines[wide] + usual, lines[wide + 1] - usual]))
    return np.searchsorted(lines, split[:-1], "right") - 1, split


def _cover_with_underlaps(own: Bools, lower: Bools) -> list[Bools]:
    """For each of the 8 wedges, the cells in which a level fills it.

    The level runs half a cell under the higher ones. It must not reach a border of what lies lower,
    where anti-aliasing would let it show. So at a corner of such a cell it is mitered.
    """
    is_exposed, is_reached = _find_corners_of(lower), _find_corners_of(own)
    # A gap in which nothing lower shows is filled, which saves its outline.
    gaps, count = scipy.ndimage.label(~is_reached)
    stays_open = np.zeros(count + 1, bool)
    stays_open[gaps[is_exposed]] = stays_open[gaps[[0, -1]]] = stays_open[gaps[:, [0, -1]]] = True
    is_filled = (is_reached | ~stays_open[gaps]) & ~is_exposed
    height, width = own.shape
    wedges = []
    for (x, y), side in zip(_CORNER_OF > 0, _SIDE_OF, strict=True):
        at_corner = is_filled[int(y) : height + y, int(x) : width + x]
        wedges.append(own | at_corner | (_look_toward(own, side) & ~lower))
    return wedges


def _find_corners_of(cells: Bools) -> Bools:
    """The (height + 1, width + 1) corners that any of these cells touches."""
    padded = np.pad(cells, 1)
    return padded[1:, 1:] | padded[1:, :-1] | padded[:-1, 1:] | padded[:-1, :-1]


def _look_toward(cells: Bools, side: Ints) -> Bools:
    """Each cell's neighbor at the step (x, y). The rim wraps around, so it must be empty."""
    return np.roll(cells, (-side[1], -side[0]), (0, 1))


def _outline_wedges(wedges: list[Bools]) -> Paths:
    """The union of the wedges, in half cells, as polygons that are valid by the OGC's rules.

    An edge of a wedge is on the outline if the wedge across it is empty. GEOS links those edges
    into faces, in which a ring never touches itself. The faces to keep run the edges' way.
    """
    height, width = wedges[0].shape
    stride = 2 * width + 1
    rim, starts, ends = _RIM @ [1, stride], [], []
    for k, filled in enumerate(wedges):
        before, after = (k - 1) % len(rim), (k + 1) % len(rim)
        for across, start, end in (
            (wedges[before], 0, rim[k]),
            (_look_toward(wedges[_MIRROR_OF[k]], _SIDE_OF[k]), rim[k], rim[after]),
            (wedges[after], rim[after], 0),
        ):
            rows, columns = np.divmod(np.flatnonzero(filled > across), width)
            centers = (2 * rows + 1) * stride + 2 * columns + 1
            starts.append(centers + start)
            ends.append(centers + end)
    edges = _join_straight_edges(np.concatenate(starts), np.concatenate(ends), stride)
    lines = shapely.linestrings(np.stack(np.divmod(edges, stride)[::-1], axis=2).astype(np.float64))
    faces = Paths.of_polygons(shapely.get_parts(shapely.polygonize(lines)))

    nodes, firsts = (faces.points @ [1, stride]).astype(np.int64), faces.rings[faces.shapes[:-1]]
    base = stride * (2 * height + 1)
    is_filled = np.isin(nodes[firsts] * base + nodes[firsts + 1], edges @ [base, 1])
    return _keep_corners(faces.take(np.flatnonzero(is_filled)))


def _join_straight_edges(starts: Ints, ends: Ints, stride: int) -> Ints:
    """(n, 2) nodes of edges, joined where they run straight on and no other edge touches them.

    Node (x, y) is x + y stride. A miter bends between cells of unlike shapes, so it stays cut.
    """
    steps = ends - starts
    order = np.lexsort((starts * np.sign(steps), starts % np.abs(steps), steps))
    starts, ends, steps = starts[order], ends[order], steps[order]
    runs_on = (starts == np.roll(ends, 1)) & (steps == np.roll(steps, 1))
    runs_on &= np.isin(np.abs(steps), (1, stride))
    runs_on &= np.bincount(starts)[starts] == 1
    return np.column_stack([starts[~runs_on], ends[~np.roll(runs_on, -1)]])


def _keep_corners(paths: Paths) -> Paths:
    """Drop the nodes within level and plumb sides. Whatever touches a side there still does after
    rounding, which would not be so on a miter."""
    points = np.delete(paths.points, paths.rings[1:] - 1, 0) @ np.array([1, 1j])
    rings = paths.rings - np.arange(len(paths.rings))
    owner = owners_of(rings)
    first, count = rings[owner], np.diff(rings)[owner]
    before, after = (first + (np.arange(len(points)) - first + step) % count for step in (-1, 1))
    chords = points[after] - points[before]
    is_corner = chords.real * chords.imag != 0
    is_corner |= ((points - points[before]) * chords.conj()).imag != 0
    points, rings = points[is_corner], offsets_of(is_corner)[rings]
    closed = np.insert(points, rings[1:], points[rings[:-1]])
    return Paths.of_lines(as_pairs(closed), rings + np.arange(len(rings)), paths.shapes)
