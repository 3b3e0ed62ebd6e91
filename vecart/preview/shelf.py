"""A bounded store that forgets what was least lately used."""

import secrets
import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Thing = TypeVar("_Thing")


class Shelf(Generic[_Thing]):
    """Holds things whose weights add up to `room`, and always the newest."""

    def __init__(self, room: int, weigh: Callable[[_Thing], int] = lambda _: 1) -> None:
        self._room, self._weigh, self._lock = room, weigh, threading.Lock()
        self._things: dict[Hashable, tuple[_Thing, int]] = {}

    def add(self, thing: _Thing) -> str:
        """Gives a name that cannot be guessed."""
        key = secrets.token_urlsafe(12)
        self.put(key, thing)
        return key

    def put(self, key: Hashable, thing: _Thing) -> None:
        with self._lock:
            self._things.pop(key, None)
            self._things[key] = thing, self._weigh(thing)
            excess = sum(weight for _, weight in self._things.values()) - self._room
            while excess > 0 and len(self._things) > 1:
                excess -= self._things.pop(next(iter(self._things)))[1]

    def get(self, key: Hashable) -> _Thing | None:
        with self._lock:
            if key not in self._things:
                return None
            self._things[key] = self._things.pop(key)
            return self._things[key][0]

    def keys(self) -> list[Hashable]:
        with self._lock:
            return list(self._things)

    def get_or_make(self, key: Hashable, make: Callable[[], _Thing]) -> _Thing:
        thing = self.get(key)
        if thing is None:
            self.put(key, thing := make())
        return thing
