"""Temperature and emissivity, against Planck's law from SciPy's constants."""

from collections import Counter

import h5py
import numpy as np
import pytest
import rasterio
from scipy import constants

from algorithms import InputError, separate_emissivity
from algorithms.errors import UnsettledError
from algorithms.thermal.units import UNITS, cube_readings, unit_factors
from app.formats.cubes.opening import open_scene
from app.formats.spectra.atmosphere import read_atmosphere
from app.formats.thermal_units import thermal_units_in
from app.model.notice import doubts_in
from app.model.overridden_scene import overridden
from tests.support.real_data import emissivities, real
from tests.support.scenes import THERMAL_NM, envi_list, read_raster, run_tool, scene_of, write_envi
from tests.support.thermal_draws import SENSORS, outcome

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


@pytest.mark.parametrize("units", UNITS)
def test_real_water_is_known_in_every_unit(units):
    wavelengths, radiance = np.loadtxt(real("lwir/extracted_points_water_offset_adjust.txt"))[-256:].T
    stored = np.tile(10 * radiance / unit_factors(units, wavelengths), (3, 4, 1))
    assert separated(stored, wavelengths=wavelengths).figures["units"] == units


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
    for stored in (
        radiance * 1e5,
        grey_ground()[0] * blackbody(grey_ground()[1]) * 1000,
        np.full_like(radiance, 30_000),
    ):
        with pytest.raises(InputError, match="Choose the units"):
            separated(stored)
    (doubted,) = doubts_in(separated(radiance, units="microflicks").notices)
    assert "implausible as µflicks. They fit W/(m² sr µm), near 2" in doubted


@pytest.mark.parametrize(
    ("units", "kelvin"),
    [("w/m2/sr/um", each) for each in (160, 215, 430, 650, 1400)]
    + [("microflicks", 520), ("uw/cm2/sr/nm", 380), ("w/cm2/sr/um", 900), ("mw/m2/sr/cm-1", 190)],
)
def test_furnaces_and_frost_are_known_by_the_shape_of_their_spectra(units, kelvin):
    emissivity, kelvin = grey_ground(1, kelvin)
    result = separated((0.7 * 0.97 + 0.3 * emissivity) * blackbody(kelvin) * IN_UNITS[units])
    assert result.figures["units"] == units and not doubts_in(result.notices)
    assert np.abs(result.part("temperature").data[0] - kelvin).max() < 0.2


def test_a_fire_over_a_third_of_the_scene_does_not_change_the_units():
    emissivity, kelvin = grey_ground(2)
    kelvin[:4] = 850
    result = separated(100 * emissivity * blackbody(kelvin))
    assert np.abs(result.part("temperature").data[0] - kelvin).max() < 0.2


NARROW = np.linspace(10, 11.5, 12)
COLD_MICROFLICKS = 97 * blackbody(np.random.default_rng(0).normal(205, 1, (12, 15)), NARROW)


def test_two_readings_are_refused_until_the_units_are_set(endmix, tmp_path):
    cube = write_envi(tmp_path, COLD_MICROFLICKS, extra=envi_list("wavelength", 1000 * NARROW))
    refusal = endmix.refusal("run", "emissivity", cube, "--out", tmp_path / "out")
    assert "µflicks, near -68 °C (--set units=microflicks)" in refusal
    assert "--set units=mw/m2/sr/cm-1" in refusal
    assert endmix.run("emissivity", cube, tmp_path / "out", units="microflicks")["doubts"] == []
    assert np.median(read_raster(tmp_path / "out/temperature.img")) == pytest.approx(205, abs=0.3)


@pytest.mark.parametrize(
    "entry",
    ["data units = microflicks", ";Units = uW/(cm2*sr*um)", "description = {Radiance [uW cm^-2 sr^-1 micron^-1]}"],
)
def test_the_header_settles_two_readings(endmix, tmp_path, entry):
    cube = write_envi(tmp_path, COLD_MICROFLICKS, extra=f"{entry}\n" + envi_list("wavelength", 1000 * NARROW))
    endmix.run("emissivity", cube, tmp_path / "out")
    assert np.median(read_raster(tmp_path / "out/temperature.img")) == pytest.approx(205, abs=0.3)


