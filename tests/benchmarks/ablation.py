"""What each part of the default search earns: the scores without it."""

from contextlib import nullcontext
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from algorithms.endmembers.search.faulty_lines import Sound
from algorithms.simulation.mixtures import smooth_field, with_noise
from tests.benchmarks.held_out import scores_on
from tests.benchmarks.measure import heading, line
from tests.benchmarks.real_scenes import default_run
from tests.benchmarks.steadiness import FURTHER, SCORED, scenes_of
from tests.support.cover_scores import COVER_SCENES, cover_scene, hysu_errors, pond_share, scorer_module, share_changes
from tests.support.real_data import cuprite_minerals
from tests.support.scenes import bent_mixture, fields_on_slopes, scene_of, simulated_mixture

SEARCH, DRAWS = "algorithms.endmembers.search", 3
NO_LINES = np.empty(0, int)
PARTS = {
    "Faulty lines": (
        "app.tools.materials.spice_tool.without_faulty_lines",
        lambda pool, _, tiles: Sound(pool, tiles, NO_LINES, NO_LINES),
    ),
    "Lone pixels": (f"{SEARCH}.screening._lonely", lambda pixels, *_: (np.zeros(len(pixels), bool), 0)),
    "Evening the light": (f"{SEARCH}.tuning.Tuning.evening", ((0,), (1,))),
    "The test for an exact mixture": (f"{SEARCH}.finish.likeliest_mixture", lambda *_: None),
    "Its reading by skew": (f"{SEARCH}.linear_mixture.mixing_space", lambda *_: None),
    "The vote of resampled fits": (f"{SEARCH}.pruning.median_low", next),
    "The test for one material": (f"{SEARCH}.pipeline.is_one_material", lambda _: False),
    "Surfaces": (
        f"{SEARCH}.pipeline.with_surfaces",
        lambda found, _, finish: replace(found, spectra=finish(found.spectra)),
    ),
    "The finish": (f"{SEARCH}.finish.Finisher.__call__", lambda _, found, locked=None: found),
    "Patches": (f"{SEARCH}.tuning.Tuning.most_patches", 0),
    "Dark variants": (f"{SEARCH}.tuning.Tuning.dark", 0),
}
"""What to patch, and with what, to leave each out."""


def simulations(seed):
    """Cubes, and their true counts."""
    library, random = cuprite_minerals(), np.random.default_rng(seed)
    exact = simulated_mixture(library, 5, seed, largest=0.8, side=60)[0].reshape(60, 60, -1)
    hot, lined = exact.copy(), exact.copy()
    hot[random.integers(60, size=5), random.integers(60, size=5)] = 3 * random.random((5, exact.shape[2]))
    lined[:, 20] = random.random(exact.shape[2]) + random.normal(0, 0.01, exact.shape[1:])
    varying = bent_mixture(library, 6, seed, variation=0.03, patchy=False, side=100)[0].reshape(100, 100, -1)
    single = with_noise(np.tile(library[seed], (40, 40, 1)), 40, random)
    return [(exact, 5), (hot, 5), (lined, 5), (varying, 6), (single, 1), (fields_on_slopes(0.15, seed), 3)]


def change_on_slopes(scene):
    """The largest in any share, under smooth light with a deviation of 15%."""
    cube = scene.read(bands=scene.good_bands)
    light = np.exp(0.15 * smooth_field(cube.shape[:2], 6, np.random.default_rng(0)))[..., None]
    planes = (np.moveaxis(default_run(scene_of(each)).planes[0].data, 0, 2) for each in (cube, light * cube))
    return scorer_module("score_steadiness").largest_change(*planes)


def ablation():
    heading(
        "Ablation",
        "Without",
        "Cover",
        "Worst share",
        "HySU",
        "Pond",
        "Same: mean",
        "Worst",
        "Slopes",
        "Simulated counts",
    )
    covers, scenes = list(map(cover_scene, COVER_SCENES)), scenes_of(SCORED | {"Taizhou": FURTHER["Taizhou 2000"]})
    simulated = [each for seed in range(DRAWS) for each in simulations(seed)]
    for title, part in {"Nothing": None, **PARTS}.items():
        with patch(*part) if part else nullcontext():
            rmse, share = np.mean(scores_on(covers), axis=0)
            found = hysu_errors("Full", default_run(scenes["HySU Full"]))[0]
            pond = pond_share(scenes["A pond"], default_run(scenes["A pond"]))
            changes = [share_changes(scene, ["same"])["same"] for scene in scenes.values()]
            slopes = np.mean([change_on_slopes(scenes[name]) for name in SCORED])
            right = sum(len(default_run(scene_of(cube)).endmembers) == count for cube, count in simulated)
        steadiness = (f"{each:.3f}" for each in (np.mean(changes), np.max(changes), slopes))
        line(
            title,
            f"{rmse:.3f}",
            f"{share:.3f}",
            f"{found} of 5",
            f"{pond:.1%}",
            *steadiness,
            f"{right} of {len(simulated)}",
        )


ACCURACY = (ablation,)
