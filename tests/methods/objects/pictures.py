"""Pictures drawn from SVG, and the objects of a trace as svgelements reads them."""

import io

import numpy as np
import shapely
import svgelements as se

import vecart
from tests.support import blocks, rasterized

SIDE = 128


def svg_of(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE} {SIDE}">{body}</svg>'


def picture_of(body, zoom=1):
    """With exact anti-aliasing."""
    fine = rasterized(svg_of(body), 8 * zoom * SIDE, 8 * zoom * SIDE)
    return np.uint8(np.rint(np.dstack([blocks(plane, 8) for plane in fine.transpose(2, 0, 1)])))


def traced(body, **options):
    return vecart.trace(picture_of(body), **{"width": SIDE, "layout": "objects"} | options)


def shapes_of(svg):
    """Each filled shape in painting order, in the units of the viewBox."""
    document = se.SVG.parse(io.BytesIO(svg), reify=False)
    shapes = [x for x in document.elements() if isinstance(x, se.Shape)]
    for shape in shapes:
        shape.transform *= se.Matrix.scale(document.viewbox.width / document.width)
    return shapes


def area_of(shape):
    area = shapely.Polygon()
    for ring in abs(se.Path(shape)).as_subpaths():
        pieces = [x for x in se.Path(ring) if not isinstance(x, se.Move)]
        area ^= shapely.Polygon(
            [p for x in pieces for p in x.npoint(np.linspace(0, 1, 25))]
        ).buffer(0)
    return area


def likeness(first, second):
    return (first & second).area / (first | second).area
