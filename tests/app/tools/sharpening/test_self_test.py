import pytest

from tests.support.scenes import block_means, cubic_upsampled, landscape, rms, run_tool, scene_of


@pytest.mark.parametrize("blur", ["area", "gaussian"])
def test_the_self_test_beats_upsampling(blur):
    cube, wavelengths, _ = landscape()
    figures = run_tool("crisp-test", scene_of(cube, wavelengths_nm=wavelengths), sensor="ikonos", blur=blur).figures
    assert figures["rms_error"] < figures["rms_error_upsampled"] / 3
    if blur == "area":
        peer = rms(cubic_upsampled(block_means(cube, 4), 4) - cube)
        assert figures["rms_error_upsampled"] == pytest.approx(peer, rel=0.1)
