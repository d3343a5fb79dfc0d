import numpy as np
import pytest

from algorithms import FittedModel, fit_model
from algorithms.simulation.mixtures import patchy_fractions, with_noise
from tests.support.real_data import JASPER, jasper_reflectance, reference
from tests.support.scenes import made_up_spectra, rms

NAMES = ["a", "b", "c"]


def four_grounds(seed, variation=0.015):
    """A cube in patches, the spectra of its four materials, and their fractions."""
    random = np.random.default_rng(seed)
    spectra, truth = made_up_spectra(4, 40, random), patchy_fractions((40, 50), 4, random, size=5)
    bends = random.normal(0, variation, (2000, 4, 3)) @ np.cos(np.arange(3)[:, None] * np.linspace(0, np.pi, 40))
    cube = with_noise(np.einsum("nk,nkb->nb", truth, spectra * (1 + bends)), 40, random)
    return cube.reshape(40, 50, 40), spectra, truth.reshape(40, 50, 4)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("classes", [NAMES, None], ids=["classes", "endmembers"])
def test_a_material_that_was_not_given_is_unassigned_and_the_rest_keep_their_shares(seed, classes):
    cube, spectra, truth = four_grounds(seed)
    mapped = fit_model(cube, spectra[:3], classes=classes).apply(cube)
    found = np.dstack([mapped.fractions, mapped.unassigned])
    np.testing.assert_allclose(found.sum(axis=2), 1, atol=1e-9)
    np.testing.assert_allclose(found.mean(axis=(0, 1)), truth.mean(axis=(0, 1)), atol=0.03)
    assert rms(found - truth) < 0.07
    assert not mapped.fractions[truth[..., 3] > 0.95].any()
    assert not mapped.unassigned[truth[..., 3] < 0.03].any()


@pytest.mark.parametrize("seed", range(4))
def test_variation_shade_and_another_sensor_leave_nothing_unassigned(seed):
    cube, spectra, _ = four_grounds(seed, variation=0.04)
    shaded = cube * np.random.default_rng(seed).uniform(0.2, 1.4, (40, 50, 1))
    other_sensor = spectra * (1 + 0.15 * np.cos(np.linspace(0, 7, 40))) + 0.02
    for scene, library in ((cube, spectra), (shaded, spectra), (cube, other_sensor)):
        assert not fit_model(scene, library, classes=list("abcd"), method="fcls").apply(scene).unassigned.any()


@pytest.mark.parametrize("is_taught", [True, False])
def test_a_stored_model_leaves_the_lake_of_another_scene_unassigned(is_taught, tmp_path):
    cube, spectra, _ = four_grounds(0)
    cube[0, 0, 7] = 50  # which must not blind the model
    model = fit_model(cube, spectra, classes=list("abcd")) if is_taught else fit_model(cube)
    (tmp_path / "model.json").write_text(model.to_json())
    cube[:10], cube[-1, -1] = 0.06 * np.exp(-np.arange(40) / 8), np.nan
    mapped = FittedModel.load(tmp_path / "model.json").apply(cube)
    assert (mapped.unassigned[:10] == 1).all()
    assert (mapped.dominant[:10] == len(model.names) + 1).all()
    assert not mapped.fractions[:10].any()
    assert not mapped.unassigned[10:-1].any()
    assert (np.isnan(mapped.unassigned[-1, -1]), mapped.dominant[-1, -1]) == (True, 0)


def test_unassigned_ground_is_stored_and_does_not_depend_on_the_tile(tmp_path):
    cube, spectra, _ = four_grounds(1)
    model = fit_model(cube, spectra[:2], method="auto")
    (tmp_path / "model.json").write_text(model.to_json())
    cube[3, :, 5:9] = np.nan
    whole, part = model.apply(cube), FittedModel.load(tmp_path / "model.json").apply(cube[2:9, 30:])
    assert whole.unassigned.mean() > 0.2
    np.testing.assert_allclose(part.unassigned, whole.unassigned[2:9, 30:], atol=1e-9)
    np.testing.assert_allclose(part.fractions, whole.fractions[2:9, 30:], atol=1e-9)


@pytest.mark.parametrize("joined_to", [0, 2, 3])
@pytest.mark.first_is_enough
def test_a_class_of_unlike_things_keeps_its_ground(joined_to):
    labels, random = reference(JASPER)[1].argmax(axis=1), np.random.default_rng(joined_to)
    taught = np.zeros(len(labels), int)
    for each in range(4):
        taught[random.choice(np.flatnonzero(labels == each), 40)] = 1 + (joined_to if each == 1 else each)
    cube = jasper_reflectance()[0]
    assert fit_model(cube, labels=taught.reshape(100, 100), method="fcls").apply(cube).unassigned.mean() < 0.02


@pytest.mark.parametrize("seed", range(3))
def test_one_spectrum_from_another_instrument_keeps_its_ground(seed):
    cube, spectra, _ = four_grounds(seed, variation=0)
    spectra[0] *= np.linspace(0.8, 1.2, 40)
    assert not fit_model(cube, spectra).apply(cube).unassigned.any()


def test_a_noisier_tile_stays_assigned():
    cube, spectra, _ = four_grounds(2, variation=0)
    noisy = with_noise(cube, 15, np.random.default_rng(0))
    assert not fit_model(cube, spectra).apply(noisy).unassigned.any()


def test_a_named_constraint_shares_out_every_pixel():
    cube, spectra, _ = four_grounds(0)
    mapped = fit_model(cube, spectra[:3], method="fcls").apply(cube)
    assert mapped.unassigned is None
    np.testing.assert_allclose(mapped.fractions.sum(axis=2), 1)
