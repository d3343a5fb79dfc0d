"""One thread pool for all chunked work. The kernels are serial and release the GIL."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

from algorithms.interruption import SECONDS_BETWEEN_YIELDS, abandoned_when, stop_point

Item = TypeVar("Item")
Output = TypeVar("Output")

WORKERS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

_thread = threading.local()
_pool = ThreadPoolExecutor(WORKERS, "endmix-pool", initializer=lambda: setattr(_thread, "in_pool", True))
_blas_lock = threading.Lock()
_blas_limit = ExitStack()
_blas_users = 0


@cache
def _blas_controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread. The limit is process-wide, so overlapping users are counted."""
    global _blas_users
    with _blas_lock:
        if _blas_users == 0:
            _blas_limit.enter_context(_blas_controller().limit(limits=1, user_api="blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _blas_limit.close()


def parallel_map(work: Callable[[Item], Output], items: Iterable[Item]) -> Generator[Output, None, None]:
    """Apply `work` in the pool and yield the outputs in order.

    Only a few items are under way at once, so memory stays bounded and closing the iterator stops the work.
    Each output is a stop point.
    """
    if getattr(_thread, "in_pool", False):
        for item in items:
            stop_point()
            yield work(item)
        return
    under_way: deque[Future[Output]] = deque()
    abandoned = threading.Event()
    with serial_blas():
        try:
            for item in items:
                under_way.append(_pool.submit(_until_abandoned, work, item, abandoned))
                if len(under_way) > 2 * WORKERS:
                    yield _next_output(under_way)
            while under_way:
                yield _next_output(under_way)
        finally:
            abandoned.set()
            wait([future for future in under_way if not future.cancel()])


def _next_output(under_way: deque[Future[Output]]) -> Output:
    stop_point()
    while wait([under_way[0]], SECONDS_BETWEEN_YIELDS).not_done:
        stop_point()
    return under_way.popleft().result()


def _until_abandoned(work: Callable[[Item], Output], item: Item, abandoned: threading.Event) -> Output:
    with abandoned_when(abandoned):
        stop_point()
        return work(item)


def for_chunks(work: Callable[[slice], None], length: int, *, smallest: int, largest: int) -> None:
    """Call `work` on slices that cover `range(length)`, in the pool if there is enough to share."""
    size = min(max(-(-length // WORKERS), smallest), largest)
    if length <= size:
        work(slice(0, length))
        return
    deque(parallel_map(work, (slice(start, start + size) for start in range(0, length, size))), maxlen=0)
