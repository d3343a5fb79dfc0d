import numpy as np
import pytest
from scipy.ndimage import uniform_filter

from algorithms import InputError, find_endmembers, find_materials, spectral_angles
from algorithms.scoring import match_endmembers
from algorithms.simulation.mixtures import smooth_field, with_noise
from app.formats.cubes.opening import open_scene
from tests.support.real_data import SAMSON, cuprite_minerals, real
from tests.support.scenes import bent_mixture, fields_on_slopes, last, made_up_spectra, simulated_mixture

LIBRARY = made_up_spectra(12, 60, np.random.default_rng(3))
STRANGER = made_up_spectra(1, 60, np.random.default_rng(40))[0]


@pytest.fixture
def cube():
    return simulated_mixture(LIBRARY, 3, 1, patchy=True, snr_db=40, side=40)[0].reshape(40, 40, 60)


def test_four_adjacent_pixels_are_a_material_and_are_seen_to_join(cube):
    cube[20:22, 7:9] = with_noise(np.tile(STRANGER, (2, 2, 1)), 40, np.random.default_rng(0))
    assert last(find_endmembers(cube)).count == 3
    snapshots = list(find_materials(cube))
    answer, growing = snapshots[-1], [each for each in snapshots if each.stage == "Growing"]
    assert (answer.count, answer.path.automatic_count, growing[-1].count) == (4, 4, 4)
    assert spectral_angles(answer.endmembers, [STRANGER]).min() < 0.01
    assert answer.ids == growing[-1].ids
    assert all(len(each.ids) == len(set(each.ids)) == count for count, each in answer.path.solutions.items())
    assert sorted(answer.path.solutions) == list(range(2, 21))


@pytest.mark.parametrize(
    ("where", "value"),
    [
        (np.s_[[3, 9, 17, 30, 31], [5, 33, 20, 8, 30]], STRANGER),
        (np.s_[:, 11], np.random.default_rng(0).random(60)),
        (np.s_[:, 11:13, 30:], 0.01),
        (np.s_[25], 0.0),
        (np.s_[10:12, 10:12, 33], 2.5),
        (np.s_[10:13, 10:13], 1.0),
    ],
    ids=["lone pixels", "a column", "half of two columns", "a row", "a spike", "flat fill"],
)
@pytest.mark.first_is_enough
def test_faults_are_not_materials(cube, where, value):
    cube[where] = value
    assert last(find_materials(cube)).count == 3


@pytest.mark.parametrize("width", [1, 2])
def test_a_straight_road_is_no_faulty_column(cube, width):
    cube[:, 11 : 11 + width] = with_noise(np.tile(STRANGER, (40, width, 1)), 40, np.random.default_rng(0))
    assert spectral_angles(last(find_materials(cube)).endmembers, [STRANGER]).min() < 0.01


@pytest.mark.long
def test_a_surface_that_resembles_a_mixture_is_a_material():
    random = np.random.default_rng(0)
    grey = LIBRARY[:3].mean(axis=0) * (1 + 0.025 * np.sin(np.linspace(0, 15, 60)))
    spectra, labels = np.vstack([LIBRARY[:3], grey]), np.kron([[0, 1], [2, 3]], np.ones((25, 25), int))
    bends = random.normal(0, 0.008, (50, 50, 25)) @ np.cos(np.arange(25)[:, None] * np.linspace(0, np.pi, 60))
    cube = with_noise(uniform_filter(spectra[labels] * (1 + bends), (2, 2, 1)), 50, random)
    assert last(find_endmembers(cube)).count == 3
    answer = last(find_materials(cube))
    assert answer.count == 4
    assert match_endmembers(answer.endmembers, spectra).angles.max() < 0.01


@pytest.mark.parametrize("kind", ["plain", "shaded", "varying"])
@pytest.mark.first_is_enough
def test_one_material_is_a_possible_answer(kind):
    random = np.random.default_rng(0)
    cube = {
        "plain": np.tile(LIBRARY[0], (30, 30, 1)),
        "shaded": LIBRARY[0] * (1 + 0.1 * smooth_field((30, 30), 3, random))[..., None],
        "varying": bent_mixture(LIBRARY[:1], 1, 0, snr_db=300, side=30)[0].reshape(30, 30, 60),
    }[kind]
    answer = last(find_materials(with_noise(cube, 40, random)))
    assert answer.count == 1
    assert spectral_angles(answer.endmembers, LIBRARY[:1]) < 0.003


