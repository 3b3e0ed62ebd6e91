"""What every cut sheet must pass, and the mending that brings it there. Lengths are in millimeters.

One function finds the faults, both to mend them and to pass the result. Mending only leaves more
material. So a sound cut stays sound, and leaving out the unsound ones always ends the work.
"""

from typing import NamedTuple

import numpy as np
import shapely

from vecart.base.arrays import Bools, Floats, Geometries, slices_of
from vecart.geometry.faces import inscribed_widths
from vecart.geometry.vectors import as_pairs
from vecart.options.machine import SAFETY, Machine
from vecart.output.laser.bridges import bridge_islands, leave_material
from vecart.output.laser.thin_parts import CORNER_PERIMETER, cover_parts, grow_cores
from vecart.output.laser.visibility import Visibility
from vecart.output.laser.webs import (
    WIDTH_PRECISION,
    Necks,
    find_necks,
    offset_round,
    split_polygons,
)

# Millimeters by which a web and a hole may fall short of the gap and the bore. Chosen: a cut
# planned at the limit passes, and the rest of the safety margin is left for writing the file.
_WEB_TOLERANCE, _HOLE_TOLERANCE = SAFETY / 4, SAFETY / 2
# Millimeters. Chosen: twice the step in which a laser's coordinates are written.
_HAIR = 0.002
# Rounds. Chosen: a bound on time; by then a patch is over two gaps wide.
_MOST_MENDS = 16
# Gaps. Chosen: a little over half, so that a row of patches is still a whole gap wide.
_PATCH_RADIUS = 0.54
# Gaps of radius a round. Chosen: patches grow, so that a neck cannot creep ahead of them for long.
_PATCH_GROWTH = 0.04
# Patches a gap, at most. Chosen: closer ones add only work.
_PATCHES_PER_GAP = 8
# A share of the convex hull. Chosen: a cut that fills this much is not searched for its own necks.
_CONVEX_SHARE = 0.9999
# Gaps. Chosen: only cuts this near are measured in pairs, unless there are none.
_NEAR_CUTS = 2
# Chosen: their working copies take about 100 MB.
CUTS_PER_BATCH = 10_000


class Faults(NamedTuple):
    """`slits` has each cut's parts that are too narrow, in a list. `unsound` marks any fault."""

    necks: Necks
    slits: list[Geometries]
    unsound: Bools


def mend_cuts(
    cuts: Geometries, machine: Machine, seen: Visibility | None = None, frees_islands: bool = False
) -> tuple[Geometries, tuple[str, ...]]:
    """Cuts that have no faults, and a warning if any had to be given up for that.

    Islands are bridged where they are least `seen`, unless they are meant to come free.
    """
    sound, cuts = [], _remove_hairs(cuts)
    faults = find_faults(cuts, machine, frees_islands)
    for attempt in range(_MOST_MENDS):
        if not faults.unsound.any():
            break
        sound.append(cuts[~faults.unsound])
        cuts = _patch_faults(cuts, faults, _PATCH_RADIUS + attempt * _PATCH_GROWTH, machine)
        cuts = _remove_hairs(cuts if frees_islands else bridge_islands(cuts, machine, seen))
        faults = find_faults(cuts, machine, frees_islands)
    lost = cuts[faults.unsound]
    cuts = np.concatenate([*sound, cuts[~faults.unsound]])
    cuts = _cut_past_crumbs(cuts, machine.kerf)
    if len(lost) == 0:
        return cuts, ()
    x, y = lost[shapely.area(lost).argmax()].point_on_surface().coords[0]
    return cuts, (
        f"To keep the sheet sound, {len(lost):,} of its holes ({shapely.area(lost).sum():,.0f} "
        f"square mm) are left uncut. The largest is {x:.0f} mm from the left and {y:.0f} mm from "
        "the top. Use a larger size or a smaller min-web.",
    )


def find_faults(cuts: Geometries, machine: Machine, frees_islands: bool = False) -> Faults:
    """Thin webs, narrow holes, long slits, and rings, whose middles would fall out."""
    gap = machine.gap - _WEB_TOLERANCE
    first, second = shapely.STRtree(cuts).query(cuts, "dwithin", gap)
    doubtful = np.union1d(first[first != second], np.flatnonzero(_find_concave(cuts)))
    necks = find_necks(cuts[doubtful], gap, gap)
    necks = necks._replace(cuts=doubtful[necks.cuts])
    batches = slices_of(len(cuts), CUTS_PER_BATCH)
    slits = [parts for batch in batches for parts in _find_slits(cuts[batch], machine)]
    unsound = (shapely.get_num_interior_rings(cuts) > 0) & (not frees_islands)
    unsound |= np.array([len(parts) > 0 for parts in slits], bool)
    unsound[necks.cuts] = True
    return Faults(necks, slits, unsound)


