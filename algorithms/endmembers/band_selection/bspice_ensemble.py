"""B-SPICE over sampled parameters (Zare 2008, §4.2.3), so that none need be set by hand."""

from collections import deque
from collections.abc import Generator, Sequence

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.endmembers.band_selection.bspice import select_bands
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.as_published import spice
from algorithms.parallel import parallel_map

MEAN_MU, MEAN_GAMMA = 0.01, 0.005
GAMMA_SHAPE = 4.0
PIXELS_PER_RUN, ITERATIONS = 1000, 150
BINS = 20


def sampled_runs(spectra: Floats, runs: int, sparsity: float, seed: int) -> Generator[Snapshot, None, None]:
    """The last snapshot of each run. η, β, Γ and Λ are gamma variates, and each run has pixels of its own."""

    def run(number: int) -> Snapshot:
        random = np.random.default_rng([seed, number])
        eta, beta, gamma, strength = random.gamma(GAMMA_SHAPE, 1 / GAMMA_SHAPE, 4)
        pixels = spectra[random.permutation(len(spectra))[:PIXELS_PER_RUN]]
        mu, own_seed = min(MEAN_MU * beta / eta, 0.5), int(random.integers(2**31))
        search = spice(
            pixels, mu=mu, gamma=MEAN_GAMMA * gamma / eta, tolerance=1e-4, max_iterations=ITERATIONS, seed=own_seed
        )
        settled = deque(search, maxlen=1)[0]
        return deque(select_bands(pixels, settled.endmembers, sparsity=sparsity * strength, mu=mu), maxlen=1)[0]

    return parallel_map(run, range(runs))


def size_histogram(kept: Mask) -> tuple[Floats, Integers]:
    """Of how many bands each of (runs, bands) kept: the centres of the bins, and the runs in each."""
    width = -(-kept.shape[1] // BINS)
    runs = np.bincount((kept.sum(axis=1) - 1) // width, minlength=-(-kept.shape[1] // width))
    return width * np.arange(len(runs)) + (width + 1) / 2, runs


def consensus(counts: Sequence[int], kept: Mask) -> tuple[int, Mask]:
    """The commonest count of endmembers, and the commonest number of the bands most often kept."""
    count, (centres, runs) = int(np.bincount(counts).argmax()), size_histogram(kept)
    chosen = np.zeros(kept.shape[1], bool)
    chosen[np.argsort(-kept.sum(axis=0), kind="stable")[: max(int(centres[runs.argmax()]), count + 1)]] = True
    return count, chosen
