"""A bound on the peak of memory that a block allocates."""

import tracemalloc
from contextlib import contextmanager


@contextmanager
def at_most(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()
