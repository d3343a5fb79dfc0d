from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from algorithms import InputError, find_endmembers, refit_endmembers, spectral_angles, unmix
from algorithms.scoring import match_endmembers
from algorithms.simulation.mixtures import with_noise
from app.formats.cubes.opening import open_scene
from tests.support.real_data import JASPER, SAMSON, cuprite_minerals, real, reference
from tests.support.scenes import last, made_up_spectra, simulated_mixture, triangle

LIBRARY = made_up_spectra(12, 60, np.random.default_rng(5))


def found(pixels, **settings):
    return last(find_endmembers(pixels, **settings))


@cache
def scene(name):
    """Its pixels, and the default answer."""
    pixels = (
        simulated_mixture(LIBRARY, 4, 0, side=70)[0] if name == "simulated" else open_scene(str(real(name))).pixels()
    )
    return pixels.astype(float), found(pixels)


@pytest.mark.parametrize(
    ("name", "counts", "angle", "rmse"), [(SAMSON, [3], 0.035, 0.03), (JASPER, [4, 5], 0.05, 0.06)]
)
@pytest.mark.long
def test_real_scenes(name, counts, angle, rmse):
    pixels, answer = scene(name)
    spectra, fractions = reference(name)
    solution = answer.path.solutions[len(spectra)]
    matching = match_endmembers(solution.endmembers, spectra)
    assert answer.count in counts
    assert solution.finish == "pure areas"
    assert matching.angle <= angle
    assert matching.fraction_rmse(unmix(pixels, solution.endmembers, mode="scaled").fractions, fractions) <= rmse
    assert min(each.endmembers.min() for each in answer.path.solutions.values()) >= 0


@pytest.mark.parametrize("largest", [1.0, 0.8])
@pytest.mark.parametrize("patchy", [False, True])
@pytest.mark.parametrize(("minerals", "count"), [(False, 3), (True, 5)])
@pytest.mark.first_is_enough
def test_simulated_mixtures(minerals, count, patchy, largest):
    library = cuprite_minerals() if minerals else LIBRARY
    pixels, spectra, fractions = simulated_mixture(library, count, 1, patchy=patchy, largest=largest, side=60)
    answer = found(pixels, start_count=10)
    matching = match_endmembers(answer.endmembers, spectra)
    assert answer.count == count
    assert answer.path.solutions[count].finish == "enclosing simplex"
    assert matching.angle <= 0.01
    assert matching.fraction_rmse(unmix(pixels, answer.endmembers).fractions, fractions) <= 0.03


def test_the_path_has_every_count_and_count_picks_from_it():
    pixels, answer = scene("simulated")
    solutions = answer.path.solutions
    assert {count: len(each.endmembers) for count, each in solutions.items()} == {
        count: count for count in range(2, 21)
    }
    assert all(set(solutions[count].ids) < set(solutions[count + 1].ids) for count in range(2, 20))
    assert solutions[2].residual > solutions[3].residual > 1.3 * solutions[4].residual
    assert solutions[4].residual == pytest.approx(answer.path.noise, rel=0.1)
    snapshots = list(find_endmembers(pixels, count=7))
    np.testing.assert_array_equal(snapshots[-1].endmembers, solutions[7].endmembers)
    assert snapshots[-1].path.automatic_count == 4
    shown = [snapshot for snapshot in snapshots if snapshot.count]
    assert all(set(later.ids) <= set(earlier.ids) for earlier, later in pairwise(shown))


@pytest.mark.parametrize("graded", [False, True])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.first_is_enough
def test_a_material_that_covers_half_a_percent_is_found(seed, graded):
    random = np.random.default_rng(seed)
    pixels, spectra, _ = simulated_mixture(LIBRARY[:-1], 4, seed, patchy=True, snr_db=300, side=80)
    amounts = np.linspace(0.3, 1, 32)[:, None] if graded else 1
    pixels[1000:1032] += amounts * (LIBRARY[-1] - pixels[1000:1032])
    answer = found(with_noise(pixels, 35, random), start_count=10)
    assert answer.count == 5
    assert match_endmembers(answer.endmembers, [*spectra, LIBRARY[-1]]).angles.max() < 0.02


