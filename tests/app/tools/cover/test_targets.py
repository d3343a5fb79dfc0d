import numpy as np
import pytest
import spectral

from algorithms.unmixing.by_mode import unmix
from app.formats.cubes.opening import open_scene
from app.model.endmembers import EndmemberSet
from app.model.notice import doubts_in
from tests.support.real_data import real
from tests.support.scenes import made_up_spectra, mixed_cube, run_on_files, run_tool, scene_of

BACKGROUND, SPECTRA, _ = mixed_cube((40, 50))
TARGET, DECOY = made_up_spectra(2, 40, np.random.default_rng(5))
CUBE = BACKGROUND.copy()
CUBE[7, 9] += 0.4 * (TARGET - CUBE[7, 9])


def found(cube, target=TARGET, **settings):
    return run_tool("targets", scene_of(cube), {"endmembers": EndmemberSet.of(target[None])}, **settings)


@pytest.mark.parametrize(
    ("method", "peer"), [("mf", spectral.matched_filter), ("mtmf", spectral.matched_filter), ("ace", spectral.ace)]
)
def test_scores_agree_with_spectral_python(method, peer):
    result = found(CUBE, method=method)
    np.testing.assert_allclose(result.part("score").data[0], peer(CUBE, TARGET), atol=1e-5)
    assert (result.tables[0].places[0][:2], result.notices) == ((7, 9), ())


def test_infeasibility_tells_a_false_alarm_from_the_target():
    cube = CUBE.copy()
    cube[20, 20] += 0.4 * (TARGET - cube[20, 20]) + 0.05 * np.cos(np.arange(40))
    cube[0, 0] = np.nan
    score, infeasibility = (planes.data[0] for planes in found(cube, method="mtmf").planes)
    assert infeasibility[20, 20] > 2 * infeasibility[7, 9]
    assert np.nanmedian(infeasibility) == pytest.approx(1, abs=0.15)
    assert np.isnan([score[0, 0], infeasibility[0, 0]]).all()


@pytest.mark.parametrize(("target", "words"), [(DECOY, "may well be absent"), (SPECTRA[0], "part of the background")])
def test_a_peak_that_means_nothing_is_doubted(target, words):
    assert words in doubts_in(found(BACKGROUND, target).notices)[0]


def test_each_field_spectrum_peaks_on_its_target():
    scene, file = open_scene(str(real("hysu/Full.tif"))), real("hysu/DLR_HySU_SVC_ASCII.txt")
    library = np.loadtxt(real("hysu/DLR_HySU_HS_library_ASCII.txt"), skiprows=9)[:, [1, 2, 3, 4, 5, 7]].T
    for at, name in enumerate(("bitumen", "red metal", "blue fabric", "red fabric", "green fabric")):
        row, col, _ = run_on_files("targets", scene, {"endmembers": file}, material=name).tables[0].places[0]
        assert 19 <= row <= 60
        assert 39 <= col <= 62
        assert unmix(scene.spectrum(row, col), library, mode="scaled").fractions[at] > 0.5
