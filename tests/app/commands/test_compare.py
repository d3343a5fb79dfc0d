import json

import pytest
from scipy.io import savemat

from algorithms.scoring import match_endmembers
from app.formats.spectra.opening import open_spectra
from tests.support.pure_patches import CUBE, SPECTRA
from tests.support.real_data import SAMSON, real
from tests.support.scenes import write_envi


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


@pytest.mark.long
def test_samsons_reference_planes_are_laid_on_the_scenes_grid(endmix, tmp_path):
    endmix.run("spice", real(SAMSON), tmp_path / "spice", count=3, unmixing="scaled")
    truth = real(SAMSON).with_name("Samson_GT.mat")
    scores = json.loads(endmix("compare", tmp_path / "spice", "--reference", truth, "--json"))["summary"][1]
    assert scores["Angle"] < 0.035 and scores["RMSE"] < 0.04
