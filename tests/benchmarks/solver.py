"""The per-pixel solver and the published SPICE, against their peers."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from algorithms import spice, unmix
from algorithms.parallel import WORKERS
from algorithms.unmixing.quadratic import QuadraticSolver
from tests.benchmarks import peers
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.support.scenes import last, made_up_spectra, simulated_mixture

LIBRARY = made_up_spectra(20, 188, np.random.default_rng(0))


def main():
    solver_alone()
    whole_unmixing()
    published_spice()


def whole_unmixing():
    title = "Constrained unmixing as a whole: a million pixels, 188 bands, 4 endmembers"
    heading(title, "Pixels", "Endmix", "Bare product, on all cores", "Ratio", "Target")
    pixels, spectra, _ = simulated_mixture(LIBRARY, 4, 0, side=1000)
    spread = spectra.mean(axis=0) + 2 * (pixels - spectra.mean(axis=0))
    for name, values in (
        ("float32", pixels.astype(np.float32)),
        ("float64", pixels),
        ("float32, mostly outside the simplex", spread.astype(np.float32)),
    ):
        unmix(values[:9], spectra)
        ours = seconds(partial(unmix, values, spectra), 9)
        with threadpool_limits(WORKERS):
            alike = spectra.astype(values.dtype)
            bare = min(seconds(partial(np.matmul, *pair), 9) for pair in ((values, alike.T), (alike, values.T)))
        line(name, f"{ours:.3f} s", f"{bare:.3f} s", f"{ours / bare:.1f}× as long", verdict("2×", ours <= 2 * bare))


def solver_alone():
    heading("The solver alone, µs a pixel", "Endmembers", "Endmix", "quadprog loop", "Ratio", "Target", "pysptools")
    for count, target in ((4, 30), (12, 15), (20, 8)):
        pixels, spectra, _ = simulated_mixture(LIBRARY, count, 0, side=450)
        edges = spectra - spectra.mean(axis=0)
        gram, linear = edges @ edges.T, (pixels - spectra.mean(axis=0)) @ edges.T
        unmix(pixels[:9], spectra)
        ours = seconds(partial(QuadraticSolver(gram).solve, linear), 5) / len(linear) * 1e6
        theirs = seconds(partial(peers.quadprog_loop, gram, linear[:20_000])) / 20_000 * 1e6
        slowest = seconds(partial(peers.pysptools_fcls, pixels[:500], spectra), 1) / 500 * 1e6
        line(
            count,
            f"{ours:.2f}",
            f"{theirs:.1f}",
            f"{theirs / ours:.0f}×",
            verdict(f"{target}×", theirs / ours >= target),
            f"{slowest:.0f}",
        )


def published_spice():
    heading(
        "SPICE as published: 2,500 pixels, 20 at the start, 20 iterations",
        "Peer",
        "Its time",
        "Endmix",
        "Ratio",
        "Target",
    )
    pixels = simulated_mixture(LIBRARY, 6, 0, side=50)[0]
    # The peer's Γ of 5 applies to pixels divided by their largest value.
    gamma = 5 / len(pixels) / (pixels / pixels.max()).var(axis=0).sum()
    ours = seconds(
        lambda: last(spice(pixels, mu=0.001, gamma=gamma, prune_below=1e-9, tolerance=0, max_iterations=20)), 5
    )
    theirs = seconds(partial(peers.spice_hsi, pixels, 20, 0, changeThresh=-1), 1)
    line(
        "SPICE-HSI 1.4",
        f"{theirs:.1f} s",
        f"{ours:.3f} s",
        f"{theirs / ours:.0f}×",
        verdict("200×", theirs / ours >= 200),
    )
