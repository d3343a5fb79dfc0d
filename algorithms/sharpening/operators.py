"""Degrading and upsampling as sparse matrices, with a row for each fine pixel and a column for each coarse one.

`places` are (2, N): where the fine pixels' centres lie on the coarse grid. So any ratio, shift or rotation will do.
"""

from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers

FWHM_PER_SIGMA = 2.3548

GAUSSIAN_REACH = 3.0


def spreading(places: Floats, footprint: Floats, shape: tuple[int, int], blur: float | None = None) -> Any:
    """How much each fine pixel gives to each coarse one; a coarse pixel that is wholly covered gets 1 in all.

    By default that is the area that they share. `blur` is the width at half height of a Gaussian, in coarse pixels.
    """
    taps = [
        _shared_lengths(along, size) if blur is None else _gaussian(along, size, blur / FWHM_PER_SIGMA)
        for along, size in zip(places, footprint, strict=True)
    ]
    within = [
        (cells.clip(0, size - 1), weights * (cells >= 0) * (cells < size))
        for (cells, weights), size in zip(taps, shape, strict=True)
    ]
    matrix = _outer(within[0], within[1], shape)
    matrix.eliminate_zeros()
    return matrix


def interpolation(places: Floats, shape: tuple[int, int], stand_ins: Integers | None = None) -> Any:
    """Keys' cubic convolution. `stand_ins` gives, for each coarse pixel, the one whose value it takes."""
    taps = [
        (cells.clip(0, size - 1), weights) for (cells, weights), size in zip(map(_cubic, places), shape, strict=True)
    ]
    return _outer(taps[0], taps[1], shape, stand_ins)


def cells_at(places: Floats, shape: tuple[int, int]) -> Integers:
    """The coarse pixel that each lies in, as row × cols + col, or −1 outside."""
    rows, cols = np.floor(places.clip(-1, max(shape))).astype(np.int64)
    return np.where((rows >= 0) & (rows < shape[0]) & (cols >= 0) & (cols < shape[1]), rows * shape[1] + cols, -1)


def _shared_lengths(along: Floats, size: float) -> tuple[Integers, Floats]:
    start = along - size / 2
    cells = np.floor(start + 1e-6)[:, None] + np.arange(int(size) + 2)
    lengths = np.minimum(cells + 1, start[:, None] + size) - np.maximum(cells, start[:, None])
    return cells.astype(np.int32), np.where(lengths > 1e-6, lengths, 0)


def _gaussian(along: Floats, size: float, sigma: float) -> tuple[Integers, Floats]:
    taps = int(np.ceil(2 * GAUSSIAN_REACH * sigma))
    cells = np.round(along - taps / 2)[:, None] + np.arange(taps)
    weights = np.exp(-0.5 * ((cells + 0.5 - along[:, None]) / sigma) ** 2) * size / (sigma * np.sqrt(2 * np.pi))
    return cells.astype(np.int32), weights


def _cubic(along: Floats) -> tuple[Integers, Floats]:
    before = np.floor(along - 0.5)
    t = (along - 0.5 - before).astype(np.float32)
    weights = [((2 - t) * t - 1) * t, (3 * t - 5) * t * t + 2, ((4 - 3 * t) * t + 1) * t, (t - 1) * t * t]
    return before.astype(np.int32)[:, None] + np.arange(-1, 3, dtype=np.int32), np.stack(weights, axis=1) / 2


def _outer(
    down: tuple[Integers, Floats],
    across: tuple[Integers, Floats],
    shape: tuple[int, int],
    stand_ins: Integers | None = None,
) -> Any:
    from scipy.sparse import csr_array

    pixels, taps = len(down[0]), down[0].shape[1] * across[0].shape[1]
    cells = ((down[0] * shape[1])[:, :, None] + across[0][:, None]).ravel()
    weights = (down[1].astype(np.float32)[:, :, None] * across[1].astype(np.float32)[:, None]).ravel()
    starts = np.arange(0, pixels * taps + 1, taps, dtype=np.int32)
    return csr_array((weights, cells if stand_ins is None else stand_ins[cells], starts), (pixels, shape[0] * shape[1]))
