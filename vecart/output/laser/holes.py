"""Halftone cells and stipple discs as holes that leave a web between them.

Lengths are in millimeters. A cut is the path of the beam's center, and `room` is the part of the
sheet where cuts may lie. Cuts are at least the machine's `gap` apart, and its `bore` wide.
"""

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Bools, Bytes, Floats, Geometries, Ints, Pixels
from vecart.errors import OptionError
from vecart.geometry.arcs import restore_arcs
from vecart.geometry.faces import inscribed_widths
from vecart.geometry.partition import Partition, keep_areas, shrink_cells
from vecart.geometry.paths import Paths
from vecart.geometry.smallest_dots import round_small_dots
from vecart.geometry.vectors import as_pairs, unit_vectors
from vecart.options.machine import SAFETY, Machine
from vecart.output.laser.webs import CHORD_ERROR, WIDTH_PRECISION, offset_round, split_polygons
from vecart.output.toolpaths.steiner import solve_scale_for_area
from vecart.raster.resampling import resize

# Spacings across a cell's inscribed circle. Chosen: under a square's 1, since cells are uneven.
_CELL_WIDTH = 0.9
# Bores. Chosen: a cell whose largest hole is narrower can show too few tones.
_LEAST_RANGE = 1.5
# The default spacing, in gaps plus bores. Chosen: more gives deeper shadows, but less detail.
_COMFORTABLE_SPACING = 2.1
# A share of full ink. Chosen: 5 levels of 255, which covers the noise in a JPEG's white.
_BLANK_SHARE = 0.02
# A share of its darkest neighbor's ink. Chosen: a cell with less has its middle well off the shape.
_GRAZING_SHARE = 1 / 3
# Cells. Derived: a cell itself, and the six around it in an even packing.
_NEIGHBORS = 7
# A share of full ink. Chosen: a subject that is this faint on average would get only stray holes.
_FAINT_SUBJECT = 0.1
# Segments a quarter of a disc. Chosen: the chords stray by about 0.2% of the radius.
_DISC_SEGMENTS = 12
# A factor on the least radius. Derived: over 1 / cos(pi / 48), so that the polygon is wide enough.
_DISC_ALLOWANCE = 1.005
# Rounds, and the share of an overlap by which each disc moves in one. Chosen: six neighbors cannot
# make a disc overshoot, and none drifts far from its shadow.
_SPREADING_ROUNDS, _SPREADING_STEP = 12, 0.3


def open_blank_subject(plate: Pixels, alpha: Bytes | None, solid: Pixels | None) -> Pixels:
    """The plate; or `solid`, if the subject would get no holes, as white on transparency would.

    `alpha` says where the subject is, and `solid` is its plate in full ink.
    """
    if alpha is None or solid is None or alpha.min() > 0:
        return plate
    subject = resize(alpha[None].astype(np.float32), plate.shape[2], plate.shape[1])
    is_blank = (plate * subject).sum() < _FAINT_SUBJECT * (solid * subject).sum()
    return solid.reshape(plate.shape) if is_blank else plate


def choose_laser_cell_count(
    asked: int | None, usual: int, area: float, covered: float, machine: Machine
) -> int:
    """The count asked for, if its cells have room for holes of several sizes; else a good one.

    n cells on `area` square millimeters have a spacing of sqrt(area / n). A good count is for the
    share of that area which is `covered` by the subject, since cells lie only there.
    """
    least_spacing = (machine.gap + _LEAST_RANGE * machine.bore) / _CELL_WIDTH
    most = int(area / least_spacing**2)
    if most < (asked or 1):
        cure = f"Use at most {most:,} cells, or a larger size." if most else "Use a larger size."
        raise OptionError(
            f"The cells are too small for webs of {machine.min_web:g} mm and holes of "
            f"{machine.min_hole:g} mm. {cure}"
        )
    if asked:
        return asked
    spacing = _COMFORTABLE_SPACING * (machine.gap + machine.bore)
    return max(1, min(usual, int(covered * area / spacing**2)))


def find_inked(shares: Floats | None) -> Bools:
    """Which cells are not blank."""
    assert shares is not None
    return shares > _BLANK_SHARE


def holes_in_cells(
    cells: Geometries, shares: Floats | None, room: shapely.Geometry, machine: Machine
) -> Geometries:
    """Cuts whose burned area is g shares[k] times the area of cell k, as far as they fit.

    g is the median share of a cell that its largest hole opens. So full ink is the largest hole
    that a typical cell can hold, and shadows keep their detail.
    """
    assert shares is not None
    if len(cells) == 0:
        return cells
    largest, owner = _find_largest_cuts(cells, room, machine)
    widths = inscribed_widths(largest, WIDTH_PRECISION)
    wide = widths > machine.bore
    inked = _find_cells_with_ink(cells, shares)
    thin = np.setdiff1d(np.flatnonzero(inked), owner[wide])
    discs, placed = _fit_least_discs(cells[thin], largest[wide], room, machine)
    largest, owner = np.append(largest[wide], discs), np.append(owner[wide], thin[placed])
    widths = np.append(widths[wide], np.full(len(discs), machine.bore))
    if len(largest) == 0:
        return largest

    # Tone comes from the hole as burned. A cut scaled by s burns area s^2 + rim s + tip.
    area = shapely.area(largest)
    rim = shapely.length(largest) * machine.kerf / 2
    tip = np.pi * machine.kerf**2 / 4
    # A cell with several holes is shared among them by their areas.
    served = (
        _measure_unframed_areas(cells, room, machine)[owner]
        * area
        / np.bincount(owner, area)[owner]
    )
    wanted = shares[owner] * served * np.median((area + rim + tip) / served)
    least_scale = machine.bore / widths
    centers = shapely.get_coordinates(shapely.centroid(largest))
    least = least_scale**2 * area + least_scale * rim + tip
    # A blank cell takes no part, or it would be handed the others' rounding errors.
    inked, burned = inked[owner], np.zeros(len(largest))
    burned[inked] = round_small_dots(centers[inked], wanted[inked], least[inked])
    scales = solve_scale_for_area(area, rim, tip, burned)
    parts = Partition(largest, np.zeros(len(largest), bool)).take(burned > 0)
    cuts = shrink_cells(parts, np.minimum(scales[burned > 0], 1) ** 2)

    # An inset can fall into pieces. The largest is written last, and stays.
    pieces, cut_of = shapely.get_parts(cuts, return_index=True)
    by_size = np.argsort(shapely.area(pieces))
    cuts[cut_of[by_size]] = pieces[by_size]
    if len(cuts) == 0:
        return cuts
    # An inset's coarse chords will be written as arcs, so those are what must be measured.
    return split_polygons(restore_arcs(Paths.of_polygons(cuts)).polygons(CHORD_ERROR))


