import os
import subprocess
import sys

import numpy as np
import pytest
import rasterio
from scipy.io import savemat

from algorithms import unmix
from algorithms.scoring import match_endmembers
from tests.support.real_data import ROOT
from tests.support.scenes import envi_list, mixed_cube, read_raster, write_envi

CUBE, SPECTRA, FRACTIONS = mixed_cube()
WAVELENGTHS = np.linspace(400, 2350, 40)
MAP = "map info = {UTM, 1, 1, 395784.5, 3778085.5, 2, 2, 11, North, WGS-84, units=Meters, rotation=-12}\n"


@pytest.fixture
def cube(tmp_path):
    values = CUBE.copy()
    values[0, :4] = -9999
    extra = envi_list("wavelength", WAVELENGTHS) + envi_list("bbl", (np.arange(40) != 5) * 1) + MAP
    return write_envi(tmp_path, values, "bil", extra=extra + "data ignore value = -9999\nwavelength units = nm\n")


def read_endmembers(folder):
    return np.genfromtxt(folder / "endmembers.csv", delimiter=",", skip_header=1).T


def test_info(endmix, cube):
    facts = endmix.info(cube, "--pixel", "3,7")
    assert [facts[key] for key in ("rows", "cols", "bands", "bad_bands", "crs")] == [24, 30, 40, [5], "EPSG:32611"]
    assert facts["wavelengths_nm"] == WAVELENGTHS.tolist()
    assert facts["transform"][0] == 395784.5
    np.testing.assert_allclose(facts["pixel"], CUBE[3, 7], rtol=1e-6)
    assert endmix.info(cube, "--pixel", "0,1")["pixel"] == [None] * 40
    assert "wavelengths nm: 400 to 2350" in endmix("info", cube)


def test_tools_lists_every_tool_and_its_parameters(endmix):
    names = [line.split()[0] for line in endmix("tools").splitlines()]
    assert {"spice", "ice", "unmix"} <= set(names)
    assert all("--set NAME=VALUE" in endmix("tools", name) for name in names)
    assert "count=auto" in endmix("tools", "spice")


@pytest.mark.parametrize(("tool", "count"), [("spice", "auto"), ("spice", 3), ("ice", "auto"), ("ice", 3)])
def test_finding_endmembers_writes_the_promised_files(endmix, cube, tmp_path, tool, count):
    out = tmp_path / "out"
    report = endmix.run(tool, cube, out, count=count)
    assert (report["tool"], report["count"], report["parameters"]["seed"]) == (tool, 3, 0)
    axis, *found = read_endmembers(out)
    np.testing.assert_array_equal(axis, WAVELENGTHS)
    assert np.argwhere(np.isnan(found).any(axis=0)).tolist() == [[5]]
    matching = match_endmembers(np.delete(found, 5, axis=1), np.delete(SPECTRA, 5, axis=1))
    planes = read_raster(out / "fractions.img")
    assert matching.angle < 0.03
    assert matching.fraction_rmse(planes.reshape(-1, 3), FRACTIONS.reshape(-1, 3)) < 0.04
    assert np.isnan(planes).sum() == 4 * 3


@pytest.mark.parametrize(("raster_format", "suffix"), [("envi", "img"), ("geotiff", "tif")])
def test_unmix_reads_a_runs_endmembers_back_and_keeps_the_map(endmix, cube, tmp_path, raster_format, suffix):
    endmix.run("spice", cube, tmp_path / "a")
    endmix.run("unmix", cube, tmp_path / "b", "--format", raster_format, endmembers=tmp_path / "a/endmembers.csv")
    for name in ("fractions", "residual"):
        path = tmp_path / f"b/{name}.{suffix}"
        np.testing.assert_array_equal(read_raster(path), read_raster(tmp_path / f"a/{name}.img"))
        with rasterio.open(path) as written, rasterio.open(cube.with_suffix(".img")) as source:
            assert written.transform.almost_equals(source.transform, 1e-9)
            assert written.crs.to_epsg() == source.crs.to_epsg()
            assert np.isnan(written.nodata)


@pytest.mark.parametrize("mode", ["fcls", "scaled", "nnls", "sum-to-one", "unconstrained"])
def test_tiles_give_the_same_fractions_as_one_array(endmix, tmp_path, mode):
    values, spectra, _ = mixed_cube((130, 70), bands=12)
    np.save(tmp_path / "cube.npy", values)
    np.savetxt(tmp_path / "e.csv", np.c_[1:13, spectra.T], delimiter=",", header="band,a,b,c", comments="")
    endmix.run("unmix", tmp_path / "cube.npy", tmp_path / "out", endmembers=tmp_path / "e.csv", unmixing=mode)
    expected = unmix(values, spectra, mode=mode)
    np.testing.assert_allclose(read_raster(tmp_path / "out/fractions.img"), expected.fractions, atol=1e-6)
    np.testing.assert_allclose(read_raster(tmp_path / "out/residual.img")[:, :, 0], expected.residual, atol=1e-6)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["spice", "--set", "cont=3"], "no parameter 'cont'. Did you mean 'count'?"),
        (["spice", "--set", "count=1"], "auto or a whole number from 2 to 60"),
        (["spice", "--set", "mu=nan"], "'mu' must be a number from 0"),
        (["spice", "--set", "unmixing=best"], "one of fcls, scaled"),
        (["spice", "--set", "count"], "NAME=VALUE"),
        (["spicy"], "no tool 'spicy'"),
        (["unmix"], "needs 'endmembers'"),
        (["unmix", "--set", "endmembers=absent.csv"], "absent.csv was not found"),
    ],
)
def test_bad_parameters(endmix, cube, tmp_path, words, cause):
    assert cause in endmix.refusal("run", words[0], cube, "--out", tmp_path / "out", *words[1:])
    assert not (tmp_path / "out").exists()


