import threading

from algorithms.interruption import patiently
from algorithms.parallel import WORKERS, parallel_map


def test_a_long_run_of_quick_items_stops_with_its_step():
    done, started, items = [], threading.Event(), 100_000

    def quick(item):
        done.append(item)
        started.set()

    work = patiently(lambda: list(parallel_map(quick, range(items))), "waiting")
    next(work)
    assert started.wait(10)
    work.close()
    assert len(done) < items


def test_outputs_keep_their_order():
    items = range(20 * WORKERS)
    assert list(parallel_map(str, items)) == list(map(str, items))
