"""What the page works on: its pictures and drawings, and the job that each tab wants."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from types import MappingProxyType
from typing import Any, NamedTuple

from vecart.api import make_document
from vecart.base.compiling.warming import warming_for
from vecart.base.progress import COMPILING
from vecart.options.value_types import Value
from vecart.picture.framing import Framing
from vecart.preview.draft import draw_draft
from vecart.preview.keeping import Keep
from vecart.preview.results import Result
from vecart.preview.shelf import Shelf
from vecart.preview.thumbnails import draw_thumbnail
from vecart.preview.uploads import SAMPLE, Upload
from vecart.records import RECORDS

# All chosen. More tabs, pictures and changes than a day's work has; each is small.
_MOST_TABS, _MOST_PICTURES, _MOST_ORDERS, _MOST_THUMBNAILS = 1000, 1000, 20_000, 200
# About 200 MB of each. A drawing counts as at least so many points, for all else that it holds.
_MOST_POINTS, _LEAST_POINTS, _MOST_FILE_BYTES = 16_000_000, 200_000, 200_000_000


class SupersededError(Exception):
    """The tab has asked for something newer."""


class Order(NamedTuple):
    """All that is needed to make a drawing again, exactly. `names` are the user's for the files
    that came from the page."""

    upload: Upload
    style: str
    values: Mapping[str, Value]
    as_draft: bool
    names: Mapping[str, str] = MappingProxyType({})


@dataclass
class Tab:
    """One open page. It numbers its requests, since they can overtake each other."""

    newest: int = 0
    stage: str = ""
    done: float = 0.0
    # The turns that are compiling, which may be older than the one that waits for them.
    compiling: set[int] = field(default_factory=set)

    def draw(self, turn: int, order: Order) -> Result:
        upload, style, values, as_draft, names = order

        def note(stage: str, done: float) -> None:
            (self.compiling.add if stage == COMPILING else self.compiling.discard)(turn)
            # A compile is wanted by the next job too.
            if turn < self.newest and stage != COMPILING:
                raise SupersededError
            self.stage, self.done = stage, done

        progress = warming_for(RECORDS[style].kernels, note)
        try:
            if as_draft:
                document = draw_draft(style, upload.for_draft(Framing.of(values)), values, progress)
            else:
                document = make_document(style, upload.read(), values, progress=progress)
        finally:
            self.compiling.discard(turn)
        progress("writing", 1)
        title = PurePath(upload.name).stem
        return Result(style, upload.name, values, replace(document, title=title), names)


class Studio:
    """Drawings are large, so only the latest are kept. But their orders outlast them, and one that
    is asked for later is made again. So no tab's work can take away another's."""

    def __init__(self, keep: Keep | None = None) -> None:
        self.keep = keep or Keep()
        self.tabs, self.uploads = Shelf[Tab](_MOST_TABS), Shelf[Upload](_MOST_PICTURES)
        self.orders = Shelf[Order](_MOST_ORDERS)
        self._results = Shelf[Result](_MOST_POINTS, _count_points)
        self._files = Shelf[tuple[str, bytes]](_MOST_FILE_BYTES, lambda file: len(file[1]))
        self._thumbnails = Shelf[bytes](_MOST_THUMBNAILS)
        self._offered = set[str]()
        self._jobs, self._quiet = 0, threading.Condition()
        # The background threads that are compiling.
        self._compiling = set[int]()

    @cached_property
    def sample(self) -> Upload:
        return Upload.of_file(str(SAMPLE))

    def find_upload(self, key: str) -> Upload | None:
        """One of this run, or one that was kept from another."""
        if not (upload := self.uploads.get(key)) and (kept := self.keep.read_picture(key)):
            self.uploads.put(key, upload := Upload.of(*kept))
        return upload

    def list_pictures(self) -> list[object]:
        return [*self.uploads.keys(), *self.keep.list_pictures()]

    def keep_work(self, key: str, work: dict[str, Any], replaces: str | None) -> None:
        """With its pictures. The one in hand comes last, so that it is the last to be dropped."""
        self.keep.save_work(key, work, replaces)
        keys = [state["picture"]["id"] for state in work["states"]]
        held = keys[work["index"]]
        for each in [*sorted({*keys} - {held}), held]:
            upload = self.uploads.get(each)
            # An older picture is offered once: it may have been dropped for lack of room.
            is_due = each == held or each not in self._offered
            if upload and is_due and each != self.sample.key and not self.keep.find_file(each):
                self._offered.add(each)
                self.keep.add_file(upload.name, upload.read())

    def draw(self, tab: Tab, turn: int, order: Order) -> tuple[str, Result]:
        if turn < tab.newest:
            raise SupersededError
        return self.orders.add(order), self._fill(order, tab, turn)

    def stage_of(self, tab: Tab) -> str:
        """Kernels compile one at a time, so a job also waits for any other's."""
        return COMPILING if tab.compiling or self._compiling else tab.stage

    def result(self, order: Order) -> Result:
        return self._fill(order, Tab(), 0)

    def file(self, order: Order, format: str) -> tuple[str, bytes]:
        key = _identity(order), format
        return self._files.get_or_make(key, lambda: self.result(order).download(format))

    def thumbnail(self, upload: Upload, style: str, framing: Framing) -> bytes:
        def draw() -> bytes:
            with self._behind():
                progress = warming_for(RECORDS[style].kernels, self._give_way)
                return draw_thumbnail(style, upload, framing, progress)

        return self._thumbnails.get_or_make((upload, style, framing), draw)

    def warm_up(self, upload: Upload) -> None:
        """Draw each style's thumbnail, which also loads its kernels, before it is asked for."""
        # A job that fails here will say why when it is asked for.
        for style in RECORDS:
            with suppress(Exception):
                self.thumbnail(upload, style, Framing())

    def _fill(self, order: Order, tab: Tab, turn: int) -> Result:
        def draw() -> Result:
            with self._in_front():
                return tab.draw(turn, order)

        return self._results.get_or_make(_identity(order), draw)

    @contextmanager
    def _in_front(self) -> Iterator[None]:
        with self._quiet:
            self._jobs += 1
        try:
            yield
        finally:
            with self._quiet:
                self._jobs -= 1
                self._quiet.notify_all()

    @contextmanager
    def _behind(self) -> Iterator[None]:
        self._give_way("", 0)
        try:
            yield
        finally:
            self._compiling.discard(threading.get_ident())

    def _give_way(self, stage: str, _done: float) -> None:
        """The progress of background work, which pauses while someone waits for a drawing."""
        # A compile holds numba's lock, which that drawing may need.
        if stage == COMPILING:
            self._compiling.add(threading.get_ident())
            return
        self._compiling.discard(threading.get_ident())
        with self._quiet:
            self._quiet.wait_for(lambda: not self._jobs)


def _identity(order: Order) -> tuple[object, ...]:
    return order.upload, order.style, frozenset(order.values.items()), order.as_draft


def _count_points(result: Result) -> int:
    documents = result.document, result.document.as_made(), *result.document.sheets.values()
    layers = [layer for document in documents for layer in document.layers]
    return max(sum(len(layer.paths.points) for layer in layers), _LEAST_POINTS)
