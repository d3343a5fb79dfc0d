"""A model holds still: its numbers depend on the pixel alone."""

import json
import pickle
from dataclasses import FrozenInstanceError
from functools import cache
from hashlib import sha256

import numpy as np
import pytest

from algorithms import FittedModel, InputError, fit_model, unmix
from algorithms.fitted.model import PARTS
from app.model.endmembers import EndmemberSet
from tests.support.libraries import library_and_scene
from tests.support.scenes import (
    bent_mixture,
    made_up_spectra,
    rms,
    run_tool,
    scene_of,
    separate_mixtures,
    smoothly_varying_mixture,
)

PIXELS, SPECTRA, TRUTH = bent_mixture(made_up_spectra(4, 50, np.random.default_rng(3)), 4, 0, variation=0.03, side=30)
CUBE, NM = PIXELS.reshape(30, 30, 50), np.linspace(400, 2400, 50)
UNMIXINGS = ["fcls", "scaled", "weighted", "nnls", "sum-to-one", "unconstrained"]
CLASS_METHODS = ["fcls", "scaled", "weighted", "regression", "mesma"]
KINDS = [*UNMIXINGS, *(f"classes by {each}" for each in CLASS_METHODS), "few bands", "shadow", "ed", "pce"]


@cache
def fitted(kind):
    """A model of that kind, and its cube."""
    if kind in UNMIXINGS:
        return fit_model(CUBE, SPECTRA, method=kind, wavelengths_nm=NM), CUBE
    if kind == "shadow":
        scene = scene_of(cube := CUBE * np.linspace(0.1, 1, 30)[:, None], wavelengths_nm=NM)
        return run_tool("unmix", scene, {"endmembers": EndmemberSet.of(SPECTRA)}, unmixing=kind).model, cube
    if kind == "ed":
        cube = smoothly_varying_mixture(SPECTRA[:3], [0.01, 0.01, 0.02], 0, 900)[0].reshape(30, 30, 50)
        return run_tool("ed", scene_of(cube), count=3).model, cube
    if kind == "pce":
        cube = separate_mixtures(np.split(SPECTRA, 2), 0, 0.002, 200)[0].reshape(20, 20, 50)
        return run_tool("pce", scene_of(cube), start_regions=3, most_count=3).model, cube
    examples, cube, _ = library_and_scene(each=18, variation=0.08, kinds=3)
    bands, method = (slice(None, None, 10), "fcls") if kind == "few bands" else (slice(None), kind.split()[-1])
    classes = list(map(str, examples.classes))
    return fit_model(cube[..., bands], examples.spectra[:, bands], classes=classes, method=method), cube[..., bands]


def with_holes(cube, random):
    holed = np.where(random.random(cube.shape) < 0.02, np.nan, cube)
    holed[2], holed[3, :, 1] = np.nan, np.nan
    return holed


