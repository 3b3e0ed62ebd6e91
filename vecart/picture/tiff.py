"""The TIFF files that Pillow misreads or cannot open."""

from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image

from vecart.errors import PictureError
from vecart.picture.bit_depths import Raster, check_size, damaged, eight_bit, image_of
from vecart.picture.stated_size import width_by_tags

# TIFF and BigTIFF, each in both byte orders.
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_TAG = ExifTags.Base
# Values of PhotometricInterpretation, from TIFF 6.0.
_GRAY, _RGB = 1, 2
# Values of ExtraSamples, from TIFF 6.0.
_PREMULTIPLIED, _ALPHA = 1, 2
# The value of NewSubfileType for a smaller copy of another image, from TIFF 6.0.
_THUMBNAIL = 1
# Samples a pixel. Chosen: a guard on memory, since the limit on size counts only pixels.
_MOST_SAMPLES = 8


def check_whole(image: Image.Image, file_size: int) -> None:
    """Refuse a raw file, of which Pillow reads the thumbnail, and a file that is cut short."""
    tags = image.getexif()
    is_thumbnail = _TAG.SubIFDs in tags and tags.get(_TAG.NewSubfileType) == _THUMBNAIL
    if _TAG.DNGVersion in tags or is_thumbnail:
        raise PictureError("it is a camera's raw file. Develop it, and export a JPEG or TIFF.")
    for starts, sizes in (
        (_TAG.StripOffsets, _TAG.StripByteCounts),
        (_TAG.TileOffsets, _TAG.TileByteCounts),
    ):
        if np.max(np.add(tags.get(starts, 0), tags.get(sizes, 0))) > file_size:
            raise damaged("its pixels run past the end of the file")


def raster_of_unusual_tiff(file: BinaryIO) -> Raster:
    """Gray or RGB in floats or wide integers, perhaps with alpha."""
    import tifffile

    file.seek(0)
    with tifffile.TiffFile(file, name="picture") as document:
        page: Any = document.pages.first
        check_size(page.imagewidth, page.imagelength)
        unusual = PictureError("this kind of TIFF is not supported. Save it with ZIP compression.")
        if (
            page.photometric not in (_GRAY, _RGB)
            or page.samplesperpixel > _MOST_SAMPLES
            or page.imagedepth > 1
        ):
            raise PictureError("this kind of TIFF is not supported. Save it as RGB or gray.")
        try:
            samples = page.asarray()
        except (ValueError, ImportError) as error:
            if "imagecodecs" in str(error):
                raise unusual from error
            raise
        samples = np.moveaxis(samples, 0, -1) if page.axes == "SYX" else np.atleast_3d(samples)

        notes: list[str] = []
        if len(document.pages) > 1:
            notes.append(f"The file has {len(document.pages)} frames or pages; the first was used.")
        channels = 3 if page.photometric == _RGB else 1
        color = eight_bit(samples[..., :channels], notes)
        if page.extrasamples[:1] in ((_PREMULTIPLIED,), (_ALPHA,)):
            alpha = eight_bit(samples[..., channels : channels + 1], notes)
            if page.extrasamples[0] == _PREMULTIPLIED:
                color = np.minimum(color * 255.0 / np.maximum(alpha, 1), 255).astype(np.uint8)
            color = np.dstack([color, alpha])
        return Raster(
            image_of(color),
            page.imagewidth / page.imagelength,
            page.tags.valueof(_TAG.Orientation, 1),
            page.tags.valueof(_TAG.InterColorProfile),
            notes,
            width_by_tags(page.imagewidth, page.tags.valueof),
        )
