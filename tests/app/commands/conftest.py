import numpy as np
import pytest

from tests.app.commands.mapped_cube import CUBE, MAP, WAVELENGTHS
from tests.support.scenes import envi_list, write_envi


@pytest.fixture
def cube(tmp_path):
    values = CUBE.copy()
    values[0, :4] = -9999
    extra = envi_list("wavelength", WAVELENGTHS) + envi_list("bbl", (np.arange(40) != 5) * 1) + MAP
    return write_envi(tmp_path, values, "bil", extra=extra + "data ignore value = -9999\nwavelength units = nm\n")
