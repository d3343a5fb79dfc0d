"""Temperature and emissivity, against Planck's law from SciPy's constants."""

import numpy as np
import pytest
from scipy import constants

from algorithms import InputError, separate_emissivity
from app.formats.spectra.atmosphere import read_atmosphere
from app.model.notice import doubts_in
from tests.support.real_data import emissivities, real
from tests.support.scenes import THERMAL_NM, envi_list, read_raster, run_tool, scene_of, write_envi

MICRONS = THERMAL_NM / 1000
IN_UNITS = {
    "w/m2/sr/um": 1,
    "microflicks": 100,
    "uw/cm2/sr/nm": 0.1,
    "w/cm2/sr/um": 1e-4,
    "w/m2/sr/nm": 1e-3,
    "w/m2/sr/cm-1": MICRONS**2 / 1e4,
    "mw/m2/sr/cm-1": MICRONS**2 / 10,
}
CHANNELS = "lwir/H2OSTR-1.5000_O3STR-0.0750.chn"


def blackbody(kelvin, microns=MICRONS):
    h, c, k, metres = constants.h, constants.c, constants.k, microns * 1e-6
    return 2e-6 * h * c**2 / metres**5 / np.expm1(h * c / (metres * k * np.asarray(kelvin)[..., None]))


def grey_ground(seed=0, kelvin=300):
    """Emissivities that peak at 0.97 and have a trough like quartz's, and temperatures."""
    random = np.random.default_rng(seed)
    emissivity = 1 - random.uniform(0, 0.2, (12, 15, 1)) * np.exp(-(((MICRONS - 8.9) / 0.6) ** 2))
    return 0.97 * emissivity / emissivity.max(axis=2, keepdims=True), kelvin + random.uniform(-4, 4, (12, 15))


def separated(values, given=None, wavelengths=THERMAL_NM, **settings):
    return run_tool("emissivity", scene_of(values, wavelengths_nm=wavelengths), given, **settings)


@pytest.mark.parametrize("kelvin", [270, 300, 325])
@pytest.mark.parametrize("units", IN_UNITS)
def test_units_are_recognised_and_temperatures_come_back(units, kelvin):
    emissivity, kelvin = grey_ground(kelvin=kelvin)
    result = separated(emissivity * blackbody(kelvin) * IN_UNITS[units])
    assert result.figures["units"] == units and not doubts_in(result.notices)
    assert np.abs(result.part("temperature").data[0] - kelvin).max() < 0.1
    assert np.allclose(result.part("emissivity").data.transpose(1, 2, 0), emissivity, atol=1e-3)


def test_library_spectra_come_back_within_a_kelvin():
    spectra = np.array(list(emissivities(THERMAL_NM).values()))
    assert np.abs(separate_emissivity(spectra * blackbody(300), THERMAL_NM)[1] - 300).max() < 1


def test_real_water_is_plausible_and_flatter_through_its_atmosphere():
    wavelengths, radiance = np.loadtxt(real("lwir/extracted_points_water_offset_adjust.txt"))[-256:].T
    cube = np.tile(radiance, (3, 4, 1))
    air = read_atmosphere(str(real(CHANNELS))).on_bands_of(scene_of(cube, wavelengths_nm=wavelengths))
    plain, corrected = (separated(cube, given, wavelengths) for given in ({}, {"atmosphere": air}))
    assert 280 < plain.figures["median_kelvin"] < corrected.figures["median_kelvin"] < 305
    assert corrected.part("emissivity").data.std() < plain.part("emissivity").data.std() / 2


def test_an_atmosphere_from_a_table_is_taken_out(endmix, tmp_path):
    (emissivity, kelvin), through = grey_ground(), 0.8 + 0.1 * np.sin(5 * MICRONS)
    glow = (1 - through) * blackbody(275)
    cube = write_envi(
        tmp_path, through * emissivity * blackbody(kelvin) + glow, extra=envi_list("wavelength", THERMAL_NM)
    )
    table = np.c_[MICRONS, 100 * glow, 100 * through]
    np.savetxt(tmp_path / "air.csv", table, delimiter=",", header="Wavelength,Path radiance,Transmittance (%)")
    endmix.run("emissivity", cube, tmp_path / "out", atmosphere=tmp_path / "air.csv")
    assert np.abs(read_raster(tmp_path / "out/temperature.img")[:, :, 0] - kelvin).max() < 0.1


def test_emissivity_is_accepted_trimmed_and_binned():
    emissivity = grey_ground()[0]
    result = separated(emissivity, band_range="8000-10100", binning=2)
    kept = emissivity[:, :, (THERMAL_NM >= 8000) & (THERMAL_NM <= 10100)]
    assert result.figures["units"] == "emissivity"
    assert result.part("temperature") is None
    assert np.allclose(result.part("emissivity").data.transpose(1, 2, 0), (kept[..., ::2] + kept[..., 1::2]) / 2)


@pytest.mark.parametrize("whole", [100, 1000, 10_000])
def test_emissivity_in_percent_or_thousandths_is_not_taken_for_radiance(whole):
    emissivity = grey_ground()[0]
    found = separated(emissivity * whole).part("emissivity").data.transpose(1, 2, 0)
    np.testing.assert_allclose(found, emissivity, atol=1e-5)


def test_brightness_temperatures_are_recognised():
    (emissivity, kelvin), h, c, k, metres = grey_ground(), constants.h, constants.c, constants.k, MICRONS * 1e-6
    radiance = emissivity * blackbody(kelvin)
    result = separated(h * c / (metres * k) / np.log1p(2e-6 * h * c**2 / metres**5 / radiance))
    assert result.figures["units"] == "kelvin"
    assert np.abs(result.part("temperature").data[0] - kelvin).max() < 0.1


def test_a_few_implausible_pixels_are_counted():
    emissivity, kelvin = grey_ground()
    kelvin = np.tile(kelvin, (4, 4))
    kelvin[0, :2] = 600, 140
    assert separated(np.tile(emissivity, (4, 4, 1)) * blackbody(kelvin)).notices[-1].text.endswith("of the sensor: 2.")


def test_what_is_not_thermal_is_refused_or_doubted():
    radiance = grey_ground()[0] * blackbody(300)
    with pytest.raises(InputError, match="no thermal bands"):
        separated(radiance, wavelengths=np.linspace(400, 2500, 70))
    with pytest.raises(InputError, match="Choose the units"):
        separated(radiance * 1e5)
    last = separated(radiance, units="microflicks").notices[-1]
    assert "implausible" in last.text
    assert (last.level, separated(radiance).notices[-1].level) == ("doubt", "note")


def test_units_that_are_about_equally_plausible_are_doubted_until_they_are_set():
    microns = np.linspace(8, 9.5, 20)
    values = 97 * blackbody(np.full((12, 15), 232.0), microns)
    (unsure,) = doubts_in(separated(values, wavelengths=1000 * microns).notices)
    assert "µflicks, with the ground near -41 °C" in unsure and "mW/(m² sr cm⁻¹)" in unsure
    assert not doubts_in(separated(values, wavelengths=1000 * microns, units="microflicks").notices)


def test_a_narrow_range_near_plancks_peak_may_be_radiance_or_emissivity():
    microns = np.linspace(9.2, 10.2, 12)
    values = 0.097 * blackbody(np.random.default_rng(0).normal(299, 0.7, (12, 15)), microns)
    (unsure,) = doubts_in(separated(values, wavelengths=1000 * microns).notices)
    assert "emissivity" in unsure and "µW/(cm² sr nm)" in unsure
