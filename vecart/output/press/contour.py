"""The line along which a sticker is cut out, and its white border. Lengths are in millimeters."""

from dataclasses import replace

import numpy as np
import scipy
import shapely

from vecart.base.arrays import Bools, Geometries
from vecart.geometry.contours import region_above
from vecart.geometry.paths import Paths
from vecart.geometry.smooth_curves import fit_smooth_curves
from vecart.geometry.vectors import as_pairs, resample_ring
from vecart.model.document import Document
from vecart.model.inks import CUT_CONTOUR
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.raster.filters import gaussian_blur

# Cells along the page's long side. Chosen: on A4, the line is then within 0.1 mm of its distance.
_CELLS = 2000
# Cells. Chosen: the blur that hides the grid; the least distance that it leaves a line; and how far
# the curves may stray.
_BLUR, _LEAST_DISTANCE, _STRAY = 2.0, 2.5, 0.5
# Cells along the line. Chosen: what is left of the grid then no longer turns its tangents.
_SMOOTHING = 8.0
# Share of the page's long side. Chosen by eye: the least radius of a bay, which also closes the
# gaps between dots or letters.
_LEAST_BAY = 0.02
# Derived: 0.25 pt, the width that print-and-cut programs ask for.
_LINE_WIDTH = 0.088
# Chosen, to bound the time: art in more parts is gathered by its convex hull.
_MOST_PARTS = 300


def add_contour(document: Document, distance: float) -> Document:
    """On colored paper the border is the paper itself, and is not printed."""
    cell = max(document.width, document.height) / _CELLS
    is_edge = _mark_outlines(document, cell)
    if not is_edge.any():
        return replace(
            document, notes=(*document.notes, "contour has no effect, since nothing is drawn.")
        )
    reach = max(distance / cell, _LEAST_DISTANCE)
    gaps = gaussian_blur(scipy.ndimage.distance_transform_edt(~is_edge).astype(np.float32), _BLUR)
    outline = _gather(region_above(-gaps, -reach), reach)
    lines = Paths.of_polygons(np.array([_smooth(outline, min(_SMOOTHING, reach / 4))]))
    paths = fit_smooth_curves(lines, np.full(len(lines.points), _STRAY)).moved((cell, cell))
    border = (
        [] if document.paper else [Layer("border", paths, Paint.solid("white"), role="backing")]
    )
    line = Layer(CUT_CONTOUR.name, paths, Paint.of_ink(CUT_CONTOUR), _LINE_WIDTH, "cut")
    layers = (*border, *document.layers, line)
    return replace(document, layers=layers, transparent=not (document.paper or document.bitmap))


def _mark_outlines(document: Document, cell: float) -> Bools:
    """The cells that the art's outlines pass through, or else its mask's."""
    is_edge = np.zeros((round(document.height / cell) + 1, round(document.width / cell) + 1), bool)
    layers = document.art_layers
    if document.mask and any(layers):
        layers = [Layer("mask", Paths.of_polygons(np.array([document.mask])), layers[0].paint)]
    for layer in layers:
        for shapes in layer.paths.in_batches(20_000):
            lines = layer.paths.take(shapes).lines(cell / 4)
            if (layer.stroke_width or 0) > cell:
                lines = shapely.buffer(lines, (layer.stroke_width or 0) / 2, quad_segs=3)
            points = shapely.get_coordinates(shapely.segmentize(lines, 1.5 * cell)) / cell
            is_edge[
                tuple(points[:, ::-1].astype(np.int64).clip(0, np.array(is_edge.shape) - 1).T)
            ] = True
    return is_edge


def _gather(area: shapely.Geometry, reach: float) -> shapely.Polygon:
    """One piece with no holes and no sharp bays. Parts that lie apart are joined by the shortest
    necks, as wide as the border is on both sides of a line."""
    radius = max(reach, _LEAST_BAY * _CELLS)

    def close(shapes: Geometries) -> Geometries:
        filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shapes)))
        grown = shapely.union_all(shapely.buffer(filled, radius, quad_segs=16))
        closed = shapely.get_parts(grown.buffer(-radius, quad_segs=16))
        return shapely.get_parts(
            shapely.union_all(shapely.polygons(shapely.get_exterior_ring(closed)))
        )

    parts = close(np.array([area]))
    if 1 < len(parts) <= _MOST_PARTS:
        rough = shapely.simplify(parts, 1)
        links = scipy.sparse.csgraph.minimum_spanning_tree(
            shapely.distance(rough[:, None], rough) + 1 - np.eye(len(parts))
        ).tocoo()
        necks = shapely.buffer(
            shapely.shortest_line(parts[links.row], parts[links.col]),
            max(reach, radius / 2),
            cap_style="square",
        )
        parts = close(
            np.append(parts, shapely.intersection(necks, shapely.multipolygons(parts).convex_hull))
        )
    return parts[0] if len(parts) == 1 else shapely.multipolygons(parts).convex_hull


def _smooth(outline: shapely.Polygon, sigma: float) -> shapely.Polygon:
    """With a point each cell, under a Gaussian along the line."""
    corners = shapely.get_coordinates(outline) @ np.array([1, 1j])
    points = as_pairs(resample_ring(corners, round(outline.length) + 3))
    return shapely.Polygon(scipy.ndimage.gaussian_filter1d(points, sigma, 0, mode="wrap"))
