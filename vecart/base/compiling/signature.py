"""A kernel's one signature, read from its annotations, and the words that carry a call to it.

A call is a row of 64-bit words. A number is one word, an array is its address and then its shape,
and a tuple is its members in turn. The result comes back in the same way.
"""

import inspect
import struct
from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin

import numpy as np
from numpy.typing import NDArray


class ArrayType(NamedTuple):
    dtype: np.dtype[Any]
    dimensions: int


class TupleType(NamedTuple):
    members: tuple["Type", ...]
    named: Any = None  # its class, if it is a NamedTuple


# A number's type is its dtype.
Type = np.dtype[Any] | ArrayType | TupleType


class Signature:
    def __init__(self, function: Callable[..., Any]) -> None:
        declared = inspect.signature(function)
        self.parameters = TupleType(
            tuple(_read_type(each.annotation) for each in declared.parameters.values())
        )
        self.result = _read_type(declared.return_annotation)
        self.words = struct.Struct("".join(_word_codes(self.parameters)))
        self.result_words = struct.Struct("".join(_word_codes(self.result)))

    def read_result(self, words: bytes) -> Any:
        numbers = self.result_words.unpack_from(words)
        return (numbers or None) if isinstance(self.result, TupleType) else numbers[0]


class Arguments:
    """The words of a call. An array of another dtype or memory order is passed as a copy."""

    def __init__(self, parameters: TupleType, values: tuple[Any, ...]) -> None:
        self.words: list[float] = []
        # The words hold only addresses, and a kernel may outlast an interrupted caller.
        self._values = values
        self._copies: list[tuple[NDArray[Any], NDArray[Any]]] = []
        self._add(parameters, values)

    def write_back(self) -> None:
        """Give the caller what the kernel wrote into those copies."""
        for original, copy in self._copies:
            if original.astype(copy.dtype, copy=False).tobytes() != copy.tobytes():
                original[...] = copy

    def _add(self, declared: Type, value: Any) -> None:
        if isinstance(declared, ArrayType):
            if value.ndim != declared.dimensions:
                raise TypeError(f"A kernel takes {declared.dimensions} axes, not {value.shape}.")
            if value.dtype != declared.dtype or not (
                value.flags.c_contiguous & value.flags.aligned
            ):
                original, value = value, value.astype(declared.dtype, "C", "same_kind")
                self._copies.append((original, value))
            self.words += value.ctypes.data, *value.shape
        elif isinstance(declared, TupleType):
            for member, item in zip(declared.members, value, strict=True):
                self._add(member, item)
        else:
            self.words.append(bool(value) if declared.kind == "b" else value)


def _read_type(annotation: Any) -> Type:
    if annotation is None:
        return TupleType(())
    if annotation in (bool, int, float, np.float32):
        return np.dtype(annotation)
    if get_origin(annotation) is tuple:
        return TupleType(tuple(map(_read_type, get_args(annotation))))
    if get_origin(annotation) is Annotated:
        item, dimensions = get_args(annotation)
        # Before numpy 2.5, NDArray[x] stands for ndarray[shape, dtype[x]].
        while get_args(item):
            item = get_args(item)[-1]
        return ArrayType(np.dtype(item), dimensions)
    if hasattr(annotation, "_fields"):
        return TupleType(tuple(map(_read_type, annotation.__annotations__.values())), annotation)
    raise TypeError(
        f"A kernel takes numbers, tuples and arrays such as Floats2D, not {annotation}."
    )


def _word_codes(declared: Type) -> Iterator[str]:
    if isinstance(declared, ArrayType):
        yield "Q" + "q" * declared.dimensions
    elif isinstance(declared, TupleType):
        for member in declared.members:
            yield from _word_codes(member)
    else:
        yield "d" if declared.kind == "f" else "q"
