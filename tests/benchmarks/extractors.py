"""The extractors' accuracy and speed, and the count estimators against the truth."""

import numpy as np
import spectral

from algorithms import spectral_angles, spice
from algorithms.endmembers.extractors.nfindr import nfindr
from algorithms.endmembers.extractors.ppi import ppi, random_skewers
from algorithms.endmembers.extractors.spa import spa
from algorithms.endmembers.extractors.vca import vca
from algorithms.endmembers.virtual_dimensionality import hfc, hysime, nsp, nwhfc
from algorithms.scoring import match_endmembers
from algorithms.tiles import Tiles, moments_of, neighbour_noise, scores_on
from algorithms.transforms.pca_and_mnf import mnf
from app.engine.catalog import find_tool
from app.formats.cubes.opening import open_scene
from app.model.cube import ArrayCube
from app.model.scene import Scene, Source
from tests.benchmarks.measure import heading, line, seconds, verdict
from tests.support.real_data import JASPER, SAMSON, cuprite_minerals, real, reference
from tests.support.scenes import bent_mixture, last, made_up_spectra, patch_scene, run_tool, simulated_mixture

SEEDS = range(3)
SKEWERS, COMPONENTS = 10_000, 12


def main():
    cube = patch_scene(made_up_spectra(30, 101, np.random.default_rng(0)), 0, side=512)
    tiles = Tiles.of(cube)
    heading("Extractors and transforms, 512 × 512 × 101", "Work", "Endmix", "Spectral Python", "Ratio", "Target")
    ours = seconds(lambda: last(spa(tiles, 30)))
    line("SPA, 30 endmembers", f"{ours:.2f} s", "", "", verdict("2 s", ours <= 2))

    def against(title, work, peer, theirs, target):
        ours = seconds(work)
        ratio = theirs / ours
        line(title, f"{ours:.2f} s", f"{peer}, {theirs:.2f} s", f"{ratio:.1f}×", verdict(f"{target}×", ratio >= target))

    axes = moments_of(tiles).principal_axes(COMPONENTS)
    points = scores_on(tiles, axes.mean, axes.axes)[0]
    reduced, skewers = np.ascontiguousarray(points.T).reshape(512, 512, -1), random_skewers(SKEWERS, COMPONENTS, 0)
    theirs = seconds(lambda: spectral.ppi(reduced, SKEWERS), repeats=1)
    against(f"PPI, {SKEWERS:,} skewers, {COMPONENTS} components", lambda: last(ppi(points, skewers)), "PPI", theirs, 50)
    theirs = seconds(lambda: spectral.mnf(spectral.calc_stats(cube), spectral.noise_from_diffs(cube)))
    against("MNF", lambda: mnf(moments_of(tiles), neighbour_noise(tiles), COMPONENTS), "MNF", theirs, 1)
    theirs = seconds(lambda: spectral.principal_components(cube))
    against("N-FINDR, 12 endmembers", lambda: last(nfindr(tiles, 12)), "PCA", theirs, 1)
    against("VCA, 12 endmembers", lambda: last(vca(tiles, 12)), "PCA", theirs, 1)


def simulated(kind, seed):
    if kind == "No pure pixels":
        pixels, spectra, _ = simulated_mixture(cuprite_minerals(), 5, seed, largest=0.8, snr_db=40)
        cube = pixels.reshape(100, 100, -1)
    else:
        spectra = np.random.default_rng(seed).permutation(cuprite_minerals())[:5]
        cube = patch_scene(spectra, seed, side=100, bad_pixels=10 * (kind == "Bad pixels"))
    return Scene("simulated", ArrayCube(cube), Source("simulated")), spectra


def angle(tool, scene, spectra, seed, **settings):
    found = run_tool(tool, scene, count=len(spectra), seed=seed, **settings).endmembers
    return match_endmembers(found.spectra[:, found.used_bands], spectra[:, found.used_bands]).angle


def accuracy():
    cases = {
        title: [(open_scene(str(real(name))), reference(name)[0])] * len(SEEDS)
        for title, name in (("Samson", SAMSON), ("Jasper Ridge", JASPER))
    }
    for kind in ("Pure patches", "Bad pixels", "No pure pixels"):
        cases[kind] = [simulated(kind, seed) for seed in SEEDS]
    heading("Every extractor: angle at the true count, without / with the finish", "Method", *cases, "Target")
    methods = {"Find materials": ("spice", {}), "SPICE as published": ("spice", {"search": "plain"})}
    methods |= {find_tool(name).title: (name, {}) for name in ("ice", "spa", "iea", "nfindr", "vca", "smacc")}
    for title, (tool, settings) in methods.items():
        medians = [
            [
                np.median([angle(tool, *draws[seed], seed, finish=finish, **settings) for seed in SEEDS])
                for finish in (False, True)
            ]
            for draws in cases.values()
        ]
        target = verdict("0.06 on Jasper Ridge", medians[1][1] <= 0.06) * (tool == "nfindr")
        line(title, *("{:.3f} / {:.3f}".format(*each) for each in medians), target)


def published_defaults():
    library, real_scenes = (
        cuprite_minerals(),
        [(open_scene(str(real(each))).pixels(), *reference(each)) for each in (JASPER, SAMSON)],
    )
    cases = {
        "Real scenes": real_scenes * 3,
        "Exact mixtures": [simulated_mixture(library, 3 + seed, seed, side=60) for seed in range(4)],
        "Varying spectra": [
            bent_mixture(library, 3 + seed, seed, side=60, variation=0.02, patchy=True) for seed in range(4)
        ],
    }
    heading("SPICE as published: error of the count / angle", "μ", "`gamma`", *cases)
    for mu, gamma in ((0.01, 0.001), (0.01, 0.003), (0.001, 0.001), (0.001, 0.003)):
        cells = []
        for draws in cases.values():
            scores = []
            for seed, (pixels, spectra, _) in enumerate(draws):
                found = last(
                    spice(np.random.default_rng(seed).permutation(pixels)[:2500], mu=mu, gamma=gamma, seed=seed)
                )
                scores.append(
                    (abs(found.count - len(spectra)), spectral_angles(spectra, found.endmembers).min(axis=1).mean())
                )
            cells.append("{:.1f} / {:.3f}".format(*np.mean(scores, axis=0)))
        line(mu, gamma, *cells)


def estimators():
    heading("Count estimators", "dB", "True count", "HySime", "HFC", "NWHFC", "NSP")
    for snr_db in (25, 40):
        for count in (3, 5, 8, 12):
            rows = []
            for seed in range(5):
                pixels = simulated_mixture(cuprite_minerals(), count, seed, snr_db=snr_db)[0]
                moments = moments_of(Tiles.of(pixels.reshape(100, 100, -1)))
                rows.append([hysime(moments), *(method(moments, 1e-3) for method in (hfc, nwhfc, nsp))])
            line(snr_db, count, *np.median(rows, axis=0).astype(int))


ACCURACY = (accuracy, published_defaults, estimators)
