"""Widen what is too narrow to cut from glass, where to merge or drop it would lose the picture."""

import numpy as np
import shapely

from vecart.base.arrays import Floats, Geometries, Ints
from vecart.geometry.faces import inscribed_widths, merge_slivers
from vecart.geometry.partition import Partition, clip_cells, keep_areas
from vecart.raster.color_spaces import srgb_to_lab

# CIELAB units. Chosen: lips differ from skin by more, and one shade of skin from the next by less.
_FEATURE_CONTRAST = 7.0
# Share of the least width. Chosen: a narrower piece is a scrap between two borders.
_THINNEST_FEATURE = 0.25
# Share of the least width. Chosen: more than the errors of measuring it and of drawing arcs.
_MARGIN = 0.08
# Share of the picture's visible area. Chosen: with less, what is left no longer shows the subject.
_LEAST_KEPT_SHARE = 0.5


def widen_features(
    cells: Partition, colors: Floats, least: float, outline: shapely.Geometry
) -> Partition:
    """Each narrow piece that is unlike all its neighbors, as an eye is, grows to `least` across.

    The darkest grow last, over the others, since it is they that draw a face.
    """
    pieces = cells.polygons
    lab = srgb_to_lab(np.broadcast_to(colors, (len(pieces), 3)))
    piece, neighbor = shapely.STRtree(pieces).query(pieces, "intersects")
    piece, neighbor = piece[piece != neighbor], neighbor[piece != neighbor]
    # A blurred edge leaves a strip whose color lies between its neighbors'. A feature's does not.
    rises = np.zeros((len(pieces), 3))
    np.add.at(rises, piece, np.sign(lab[piece] - lab[neighbor]))
    is_extreme = np.abs(rises).max(1) == np.bincount(piece, minlength=len(pieces))
    contrasts = np.full(len(pieces), np.inf)
    np.minimum.at(contrasts, piece, np.linalg.norm(lab[piece] - lab[neighbor], axis=1))
    widths = inscribed_widths(pieces, _MARGIN * least / 4)
    is_narrow = (widths > _THINNEST_FEATURE * least) & (widths < (1 + _MARGIN) * least)
    features = np.flatnonzero(is_narrow & is_extreme & (contrasts > _FEATURE_CONTRAST))
    features = features[np.argsort(-lab[features, 0], kind="stable")]
    return clip_cells(_grow_over_neighbors(pieces, features, widths, least), outline)


def set_in_discs(pieces: Geometries, discs: Geometries, least: float) -> Geometries:
    """The discs come last, each a piece of its own. What they leave too narrow joins a neighbor."""
    cut = shapely.get_parts(keep_areas(shapely.difference(pieces, shapely.union_all(discs))))
    return np.append(merge_slivers(cut[~shapely.is_empty(cut)], least), discs)


def is_mostly_lost(
    outline: shapely.Geometry, pieces: Geometries, lead: float, least: float
) -> bool:
    """Whether pieces `least` across, with their lead, cover too little of the outline."""
    pieces = pieces[inscribed_widths(pieces, _MARGIN * least / 4) > (1 - _MARGIN) * least]
    covered = shapely.area(pieces) + shapely.length(pieces) * lead / 2
    return bool(covered.sum() < _LEAST_KEPT_SHARE * outline.area)


def widen_all(cells: Partition, shape: tuple[int, ...], least: float) -> Partition:
    """Every piece grows to `least` across, into the clear and over those before it.

    `shape` is the image's (channels, height, width). A piece at its edge can grow only inward.
    """
    _, height, width = shape
    widths = inscribed_widths(cells.polygons, _MARGIN * least / 4)
    rooms = shapely.distance(cells.polygons, shapely.box(0, 0, width, height).exterior)
    widths -= 2 * np.maximum((least - widths) / 2 - rooms, 0)
    return _grow_over_neighbors(cells.polygons, np.flatnonzero(widths < least), widths, least)


def _grow_over_neighbors(
    polygons: Geometries, chosen: Ints, widths: Floats, least: float
) -> Partition:
    pieces = polygons.copy()
    distances = ((1 + _MARGIN) * least - widths[chosen]) / 2
    pieces[chosen] = shapely.buffer(pieces[chosen], distances, quad_segs=4)
    tree, grown = shapely.STRtree(pieces.copy()), pieces[chosen]
    for index, shape in zip(chosen, grown, strict=True):
        near = tree.query(shape, "intersects")
        pieces[near] = keep_areas(shapely.difference(pieces[near], shape))
        pieces[index] = shape
    pieces = shapely.get_parts(pieces[~shapely.is_empty(pieces)])
    return Partition(pieces, np.zeros(len(pieces), bool))
