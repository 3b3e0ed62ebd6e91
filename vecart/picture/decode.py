"""From a file's bytes to a raster, going by content and never by name."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

import numpy as np
from PIL import Image, PngImagePlugin

from vecart.errors import PictureError
from vecart.picture.bit_depths import Raster, check_size, damaged, raster_of_image, stored_layout
from vecart.picture.encoding import declared_code_points
from vecart.picture.pillow_readers import open_image, read_header
from vecart.picture.stated_size import read_stated_width
from vecart.picture.tiff import TIFF_SIGNATURES, check_whole, raster_of_unusual_tiff

# Bytes. Chosen: enough for a signature, and for the color tags that stand before the pixels.
_HEAD_BYTES = 1 << 16
# Bytes. Chosen: a stream is held in memory, so an endless one must be stopped.
_LARGEST_STREAM = 1 << 31
# Bytes read at a time. Chosen: small beside that limit.
_STREAM_BLOCK = 1 << 24
# How PNG, JPEG, GIF, WebP and BMP begin.
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"RIFF", b"BM")
# The brands in a HEIF file's ftyp box. AVIF may use the last two as well.
_HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")


def decode(source: str | os.PathLike[str] | bytes | BinaryIO, enough_pixels: int) -> Raster:
    with open_seekable(source) as file:
        head = file.read(_HEAD_BYTES)
        if not head:
            raise PictureError("it is empty. Copy or export it again.")
        try:
            return _decode_file(file, head, enough_pixels)
        except (PictureError, MemoryError):
            raise
        except Exception as error:
            # Decoders meet bad data with errors of every class.
            raise damaged(error) from error


def _decode_file(file: BinaryIO, head: bytes, enough_pixels: int) -> Raster:
    image = _open_by_content(file, head)
    if image is None:
        if head.startswith(TIFF_SIGNATURES):
            return raster_of_unusual_tiff(file)
        raise _explain_refusal(head)
    check_size(*image.size)
    if image.format == "TIFF":
        check_whole(image, file.seek(0, os.SEEK_END))

    aspect = image.width / image.height
    if image.format in ("JPEG", "MPO"):
        # A JPEG can be decoded at 1/2, 1/4 or 1/8 of its size.
        zoom = (enough_pixels / (image.width * image.height)) ** 0.5
        stated_width = read_stated_width(image)
        image.draft(None, (int(image.width * zoom) + 1, int(image.height * zoom) + 1))
        raster = raster_of_image(image, aspect)
        raster.stated_width = stated_width
    else:
        raster = raster_of_image(_apply_deep_key(image, file))
    raster.encoding = raster.encoding or declared_code_points(image, head)
    # The further frames of an MPO are gain maps, depth maps and previews.
    with suppress(Exception):
        if image.format != "MPO" and (frames := getattr(image, "n_frames", 1)) > 1:
            raster.notes.append(f"The file has {frames} frames or pages; the first was used.")
    return raster


def _apply_deep_key(image: Image.Image, file: BinaryIO) -> Image.Image:
    """Apply a 16-bit RGB color key. Pillow keeps only high bytes, so fetch the low ones too."""
    if stored_layout(image) != "RGB;16B" or "transparency" not in image.info:
        return image
    key = np.array(image.info.pop("transparency"))
    hidden = (np.asarray(image) == key >> 8).all(2)
    file.seek(0)
    low = PngImagePlugin.PngImageFile(file)
    low.tile = [tile._replace(args="RGB;16L") for tile in low.tile]
    hidden &= (np.asarray(low) == key & 255).all(2)
    image.putalpha(Image.fromarray(~hidden))
    return image


def _open_by_content(file: BinaryIO, head: bytes) -> Image.Image | None:
    if head[4:8] != b"ftyp" or head[8:12] not in _HEIC_BRANDS or b"avif" in head[8:40]:
        return open_image(file, head)
    try:
        from pillow_heif import HeifImageFile
    except ImportError:
        raise PictureError(
            "HEIC needs vecart's extra 'heic'. Install vecart with [heic], or export a JPEG."
        ) from None
    return read_header(HeifImageFile, file)


def _explain_refusal(head: bytes) -> PictureError:
    if head.startswith(_SIGNATURES) or head[4:8] == b"ftyp":
        return damaged("its header is not readable")
    kind = "SVG" if b"<svg" in head else {b"%PDF": "PDF", b"%!PS": "PostScript"}.get(head[:4])
    if kind:
        return PictureError(f"it is {kind}, not a picture of pixels. Export it as PNG first.")
    return PictureError(
        "it is not a picture that vecart knows. Use PNG, JPEG, WebP, TIFF, GIF, BMP, AVIF or HEIC."
    )


@contextmanager
def open_seekable(source: str | os.PathLike[str] | bytes | BinaryIO) -> Iterator[BinaryIO]:
    if isinstance(source, bytes | bytearray | memoryview):
        yield io.BytesIO(source)
    elif isinstance(source, str | os.PathLike):
        try:
            file = open(source, "rb")  # noqa: SIM115
        except FileNotFoundError:
            raise PictureError("there is no such file. Check its name and folder.") from None
        except (OSError, ValueError) as error:
            cause = "it is a folder" if os.path.isdir(source) else getattr(error, "strerror", error)
            raise PictureError(f"{cause}. Give a picture file that you can read.") from None
        with file:
            yield file if file.seekable() else _buffer_stream(file)
    elif hasattr(source, "read") and not isinstance(source, io.TextIOBase):
        yield _buffer_stream(source)
    else:
        raise PictureError(
            f"it is a {type(source).__name__}. Give a path, bytes, a binary file, "
            "a Pillow image or an array."
        )


def _buffer_stream(stream: BinaryIO) -> BinaryIO:
    buffer = io.BytesIO()
    while block := stream.read(_STREAM_BLOCK):
        buffer.write(block)
        if buffer.tell() > _LARGEST_STREAM:
            raise PictureError("the stream is longer than 2 GB. Give it as a file.")
    buffer.seek(0)
    return buffer