def test_bad_files(endmix, cube, tmp_path):
    np.save(tmp_path / "constant.npy", np.full((9, 8, 7), 0.25))
    np.save(tmp_path / "empty.npy", np.full((9, 8, 7), np.nan))
    savemat(tmp_path / "cut.mat", {"cube": CUBE})
    np.save(tmp_path / "cut.npy", CUBE)
    for name in ("cube.img", "cut.mat", "cut.npy"):
        os.truncate(tmp_path / name, 5000)
    (tmp_path / "letter.doc").write_bytes(b"Dear reader" * 99)
    causes = {
        "absent.hdr": "not found",
        "cube.hdr": "truncated",
        "cut.mat": "cut short",
        "cut.npy": "truncated",
        "letter.doc": "not a cube",
        "constant.npy": "constant",
        "empty.npy": "no pixel with data",
    }
    for name, cause in causes.items():
        assert cause in endmix.refusal("run", "spice", tmp_path / name, "--out", tmp_path / "out")


def test_nothing_is_overwritten_unasked_and_an_input_never(endmix, cube, tmp_path):
    out = tmp_path / "out"
    endmix.run("ice", cube, out, count=3)
    assert "--overwrite" in endmix.refusal("run", "ice", cube, "--out", out)
    assert endmix.run("ice", cube, out, "--overwrite", count=2)["count"] == 2
    before = {path: path.read_bytes() for path in out.iterdir()}
    assert "is an input" in endmix.refusal(
        "run", "ice", out / "fractions.hdr", "--out", out, "--overwrite", "--set=count=2"
    )
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_several_files_each_get_a_folder_and_a_bad_one_stops_nothing(endmix, cube, tmp_path):
    message = endmix.refusal("run", "ice", cube, "absent.npy", cube, "--out", tmp_path / "out", "--set", "count=3")
    assert "1 of 3 files failed" in message
    assert sorted(path.parent.name for path in tmp_path.glob("out/*/report.json")) == ["cube", "cube (2)"]


def test_with_no_display_the_analysis_runs_without_qt(tmp_path):
    if sys.platform != "linux":
        pytest.skip("other systems always have a display")
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    command = [sys.executable, "-X", "importtime", ROOT / "main.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert "There is no display" in done.stderr
    assert "PySide6" not in done.stderr
    assert sorted(done.stdout.split()) == sorted(f"endmix-demo/{path.name}" for path in tmp_path.glob("*/*"))
    assert "endmix-demo/sheet.png" in done.stdout


def test_the_report_says_what_was_chosen(endmix, cube, tmp_path):
    report = endmix.run("spice", cube, tmp_path / "out", count=5)
    assert (report["count"], report["automatic_count"], report["finish"]) == (5, 3, "enclosing simplex")
    assert "3 materials explain" in report["count_reason"]
    assert [stop["count"] for stop in report["path"]] == list(range(2, 21))
    assert sum(report["shares"]) == pytest.approx(1)
    planes, dominant = (read_raster(tmp_path / f"out/{name}.img") for name in ("fractions", "dominant"))
    np.testing.assert_array_equal(dominant[:, :, 0], np.where(np.isnan(planes[:, :, 0]), 0, planes.argmax(axis=2) + 1))


def test_setting_mu_by_hand_runs_the_published_algorithm(endmix, cube, tmp_path):
    report = endmix.run("spice", cube, tmp_path / "out", mu=0.001, gamma=0.003)
    assert (report["parameters"]["search"], report["count"]) == ("plain", 3)
    assert "path" not in report
    words = ("run", "spice", cube, "--out", tmp_path / "other", "--set=mu=0.5", "--set=search=automatic")
    assert "only with search=plain" in endmix.refusal(*words)


def test_band_range_and_normalising(endmix, cube, tmp_path):
    report = endmix.run("spice", cube, tmp_path / "out", band_range="400-1000, 2000-2400", normalise="true")
    axis, first, *_ = read_endmembers(tmp_path / "out")
    np.testing.assert_array_equal(np.isfinite(first), ((axis <= 1000) | (axis >= 2000)) & (axis != 650))
    assert (report["count"], report["parameters"]["unmixing"]) == (3, "scaled")
    assert "runs from 400 to 2350" in endmix.refusal(
        "run", "spice", cube, "--out", tmp_path / "x", "--set=band_range=2-2.4"
    )


def test_scaled_unmixing_is_suggested_only_where_brightness_varies(endmix, cube, tmp_path):
    np.save(tmp_path / "shaded.npy", CUBE * np.random.default_rng(0).uniform(0.5, 1.3, (24, 30, 1)))
    assert any("scaled" in notice for notice in endmix.run("spice", tmp_path / "shaded.npy", tmp_path / "a")["notices"])
    assert endmix.run("spice", cube, tmp_path / "b")["notices"] == []


def test_refit_keeps_what_is_locked(endmix, cube, tmp_path):
    start = SPECTRA + np.array([[0], [0.3], [0.3]]) * (SPECTRA.mean(axis=0) - SPECTRA)
    np.savetxt(tmp_path / "e.csv", np.c_[WAVELENGTHS, start.T], delimiter=",", header="nm,a,b,c", comments="")
    report = endmix.run("refit", cube, tmp_path / "out", endmembers=tmp_path / "e.csv", locked="1")
    refitted = np.delete(read_endmembers(tmp_path / "out")[1:], 5, axis=1)
    assert report["names"] == ["a", "b", "c"]
    np.testing.assert_array_equal(refitted[0], np.delete(SPECTRA[0], 5))
    np.testing.assert_allclose(refitted, np.delete(SPECTRA, 5, axis=1), atol=0.01)