def _find_slits(cuts: Geometries, machine: Machine) -> list[Geometries]:
    """For each cut, what a disc as wide as the bore cannot reach, other than corners."""
    bore = machine.bore - _HOLE_TOLERANCE
    is_small = _bound_widths(cuts) < bore
    is_small[is_small] = inscribed_widths(cuts[is_small], WIDTH_PRECISION) < bore
    cores = offset_round(cuts, -bore / 2)
    # An offset can lose a core that is hardly more than a point.
    lost = shapely.is_empty(cores) & ~is_small
    cores[lost] = shapely.get_point(
        shapely.maximum_inscribed_circle(cuts[lost], WIDTH_PRECISION), 0
    )
    rest = shapely.difference(cuts, grow_cores(cores, bore))
    parts, owner = shapely.get_parts(rest, return_index=True)
    is_long = shapely.length(parts) > CORNER_PERIMETER * max(machine.min_hole, machine.bore)
    parts, starts = parts[is_long], np.searchsorted(owner[is_long], np.arange(len(cuts) + 1))
    return [
        cuts[k : k + 1] if is_small[k] else parts[starts[k] : starts[k + 1]]
        for k in range(len(cuts))
    ]


def _patch_faults(cuts: Geometries, faults: Faults, radius: float, machine: Machine) -> Geometries:
    """What is left of the unsound cuts, with slits closed and necks patched.

    A patch is a disc of material on the middle of a neck, with a `radius` in gaps.
    """
    cuts = cuts.copy()
    for k in np.flatnonzero(faults.unsound):
        cuts[k] = cuts[k].difference(cover_parts(faults.slits[k]))
    cuts, middles = split_polygons(cuts[faults.unsound]), faults.necks.middles
    squares = np.round(middles * _PATCHES_PER_GAP / machine.gap)
    centers = shapely.points(as_pairs(middles[np.unique(squares, return_index=True)[1]]))
    patches = offset_round(centers, radius * machine.gap)
    return leave_material(cuts, patches, shapely.STRtree(patches).query(cuts, "intersects"))


def _remove_hairs(cuts: Geometries) -> Geometries:
    """Without the tiny spikes and steps that overlays leave, which could cross once rounded."""
    cuts, concave = cuts.copy(), _find_concave(cuts)
    for distance in (-_HAIR, 2 * _HAIR, -_HAIR):
        cuts[concave] = shapely.buffer(cuts[concave], distance, join_style="mitre")
    cuts[concave] = shapely.simplify(cuts[concave], _HAIR)
    cuts = split_polygons(cuts)
    # Any other could collapse, and is unsound anyway.
    plain = (shapely.get_num_interior_rings(cuts) == 0) & (_bound_widths(cuts) > SAFETY)
    cuts[plain] = shapely.remove_repeated_points(cuts[plain], _HAIR)
    crossed = ~shapely.is_valid(cuts)
    cuts[crossed] = shapely.make_valid(cuts[crossed], method="structure", keep_collapsed=False)
    return split_polygons(cuts)


def _cut_past_crumbs(cuts: Geometries, kerf: float) -> Geometries:
    """The beam burns through any neck narrower than itself, and rounding closes one of a hair.
    What hangs on it in a sound cut is a crumb, too short to be a web, and is not worth a loop."""
    chosen = np.flatnonzero(_find_concave(cuts) & (shapely.get_num_interior_rings(cuts) == 0))
    cuts, burned = cuts.copy(), offset_round(cuts[chosen], kerf / 2 + _HAIR)
    for k, hole in zip(chosen.tolist(), burned, strict=True):
        for crumb in map(shapely.Polygon, hole.interiors):
            joined = cuts[k].union(offset_round(crumb, kerf / 2 + SAFETY))
            cuts[k] = _remove_hairs(np.array([shapely.Polygon(joined.exterior)]))[0]
    return cuts


def measure_cuts(cuts: Geometries, sheet: shapely.Polygon, machine: Machine) -> dict[str, float]:
    """The least web and hole after kerf.

    The beam takes half the kerf on each side of its path, so a web loses a kerf and a hole gains
    one. No hole is wider than a disc of its area, so few can be the narrowest.
    """
    if len(cuts) == 0:
        return {}
    web = _measure_least_gap(cuts, sheet, machine.gap - _WEB_TOLERANCE) - machine.kerf
    narrow = cuts[_bound_widths(cuts) <= 2 * np.sqrt(shapely.area(cuts).min() / np.pi)]
    hole = float(inscribed_widths(narrow, WIDTH_PRECISION).min()) + machine.kerf
    return {"least_web_mm": round(web, 3), "least_hole_mm": round(hole, 3)}


def _measure_least_gap(cuts: Geometries, sheet: shapely.Polygon, gap: float) -> float:
    """The least distance between two cuts, two arms of one cut, or a cut and the sheet's edge."""
    tree = shapely.STRtree(cuts)
    first, second = tree.query(cuts, "dwithin", _NEAR_CUTS * gap)
    between = shapely.distance(cuts[first[first < second]], cuts[second[first < second]])
    if len(between) == 0 and len(cuts) > 1:
        between = tree.query_nearest(cuts, exclusive=True, return_distance=True)[1]
    least = float(np.append(between, shapely.distance(cuts, sheet.exterior)).min())
    within = find_necks(cuts[_find_concave(cuts)], gap, min(least, _NEAR_CUTS * gap))
    return float(within.widths.min(initial=least))


def _find_concave(cuts: Geometries) -> Bools:
    return shapely.area(cuts) < _CONVEX_SHARE * shapely.area(shapely.convex_hull(cuts))


def _bound_widths(cuts: Geometries) -> Floats:
    """2 area / perimeter: a cut without islands is at least this wide."""
    return 2 * shapely.area(cuts) / shapely.length(cuts)
