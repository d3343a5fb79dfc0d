import numpy as np
import pytest

from algorithms import unmix
from app.model.endmembers import EndmemberSet
from app.model.notice import doubts_in
from tests.support.scenes import mixed_cube, read_raster, run_tool, scene_of


@pytest.mark.parametrize("mode", ["fcls", "scaled", "nnls", "sum-to-one", "unconstrained"])
def test_tiles_give_the_same_fractions_as_one_array(endmix, tmp_path, mode):
    values, spectra, _ = mixed_cube((130, 70), bands=12)
    np.save(tmp_path / "cube.npy", values)
    np.savetxt(tmp_path / "e.csv", np.c_[1:13, spectra.T], delimiter=",", header="band,a,b,c", comments="")
    endmix.run("unmix", tmp_path / "cube.npy", tmp_path / "out", endmembers=tmp_path / "e.csv", unmixing=mode)
    expected = unmix(values, spectra, mode=mode)
    np.testing.assert_allclose(read_raster(tmp_path / "out/fractions.img"), expected.fractions, atol=1e-6)
    np.testing.assert_allclose(read_raster(tmp_path / "out/residual.img")[:, :, 0], expected.residual, atol=1e-6)


@pytest.mark.parametrize(("count", "doubted"), [(4, False), (5, True)])
def test_more_endmembers_than_the_bands_can_tell_apart_is_a_doubt(count, doubted):
    cube, spectra, _ = mixed_cube(count=count, bands=3)
    result = run_tool("unmix", scene_of(cube), {"endmembers": EndmemberSet.of(spectra)})
    assert bool(doubts_in(result.notices)) == doubted
