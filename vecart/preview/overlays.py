"""What the page lays over a drawing: its nodes, where it is far from the picture, and its moves."""

import io

import numpy as np
from PIL import Image

from vecart.base.arrays import Floats
from vecart.geometry.paths import NODE
from vecart.model.document import Box, Document, Page
from vecart.output.toolpaths.tool_commands import time_pen_cycle
from vecart.output.writers.resvg import render_pixels
from vecart.picture.reading import Picture
from vecart.raster.color_spaces import color_difference

# Chosen: more dots than these cover the drawing, and slow the browser.
MOST_NODES = 60_000
# Pixels on the long side. Chosen: an edge that is off by less than one does not count.
_COMPARED_SIDE = 400
# CIE94. Chosen: a difference begins to show at the first, and is plain at the second.
_DIFFERENCES = 6, 20
_MAGENTA = (255, 0, 200)
# A share of the page's long side. Chosen: half a pixel on the screen.
_CHORD_ERROR = 3e-4


def count_nodes(document: Document) -> int:
    """A ring's first node, which is repeated at its end, counts once."""
    return len(_list_nodes(document))


def draw_nodes(document: Document) -> bytes:
    """An SVG of dots that keep their size at any zoom."""
    dots = "".join(f"M{x:.3f} {y:.3f}h0" for x, y in _list_nodes(document)[:MOST_NODES].tolist())
    paths = (
        f'<path d="{dots}" stroke="{color}" stroke-width="{width}" stroke-linecap="round" '
        'vector-effect="non-scaling-stroke"/>'
        for color, width in (("#fff", 7), ("#d6006e", 4.5))
    )
    frame = f'viewBox="0 0 {document.width} {document.height}" preserveAspectRatio="none"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>{"".join(paths)}</svg>'.encode()


def draw_differences(document: Document, frame: Box, picture: Picture) -> bytes:
    """A PNG over the frame, which is magenta where the drawing is unlike the framed picture."""
    zoom = min(_COMPARED_SIDE / max(picture.width, picture.height), 1)
    size = max(round(zoom * picture.width), 1), max(round(zoom * picture.height), 1)
    layers = tuple(layer.shifted(-frame.left, -frame.top) for layer in document.art_layers)
    art = Document(Page(frame.width, frame.height, frame), layers, transparent=True)
    drawn = np.asarray(render_pixels(art, 3 * size[0], 3 * size[1]).reduce(3)) / 255
    color = np.broadcast_to(picture.color, (picture.height, picture.width, 3))
    seen = np.asarray(
        Image.fromarray(np.ascontiguousarray(color)).resize(size, Image.Resampling.BOX)
    )
    differences = color_difference(seen / 255, drawn[..., :3])
    # What was left out on purpose is no error.
    opacity = np.interp(differences, _DIFFERENCES, (0, 255)) * (drawn[..., 3] > 0.9)
    image, file = Image.new("RGBA", size, _MAGENTA), io.BytesIO()
    image.putalpha(Image.fromarray(opacity.astype(np.uint8)))
    image.save(file, "PNG", compress_level=1)
    return file.getvalue()


def list_moves(document: Document) -> bytes:
    """Four little-endian floats a point: x, y, seconds, and its layer, or -1 after a travel.

    Time is shared out by length and by lifts, and adds up to the job's estimate.
    """
    machine, rows = document.machine, [np.zeros((0, 3))]
    for number, layer in enumerate(document.layers):
        lines = layer.paths.flattened(_CHORD_ERROR * max(document.width, document.height))
        layers = np.full(len(lines.points), number)
        layers[lines.rings[:-1]] = -1
        rows.append(np.column_stack([lines.points, layers]))
    x, y, layers = np.vstack(rows).T
    lengths = np.hypot(np.diff(x, prepend=x[:1]), np.diff(y, prepend=y[:1]))
    lift = time_pen_cycle(machine) if machine.target == "plotter" else 0.0
    travels = 60 * lengths / machine.device.travel_feed + lift
    seconds = np.cumsum(np.where(layers < 0, travels, 60 * lengths / machine.feed))
    seconds *= document.report["estimated_seconds"] / max(seconds.max(initial=0), 1e-9)
    return np.column_stack([x, y, seconds, layers]).astype("<f4").tobytes()


def _list_nodes(document: Document) -> Floats:
    nodes = [layer.paths.points[layer.paths.codes == NODE] for layer in document.art_layers]
    return np.unique(np.vstack([np.zeros((0, 2)), *nodes]).round(3), axis=0)
