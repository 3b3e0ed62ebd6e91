"""Bridges in opposite pairs, which keep a large island from flapping. Lengths are in millimeters.

An island here is any body of material as wide as a bridge, so one that hangs by a thread counts.
Each is braced against larger ones only. So none is held up by what it holds.
"""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries, Ints, Points
from vecart.geometry.vectors import as_pairs, measure_travel, unit_vectors
from vecart.options.machine import Machine
from vecart.output.laser.bridges import choose_bridge_width, leave_bridges
from vecart.output.laser.thin_parts import find_bodies
from vecart.output.laser.visibility import Visibility
from vecart.output.laser.webs import (
    CHORD_ERROR,
    Rim,
    find_owners,
    offset_round,
    sample_rims,
    split_polygons,
)

# Gaps, and bridges, across an island's bounding box. Chosen: over both, it would flap on one
# bridge, and two do not hide it.
_LARGE_IN_GAPS, _LARGE_IN_BRIDGES = 8, 3
# The same in gaps, in a set of stencils. Chosen: the bridges of all its sheets show together.
_LARGE_IN_SET = 20
# Gaps across an island. Chosen: a larger one would turn about one pair, so it gets two.
_HUGE_IN_GAPS = 120
# A share of the island's size. Chosen: a longer second pair spoils more than it is worth.
_LONGEST_EXTRA = 0.4
# Places tried around an island. Chosen: on a round one they are under 4 degrees apart.
_ANCHORS = 96
# Radians. Chosen: a bridge this near to upright or level looks best exactly so.
_SNAP_ANGLE = np.radians(25)
# Radians between a pair, seen from the island's centroid. Chosen: nearer to 180 degrees than 90.
_OPPOSITE = np.radians(140)
# A share of the widest pair's spread. Chosen: a long island is held near its ends.
_LEAST_SPREAD = 0.5
# Shares of a bridge's length, added if it lies level, or slants at 45 degrees. Chosen: stencil
# lettering has upright bridges, although its strokes may be a little thinner elsewhere.
_LEVEL_COST, _SLANT_COST = 0.5, 1.0
# A share of a bridge's length. Chosen: enough to prefer the middle of a straight side.
_OFF_CENTER_COST = 0.2
# Bridge widths. Chosen: outlines are this coarse for aiming, which round ends make up for.
_AIM_TOLERANCE = 0.05


class _Rays(NamedTuple):
    """Places for a bridge from one island. Every field is (n,)."""

    starts: Points
    ends: Points
    costs: Floats


def brace_islands(
    cuts: Geometries, surround: shapely.Polygon, machine: Machine, seen: Visibility | None
) -> Geometries:
    """The cuts, less the bridges. `surround` reaches well beyond all of them."""
    width = choose_bridge_width(machine)
    material = surround.difference(shapely.multipolygons(cuts))
    bodies = find_bodies(material, width)
    threads = split_polygons(material.difference(shapely.union_all(bodies)))
    # An island too slender to have a body must be braced too.
    pieces = split_polygons(material)
    has_body = shapely.STRtree(pieces).query(shapely.point_on_surface(bodies), "intersects")[1]
    bodies = np.append(bodies, np.delete(pieces, has_body))
    boxes = shapely.bounds(bodies)
    sizes = np.hypot(*(boxes[:, 2:] - boxes[:, :2]).T)
    large = max(
        (_LARGE_IN_SET if seen else _LARGE_IN_GAPS) * machine.gap, _LARGE_IN_BRIDGES * width
    )
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > large)]
    bodies, sizes = bodies[order], sizes[order]
    if len(bodies) < 2:
        return cuts

    body_of, thread_of = shapely.STRtree(threads).query(
        offset_round(bodies, CHORD_ERROR), "intersects"
    )
    outlines = shapely.simplify(bodies, _AIM_TOLERANCE * width)
    rim = sample_rims(outlines, np.inf)
    ranks = find_owners(outlines, rim)
    lines = np.empty(0, object)
    for rank, island in enumerate(bodies[1:], 1):
        new = _aim_bridges(island, rim, np.sign(ranks - rank), width)
        if seen:
            new = new._replace(costs=new.costs * seen.price(new.starts, new.ends))
            is_allowed = seen.allows(new.starts, new.ends)
            new = _Rays(new.starts[is_allowed], new.ends[is_allowed], new.costs[is_allowed])
        ties = threads[np.intersect1d(thread_of[body_of == rank], thread_of[body_of < rank])]
        # Threads hold it at no cost, and so does a larger island's bridge that runs across it.
        touches = shapely.get_point(shapely.shortest_line(island, ties), 0)
        touches = np.append(touches, shapely.intersection(island.exterior, lines))
        tied = shapely.get_coordinates(touches) @ np.array([1, 1j])
        starts, costs = np.append(new.starts, tied), np.append(new.costs, np.zeros(len(tied)))
        center = complex(*island.centroid.coords[0])
        pair_count = 2 if sizes[rank] > _HUGE_IN_GAPS * machine.gap else 1
        chosen = _choose_pairs(starts - center, costs, pair_count)
        chosen = [k for k in chosen if k < len(new.costs)]
        ends = np.stack([as_pairs(new.starts[chosen]), as_pairs(new.ends[chosen])], axis=1)
        lines = np.append(lines, shapely.linestrings(ends))
    return leave_bridges(cuts, lines, machine)


