"""The extractors, transforms and comparison, from the command line."""

import json

import numpy as np
import pytest
from scipy.io import savemat

from algorithms.scoring import match_endmembers
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import open_spectra
from tests.support.real_data import SAMSON, real
from tests.support.scenes import made_up_spectra, mixed_cube, patch_scene, write_envi

SPECTRA = made_up_spectra(3, 40, np.random.default_rng(0))
CUBE = patch_scene(SPECTRA, 0, side=40)


def planes_in(folder, name):
    return open_scene(str(next(folder.glob(f"{name}.tif"), folder / f"{name}.hdr"))).read()


@pytest.mark.parametrize("tool", ["spa", "iea", "nfindr", "vca", "smacc"])
def test_an_automatic_count_gives_the_materials_in_the_scenes_units(endmix, tmp_path, tool):
    bordered = np.pad(CUBE * 1000, ((0, 1), (0, 0), (0, 0)))
    bordered[-1, 0, 0] = np.inf
    endmix.run(tool, write_envi(tmp_path, bordered), tmp_path / "out")
    found = open_spectra(str(tmp_path / "out/endmembers.csv")).values
    assert len(found) == 3
    np.testing.assert_allclose(found[match_endmembers(found, SPECTRA).partners], SPECTRA * 1000, atol=40)
    np.testing.assert_allclose(planes_in(tmp_path / "out", "fractions")[:-1].sum(axis=2), 1, atol=1e-4)


@pytest.mark.parametrize("tool", ["spa", "iea", "nfindr", "vca", "smacc", "ppi", "pca", "mnf", "count"])
def test_a_constant_cube_is_refused(endmix, tmp_path, tool):
    cube = write_envi(tmp_path, np.ones((20, 20, 10)))
    assert "constant" in endmix.refusal("run", tool, cube, "--out", tmp_path / "out")


@pytest.mark.parametrize(
    ("tool", "table"), [("spa", "volume_ratio"), ("ppi", None), ("mnf", "eigenvalues"), ("count", "counts")]
)
def test_results_of_every_shape_are_reported(endmix, tmp_path, tool, table):
    endmix.run(tool, write_envi(tmp_path, CUBE), tmp_path / "out", "--report", "--figures", "png")
    assert (tmp_path / "out/report.pdf").read_bytes().startswith(b"%PDF")
    assert table is None or (tmp_path / f"out/{table}.csv").read_text().count("\n") > 5


def test_ppi_marks_the_pure_patches(endmix, tmp_path):
    endmix.run("ppi", write_envi(tmp_path, CUBE), tmp_path / "out", skewers=500, keep=6)
    kept = CUBE[planes_in(tmp_path / "out", "purest")[:, :, 0] == 1]
    assert len(kept) == 6
    assert match_endmembers(kept, SPECTRA).angle < 0.02


def test_spice_learns_from_the_purest_pixels(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE)
    endmix.run("ppi", cube, tmp_path / "ppi", "--format", "envi", keep=100)
    endmix.run("spice", cube, tmp_path / "out", "--roi", tmp_path / "ppi/purest.hdr", count=3)
    assert match_endmembers(open_spectra(str(tmp_path / "out/endmembers.csv")).values, SPECTRA).angle < 0.02


@pytest.mark.parametrize(("tool", "settings"), [("pca", {}), ("mnf", {"noise": "regression"})])
def test_denoising_comes_nearer_the_clean_cube(endmix, tmp_path, tool, settings):
    noisy, spectra, fractions = mixed_cube((40, 40), snr_db=25)
    endmix.run(tool, write_envi(tmp_path, noisy), tmp_path / "out", components=2, denoise="true", **settings)
    before, after = (np.std(cube - fractions @ spectra) for cube in (noisy, planes_in(tmp_path / "out", "denoised")))
    assert after < 0.4 * before
    assert planes_in(tmp_path / "out", "components").shape == (40, 40, 2)


def test_counts_are_reported_side_by_side(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE)
    estimates = endmix.run("count", cube, tmp_path / "out", false_alarms="0.01")["estimates"]
    assert list(estimates) == ["SPICE", "HySime", "HFC at 0.01", "NWHFC at 0.01", "NSP at 0.01"]
    assert estimates["SPICE"] == estimates["HySime"] == 3
    assert "false_alarms" in endmix.refusal("run", "count", cube, "--out", tmp_path / "no", "--set=false_alarms=lots")


def test_runs_are_compared_with_each_other_and_with_a_reference(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE)
    for tool in ("spa", "vca"):
        endmix.run(tool, cube, tmp_path / tool, count=3)
    assert "vca" in endmix("compare", tmp_path / "spa", tmp_path / "vca")
    assert "two or more" in endmix.refusal("compare", tmp_path / "spa")
    savemat(tmp_path / "truth.mat", {"M": SPECTRA.T})
    scores = json.loads(endmix("compare", tmp_path / "spa", "--reference", tmp_path / "truth.mat", "--json"))
    expected = match_endmembers(open_spectra(str(tmp_path / "spa/endmembers.csv")).values, SPECTRA).angle
    assert scores["summary"][1]["Angle"] == pytest.approx(expected, abs=1e-5)


def test_samsons_reference_planes_are_laid_on_the_scenes_grid(endmix, tmp_path):
    endmix.run("spice", real(SAMSON), tmp_path / "spice", count=3, unmixing="scaled")
    truth = real(SAMSON).with_name("Samson_GT.mat")
    scores = json.loads(endmix("compare", tmp_path / "spice", "--reference", truth, "--json"))["summary"][1]
    assert scores["Angle"] < 0.035 and scores["RMSE"] < 0.03
