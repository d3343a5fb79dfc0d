import numpy as np

from algorithms.scoring import match_endmembers
from tests.support.scenes import (
    csv_columns,
    mixed_cube,
    read_raster,
    run_tool,
    scene_of,
    write_envi,
)


def test_the_kept_bands_alone_give_the_same_fractions(endmix, tmp_path):
    file = write_envi(tmp_path, mixed_cube()[0])
    report = endmix.run("bspice", file, tmp_path / "a", "--bad-bands", "3", "--report")
    assert report["count"] == 3 and len(report["bands"]) == 27 and 2 not in report["bands"]
    assert np.isfinite(csv_columns(tmp_path / "a/endmembers.csv")).sum() == 3 * 39
    assert np.flatnonzero(csv_columns(tmp_path / "a/band_weights.csv")).tolist() == report["bands"]
    endmix.run("unmix", file, tmp_path / "b", endmembers=tmp_path / "a/endmembers_kept.csv")
    np.testing.assert_allclose(*(read_raster(tmp_path / each / "fractions.img") for each in "ab"), atol=1e-5)


def test_the_ensemble_takes_the_modes_of_its_histograms(endmix, tmp_path):
    report = endmix.run("bspice-ensemble", write_envi(tmp_path, mixed_cube()[0]), tmp_path / "out", runs=8)
    (by_count,), (by_band,) = (csv_columns(tmp_path / f"out/runs_by_{name}.csv") for name in ("count", "band"))
    assert by_count.sum() == 8 and by_count.argmax() + 1 == report["count"] == 3
    assert by_band[report["bands"]].min() >= np.delete(by_band, report["bands"]).max()


def test_the_ensemble_recovers_the_materials_on_the_bands_that_it_dropped():
    cube, spectra, _ = mixed_cube((40, 50))
    found = run_tool("bspice-ensemble", scene_of(cube), runs=4).endmembers
    assert len(found.kept_bands) < 30
    assert match_endmembers(found.spectra, spectra).angle < 0.005
