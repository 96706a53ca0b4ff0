"""Running one function over many tiles, on this machine's cores or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from mmsc_geo.arrays import thread_count

T = TypeVar("T")
R = TypeVar("R")


def on_threads(function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[R]:
    """The results, in the order of the tasks."""
    pool = ThreadPoolExecutor(thread_count())
    try:
        yield from pool.map(function, tasks)
    finally:
        pool.shutdown(cancel_futures=True)
