import numpy as np
import pytest

from algorithms.spectra.resampling import resample
from app.engine.suggesting import Suggester
from app.formats.naming_rules import read_rules
from tests.support.few_band_scenes import SENSORS, VALUES, recorded
from tests.support.named_spectra import LEAF, NM, SIMULATED, suggested
from tests.support.scenes import envi_list, scene_of, write_envi

GROUND = "Bare, built or dry ground"
WATER = SIMULATED["Water"]
SOIL = np.interp(NM, [400, 660, 850, 1650, 2460], [0.08, 0.25, 0.32, 0.42, 0.33])
MUDDY = np.interp(NM, [400, 600, 850, 1000, 1300], [0.08, 0.2, 0.15, 0.04, 0.01])
CLOUD = np.interp(NM, [400, 1200, 2460], [0.8, 0.75, 0.4])


def mixed(sensor, *spectra):
    """Return a sensor's wavelengths, the spectra on its bands, and noisy mixtures of them."""
    random, (nm, widths) = np.random.default_rng(0), np.array(SENSORS[sensor], float)
    materials = resample(np.array(spectra), NM, nm, widths)
    pixels = random.dirichlet([0.3] * len(spectra), 400) @ materials
    return nm, materials, pixels + random.normal(0, 0.001, pixels.shape)


def names_in(sensor, values, *spectra, seed=0):
    nm, materials, pixels = mixed(sensor, *spectra)
    record, stated = (
        recorded(values, nm, np.random.default_rng(seed)),
        "reflectance" if "reflectance" in values else None,
    )
    return [
        each["suggestion"] for each in map(Suggester.like(record(pixels), nm, read_rules(), stated), record(materials))
    ]


@pytest.mark.parametrize("values", VALUES)
@pytest.mark.parametrize("sensor", SENSORS)
def test_plants_are_named_and_so_are_water_and_ground_where_the_bands_allow(sensor, values):
    water, plants, ground = names_in(sensor, values, WATER, LEAF, SOIL)
    may_be_none = [None] * ("camera" in sensor and "reflectance" not in values)
    assert water in ("Water", "Water or shadow", *may_be_none)
    assert plants == "Green vegetation"
    assert ground in (GROUND, *may_be_none)


@pytest.mark.parametrize("values", ["counts", "radiance"])
@pytest.mark.parametrize("sensor", ["Landsat", "4-band camera"])
def test_what_a_scene_lacks_is_not_named(sensor, values):
    for seed in range(5):
        assert set(names_in(sensor, values, SOIL, 0.6 * SOIL, seed=seed)) <= {GROUND, None}
        assert set(names_in(sensor, values, LEAF, 0.6 * LEAF, seed=seed)) <= {"Green vegetation", None}
        assert set(names_in(sensor, values, WATER, 2 * WATER, seed=seed)) <= {"Water", "Water or shadow", None}


@pytest.mark.parametrize("sensor", SENSORS)
def test_cloud_and_muddy_water_are_not_ground(sensor):
    assert names_in(sensor, "reflectance", CLOUD, MUDDY, LEAF) == [None, None, "Green vegetation"]


def test_a_few_spectra_of_counts_say_what_they_lack():
    nm, materials, _ = mixed("Landsat", WATER, LEAF, SOIL)
    assert all("a varied scene" in each["reason"] for each in suggested(200 * materials + 30, nm))


def test_a_bad_band_does_not_stop_the_correction():
    nm, materials, pixels = mixed("Sentinel-2", WATER, LEAF, SOIL)
    gains = np.where(nm == 740, np.nan, 3000)
    suggester = Suggester.of_scene(scene_of(gains * pixels + 200, wavelengths_nm=nm, bad_bands=frozenset({4})))
    names = [suggester(each)["suggestion"] for each in gains * materials + 200]
    assert names == ["Water or shadow", "Green vegetation", GROUND]


def test_a_run_on_hazy_counts_names_its_materials_and_says_how(endmix, tmp_path):
    nm, _, pixels = mixed("Landsat", WATER, LEAF, SOIL)
    counts = (300 * (pixels + 0.2 * (nm / 480) ** -2.5) + 8).reshape(16, 25, -1).round()
    cube = write_envi(tmp_path, counts, dtype="<u2", extra=envi_list("wavelength", nm))
    report = endmix.run("nfindr", cube, tmp_path / "out", count=3, names="suggested")
    assert sorted(report["names"]) == [GROUND, "Green vegetation", "Water or shadow"]
    assert all("corrected roughly" in each["reason"] for each in report["suggestions"])
