"""What a drawing leaves out of its picture: the tracing paper's difference image."""

import io

import numpy as np
from PIL import Image

from vecart.base.units import MM_PER_INCH
from vecart.model.document import Box, Document, Page
from vecart.options.formats import Export
from vecart.options.style import Values
from vecart.output.export import encode_document
from vecart.picture.framing import Framing, read_framed
from vecart.picture.reading import Source

# Pixels. Chosen: a limit on memory, since the difference is held as floats.
_ENOUGH_PIXELS = 16_000_000


def render_residual(source: Source, settings: Values, document: Document) -> bytes:
    """The picture less the drawing, both on white, plus 128."""
    picture = read_framed(source, _ENOUGH_PIXELS, Framing.of(settings))
    # Any bleed is left out.
    inset, (left, top, width, height) = document.page.trim_inset, document.page.art
    width, height = (
        side - 2 * max(inset - start, 0) for side, start in ((width, left), (height, top))
    )
    left, top = max(left, inset), max(top, inset)
    layers = [layer.shifted(-left, -top) for layer in document.layers]
    export = Export(dpi=picture.width * MM_PER_INCH / width)
    art = Document(Page(width, height, Box(0, 0, width, height)), tuple(layers), export=export)
    drawn = Image.open(io.BytesIO(encode_document(art, "png")))
    on_grid = np.asarray(drawn.resize((picture.width, picture.height)))
    alpha = 1 if picture.alpha is None else picture.alpha[..., None] / np.float32(255)
    on_white = 255 + (picture.color - np.float32(255)) * alpha
    difference = on_white - on_grid
    file = io.BytesIO()
    Image.fromarray(np.clip(np.rint(128 + difference), 0, 255).astype(np.uint8)).save(file, "PNG")
    return file.getvalue()
