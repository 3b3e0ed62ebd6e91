"""PNG: a dithered drawing's own grid, a plate in one bit, what a machine will make, or the art."""

import io
from dataclasses import replace
from importlib import import_module

import numpy as np
from PIL import Image

from vecart.base.colors import parse_color
from vecart.base.png_mark import add_chunk
from vecart.base.units import MM_PER_INCH
from vecart.model.document import Bitmap, Document
from vecart.options.formats import png_size
from vecart.output.writers.plain_color import load_cairo

# Pixels. Derived: the thinnest line that still covers over half of some pixel wherever it lies.
_THINNEST_MARK = 1.05
# Derived: two copies of so many take a gigabyte.
_MOST_COPIED_PIXELS = 128_000_000
# The unit of a pHYs chunk, from the PNG standard.
_PER_METER = b"\1"


def write_png(document: Document) -> bytes:
    # It would be printed, since a PNG has no layers. The border's edge shows where to cut.
    document = replace(document, layers=tuple(x for x in document.layers if x.role != "cut"))
    bitmap = document.bitmap
    asked = bitmap.dpi if bitmap else document.export.dpi
    width, height, dpi = png_size(document.width, document.height, asked)
    if bitmap:
        image = _draw_grid(document, bitmap, width, height)
    elif document.is_plate:
        image = _render_one_bit(document, width, height)
    elif width * height > _MOST_COPIED_PIXELS and (cairo := load_cairo()):
        dots_per_meter = round(1000 * dpi / MM_PER_INCH).to_bytes(4)
        png = cairo.render_png(document.as_made(), width, height)
        return add_chunk(png, b"pHYs" + 2 * dots_per_meter + _PER_METER)
    else:
        image = _render(document.as_made(), width, height)
    file = io.BytesIO()
    image.save(file, "PNG", dpi=(dpi, dpi))
    return file.getvalue()


def _render(document: Document, width: int, height: int) -> Image.Image:
    renderer = load_cairo() or import_module("vecart.output.writers.resvg")
    image: Image.Image = renderer.render_pixels(document, width, height)
    return image


def _render_one_bit(document: Document, width: int, height: int) -> Image.Image:
    thinnest = _THINNEST_MARK * document.width / width
    layers = tuple(
        replace(layer, stroke_width=max(layer.stroke_width or 0, thinnest))
        if layer.role == "marks"
        else layer
        for layer in document.layers
    )
    image = _render(replace(document, layers=layers, transparent=False), width, height)
    return image.convert("L").convert("1", dither=Image.Dither.NONE)


def _draw_grid(document: Document, bitmap: Bitmap, width: int, height: int) -> Image.Image:
    """The dots are copied, and never resampled."""
    marks = tuple(layer for layer in document.layers if layer.role == "marks")
    if marks:
        image = _render_one_bit(replace(document, layers=marks), width, height)
    else:
        image = Image.new("1", (width, height), 1)
    left, top = (round(side * bitmap.dpi / MM_PER_INCH) for side in document.page.art[:2])
    image.paste(Image.fromarray(~bitmap.dots), (left, top))
    ink = [0, 0, 0] if document.toolpaths else document.art_layers[0].paint.rgb[0].tolist()
    if document.toolpaths or not (document.paper or any(ink)):
        return image
    colored = Image.fromarray(np.asarray(image).astype(np.uint8))
    colored.putpalette([*ink, *parse_color(document.paper or "white")])
    return colored
