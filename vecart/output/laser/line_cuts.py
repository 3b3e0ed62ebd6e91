"""Traced lines as cuts, in one net with the job's other cuts. Lengths are in millimeters."""

import numpy as np
import shapely

from vecart.base.arrays import Bools, Geometries
from vecart.geometry.faces import paths_of_lines
from vecart.geometry.paths import Paths
from vecart.model.layer import Layer
from vecart.output.laser.pieces import cut_net
from vecart.output.laser.webs import CHORD_ERROR

# Chosen: a line runs this far past another that it is joined to, so that rounding cannot part them.
_OVERSHOOT = 1e-4


def add_line_cuts(layers: tuple[Layer, ...], lines: Paths, burn: float) -> tuple[Layer, ...]:
    """The layers, with their cuts and the lines in one safe order. `burn` is the beam's width."""
    engraved = [layer for layer in layers if layer.burn_width]
    cuts = [shapely.get_parts(x.to_shapely(CHORD_ERROR)) for x in layers if not x.burn_width]
    others = np.concatenate([np.empty(0, object), *cuts])
    # What runs within the burn of another cut is cut already.
    own = shapely.union_all(lines.lines(CHORD_ERROR))
    own = shapely.get_parts(own.difference(shapely.union_all(shapely.buffer(others, burn))))
    own = own[shapely.length(own) > 0]
    net = np.concatenate([own, others])
    edges = shapely.get_parts(shapely.union_all(np.append(net, _close_gaps(own, net, 1.5 * burn))))
    is_stub = (shapely.length(edges) < 2 * _OVERSHOOT) & _has_free_end(edges)
    merged = shapely.line_merge(shapely.multilinestrings(edges[~is_stub]))
    return (*engraved, *cut_net(paths_of_lines(merged)))


def _list_ends(lines: Geometries) -> Geometries:
    return shapely.get_point(lines[:, None], [0, -1]).ravel()


def _find_free_ends(lines: Geometries) -> Bools:
    """For each of `_list_ends`, whether no other end lies there."""
    places = shapely.get_coordinates(_list_ends(lines))
    _, junctions, degrees = np.unique(places, axis=0, return_inverse=True, return_counts=True)
    return degrees[junctions.ravel()] == 1


def _has_free_end(lines: Geometries) -> Bools:
    is_free = _find_free_ends(lines)
    return is_free[::2] | is_free[1::2]


def _close_gaps(own: Geometries, net: Geometries, reach: float) -> Geometries:
    """A link from each free end of `own`, with which `net` starts, to the nearest line in reach.

    So narrow a gap holds nothing, and the order must know of the piece that it would free.
    """
    free = np.flatnonzero(_find_free_ends(own))
    ends = _list_ends(own)[free]
    end, line = shapely.STRtree(net).query(ends, "dwithin", reach)
    end, line = end[line != free[end] // 2], line[line != free[end] // 2]
    links = shapely.shortest_line(ends[end], net[line])
    by_length = np.argsort(shapely.length(links), kind="stable")
    links = links[by_length[np.unique(end[by_length], return_index=True)[1]]]
    links = links[shapely.length(links) > 0]
    corners = shapely.get_coordinates(links).reshape(-1, 2, 2)
    corners[:, 1] += (corners[:, 1] - corners[:, 0]) * (_OVERSHOOT / shapely.length(links))[:, None]
    # Two free ends that face each other need one link, not two.
    middles = np.round(corners.mean(1) / (10 * _OVERSHOOT))
    return shapely.linestrings(corners[np.unique(middles, axis=0, return_index=True)[1]])
