"""Paths for the centre of a laser's beam: engraving, then inner cuts, then the outline."""

from dataclasses import replace

import numpy as np
import shapely

from vecart.arrays import Geometries
from vecart.drawing import Drawing, Layer, paint
from vecart.geometry.arcs import with_arcs
from vecart.geometry.faces import borders_of
from vecart.machine import holes, stencil
from vecart.machine.order import ordered
from vecart.machine.raster import scan_lines
from vecart.machine.webs import checked
from vecart.paths import Paths
from vecart.progress import report
from vecart.spec import SAFETY, Spec

_HAIRLINE = 0.025
_CUT, _ENGRAVE = "#ff0000", "#000000"
_WOOD, _BURN = "#e6cfa3", "#2b1d12"
_CHORD_ERROR = SAFETY / 5


def for_laser(drawing: Drawing, spec: Spec) -> Drawing:
    report("cutting")
    art = [layer for layer in drawing.layers if layer.role == "art"]
    sheet = shapely.box(0, 0, drawing.width, drawing.height)
    if drawing._bitmap or drawing._structure == "line":
        lines = scan_lines(drawing, 0) if drawing._bitmap else art[0]._paths
        job: tuple[Layer, ...] = (Layer("1 engrave", lines, paint(_ENGRAVE), _HAIRLINE),)
        return _with_preview(replace(drawing, layers=job), np.array([sheet]), spec)

    filled = [layer for layer in art if layer.stroke_width is None]
    shapes = np.concatenate(
        [np.empty(0, object), *(layer.to_shapely(_CHORD_ERROR) for layer in filled)]
    )
    if drawing._structure == "pieces":
        return _with_preview(replace(drawing, layers=_piece_cuts(shapes)), shapes, spec)

    room = sheet.buffer(-spec.gap, join_style="mitre")
    if drawing._structure == "stencil":
        cuts = stencil.stencil_cuts(filled, shapes, sheet, room, spec)
    elif drawing._structure == "discs":
        cuts = holes.of_discs(shapes, room, spec)
    else:
        cuts = holes.of_cells(shapes, filled[0]._shares, room, spec)
    figures = checked(cuts, sheet, spec)
    job = _cut_layers(
        ordered(with_arcs(Paths.of_polygons(cuts))), Paths.of_polygons(np.array([sheet]))
    )
    notes = drawing.notes if len(cuts) else (*drawing.notes, "No hole is large enough to cut.")
    left = shapely.Polygon(sheet.exterior, shapely.get_exterior_ring(cuts))
    return _with_preview(
        replace(drawing, layers=job, report=figures, notes=notes), np.array([left]), spec
    )


def _cut_layers(inner: Paths, outline: Paths) -> tuple[Layer, ...]:
    named = {"2 cut": inner, "3 outline": outline}
    return tuple(
        Layer(name, paths, paint(_CUT), _HAIRLINE) for name, paths in named.items() if len(paths)
    )


def _piece_cuts(shapes: Geometries) -> tuple[Layer, ...]:
    """Each border once. Those further inside go first, before what holds them is cut free."""
    if len(shapes) == 0:
        return ()
    borders = borders_of(shapes)
    lines = borders.lines(_CHORD_ERROR)
    whole = shapely.get_parts(
        shapely.union_all(shapely.buffer(shapes, 2 * _CHORD_ERROR, quad_segs=1))
    )
    solid = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(whole)))
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    rim = solid.boundary
    shapely.prepare(rim)
    outer = shapely.dwithin(rim, middles, 4 * _CHORD_ERROR)

    parts = shapely.get_parts(shapes)
    holed = shapely.get_exterior_ring(parts[shapely.get_num_interior_rings(parts) > 0])
    nests = shapely.buffer(shapely.polygons(holed), -3 * _CHORD_ERROR)
    depths = np.bincount(shapely.STRtree(middles).query(nests, "contains")[1], minlength=len(lines))
    inner = [
        ordered(borders.take(np.flatnonzero(~outer & (depths == d))))
        for d in range(depths.max(), -1, -1)
    ]
    return _cut_layers(Paths.joined(inner), ordered(borders.take(np.flatnonzero(outer))))


def _with_preview(job: Drawing, material: Geometries, spec: Spec) -> Drawing:
    """What is left of the sheet, against a dark wall or a light."""
    stock, beyond = (_BURN, "#fff6dc") if spec.holes == "light" else (_WOOD, _BURN)
    page = Paths.of_polygons(np.array([shapely.box(0, 0, job.width, job.height)]))
    width = spec.kerf or (0.2 if job._structure in ("pieces", "line") else 0)
    layers = [
        Layer("beyond", page, paint(beyond)),
        Layer("sheet", Paths.of_polygons(material), paint(stock)),
    ]
    layers += [
        replace(layer, _rgb=paint(beyond), stroke_width=width) for layer in job.layers if width
    ]
    return replace(job, _preview=replace(job, layers=tuple(layers), _transparent=False))
