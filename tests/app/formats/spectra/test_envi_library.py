import numpy as np
import pytest
import spectral

from app.formats.spectra.opening import open_spectra
from tests.support.real_data import real


@pytest.mark.parametrize(
    ("header", "data"),
    [
        ("library_berlin.hdr", "library_berlin.sli"),
        ("optimized.sli.hdr", "optimized.sli"),
        ("s07_AV95_envi.hdr", "s07_AV95_envi.sli"),
    ],
)
def test_real_libraries_agree_with_spectral(endmix, header, data):
    header, data = (str(real(f"libraries/envi_sli/{name}")) for name in (header, data))
    ours, theirs = open_spectra(data), spectral.envi.open(header, data)
    kept = [not name.startswith(("error bars", "Wavelengths in", "Resolution  in")) for name in theirs.names]
    np.testing.assert_array_equal(ours.values, np.where(theirs.spectra < -1, np.nan, theirs.spectra)[kept])
    np.testing.assert_allclose(ours.wavelengths_nm, np.array(theirs.bands.centers) * 1000)
    assert ours.names == tuple(" ".join(name.split()) for name in np.array(theirs.names)[kept])
    assert endmix.info(header)["spectra"] == sum(kept)
