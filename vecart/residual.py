"""What a drawing leaves out of its picture: the tracing paper's difference image."""

import io

import numpy as np
from PIL import Image

from vecart.drawing import Drawing
from vecart.picture import Source, read_picture
from vecart.units import MM_PER_INCH

_ENOUGH_PIXELS = 16_000_000


def residual_png(source: Source, drawing: Drawing) -> bytes:
    """The picture less the drawing, both on white, plus 128."""
    picture = read_picture(source, _ENOUGH_PIXELS)
    left, top, width, height = drawing._art_box
    layers = [layer._shifted(-left, -top) for layer in drawing.layers]
    art = Drawing(
        width, height, tuple(layers), settings={"dpi": picture.width * MM_PER_INCH / width}
    )
    drawn = Image.open(io.BytesIO(art.to_bytes("png"))).resize((picture.width, picture.height))
    alpha = 1 if picture.alpha is None else picture.alpha[..., None] / np.float32(255)
    difference = 255 + (picture.colour - np.float32(255)) * alpha - np.asarray(drawn)
    file = io.BytesIO()
    Image.fromarray(np.clip(np.rint(128 + difference), 0, 255).astype(np.uint8)).save(file, "PNG")
    return file.getvalue()
