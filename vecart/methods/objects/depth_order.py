"""Which regions are parts of one object, and which objects lie over which."""

from collections.abc import Sequence

import numpy as np

from vecart.base.arrays import Bools, Ints


class DepthOrder:
    """A partial order that grows by one decision at a time, and refuses any that makes a cycle.

    `is_under[a, b]` holds for all that follows from the decisions. `objects` has a number a region.
    """

    def __init__(self, hides: Bools, levels: Ints | None = None) -> None:
        """Both have a row for the outside. With `levels`, all is decided but for joining."""
        self._hides, self.objects = hides, np.arange(len(hides))
        self.is_under = ~hides[:, None] & hides
        if levels is not None:
            self.is_under = (levels[:, None] < levels) & hides

    def place(self, parts: Sequence[int] | Ints, covers: Sequence[int] | Ints = ()) -> bool:
        """Make these regions one object, under those covers, if nothing speaks against it."""
        own, over = self._spread(parts), self._spread(covers)
        above = self.is_under[over].any(0) | over
        already = self.is_under[own]
        if not self._hides[over].all() or (above | already.any(0))[own].any():
            return False
        above |= already.any(0)
        if len(parts) > 1 or (above != already[0]).any():
            self.is_under[self.is_under[:, own].any(1)] |= above | own
            self.is_under[own] = above
            self.objects[own] = self.objects[parts[0]]
        return True

    def _spread(self, regions: Sequence[int] | Ints) -> Bools:
        is_named = np.zeros(len(self.objects), bool)
        is_named[self.objects[np.asarray(regions, np.int64)]] = True
        return is_named[self.objects]
