"""Timing and printing."""

import statistics
import time


def seconds(work, repeats=3):
    """The median of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def heading(title, *columns):
    print(f"\n### {title}\n")
    line(*columns)
    print("|" + "---|" * len(columns))


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(target, met):
    return target if met else f"{target}, **missed**"
