"""Sharing work among this machine's cores. Kernels release the GIL, so threads suffice."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

T = TypeVar("T")
R = TypeVar("R")


def thread_count() -> int:
    """The cores that this process may use; NUMBA_NUM_THREADS overrides it."""
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


def on_threads(function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
    """The results, in the order of the tasks."""
    pool = ThreadPoolExecutor(thread_count())
    try:
        yield from pool.map(function, tasks)
    finally:
        pool.shutdown(cancel_futures=True)
