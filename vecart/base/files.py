"""Writing files so that nothing is lost."""

import io
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from vecart.base.text import printable
from vecart.errors import OutputError

AnyPath = str | os.PathLike[str]


def check_target(path: AnyPath, *inputs: AnyPath | None) -> None:
    """Refuse, before any long work, a file that cannot or must not be written."""
    target, name = Path(os.path.realpath(path)), printable(os.fspath(path))
    try:
        if target.is_dir():
            raise OutputError(f"{name} is a folder. Give the name of a file.")
        if not target.parent.is_dir():
            raise OutputError(f"The folder of {name} does not exist. Create it, or choose another.")
        if target.exists():
            if any(other and os.path.exists(other) and target.samefile(other) for other in inputs):
                raise OutputError(f"{name} is an input of this job. Choose another output name.")
            if not target.is_file() or not os.access(target, os.W_OK):
                raise OutputError(f"{name} is not a writable file. Choose another output name.")
        # Not by tempfile, which on Windows tries name after name in a folder that refuses it.
        with _scratch_beside(target) as trial:
            trial.touch(exist_ok=False)
    except OSError as error:
        raise _failure(path, error) from error


def make_folder(folder: str) -> None:
    try:
        os.makedirs(folder or os.curdir, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make the folder {folder}: {error.strerror}.") from None


def write_whole(path: AnyPath, content: bytes) -> None:
    write_set({os.fspath(path): content})


def write_set(files: Mapping[str, bytes], new: Collection[str] = ()) -> None:
    """Replace all the files or none, through any links to them, keeping their permissions.

    A name in `new` must be one that nothing has, even a run beside this one. The first file moves
    into place last, so that a batch that resumes never takes half a set for whole.
    """
    targets = {path: Path(os.path.realpath(path)) for path in reversed([*files])}
    with ExitStack() as scratch, ExitStack() as undo:
        try:
            drafts = {}
            for path, target in targets.items():
                drafts[path] = scratch.enter_context(_scratch_beside(target))
                _write_draft(drafts[path], files[path], target)
            for path, target in targets.items():
                if path in new:
                    _claim_name(path, undo)
                elif not target.exists():
                    undo.callback(_remove, target)
                elif len(targets) > 1:
                    _keep_old(target, scratch.enter_context(_scratch_beside(target)), undo)
                drafts[path].replace(target)
        except OSError as error:
            raise _failure(path, error) from error
        undo.pop_all()


@contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    """A free name in its folder. What has that name at the end is removed."""
    path = target.with_name(f".vecart-{os.urandom(6).hex()}.tmp")
    try:
        yield path
    finally:
        _remove(path)


def _write_draft(draft: Path, content: bytes, target: Path) -> None:
    with draft.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(target, draft)


def _claim_name(path: str, undo: ExitStack) -> None:
    try:
        open(path, "xb").close()
    except FileExistsError:
        raise OutputError(
            f"{printable(path)} has appeared meanwhile. Run again, or give -o."
        ) from None
    undo.callback(_remove, Path(path))


def _keep_old(target: Path, backup: Path, undo: ExitStack) -> None:
    """By a second link where the disk has those, so that the name is never without a file."""
    try:
        os.link(target, backup)
    except OSError:
        shutil.copy2(target, backup)
    undo.callback(_put_back, backup, target)


def _put_back(backup: Path, target: Path) -> None:
    # What refused the new file may refuse the old one too, which is then still in its place.
    with suppress(OSError):
        backup.replace(target)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def write_to_stream(file: IO[bytes], content: bytes) -> None:
    cure = "Give a path, or a file that is open in the mode 'wb'."
    if not hasattr(file, "write"):
        raise OutputError(f"Cannot write to an object of the type {type(file).__name__}. {cure}")
    try:
        written = file.write(content)
        # A file without a buffer may take only a part at a time.
        while isinstance(file, io.RawIOBase) and written < len(content):
            written += file.write(content[written:])
        if hasattr(file, "flush"):
            file.flush()
    except (TypeError, ValueError) as error:
        raise OutputError(f"The file is closed, or open for text or reading. {cure}") from error
    except OSError as error:
        raise OutputError(f"Cannot write to the file: {error.strerror or error}.") from error


def _failure(path: AnyPath, error: OSError) -> OutputError:
    return OutputError(
        f"Cannot write {printable(os.fspath(path))}: {error.strerror or error}. "
        "Choose a folder that you can write to and that has room."
    )
