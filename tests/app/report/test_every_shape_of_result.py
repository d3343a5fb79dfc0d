import numpy as np
import pytest

from tests.support.scenes import made_up_spectra, patch_scene, write_envi

SPECTRA = made_up_spectra(3, 40, np.random.default_rng(0))
CUBE = patch_scene(SPECTRA, 0, side=40)


@pytest.mark.parametrize(
    ("tool", "table"), [("spa", "volume_ratio"), ("ppi", None), ("mnf", "eigenvalues"), ("count", "counts")]
)
def test_results_of_every_shape_are_reported(endmix, tmp_path, tool, table):
    endmix.run(tool, write_envi(tmp_path, CUBE), tmp_path / "out", "--report", "--figures", "png")
    assert (tmp_path / "out/report.pdf").read_bytes().startswith(b"%PDF")
    assert table is None or (tmp_path / f"out/{table}.csv").read_text().count("\n") > 5