@pytest.mark.parametrize("kind", KINDS)
def test_any_tiling_gives_every_pixel_the_same_numbers(kind):
    model, cube = fitted(kind)
    for seed in range(3):
        random = np.random.default_rng(seed)
        tile = with_holes(cube, random) if seed else cube
        whole, pixels = model.apply(tile), tile.reshape(-1, tile.shape[2])
        assert np.isfinite(whole.fractions).mean() > 0.5
        cuts = np.sort(random.choice(len(pixels), 6))
        for some in np.split(random.permutation(len(pixels)), [1, *cuts[cuts > 0]]):
            part = model.apply(np.asarray(pixels[some], order=random.choice(["C", "F"])))
            for name in (name for name in PARTS if getattr(whole, name) is not None):
                wanted = getattr(whole, name).reshape(len(pixels), *getattr(part, name).shape[1:])[some]
                np.testing.assert_allclose(getattr(part, name), wanted, atol=1e-6, err_msg=name)


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_stored_whole(kind, tmp_path):
    model, cube = fitted(kind)
    assert model.unmixer.mode == {"ed": "distributions", "pce": "regions"}.get(kind, model.method)
    (tmp_path / "model.json").write_text(model.to_json())
    cube = with_holes(cube, np.random.default_rng(0))
    for again in (FittedModel.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        assert again == model and again.names == model.names
        for name in PARTS:
            np.testing.assert_array_equal(getattr(again.apply(cube), name), getattr(model.apply(cube), name))


def test_it_cannot_be_changed_even_through_what_it_was_fitted_from():
    spectra = SPECTRA.copy()
    model = fit_model(CUBE, spectra, method="weighted")
    spectra[:] = 0
    np.testing.assert_array_equal(model.unmixer.spectra, SPECTRA)
    with pytest.raises(FrozenInstanceError):
        model.gain = 2
    with pytest.raises(ValueError, match="read-only"):
        model.unmixer.weighted_edges[0] = 0


def resealed(document):
    numbers = json.loads(json.dumps(document["fitted"]), parse_int=float)
    document["sha256"] = sha256(json.dumps(numbers, sort_keys=True).encode()).hexdigest()


@pytest.mark.parametrize(
    ("spoil", "is_resealed", "cause"),
    [
        (lambda document: document["fitted"].update(gain=2.0), False, "checksum"),
        (lambda document: document.update(version=2), False, "version 2"),
        (lambda document: document.update(format="pickle"), False, "format"),
        (lambda document: document["names"].pop(), False, "3 names for 4 materials"),
        (lambda document: document["fitted"].pop("cloud"), True, "cloud: Field required"),
        (lambda document: document["fitted"]["variants"].update(shape=[50, 4]), True, "another array has"),
        (lambda document: document["fitted"]["unmixer"].update(mode="eval"), True, "unmixer"),
        (lambda document: document["fitted"]["unmixer"]["limits"].update(base64="AAAA"), True, "limits"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(spoil, is_resealed, cause, tmp_path):
    document = json.loads(fitted("weighted")[0].to_json())
    spoil(document)
    if is_resealed:
        resealed(document)
    (tmp_path / "model.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"model.json cannot be used.*{cause}"):
        FittedModel.load(tmp_path / "model.json")


def test_variants_are_added_up_and_each_material_has_a_plane():
    model = fit_model(CUBE, SPECTRA, classes=["b", "a", "c", "a"], method="fcls")
    planes, apart = model.apply(CUBE).planes, unmix(CUBE, SPECTRA).fractions
    assert list(planes) == ["b", "a", "c"]
    np.testing.assert_allclose(planes["a"], apart[..., 1] + apart[..., 3], atol=1e-9)
    np.testing.assert_allclose(model.apply(CUBE[3, 4]).fractions, [each[3, 4] for each in planes.values()])


def test_where_many_mixtures_fit_a_pixel_it_gets_its_delaunay_cell():
    from scipy.spatial import Delaunay

    random = np.random.default_rng(0)
    spectra, pixels = random.random((30, 3)), random.uniform(0.3, 0.7, (200, 3))
    cells = Delaunay(spectra)
    fractions = unmix(pixels, spectra).fractions
    np.testing.assert_allclose(fractions @ spectra, pixels, atol=1e-6)
    inside = np.take_along_axis(fractions, cells.simplices[cells.find_simplex(pixels)], axis=1).sum(axis=1)
    assert np.mean(inside > 0.999) > 0.98


@pytest.mark.parametrize("mode", ["fcls", "scaled", "weighted"])
def test_gaps_cost_little_and_a_pixel_with_under_half_its_bands_is_left(mode):
    model, pixels = fitted(mode)[0], np.where(np.random.default_rng(0).random(PIXELS.shape) < 0.05, np.nan, PIXELS)
    pixels[1:100, 20:32], pixels[0, :30] = np.nan, np.nan
    holed, whole = model.apply(pixels).fractions, model.apply(PIXELS).fractions
    assert np.isnan(holed[0]).all() and np.isfinite(holed[1:]).all()
    assert rms((holed - TRUTH)[1:]) < 1.1 * rms(whole - TRUTH)
    np.testing.assert_array_equal(model.apply(np.ma.masked_invalid(pixels)).fractions, holed)


@pytest.mark.parametrize("theirs", [np.linspace(410, 2390, 44), np.linspace(400, 2400, 400), NM[::3], NM[:35]])
def test_another_sensors_pixels_get_nearly_the_same_fractions(theirs):
    from scipy.interpolate import CubicSpline

    model = fitted("weighted")[0]
    found = model.on_bands(theirs).apply(CubicSpline(NM, PIXELS, axis=1)(theirs)).fractions
    assert rms(found - TRUTH) < 1.6 * rms(model.apply(PIXELS).fractions - TRUTH)


def test_several_scenes_make_one_model_though_each_lacks_a_material():
    random = np.random.default_rng(0)
    truths = [
        random.dirichlet([0.3] * 3, shape) @ np.eye(4)[at : at + 3] for at, shape in enumerate([(20, 30), (25, 22)])
    ]
    cubes = [truth @ SPECTRA + random.normal(0, 0.001, (*truth.shape[:2], 50)) for truth in truths]
    labels = [np.where(truth.max(axis=2) > 0.97, truth.argmax(axis=2) + 1, 0) for truth in truths]
    model = fit_model(cubes, labels=labels, method="weighted")
    assert model.names == ("Class 1", "Class 2", "Class 3", "Class 4")
    assert all(rms(model.apply(cube).fractions - truth) < 0.02 for cube, truth in zip(cubes, truths, strict=True))
    assert len(fit_model(cubes).names) == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_model(PIXELS), "rows, cols, bands"),
        (lambda: fit_model([CUBE, CUBE[..., :9]]), "same bands"),
        (lambda: fit_model(np.nan * CUBE), "no pixel with data"),
        (lambda: fit_model(CUBE, SPECTRA[:, :9]), "9 bands"),
        (lambda: fit_model(CUBE, SPECTRA, method="regression"), "Unknown method"),
        (lambda: fit_model(CUBE, SPECTRA, classes=["a"]), "each of the spectra"),
        (lambda: fit_model(CUBE, SPECTRA, count=3), "count"),
        (lambda: fit_model(CUBE, labels=np.ones((3, 3))), "shape"),
        (lambda: fit_model(CUBE, labels=np.ones((30, 30))), "two classes"),
        (lambda: fit_model(CUBE, bad_bands=[50]), "0 to 49"),
        (lambda: fit_model(CUBE, bad_bands=NM > 2000), "must list"),
        (lambda: fit_model(CUBE, count=500), "2 to 60"),
        (lambda: fit_model(CUBE, seed=None), "seed"),
        (lambda: fit_model(CUBE, labels=np.eye(30) - 1), "negative"),
        (lambda: fitted("fcls")[0].apply(CUBE[..., :9]), "50 bands"),
        (lambda: fitted("fcls")[0].on_bands(NM + 9000).apply(CUBE), "share no wavelength"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
