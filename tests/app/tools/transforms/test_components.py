import numpy as np
import pytest

from tests.support.scenes import mixed_cube, planes_in, write_envi


@pytest.mark.parametrize(("tool", "settings"), [("pca", {}), ("mnf", {"noise": "regression"})])
def test_denoising_comes_nearer_the_clean_cube(endmix, tmp_path, tool, settings):
    noisy, spectra, fractions = mixed_cube((40, 40), snr_db=25)
    endmix.run(tool, write_envi(tmp_path, noisy), tmp_path / "out", components=2, denoise="true", **settings)
    before, after = (np.std(cube - fractions @ spectra) for cube in (noisy, planes_in(tmp_path / "out", "denoised")))
    assert after < 0.4 * before
    assert planes_in(tmp_path / "out", "components").shape == (40, 40, 2)
