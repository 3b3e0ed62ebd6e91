"""The pictures that have been opened."""

import io
import os
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import IO, Self

from PIL import Image

from vecart.errors import PictureError
from vecart.picture.framing import Framing, frame_picture
from vecart.picture.reading import Picture, read_picture
from vecart.preview.draft import DRAFT_PIXELS, pixels_of
from vecart.preview.keeping import key_of

SAMPLE = Path(__file__).with_name("static") / "sample" / "astronaut.jpg"
# Chosen: about a screen's worth.
_SHOWN_PIXELS = 3_000_000
_spool_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Upload:
    """`name` is only ever shown, never opened. `key` follows from it and the content."""

    name: str
    read: Callable[[], bytes]
    small: Picture
    key: str

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        small = read_picture(content, DRAFT_PIXELS)
        return cls(name, _set_aside(content), small, key_of(name, content))

    @classmethod
    def of_file(cls, path: str) -> Self:
        try:
            with open(path, "rb") as file:
                content = file.read()
        except OSError as error:
            raise PictureError(f"Cannot read {path}: {error.strerror}. Check its name.") from None
        return cls(path, lambda: content, read_picture(path, DRAFT_PIXELS), key_of(path, content))

    @property
    def shown(self) -> Picture:
        """At the size of a screen."""
        return _shown(self)

    def for_draft(self, framing: Framing) -> Picture:
        """The whole picture, with enough pixels that a draft's worth is left after the crop."""
        if not framing.crop:
            return self.small
        return read_picture(pixels_of(self.shown), round(DRAFT_PIXELS / framing.kept_share))

    def as_png(self, framing: Framing) -> bytes:
        """As vecart reads it, which a browser may not."""
        pixels, file = pixels_of(frame_picture(self.shown, framing)), io.BytesIO()
        image = Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
        image.save(file, "PNG", compress_level=1)
        return file.getvalue()


@lru_cache(2)
def _shown(upload: Upload) -> Picture:
    return read_picture(upload.read(), _SHOWN_PIXELS)


def _set_aside(content: bytes) -> Callable[[], bytes]:
    """Moves it out of memory, if a disk has room. Gives what reads it back."""
    try:
        with _spool_lock:
            start, size = _spool().seek(0, os.SEEK_END), len(content)
            _spool().write(content)
            _spool().flush()
    except OSError:
        return lambda: content

    def read() -> bytes:
        with _spool_lock:
            _spool().seek(start)
            return _spool().read(size)

    return read


@cache
def _spool() -> IO[bytes]:
    """The system removes this file however the process ends."""
    return tempfile.TemporaryFile()
