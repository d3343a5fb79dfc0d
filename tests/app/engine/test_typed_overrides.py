import numpy as np
import rasterio

from tests.support.scenes import envi_list, mixed_cube, write_envi

CUBE, SPECTRA, _ = mixed_cube()
MAP = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84, rotation=30}\n"


def test_overrides_on_the_command_line(endmix, tmp_path):
    cube = write_envi(
        tmp_path,
        np.round(CUBE * 1000),
        extra=MAP + envi_list("wavelength", np.arange(40) + 150.5) + "reflectance scale factor = 10\n",
    )
    facts = endmix.info(
        cube, "--wavelength-units=um", "--scale=1/1000", "--bad-bands=1-2,40", "--crop=2-11,5-24", "--pixel=0,1"
    )
    assert (facts["rows"], facts["cols"], facts["bad_bands"], facts["wavelengths_nm"][0]) == (
        10,
        20,
        [0, 1, 39],
        150_500,
    )
    np.testing.assert_allclose(facts["pixel"], CUBE[2, 6], atol=1e-3)
    with rasterio.open(tmp_path / "cube.img") as raster:
        np.testing.assert_allclose(facts["transform"][::3], raster.xy(2, 5, offset="ul"))
    assert "within rows 0 to 23" in endmix.refusal("info", cube, "--crop=0-30,0-5")
    assert "each of the 40 bands" in endmix.refusal("info", cube, "--wavelengths=400,500")
