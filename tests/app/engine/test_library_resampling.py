from dataclasses import replace

import numpy as np
import pytest
from spectral import BandResampler

from algorithms.errors import InputError
from app.engine.library_resampling import open_sensor, resampled
from app.model.scene import Source
from app.model.sensor_bands import sensors
from app.model.spectra import Spectra
from tests.support.scenes import scene_of

NM = np.arange(400.0, 2501)
VALUES = np.array([0.4 + 0.2 * np.sin(NM / 90), 0.2 + NM / 5000 - 0.15 * np.exp(-(((NM - 2200) / 60) ** 2))])
LIBRARY = Spectra(("wavy", "clay"), VALUES, NM, Source("field.sli"))


def up_to(nm):
    return replace(LIBRARY, values=VALUES[:, nm >= NM], wavelengths_nm=NM[nm >= NM])


@pytest.mark.parametrize("sensor", sensors())
def test_a_known_sensor_gets_the_mean_between_each_bands_edges(sensor):
    made = resampled(LIBRARY, open_sensor(sensor))
    expected = [VALUES[:, (low <= NM) & (high >= NM)].mean(axis=1) for low, high in sensors()[sensor].bands]
    np.testing.assert_allclose(made.values.T, expected, atol=0.004)
    assert (made.names, made.notices) == (LIBRARY.names, ())


def test_narrow_bands_agree_with_spectral_python():
    centres, widths = np.arange(420.0, 2480, 9.5), np.full(217, 11.0)
    made = resampled(LIBRARY, scene_of(np.ones((1, 1, 217)), wavelengths_nm=centres, fwhm_nm=widths))
    theirs = BandResampler(NM, centres, np.ones(len(NM)), widths)
    np.testing.assert_allclose(made.values, [theirs(each) for each in VALUES], atol=0.001)


def test_what_the_library_does_not_reach_is_no_data_or_doubted():
    made = resampled(up_to(1000), open_sensor("tm"))
    assert np.isnan(made.values).tolist() == [[False] * 4 + [True] * 2] * 2
    assert "the 2 bands at 1650–2215 nm" in made.notices[0].text
    (cut,) = resampled(up_to(2250), open_sensor("tm")).notices
    assert cut.is_doubt and "a part of the band at 2215 nm" in cut.text
    finer = resampled(resampled(LIBRARY, open_sensor("ikonos")), up_to(800).as_scene())
    assert finer.notices[-1].is_doubt and "add no detail" in finer.notices[-1].text


def test_resampling_needs_shared_wavelengths():
    with pytest.raises(InputError, match=r"field\.sli has no wavelengths"):
        resampled(replace(LIBRARY, wavelengths_nm=None), open_sensor("tm"))
    with pytest.raises(InputError, match="test has no wavelengths"):
        resampled(LIBRARY, scene_of(np.ones((1, 1, len(NM)))))
    with pytest.raises(InputError, match="share no wavelength"):
        resampled(up_to(440), open_sensor("tm"))