def test_black_and_white_of_one_shape_stay_two():
    brightness = np.kron([[0.1, 1]], np.ones((30, 15)))[..., None]
    assert last(find_materials(with_noise(brightness * LIBRARY[0], 40, np.random.default_rng(0)))).count == 2


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.long
def test_smooth_variation_is_not_counted(seed):
    pixels, spectra, _ = bent_mixture(LIBRARY, 6, seed, snr_db=45, side=70)
    answer = last(find_materials(pixels.reshape(70, 70, -1)))
    assert answer.count == 6
    assert match_endmembers(answer.endmembers, spectra).angle < 0.02


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_two_varying_materials_are_two(seed):
    pixels, spectra, _ = bent_mixture(LIBRARY, 2, seed, variation=0.03, side=40)
    answer = last(find_materials(pixels.reshape(40, 40, -1)))
    assert answer.count == 2
    assert match_endmembers(answer.endmembers, spectra).angle < 0.1 * spectral_angles(spectra, spectra).max()


def test_a_third_material_that_is_thinly_spread_is_not_taken_for_variation():
    random = np.random.default_rng(0)
    first, third = random.random((40, 40, 1)), random.normal(0.25, 0.06, (40, 40, 1))
    cube = with_noise((1 - third) * (first * LIBRARY[0] + (1 - first) * LIBRARY[1]) + third * LIBRARY[2], 45, random)
    assert last(find_materials(cube)).count == 3


@pytest.mark.long
def test_materials_that_mix_evenly_leave_the_count_sure():
    scene = open_scene("demo:terrain")
    path = last(find_materials(scene.read(bands=scene.good_bands))).path
    assert (path.automatic_count, path.is_unsure) == (5, False)


def test_an_exact_mixture_is_left_as_pruning_found_it(cube):
    answer = last(find_materials(cube))
    np.testing.assert_allclose(answer.endmembers, last(find_endmembers(cube)).endmembers)
    np.testing.assert_array_equal(np.vstack(answer.variants), answer.endmembers)


def test_scattered_gaps_and_a_border_of_no_data_do_not_stop_it(cube):
    clean = last(find_materials(cube))
    cube[np.random.default_rng(0).random(cube.shape) < 0.05] = np.nan
    answer = last(find_materials(np.pad(cube, ((3, 3), (3, 3), (0, 0)), constant_values=np.nan)))
    assert match_endmembers(answer.endmembers, clean.endmembers).angles.max() < 0.01


@pytest.mark.parametrize(("given", "cause"), [(np.ones((9, 4)), "shape"), (np.full((3, 3, 4), np.nan), "no pixel")])
def test_what_is_no_cube_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        find_materials(given)


@pytest.mark.long
def test_a_dozen_similar_minerals_are_not_joined():
    assert last(find_materials(simulated_mixture(cuprite_minerals(), 12, 0)[0].reshape(100, 100, -1))).count == 12


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.first_is_enough
def test_slopes_add_no_material(seed):
    flat, sloping = (last(find_materials(fields_on_slopes(slopes, seed))) for slopes in (0.0, 0.15))
    assert flat.count == sloping.count == 3
    assert match_endmembers(sloping.endmembers, flat.endmembers).angles.max() < 0.02


def test_only_water_has_a_variant_and_it_is_darker():
    dark, *bright = sorted(last(find_materials(open_scene(str(real(SAMSON))).read())).variants, key=np.mean)
    assert [len(each) for each in (dark, *bright)] == [2, 1, 1]
    assert 0.8 < dark[1].mean() / dark[0].mean() < 1


def test_black_and_white_are_not_evened_out_as_light():
    random = np.random.default_rng(0)
    bends = random.exponential(0.005, (30, 30, 25)) @ np.cos(np.arange(25)[:, None] * np.linspace(0, np.pi, 60))
    cube = np.kron([[0.2, 1]], np.ones((30, 15)))[..., None] * LIBRARY[0] * (1 + bends)
    levels = np.sort(last(find_materials(with_noise(cube, 50, random))).endmembers.mean(axis=1))
    np.testing.assert_allclose(levels[[0, -1]] / LIBRARY[0].mean(), [0.2, 1], atol=0.05)
