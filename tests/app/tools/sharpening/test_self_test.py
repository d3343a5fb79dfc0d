import pytest
from scipy.ndimage import gaussian_filter

from tests.support.scenes import block_means, cubic_upsampled, displaced, landscape, rms, run_tool, scene_of, sharpened


@pytest.mark.parametrize("blur", ["area", "gaussian"])
def test_the_self_test_beats_upsampling(blur):
    cube, wavelengths, _ = landscape()
    figures = run_tool("crisp-test", scene_of(cube, wavelengths_nm=wavelengths), sensor="ikonos", blur=blur).figures
    assert figures["rms_error"] < figures["rms_error_upsampled"] / 3
    if blur == "area":
        peer = rms(cubic_upsampled(block_means(cube, 4), 4) - cube)
        assert figures["rms_error_upsampled"] == pytest.approx(peer, rel=0.1)


def test_the_realistic_error_is_that_of_a_pair_from_real_optics():
    cube, wavelengths, sharp = landscape()
    figures = run_tool("crisp-test", scene_of(cube, wavelengths_nm=wavelengths)).figures
    coarse = block_means(gaussian_filter(displaced(cube, (0.35, 0.35))[0], (1.5, 1.5, 0)), 4)
    measured = rms(sharpened(coarse, sharp, alignment="none")[1] - cube)
    assert figures["rms_error_realistic"] == pytest.approx(measured, rel=0.15)
    assert figures["rms_error"] < measured / 2
