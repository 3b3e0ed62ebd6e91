"""Work that outlasts a run: pictures and edits, in a folder that only its user can read.

A file is named by its content, and each open page writes its edits under a name of its own. So
neither two tabs nor two servers can overwrite each other.
"""

import hashlib
import json
import os
import re
import shutil
import tempfile
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import platformdirs

from vecart.errors import OutputError

KEY = "[0-9a-f]{32}"
# Chosen: more than a week's pictures and edits, and little beside a folder of photographs.
MOST_WORKS, MOST_BYTES = 20, 500_000_000
# Seconds. Chosen: a file that no work names may still be named by a command that was copied.
_GRACE = 24 * 3600
_VERSION = 1


def find_usual_folder() -> Path:
    return platformdirs.user_state_path("vecart", appauthor=False) / "preview"


def key_of(name: str, content: bytes) -> str:
    digest = hashlib.sha256(f"{name}\0".encode(errors="replace"))
    digest.update(content)
    return digest.hexdigest()[:32]


class Keep:
    """With no folder, it keeps things only for as long as it lasts itself."""

    def __init__(self, folder: Path | None = None) -> None:
        self._scratch = None if folder else tempfile.TemporaryDirectory(prefix="vecart-")
        self.folder = Path(self._scratch.name) if self._scratch else Path(str(folder))

    def add_file(self, name: str, content: bytes, suffix: str = "") -> str:
        """Gives its key. Only a picture has no suffix, and its name is kept beside it."""
        key = key_of(name, content)
        path = self.folder / "files" / f"{key}{suffix}"
        with self._writing():
            if path.exists():
                path.touch()
            elif len(content) <= MOST_BYTES:
                if not suffix:
                    _write(path.with_suffix(".name"), name.encode(errors="replace"))
                _write(path, content)
                self._trim(spared={key})
        return key

    def find_file(self, key: str, suffix: str = "") -> Path | None:
        path = self.folder / "files" / f"{key}{suffix}"
        return path if re.fullmatch(KEY, key) and os.path.isfile(path) else None

    def remove_file(self, key: str, suffix: str) -> None:
        if path := self.find_file(key, suffix):
            path.unlink(missing_ok=True)

    def list_pictures(self) -> list[str]:
        return [path.name for path, _ in self._list("files") if not path.suffix]

    def read_picture(self, key: str) -> tuple[str, bytes] | None:
        """Its name and its content."""
        with suppress(OSError):
            if path := self.find_file(key):
                return path.with_suffix(".name").read_text("utf-8", "replace"), path.read_bytes()
        return None

    def save_work(self, key: str, work: dict[str, Any], replaces: str | None = None) -> None:
        """`replaces` is the key under which the same page kept it before a reload."""
        text = json.dumps({**work, "version": _VERSION})
        with self._writing():
            _write(self.folder / "works" / f"{key}.json", text.encode())
            if replaces and replaces != key and re.fullmatch(KEY, replaces):
                (self.folder / "works" / f"{replaces}.json").unlink(missing_ok=True)
            self._trim(spared={key})

    def list_works(self) -> list[dict[str, Any]]:
        """The latest first, each with its key and its time. A damaged one is passed over."""
        works = []
        for path, status in self._list("works"):
            with suppress(OSError, ValueError, RecursionError):
                work = json.loads(path.read_bytes())
                if is_work(work) and work.get("version") == _VERSION:
                    works.append(work | {"key": path.stem, "time": status.st_mtime})
        return works

    def forget(self) -> None:
        try:
            for part in ("works", "files"):
                with suppress(FileNotFoundError):
                    shutil.rmtree(self.folder / part)
        except OSError as error:
            raise OutputError(f"Cannot empty {self.folder}: {error.strerror}.") from None

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            for folder in (self.folder, self.folder / "works", self.folder / "files"):
                folder.mkdir(0o700, parents=True, exist_ok=True)
            self.folder.chmod(0o700)
            yield
        except OSError as error:
            raise OutputError(
                f"Your work cannot be kept in {self.folder}: {error.strerror}. It lasts only while "
                "the preview runs."
            ) from None

    def _list(self, part: str) -> list[tuple[Path, os.stat_result]]:
        """The latest first. Another server may be removing them."""
        found = []
        for path in (self.folder / part).glob("*"):
            with suppress(OSError):
                found.append((path, path.stat()))
        return sorted(found, key=lambda entry: -entry[1].st_mtime_ns)

    def _trim(self, spared: Collection[str]) -> None:
        """Old works go, and then files, from those of the oldest work to those of the latest."""
        ranks = dict.fromkeys(spared, -1)
        for rank, (path, _) in enumerate(self._list("works")):
            with suppress(OSError):
                if rank >= MOST_WORKS and path.stem not in spared:
                    path.unlink()
                else:
                    ranks = dict.fromkeys(re.findall(KEY, path.read_text("latin-1")), rank) | ranks
        room = MOST_BYTES
        for path, status in sorted(
            self._list("files"), key=lambda x: ranks.get(x[0].stem, MOST_WORKS)
        ):
            is_stale = path.stem not in ranks and time.time() - status.st_mtime > _GRACE
            if is_stale or (status.st_size > room and path.stem not in spared):
                path.unlink(missing_ok=True)
            else:
                room -= status.st_size


def is_work(work: Any) -> bool:
    """Whether it is a history of states, each with a picture and a style."""
    try:
        states = work["states"]
        names = [(x["picture"]["id"], x["picture"]["name"], x["style"]) for x in states]
        has_options = all(
            isinstance(x["own"], dict) and isinstance(x["common"], dict) for x in states
        )
        is_text = all(isinstance(name, str) for own in names for name in own)
        return has_options and is_text and work["index"] in range(len(states))
    except (KeyError, TypeError):
        return False


def _write(path: Path, content: bytes) -> None:
    """Whole or not at all. The draft is its user's alone, and lies where old files are removed."""
    handle, draft = tempfile.mkstemp(".tmp", ".", path.parents[1] / "files")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)
