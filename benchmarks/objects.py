"""How many of an artist's objects come back whole, with their hidden parts."""

import io
from statistics import median

import numpy as np
import shapely
import svgelements
from PIL import Image

import vecart
from benchmarks import tracers
from benchmarks.common import table
from benchmarks.icon_sets import icons
from benchmarks.trace import at_width, originals, paints_and_segments
from tests.methods.objects.pictures import area_of, shapes_of

# An object counts if it has this share of the page, and this share of it shows.
LEAST_AREA, LEAST_SHOWN = 0.001, 0.4
# It is covered if less shows, and whole if a traced piece has this intersection over union with it.
COVERED, WHOLE = 0.9, 0.95


def pieces_of(svg: str) -> list[tuple[shapely.Geometry, bool]]:
    """On a page 1 wide, in painting order; and whether each is a native element."""
    width = svgelements.SVG.parse(io.StringIO(svg)).viewbox.width
    return [
        (shapely.transform(piece, lambda xy: xy / width), is_native(shape))
        for shape in shapes_of(svg.encode())
        if shape.values.get("fill") != "none"
        for piece in shapely.get_parts(area_of(shape))
    ]


def is_native(shape: svgelements.Shape) -> bool:
    return isinstance(shape, svgelements.Circle | svgelements.Ellipse | svgelements.Rect)


def match_objects(original: str, traced: str) -> list[tuple[float, bool, bool, bool]]:
    """For each object: its best match, whether it is covered, and whether each is native."""
    found, natives = zip(*pieces_of(traced), strict=True)
    rows, cover = [], shapely.Polygon()
    for piece, native in reversed(pieces_of(original)):
        shown, cover = (piece - cover).area, cover | piece
        if piece.area > LEAST_AREA and shown > LEAST_SHOWN * piece.area:
            shared = shapely.area(shapely.intersection(found, piece))
            fits = shared / (shapely.area(found) + piece.area - shared)
            rows.append((fits.max(), shown < COVERED * piece.area, native, natives[fits.argmax()]))
    return rows


def main() -> None:
    ways = {
        "`--layout objects`": lambda x: vecart.trace(x, layout="objects").to_bytes().decode(),
        "`--layout stacked`": lambda x: vecart.trace(x).to_bytes().decode(),
        "vtracer": lambda x: tracers.by_vtracer(x, 1),
    }
    rows = []
    for name, svgs in ("compositions", originals()), ("Twemoji", icons("flat")):
        for way, trace in ways.items():
            pairs = [(svg, trace(Image.fromarray(at_width(svg, 256)))) for svg in svgs]
            fits, covered, native, as_native = np.array(
                [x for pair in pairs for x in match_objects(*pair)]
            ).T
            ratios = [paints_and_segments(b)[1] / paints_and_segments(a)[1] for a, b in pairs]
            shares = fits > WHOLE, fits[covered > 0], (as_native * (fits > WHOLE))[native > 0]
            rows.append([f"{name}: {way}", *map(np.mean, shares), median(ratios)])
    table(["", "whole", "covered", "native", "segments over the original's"], rows)
