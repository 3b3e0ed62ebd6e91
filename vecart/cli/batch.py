"""Which pictures a batch has, and an output name for each that is its alone."""

import glob
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

from vecart.base.files import make_folder
from vecart.base.png_mark import is_marked_png
from vecart.errors import OutputError, PictureError

_PICTURE_NAME = re.compile(r".*\.(a?png|jpe?g|jfif|webp|tiff?|gif|bmp|avif|hei[cf]|p[bgp]m)", re.I)
_PICTURE_START = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8|RIFF....WEBP|II\*\0|MM\0\*|BM....\0{4}|....ftyp(avi|hei|mif)", re.S
)


def expand_pictures(arguments: Iterable[str]) -> list[str]:
    """Each picture once. Wildcards are expanded here, since Windows's shells leave them."""
    found: dict[str, str] = {}
    for argument in arguments:
        matches = [] if os.path.lexists(argument) else sorted(glob.glob(argument, recursive=True))
        for name in matches or [argument]:
            is_dir = name != "-" and os.path.isdir(name)
            pictures = _pictures_in(name) if is_dir else [name]
            if not pictures and not matches:
                raise PictureError(f"The folder {name} has no pictures. Check its name.")
            for picture in pictures:
                found.setdefault(os.path.abspath(picture), picture)
    if not found:
        raise PictureError("No pictures match. Check their names.")
    return list(found.values())


def drop_own_outputs(pictures: list[str], folder: str) -> list[str]:
    """Without the PNG files that vecart has made in this folder from the others.

    A name alone would not tell: a user's own cat.png may lie beside cat.jpg.
    """
    home = os.path.realpath(folder)
    made = {
        picture
        for picture in pictures
        if os.path.realpath(os.path.dirname(picture)) == home
        if os.path.isfile(picture) and is_marked_png(picture)
    }
    stems = {_folded(Path(picture).stem) for picture in pictures if picture not in made}

    def is_named_after_another(picture: str) -> bool:
        words = _folded(Path(picture).stem).split("-")
        spans = combinations(range(len(words) + 1), 2)
        return any("-".join(words[start:stop]) in stems for start, stop in spans)

    return [each for each in pictures if not (each in made and is_named_after_another(each))]


def targets_in(folder: str, pictures: list[str], ending: str) -> list[str]:
    """The stem; where that is shared, with the suffix, then the folder, then a number too."""
    make_folder(folder)
    paths = [Path(os.path.abspath(picture)) for picture in pictures]
    names = [path.stem for path in paths]
    fuller = [f"{p.stem}-{p.suffix[1:]}".rstrip("-") for p in paths]
    for longer in fuller, [f"{p.parent.name}-{n}" for p, n in zip(paths, fuller, strict=True)]:
        uses = Counter(map(_folded, names))
        names = [a if uses[_folded(a)] == 1 else b for a, b in zip(names, longer, strict=True)]
    taken: set[str] = set()
    for index, name in enumerate(names):
        number = 1
        while _folded(names[index]) in taken:
            number += 1
            names[index] = f"{name}-{number}"
        taken.add(_folded(names[index]))
    return [os.path.join(folder, name + ending) for name in names]


class Guard:
    """Keeps a batch from writing over any of its inputs, or over its own work."""

    def __init__(self, pictures: list[str]) -> None:
        self._taken = {os.path.realpath(picture) for picture in pictures}

    def is_done(self, target: str) -> bool:
        return os.path.isfile(target) and os.path.realpath(target) not in self._taken

    def claim(self, targets: Iterable[str]) -> None:
        for target in targets:
            if os.path.realpath(target) in self._taken:
                raise OutputError(f"{target} belongs to this batch. Choose another folder.")
            self._taken.add(os.path.realpath(target))


def _pictures_in(folder: str) -> list[str]:
    try:
        paths = [
            os.path.join(folder, name) for name in sorted(os.listdir(folder)) if name[0] != "."
        ]
    except OSError as error:
        raise PictureError(f"Cannot read the folder {folder}: {error.strerror}.") from None
    return [path for path in paths if os.path.isfile(path) and _is_picture(path)]


def _is_picture(path: str) -> bool:
    """By name, so that a damaged one is reported, or else by content."""
    if _PICTURE_NAME.fullmatch(os.path.basename(path)):
        return True
    try:
        with open(path, "rb") as file:
            return bool(_PICTURE_START.match(file.read(16)))
    except OSError:
        return False


def _folded(name: str) -> str:
    """As the file systems of Windows and macOS compare names."""
    return unicodedata.normalize("NFC", name).casefold()
