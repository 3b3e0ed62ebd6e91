"""DXF in millimeters: a polyline a ring, with true arcs and circles, through ezdxf."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise

import numpy as np
from ezdxf import colors, units
from ezdxf.document import Drawing
from ezdxf.filemanagement import new

from vecart.base.arrays import owners_of
from vecart.base.colors import hex_color
from vecart.base.text import printable
from vecart.geometry.paths import THROUGH, Paths, half_turns
from vecart.geometry.primitives import Primitive
from vecart.model.document import Document
from vecart.model.layer import Layer
from vecart.model.paint import Paint
from vecart.output.toolpaths.moves import CHORD_ERROR
from vecart.output.writers.precision import decimal_places
from vecart.output.writers.tangles import without_tangles

# AutoCAD's color index 7, which shows as black on white and as white on black.
_BLACK_OR_WHITE = 7
# Characters in a layer's name. The limits of DXF R12 and R2000.
_LONGEST_R12_NAME, _LONGEST_NAME = 31, 255
# Decimal places of a millimeter. Chosen: far below the chord error.
_POINT_PLACES = 5
# Decimal places of a bulge. Chosen: finer than a point, since half the chord multiplies its error.
_BULGE_PLACES = 9
# Font sizes. DXF gives the height of a capital, which is about this in Helvetica.
_CAP_HEIGHT = 0.7
# Points. Chosen: each becomes a list and a string, so there are fewer than in other formats.
_POINTS_PER_BATCH = 100_000
# Chosen: more entities than a file of a few gigabytes has.
_MOST_HANDLES = 0x10000000


def write_dxf(document: Document) -> bytes:
    is_r12 = document.export.dxf_version == "r12"
    # R12 records no units, and `new` logs a line about that.
    dxf = Drawing.new("R12") if is_r12 else new("R2000", units=units.MM)
    space, places = dxf.modelspace(), decimal_places(document)
    drawn = [layer for layer in document.layers if layer.role in ("art", "marks", "cut")]
    layers = [x for layer in _drop_overlays(drawn) for x in _split_objects_by_color(layer)]
    for layer in layers:
        if (name := _clean_layer_name(layer.name, is_r12)) not in dxf.layers:
            dxf.layers.add(name, color=_choose_color_index(layer))
    for caption in document.captions:
        words = space.add_text(printable(caption.text), height=_CAP_HEIGHT * caption.size)
        words.set_placement((caption.x, document.height - caption.y))
    # ezdxf writes the rest. Its objects would take kilobytes for each of millions of rings.
    text = io.StringIO()
    dxf.write(text)
    head, entities, tail = _remove_stamps(text.getvalue()).partition("SECTION\n  2\nENTITIES\n")
    first = int(str(dxf.entitydb.handles), 16)
    # It must be above every handle, and how many those will be is not known yet.
    seed = first + _MOST_HANDLES
    handles, file = (f"{k:X}" for k in count(first)), io.BytesIO()
    file.write(dxf.encode(re.sub(r"(?<=\$HANDSEED\n  5\n).*", f"{seed:X}", head) + entities))
    for layer in layers:
        name = _clean_layer_name(layer.name, is_r12)
        for shapes in layer.paths.in_batches(_POINTS_PER_BATCH):
            part = layer.take(shapes)
            part = part if document.bitmap else without_tangles(part, places)
            owner = None if is_r12 else space.block_record_handle
            circles = {k: x for k, (_, x) in enumerate(part.elements) if x and x.is_circle}
            for circle in circles.values():
                file.write(
                    dxf.encode(_spell_circle(circle, document.height, name, owner, next(handles)))
                )
            paths = (
                part.paths.take(np.delete(np.arange(len(part)), list(circles)))
                if circles
                else part.paths
            )
            paths = paths.flattened(CHORD_ERROR, keep_arcs=True)
            rings = _list_vertices(paths.moved((1, -1), (0, document.height)))
            file.write(dxf.encode("".join(_spell(ring, name, owner, handles) for ring in rings)))
    file.write(dxf.encode(tail))
    return file.getvalue()


def _drop_overlays(layers: list[Layer]) -> Iterator[Layer]:
    """A gradient laid over a fill repeats that fill's outline, which would be cut twice."""
    below = np.zeros((0, 2))
    for layer in layers:
        paths = layer.paths
        if layer.elements and layer.paint.gradients:
            outlines = np.split(paths.points, paths.rings[paths.shapes[1:-1]])
            is_new = [True, *(not np.array_equal(*pair) for pair in pairwise(outlines))]
            yield layer.take(np.flatnonzero(is_new))
        elif not (layer.paint.gradients and np.array_equal(paths.points, below)):
            yield layer
        below = paths.points


