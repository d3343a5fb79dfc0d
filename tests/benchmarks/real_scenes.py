"""Accuracy on real scenes, through the tool with its defaults, beside the authors' package."""

import numpy as np

from algorithms import unmix
from algorithms.scoring import match_endmembers
from app.engine.catalog import find_tool
from app.engine.inputs.base import Inputs
from app.engine.runs.execution import execute
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from tests.benchmarks import peers
from tests.benchmarks.measure import heading, line, verdict
from tests.support.real_data import JASPER, SAMSON, real, reference
from tests.support.scenes import fractions_of

SEEDS = range(5)
PEER_PIXELS, PEER_ITERATIONS = 1000, 60


def default_run(scene, seed=0):
    tool = find_tool("spice")
    return complete(execute(tool, Inputs(scene), tool.parameters(seed=seed)))


def score(endmembers, pixels, spectra, fractions, mode):
    """Angle and RMSE, on the bands that the endmembers have."""
    bands = np.isfinite(endmembers).all(axis=0)
    matching = match_endmembers(endmembers[:, bands], spectra[:, bands])
    return matching.angle, matching.fraction_rmse(
        unmix(pixels[:, bands], endmembers[:, bands], mode=mode).fractions, fractions
    )


def score_delivered(result, spectra, fractions):
    """The same, of a result's own planes."""
    bands = result.endmembers.used_bands
    matching = match_endmembers(result.endmembers.spectra[:, bands], spectra[:, bands])
    return matching.angle, matching.fraction_rmse(fractions_of(result), fractions)


def peer_run(pixels, seed):
    some = np.random.default_rng(seed).choice(len(pixels), PEER_PIXELS, replace=False)
    # Its Γ depends on the units, and its default suits values up to 1.
    unit = max(pixels.max(), 1)
    return peers.spice_hsi(pixels[some] / unit, PEER_ITERATIONS, seed) * unit


def reference_endmembers():
    heading(
        "Real scenes",
        "Scene",
        "Automatic count",
        "Angle",
        "RMSE",
        "As delivered",
        "SPICE-HSI: count",
        "Its angle",
        "Its RMSE",
        "Target",
    )
    for title, name, count, angle in (("Samson", SAMSON, 3, 0.035), ("Jasper Ridge", JASPER, 4, 0.05)):
        scene, (spectra, fractions) = open_scene(str(real(name))), reference(name)
        pixels, ours, theirs = scene.pixels(), [], []
        for seed in SEEDS:
            result, peer = default_run(scene, seed), peer_run(pixels, seed)
            as_the_peer = score(result.endmembers.spectra, pixels, spectra, fractions, "scaled")
            ours.append([len(result.endmembers), *as_the_peer, score_delivered(result, spectra, fractions)[1]])
            theirs.append([len(peer), *score(peer, pixels, spectra, fractions, "scaled")])
        ours, theirs = np.median(ours, axis=0), np.median(theirs, axis=0)
        target = verdict(f"{count}; {angle}", ours[0] == count and ours[1] <= angle)
        line(
            title,
            f"{ours[0]:.0f}",
            f"{ours[1]:.3f}",
            f"{ours[2]:.3f}",
            f"{ours[3]:.3f}",
            f"{theirs[0]:.0f}",
            f"{theirs[1]:.3f}",
            f"{theirs[2]:.3f}",
            target,
        )


ACCURACY = (reference_endmembers,)
