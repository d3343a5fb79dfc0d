"""The compiled loops that cut points into cells, and sum over those."""

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.compiling import kernel

POWER_STEPS = 40
NEGLIGIBLE = 1e-20
"""Of the whole scatter. A cell with less holds one point, repeated."""


@kernel("void(float64[:, ::1], int64, int64[::1])", error_model="numpy", fastmath=True)
def cut_into_cells(coordinates: Floats, count: int, labels: Integers) -> None:
    """Fill `labels`. The (dimensions, N) `coordinates` are changed: each cell's lie together, about their mean."""
    dimensions, size = coordinates.shape
    order, starts, ends = np.arange(size), np.zeros(count, np.uint64), np.full(count, size, np.uint64)
    scatters, moments, along = np.zeros(count), np.empty((dimensions, dimensions)), np.empty(size)
    axis, stretched, halves, whole = np.empty(dimensions), np.empty(dimensions), (0, 0), 0.0
    for new in range(1, count + 1):
        for cell in halves:
            members, scatter = range(starts[cell], ends[cell]), 0.0
            for at in members:
                labels[order[at]] = cell
            for i in range(dimensions):
                total = 0.0
                for at in members:
                    total += coordinates[i, at]
                mean = total / len(members)
                for at in members:
                    coordinates[i, at] -= mean
                    scatter += coordinates[i, at] ** 2
            scatters[cell] = scatter
        widest = 0
        for cell in range(new):
            widest = cell if scatters[cell] > scatters[widest] else widest
        whole, members = max(whole, scatters[widest]), range(starts[widest], ends[widest])
        if new == count or scatters[widest] <= NEGLIGIBLE * whole:
            return

        longest, axis[:] = 0, 0.0
        for i in range(dimensions):
            for j in range(i + 1):
                total = 0.0
                for at in members:
                    total += coordinates[i, at] * coordinates[j, at]
                moments[i, j] = moments[j, i] = total / scatters[widest]
            longest = i if moments[i, i] > moments[longest, longest] else longest
        axis[longest] = 1.0
        # The trace is 1, so the axis neither overflows nor vanishes in these few steps.
        for _ in range(POWER_STEPS):
            for i in range(dimensions):
                total = 0.0
                for j in range(dimensions):
                    total += moments[i, j] * axis[j]
                stretched[i] = total
            axis, stretched = stretched, axis

        along[starts[widest] : ends[widest]], middle = 0.0, starts[widest]
        for i in range(dimensions):
            for at in members:
                along[at] += coordinates[i, at] * axis[i]
        for at in members:
            if along[at] > 0:
                order[at], order[middle] = order[middle], order[at]
                for i in range(dimensions):
                    coordinates[i, at], coordinates[i, middle] = coordinates[i, middle], coordinates[i, at]
                middle += np.uint64(1)
        if middle == starts[widest] or middle == ends[widest]:
            return
        starts[new], ends[new], ends[widest], halves = middle, ends[widest], middle, (widest, new)


@kernel(
    "void(int64[::1], float64[:, ::1], float64[:, ::1])",
    "void(int64[::1], float32[:, ::1], float64[:, ::1])",
)
def add_by_label(labels: Integers, values: Floats, sums: Floats) -> None:
    for at in range(len(labels)):
        for column in range(values.shape[1]):
            sums[labels[at], column] += values[at, column]
