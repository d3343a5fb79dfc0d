import os

import numpy as np
import pytest
import rasterio
from scipy.io import savemat

from algorithms.scoring import match_endmembers
from tests.app.commands.mapped_cube import CUBE, FRACTIONS, SPECTRA, WAVELENGTHS, read_endmembers
from tests.support.scenes import read_raster


@pytest.mark.parametrize(("tool", "count"), [("spice", "auto"), ("spice", 3), ("ice", "auto"), ("ice", 3)])
@pytest.mark.first_is_enough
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


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["spice", "--set", "cont=3"], "no parameter 'cont'. Did you mean 'count'?"),
        (["spice", "--set", "count=1"], "auto or a whole number from 2 to 60"),
        (["spice", "--set", "mu=nan"], "'mu' must be a number from 0"),
        (["spice", "--set", "unmixing=best"], "one of auto, fcls, scaled"),
        (["spice", "--set", "count"], "NAME=VALUE"),
        (["spicy"], "no tool 'spicy'"),
        (["unmix"], "--set endmembers=FILE"),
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
    np.save(namesake := tmp_path / "cube.npy", read_raster(cube.with_suffix(".img")))
    message = endmix.refusal("run", "ice", cube, "absent.npy", namesake, "--out", tmp_path / "out", "--set", "count=3")
    assert "1 of 3 files failed" in message
    assert sorted(path.parent.name for path in tmp_path.glob("out/*/report.json")) == ["cube", "cube (2)"]