def _aim_bridges(island: shapely.Polygon, rim: Rim, sides: Ints, width: float) -> _Rays:
    """Rays from the island's shore to the first larger body, unless they meet the island again.

    An edge of the rim has a side of -1 on a larger body, 0 on the island, and 1 on a smaller body.
    A ray costs the area of opening that it hides, and more if it slants or meets a shore askew.
    """
    starts, normals = _place_anchors(island, width)
    square = np.round(normals / (np.pi / 2)) * np.pi / 2
    directions = np.exp(1j * np.where(np.abs(normals - square) < _SNAP_ANGLE, square, normals))

    # In a ray's own frame, it runs along the real axis, and enters material where an edge descends.
    across = as_pairs(1j * directions)
    offsets = (starts * directions.conj()).imag[:, None]
    tails, heads = (across @ as_pairs(x).T > offsets for x in (rim.points, rim.points + rim.steps))
    ray, edge = np.divmod(np.flatnonzero(tails != heads), len(sides))
    turn, side = directions[ray].conj(), sides[edge]
    tail, run = (rim.points[edge] - starts[ray]) * turn, rim.steps[edge] * turn
    reach = tail.real - tail.imag * run.real / run.imag
    hits = np.flatnonzero((reach > 0) & (run.imag < 0) & (side <= 0))
    hits = hits[np.argsort(reach[hits], kind="stable")]
    hits = hits[np.unique(ray[hits], return_index=True)[1]]
    hits = hits[side[hits] < 0]
    lengths = np.zeros(_ANCHORS)
    lengths[ray[hits]] = reach[hits]
    passed = (side > 0) & (reach > 0) & (reach < lengths[ray])
    on_material = np.bincount(ray, passed * reach * np.sign(run.imag), _ANCHORS)

    tilt = _LEVEL_COST * np.abs(directions.real) + _SLANT_COST * np.abs((directions**2).imag)
    outward = unit_vectors(starts - complex(*island.centroid.coords[0]))
    tilt += _OFF_CENTER_COST * np.abs((directions * outward.conj()).imag)
    costs = (lengths - np.clip(on_material, 0, lengths) + width) * (1 + tilt)
    ray = ray[hits]
    squareness = -unit_vectors(run[hits]).imag * (directions * np.exp(-1j * normals)).real[ray]
    return _Rays(starts[ray], (starts + lengths * directions)[ray], costs[ray] / squareness)


def _place_anchors(island: shapely.Polygon, width: float) -> tuple[Points, Floats]:
    """Even points on the shore, and its outward normal over a bridge's width, in radians."""
    shore = shapely.orient_polygons(island).exterior
    along = np.arange(_ANCHORS) * shore.length / _ANCHORS + np.array([[-0.5], [0], [0.5]]) * width
    corners = shapely.get_coordinates(shore) @ np.array([1, 1j])
    behind, anchors, ahead = np.interp(along % shore.length, measure_travel(corners), corners)
    return anchors, np.angle(-1j * (ahead - behind))


def _choose_pairs(places: Points, own_costs: Floats, count: int) -> list[int]:
    """The cheapest pairs that lie far apart on opposite sides of 0, or else the most nearly.

    A second pair lies over 45 degrees from the first, and is left out if it would be long.
    """
    bearings = unit_vectors(places)
    angles = np.abs(np.angle(bearings[:, None] * bearings.conj()))
    spreads = np.abs(places[:, None] - places)
    costs = own_costs[:, None] + own_costs
    is_free = np.ones(len(bearings), bool)
    chosen: list[int] = []
    while len(chosen) < 2 * count and is_free.any():
        fits = is_free[:, None] & is_free
        fits &= angles >= min(_OPPOSITE, angles[fits].max())
        fits &= spreads >= _LEAST_SPREAD * spreads[fits].max()
        pair = divmod(int(np.where(fits, costs, np.inf).argmin()), len(bearings))
        if chosen and costs[pair] > _LONGEST_EXTRA * spreads.max():
            break
        chosen += pair
        is_free &= (angles[list(pair)] > np.pi / 4).all(0)
    return chosen
