"""Timing and printing."""

import statistics
import time

TABLES = []
"""All that have been printed, each as rows of text under a row of headings."""
MISSED = "**missed**"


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
    TABLES.append([])
    line(*columns)
    print("|" + "---|" * len(columns))


def line(*cells):
    TABLES[-1].append(list(map(str, cells)))
    print(markdown_row(TABLES[-1][-1]), flush=True)


def markdown_row(cells):
    return "| " + " | ".join(cells) + " |"


def verdict(target, met):
    return target if met else f"{target}, {MISSED}"
