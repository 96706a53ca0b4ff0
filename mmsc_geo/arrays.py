"""Names for the array types, and the Numba decorator that all kernels share."""

import dataclasses
from collections.abc import Callable
from typing import Any, ParamSpec, Self, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

P = ParamSpec("P")
R = TypeVar("R")

# Everything in fastmath but "no infinities": an infinite loss means "no link".
_RELAXED_FLOATS = {"nnan", "nsz", "arcp", "contract", "afn", "reassoc"}
_INNER: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that releases the GIL, so that threads can share the cores."""
    return _compile(function)


def inner_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only kernels call, and that allocates nothing.

    It then needs no entry from Python and counts no references, which halves the time to compile it
    and makes calls with many arrays cheap. Its callers' caches hold its code.
    """
    return numba.njit(**_INNER)(function)


def inlined_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """An ``inner_kernel`` so hot that even the call must go."""
    return numba.njit(**_INNER, forceinline=True)(function)


def vector_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a kernel whose float loops may be reordered to use SIMD. It must never meet a NaN."""
    return _compile(function, fastmath=_RELAXED_FLOATS)


def _compile(function: Callable[P, R], **flags: Any) -> Callable[P, R]:
    flags |= {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **flags)(function)
    except RuntimeError:  # A read-only install and no writable home: nowhere to keep the cache.
        return numba.njit(**flags)(function)


def row_starts(lengths: Ints) -> Ints:
    """Where each row begins when rows of these lengths lie end to end, and where the last one ends.

    >>> row_starts(np.array([2, 0, 3])).tolist()
    [0, 2, 2, 5]
    """
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def spans(first: Ints, end: Ints) -> Ints:
    """The ranges ``first[i]:end[i]``, end to end.

    >>> spans(np.array([5, 1]), np.array([7, 4])).tolist()
    [5, 6, 1, 2, 3]
    """
    starts = row_starts(end - first)
    return np.repeat(first - starts[:-1], end - first) + np.arange(starts[-1])


@dataclasses.dataclass(frozen=True)
class Rows:
    """A dataclass whose array fields all have one entry a row."""

    def __len__(self) -> int:
        return len(getattr(self, dataclasses.fields(self)[0].name))

    def take(self, rows: Ints | Bools | slice) -> Self:
        arrays = {name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return dataclasses.replace(self, **arrays)
