import numpy as np

from tests.app.commands.mapped_cube import CUBE, WAVELENGTHS


def test_info(endmix, cube):
    facts = endmix.info(cube, "--pixel", "3,7")
    assert [facts[key] for key in ("rows", "cols", "bands", "bad_bands", "crs")] == [24, 30, 40, [5], "EPSG:32611"]
    assert facts["wavelengths_nm"] == WAVELENGTHS.tolist()
    assert facts["transform"][0] == 395784.5
    np.testing.assert_allclose(facts["pixel"], CUBE[3, 7], rtol=1e-6)
    assert endmix.info(cube, "--pixel", "0,1")["pixel"] == [None] * 40
    assert "wavelengths nm: 400 to 2350" in endmix("info", cube)