def heated(pixels, kind):
    random, hot = np.random.default_rng(3), pixels.copy()
    where = random.choice(len(hot), 10, replace=False)
    if kind == "spikes":
        hot[where, random.integers(hot.shape[1], size=10)] = 10 * hot.max()
    else:
        hot[where] = {
            "bright": 4 * hot[where],
            "saturated": 3 * hot.max(),
            "garbage": random.random(hot[where].shape) * 2 * hot.max(),
        }[kind]
    return hot


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *(("simulated", kind) for kind in ("spikes", "bright", "saturated", "garbage")),
        (JASPER, "bright"),
        (SAMSON, "spikes"),
    ],
)
@pytest.mark.long
def test_ten_hot_pixels_change_nothing(name, kind):
    pixels, clean = scene(name)
    answer = found(heated(pixels, kind))
    assert answer.count == clean.count
    assert match_endmembers(answer.endmembers, clean.endmembers).angles.max() <= 0.005


@pytest.mark.parametrize(("name", "factor"), [("simulated", 1e4), ("simulated", 1e-3), (JASPER, 1e-3)])
@pytest.mark.long
def test_units_change_nothing(name, factor):
    pixels, plain = scene(name)
    scaled = (pixels * factor).astype(np.float32)
    answer = found(scaled)
    assert answer.ids == plain.ids
    np.testing.assert_allclose(
        unmix(scaled, answer.endmembers).fractions, unmix(pixels, plain.endmembers).fractions, atol=1e-3
    )


def test_dead_and_noisy_bands_and_a_border_do_not_become_endmembers():
    pixels, clean = scene("simulated")
    spoilt = pixels.copy()
    spoilt[:, 7] = 0.5
    spoilt[:, [20, 41]] += np.random.default_rng(0).normal(0, 1, (len(pixels), 2))
    answer = found(np.vstack([np.tile(np.linspace(-0.1, 0.05, 60), (900, 1)), spoilt]), start_count=10)
    bands = answer.path.bands
    assert np.flatnonzero(~bands).tolist() == [7, 20, 41]
    assert (answer.count, answer.path.pixels_set_aside) == (4, 900)
    assert match_endmembers(answer.endmembers[:, bands], clean.endmembers[:, bands]).angles.max() < 0.005


@pytest.mark.parametrize("ignore_brightness", [False, True])
def test_shading_is_not_taken_for_a_material(ignore_brightness):
    random = np.random.default_rng(0)
    pixels, spectra, _ = simulated_mixture(LIBRARY, 4, 2, largest=0.8, snr_db=300, side=60)
    shaded = with_noise(pixels * random.uniform(0.6, 1.2, (len(pixels), 1)), 40, random)
    answer = found(shaded, start_count=10, ignore_brightness=ignore_brightness)
    assert answer.count == 4
    assert match_endmembers(answer.endmembers, spectra).angle < 0.01


def test_the_two_band_triangle_has_three():
    assert [found(triangle(seed), start_count=8, seed=seed).count for seed in range(6)] == [3] * 6


@pytest.mark.parametrize("seed", range(24))
def test_any_small_or_odd_input_gives_an_answer_or_our_own_error(seed):
    random = np.random.default_rng(seed)
    shape = (random.choice([2, 3, 9, 40, 300]), random.choice([1, 2, 5, 9, 70]))
    pixels = [
        random.normal(size=shape),
        random.integers(0, 2, shape),
        np.outer(random.random(shape[0]), random.random(shape[1])),
        random.dirichlet([0.1] * 3, shape[0]).round(1) @ random.random((3, shape[1])),
    ][seed % 4]
    try:
        answer = found(pixels, start_count=6, ignore_brightness=seed % 5 == 0)
    except InputError as error:
        assert "same spectrum" in str(error)
    else:
        assert all(
            np.isfinite([*each.endmembers.ravel(), each.residual]).all() for each in answer.path.solutions.values()
        )


@pytest.mark.parametrize("name", ["simulated", SAMSON])
@pytest.mark.first_is_enough
def test_refitting_keeps_the_locked_and_mends_the_rest(name):
    pixels, answer = scene(name)
    start = answer.endmembers.copy()
    start[1:] += 0.4 * (pixels.mean(axis=0) - start[1:])
    refitted = last(refit_endmembers(pixels, start, locked=np.arange(answer.count) == 0)).endmembers
    np.testing.assert_array_equal(refitted[0], start[0])
    assert spectral_angles(refitted, answer.endmembers).diagonal().max() < 0.01
