"""Paths and colors as PDF's operators, which the EPS writer defines too."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from vecart.base.arrays import Bytes, Ints
from vecart.base.colors import parse_color
from vecart.base.units import MM_PER_INCH
from vecart.geometry import bitmap_runs
from vecart.geometry.paths import CONTROL, NODE, POINTS_PER_BATCH, Paths
from vecart.model.document import Document
from vecart.model.inks import Ink
from vecart.model.layer import Layer
from vecart.output.writers.precision import decimal_places, path_breaks

# From a path, the shapes in it and whether they are gray, to the path painted with their gradient.
Shade = Callable[[bytes, range, bool], bytes]

# The PostScript point is 1/72 inch.
POINTS_PER_MM = 72 / MM_PER_INCH
# Points of a path. Chosen: shapes in one path abut with no seam, but Illustrator takes only 32,000.
_POINTS_PER_PATH = 20_000
# Derived: single precision has 24 bits, and holds every whole number up to this.
_LARGEST_EXACT = 2**24
# The index of K in CMYK.
_BLACK_CHANNEL = 3


def units_per_mm(document: Document) -> float:
    """Coordinates are written as whole numbers, small enough to be exact in single precision."""
    most = int(np.log10(_LARGEST_EXACT / max(document.width, document.height)))
    return 10.0 ** min(decimal_places(document), most)


def page_matrix(document: Document, unit: float, points_per_mm: float = POINTS_PER_MM) -> str:
    """From `unit` steps a millimeter with y down, to the page's points with y up."""
    scale = points_per_mm / unit
    return f"{scale:.12f} 0 0 {-scale:.12f} 0 {document.height * points_per_mm:.6f}"


def spot_of(layer: Layer) -> Ink | None:
    """The layer's ink, if it needs a plate beside C, M, Y and K."""
    ink = layer.paint.ink
    return ink if ink and ink.channel is None and ink.name not in ("black", "#000000") else None


def process_tints(ink: Ink) -> list[int]:
    """C, M, Y and K for an ink that is no spot. One without a channel is black."""
    own = _BLACK_CHANNEL if ink.channel is None else ink.channel
    return [int(channel == own) for channel in range(4)]


def fractions(color: str) -> list[float]:
    return [round(level / 255, 4) for level in parse_color(color)]


def paint_layer(
    layer: Layer, unit: float, document: Document, has_color: bool, shade: Shade
) -> Iterator[bytes]:
    """The layer's shapes, in their own colors unless the caller has selected one.

    A gray layer is written as gray, which a press prints with black alone. Lasers want RGB.
    """
    as_gray = layer.paint.is_gray and not document.is_for_laser
    stroked = layer.stroke_width is not None
    if layer.stroke_width is not None:
        yield f"{layer.stroke_width * unit:.3f} w 1 J 1 j".encode()
    breaks = path_breaks(
        layer, bitmap_runs.POINTS_PER_PATH if document.bitmap else _POINTS_PER_PATH
    )
    paths = construct_paths(layer.paths, breaks, unit)
    for (first, stop), path in zip(pairwise(breaks.tolist()), paths, strict=True):
        if layer.paint.gradient_of(first):
            yield shade(path, range(first, stop), as_gray)
            continue
        if not has_color:
            levels = layer.paint.rgb[first % len(layer.paint.rgb)].tolist()
            color = _select_color(levels, layer.paint.ink, as_gray)
            yield (color.upper() if stroked else color).encode()
        yield path + (b"S" if stroked else b"f")


def _select_color(levels: list[int], ink: Ink | None, as_gray: bool) -> str:
    """The operator for a fill's color. In capitals, it sets a stroke's."""
    if ink and (ink.overprints or ink.spares_underbase):
        return " ".join(map(str, process_tints(ink))) + " k"
    if as_gray:
        return f"{levels[0] / 255:.4g} g"
    return " ".join(f"{level / 255:.4g}" for level in levels) + " rg"


def construct_paths(paths: Paths, breaks: Ints, unit: float) -> Iterator[bytes]:
    """A path for each run of shapes between two breaks."""
    batches = paths.rings[paths.shapes[breaks[:-1]]] // POINTS_PER_BATCH
    for start, stop in pairwise([*np.flatnonzero(np.diff(batches, prepend=-1)), len(batches)]):
        cuts = breaks[start : stop + 1]
        part = paths.take(np.arange(cuts[0], cuts[-1])).without_arcs()
        lines = _spell_points(part, np.rint(part.points * unit).astype(np.int64))
        for first, last in pairwise(part.rings[part.shapes[cuts - cuts[0]]].tolist()):
            yield lines[first:last].tobytes().replace(b"\0", b"")


def _spell_points(paths: Paths, points: Ints) -> Bytes:
    """A row of characters for each point, padded with zero bytes: `x y`, then any operator."""
    numbers = _spell_integers(points)
    # Four bytes: the operator, room for " h" to close the ring, and a line break.
    endings = np.zeros((len(points), 4), np.uint8)
    firsts, lasts = paths.rings[:-1], paths.rings[1:] - 1
    endings[:, 0] = np.where(np.roll(paths.codes, 1) == CONTROL, ord("c"), ord("l"))
    endings[firsts, 0] = ord("m")
    endings[:, 3] = ord("\n")
    endings[paths.codes != NODE] = 0
    closing = lasts[(points[firsts] == points[lasts]).all(1) & (lasts - firsts > 2)]
    endings[closing, 1:3] = ord(" "), ord("h")
    # Closing a ring draws its last line.
    implied = closing[endings[closing, 0] == ord("l")]
    numbers[implied] = 0
    endings[implied, :2] = 0
    return np.hstack([numbers.reshape(len(points), -1), endings])


def _spell_integers(values: Ints) -> Bytes:
    """A new last axis of characters: sign, digits and a space. Those not needed are zero bytes."""
    digit_count = len(str(np.abs(values).max(initial=0)))
    powers = 10 ** np.arange(digit_count)[::-1]
    magnitudes = np.abs(values).astype(np.uint32)[..., None]
    is_written = (magnitudes >= powers) | (powers == 1)
    characters = np.zeros((*values.shape, digit_count + 2), np.uint8)
    characters[..., 0] = (values < 0) * ord("-")
    characters[..., 1:-1] = (magnitudes // powers.astype(np.uint32) % 10 + ord("0")) * is_written
    characters[..., -1] = ord(" ")
    return characters
