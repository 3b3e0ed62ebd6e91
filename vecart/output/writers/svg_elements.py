"""SVG's elements for shapes: paths, and the circles, ellipses and rectangles of objects."""

import math
from xml.etree import ElementTree

from vecart.geometry.primitives import Primitive
from vecart.output.writers.svg_path_data import decimal


class PathElement(dict[str, str]):
    """A path's attributes. A mosaic has a path a tile, and svgwrite's own take a kilobyte each."""

    __slots__ = ()
    tag = "path"

    def get_xml(self) -> ElementTree.Element:
        return ElementTree.Element(self.tag, self)


class _NativeElement(PathElement):
    pass


def make_native_element(shape: Primitive, places: int) -> PathElement:
    """A turned shape needs a transform, which would turn a gradient too: it must have none."""
    _, x, y, a, b, angle, corner = shape
    if shape.is_circle:
        tag, sizes = "circle", {"cx": x, "cy": y, "r": a}
    elif shape.is_box:
        tag, sizes = "rect", {"x": x - a, "y": y - b, "width": 2 * a, "height": 2 * b}
        sizes |= {"rx": corner} if corner else {}
    else:
        tag, sizes = "ellipse", {"cx": x, "cy": y, "rx": a, "ry": b}
    element = _NativeElement({name: decimal(size, places) for name, size in sizes.items()})
    element.tag = tag
    if angle:
        turn = (decimal(number, places) for number in (math.degrees(angle), x, y))
        element["transform"] = f"rotate({' '.join(turn)})"
    return element
