import numpy as np
import pytest

from app.formats.cubes.wavelength_lists import parse_wavelengths


@pytest.mark.parametrize(
    "text",
    [
        "400 to 600",
        "0.4, 0.5, 0.6",
        "400\n500\n600\n",
        "band;µm\n1;0,4\n2;0,5\n3;0,6\n",
        "ENVI\nwavelength = {400,500,600}\n",
    ],
)
def test_wavelength_lists(text):
    np.testing.assert_allclose(parse_wavelengths(text, "list", 3).wavelengths_nm, [400, 500, 600])
