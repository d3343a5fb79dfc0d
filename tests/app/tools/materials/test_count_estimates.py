import numpy as np

from tests.support.scenes import made_up_spectra, patch_scene, write_envi

SPECTRA = made_up_spectra(3, 40, np.random.default_rng(0))
CUBE = patch_scene(SPECTRA, 0, side=40)


def test_counts_are_reported_side_by_side(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE)
    estimates = endmix.run("count", cube, tmp_path / "out", false_alarms="0.01")["estimates"]
    assert list(estimates) == ["SPICE", "HySime", "HFC at 0.01", "NWHFC at 0.01", "NSP at 0.01"]
    assert estimates["SPICE"] == estimates["HySime"] == 3
    assert "false_alarms" in endmix.refusal("run", "count", cube, "--out", tmp_path / "no", "--set=false_alarms=lots")