def test_a_geotiffs_or_a_netcdfs_units_settle_two_readings(tmp_path):
    planes, units = COLD_MICROFLICKS.transpose(2, 0, 1), "uW cm-2 sr-1 um-1"
    layout = {"height": 12, "width": 15, "count": 12, "dtype": "float64", "transform": rasterio.Affine.scale(2, -2)}
    with rasterio.open(tmp_path / "band.tif", "w", **layout) as raster:
        raster.write(planes)
        raster.units = [units] * len(planes)
    with rasterio.open(tmp_path / "tag.tif", "w", **layout) as raster:
        raster.write(planes)
        raster.update_tags(RADIANCE_UNITS=units)
    with h5py.File(tmp_path / "cube.nc", "w") as file:
        file["radiance"] = np.tile(COLD_MICROFLICKS, (2, 2, 1))
        file["radiance"].attrs["units"] = units
    for path in tmp_path.iterdir():
        scene = overridden(open_scene(str(path)), wavelengths_nm=tuple(1000 * NARROW))
        assert run_tool("emissivity", scene).figures["median_kelvin"] == pytest.approx(205, abs=0.3)


@pytest.mark.parametrize("emissivity", [0.85, 0.97])
def test_cold_grey_bodies_are_never_taken_for_mild_ground_in_another_unit(emissivity):
    microns = np.linspace(8, 12, 20)
    readings = cube_readings(100 * emissivity * blackbody(np.linspace(197, 203, 50), microns), 1000 * microns)
    assert "microflicks" in [each.units for each in readings]


def test_the_emissivity_of_dull_metals_is_known_as_such():
    microns = np.linspace(8, 13, 20)
    values = np.outer(np.linspace(0.76, 0.88, 50), np.ones(len(microns)))
    assert cube_readings(values, 1000 * microns)[0].units == "emissivity"


def test_a_header_that_the_values_contradict_is_asked_about(endmix, tmp_path):
    values, extra = 97 * blackbody(np.full((4, 5), 300)), "data units = W/m2/sr/um\n"
    cube = write_envi(tmp_path, values, extra=extra + envi_list("wavelength", THERMAL_NM))
    refusal = endmix.refusal("run", "emissivity", cube, "--out", tmp_path / "out")
    assert "µflicks, near 27 °C" in refusal and "as the file says" in refusal


@pytest.mark.parametrize(
    ("text", "units"),
    [
        *((label, name) for name, (label, _) in UNITS.items()),
        ("Wm-2sr-1um-1", "w/m2/sr/um"),
        ("Watts/m^2/micrometer/steradian", "w/m2/sr/um"),
        ("mW/(cm2*sr*um)", "uw/cm2/sr/nm"),
        ("microwatts per cm2 per nanometer per sr", "uw/cm2/sr/nm"),
        ("K", "kelvin"),
        ("mW/m2/sr/um", None),
        ("Emissivity from radiance in W/m2/sr/um", None),
        ("Meters", None),
    ],
)
def test_units_are_known_in_their_usual_spellings(text, units):
    assert thermal_units_in(text) == units


def test_a_narrow_range_near_plancks_peak_may_be_radiance_or_emissivity():
    microns = np.linspace(9.2, 10.2, 12)
    values = 0.097 * blackbody(np.random.default_rng(0).normal(299, 0.7, (12, 15)), microns)
    with pytest.raises(UnsettledError) as asked:
        separated(values, wavelengths=1000 * microns)
    assert {"emissivity", "uw/cm2/sr/nm"} <= set(asked.value.options.values())


@pytest.mark.long
def test_random_scenes_are_seldom_asked_about_if_ordinary_and_hardly_ever_misread():
    random = np.random.default_rng(7)
    ordinary = Counter(outcome(random, "8 to 12 µm", 270, 320) for _ in range(100))
    others = Counter(outcome(random, sensor, 150, 1500) for sensor in SENSORS for _ in range(30))
    assert ordinary["right"] >= 92 and not ordinary["wrong"]
    assert others["wrong"] <= 4
