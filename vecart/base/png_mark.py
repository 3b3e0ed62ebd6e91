"""The mark by which a PNG of vecart's is told from a user's own picture."""

import zlib

# A text chunk with the standard keyword for the program that made the file.
_TEXT = b"tEXtSoftware\0vecart"
# Bytes. From the PNG standard: its signature, and then the IHDR chunk, which must come first.
_HEADER = 8 + 25


def mark_png(png: bytes) -> bytes:
    return add_chunk(png, _TEXT)


def add_chunk(png: bytes, content: bytes) -> bytes:
    """Right after the header. `content` is the chunk's type, and then its data."""
    return png[:_HEADER] + _frame(content) + png[_HEADER:]


def is_marked_png(path: str) -> bool:
    mark = _frame(_TEXT)
    try:
        with open(path, "rb") as file:
            return file.read(_HEADER + len(mark))[_HEADER:] == mark
    except OSError:
        return False


def _frame(content: bytes) -> bytes:
    return (len(content) - 4).to_bytes(4) + content + zlib.crc32(content).to_bytes(4)
