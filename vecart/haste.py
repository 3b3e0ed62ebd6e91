"""Fewer rounds and pixels, for a draft that is wanted now."""

from contextvars import ContextVar

in_haste: ContextVar[bool] = ContextVar("in_haste", default=False)
_HASTE = 8


def hurried(count: int) -> int:
    return max(1, count // _HASTE) if in_haste.get() else count
