from itertools import product

import numpy as np
import pytest

from algorithms.errors import UnsettledError
from app.engine.inputs.base import Given
from app.engine.inputs.library_scale import on_scale_of
from app.formats.cubes.opening import open_scene
from app.formats.spectra.opening import open_spectra
from app.model.endmembers import EndmemberSet
from app.model.notice import doubts_in
from app.model.scene import Source
from tests.support.real_data import BERLIN, JASPER, POTSDAM, jasper_reflectance, real
from tests.support.refusals import raises_with_hint
from tests.support.scenes import mixed_cube, scene_of

CUBE, SPECTRA, _ = mixed_cube(bands=200)
NM = np.linspace(400, 2400, 200)


def brought(cube, spectra, factor="auto", wavelengths=NM, may_ask=False):
    return on_scale_of(
        scene_of(cube, wavelengths_nm=wavelengths),
        Given(EndmemberSet.of(spectra), Source(""), is_foreign=True),
        factor,
        may_ask=may_ask,
    )


@pytest.mark.parametrize(("theirs", "ours"), list(product([1, 100, 10_000], repeat=2)))
def test_the_usual_scales_are_converted_with_a_note(theirs, ours):
    given = brought(theirs * CUBE, 0.8 * ours * SPECTRA)
    np.testing.assert_allclose(given.value.spectra, 0.8 * theirs * SPECTRA)
    assert [notice.level for notice in given.notices] == ["note"] * (theirs != ours)


def test_dark_water_is_not_taken_for_percent():
    cube, water = 1e4 * CUBE, 100 * np.exp(-np.arange(200) / 30)
    cube[:5] = water
    given = brought(cube, water[None])
    assert (given.value.spectra.max(), given.notices) == (100, ())


@pytest.mark.parametrize("white", [1000, 2000, 300, 70_000])
def test_another_scale_is_estimated_from_the_pixels_that_are_like_the_spectra(white):
    given = brought(white * CUBE, SPECTRA)
    np.testing.assert_allclose(given.value.spectra, white * SPECTRA)
    assert f"multiplied by {white} to match" in doubts_in(given.notices)[0]
    assert doubts_in(brought(white * CUBE, SPECTRA, white).notices) == []
    assert brought(white * CUBE, SPECTRA, 1).value.spectra.max() == SPECTRA.max()


def test_a_scale_that_a_brighter_library_would_also_explain_is_only_doubted():
    assert "perhaps 5000" in doubts_in(brought(5000 * CUBE, SPECTRA, may_ask=True).notices)[0]


def test_a_far_scale_is_asked_about_where_no_pixel_is_like_the_spectra():
    stranger = 0.05 + 0.5 * (NM < 900)
    with raises_with_hint(UnsettledError, match=r"times as bright.*--set library_scale="):
        brought(100_000 * CUBE, stranger[None], may_ask=True)


def test_a_bright_mineral_in_a_dark_forest_is_converted_without_doubt():
    leaves = 0.03 + 0.3 * (NM > 720) * np.exp(-(((NM - 900) / 600) ** 2))
    given = brought(1e4 * leaves * (1 + 0.1 * CUBE), 0.6 + 0.3 * SPECTRA)
    assert [notice.level for notice in given.notices] == ["note"]


def test_radiance_and_counts_are_asked_about_whatever_their_size():
    from pvlib.spectrum import get_reference_spectra

    sun = np.array([get_reference_spectra(np.arange(nm - 5, nm + 5))["global"].mean() for nm in NM])
    camera = np.linspace(400, 1000, 200)
    for light, nm in ((sun, NM), (3000 * np.exp(-(((camera - 700) / 180) ** 2)), camera)):
        with raises_with_hint(UnsettledError, match=r"scene looks like radiance.*library_scale=1"):
            brought(light * CUBE, SPECTRA, "auto", nm, may_ask=True)
        assert "looks like radiance" in doubts_in(brought(light * CUBE, SPECTRA, 1, nm, may_ask=True).notices)[0]
        assert brought(light * CUBE, light * SPECTRA, "auto", nm).notices == ()
    assert "spectra look like radiance" in doubts_in(brought(CUBE, sun * SPECTRA).notices)[0]


@pytest.mark.parametrize("scene_white", [1, 100, 10_000])
def test_each_spectrum_of_a_library_on_several_scales_is_converted(scene_white):
    cube, water = CUBE.copy(), 0.012 * np.exp(-np.arange(200) / 90)
    cube[:5] = water
    library = np.vstack([SPECTRA, water])
    for whites in np.random.default_rng(scene_white).choice([1, 100, 10_000], (12, 4)):
        given = brought(scene_white * cube, whites[:, None] * library)
        np.testing.assert_allclose(given.value.spectra, scene_white * library)
        assert doubts_in(given.notices) == []


def test_a_shade_spectrum_keeps_the_scale_of_its_library():
    spectra = EndmemberSet.of(1e4 * np.vstack([SPECTRA, 0.01 * SPECTRA[0]]), names=["a", "b", "c", "Shaded a"])
    given = on_scale_of(scene_of(1e4 * CUBE, wavelengths_nm=NM), Given(spectra, Source(""), is_foreign=True))
    assert (given.value, given.notices) == (spectra, ())


def test_mixed_scales_are_converted_onto_a_scene_on_no_usual_one():
    given = brought(60_000 * CUBE, SPECTRA * np.array([[1], [100], [10_000]]))
    np.testing.assert_allclose(given.value.spectra, 60_000 * SPECTRA)


def test_one_unusual_scale_is_not_taken_for_two():
    spectra = SPECTRA * np.array([[0.2], [1], [1.5]])
    cube = np.random.default_rng(0).dirichlet([0.2] * 3, (20, 30)) @ spectra
    np.testing.assert_allclose(brought(cube, 1000 * spectra).value.spectra, spectra)


@pytest.mark.long
@pytest.mark.parametrize("scene", [JASPER, POTSDAM])
def test_real_libraries_are_unmixed_of_scales_and_clean_ones_are_left_whole(scene):
    cube, nm = jasper_reflectance() if scene == JASPER else (None, None)
    home = scene_of(cube, wavelengths_nm=nm) if scene == JASPER else open_scene(str(real(scene)))
    for name in (BERLIN, "libraries/envi_sli/optimized.sli", "libraries/usgs1995/USGS_1995_Library.mat"):
        spectra = open_spectra(str(real(name))).on_bands_of(home)
        spectra = spectra / (1e4 if name == BERLIN else 1)
        mixed = np.random.default_rng(0).choice([1, 100, 10_000], (len(spectra), 1))
        for whites, least in ((100, 1), (10_000, 1), (mixed, 0.95)):
            given = on_scale_of(home, Given(EndmemberSet.of(whites * spectra), Source(""), is_foreign=True))
            factors = np.nanmedian(given.value.spectra / spectra, axis=1)
            assert np.isclose(factors, np.median(factors)).mean() >= least, name
            assert 0.1 < np.median(factors) / (1 if scene == JASPER else 1e4) <= 1.001