def _find_cells_with_ink(cells: Geometries, shares: Floats) -> Bools:
    """Those that are not blank, nor lie in a blank area and only graze a darker shape."""
    centers, inked = shapely.get_coordinates(shapely.centroid(cells)), find_inked(shares)
    ranks = range(1, min(_NEIGHBORS, len(cells)) + 1)
    near = np.asarray(scipy.spatial.cKDTree(centers).query(centers, ranks)[1])
    return inked & (inked[near].all(1) | (shares > _GRAZING_SHARE * shares[near].max(1)))


def _measure_unframed_areas(cells: Geometries, room: shapely.Geometry, machine: Machine) -> Floats:
    """The area of each cell that its hole stands for, which is none of the frame's."""
    inside = room.buffer(machine.gap / 2, join_style="mitre")
    areas, crossing = shapely.area(cells), ~shapely.covers(inside, cells)
    areas[crossing] = shapely.area(shapely.intersection(cells[crossing], inside))
    return areas


def _find_largest_cuts(
    cells: Geometries, room: shapely.Geometry, machine: Machine
) -> tuple[Geometries, Ints]:
    """The pieces left of the cells when each is inset by half a gap, and the cell of each."""
    insets = offset_round(cells, -machine.gap / 2)
    outside = ~shapely.covers(room, insets)
    insets[outside] = keep_areas(shapely.intersection(insets[outside], room))
    cuts, owner = shapely.get_parts(insets, return_index=True)
    has_area = shapely.area(cuts) > 0
    cuts, owner = cuts[has_area], owner[has_area]
    # A ring would let its middle fall out, so its largest inscribed disc takes its place.
    is_ring = shapely.get_num_interior_rings(cuts) > 0
    radii = shapely.maximum_inscribed_circle(cuts[is_ring], SAFETY)
    cuts[is_ring] = shapely.buffer(shapely.get_point(radii, 0), shapely.length(radii))
    return cuts, owner


def _fit_least_discs(
    cells: Geometries, others: Geometries, room: shapely.Geometry, machine: Machine
) -> tuple[Geometries, Bools]:
    """The least hole in the middle of each cell, and which cells have space for it.

    These cells are too thin to be inset. But one beside a blank area needs no web on that side.
    """
    centers = shapely.get_point(shapely.maximum_inscribed_circle(cells, SAFETY), 0)
    discs = shapely.buffer(centers, _DISC_ALLOWANCE * machine.bore / 2, quad_segs=_DISC_SEGMENTS)
    placed = shapely.covers(room, discs)
    placed[shapely.STRtree(others).query(discs, "dwithin", machine.gap)[0]] = False
    for first, second in shapely.STRtree(discs).query(discs, "dwithin", machine.gap).T:
        if first < second and placed[first]:
            placed[second] = False
    return discs[placed], placed


def holes_in_discs(discs: Geometries, room: shapely.Geometry, machine: Machine) -> Geometries:
    """Round cuts of radius min(r - kerf / 2, (d - gap) / 2, e). One under the bore is dropped.

    r is the disc's radius. From its center, d is the distance to the nearest other center, and e to
    the edge of the room. Crowded discs first move apart, or a shadow would get the smallest holes.
    """
    if len(discs) == 0 or room.is_empty:
        return discs[:0]
    r = np.sqrt(shapely.area(discs) / np.pi)
    pitch = 2 * float(r.max()) - machine.kerf + machine.gap
    points = _spread_apart(shapely.get_coordinates(shapely.centroid(discs)), pitch)
    centers = shapely.points(points)
    d = np.asarray(scipy.spatial.cKDTree(points).query(points, 2)[0])[:, 1]
    e = shapely.distance(centers, room.boundary) * shapely.contains(room, centers)
    radii = np.minimum(np.minimum(r - machine.kerf / 2, (d - machine.gap) / 2), e)
    kept = radii > _DISC_ALLOWANCE * machine.bore / 2
    return shapely.buffer(centers[kept], radii[kept], quad_segs=_DISC_SEGMENTS)


def _spread_apart(points: Floats, pitch: float) -> Floats:
    """Gradient descent on the sum of (pitch - distance)^2 over the pairs that are too near."""
    places = points @ np.array([1, 1j])
    for _ in range(_SPREADING_ROUNDS):
        tree = scipy.spatial.cKDTree(as_pairs(places))
        a, b = tree.query_pairs(pitch, output_type="ndarray").T
        apart = places[b] - places[a]
        pushes = _SPREADING_STEP * (pitch * unit_vectors(apart) - apart)
        np.add.at(places, b, pushes)
        np.add.at(places, a, -pushes)
    return as_pairs(places)
