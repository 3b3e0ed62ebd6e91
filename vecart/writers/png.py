"""PNG: a dithered drawing's own grid, what a machine will make, or the drawing itself."""

import io

from PIL import Image

from vecart.drawing import Drawing
from vecart.units import MM_PER_INCH
from vecart.writers import png_size


def write_png(drawing: Drawing) -> bytes:
    bitmap = drawing._bitmap
    asked = bitmap.dpi if bitmap else float(drawing.settings.get("dpi", 0))
    width, height, dpi = png_size(drawing.width, drawing.height, asked)
    if bitmap:
        image = Image.new("1", (width, height), 1)
        left, top = (round(side * dpi / MM_PER_INCH) for side in drawing._art_box[:2])
        image.paste(Image.fromarray(~bitmap.dots), (left, top))
    else:
        from vecart.writers.cairo import rendered

        image = rendered(drawing._preview or drawing, width, height)
    file = io.BytesIO()
    image.save(file, "PNG", dpi=(dpi, dpi))
    return file.getvalue()
