"""A bare array opens with its true axes, or the analyst is asked."""

import h5py
import numpy as np
import pytest
import tifffile
from scipy.io import savemat
from scipy.ndimage import gaussian_filter

from app.engine.ambiguities import which_cube
from app.formats.cubes.choices import SeveralCubesError, UnknownAxesError
from app.formats.cubes.opening import open_finest, open_scene
from tests.support.scenes import made_up_spectra

UNSETTLED = np.random.default_rng(0).random((5, 40, 40))


def patchy_cube(shape, seed):
    random = np.random.default_rng(seed)
    fields = gaussian_filter(random.normal(size=(*shape[:2], 4)), (2, 2, 0))
    weights = np.exp(2 * fields / fields.std())
    cube = weights / weights.sum(axis=2, keepdims=True) @ made_up_spectra(4, shape[2], random)
    return cube + random.normal(0, 0.003, shape)


def write_hdf(path, array):
    with h5py.File(path, "w") as file:
        file["data"] = array


WRITERS = {
    "npy": np.save,
    "mat": lambda path, array: savemat(path, {"data": array}),
    "h5": write_hdf,
    "tif": tifffile.imwrite,
}


@pytest.mark.parametrize("ending", WRITERS)
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (0, 2, 1)])
def test_the_bands_are_found_on_any_axis(tmp_path, ending, order):
    for seed, shape in enumerate([(20, 31, 60), (45, 38, 12), (28, 28, 28)]):
        cube = patchy_cube(shape, seed)
        WRITERS[ending](path := tmp_path / f"{seed}.{ending}", cube.transpose(order))
        scene = open_scene(str(path))
        np.testing.assert_array_equal(scene.read(), cube)
        assert order != (0, 2, 1) or "taken to come second" in scene.notices[0].text


@pytest.mark.parametrize("shape", [(3, 4, 5), (2, 8, 30), (20, 10, 20), (12, 15, 40)])
def test_a_scripts_made_up_numbers_have_their_bands_last(tmp_path, shape):
    arrays = (np.random.default_rng(1).random(shape), np.arange(np.prod(shape)).reshape(shape), np.ones(shape))
    for at, array in enumerate(arrays):
        np.save(tmp_path / f"{at}.npy", array)
        np.testing.assert_array_equal(open_scene(str(tmp_path / f"{at}.npy")).read(), array)


def test_matlabs_wavelengths_settle_the_order_whatever_else_fits(tmp_path):
    stored = np.random.default_rng(0).random((6, 11, 8))
    savemat(tmp_path / "a.mat", {"data": stored, "wavelengths": np.linspace(400, 900, 11), "x": 500.5 + np.arange(8)})
    np.testing.assert_array_equal(open_scene(str(tmp_path / "a.mat")).read(), stored.transpose(0, 2, 1))


def test_the_command_refuses_what_the_values_do_not_settle(endmix, tmp_path):
    np.save(path := tmp_path / "a.npy", UNSETTLED)
    assert "--axes" in endmix.refusal("info", path)
    for words in ((path, "--axes", "bands,rows,cols"), (f"{path}#bands,rows,cols",)):
        np.testing.assert_allclose(endmix.info(*words, "--pixel", "2,3")["pixel"], UNSETTLED[:, 2, 3])


def test_the_question_offers_each_order_of_each_cube(tmp_path):
    savemat(path := tmp_path / "a.mat", {"one": UNSETTLED, "other": UNSETTLED + 1})
    with pytest.raises(UnknownAxesError) as axes:
        open_scene(f"{path}#other")
    options = which_cube(f"{path}#other", axes.value.choices).options
    assert [each.title for each in options] == ["Bands first", "Bands last", "Bands in the middle"]
    np.testing.assert_array_equal(options[0].scene.read(), UNSETTLED.transpose(1, 2, 0) + 1)
    with pytest.raises(SeveralCubesError) as cubes:
        open_scene(str(path))
    titles = [each.title for each in which_cube(str(path), cubes.value.choices).options]
    assert (len(titles), titles[3]) == (6, "other, bands first")


@pytest.mark.parametrize("rows", [1, 2])
def test_a_line_of_spectra_opens_as_one_and_a_picture_is_asked_about(tmp_path, rows):
    random = np.random.default_rng(4)
    line = random.dirichlet(np.ones(3), (rows, 300)) @ made_up_spectra(3, 45, random)
    np.save(tmp_path / "line.npy", line)
    np.testing.assert_array_equal(open_scene(str(tmp_path / "line.npy")).read(), line)
    np.save(tmp_path / "picture.npy", patchy_cube((90, 70, 8), 0).transpose(2, 0, 1)[:rows])
    with pytest.raises(UnknownAxesError):
        open_scene(str(tmp_path / "picture.npy"))


@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("size", [(20, 31), (45, 38)])
def test_the_scenes_size_settles_the_axes_of_what_goes_with_it(endmix, tmp_path, size, axis):
    np.save(path := tmp_path / "scene.npy", patchy_cube((*size, 12), 0))
    labels = np.zeros(size, "u1")
    labels[2:7, 3:11], labels[10:, :2] = 1, 2
    np.save(tmp_path / "labels.npy", np.expand_dims(labels, axis))
    rois = endmix.info(path, "--roi", tmp_path / "labels.npy")["rois"]
    assert [each["pixels"] for each in rois] == [40, 2 * (size[0] - 10)]
    finer = np.random.default_rng(0).random((2 * size[0], 2 * size[1], 3))
    np.save(tmp_path / "finer.npy", np.moveaxis(finer, 2, axis))
    np.testing.assert_array_equal(open_finest(str(tmp_path / "finer.npy"), open_scene(str(path))).read(), finer)


def test_a_captures_size_settles_the_axes_of_its_frames(endmix, tmp_path):
    truth, random = patchy_cube((30, 60, 40), 0), np.random.default_rng(0)
    np.save(tmp_path / "capture.npy", 100 + 1000 * truth)
    np.save(tmp_path / "d.npy", random.normal(100, 2, (5, 60, 40)))
    np.save(tmp_path / "w.npy", random.normal(1100, 2, (5, 40, 60)))
    frames = ("--white", tmp_path / "w.npy", "--dark", tmp_path / "d.npy")
    found = endmix.info(tmp_path / "capture.npy", *frames, "--pixel", "3,4")
    np.testing.assert_allclose(found["pixel"], truth[3, 4], atol=0.005)