def _split_objects_by_color(layer: Layer) -> list[Layer]:
    """DXF has no groups and no painting order, and its readers tell cuts apart by their layers."""
    if not (layer.elements and layer.paint.is_per_shape):
        return [layer]
    parts: dict[str, list[int]] = {}
    for shape, color in enumerate(layer.paint.rgb.tolist()):
        parts.setdefault(hex_color(*color), []).append(shape)
    return [
        replace(layer.take(np.array(shapes)), label=color, paint=Paint.solid(color), number=number)
        for number, (color, shapes) in enumerate(parts.items(), 1)
    ]


def _spell_circle(
    circle: Primitive, height: float, layer: str, owner: str | None, handle: str
) -> str:
    x, y, radius = (round(size, _POINT_PLACES) for size in (circle.x, height - circle.y, circle.a))
    place = (
        f"330\n{owner}\n100\nAcDbEntity\n  8\n{layer}\n100\nAcDbCircle\n"
        if owner
        else f"  8\n{layer}\n"
    )
    return f"  0\nCIRCLE\n  5\n{handle}\n{place} 10\n{x}\n 20\n{y}\n 30\n0.0\n 40\n{radius}\n"


def _spell(ring: list[list[float]], layer: str, owner: str | None, handles: Iterator[str]) -> str:
    """An LWPOLYLINE; or for R12, which has neither those nor owners, a POLYLINE."""
    is_closed = len(ring) > 2 and ring[0][:2] == ring[-1][:2]
    corners = [
        f" 10\n{x}\n 20\n{y}\n" + (f" 42\n{bulge}\n" if bulge else "")
        for x, y, bulge in ring[: len(ring) - is_closed]
    ]
    flags, place = f" 70\n{is_closed:d}\n", f"  8\n{layer}\n"
    if owner:
        start = f"  0\nLWPOLYLINE\n  5\n{next(handles)}\n330\n{owner}\n100\nAcDbEntity\n{place}"
        return f"{start}100\nAcDbPolyline\n 90\n{len(corners)}\n{flags}{''.join(corners)}"
    parts = [("POLYLINE", f" 66\n1\n 10\n0.0\n 20\n0.0\n 30\n0.0\n{flags}")]
    parts += [*(("VERTEX", corner) for corner in corners), ("SEQEND", "")]
    return "".join(f"  0\n{kind}\n  5\n{next(handles)}\n{place}{tags}" for kind, tags in parts)


def _remove_stamps(text: str) -> str:
    """Without the times and random names that ezdxf adds, the same drawing gives the same bytes."""
    text = re.sub(r"  9\n\$(TDU?(CREATE|UPDATE)|\w+GUID)\n.*\n.*\n", "", text)
    return re.sub(r"(?m)^([\d.]+\w*) @ \d{4}-[\d:.+T-]+$", r"\1", text)


def _clean_layer_name(name: str, is_r12: bool) -> str:
    if is_r12:
        return re.sub(r"[^A-Za-z0-9_-]+", "_", printable(name))[:_LONGEST_R12_NAME]
    return re.sub(r"[<>/\\\":;?*|=,`]", "_", printable(name))[:_LONGEST_NAME]


def _list_vertices(paths: Paths) -> Iterator[list[list[float]]]:
    """Rows of (x, y, bulge) for each ring of lines and arcs.

    The bulge is tan(angle / 4) for the arc that starts at the vertex, and 0 for a line.
    """
    points, is_node = paths.points, paths.codes != THROUGH
    middles = np.flatnonzero(~is_node)
    half_angles = half_turns(points[middles - 1], points[middles], points[middles + 1])
    bulges = np.zeros(len(points))
    bulges[middles - 1] = np.tan(half_angles / 2)
    rows = np.column_stack([points.round(_POINT_PLACES), bulges.round(_BULGE_PLACES)])[is_node]
    starts = np.searchsorted(owners_of(paths.rings)[is_node], np.arange(len(paths.rings)))
    for start, stop in pairwise(starts.tolist()):
        yield rows[start:stop].tolist()


def _choose_color_index(layer: Layer) -> int:
    """The nearest of AutoCAD's 255 colors, which are all that these versions have."""
    if not layer.paint.is_solid or not layer.paint.rgb.any():
        return _BLACK_OR_WHITE
    table = np.array([colors.aci2rgb(index) for index in range(1, 256)])
    return 1 + int(np.abs(table - layer.paint.rgb).sum(1).argmin())
